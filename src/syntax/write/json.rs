//! Edits to JSON text that keep its indentation, line ends, comments and commas.

use super::operation::Operation;
use crate::syntax::parse::{json5, scan, unescape};
use crate::syntax::{Edit, Kind, Span, Syntax, Value, quote};

pub(super) fn edits(operation: Operation) -> Vec<Edit> {
    match operation {
        Operation::AppendMembers { object, members } => append(object, members),
        Operation::AppendElements { array, elements } => {
            let texts = Vec::from_iter(elements.iter().map(ToString::to_string));
            append_text(array, &texts.join(", "))
        }
        Operation::PrependMember { object, key, value } => prepend(object, key, value),
        Operation::Remove(children) => remove_all(children),
        Operation::Rename { members, key } => {
            let edit = |&it: &Value| Some(Edit::replace(it.key_span()?, key_like(it, key)));
            members.iter().filter_map(edit).collect()
        }
        Operation::Replace(values) => values.iter().map(|(old, new)| replace(*old, new)).collect(),
        Operation::Move { members, into } => {
            let moved = members.last().map(|it| append_text(into, &it.source()[it.member_span()]));
            [remove_all(members), moved.unwrap_or_default()].concat()
        }
        Operation::Enclose { first, last, key, in_array } => {
            let (open, close) = if in_array { ("[{ ", " }]") } else { ("{ ", " }") };
            let head = format!("{}: {open}", key_like(first, key));
            vec![
                Edit::insert(first.member_span().start, head),
                Edit::insert(last.span().end, close),
            ]
        }
        Operation::Wrap(value) => {
            vec![Edit::insert(value.span().start, '['), Edit::insert(value.span().end, ']')]
        }
        Operation::Unwrap(array) => unwrap(array).unwrap_or_default(),
        Operation::Erase(tree, span) => vec![erase(tree.text(), span)],
        Operation::Swap(one, other) => {
            vec![Edit::replace(one.span(), other.text()), Edit::replace(other.span(), one.text())]
        }
        Operation::ReplacePart { span, text, .. } => vec![Edit::replace(span, text)],
        Operation::Link { tree, key, link } => {
            let is_sound = |root: &Value| root.kind() == Some(Kind::Object) && !root.is_broken();
            // Other tools look for the key only in plain JSON.
            let root = tree.root().filter(is_sound).filter(|_| tree.syntax == Syntax::Json);
            root.map(|root| prepend(root, key, link.into())).unwrap_or_default()
        }
        Operation::Split(_) => Vec::new(),
    }
}

/// Takes the spaces before it too, and its line if nothing else is on that.
fn erase(text: &str, span: &Span) -> Edit {
    let before = text[..span.start].trim_end_matches([' ', '\t']);
    let is_alone = text[span.end..].starts_with(['\n', '\r']) && before.ends_with(['\n', '\r']);
    let kept = if is_alone {
        before.strip_suffix("\r\n").map_or(before.len() - 1, str::len)
    } else {
        before.len()
    };
    Edit::replace(kept..span.end, "")
}

fn replace(old: Value, new: &str) -> Edit {
    match new.starts_with('"') {
        true => Edit::replace(old.span(), string_like(old.text(), &unescape(new))),
        false => Edit::replace(old.span(), new),
    }
}

/// `None` if a comment would be lost.
fn unwrap(array: Value) -> Option<Vec<Edit>> {
    let (outer, inner) = (array.span(), array.children().next()?.span());
    let cuts = [outer.start..inner.start, inner.end..outer.end];
    let has_comment = cuts.iter().any(|cut| array.source()[cut.clone()].contains('/'));
    (!has_comment).then(|| cuts.map(|cut| Edit::replace(cut, "")).into())
}

/// The line end and indentation before a value or its key, if it starts a line.
pub fn line_start(value: Value<'_>) -> Option<&str> {
    let before = &value.source()[..value.member_span().start];
    let indent = before.trim_end_matches([' ', '\t']);
    let above = indent.strip_suffix("\r\n").or(indent.strip_suffix(['\n', '\r']))?;
    Some(&before[above.len()..])
}

/// A string in the quotes that `neighbour` has, which may be single in JSON5.
pub(super) fn string_like(neighbour: &str, text: &str) -> String {
    let double = quote(text);
    if !neighbour.starts_with('\'') {
        return double;
    }
    format!("'{}'", double[1..double.len() - 1].replace("\\\"", "\"").replace('\'', "\\'"))
}

/// A key as that of `member` is written: in JSON5 it may be bare, or in single quotes.
fn key_like(member: Value, key: &str) -> String {
    let written = member
        .key_span()
        .filter(|_| member.syntax() == Syntax::Json5)
        .map_or("\"", |span| &member.source()[span]);
    key_written_like(written, key)
}

/// As [`key_like`], for the text of the other key.
pub(super) fn key_written_like(written: &str, key: &str) -> String {
    if !written.starts_with(['"', '\'']) && json5::is_name(key) {
        key.to_owned()
    } else {
        string_like(written, key)
    }
}

/// Where a comma must go before a new child of `container` can start at `offset`.
pub(super) fn missing_comma(container: Value, offset: usize) -> Option<usize> {
    let earlier = container.children().take_while(|child| child.span().end <= offset);
    let end = earlier.filter(|child| !child.text().is_empty()).last()?.span().end;
    comma_in(container, end..offset).is_none().then_some(end)
}

/// Where commas must go before and after a closed object that is an element.
pub(super) fn missing_commas_around(object: Value) -> Vec<usize> {
    let is_closed = object.kind() == Some(Kind::Object) && object.text().ends_with('}');
    let Some(array) = object.parent().filter(|it| is_closed && it.kind() == Some(Kind::Array))
    else {
        return Vec::new();
    };
    let next =
        array.children().skip_while(|&it| it != object).nth(1).filter(|it| it.kind().is_some());
    [object]
        .into_iter()
        .chain(next)
        .filter_map(|it| missing_comma(array, it.span().start))
        .collect()
}

/// The offset of the comma in a stretch of `container` that holds only commas, white space and
/// comments.
fn comma_in(container: Value, gap: Span) -> Option<usize> {
    let line_end =
        if container.syntax() == Syntax::Json5 { json5::line_end } else { scan::line_end };
    let (text, mut at) = (container.source(), gap.start);
    while at < gap.end {
        at = match &text.as_bytes()[at..] {
            [b',', ..] => return Some(at),
            [b'/', b'/', ..] => line_end(text.as_bytes(), at),
            [b'/', b'*', ..] => at + 4 + text[at + 2..].find("*/")?,
            _ => at + 1,
        };
    }
    None
}

/// How an object's members are laid out.
struct Style<'a> {
    /// What comes before each member: a line end and indentation, a space, or nothing.
    gap: &'a str,
    colon: &'a str,
    /// A member whose key shows how to write one.
    neighbour: Value<'a>,
}

impl<'a> Style<'a> {
    fn of(object: Value<'a>) -> Self {
        let Some(last) = object.children().last() else {
            return Self { gap: " ", colon: ": ", neighbour: object };
        };
        let keyed = last.ancestors().find_map(|value| Some((value.key_span()?, value.span())));
        let is_dense = keyed.is_some_and(|(key, value)| key.end + 1 == value.start);
        let gap = line_start(last).unwrap_or(if is_dense { "" } else { " " });
        Self { gap, colon: if is_dense { ":" } else { ": " }, neighbour: last }
    }

    fn member(&self, key: &str, value: &serde_json::Value) -> String {
        let value = match value {
            serde_json::Value::Object(members) if self.colon != ":" && !members.is_empty() => {
                let members: Vec<String> =
                    members.iter().map(|(key, value)| self.member(key, value)).collect();
                format!("{{ {} }}", members.join(", "))
            }
            serde_json::Value::String(text) if self.neighbour.syntax() == Syntax::Json5 => {
                let siblings = self.neighbour.parent().into_iter().flat_map(Value::children);
                let string = siblings.map(Value::text).find(|text| text.starts_with(['"', '\'']));
                string_like(string.unwrap_or_default(), text)
            }
            other => other.to_string(),
        };
        format!("{}{}{value}", key_like(self.neighbour, key), self.colon)
    }
}

/// Adds members after the last one.
pub fn append(object: Value, members: &[(&str, serde_json::Value)]) -> Vec<Edit> {
    let style = Style::of(object);
    let members: Vec<String> =
        members.iter().map(|(key, value)| style.member(key, value)).collect();
    append_text(object, &members.join(&format!(",{}", style.gap)))
}

/// Adds the text of members or elements after the last one, and after any comment on its line.
pub fn append_text(object: Value, members: &str) -> Vec<Edit> {
    let (text, style) = (object.source(), Style::of(object));
    let Some(last) = object.children().last() else {
        return vec![Edit::insert(object.span().start + 1, members)];
    };
    let (end, brace) = (last.span().end, object.span().end - 1);
    let at = text[..brace].trim_end().len();
    match comma_in(object, end..brace) {
        _ if at == end || !style.gap.contains(['\n', '\r']) => {
            vec![Edit::insert(end, format!(",{}{members}", style.gap))]
        }
        Some(_) => vec![Edit::insert(at, format!("{}{members},", style.gap))],
        None => vec![Edit::insert(end, ","), Edit::insert(at, format!("{}{members}", style.gap))],
    }
}

/// Adds a member before the first one.
fn prepend(object: Value, key: &str, value: serde_json::Value) -> Vec<Edit> {
    let style = Style::of(object);
    match object.children().next() {
        Some(first) => vec![Edit::insert(
            first.member_span().start,
            format!("{},{}", style.member(key, &value), style.gap),
        )],
        None => append(object, &[(key, value)]),
    }
}

/// Removes a member or an element with one comma, and its line if nothing else is on it.
pub fn remove(member: Value) -> Vec<Edit> {
    let Some(object) = member.parent() else { return Vec::new() };
    let (text, span) = (member.source(), member.member_span());
    let previous = object.children().take_while(|&other| other != member).last();
    let next = object.children().skip_while(|&other| other != member).nth(1);
    let following = comma_in(
        object,
        span.end..next.map_or(object.span().end - 1, |next| next.member_span().start),
    );
    let preceding = previous.and_then(|previous| comma_in(object, previous.span().end..span.start));

    let mut cuts = vec![span.clone()];
    match following.or(preceding) {
        Some(comma) if comma == span.end => cuts[0].end += 1,
        Some(comma) => cuts.push(comma..comma + 1),
        None => {}
    }
    let before = text[..span.start].trim_end_matches([' ', '\t']);
    let after = text[cuts[0].end..].trim_start_matches([' ', '\t']);
    if before.ends_with(['\n', '\r']) && after.starts_with(['\n', '\r']) {
        let line_end = if after.starts_with("\r\n") { 2 } else { 1 };
        cuts[0] = before.len()..text.len() - after.len() + line_end;
    } else if following.is_some() {
        cuts[0].end = text.len() - after.len();
    } else if !before.ends_with(['\n', '\r']) {
        cuts[0].start = before.len();
    }
    cuts.sort_by_key(|cut| cut.start);
    cuts.into_iter().map(|cut| Edit::replace(cut, "")).collect()
}

/// As [`remove`], for several members of one container.
fn remove_all(members: &[Value]) -> Vec<Edit> {
    let mut cuts: Vec<Span> =
        members.iter().flat_map(|&member| remove(member)).map(|edit| edit.span).collect();
    // Where the last members go, so does the comma of the last one that stays.
    if let Some(object) = members.first().and_then(|member| member.parent()) {
        let all = Vec::from_iter(object.children());
        let kept = all.iter().rposition(|member| !members.contains(member));
        if let Some([kept, next, .., last]) = kept.map(|index| &all[index..])
            && comma_in(object, last.span().end..object.span().end - 1).is_none()
            && let Some(comma) = comma_in(object, kept.span().end..next.member_span().start)
        {
            let gap = &object.source()[comma + 1..next.member_span().start];
            cuts.push(
                comma
                    ..comma
                        + 1
                        + if gap.trim_start_matches(' ').is_empty() { gap.len() } else { 0 },
            );
        }
    }
    cuts.sort_by_key(|cut| cut.start);
    cuts.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
    cuts.into_iter().map(|cut| Edit::replace(cut, "")).collect()
}
