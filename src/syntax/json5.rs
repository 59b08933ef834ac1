//! The tokens that JSON5 adds to JSON, and the numbers that Python adds.

use std::borrow::Cow;

fn text_at(bytes: &[u8], at: usize, length: usize) -> &str {
    let window = &bytes[at..bytes.len().min(at.saturating_add(length))];
    window.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

fn character(bytes: &[u8], at: usize) -> Option<char> {
    text_at(bytes, at, 4).chars().next()
}

/// The end of a blank that JSON does not have, if one starts at `at`.
pub fn blank_end(bytes: &[u8], at: usize) -> Option<usize> {
    let blank = character(bytes, at).filter(|&c| c.is_whitespace() || c == '\u{feff}')?;
    Some(at + blank.len_utf8())
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "$_".contains(c) || !(c.is_ascii() || c.is_whitespace())
}

/// Whether a key may be written without quotes.
pub fn is_name(key: &str) -> bool {
    key.starts_with(|c: char| !c.is_numeric())
        && key.chars().all(|c| c.is_alphanumeric() || "$_".contains(c))
}

/// The end of the key without quotes that starts at `start`.
pub fn name_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    while let Some(c) = character(bytes, at) {
        match escape_end(bytes, at).filter(|_| bytes[at..].starts_with(b"\\u")) {
            Some(end) => at = end,
            None if is_name_part(c) => at += c.len_utf8(),
            None => break,
        }
    }
    (at > start && !bytes[start].is_ascii_digit()).then_some(at)
}

/// The end of the escape whose backslash is at `at`. It may be a line end.
pub fn escape_end(bytes: &[u8], at: usize) -> Option<usize> {
    let digits = |count: usize| {
        let end = at + 2 + count;
        bytes.get(at + 2..end)?.iter().all(u8::is_ascii_hexdigit).then_some(end)
    };
    match character(bytes, at + 1)? {
        'u' => digits(4),
        'x' => digits(2),
        '1'..='9' => None,
        '\r' if bytes.get(at + 2) == Some(&b'\n') => Some(at + 3),
        other => Some(at + 1 + other.len_utf8()),
    }
}

/// The end of `NaN` or `Infinity`, with any sign, if one starts at `start`.
pub fn non_finite_end(bytes: &[u8], start: usize) -> Option<usize> {
    let first = start + usize::from(matches!(bytes.get(start), Some(b'+' | b'-')));
    let word = [&b"NaN"[..], b"Infinity"].into_iter().find(|word| bytes[first..].starts_with(word));
    let end = first + word?.len();
    (!bytes.get(end).is_some_and(u8::is_ascii_alphanumeric)).then_some(end)
}

/// The end of the number that starts at `start`, and whether it is written as an integer.
pub fn number(bytes: &[u8], start: usize) -> Option<(usize, bool)> {
    if let Some(end) = non_finite_end(bytes, start) {
        return Some((end, false));
    }
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let length = bytes[start..].iter().take_while(is_part).count();
    let json = as_json(text_at(bytes, start, length))?;
    Some((start + length, !json.contains(['.', 'e', 'E'])))
}

/// A finite number as JSON writes it: `0x1F` gives `31`, and `.5` gives `0.5`.
pub fn as_json(number: &str) -> Option<Cow<'_, str>> {
    let is_json = |text: &str| {
        !text.is_empty()
            && super::scan::number(text.as_bytes(), 0).is_some_and(|n| n.0 == text.len())
    };
    if is_json(number) {
        return Some(number.into());
    }
    let sign = if number.starts_with('-') { "-" } else { "" };
    let digits = number.strip_prefix(['+', '-']).unwrap_or(number);
    if digits.starts_with(['+', '-']) {
        return None;
    }
    if let Some(hex) = digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        let whole = u128::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
        return Some(format!("{sign}{whole}").into());
    }
    let (mantissa, exponent) = digits.split_at(digits.find(['e', 'E']).unwrap_or(digits.len()));
    let [lead, trail] = [mantissa.starts_with('.'), mantissa.ends_with('.')]
        .map(|is_bare| if is_bare { "0" } else { "" });
    let json = format!("{sign}{lead}{mantissa}{trail}{exponent}");
    (mantissa != "." && is_json(&json)).then_some(json.into())
}
