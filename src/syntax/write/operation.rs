//! Changes to a document, in terms of its values and not of its text.

use serde_json::Value as Json;

use crate::syntax::{Span, Tree, Value};

pub enum Operation<'a> {
    AppendMembers {
        object: Value<'a>,
        members: &'a [(&'a str, Json)],
    },
    AppendElements {
        array: Value<'a>,
        elements: &'a [Json],
    },
    PrependMember {
        object: Value<'a>,
        key: &'a str,
        value: Json,
    },
    /// Some members or elements of one container.
    Remove(&'a [Value<'a>]),
    Rename {
        members: &'a [Value<'a>],
        key: &'a str,
    },
    /// Each new value is given as JSON text, so that a number keeps all its digits.
    Replace(&'a [(Value<'a>, String)]),
    /// Replaces a name within a string.
    ReplacePart {
        string: Value<'a>,
        span: Span,
        text: &'a str,
    },
    /// Moves a member to the end of another object. Of several with one key, the last is kept.
    Move {
        members: &'a [Value<'a>],
        into: Value<'a>,
    },
    /// Puts the members from `first` to `last` into a new object under `key`, or into an array of
    /// one such object.
    Enclose {
        first: Value<'a>,
        last: Value<'a>,
        key: &'a str,
        in_array: bool,
    },
    /// Puts a value into an array.
    Wrap(Value<'a>),
    /// Replaces an array by its only element.
    Unwrap(Value<'a>),
    Swap(Value<'a>, Value<'a>),
    /// Starts a new element at a member of one, where that takes a single mark.
    Split(Value<'a>),
    /// Names the document's schema in it: under `key`, or as its syntax has it.
    Link {
        tree: &'a Tree<'a>,
        key: &'a str,
        link: &'a str,
    },
    /// Removes one of a tree's laxities.
    Erase(&'a Tree<'a>, &'a Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperationKind {
    Insert,
    Remove,
    Rename,
    Replace,
    Move,
    /// Adds or removes a level of nesting.
    Nest,
}

impl<'a> Operation<'a> {
    pub fn kind(&self) -> OperationKind {
        match self {
            Self::AppendMembers { .. }
            | Self::AppendElements { .. }
            | Self::PrependMember { .. }
            | Self::Link { .. } => OperationKind::Insert,
            Self::Remove(_) | Self::Erase(..) => OperationKind::Remove,
            Self::Rename { .. } => OperationKind::Rename,
            Self::Replace(_) | Self::ReplacePart { .. } => OperationKind::Replace,
            Self::Move { .. } | Self::Swap(..) => OperationKind::Move,
            Self::Enclose { .. } | Self::Wrap(_) | Self::Unwrap(_) | Self::Split(_) => {
                OperationKind::Nest
            }
        }
    }

    /// `None` if it is about no value at all.
    pub(super) fn tree(&self) -> Option<&'a Tree<'a>> {
        Some(match *self {
            Self::AppendMembers { object: value, .. }
            | Self::AppendElements { array: value, .. }
            | Self::PrependMember { object: value, .. }
            | Self::ReplacePart { string: value, .. }
            | Self::Move { into: value, .. }
            | Self::Enclose { first: value, .. }
            | Self::Wrap(value)
            | Self::Unwrap(value)
            | Self::Swap(value, _)
            | Self::Split(value) => value.tree(),
            Self::Remove(members) | Self::Rename { members, .. } => members.first()?.tree(),
            Self::Replace(pairs) => pairs.first()?.0.tree(),
            Self::Erase(tree, _) | Self::Link { tree, .. } => tree,
        })
    }
}
