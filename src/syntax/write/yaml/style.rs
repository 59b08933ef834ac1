//! How a YAML document is laid out, so that new text looks like it.

use super::{is_flow, is_in_flow};
use crate::syntax::parse::yaml::{line_at, scalars};
use crate::syntax::{Kind, Tree, Value};

/// The most values that are looked at to find the style.
const REACH: usize = 400;

pub struct Style {
    /// How far a mapping is indented from its key.
    pub unit: usize,
    /// The same for the dashes of a list.
    pub list_unit: usize,
    pub has_block_lists: bool,
    /// For the strings that need quotes.
    pub quote: char,
    /// Whether strings have them even without need.
    pub quotes_always: bool,
}

impl Style {
    pub fn of(tree: &Tree) -> Self {
        let values = || tree.values().take(REACH).filter(|it| !it.is_copy());
        let indentation = |kind| {
            values().filter(|it| it.kind() == Some(kind) && !is_flow(*it)).find_map(|it| {
                column(tree.text(), it.span().start)
                    .checked_sub(column(tree.text(), it.key_span()?.start))
            })
        };
        let (unit, list_unit) = (indentation(Kind::Object), indentation(Kind::Array));
        let quote_of = |it: Value| it.written().chars().next().filter(|c| matches!(c, '"' | '\''));
        let could_be_bare = |it: &Value| {
            it.as_str().is_some_and(|text| scalars::may_be_bare(&text, is_in_flow(*it)))
        };
        let (quoted, bare): (Vec<_>, Vec<_>) =
            values().filter(could_be_bare).partition(|it| quote_of(*it).is_some());
        let unit = unit.filter(|&it| it > 0).unwrap_or(2);
        Self {
            unit,
            list_unit: list_unit.unwrap_or(unit),
            has_block_lists: list_unit.is_some()
                || !values().any(|it| it.kind() == Some(Kind::Array) && is_flow(it)),
            quote: values().find_map(quote_of).unwrap_or('"'),
            quotes_always: quoted.len() > bare.len(),
        }
    }
}

pub fn quoted(text: &str, quote: char) -> String {
    match quote {
        '\'' if !text.contains(scalars::needs_escape) => format!("'{}'", text.replace('\'', "''")),
        _ => scalars::double_quoted(text),
    }
}

pub fn column(text: &str, offset: usize) -> usize {
    text[line_at(text, offset).start..offset].chars().count()
}

/// That of the first line.
pub fn line_end(text: &str) -> &'static str {
    match &text.as_bytes()[line_at(text, 0).end..] {
        [b'\r', b'\n', ..] => "\r\n",
        [b'\r', ..] => "\r",
        _ => "\n",
    }
}

/// A line end, and the indentation up to a column.
pub fn line_start(text: &str, column: usize) -> String {
    line_end(text).to_owned() + &" ".repeat(column)
}
