//! The subschemas that an update adds: from the model, or minimal ones that later rounds fill in.

use serde_json::{Value as Json, json};

use super::need::{Cause, MAX_POSITIONS, Need};
use crate::relation::TagValue;
use crate::schema::generate::{Description, Emitter, Keywords, Scope, keywords};
use crate::schema::read::{Compiled, Tag, list};

/// Null if the need takes no new subschema. `schema` is the one that is being updated.
pub fn new_part_for(emitter: &mut Emitter, schema: &Compiled, need: &Need, cause: &Cause) -> Json {
    let defined = cause.node.and_then(|node| emitter.known.get(&emitter.model.union_at(node)?));
    let wants_object = matches!(
        need,
        Need::Type("object") | Need::BesideReference("object") | Need::Alternative(_, "object")
    );
    if let Some(reference) = defined.filter(|_| wants_object) {
        return json!({ "$ref": reference });
    }
    match (need, cause.node) {
        (Need::Property(_) | Need::Items, Some(node)) => emitter.node(node, Scope::Everything),
        (Need::Property(_) | Need::Items | Need::Position(_), _) => seed(cause.type_name).into(),
        (Need::BesideReference(name) | Need::Alternative(_, name), _) => seed(name).into(),
        (Need::Variant { tag: Tag::First, .. }, _) => tuple(schema, &cause.elements),
        (Need::Variant { value, .. }, _) => {
            variant(emitter, schema, value, cause).keywords().into()
        }
        _ => Json::Null,
    }
}

/// What a new variant has beyond the subschemas that apply to it already.
fn variant(
    emitter: &mut Emitter,
    schema: &Compiled,
    value: &TagValue,
    cause: &Cause,
) -> Description {
    let model = emitter.model;
    let learned = cause
        .union
        .and_then(|union| model[union].variants.iter().find(|variant| variant.value == *value));
    let mut own = learned.map(|variant| emitter.describe(variant.body.record)).unwrap_or_default();
    for shared in cause.shared.iter().filter_map(|location| schema.subschema(location)) {
        // Leave out what the shared subschemas say already.
        own.properties.retain(|key, ours| {
            let known = shared["properties"].get(key);
            known.is_none_or(|known| known != ours && ours.get("$ref").is_none())
        });
        own.required.retain(|key| !list(shared, "required").contains(&json!(key)));
    }
    own
}

/// A tuple of a tag, which is left open, and elements of these types.
fn tuple(schema: &Compiled, elements: &[&str]) -> Json {
    let seeds = elements.iter().take(MAX_POSITIONS - 1).map(|name| Json::from(seed(name)));
    let positions: Vec<Json> = std::iter::once(true.into()).chain(seeds).collect();
    let length = 1 + elements.len();
    json!({ schema.dialect.tuple().0: positions, "minItems": length, "maxItems": length })
}

/// The least schema of a type, with room for what later surveys find.
pub fn seed(type_name: &str) -> Keywords {
    keywords(match type_name {
        "object" => json!({ "type": "object", "properties": {} }),
        "array" => json!({ "type": "array", "items": {} }),
        other => json!({ "type": other }),
    })
}
