//! Completion of keys, of values and of whole variants.

mod keys;
mod values;

use super::Knowledge;
use crate::syntax::{Cursor, Edit, Snippet, Span, Target, Tree};
use keys::Keys;
use values::Values;

pub struct Completions {
    /// The text that each replaces.
    pub span: Span,
    /// What each needs besides, such as a comma after the previous member.
    pub extra_edit: Option<Edit>,
    /// The best first.
    pub all: Vec<Completion>,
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
    Property,
    Variant,
}

pub fn complete(known: &Knowledge, tree: &Tree, offset: usize) -> Option<Completions> {
    let cursor = &Cursor::at(tree, offset)?;
    let values = Values { known, cursor };
    let mut all = match cursor.target {
        Target::Key { object, member } => {
            Keys { known, cursor, object, typing: member }.completions()
        }
        Target::Value(value) => values.of(value),
        Target::Element(Some(array)) => values.after(array, offset),
        Target::Element(None) => values.of_root(),
    };
    all.iter_mut().for_each(|it| it.filter = cursor.as_typed(&it.filter));
    let (span, extra_edit) = (cursor.span.clone(), cursor.extra_edit());
    (!all.is_empty()).then_some(Completions { span, extra_edit, all })
}

/// What the data has, and then what only the schema does. An editor that offers the schema's
/// entries by itself is left to do so.
fn with_listed(
    known: &Knowledge,
    mut all: Vec<Completion>,
    listed: impl Iterator<Item = Completion>,
) -> Vec<Completion> {
    for entry in listed {
        let index = all.iter().position(|it| it.label == entry.label && it.filter == entry.filter);
        match (index, known.is_schema_offered) {
            (Some(index), true) => drop(all.remove(index)),
            (Some(index), false) => all[index].description = entry.description,
            (None, true) => {}
            (None, false) => all.push(entry),
        }
    }
    all
}
