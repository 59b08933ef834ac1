//! Reading the keywords of one subschema.

use serde_json::Value as Json;

use crate::relation::TagValue;
use crate::syntax::{Kind, Value};

/// The keywords under which a value must fit one of several branches.
pub const CHOICES: [&str; 2] = ["oneOf", "anyOf"];
const DATA: [&str; 4] = ["const", "enum", "default", "examples"];
const NAMED: [&str; 6] =
    ["properties", "patternProperties", "definitions", "$defs", "dependencies", "dependentSchemas"];

pub fn is_choice(keyword: &str) -> bool {
    CHOICES.contains(&keyword)
}

pub fn holds_data(keyword: &str) -> bool {
    DATA.contains(&keyword)
}

/// The subschemas directly in `schema`. Anywhere else, `$ref` is only a user's key or a sample.
pub fn subschemas_mut(schema: &mut Json) -> Vec<&mut Json> {
    let mut found = Vec::new();
    for (keyword, value) in schema.as_object_mut().into_iter().flatten() {
        let is_named = NAMED.contains(&keyword.as_str());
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

/// Whether `type`, if the schema has one, allows the value's kind. An `integer` counts as a number.
pub fn has_kind(schema: &Json, value: Value) -> bool {
    let name = value.kind().unwrap_or(Kind::Null).name();
    schema.get("type").is_none()
        || types(schema).any(|known| known == name || (known, name) == ("integer", "number"))
}
