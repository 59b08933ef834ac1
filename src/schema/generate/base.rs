//! The paper's composition, `allOf: [S, T]`: our unions on top of another tool's schema.

use serde_json::{Value, json};

use super::emit::Scope;
use super::{Draft, Options, keywords, render, whole};
use crate::model::Model;
use crate::schema::read::{SchemaError, parse, subschemas_mut};
use crate::syntax::{Edit, Kind, Tree, edit};

/// Starts a string that stands for a number of the base, whose digits a float may not hold.
const NUMBER_MARK: &str = r#""\u0000number:"#;

/// The text of the composed schema.
pub fn compose(base: &str, model: &Model, options: Options) -> Result<String, SchemaError> {
    if !matches!(parse(base)?, Value::Object(_) | Value::Bool(_)) {
        return Err(SchemaError {
            span: 0..0,
            message: "a schema is an object or a boolean".to_owned(),
        });
    }
    let tree = Tree::of_json(base);
    let numbers = tree.values().filter(|value| value.kind() == Some(Kind::Number));
    let inexact = numbers.filter(|number| number.text().parse::<i64>().is_err());
    let marks: Vec<Edit> = inexact
        .map(|number| Edit::replace(number.span(), format!("{NUMBER_MARK}{}\"", number.text())))
        .collect();
    let text = render(&all_of(parse(&edit::apply(base, &marks))?, model, options));
    let mut parts = text.split(NUMBER_MARK);
    let start = parts.next().unwrap_or_default().to_owned();
    Ok(parts.fold(start, |text, part| text + &part.replacen('"', "", 1)))
}

fn all_of(mut base: Value, model: &Model, mut options: Options) -> Value {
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
    let redirect = |reference: &mut Value| {
        if let Value::String(reference) = reference
            && let Some(pointer) = reference.strip_prefix(id).unwrap_or(reference).strip_prefix('#')
            && (pointer.is_empty() || pointer.starts_with('/'))
        {
            *reference = format!("{place}{pointer}");
        }
    };
    schema.get_mut("$ref").map(redirect);
    if let Some(Value::Object(mapping)) = schema.pointer_mut("/discriminator/mapping") {
        mapping.values_mut().for_each(redirect);
    }
    for inner in subschemas_mut(schema) {
        relocate(inner, id, place);
    }
}
