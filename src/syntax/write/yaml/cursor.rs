//! What is being typed in YAML. A half-typed line seldom parses, or parses as something else, so it
//! is finished in each way that it could go on.

use crate::syntax::parse::yaml::{key_end, line_at, margin};
use crate::syntax::{Edit, Span, Target, Tree, Value};

/// Stands in for a word that has not begun.
const FILLER: &str = "_";

/// The patches for each reading of the line at `offset`, the likeliest first.
pub fn patches(tree: &Tree, offset: usize) -> Vec<Vec<Edit>> {
    let text = tree.text();
    let Some(word) = word_at(text, offset) else { return Vec::new() };
    let (line, typed) = (line_at(text, offset), &text[word.clone()]);
    let quote = typed.chars().next().filter(|c| matches!(c, '"' | '\''));
    let unclosed = quote.filter(|&quote| typed.len() == 1 || !typed.ends_with(quote));
    let end = unclosed.map_or(if typed.is_empty() { FILLER } else { "" }.to_owned(), String::from);
    let reading = |dash: &str, colon: &str| {
        let edits =
            [Edit::insert(word.start, dash), Edit::insert(word.end, format!("{end}{colon}"))];
        Vec::from_iter(edits.into_iter().filter(|edit| !edit.text.is_empty()))
    };
    let (before, after) = (&text[line.start..word.start], text[word.end..line.end].trim_start());
    if margin(before) < before.len() || !(after.is_empty() || after.starts_with('#')) {
        return vec![reading("", "")];
    }
    let mut all = vec![reading("", ":"), reading("", "")];
    if before.trim().is_empty() {
        all.extend([reading("- ", ":"), reading("- ", "")]);
    }
    all
}

/// The key or scalar that is being typed, as far as its line shows.
fn word_at(text: &str, offset: usize) -> Option<Span> {
    let line = line_at(text, offset);
    let mut start = line.start + margin(&text[line.start..offset]);
    if let Some(colon) = key_end(&text[start..line.end]) {
        if offset <= start + colon {
            return Some(start..start + colon);
        }
        // Straight after the colon, the next key may well be Enter.
        start = offset - text[start + colon + 1..offset].strip_prefix(' ')?.trim_start().len();
    }
    // The brackets may have been opened on an earlier line.
    let rest = text[start..line.end].trim_end();
    let is_in_flow = rest.starts_with(['[', '{']) || (rest.ends_with(',') && !rest.contains(' '));
    let mut quote = None;
    for (at, c) in
        text[start..offset].char_indices().map(|(at, c)| (start + at, c)).collect::<Vec<_>>()
    {
        match c {
            '"' | '\'' if at == start => quote = Some(c),
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != c),
            '#' if at == start || text[..at].ends_with(' ') => return None,
            '[' | '{' | ',' if is_in_flow => start = at + 1,
            ' ' if at == start || (is_in_flow && text[..at].ends_with(':')) => start = at + 1,
            _ => {}
        }
    }
    let rest = &text[offset..line.end];
    let length = match quote {
        Some(quote) => rest.find(quote).map_or(0, |at| at + 1),
        None => {
            let rest = rest.split(" #").next().unwrap_or(rest);
            rest[..rest.find([',', ']', '}', ':']).filter(|_| is_in_flow).unwrap_or(rest.len())]
                .trim_end()
                .len()
        }
    };
    (&text[start..offset] != "-").then_some(start..offset + length)
}

/// What is being typed in a tree that has been read with some of the [`patches`], and the text that
/// a completion replaces.
pub fn locate<'a>(tree: &'a Tree, offset: usize) -> Option<(Target<'a>, Span)> {
    let word = word_at(tree.text(), offset);
    let starts_word =
        |span: Span| word.clone().filter(|word| word.start == span.start && word.end >= span.end);
    let at_word = |value: Value<'a>| {
        if let Some(word) =
            value.key_span().filter(|_| value.is_written_here()).and_then(starts_word)
        {
            return Some((Target::Key { object: value.parent()?, member: Some(value) }, word));
        }
        let is_scalar = value.kind().is_some() && !value.is_container() && !value.is_copy();
        starts_word(value.span()).filter(|_| is_scalar).map(|word| (Target::Value(value), word))
    };
    let in_block_scalar = || {
        let value = tree.value_at(offset).filter(|it| it.written().starts_with(['|', '>']))?;
        Some((Target::Text, line_at(tree.text(), offset).start.max(value.span().start)..offset))
    };
    tree.values().find_map(at_word).or_else(in_block_scalar)
}
