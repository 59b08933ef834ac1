//! Which scalars can be the value of a tag, and which names tags tend to have.

use std::borrow::Cow;
use std::fmt;

use super::Symbol;
use crate::syntax::{Kind, Value, quote};

const MAX_STRING_BYTES: usize = 160;
const MAX_INTEGER_CHARACTERS: usize = 6;

/// A recorded value: its kind and its text, unquoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub kind: Kind,
    pub text: Symbol,
}

/// The value of a tag, apart from any table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TagValue {
    pub kind: Kind,
    /// A string unquoted, an integer in decimal, `true` or `false`.
    pub text: String,
}

impl TagValue {
    pub fn of(value: Value) -> Option<Self> {
        Self::read(value).map(|(kind, text)| Self { kind, text: text.into_owned() })
    }

    /// The kind and text that `value` has as a tag, if it can be one.
    pub fn read(value: Value<'_>) -> Option<(Kind, Cow<'_, str>)> {
        let text = match value.kind()? {
            Kind::String => value.as_str()?,
            Kind::Boolean => boolean_text(value.as_bool()?).into(),
            Kind::Number => value.as_integer().filter(|it| is_small_integer(it))?,
            _ => return None,
        };
        Some((value.kind()?, text))
    }

    pub fn to_json(&self) -> serde_json::Value {
        match self.kind {
            Kind::String => self.text.as_str().into(),
            _ => self.text.parse().unwrap_or_default(),
        }
    }
}

/// The JSON literal.
impl fmt::Display for TagValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::String => f.pad(&quote(&self.text)),
            _ => f.pad(&self.text),
        }
    }
}

pub(super) fn boolean_text(value: bool) -> &'static str {
    if value { "true" } else { "false" }
}

/// Whether a whole number is short enough to be the value of a tag.
#[inline]
pub(super) fn is_small_integer(digits: &str) -> bool {
    digits.len() <= MAX_INTEGER_CHARACTERS
}

/// Whether a string is prose, an id, a hash or a timestamp. Counting those would fill the tables.
#[inline]
pub fn looks_like_data(text: &str) -> bool {
    if text.len() > MAX_STRING_BYTES {
        return true;
    }
    let (mut digits, mut spaces) = (0u8, 0u8);
    for byte in text.bytes() {
        digits += u8::from(byte.is_ascii_digit());
        spaces += u8::from(byte == b' ');
    }
    spaces > 3 || (digits >= 6 && usize::from(digits) * 4 >= text.len())
}

/// Whether a key is named as tags usually are: `type`, `cell_type`, `nodeKind`, `__typename`.
pub fn is_conventional_tag(key: &str) -> bool {
    const WORDS: [&str; 8] =
        ["kind", "typ", "ty", "typename", "discriminator", "variant", "op", "opcode"];
    // Every key is asked about, and its last letters rule out nearly all.
    if let [.., a, b] = key.as_bytes()
        && b.is_ascii_alphanumeric()
        && !matches!(
            &[a | 0x20, b | 0x20],
            b"pe" | b"nd" | b"yp" | b"ty" | b"me" | b"or" | b"nt" | b"op" | b"de"
        )
    {
        return false;
    }
    let stem = key.trim_end_matches(|c: char| !c.is_alphanumeric()).as_bytes();
    let ends_with = |word: &str| {
        stem[stem.len().saturating_sub(word.len())..].eq_ignore_ascii_case(word.as_bytes())
    };
    // This one may be run together, as in `fieldtype`.
    ends_with("type")
        || WORDS.iter().any(|word| ends_with(word) && last_word(key).len() == word.len())
}

/// Whether a key that stands alone in its object names the type of its value: `{"$oid": …}`.
pub fn is_wrapper_key(key: &str) -> bool {
    key.strip_prefix('$').is_some_and(|name| name.starts_with(char::is_alphabetic))
}

/// The last word of a key in snake case, kebab case or camel case.
pub fn last_word(key: &str) -> &str {
    let key = key.trim_end_matches(|c: char| !c.is_alphanumeric());
    let word = key.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or(key);
    let starts_word = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
    word.as_bytes().windows(2).rposition(starts_word).map_or(word, |at| &word[at + 1..])
}
