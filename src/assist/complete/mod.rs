//! Completion of keys, of values, of ids and of whole variants.

mod ids;
mod keys;
mod neighbours;
mod values;

use super::{Knowledge, union_tagged};
use crate::syntax::{Cursor, Edit, Snippet, Span, Target, Tree};
use ids::Offers;
use keys::Keys;
use neighbours::Neighbours;
use values::Values;

/// How many entries an editor shows without scrolling.
const VISIBLE_ROWS: usize = 12;

pub struct Completions {
    /// The text that each replaces.
    pub span: Span,
    /// What each needs besides, such as a comma after the previous member.
    pub extra_edits: Vec<Edit>,
    /// The best first.
    pub all: Vec<Completion>,
    /// Whether other text would get other completions, as there are too many to give them all.
    pub is_incomplete: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Completion {
    pub kind: CompletionKind,
    pub label: String,
    pub detail: String,
    /// The schema's own words, as plain text.
    pub description: Option<String>,
    /// What the typed text is matched against.
    pub filter: String,
    pub insert: Snippet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Value,
    Id,
    Property,
    Variant,
}

pub fn complete(known: &Knowledge, tree: &Tree, offset: usize) -> Option<Completions> {
    Cursor::find_map(tree, offset, |mut cursor| {
        cursor.take_style_from(|| (known.peers)().into_iter().next());
        at_cursor(known, &cursor, &Neighbours::new(cursor.tree(), offset, &known.peers), offset)
    })
}

fn at_cursor(
    known: &Knowledge,
    cursor: &Cursor,
    neighbours: &Neighbours,
    offset: usize,
) -> Option<Completions> {
    let values = Values { known, cursor, neighbours };
    let mut all = match cursor.target {
        Target::Key { object, member } => {
            Keys { known, cursor, neighbours, object, typing: member }.completions()
        }
        Target::Value(value) => values.of(value),
        Target::Element(Some(array)) => values.after(array, offset),
        Target::Element(None) => values.of_root(),
        Target::Text => Vec::new(),
    };
    let wants_names = all.iter().all(|it| it.kind != CompletionKind::Value);
    let offers = known.ids.as_ref().and_then(|ids| ids::offers(ids, cursor, offset, wants_names));
    let is_incomplete = offers.is_some();
    match offers {
        Some(Offers { all, token: Some(span) }) => {
            return Some(Completions { span, extra_edits: Vec::new(), all, is_incomplete });
        }
        Some(Offers { all: ids, .. }) => all = with_ids(all, ids, is_tag(known, cursor)),
        None => {}
    }
    all.iter_mut().for_each(|it| it.filter = cursor.as_typed(&it.filter));
    // Elsewhere the quotes are replaced too, which leaves the cursor after them.
    let inner = known.is_in_snippet.then(|| within_quotes(cursor, offset, &mut all)).flatten();
    let span = inner.unwrap_or(cursor.span.clone());
    let extra_edits = cursor.extra_edits();
    (is_incomplete || !all.is_empty()).then_some(Completions {
        span,
        extra_edits,
        all,
        is_incomplete,
    })
}

/// Leaves out the quotes that are there already, if each completion has them, and gives the rest of the span.
fn within_quotes(cursor: &Cursor, offset: usize, all: &mut [Completion]) -> Option<Span> {
    let span = cursor.inside_quotes().filter(|it| (it.start..=it.end).contains(&offset))?;
    let unquoted = |it: &Completion| {
        let text = cursor
            .unquoted(&it.insert.plain)
            .filter(|_| it.insert.stops == 0 && it.kind != CompletionKind::Variant)?;
        Some((text.to_owned(), cursor.unquoted(&it.filter)?.to_owned()))
    };
    let texts = all.iter().map(unquoted).collect::<Option<Vec<_>>>()?;
    for (completion, (text, filter)) in all.iter_mut().zip(texts) {
        (completion.insert, completion.filter) = (Snippet::plain(text), filter);
    }
    Some(span)
}

fn is_tag(known: &Knowledge, cursor: &Cursor) -> bool {
    matches!(cursor.target, Target::Value(value) if union_tagged(known.model, value).is_some())
}

/// Ids come first, but for the values of a tag, which have variants.
fn with_ids(learned: Vec<Completion>, ids: Vec<Completion>, is_tag: bool) -> Vec<Completion> {
    let (mut first, mut second) = if is_tag { (learned, ids) } else { (ids, learned) };
    second.retain(|it| first.iter().all(|known| known.label != it.label));
    first.extend(second);
    first
}

/// What the data has, and then what only the schema does. An editor that offers the schema's
/// entries by itself is left to do so. It lists them by the alphabet, so of a long list we still offer
/// the likeliest.
fn with_listed(
    known: &Knowledge,
    mut all: Vec<Completion>,
    listed: impl Iterator<Item = Completion>,
) -> Vec<Completion> {
    let listed = Vec::from_iter(listed);
    let is_long = listed.len() > VISIBLE_ROWS;
    for entry in listed {
        let index = all.iter().position(|it| it.label == entry.label && it.filter == entry.filter);
        match (index, known.is_schema_offered) {
            (Some(index), true) if is_long && index < VISIBLE_ROWS => {}
            (Some(index), true) => drop(all.remove(index)),
            (Some(index), false) => all[index].description = entry.description,
            (None, true) => {}
            (None, false) => all.push(entry),
        }
    }
    all
}
