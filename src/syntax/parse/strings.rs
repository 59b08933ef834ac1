//! Reading JSON string literals.

use std::borrow::Cow;

/// The value of a string literal, quotes included, or of a bare key. A half-typed one is read as
/// far as it goes, and a lone surrogate becomes U+FFFD.
pub fn unescape(literal: &str) -> Cow<'_, str> {
    let inner = match literal.chars().next() {
        Some(quote @ ('"' | '\'')) => literal[1..].strip_suffix(quote).unwrap_or(&literal[1..]),
        _ => literal,
    };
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
        if !units.is_empty() {
            value.push_str(&String::from_utf16_lossy(&units));
        } else if let Some(byte) = hex_byte(rest) {
            value.push(byte.into());
            rest = &rest[4..];
        } else if let Some(next_line) = rest.strip_prefix("\\\r\n") {
            rest = next_line;
        } else {
            let mut characters = rest[1..].chars();
            value.extend(characters.next().and_then(escaped_character));
            rest = characters.as_str();
        }
    }
    value.push_str(rest);
    Cow::Owned(value)
}

/// What the `\u` escape at the start of `text` stands for.
pub fn code_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix("\\u")?.get(..4).filter(|digits| !digits.starts_with('+'))?;
    u16::from_str_radix(digits, 16).ok()
}

fn hex_byte(text: &str) -> Option<u8> {
    u8::from_str_radix(text.strip_prefix("\\x")?.get(..2)?, 16).ok()
}

/// `None` for a line end, after which a JSON5 string goes on.
fn escaped_character(letter: char) -> Option<char> {
    Some(match letter {
        'b' => '\u{8}',
        'f' => '\u{c}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\u{b}',
        '0' => '\0',
        '\n' | '\r' | '\u{2028}' | '\u{2029}' => return None,
        other => other,
    })
}
