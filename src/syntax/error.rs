//! Why a text is not JSON, or not YAML.

use std::fmt;

use super::Span;

pub const MAX_DEPTH: usize = 2048;
/// What the aliases of one file may add to it.
pub const MAX_EXPANDED_VALUES: usize = 1_000_000;
pub const MAX_EXPANDED_BYTES: usize = 64 << 20;

/// Whether this is the short text that Git LFS stores in place of a file.
pub fn is_lfs_pointer(text: &[u8]) -> bool {
    text.starts_with(b"version https://git-lfs.github.com/spec/")
}

/// A place where the text cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    Empty,
    ExpectedValue,
    ExpectedKey,
    ExpectedColon,
    ExpectedComma(char),
    /// The text ends inside the container that this bracket would close.
    CutOff(char),
    UnclosedString,
    UnclosedComment,
    ControlCharacter,
    BadEscape,
    BadNumber,
    NotFinite,
    SingleQuotes,
    CurlyQuotes,
    ConflictMarker,
    CodeFence,
    LfsPointer,
    TrailingText,

    NotYaml(String),
    /// A template's `{{ … }}` stands where a value should.
    Template,
    /// Aliases add more than the limit allows.
    Expansion,

    TooDeep,
    NotUtf8(u8),
    NotUtf16,
    Utf32,
    /// The name of a format that is not unpacked.
    Compressed(&'static str),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "the file is empty: it holds no JSON value"),
            Self::ExpectedValue => write!(f, "expected a JSON value"),
            Self::ExpectedKey => write!(f, "expected a property name in double quotes"),
            Self::ExpectedColon => write!(f, "expected ':' after the property name"),
            Self::ExpectedComma(closer) => write!(f, "expected ',' or '{closer}'"),
            Self::CutOff(closer) => write!(f, "the text is cut off: it ends before '{closer}'"),
            Self::UnclosedString => write!(f, "the string is cut off: it has no closing quote"),
            Self::UnclosedComment => write!(f, "the comment has no closing '*/'"),
            Self::ControlCharacter => write!(f, "a control character in a string must be escaped"),
            Self::BadEscape => write!(f, "invalid escape in a string; write a backslash as '\\\\'"),
            Self::BadNumber => write!(f, "invalid number"),
            Self::NotFinite => write!(f, "NaN and Infinity are not JSON; write null or a string"),
            Self::SingleQuotes => write!(f, "JSON strings take double quotes, not single quotes"),
            Self::CurlyQuotes => write!(f, "JSON strings take straight quotes, not curly quotes"),
            Self::ConflictMarker => write!(f, "unresolved merge conflict marker"),
            Self::CodeFence => write!(f, "a Markdown code fence is not JSON; remove its line"),
            Self::LfsPointer => {
                write!(f, "this is a Git LFS pointer, not the file itself; run `git lfs pull`")
            }
            Self::TrailingText => write!(f, "unexpected text after the end of the JSON value"),
            Self::NotYaml(cause) => write!(f, "{cause}"),
            Self::Template => write!(f, "a value that starts with '{{{{' must be quoted"),
            Self::Expansion => write!(
                f,
                "aliases add more than the limit of {MAX_EXPANDED_VALUES} values or {} MiB",
                MAX_EXPANDED_BYTES >> 20
            ),
            Self::TooDeep => write!(f, "nesting is deeper than the limit of {MAX_DEPTH} levels"),
            Self::NotUtf8(byte) => write!(
                f,
                "byte 0x{byte:02X} is not UTF-8; if the file is in a legacy code page such as \
                 Windows-1252, save it as UTF-8"
            ),
            Self::NotUtf16 => write!(f, "the file starts as UTF-16 but is not valid UTF-16"),
            Self::Utf32 => write!(f, "the file is in UTF-32; save it as UTF-8"),
            Self::Compressed(format) => {
                write!(f, "the file is compressed with {format}; unpack it first")
            }
        }
    }
}
