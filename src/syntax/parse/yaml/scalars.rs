//! What a bare scalar stands for. We read by the core schema of YAML 1.2, and write so that readers
//! of 1.1 agree.

use std::borrow::Cow;

use crate::syntax::Scalar;
use crate::syntax::wording::is_private;

/// The kind of a bare scalar and its JSON, unless it is a string.
pub fn resolve(text: &str) -> Option<(Scalar, Cow<'_, str>)> {
    let (scalar, json) = match text {
        "" | "~" | "null" | "Null" | "NULL" => (Scalar::Null, "null"),
        "true" | "True" | "TRUE" => (Scalar::Boolean, "true"),
        "false" | "False" | "FALSE" => (Scalar::Boolean, "false"),
        _ if !matches!(text.as_bytes()[0], b'0'..=b'9' | b'-' | b'+' | b'.') => return None,
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => (Scalar::Float, "Infinity"),
        "-.inf" | "-.Inf" | "-.INF" => (Scalar::Float, "-Infinity"),
        ".nan" | ".NaN" | ".NAN" => (Scalar::Float, "NaN"),
        _ => return number(text),
    };
    Some((scalar, json.into()))
}

/// A number keeps its digits, as `1.10` does, where JSON allows that.
fn number(text: &str) -> Option<(Scalar, Cow<'_, str>)> {
    let are_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if are_digits(text) && (text.len() == 1 || !text.starts_with('0')) {
        return Some((Scalar::Integer, text.into()));
    }
    for (prefix, radix) in [("0x", 16), ("0o", 8)] {
        if let Some(digits) = text.strip_prefix(prefix).filter(|it| !it.starts_with('+')) {
            let number = u128::from_str_radix(digits, radix).ok()?;
            return Some((Scalar::Integer, number.to_string().into()));
        }
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) =
        mantissa.split_once('.').map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let power = exponent.get(1..).map(|it| it.strip_prefix(['-', '+']).unwrap_or(it));
    let is_number = !matches!(mantissa, "" | ".")
        && are_digits(whole)
        && fraction.is_none_or(are_digits)
        && power.is_none_or(|power| !power.is_empty() && are_digits(power));
    is_number.then_some(())?;
    let sign = if text.starts_with('-') { "-" } else { "" };
    let (point, decimals) = fraction.map_or(("", ""), |digits| (".", or_zero(digits)));
    let json = [sign, or_zero(whole.trim_start_matches('0')), point, decimals, exponent].concat();
    Some((if fraction.or(power).is_some() { Scalar::Float } else { Scalar::Integer }, json.into()))
}

fn or_zero(digits: &str) -> &str {
    if digits.is_empty() { "0" } else { digits }
}

/// The boolean that a bare word is in YAML 1.1. Most readers leave `y` and `n` alone.
pub fn old_boolean(text: &str) -> Option<bool> {
    match text {
        "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Some(true),
        "no" | "No" | "NO" | "off" | "Off" | "OFF" => Some(false),
        _ => None,
    }
}

/// Whether a bare string is a boolean in YAML 1.1, or a number in base 60 as `12:30` is.
pub fn is_ambiguous(text: &str) -> bool {
    let is_sexagesimal = || {
        let (first, rest) = text.split_once(':')?;
        let is_digit = |part: &str| part.len() <= 2 && part.parse::<u8>().is_ok_and(|it| it < 60);
        Some(first.parse::<u32>().is_ok() && rest.split(':').all(is_digit))
    };
    match text.as_bytes() {
        [b'1'..=b'9', ..] => is_sexagesimal() == Some(true),
        _ => old_boolean(text).is_some(),
    }
}

/// Whether every reader takes `text` for this very string, if it is written without quotes.
pub fn may_be_bare(text: &str, is_in_flow: bool) -> bool {
    let Some(first) = text.chars().next() else { return false };
    let is_option = text.trim_start_matches('-').starts_with(char::is_alphanumeric);
    let starts_well = !"-?:,[]{}#&*!|>'\"%@` ".contains(first) || is_option;
    starts_well
        && !["---", "..."].iter().any(|marker| text.starts_with(marker))
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(needs_escape)
        && !(is_in_flow && text.contains([',', '[', ']', '{', '}', '?', ':']))
        && resolve(text).is_none()
        && !may_be_typed(text)
}

/// Generous, since the readers of YAML 1.1 differ in what they take for a number or a date.
fn may_be_typed(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['-', '+']);
    let is_numeric = unsigned.starts_with(|c: char| c.is_ascii_digit() || "._".contains(c))
        && unsigned.chars().all(|c| c.is_ascii_digit() || "._:+-eE".contains(c));
    let is_date = text.split_once('-').is_some_and(|(year, rest)| {
        year.len() == 4 && year.parse::<u16>().is_ok() && rest.starts_with(char::is_numeric)
    });
    is_numeric
        || is_date
        || ["0x", "0o", "0b"].iter().any(|prefix| unsigned.starts_with(prefix))
        || old_boolean(text).is_some()
        || matches!(text, "y" | "Y" | "n" | "N" | "<<" | "=")
}

/// Whether a character is written as an escape, which takes double quotes.
pub fn needs_escape(character: char) -> bool {
    character.is_control()
        || is_private(character)
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

pub fn double_quoted(text: &str) -> String {
    let escape = |c: char| match c as u32 {
        _ if !needs_escape(c) => c.into(),
        code @ ..=0xffff => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    };
    serde_json::Value::from(text).to_string().chars().map(escape).collect()
}
