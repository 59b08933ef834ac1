//! Whether a value, or a small change to it, fits a place of the model.

use super::evidence::is_rare_kind;
use crate::model::{Model, NodeId, Object, RecordId};
use crate::syntax::{Kind, Value};

pub fn usually_has(model: &Model, record: RecordId, key: &str) -> bool {
    model[record]
        .field(key)
        .is_some_and(|field| field.count >= 3 && field.count * 3 > model[record].count)
}

pub fn usually_has_path(model: &Model, record: RecordId, keys: &[impl AsRef<str>]) -> bool {
    let Some((key, rest)) = keys.split_first() else { return true };
    let field =
        model[record].field(key.as_ref()).filter(|field| field.count * 2 > model[record].count);
    field.is_some_and(|field| {
        rest.is_empty()
            || model
                .record_under(field.node)
                .is_some_and(|inner| usually_has_path(model, inner, rest))
    })
}

/// Whether `value` is of a kind that a node usually has, and so are its elements.
pub fn takes(model: &Model, id: NodeId, value: Value) -> bool {
    let node = &model[id];
    match (value.kind(), node.items, node.object) {
        (Some(Kind::Null), ..) => true,
        (None, ..) => false,
        (Some(kind), ..) if node.count(kind) == 0 || is_rare_kind(node, kind) => false,
        (Some(Kind::Array), Some(items), _) if node.tuple.is_none() => {
            value.children().all(|element| takes(model, items, element))
        }
        (Some(Kind::Object), _, Some(Object::Record(record))) => {
            value.children().next().is_none()
                || value
                    .children()
                    .filter_map(Value::key)
                    .any(|key| model[record].node_of(&key).is_some())
        }
        _ => true,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    TooDeep,
    TooShallow,
}

/// Whether `value` would fit a node with one pair of brackets less, or one more.
pub fn nesting(model: &Model, id: NodeId, value: Value) -> Option<Nesting> {
    if value.only_element().is_some_and(|only| takes(model, id, only)) {
        return Some(Nesting::TooDeep);
    }
    let items = model[id].items.filter(|_| model[id].kinds().first() == Some(&Kind::Array))?;
    let would_be_short = model[id].has_only_long_arrays && value.kind() == Some(Kind::String);
    (takes(model, items, value) && !would_be_short).then_some(Nesting::TooShallow)
}

/// Whether a string, or each in an array, would be of the usual kind without its quotes.
pub fn is_quoted(model: &Model, id: NodeId, value: Value) -> bool {
    match (value.as_str(), model[id].kinds().first(), model[id].items) {
        (Some(text), Some(Kind::Number), _) => text.parse::<serde_json::Number>().is_ok(),
        (Some(text), Some(Kind::Boolean), _) => text.parse::<bool>().is_ok(),
        (None, _, Some(items)) => {
            value.kind() == Some(Kind::Array)
                && value.children().all(|element| is_quoted(model, items, element))
        }
        _ => false,
    }
}
