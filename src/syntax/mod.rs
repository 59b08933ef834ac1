//! Bytes to events with decoded values, a span tree on demand, and changes back to text. No layer
//! above this one knows how a syntax writes anything. Broken text is ordinary input.

mod decode;
pub mod edit;
mod error;
mod lines;
mod locator;
pub mod markdown;
mod parse;
mod path;
mod source;
mod tree;
mod wording;
mod write;

pub use decode::{decode, decode_utf8, encode_like, is_utf8};
pub use edit::Edit;
pub use error::{Problem, SyntaxError, is_lfs_pointer};
pub use lines::{LineIndex, with_position};
pub use locator::Locator;
pub use parse::scan::is_same_text;
pub use parse::{Laxity, Scalar, Sink, Token};
pub use path::{PathPattern, Step, json_path, percent_encoded, pointer_segment, pointer_segments};
pub use source::{Source, Syntax};
pub use tree::{Tree, Value};
pub use wording::{alternatives, counted, excerpt, listing, printable, quote};
/// For patching schemas, which are always JSON.
pub use write::json as json_edit;
pub use write::{Cursor, Insertion, Operation, OperationKind, Snippet, Target};

/// A range of byte offsets in decoded text.
pub type Span = std::ops::Range<usize>;

/// The six kinds of JSON value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

impl Kind {
    pub const ALL: [Self; 6] =
        [Self::Null, Self::Boolean, Self::Number, Self::String, Self::Array, Self::Object];

    /// All but null, which says nothing of a shape.
    pub const DEFINITE: [Self; 5] =
        [Self::Boolean, Self::Number, Self::String, Self::Array, Self::Object];

    /// The name that JSON Schema gives this kind.
    pub fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Array => "array",
            Self::Object => "object",
        }
    }
}

#[cfg(test)]
mod tests;
