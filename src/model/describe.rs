//! Shapes in plain words.

use super::{FEW, Model, NodeId, Object};
use crate::syntax::Kind;

/// Deeper arrays than this are just "arrays".
const MAX_ARRAY_DEPTH: usize = 6;

/// What a node's values usually are: "an array of numbers", "a string or null".
pub fn describe(model: &Model, node: NodeId) -> String {
    phrase(model, node, 0, None)
}

/// The same, without one kind of the node or of its elements.
pub fn describe_except(model: &Model, node: NodeId, exception: (NodeId, Kind)) -> String {
    phrase(model, node, 0, Some(exception))
}

fn phrase(model: &Model, id: NodeId, depth: usize, exception: Option<(NodeId, Kind)>) -> String {
    let node = &model[id];
    let most = Kind::DEFINITE.into_iter().map(|kind| node.count(kind)).max().unwrap_or(0);
    // A kind that few of the values have is an exception, and no part of the rule.
    let is_usual = |kind: &Kind| match kind {
        _ if exception == Some((id, *kind)) => false,
        Kind::Null => depth == 0 || node.definite() == 0,
        _ if node.count(*kind) <= FEW => node.count(*kind) * 2 > most,
        _ => node.count(*kind) * 10 >= node.definite(),
    };
    let words = node.kinds().into_iter().filter(is_usual).map(|kind| match node.items {
        _ if kind == Kind::Array
            && depth == 0
            && let Some(tuple) = node.tuple =>
        {
            describe_tuple(model, tuple.object)
        }
        Some(items) if kind == Kind::Array && depth < MAX_ARRAY_DEPTH => {
            format!(
                "{} of {}",
                describe_kind(kind, depth),
                phrase(model, items, depth + 1, exception)
            )
        }
        _ => describe_kind(kind, depth),
    });
    words.collect::<Vec<_>>().join(" or ")
}

fn describe_tuple(model: &Model, tuple: Object) -> String {
    let Object::Record(record) = tuple else { return "a tagged array".to_owned() };
    let kinds = model[record]
        .fields
        .iter()
        .map(|field| model[field.node].kinds().first().map_or("null", |kind| kind.name()));
    format!("a tuple [{}]", Vec::from_iter(kinds).join(", "))
}

/// "a number" on its own, and "numbers" inside `depth` levels of arrays.
pub fn describe_kind(kind: Kind, depth: usize) -> String {
    match (kind, depth) {
        (_, 1..) => format!("{}s", kind.name()),
        (Kind::Null, _) => "null".to_owned(),
        (Kind::Array | Kind::Object, _) => format!("an {}", kind.name()),
        _ => format!("a {}", kind.name()),
    }
}
