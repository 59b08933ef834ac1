//! Hovers, in Markdown. The user's text appears only in code spans, where it has no meaning.

use std::fmt::Write;

use super::union_tagged;
use crate::model::{Implication, Model, Object, UnionId, describe};
use crate::syntax::{Span, Tree, Value, counted, excerpt, printable};

const MAX_VARIANTS: usize = 12;
const MAX_IMPLICATIONS: usize = 5;

pub fn hover(model: &Model, tree: &Tree, offset: usize) -> Option<(Span, String)> {
    let member = tree.value_at(offset)?;
    let key = member.key_span()?;
    let span = if offset <= key.end {
        key
    } else {
        Some(member.span()).filter(|_| !member.is_container())?
    };
    let text = match union_tagged(model, member.parent()?, &member.key()?) {
        Some(union) => on_tag(model, union, member),
        None => on_sibling(model, member)?,
    };
    Some((span, text))
}

fn on_tag(model: &Model, id: UnionId, tag: Value) -> String {
    let union = &model[id];
    let own = union.variant_of(tag).map(|variant| &variant.value);
    let mut variants = model.ranked_implications(union);
    variants.sort_by_key(|(variant, _)| Some(&variant.value) != own);
    let mut text = format!(
        "{} is a tag: {} in {}\n",
        code(&excerpt(&union.tag)),
        counted(variants.len(), "variant"),
        counted(union.count, "object")
    );
    for (variant, implied) in variants.iter().take(MAX_VARIANTS) {
        let emphasis = if Some(&variant.value) == own { "**" } else { "" };
        let _ = write!(
            text,
            "\n- {emphasis}{}{emphasis} ({}){}",
            code(&variant.value.to_string()),
            variant.count,
            implications(implied)
        );
    }
    if variants.len() > MAX_VARIANTS {
        let _ = write!(text, "\n- and {} more", variants.len() - MAX_VARIANTS);
    }
    text
}

fn implications(implied: &[Implication]) -> String {
    let phrase = |fact: &Implication| {
        format!(
            "{}{} is {}",
            if fact.required { "" } else { "optional " },
            code(&fact.property()),
            fact.shape
        )
    };
    let phrases: Vec<String> = implied.iter().take(MAX_IMPLICATIONS).map(phrase).collect();
    match implied.len() {
        0 => String::new(),
        count => {
            format!(": {}{}", phrases.join("; "), if count > MAX_IMPLICATIONS { "; …" } else { "" })
        }
    }
}

fn on_sibling(model: &Model, member: Value) -> Option<String> {
    let resolve =
        |object: Value| Some(model.resolve(model.union_at(model.node_of(object)?)?, object));
    let (union, variant) =
        member.ancestors().skip(1).find_map(|object| resolve(object)?.0.pop())?;
    let object = member.parent()?;
    let record = match model[model.node_of(object)?].object? {
        Object::Record(record) => record,
        Object::Union(..) => resolve(object)?.1?,
        Object::Map(_) => return None,
    };
    let field = model[record].field(&member.key()?)?;
    Some(format!(
        "Under {}, {} is {}.\n\nPresent in {} of {}.",
        code(&format!("{}: {}", excerpt(&model[union].tag), variant.value)),
        code(&excerpt(&field.key)),
        describe(model, field.node),
        field.count,
        counted(model[record].count, "object")
    ))
}

/// A code span, fenced by more backticks than `text` has in a row.
fn code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let pad = if longest_run > 0 || text.is_empty() { " " } else { "" };
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}
