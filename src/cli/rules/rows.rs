//! The keys of the outline, as rows in three columns: the name, the type, and notes with counts.

use crate::cli::output::DIM;
use crate::model::catalog::{Catalog, Key, Shape, Values};
use crate::relation::TagValue;
use crate::syntax::{Kind, counted, excerpt};

const SHOWN_VALUES: usize = 3;
/// A wider cell overflows, so that it does not push the other rows apart.
const MAX_COLUMN: usize = 32;

pub struct Row {
    name: String,
    notation: String,
    notes: String,
}

impl Row {
    /// `path` is the way to the key, its name included.
    pub fn new(catalog: &Catalog, path: &str, key: &Key) -> Self {
        let mark = if key.is_required || key.name.is_none() { "" } else { "?" };
        Self {
            name: format!("{path}{mark}"),
            notation: catalog.notation(&key.values),
            notes: notes(catalog, key),
        }
    }
}

pub fn aligned(rows: &[Row]) -> impl Iterator<Item = String> {
    let width = |cell: fn(&Row) -> &str| {
        let widths = rows.iter().map(|row| cell(row).chars().count());
        widths.filter(|&width| width <= MAX_COLUMN).max().unwrap_or(0)
    };
    let (names, types) = (width(|row| &row.name), width(|row| &row.notation));
    rows.iter().map(move |Row { name, notation, notes }| {
        if notes.is_empty() {
            format!("{name:names$}  {notation}")
        } else {
            format!("{name:names$}  {notation:types$}  {DIM}{notes}{DIM:#}")
        }
    })
}

fn notes(catalog: &Catalog, key: &Key) -> String {
    let presence = key.count.filter(|_| !key.is_required).map(|count| match key.name {
        Some(_) => format!("in {count}"),
        None => counted(count, "value"),
    });
    let mixture = key.values.mixture(Some(&catalog.names));
    let usual = key.values.usual();
    let values = usual.iter().take(SHOWN_VALUES).map(|(value, count)| (literal(value), *count));
    let more = if usual.len() > SHOWN_VALUES { ", …" } else { "" };
    let notes = [presence.unwrap_or_default(), with_counts(mixture), with_counts(values) + more];
    Vec::from_iter(notes.into_iter().filter(|note| !note.is_empty())).join("; ")
}

/// Whether some level has several types other than null.
pub fn is_mixed(values: &Values) -> bool {
    let is_definite = |(shape, _): &&(Shape, _)| !matches!(shape, Shape::Plain(Kind::Null));
    values.levels().iter().any(|level| level.shapes.iter().filter(is_definite).count() > 1)
}

fn with_counts(all: impl IntoIterator<Item = (String, u64)>) -> String {
    Vec::from_iter(all.into_iter().map(|(what, count)| format!("{what} ({count})"))).join(", ")
}

pub fn literal(value: &TagValue) -> String {
    if value.kind == Kind::String { excerpt(&value.text) } else { value.text.clone() }
}

/// A key, in quotes unless it is a plain word.
pub fn bare(key: &str) -> String {
    let is_plain =
        !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-$@:".contains(c));
    if is_plain { key.to_owned() } else { excerpt(key) }
}
