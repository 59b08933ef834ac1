//! Changes and insertions to text. The layers above say what they want in terms of values, and
//! only this folder knows how a syntax writes that.

mod cursor;
pub mod json;
mod operation;
mod snippet;
mod style;
mod typing;
mod yaml;

pub use cursor::{Cursor, Target};
pub use operation::{Operation, OperationKind};
pub use snippet::{Insertion, Snippet};

use super::{Edit, Syntax};

impl Operation<'_> {
    /// The edits, in order and without overlap. None if the syntax cannot make the change without
    /// loss, as of a comment, or only through an alias.
    pub fn edits(self) -> Vec<Edit> {
        let mut edits = match self.tree().map(|tree| tree.syntax) {
            Some(Syntax::Yaml) => yaml::edits(self).unwrap_or_default(),
            _ => json::edits(self),
        };
        edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        edits
    }
}
