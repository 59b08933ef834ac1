//! The paper's composition, `allOf: [S, T]`: our unions on top of another tool's schema.

use serde_json::{Value, json};

use super::emit::{Scope, keywords};
use super::keyword::subschemas_mut;
use super::{Draft, Options, whole};
use crate::discover::Model;

pub fn compose(mut base: Value, model: &Model, mut options: Options) -> Value {
    // The base keeps the meaning of its keywords only under its own draft.
    if Draft::of(&base) == Draft::December2020 {
        options.draft = Draft::December2020;
    }
    let mut unions = whole(model, options, Scope::Unions);
    let id = base.as_object_mut().and_then(|base| base.shift_remove("$id"));
    for (schema, place) in [(&mut base, "#/allOf/0"), (&mut unions, "#/allOf/1")] {
        schema.as_object_mut().map(|schema| schema.shift_remove("$schema"));
        relocate(
            schema,
            id.as_ref().and_then(Value::as_str).unwrap_or_default().trim_end_matches('#'),
            place,
        );
    }
    let mut schema = keywords(json!({ "$schema": options.draft.uri() }));
    schema.extend(id.map(|id| ("$id".to_owned(), id)));
    schema.insert("allOf".to_owned(), json!([base, unions]));
    schema.into()
}

/// Points the references of a schema, whose `$id` was `id`, at its new place.
fn relocate(schema: &mut Value, id: &str, place: &str) {
    // A nested `$id` starts a document of its own, whose references still hold.
    if schema["$id"].as_str().is_some_and(|id| !id.starts_with('#')) {
        return;
    }
    if let Some(Value::String(reference)) = schema.get_mut("$ref")
        && let Some(pointer) = reference.strip_prefix(id).unwrap_or(reference).strip_prefix('#')
        && (pointer.is_empty() || pointer.starts_with('/'))
    {
        *reference = format!("{place}{pointer}");
    }
    for inner in subschemas_mut(schema) {
        relocate(inner, id, place);
    }
}
