//! The user's text in Markdown, where none of it may have a meaning.

use super::printable;

/// Prose on one line, in which no mark is Markdown.
pub fn escaped(text: &str) -> String {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    let marked = |c: char| "\\`*_[]<>!#&|~".contains(c).then_some('\\').into_iter().chain([c]);
    printable(&words).chars().flat_map(marked).collect()
}

/// A code span, fenced by more backticks than `text` has in a row.
pub fn code(text: &str) -> String {
    let fence = "`".repeat(backticks_in_a_row(text) + 1);
    let pad = if fence.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}

/// A block of code.
pub fn fenced(lines: &str, language: &str) -> String {
    let fence = "`".repeat(backticks_in_a_row(lines).max(2) + 1);
    format!("{fence}{language}\n{lines}\n{fence}")
}

fn backticks_in_a_row(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}
