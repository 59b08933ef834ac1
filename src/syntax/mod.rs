//! Bytes to events with byte spans, and a span tree on demand. Broken text is ordinary input.

mod decode;
pub mod edit;
mod error;
mod form;
mod json5;
mod lines;
mod locator;
mod parser;
mod path;
mod scan;
mod strings;
mod tree;
mod wording;

pub use decode::{Decoded, decode, decode_utf8, encode_like, is_utf8};
pub use edit::Edit;
pub use error::{Problem, SyntaxError, is_lfs_pointer};
pub use form::Form;
pub use json5::as_json as json_number;
pub use lines::{LineIndex, placed};
pub use locator::Locator;
pub use parser::{Scalar, Sink, Token};
pub use path::{PathPattern, Step, json_path, percent_encoded, pointer_segment, pointer_segments};
pub use strings::unescape;
pub use tree::{Tree, Value};
pub use wording::{alternatives, counted, excerpt, listing, printable, quote};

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
