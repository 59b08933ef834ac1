//! Reading JSON string literals.

use std::borrow::Cow;

/// The value of a string literal, quotes included. A half-typed one is read as far as it goes,
/// and a lone surrogate becomes U+FFFD.
pub fn unescape(literal: &str) -> Cow<'_, str> {
    let inner = literal.strip_prefix('"').unwrap_or(literal);
    let inner = inner.strip_suffix('"').unwrap_or(inner);
    if !inner.contains('\\') {
        return Cow::Borrowed(inner);
    }
    let mut value = String::with_capacity(inner.len());
    let mut rest = inner;
    while let Some(at) = rest.find('\\') {
        value.push_str(&rest[..at]);
        rest = &rest[at..];
        let mut units = Vec::new();
        while let Some(unit) = code_unit(rest) {
            units.push(unit);
            rest = &rest[6..];
        }
        if units.is_empty() {
            let mut characters = rest[1..].chars();
            value.extend(characters.next().map(escaped_character));
            rest = characters.as_str();
        } else {
            value.push_str(&String::from_utf16_lossy(&units));
        }
    }
    value.push_str(rest);
    Cow::Owned(value)
}

fn code_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
}

fn escaped_character(letter: char) -> char {
    match letter {
        'b' => '\u{8}',
        'f' => '\u{c}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        other => other,
    }
}
