//! Shapes in plain words.

use super::{FEW, Field, Model, NodeId, Object};
use crate::syntax::Kind;

/// Deeper arrays than this are just "arrays".
const MAX_ARRAY_DEPTH: usize = 6;

/// A kind that is part of a node's rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Usual {
    Kind(Kind),
    ArrayOf(Vec<Usual>),
    Tuple(Vec<Kind>),
    TaggedArray,
}

pub fn usual(model: &Model, node: NodeId) -> Vec<Usual> {
    usual_at(model, node, 0, None)
}

/// The kinds that [`describe`] names.
pub fn usual_kinds(model: &Model, node: NodeId) -> impl Iterator<Item = Kind> {
    usual(model, node).into_iter().map(|shape| match shape {
        Usual::Kind(kind) => kind,
        _ => Kind::Array,
    })
}

/// What a node's values usually are: "an array of numbers", "a string or null".
pub fn describe(model: &Model, node: NodeId) -> String {
    phrase(&usual(model, node), 0)
}

/// The same, without one kind of the node or of its elements.
pub fn describe_except(model: &Model, node: NodeId, exception: (NodeId, Kind)) -> String {
    phrase(&usual_at(model, node, 0, Some(exception)), 0)
}

fn usual_at(
    model: &Model,
    id: NodeId,
    depth: usize,
    exception: Option<(NodeId, Kind)>,
) -> Vec<Usual> {
    let node = &model[id];
    let most = Kind::DEFINITE.into_iter().map(|kind| node.count(kind)).max().unwrap_or(0);
    // A kind that few of the values have is an exception, and no part of the rule.
    let is_usual = |kind: &Kind| match kind {
        _ if exception == Some((id, *kind)) => false,
        Kind::Null => depth == 0 || node.definite() == 0,
        _ if node.count(*kind) <= FEW => node.count(*kind) * 2 > most,
        _ => node.count(*kind) * 10 >= node.definite(),
    };
    let tuple = node.tuple.filter(|_| depth == 0).map(|tuple| tuple.object);
    let commonest =
        |field: &Field| model[field.node].kinds().first().copied().unwrap_or(Kind::Null);
    let shape = |kind| match (kind, tuple, node.items) {
        (Kind::Array, Some(Object::Record(record)), _) => {
            Usual::Tuple(model[record].fields.iter().map(commonest).collect())
        }
        (Kind::Array, Some(_), _) => Usual::TaggedArray,
        (Kind::Array, _, Some(items)) if depth < MAX_ARRAY_DEPTH => {
            Usual::ArrayOf(usual_at(model, items, depth + 1, exception))
        }
        _ => Usual::Kind(kind),
    };
    node.kinds().into_iter().filter(is_usual).map(shape).collect()
}

fn phrase(shapes: &[Usual], depth: usize) -> String {
    let words = shapes.iter().map(|shape| match shape {
        Usual::Kind(kind) => describe_kind(*kind, depth),
        Usual::ArrayOf(inner) => {
            format!("{} of {}", describe_kind(Kind::Array, depth), phrase(inner, depth + 1))
        }
        Usual::Tuple(kinds) => {
            format!("a tuple [{}]", Vec::from_iter(kinds.iter().map(|kind| kind.name())).join(", "))
        }
        Usual::TaggedArray => "a tagged array".to_owned(),
    });
    words.collect::<Vec<_>>().join(" or ")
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
