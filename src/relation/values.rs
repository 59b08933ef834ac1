//! Which scalars can be the value of a tag, and which names tags tend to have.

use std::borrow::Cow;
use std::fmt;

use super::Symbol;
use crate::syntax::{Kind, Value, json_number, quote};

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
            Kind::Boolean => value.text().into(),
            Kind::Number => integer_text(value.text())?,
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

/// The usual spelling of a small whole number. JSON Schema holds `1.0` equal to `1`, so we do too.
#[inline]
pub(super) fn integer_text(number: &str) -> Option<Cow<'_, str>> {
    let is_plain = number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    if is_plain && number != "-0" {
        return (number.len() <= MAX_INTEGER_CHARACTERS).then_some(number.into());
    }
    // Any other fraction is no whole number. A sign or a letter may be JSON5's.
    if !number.ends_with(['0', '.']) && !number.bytes().any(|byte| byte > b'9' || byte == b'+') {
        return None;
    }
    let whole = json_number(number)?.parse::<f64>().ok().filter(|value| value.fract() == 0.0)?;
    let text = (whole as i64).to_string();
    (text.len() <= MAX_INTEGER_CHARACTERS).then_some(text.into())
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
    let stem = key.trim_end_matches(|c: char| !c.is_alphanumeric()).as_bytes();
    let ends_with = |word: &str| {
        stem[stem.len().saturating_sub(word.len())..].eq_ignore_ascii_case(word.as_bytes())
    };
    // This one may be run together, as in `fieldtype`.
    ends_with("type")
        || WORDS.iter().any(|word| ends_with(word) && last_word(key).len() == word.len())
}

/// The last word of a key in snake case, kebab case or camel case.
pub fn last_word(key: &str) -> &str {
    let key = key.trim_end_matches(|c: char| !c.is_alphanumeric());
    let word = key.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or(key);
    let starts_word = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
    word.as_bytes().windows(2).rposition(starts_word).map_or(word, |at| &word[at + 1..])
}
