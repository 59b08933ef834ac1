//! The keywords that test a tag, fix it, or list its values.

use serde_json::{Value, json};

use super::tight::has_stopped_growing;
use super::{Keywords, Options, Style, keywords};
use crate::model::{Model, Union};
use crate::relation::TagValue;
use crate::syntax::Kind;

/// The tag's values are listed on it, which is where editors look for completions.
pub fn tag_schema(model: &Model, union: &Union, options: Options) -> Value {
    let values: Vec<Value> =
        union.by_frequency().iter().map(|variant| variant.value.to_json()).collect();
    let mut types: Vec<&str> =
        union.variants.iter().map(|variant| type_of(&variant.value)).collect();
    types.dedup();
    let counts = union.variants.iter().map(|variant| variant.count);
    let is_closed =
        options.has_enums() || (options.tight && has_stopped_growing(counts, union.count));
    let listed = if is_closed { "enum" } else { "examples" };
    if has_odd_tags(model, union) {
        json!({ "examples": values })
    } else {
        json!({ "type": one_or_many(&types), listed: values })
    }
}

/// Whether some objects have the tag's key with a value that is no variant's, such as an id.
pub fn has_odd_tags(model: &Model, union: &Union) -> bool {
    union.rest.is_some_and(|rest| model[rest.record].field(&union.tag).is_some())
}

/// The `if`/`then` branches as one chain, or side by side.
pub fn joined(branches: Vec<Keywords>, style: Style) -> Keywords {
    if style != Style::IfThenElse && !branches.is_empty() {
        return keywords(json!({ "allOf": branches }));
    }
    let chain = branches.into_iter().rev().reduce(|rest, mut first| {
        first.insert("else".to_owned(), rest.into());
        first
    });
    chain.unwrap_or_default()
}

/// An object whose tag has this value.
pub fn with_tag(tag: &str, value: &TagValue) -> Value {
    json!({ "type": "object", "properties": { tag: fixed(value) }, "required": [tag] })
}

/// As [`condition`], wherever the union has its tag.
pub fn test_of(union: &Union, values: &[&TagValue]) -> Value {
    let mut test = condition(&union.tag, values);
    let Some(holder) = &union.holder else { return test };
    test["type"] = "object".into();
    json!({ "properties": { holder: test }, "required": [holder] })
}

/// The test for some values of a tag, or for its absence if there are none.
pub fn condition(tag: &str, values: &[&TagValue]) -> Value {
    let values: Vec<Value> = values.iter().map(|value| value.to_json()).collect();
    match &values[..] {
        [] => json!({ "not": { "required": [tag] } }),
        [only] => json!({ "properties": { tag: { "const": only } }, "required": [tag] }),
        _ => json!({ "properties": { tag: { "enum": values } }, "required": [tag] }),
    }
}

/// The schema of a tag within its variant.
pub fn fixed(value: &TagValue) -> Value {
    json!({ "type": type_of(value), "const": value.to_json() })
}

fn type_of(value: &TagValue) -> &'static str {
    if value.kind == Kind::Number { "integer" } else { value.kind.name() }
}

pub fn one_or_many(types: &[&str]) -> Value {
    if let [only] = types { json!(only) } else { json!(types) }
}
