//! Edits to what is laid out by indentation.

use super::style::{Style, column, line_start};
use super::{has_no_properties, is_block, is_one_line, node, outer, string_like, written_children};
use crate::syntax::parse::yaml::{line_at, margin};
use crate::syntax::{Edit, Kind, Span, Value};

/// From its key or its dash to its end. `None` if anything but dashes comes before it on its line.
fn extent(child: Value) -> Option<Span> {
    let (text, own) = (child.source(), outer(child));
    child.is_written_here().then_some(())?;
    let start = match child.key_span() {
        Some(key) => key.start,
        None => text[..own.start].trim_end().strip_suffix('-')?.len(),
    };
    let line = line_at(text, start);
    let is_in_line = column(text, start) == column(text, child.parent()?.span().start);
    (is_in_line && line.start + margin(&text[line.start..start]) == start).then_some(start..own.end)
}

/// The end of the line on which a value ends, and so of any comment there.
fn last_line_end(value: Value) -> usize {
    line_at(value.source(), outer(value).end).end
}

fn child_line_start(container: Value) -> String {
    line_start(container.source(), column(container.source(), container.span().start))
}

/// A line end after it would become part of a block scalar that ends the text.
fn can_be_followed(value: Value) -> bool {
    let last = value.tree().value(value.positions().end - 1);
    last_line_end(value) < value.source().len() || last.is_container() || !is_block(last)
}

/// Whether the lines at `offset` might become part of a block scalar, if they came right after it.
fn may_join(scalar: Value, offset: usize) -> bool {
    let rest = &scalar.source()[offset..];
    let (gap, next) = rest.split_at(rest.len() - rest.trim_start().len());
    let has_spaces_alone = gap.split_inclusive(['\n', '\r']).any(|line| {
        line.starts_with([' ', '\t']) && (line.ends_with(['\n', '\r']) || next.is_empty())
    });
    let is_indented_comment = next.starts_with('#') && gap.ends_with([' ', '\t']);
    !scalar.is_container() && is_block(scalar) && (has_spaces_alone || is_indented_comment)
}

/// The value that is written just before a child, or its container.
fn previous(child: Value) -> Value {
    child.tree().value(child.positions().start - 1)
}

pub fn append(container: Value, entries: &[String]) -> Option<Vec<Edit>> {
    let start = child_line_start(container);
    let text: String = entries.iter().flat_map(|entry| [&start, entry.as_str()]).collect();
    can_be_followed(container).then(|| vec![Edit::insert(last_line_end(container), text)])
}

pub fn prepend(object: Value, entry: &str) -> Option<Vec<Edit>> {
    Some(vec![Edit::insert(object.span().start, format!("{entry}{}", child_line_start(object)))])
}

/// A container keeps at least one child, as it would otherwise turn into null.
pub fn remove(container: Value, children: &[Value]) -> Option<Vec<Edit>> {
    let all = Vec::from_iter(written_children(container));
    all.iter().any(|child| !children.contains(child)).then_some(())?;
    let runs = all.chunk_by(|a, b| children.contains(a) == children.contains(b));
    let mut cuts = Vec::new();
    for run in runs.filter(|run| children.contains(&run[0])) {
        // What follows a child that shares its line with a dash moves up to that dash.
        let mut is_after_dash = false;
        for &child in run {
            let span = cut(child.source(), extent(child)?, &mut is_after_dash);
            (!may_join(previous(run[0]), span.end)).then_some(())?;
            cuts.push(span);
        }
    }
    // The last lines of a text take the line end before them, which one of them may have taken.
    cuts.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { next.end } else { kept.end };
        touches
    });
    Some(cuts.into_iter().map(|cut| Edit::replace(cut, "")).collect())
}

/// What goes with an entry: its lines, but for a comment after it.
fn cut(text: &str, entry: Span, is_after_dash: &mut bool) -> Span {
    let (first, last) = (line_at(text, entry.start), line_at(text, entry.end));
    let has_dash = *is_after_dash || !text[first.start..entry.start].trim().is_empty();
    let has_comment = !text[entry.end..last.end].trim().is_empty();
    let next = text.len() - text[entry.end..].trim_start().len();
    *is_after_dash = has_dash && !text[next..].starts_with('#');
    if has_comment || *is_after_dash {
        entry.start..next
    } else if has_dash {
        entry.start..last.end
    } else {
        let line_end = if text[last.end..].starts_with("\r\n") { 2 } else { 1 };
        first.start..text.len().min(last.end + line_end)
    }
}

/// Moves the lines that start within a span. `None` if one has too little indentation to give.
fn shift(text: &str, span: Span, by: isize) -> Option<Vec<Edit>> {
    let starts = text[span.clone()].match_indices(['\n', '\r']).map(|(at, _)| span.start + at + 1);
    let has_text = |&start: &usize| {
        by != 0
            && start < span.end
            && !line_at(text, start).is_empty()
            && !text[start..].starts_with('\n')
    };
    let spaces = " ".repeat(by.unsigned_abs());
    let edit = |start: usize| match by > 0 {
        true => Some(Some(Edit::insert(start, &spaces))),
        false if text[start..].starts_with(&spaces) => {
            Some(Some(Edit::replace(start..start + spaces.len(), "")))
        }
        false => {
            let line = text[line_at(text, start)].trim_start();
            (line.is_empty() || line.starts_with('#')).then_some(None)
        }
    };
    Some(
        starts
            .filter(has_text)
            .map(edit)
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect(),
    )
}

/// The member stays as near to its place as it can, and its comment goes with it.
pub fn relocate(member: Value, into: Value) -> Option<Vec<Edit>> {
    let (text, object, own) = (member.source(), member.parent()?, extent(member)?);
    (written_children(object).count() > 1 && can_be_followed(member)).then_some(())?;
    let (start, end) = (line_at(text, own.start).start, last_line_end(member));
    let target = column(text, into.span().start);
    let by = target as isize - column(text, own.start) as isize;
    let before = object.ancestors().find(|it| it.parent() == Some(into)).unwrap_or(into);
    let at = can_be_followed(before).then(|| last_line_end(before))?;
    let mut edits = shift(text, own.start..end, by)?;
    let is_next = at <= start && text[at..own.start].trim().is_empty();
    if text[start..own.start].trim().is_empty() && (at == end || is_next) {
        edits.push(Edit::replace(start..own.start, " ".repeat(target)));
        return Some(edits);
    }
    let from_entry =
        |it: Edit| Edit { span: it.span.start - own.start..it.span.end - own.start, ..it };
    let moved = crate::syntax::edit::apply(
        &text[own.start..end],
        &Vec::from_iter(edits.into_iter().map(from_entry)),
    );
    let removal = Edit::replace(cut(text, own.start..end, &mut false), "");
    let last = member.tree().value(member.positions().end - 1);
    (!may_join(previous(member), removal.span.end) && !may_join(last, at))
        .then(|| vec![removal, Edit::insert(at, line_start(text, target) + &moved)])
}

pub fn enclose(first: Value, last: Value, key: &str, in_array: bool) -> Option<Vec<Edit>> {
    let (text, style) = (first.source(), Style::of(first.tree()));
    let span = extent(first)?.start..extent(last)?.end;
    let (unit, dash) = if in_array { (style.list_unit, "- ") } else { (style.unit, "") };
    let start = line_start(text, column(text, span.start) + unit);
    let head = Edit::insert(span.start, format!("{}:{start}{dash}", string_like(first, "", key)));
    Some([vec![head], shift(text, span, (unit + dash.len()) as isize)?].concat())
}

/// The span between a member's colon and its value, if that is only white space.
fn gap_after_colon(member: Value) -> Option<Span> {
    let (key, start) = (member.key_span()?, outer(member).start);
    let gap = member.source()[key.end..start].trim_start().strip_prefix(':')?;
    gap.trim().is_empty().then(|| start - gap.len()..start)
}

pub fn wrap(value: Value) -> Option<Vec<Edit>> {
    let (text, span) = (value.source(), value.span());
    (value.is_container() || (is_one_line(value) && !is_block(value))).then_some(())?;
    let (own, line) = (column(text, span.start), line_at(text, span.start).start);
    let dash = match value.key() {
        Some(_) => column(text, extent(value)?.start) + Style::of(value.tree()).list_unit,
        None => own,
    };
    let head = match value.key() {
        None if value.parent().is_none()
            && own > 0
            && !text[line..span.start].trim().is_empty() =>
        {
            return None;
        }
        None => Edit::insert(span.start, "- "),
        Some(_) if text[line..span.start].trim().is_empty() => {
            Edit::replace(line..span.start, " ".repeat(dash) + "- ")
        }
        Some(_) => Edit::replace(gap_after_colon(value)?, line_start(text, dash) + "- "),
    };
    Some([vec![head], shift(text, span, dash as isize + 2 - own as isize)?].concat())
}

pub fn unwrap(array: Value) -> Option<Vec<Edit>> {
    let only = array.only_element().filter(|_| has_no_properties(array))?;
    let (text, own) = (array.source(), outer(only));
    let dash = extent(only).filter(|_| !own.is_empty())?.start;
    if !is_block(only) || only.is_copy() {
        let is_one_line = !text[dash..own.end].contains(['\n', '\r']);
        let edit = match gap_after_colon(array) {
            Some(gap) => Edit::replace(gap.start..own.start, " "),
            None => Edit::replace(dash..dash + 1, " "),
        };
        return is_one_line.then(|| vec![edit]);
    }
    (only.is_container() && has_no_properties(only)).then_some(())?;
    let (outer, inner) = (column(text, dash), column(text, own.start));
    // A mapping cannot stand at the column of its key, as the dashes of a list can.
    if array.key_span().is_some_and(|key| column(text, key.start) == outer) {
        return Some(vec![Edit::replace(dash..dash + 1, " ")]);
    }
    let by = outer as isize - inner as isize;
    Some([vec![Edit::replace(dash..own.start, "")], shift(text, own, by)?].concat())
}

/// Puts a dash in the indentation of a member, so that it starts the next element.
pub fn split(member: Value) -> Option<Vec<Edit>> {
    let (text, object) = (member.source(), member.parent()?);
    node(object.parent().filter(|it| it.kind() == Some(Kind::Array) && is_block(*it))?)?;
    let (start, dash) = (extent(member)?.start, column(text, extent(object)?.start));
    let line = line_at(text, start).start;
    let has_room = text[line..start].trim().is_empty() && start - line >= dash + 2;
    has_room.then(|| vec![Edit::replace(line + dash..line + dash + 1, '-')])
}
