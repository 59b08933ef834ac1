//! Tells a template, which is YAML only once it is filled in, from a mistake.

use super::{key_end, line_at, margin};
use crate::syntax::{Problem, SyntaxError};

const MARKS: [&str; 4] = ["{{", "{%", "{#", "<%"];

/// Whether a text that has this error has a template's mark outside its strings and comments.
pub fn is_template(text: &str, error: &SyntaxError) -> bool {
    let own = line_at(text, error.span.start);
    error.problem == Problem::Template || starts_a_node_with_mark(text) || has_bare_mark(&text[own])
}

fn starts_with_mark(text: &str) -> bool {
    MARKS.iter().any(|mark| text.starts_with(mark))
}

/// What follows a line's dashes and its key.
fn value_of(line: &str) -> &str {
    let rest = &line[margin(line)..];
    key_end(rest).map_or(rest, |colon| rest[colon + 1..].trim_start())
}

/// Goes by lines, since the text does not parse. Those that go on with a string are passed over.
fn starts_a_node_with_mark(text: &str) -> bool {
    let mut string_column = None;
    text.lines().filter(|line| !line.trim().is_empty()).any(|line| {
        let indentation = line.len() - line.trim_start().len();
        if string_column.is_some_and(|column| indentation > column) {
            return false;
        }
        let (rest, value) = (&line[margin(line)..], value_of(line));
        let column = if value.len() < rest.len() { margin(line) } else { indentation };
        string_column = value.starts_with(['|', '>', '"', '\'']).then_some(column);
        starts_with_mark(rest) || starts_with_mark(value)
    })
}

/// `${{ … }}` is an expression, which is filled in after the YAML is read.
fn has_bare_mark(line: &str) -> bool {
    let value = value_of(line).replace("${{", "");
    let is_in_mark = |mark: &&str| {
        let inner = value.split(mark).skip(1).filter_map(|it| it.split(['}', '>']).next());
        inner.into_iter().any(|it| it.contains(": ") || it.contains(['"', '\'']))
    };
    MARKS.iter().any(is_in_mark)
}
