//! Reading the keywords of one subschema.

use serde_json::Value as Json;

use crate::relation::TagValue;
use crate::syntax::{Kind, Value};

/// The keywords under which a value must fit one of several branches.
pub const CHOICES: [&str; 2] = ["oneOf", "anyOf"];
pub const REFERENCES: [&str; 3] = ["$ref", "$dynamicRef", "$recursiveRef"];
/// The keywords under which one key requires others.
pub const DEPENDENCIES: [&str; 2] = ["dependencies", "dependentRequired"];
const DATA: [&str; 4] = ["const", "enum", "default", "examples"];
/// The keywords that can make a value invalid, references aside.
const ASSERTIONS: &str = "type const enum multipleOf maximum exclusiveMaximum minimum \
    exclusiveMinimum maxLength minLength pattern format contentEncoding contentMediaType items \
    prefixItems additionalItems unevaluatedItems contains minContains maxContains maxItems minItems \
    uniqueItems properties patternProperties additionalProperties unevaluatedProperties \
    propertyNames required maxProperties minProperties dependencies dependentRequired \
    dependentSchemas allOf anyOf oneOf not if then else";
/// Those of them that apply subschemas to the value or to its children, and pass their errors on.
const APPLICATORS: &str = "items prefixItems additionalItems unevaluatedItems properties \
    patternProperties additionalProperties unevaluatedProperties dependencies dependentSchemas \
    allOf anyOf oneOf if then else";
const NAMED: [&str; 6] =
    ["properties", "patternProperties", "definitions", "$defs", "dependencies", "dependentSchemas"];

pub fn is_choice(keyword: &str) -> bool {
    CHOICES.contains(&keyword)
}

pub fn holds_data(keyword: &str) -> bool {
    DATA.contains(&keyword)
}

pub fn holds_names(keyword: &str) -> bool {
    NAMED.contains(&keyword)
}

/// The subschemas directly in `schema`, each with its keyword and its position under that.
pub fn subschemas(schema: &Json) -> Vec<(&str, usize, &Json)> {
    let mut found = Vec::new();
    for (keyword, value) in schema.as_object().into_iter().flatten() {
        let inner: Vec<&Json> = match value {
            _ if holds_data(keyword) => continue,
            Json::Object(named) if holds_names(keyword) => named.values().collect(),
            Json::Array(list) => list.iter().collect(),
            other => vec![other],
        };
        let inner = inner.into_iter().enumerate().filter(|(_, inner)| inner.is_object());
        found.extend(inner.map(|(index, inner)| (keyword.as_str(), index, inner)));
    }
    found
}

/// The subschemas directly in `schema`. Anywhere else, `$ref` is only a user's key or a sample.
pub fn subschemas_mut(schema: &mut Json) -> Vec<&mut Json> {
    let mut found = Vec::new();
    for (keyword, value) in schema.as_object_mut().into_iter().flatten() {
        let is_named = holds_names(keyword);
        if holds_data(keyword) {
            continue;
        }
        match value {
            Json::Object(_) if !is_named => found.push(value),
            Json::Object(named) => found.extend(named.values_mut()),
            Json::Array(list) => found.extend(list),
            _ => {}
        }
    }
    found
}

pub fn list<'s>(schema: &'s Json, keyword: &str) -> &'s [Json] {
    schema[keyword].as_array().map_or(&[], Vec::as_slice)
}

/// The keywords of `schema` that say something of a value, as against titles and the like.
pub fn assertions(schema: &Json) -> impl Iterator<Item = &str> {
    let keywords = schema.as_object().into_iter().flatten().map(|(keyword, _)| keyword.as_str());
    keywords.filter(|keyword| is_assertion(keyword))
}

pub fn is_assertion(keyword: &str) -> bool {
    REFERENCES.contains(&keyword) || ASSERTIONS.split(' ').any(|known| known == keyword)
}

pub fn is_applicator(keyword: &str) -> bool {
    REFERENCES.contains(&keyword) || APPLICATORS.split(' ').any(|known| known == keyword)
}

/// Whether `schema` is an object that asserts with no other keywords than these.
pub fn asserts_only(schema: &Json, keywords: &[&str]) -> bool {
    schema.is_object() && assertions(schema).all(|keyword| keywords.contains(&keyword))
}

pub fn required(schema: &Json) -> impl Iterator<Item = &str> {
    list(schema, "required").iter().filter_map(Json::as_str)
}

/// What the keys of `object` require, and it lacks: the keyword, the key, and the missing one.
pub fn broken_dependencies<'s>(
    schema: &'s Json,
    object: Value,
) -> Vec<(&'static str, &'s str, &'s str)> {
    let mut broken = Vec::new();
    for keyword in DEPENDENCIES {
        let entries = schema[keyword].as_object().into_iter().flatten();
        for (key, others) in entries.filter(|(key, _)| object.get(key).is_some()) {
            let others = others.as_array().into_iter().flatten().filter_map(Json::as_str);
            let missing = others.filter(|other| object.get(other).is_none());
            broken.extend(missing.map(|other| (keyword, key.as_str(), other)));
        }
    }
    broken
}

/// The subschemas of a tuple's positions, in either draft's keyword.
pub fn positions(schema: &Json) -> &[Json] {
    list(schema, if schema["items"].is_array() { "items" } else { "prefixItems" })
}

/// The values of a `const` or an `enum`.
pub fn listed(schema: &Json) -> &[Json] {
    schema.get("const").map_or_else(|| list(schema, "enum"), std::slice::from_ref)
}

pub fn lists(schema: &Json, value: Value) -> bool {
    contains(listed(schema), value)
}

pub fn contains(values: &[Json], value: Value) -> bool {
    match TagValue::read(value) {
        Some((Kind::String, text)) => values.iter().any(|known| known == text.as_ref()),
        _ => {
            let json = value.to_json();
            values.iter().any(|known| {
                *known == json || known.as_f64().is_some_and(|n| json.as_f64() == Some(n))
            })
        }
    }
}

/// The names in a schema's `type`.
pub fn types(schema: &Json) -> impl Iterator<Item = &str> {
    list(schema, "type").iter().chain(schema.get("type")).filter_map(Json::as_str)
}

/// Whether `type`, if the schema has one, allows the value's kind.
pub fn has_kind(schema: &Json, value: Value) -> bool {
    allows(schema, value.kind().unwrap_or(Kind::Null))
}

/// Whether `type`, if the schema has one, allows a kind. An `integer` counts as a number.
pub fn allows(schema: &Json, kind: Kind) -> bool {
    schema.get("type").is_none()
        || types(schema)
            .any(|known| known == kind.name() || (known, kind) == ("integer", Kind::Number))
}

pub fn kind_of(value: &Json) -> Kind {
    match value {
        Json::Null => Kind::Null,
        Json::Bool(_) => Kind::Boolean,
        Json::Number(_) => Kind::Number,
        Json::String(_) => Kind::String,
        Json::Array(_) => Kind::Array,
        Json::Object(_) => Kind::Object,
    }
}
