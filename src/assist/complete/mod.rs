//! Completion of keys, of values and of whole variants.

mod keys;
mod values;

use std::rc::Rc;

use super::Knowledge;
use super::cursor::{Cursor, locate};
use super::layout::Layout;
use super::snippet::Snippet;
use crate::syntax::{Form, Kind, Span, Tree, Value, edit};
use keys::Keys;
use values::Values;

pub struct Completions {
    /// The text that each replaces.
    pub span: Span,
    /// Where the member or element before it lacks its comma.
    pub comma: Option<usize>,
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
    let (cursor, span) = locate(tree, offset)?;
    let layout = |container| Rc::new(Layout::at(tree, span.start, container));
    let values = |container| Values { known, layout: layout(container), is_blank: span.is_empty() };
    let following = following(tree, span.end);
    let (container, mut all) = match cursor {
        Cursor::Key { object, member } => {
            let has_value = following == Some(':');
            let layout = layout(object.parent());
            (Some(object), Keys { known, layout, object, typing: member, has_value }.completions())
        }
        Cursor::Value(value) => (value.parent(), values(value.parent()).of(value)),
        Cursor::Element(Some(array)) => (Some(array), values(Some(array)).after(array, offset)),
        Cursor::Element(None) if tree.root().is_none() || tree.form == Form::Lines => {
            (None, values(None).of_root())
        }
        Cursor::Element(None) => return None,
    };
    let starts_child = !matches!(cursor, Cursor::Value(member) if member.key().is_some());
    let comma =
        container.filter(|_| starts_child).and_then(|it| edit::missing_comma(it, span.start));
    // After an object that is not closed yet comes its neighbour, and no member.
    let ends =
        |container: Value| if container.kind() == Some(Kind::Object) { ",:}]/{[" } else { ",:}]/" };
    let is_followed = container.zip(following).is_some_and(|(it, next)| !ends(it).contains(next));
    for completion in &mut all {
        if is_followed {
            completion.insert.text(",");
        }
        if comma == Some(span.start) {
            completion.insert.prefix(", ");
        }
    }
    (!all.is_empty()).then(|| Completions { comma: comma.filter(|&at| at < span.start), span, all })
}

/// What the data has, and then what only the schema does. An editor that offers the schema's entries
/// by itself is left to do so.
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

/// The next character after `offset` that is not blank, within its record.
fn following(tree: &Tree, offset: usize) -> Option<char> {
    let is_in_record = |c: &char| tree.form != Form::Lines || !matches!(c, '\n' | '\r');
    tree.text()[offset..].chars().take_while(is_in_record).find(|c| !c.is_whitespace())
}
