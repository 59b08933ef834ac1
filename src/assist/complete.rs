//! Completion of tag values, of the siblings that a tag implies, and of whole variants.

use super::cursor::{Cursor, locate};
use super::snippet::Snippet;
use super::union_tagged;
use crate::check::{expected_fields, sample};
use crate::model::{Field, Model, NodeId, Object, RecordId, Union, UnionId, Variant, describe};
use crate::syntax::{Form, Span, Tree, Value, counted, printable, quote};

#[derive(Clone, Debug, PartialEq)]
pub struct Completion {
    pub kind: CompletionKind,
    pub label: String,
    pub detail: String,
    /// What the typed text is matched against.
    pub filter: String,
    pub insert: Snippet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    TagValue,
    Property,
    Variant,
}

/// The text that the completions replace, and the completions, best first.
pub fn complete(model: &Model, tree: &Tree, offset: usize) -> Option<(Span, Vec<Completion>)> {
    let (cursor, span) = locate(tree, offset).filter(|_| !model.is_empty())?;
    let mut completions = match cursor {
        Cursor::Key { object, member } => {
            keys(model, object, member, tree.text()[span.end..].trim_start().starts_with(':'))?
        }
        Cursor::Value(member) => values(model, member, span.is_empty())?,
        Cursor::Element(Some(array)) => {
            variants(model, model[model.node_of(array)?].items?, Braces::Add)
        }
        Cursor::Element(None) if tree.root().is_none() || tree.form == Form::Lines => {
            variants(model, Model::ROOT, Braces::Add)
        }
        Cursor::Element(None) => return None,
    };
    if tree.text()[span.end..].trim_start().starts_with(['"', '{'])
        && tree.value_at(offset).is_some()
    {
        for completion in &mut completions {
            completion.insert.text(",");
        }
    }
    Some((span, completions))
}

fn values(model: &Model, member: Value, is_blank: bool) -> Option<Vec<Completion>> {
    let object = member.parent()?;
    let Some(union) = union_tagged(model, object, &member.key()?) else {
        return Some(variants(model, model.node_of(member).filter(|_| is_blank)?, Braces::Add));
    };
    let completion = |variant: &Variant| {
        let label = variant.value.to_string();
        let mut insert = Snippet::default();
        insert.text(&label);
        Completion {
            kind: CompletionKind::TagValue,
            detail: counted(variant.count, "object"),
            filter: label.clone(),
            label,
            insert,
        }
    };
    Some(ranked(model, model.node_of(object)?, union).into_iter().map(completion).collect())
}

/// The variants by how often they occur at this place, and then elsewhere.
fn ranked(model: &Model, node: NodeId, union: UnionId) -> Vec<&Variant> {
    let counts =
        if model.union_at(node) == Some(union) { &model[node].tag_counts[..] } else { &[] };
    let here: foldhash::HashMap<_, u64> =
        counts.iter().map(|(value, count)| (value, *count)).collect();
    let mut variants = model[union].by_frequency();
    variants.sort_by_key(|variant| std::cmp::Reverse(here.get(&variant.value).copied()));
    variants
}

fn keys(
    model: &Model,
    object: Value,
    typing: Option<Value>,
    has_value: bool,
) -> Option<Vec<Completion>> {
    let node = model.node_of(object)?;
    let is_present = |key: &str| {
        object
            .children()
            .any(|member| Some(member) != typing && member.key().is_some_and(|own| own == key))
    };
    let record = match model[node].object? {
        Object::Map(_) => return None,
        Object::Record(record) => record,
        Object::Union(union, _) if !is_present(&model[union].tag) => {
            let mut all = vec![tag_key(&model[union], has_value)];
            if !has_value {
                all.extend(variants(model, node, Braces::Inside(object)));
            }
            if let Some(rest) = model[union].rest {
                all.extend(siblings(model, rest.record, &is_present, has_value));
            }
            return Some(all);
        }
        Object::Union(union, _) => model.resolve(union, object).1?,
    };
    Some(siblings(model, record, &is_present, has_value))
}

fn tag_key(union: &Union, has_value: bool) -> Completion {
    let mut insert = Snippet::default();
    insert.text(&quote(&union.tag)).text(if has_value { "" } else { ": " });
    Completion {
        kind: CompletionKind::Property,
        label: printable(&union.tag).into_owned(),
        detail: format!("the tag, with {}", counted(union.variants.len(), "value")),
        filter: quote(&union.tag),
        insert,
    }
}

/// The absent properties of a record, the most frequent first.
fn siblings(
    model: &Model,
    id: RecordId,
    is_present: &dyn Fn(&str) -> bool,
    has_value: bool,
) -> Vec<Completion> {
    let record = &model[id];
    let mut fields: Vec<_> = record
        .fields
        .iter()
        .filter(|field| !record.doubts(field) && !is_present(&field.key))
        .collect();
    fields.sort_by_key(|field| std::cmp::Reverse(field.count));
    let completion = |field: &Field| {
        let mut insert = Snippet::default();
        if has_value {
            insert.text(&quote(&field.key));
        } else {
            insert.member(&field.key, &sample(model, field.node));
        }
        // The object being completed may have been counted already, without this property.
        let is_sole_exception = field.count >= 3 && field.count + 1 == record.count;
        let presence = if record.expects(field) || is_sole_exception {
            "required".to_owned()
        } else {
            format!("in {} of {}", field.count, record.count)
        };
        let detail = format!("{}, {presence}", describe(model, field.node));
        let label = printable(&field.key).into_owned();
        Completion {
            kind: CompletionKind::Property,
            label,
            detail,
            filter: quote(&field.key),
            insert,
        }
    };
    fields.into_iter().map(completion).collect()
}

#[derive(Clone, Copy)]
enum Braces<'a> {
    Add,
    /// The members go into an object that is there already.
    Inside(Value<'a>),
}

/// For each variant at `node`, its tag with the siblings that it requires.
fn variants(model: &Model, node: NodeId, braces: Braces) -> Vec<Completion> {
    let Some(union) = model.union_at(node) else { return Vec::new() };
    let tag = quote(&model[union].tag);
    let completion = |variant: &Variant| {
        let head = format!("{tag}: {}", variant.value);
        let mut insert = Snippet::default();
        let (open, close, gap) = match braces {
            Braces::Add => ("{ ", " }", ", "),
            Braces::Inside(object) => {
                ("", "", if object.text().contains('\n') { ",\n" } else { ", " })
            }
        };
        insert.text(open).text(&head);
        for field in expected_fields(model, variant.body.record) {
            if !matches!(braces, Braces::Inside(object) if object.get(&field.key).is_some()) {
                insert.text(gap).member(&field.key, &sample(model, field.node));
            }
        }
        insert.text(close);
        let detail = format!("the whole variant, {}", counted(variant.count, "object"));
        Completion {
            kind: CompletionKind::Variant,
            label: format!("{head}, …"),
            detail,
            filter: head,
            insert,
        }
    };
    ranked(model, node, union).into_iter().map(completion).collect()
}
