//! Help while typing, from the learned rules alone and in byte offsets.

mod complete;
mod cursor;
mod hover;
mod snippet;

pub use complete::{Completion, CompletionKind, complete};
pub use hover::hover;

use crate::model::{Model, UnionId, Variant};
use crate::syntax::{Kind, Span, Tree, Value};

/// The union whose tag is the member `key` of `object`: its first, or one within a variant.
fn union_tagged(model: &Model, object: Value, key: &str) -> Option<UnionId> {
    let first = model.union_at(model.node_of(object)?)?;
    let inner = model.resolve(first, object).0.into_iter().map(|(_, variant)| variant.body.inner);
    let untagged = model[first].rest.and_then(|rest| rest.inner);
    std::iter::successors(Some(first), |&union| model[union].also)
        .map(Some)
        .chain([untagged])
        .chain(inner)
        .flatten()
        .find(|&union| model[union].tag == key)
}

/// The variant that the tag at `offset` selects.
pub fn variant_at<'m>(
    model: &'m Model,
    tree: &Tree,
    offset: usize,
) -> Option<(UnionId, &'m Variant)> {
    let tag = tree.value_at(offset)?;
    let union = union_tagged(model, tag.parent()?, &tag.key()?)?;
    Some((union, model[union].variant_of(tag)?))
}

/// The tag values of a variant's objects in a document.
pub fn occurrences(model: &Model, tree: &Tree, union: UnionId, variant: &Variant) -> Vec<Span> {
    let tag = &model[union].tag;
    let is_one = |object: &Value| {
        let has_value = object
            .get(tag)
            .and_then(|tag| model[union].variant_of(tag))
            .is_some_and(|own| own.value == variant.value);
        has_value && union_tagged(model, *object, tag) == Some(union)
    };
    let objects = tree.values().filter(|value| value.kind() == Some(Kind::Object)).filter(is_one);
    objects.filter_map(|object| Some(object.get(tag)?.span())).collect()
}

#[cfg(test)]
mod tests;
