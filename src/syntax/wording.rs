//! The user's text, and counts and lists, as messages show them.

use std::borrow::Cow;

/// The JSON literal for a string, safe to print on a terminal.
pub fn quote(value: &str) -> String {
    printable(&serde_json::Value::from(value).to_string()).into_owned()
}

/// A literal for a message: as [`quote`], with a very long value shortened.
pub fn excerpt(value: &str) -> String {
    const MAX_CHARACTERS: usize = 120;
    match value.char_indices().nth(MAX_CHARACTERS) {
        Some((cut, _)) => quote(&format!("{}…", &value[..cut])),
        None => quote(value),
    }
}

/// Escapes the characters that would steer a terminal or reorder the text around them, and those for
/// private use, which most fonts show as a box.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || is_private(c)
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let units =
        |c: char| c.encode_utf16(&mut [0; 2]).iter().map(|it| format!("\\u{it:04x}")).collect();
    let escape = |c: char| if steers(c) { units(c) } else { c.to_string() };
    Cow::Owned(text.chars().map(escape).collect())
}

pub(super) fn is_private(character: char) -> bool {
    matches!(character, '\u{e000}'..='\u{f8ff}' | '\u{f0000}'..)
}

/// "a", "a and b", "a, b and c"; a long list ends in a count.
pub fn listing(items: impl IntoIterator<Item = String>) -> String {
    joined(items, "and")
}

/// As [`listing`], with "or".
pub fn alternatives(items: impl IntoIterator<Item = String>) -> String {
    joined(items, "or")
}

fn joined(items: impl IntoIterator<Item = String>, word: &str) -> String {
    const MAX_ITEMS: usize = 5;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > MAX_ITEMS {
        let rest = items.split_off(MAX_ITEMS - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("{} {word} {last}", others.join(", "))
        }
        _ => items.concat(),
    }
}

/// "1 file", "2 files".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
