//! The smallest value that would satisfy a rule, for fixes and snippets to start from.

use serde_json::{Map, Value, json};

use crate::model::{Field, Model, NodeId, Object, RecordId, Union, Variant};
use crate::syntax::Kind;

/// How many levels of required members a sample spells out.
const DEPTH: usize = 3;

pub fn sample(model: &Model, node: NodeId) -> Value {
    value(model, node, DEPTH)
}

/// For a type as JSON Schema names it.
pub fn sample_of_type(name: &str) -> Value {
    match name {
        "object" => json!({}),
        "array" => json!([]),
        "integer" | "number" => json!(0),
        "boolean" => json!(false),
        "null" => Value::Null,
        _ => json!(""),
    }
}

/// The fields that nearly all of a record's objects have, and the commonest of each choice.
fn expected_fields(model: &Model, record: RecordId) -> impl Iterator<Item = &Field> {
    let record = &model[record];
    record.fields.iter().filter(move |field| match record.group_of(&field.key) {
        Some((group, set)) if group.is_choice() => std::ptr::eq(set, &group.sets[0]),
        _ => record.requires_of_new(field),
    })
}

/// The smallest object or tuple of a variant.
pub fn sample_of_variant(model: &Model, union: &Union, variant: &Variant) -> Value {
    let members = members_of_variant(model, union, variant);
    if union.is_tuple {
        members.into_iter().map(|(_, element)| element).collect()
    } else {
        members.into()
    }
}

/// A variant's tag and the siblings that it requires.
pub fn members_of_variant(model: &Model, union: &Union, variant: &Variant) -> Map<String, Value> {
    of_variant(model, union, variant, DEPTH)
}

fn value(model: &Model, id: NodeId, depth: usize) -> Value {
    let node = &model[id];
    match node.kinds().first() {
        None | Some(Kind::Null) => Value::Null,
        Some(Kind::Boolean) => json!(false),
        Some(Kind::Number) => json!(0),
        Some(Kind::String) => json!(if let [only] = node.choices()[..] { only } else { "" }),
        Some(Kind::Array) => {
            let tuple = node
                .tuple
                .filter(|_| depth > 0)
                .map(|tuple| object(model, id, tuple.object, depth - 1));
            tuple.into_iter().flatten().map(|(_, element)| element).collect()
        }
        Some(Kind::Object) => Value::Object(
            node.object
                .filter(|_| depth > 0)
                .map(|o| object(model, id, o, depth - 1))
                .unwrap_or_default(),
        ),
    }
}

fn object(model: &Model, node: NodeId, object: Object, depth: usize) -> Map<String, Value> {
    match object {
        Object::Map(_) => Map::new(),
        Object::Record(record) => members(model, record, depth).collect(),
        Object::Union(union, _) => {
            let commonest = model.variants_at(node, union).first().copied();
            commonest
                .map(|variant| of_variant(model, &model[union], variant, depth))
                .unwrap_or_default()
        }
    }
}

fn of_variant(model: &Model, union: &Union, variant: &Variant, depth: usize) -> Map<String, Value> {
    let tag = variant.value.to_json();
    let siblings = members(model, variant.body.record, depth);
    let Some(holder) = &union.holder else {
        return [(union.tag.clone(), tag)].into_iter().chain(siblings).collect();
    };
    let mut all = Map::from_iter([(holder.clone(), json!({}))]);
    all.extend(siblings);
    if let Some(held) = all[holder].as_object_mut() {
        held.insert(union.tag.clone(), tag);
    }
    all
}

fn members(model: &Model, record: RecordId, depth: usize) -> impl Iterator<Item = (String, Value)> {
    expected_fields(model, record)
        .map(move |field| (field.key.clone(), value(model, field.node, depth)))
}
