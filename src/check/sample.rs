//! The least value that would satisfy a rule, for fixes and snippets to start from.

use serde_json::{Map, Value, json};

use crate::model::{Field, Model, NodeId, Object, RecordId};
use crate::syntax::Kind;

/// How many levels of required members a sample spells out.
const DEPTH: usize = 3;

pub fn sample(model: &Model, node: NodeId) -> Value {
    value(model, node, DEPTH)
}

/// The fields that nearly all of a record's objects have.
pub fn expected_fields(model: &Model, record: RecordId) -> impl Iterator<Item = &Field> {
    model[record].fields.iter().filter(move |field| model[record].expects(field))
}

fn value(model: &Model, id: NodeId, depth: usize) -> Value {
    let node = &model[id];
    match node.kinds().first() {
        None | Some(Kind::Null) => Value::Null,
        Some(Kind::Boolean) => json!(false),
        Some(Kind::Number) => json!(0),
        Some(Kind::String) => json!(if let [only] = node.choices()[..] { only } else { "" }),
        Some(Kind::Array) => json!([]),
        Some(Kind::Object) => Value::Object(
            node.object
                .filter(|_| depth > 0)
                .map(|o| object(model, o, depth - 1))
                .unwrap_or_default(),
        ),
    }
}

fn object(model: &Model, object: Object, depth: usize) -> Map<String, Value> {
    let mut members = Map::new();
    let record = match object {
        Object::Map(_) => None,
        Object::Record(record) => Some(record),
        Object::Union(union, _) => model[union].by_frequency().first().map(|variant| {
            members.insert(model[union].tag.clone(), variant.value.to_json());
            variant.body.record
        }),
    };
    for field in record.into_iter().flat_map(|record| expected_fields(model, record)) {
        members.insert(field.key.clone(), value(model, field.node, depth));
    }
    members
}
