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

impl Operation<'_> {
    pub fn kind(&self) -> OperationKind {
        match self {
            Self::AppendMembers { .. }
            | Self::AppendElements { .. }
            | Self::PrependMember { .. } => OperationKind::Insert,
            Self::Remove(_) | Self::Erase(..) => OperationKind::Remove,
            Self::Rename { .. } => OperationKind::Rename,
            Self::Replace(_) => OperationKind::Replace,
            Self::Move { .. } | Self::Swap(..) => OperationKind::Move,
            Self::Enclose { .. } | Self::Wrap(_) | Self::Unwrap(_) => OperationKind::Nest,
        }
    }
}
