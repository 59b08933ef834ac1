//! Edits to YAML that keep its comments, indentation, quotes and style. Each gives `None` where it
//! would go through an alias, break one, or lose a comment.

mod block;
mod cursor;
mod flow;
mod render;
mod style;

pub use cursor::{locate, patches};
pub use render::Renderer;

use serde_json::Value as Json;

use super::{Operation, OperationKind};
use crate::syntax::parse::unescape;
use crate::syntax::parse::yaml::{self, Node, scalars};
use crate::syntax::{Edit, Kind, Span, Tree, Value};
use style::{Style, line_end};

pub fn edits(operation: Operation) -> Option<Vec<Edit>> {
    let is_of_a_name = matches!(operation.kind(), OperationKind::Rename | OperationKind::Replace);
    if !is_of_a_name
        && !matches!(operation, Operation::Link { .. })
        && has_rare_layout(operation.tree()?)
    {
        return None;
    }
    match operation {
        Operation::AppendMembers { object, members } => {
            append(object, members.iter().map(|(key, value)| (Some(*key), value)))
        }
        Operation::AppendElements { array, elements } => {
            append(array, elements.iter().map(|value| (None, value)))
        }
        Operation::PrependMember { object, key, value } => {
            let entry = entry(object, (Some(key), &value))?;
            if is_flow(object) {
                flow::prepend(object, &entry)
            } else {
                block::prepend(object, &entry)
            }
        }
        Operation::Remove(children) => remove(children),
        Operation::Rename { members, key } => members.iter().map(|&it| rename(it, key)).collect(),
        Operation::Replace(values) => values.iter().map(|(old, new)| replace(*old, new)).collect(),
        Operation::ReplacePart { string, span, text } => {
            let is_name = text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c));
            (is_name && !string.is_copy()).then(|| vec![Edit::replace(span, text)])
        }
        Operation::Move { members: &[member], into } => relocate(member, into),
        Operation::Enclose { first, last, key, in_array } => match is_in_flow(first) {
            true => flow::enclose(first, last, key, in_array),
            false => block::enclose(first, last, key, in_array),
        },
        Operation::Wrap(value) => wrap(value),
        Operation::Unwrap(array) if is_flow(array) => flow::unwrap(array),
        Operation::Unwrap(array) => block::unwrap(array),
        Operation::Swap(one, other) => {
            let is_simple = |it: Value| {
                has_no_properties(it) && is_one_line(it) && !is_block(it) && !has_links(it)
            };
            let write = |old: Value, new: Value| Edit::replace(old.span(), new.written());
            (is_simple(one) && is_simple(other)).then(|| vec![write(one, other), write(other, one)])
        }
        Operation::Split(member) => block::split(member),
        Operation::Link { tree, link, .. } => {
            let (text, line) = (tree.text(), yaml::modeline(link) + line_end(tree.text()));
            let later =
                tree.roots().skip(1).map(|root| yaml::line_at(text, outer(root).start).start);
            let starts = later.filter(|&start| !text[start..].starts_with("---"));
            let first = text.len() - text.trim_start_matches('\u{feff}').len();
            Some([first].into_iter().chain(starts).map(|at| Edit::insert(at, &line)).collect())
        }
        Operation::Move { .. } | Operation::Erase(..) => None,
    }
}

/// Whether lines cannot be added and moved as usual: for a key that is not just a scalar and its
/// colon, a tab after a dash, or a text that takes in the blank lines after it.
fn has_rare_layout(tree: &Tree) -> bool {
    *tree.has_rare_layout.get_or_init(|| {
        let text = tree.text();
        let has_rare_key = |value: Value| {
            value.yaml().and_then(|it| it.key).is_some_and(|key| {
                let (before, after) =
                    (&text[..key.span.span().start], &text[key.span.span().end..]);
                !key.is_simple
                    || key.span.span().is_empty()
                    || before.trim_end_matches([' ', '\t']).ends_with('?')
                    || !after.trim_start_matches([' ', '\t']).starts_with(':')
            })
        };
        let keeps_blank_lines = |value: Value| {
            let header = value.written().split(char::is_whitespace).next().unwrap_or_default();
            let ends_in_spaces =
                |text: &str| text.lines().last().is_some_and(|it| it.trim().is_empty());
            header.starts_with(['|', '>'])
                && (header.contains('+') || value.as_str().is_some_and(|it| ends_in_spaces(&it)))
        };
        let follows_tab = |value: Value| {
            value.key().is_none()
                && text[..outer(value).start].trim_end_matches(' ').ends_with('\t')
        };
        tree.values().any(|it| has_rare_key(it) || keeps_blank_lines(it) || follows_tab(it))
    })
}

/// The node of a value that may be edited.
fn node(value: Value<'_>) -> Option<&Node> {
    value.yaml().filter(|_| !value.is_copy())
}

fn has_no_properties(value: Value) -> bool {
    node(value).is_some_and(|it| !it.notation.has_anchor && !it.notation.has_tag)
}

/// Whether moving or removing it could change what an alias stands for.
fn has_links(value: Value) -> bool {
    let text = &value.source()[outer(value)];
    let is_link = |(at, _): (usize, &str)| {
        text[..at].chars().next_back().is_none_or(|c| c.is_whitespace() || "[{,".contains(c))
    };
    value.is_copy() || (value.tree().has_copies() && text.match_indices(['&', '*']).any(is_link))
}

fn is_flow(value: Value) -> bool {
    value.yaml().is_some_and(|it| it.notation.is_flow)
}

fn is_block(value: Value) -> bool {
    (value.is_container() && !is_flow(value)) || value.written().starts_with(['|', '>'])
}

fn is_in_flow(value: Value) -> bool {
    value.parent().is_some_and(is_flow)
}

fn is_one_line(value: Value) -> bool {
    !value.written().is_empty() && !value.written().contains(['\n', '\r'])
}

/// With its anchor and tag. For an alias, the alias itself.
fn outer(value: Value) -> Span {
    value.yaml().map_or(value.span(), |it| it.outer.span())
}

/// The children that the container's own text has.
fn written_children(container: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    container.children().filter(|child| child.is_written_here())
}

/// The text of a new member or element, for the column of the container's others.
fn entry(container: Value, (key, value): (Option<&str>, &Json)) -> Option<String> {
    node(container)?;
    let mut renderer = Renderer::for_edit(container);
    renderer.entry(key, value, None);
    Some(renderer.finish().plain)
}

fn append<'a>(
    container: Value,
    entries: impl Iterator<Item = (Option<&'a str>, &'a Json)>,
) -> Option<Vec<Edit>> {
    let entries = entries.map(|it| entry(container, it)).collect::<Option<Vec<_>>>()?;
    if is_flow(container) {
        flow::append(container, &entries)
    } else {
        block::append(container, &entries)
    }
}

fn remove(children: &[Value]) -> Option<Vec<Edit>> {
    let container = children.first()?.parent()?;
    let is_free = |child: &Value| {
        child.is_written_here()
            && (child.yaml().is_some_and(|it| it.is_alias) || !has_links(*child))
    };
    children.iter().all(is_free).then_some(())?;
    if is_flow(container) {
        flow::remove(container, children)
    } else {
        block::remove(container, children)
    }
}

fn relocate(member: Value, into: Value) -> Option<Vec<Edit>> {
    (!has_links(member) && node(into).is_some()).then_some(())?;
    if !is_flow(into) && !is_in_flow(member) {
        return block::relocate(member, into);
    }
    // Between styles it is written anew, which only a plain value survives.
    let is_plain = !member.is_container() && has_no_properties(member) && member.kind().is_some();
    let (key, value) = (member.key()?, is_plain.then(|| member.to_json())?);
    Some([remove(&[member])?, append(into, [(Some(&*key), &value)].into_iter())?].concat())
}

fn rename(member: Value, key: &str) -> Option<Edit> {
    let span = member.key_span().filter(|span| member.is_written_here() && !span.is_empty())?;
    let written = &member.source()[span.clone()];
    let is_number = |text: &str| text.parse::<i64>().is_ok_and(|it| it.to_string() == text);
    match written.starts_with(['*', '[', '{', '|', '>']) {
        true => None,
        false if is_number(written) && is_number(key) => Some(Edit::replace(span, key)),
        false => Some(Edit::replace(span, string_like(member, written, key))),
    }
}

/// A string in the quotes of the text that it replaces, or in any if it needs some.
fn string_like(at: Value, written: &str, text: &str) -> String {
    match written.chars().next() {
        Some(quote @ ('"' | '\'')) => style::quoted(text, quote),
        _ if scalars::may_be_bare(text, is_in_flow(at)) => text.to_owned(),
        _ => style::quoted(text, Style::of(at.tree()).quote),
    }
}

/// `new` is JSON text.
fn replace(old: Value, new: &str) -> Option<Edit> {
    let (notation, written) = (node(old)?.notation, old.written());
    let string = new.starts_with('"').then(|| unescape(new));
    let keeps_its_tag = string.is_some() && old.kind() == Some(Kind::String);
    (!notation.has_tag || keeps_its_tag).then_some(())?;
    if written.starts_with(['|', '>']) {
        return replace_in_block_scalar(old, &string?);
    } else if old.is_container() && (!is_one_line(old) || has_links(old)) {
        return None;
    }
    let text = string.map_or(new.to_owned(), |text| {
        string_like(old, if old.is_container() { "" } else { written }, &text)
    });
    let has_room = !written.is_empty()
        || old.source()[..old.span().start].ends_with(':')
        || old.key().is_none();
    has_room.then(|| {
        Edit::replace(old.span(), if written.is_empty() { format!(" {text}") } else { text })
    })
}

/// Only one line can take the place of another, under the same header.
fn replace_in_block_scalar(old: Value, new: &str) -> Option<Edit> {
    let text = old.as_str()?;
    let (line, ending) = text.split_at(text.trim_end_matches('\n').len());
    let new = new.strip_suffix(ending).filter(|it| !it.is_empty() && it.trim() == *it)?;
    let is_simple =
        !line.is_empty() && !line.contains('\n') && !new.contains(scalars::needs_escape);
    let start = old.written().strip_suffix(line).filter(|_| is_simple)?.len();
    Some(Edit::replace(old.span().start + start..old.span().end, new))
}

fn wrap(value: Value) -> Option<Vec<Edit>> {
    (has_no_properties(value) && !value.written().is_empty()).then_some(())?;
    let as_block = !is_in_flow(value)
        && !is_flow(value)
        && (value.is_container() || Style::of(value.tree()).has_block_lists);
    if as_block { block::wrap(value) } else { flow::wrap(value) }
}
