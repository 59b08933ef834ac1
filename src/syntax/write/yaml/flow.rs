//! Edits to what stands in brackets.

use super::style::{column, line_start};
use super::{has_no_properties, is_one_line, node, outer, string_like, written_children};
use crate::syntax::parse::yaml::{line_at, scalars};
use crate::syntax::{Edit, Span, Value};

/// From the start of its key to its end.
fn extent(child: Value) -> Span {
    child.key_span().unwrap_or(outer(child)).start..outer(child).end
}

/// The span between its brackets. A pair within a list has none.
fn inside(container: Value) -> Option<Span> {
    let (span, first) = (node(container)?.span.span(), written_children(container).next());
    let has_brackets = container.written().starts_with(['[', '{'])
        && first.is_none_or(|first| extent(first).start > span.start);
    has_brackets.then(|| span.start + 1..span.end - 1)
}

/// What goes between two children: a comma, and a new line if the others have their own.
fn separator(container: Value) -> String {
    let text = container.source();
    let start = written_children(container).last().map(|last| extent(last).start);
    let starts_line = |&start: &usize| text[line_at(text, start).start..start].trim().is_empty();
    start
        .filter(starts_line)
        .map_or(", ".to_owned(), |start| format!(",{}", line_start(text, column(text, start))))
}

/// Whether a stretch has nothing but white space and commas.
fn is_gap(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || c == ',')
}

pub fn append(container: Value, entries: &[String]) -> Option<Vec<Edit>> {
    let (text, inside, separator) = (container.source(), inside(container)?, separator(container));
    let entries = entries.join(&separator);
    let Some(end) = written_children(container).last().map(|last| extent(last).end) else {
        return is_gap(&text[inside.clone()]).then(|| vec![Edit::insert(inside.start, entries)]);
    };
    // A comma right after the colon of a key without a value is an error to some readers.
    let space = if text[..end].ends_with(':') { " " } else { "" };
    let line = &text[end..line_at(text, end).end];
    let comment = line.split_once('#').filter(|it| is_gap(it.0) && separator != ", ");
    Some(match comment {
        Some((gap, _)) if gap.contains(',') => {
            vec![Edit::insert(end + line.len(), format!("{}{entries},", &separator[1..]))]
        }
        Some(_) => vec![
            Edit::insert(end, format!("{space},")),
            Edit::insert(end + line.len(), format!("{}{entries}", &separator[1..])),
        ],
        None => vec![Edit::insert(end, format!("{space}{separator}{entries}"))],
    })
}

pub fn prepend(object: Value, entry: &str) -> Option<Vec<Edit>> {
    let start = inside(object)?.start;
    let first = written_children(object).next().map(|first| extent(first).start);
    match first.filter(|&first| is_gap(&object.source()[start..first])) {
        Some(first) => Some(vec![Edit::insert(first, format!("{entry}{}", separator(object)))]),
        None => append(object, &[entry.to_owned()]),
    }
}

/// Each goes with the gap after it, and those at the end with the gap before.
pub fn remove(container: Value, children: &[Value]) -> Option<Vec<Edit>> {
    inside(container)?;
    let all = Vec::from_iter(written_children(container));
    let last_kept = all.iter().rposition(|child| !children.contains(child))?;
    let cut = |index: usize| {
        let (own, is_last) = (extent(all[index]), index > last_kept);
        let gap = match is_last {
            true => extent(all[index - 1]).end..own.start,
            false => own.end..extent(all[index + 1]).start,
        };
        let span = own.start.min(gap.start)..own.end.max(gap.end);
        is_gap(container.source().get(gap)?).then(|| Edit::replace(span, ""))
    };
    (0..all.len()).filter(|&index| children.contains(&all[index])).map(cut).collect()
}

pub fn enclose(first: Value, last: Value, key: &str, in_array: bool) -> Option<Vec<Edit>> {
    let (object, (start, end)) = (first.parent()?, (extent(first).start, extent(last).end));
    let before = first.source().get(inside(object)?.start..start)?.trim_end();
    (first.is_written_here()
        && last.is_written_here()
        && (before.is_empty() || before.ends_with(',')))
    .then_some(())?;
    let (open, close) = if in_array { ("[{ ", " }]") } else { ("{ ", " }") };
    let head = format!("{}: {open}", string_like(first, "", key));
    Some(vec![Edit::insert(start, head), Edit::insert(end, close)])
}

pub fn wrap(value: Value) -> Option<Vec<Edit>> {
    let is_bare = !value.written().starts_with(['"', '\'', '[', '{']);
    match value.as_str().filter(|text| is_bare && !scalars::may_be_bare(text, true)) {
        _ if is_bare && (!is_one_line(value) || value.written().starts_with(['|', '>'])) => None,
        Some(text) if value.is_ambiguous() != Some(true) => Some(vec![Edit::replace(
            value.span(),
            format!("[{}]", string_like(value, "\"", &text)),
        )]),
        _ => Some(vec![Edit::insert(value.span().start, '['), Edit::insert(value.span().end, ']')]),
    }
}

pub fn unwrap(array: Value) -> Option<Vec<Edit>> {
    let (only, inside, text) = (array.only_element()?, inside(array)?, array.source());
    let (whole, own) = (array.span(), outer(only));
    let is_pair = only.is_container() && !only.is_copy() && self::inside(only).is_none();
    let is_bare = is_gap(&text[inside.start..own.start]) && is_gap(&text[own.end..inside.end]);
    (is_bare && !is_pair && has_no_properties(array) && !text[own.clone()].contains(['\n', '\r']))
        .then(|| {
            vec![Edit::replace(whole.start..own.start, ""), Edit::replace(own.end..whole.end, "")]
        })
}
