//! The tokens that JSON5 adds to JSON, and the numbers that Python adds.

use std::borrow::Cow;

use unicode_general_category::{GeneralCategory, get_general_category};

use super::strings::code_unit;

fn text_at(bytes: &[u8], at: usize, length: usize) -> &str {
    let window = &bytes[at..bytes.len().min(at.saturating_add(length))];
    window.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

fn character(bytes: &[u8], at: usize) -> Option<char> {
    text_at(bytes, at, 4).chars().next()
}

/// The end of a blank that JSON does not have, if one starts at `at`.
pub fn blank_end(bytes: &[u8], at: usize) -> Option<usize> {
    // Unicode counts U+0085 as white space, and ECMAScript does not.
    let is_blank = |&c: &char| (c.is_whitespace() && c != '\u{85}') || c == '\u{feff}';
    Some(at + character(bytes, at).filter(is_blank)?.len_utf8())
}

/// The end of the line that holds `at`. The line and paragraph separators end one too.
pub fn line_end(bytes: &[u8], at: usize) -> usize {
    let is_end =
        |&end: &usize| matches!(character(bytes, end), Some('\n' | '\r' | '\u{2028}' | '\u{2029}'));
    let candidates = memchr::memchr3_iter(b'\n', b'\r', 0xe2, &bytes[at..]);
    candidates.map(|length| at + length).find(is_end).unwrap_or(bytes.len())
}

/// Whether `c` may stand in an `IdentifierName` of ECMAScript 5.1, at its start or later.
fn fits_name(c: char, is_first: bool) -> bool {
    use GeneralCategory::*;
    match get_general_category(c) {
        UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
        | LetterNumber => true,
        _ if matches!(c, '$' | '_') => true,
        NonspacingMark | SpacingMark | DecimalNumber | ConnectorPunctuation => !is_first,
        _ => !is_first && matches!(c, '\u{200c}' | '\u{200d}'),
    }
}

/// Whether a key may be written without quotes.
pub fn is_name(key: &str) -> bool {
    // Parsers disagree about letters beyond U+FFFF, so those are read, and never written.
    let fits = |(at, c): (usize, char)| fits_name(c, at == 0) && c.len_utf16() == 1;
    !key.is_empty() && key.char_indices().all(fits)
}

/// The end of the key without quotes that starts at `start`.
pub fn name_end(bytes: &[u8], start: usize) -> Option<usize> {
    let next = |at: usize| match character(bytes, at)? {
        '\\' => Some((char::from_u32(code_unit(text_at(bytes, at, 6))?.into())?, 6)),
        c => Some((c, c.len_utf8())),
    };
    let mut at = start;
    while let Some((_, length)) = next(at).filter(|&(c, _)| fits_name(c, at == start)) {
        at += length;
    }
    (at > start).then_some(at)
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
        '0' if bytes.get(at + 2).is_some_and(u8::is_ascii_digit) => None,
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
        return Some(format!("{sign}{}", decimal(hex)?).into());
    }
    let (mantissa, exponent) = digits.split_at(digits.find(['e', 'E']).unwrap_or(digits.len()));
    let [lead, trail] = [mantissa.starts_with('.'), mantissa.ends_with('.')]
        .map(|is_bare| if is_bare { "0" } else { "" });
    let json = format!("{sign}{lead}{mantissa}{trail}{exponent}");
    (mantissa != "." && is_json(&json)).then_some(json.into())
}

/// Hexadecimal digits as decimal ones. Beyond 128 bits they are rounded to a double.
fn decimal(hex: &str) -> Option<String> {
    let append = |sum: f64, digit: char| Some(sum * 16.0 + f64::from(digit.to_digit(16)?));
    let rounded = hex.chars().try_fold(0.0, append).filter(|_| !hex.is_empty())?.min(f64::MAX);
    Some(u128::from_str_radix(hex, 16).map_or_else(|_| rounded.to_string(), |it| it.to_string()))
}
