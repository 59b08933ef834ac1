//! Changes and insertions to text. The layers above say what they want in terms of values, and
//! only this folder knows how a syntax writes that.

mod cursor;
pub mod json;
mod operation;
mod snippet;
mod style;
mod typing;

pub use cursor::{Cursor, Target};
pub use operation::{Operation, OperationKind};
pub use snippet::{Insertion, Snippet};

use super::Edit;

impl Operation<'_> {
    /// The edits, in order and without overlap. None if the syntax cannot make the change without
    /// loss, as of a comment.
    pub fn edits(self) -> Vec<Edit> {
        json::edits(self)
    }
}
