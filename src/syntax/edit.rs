//! Edits to JSON text that keep its indentation, line ends, comments and commas.

use std::fmt;

use super::scan::comma_in;
use super::{Span, Value, quote};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn replace(span: Span, text: impl fmt::Display) -> Self {
        Self { span, text: text.to_string() }
    }

    pub fn insert(at: usize, text: impl fmt::Display) -> Self {
        Self::replace(at..at, text)
    }
}

/// `text` after `edits`, which are in order and apart from one another.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        result.push_str(&text[copied..edit.span.start]);
        result.push_str(&edit.text);
        copied = edit.span.end;
    }
    result + &text[copied..]
}

/// The edits, of whole lines, that make `after` of `before`.
pub fn between(before: &str, after: &str) -> Vec<Edit> {
    let diff = similar::TextDiff::from_lines(before, after);
    let starts = |lines: &mut dyn Iterator<Item = &str>| -> Vec<usize> {
        let ends = lines.scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect()
    };
    let old = starts(&mut diff.iter_old_slices());
    let new = starts(&mut diff.iter_new_slices());
    let (mut edits, mut from, mut to) = (Vec::new(), 0, 0);
    for op in diff.ops() {
        let removed = from..from + op.old_range().len();
        let added = to..to + op.new_range().len();
        if op.tag() != similar::DiffTag::Equal {
            edits.push(Edit::replace(
                old[removed.start]..old[removed.end],
                &after[new[added.start]..new[added.end]],
            ));
        }
        (from, to) = (removed.end, added.end);
    }
    edits
}

/// The line end and indentation before a value or its key, if it starts a line.
pub fn line_start(value: Value<'_>) -> Option<&str> {
    let before = &value.source()[..value.member_span().start];
    let indent = before.trim_end_matches([' ', '\t']);
    let above = indent.strip_suffix("\r\n").or(indent.strip_suffix(['\n', '\r']))?;
    Some(&before[above.len()..])
}

/// How an object's members are set.
struct Style<'a> {
    /// What comes before each member: a line end and indentation, a space, or nothing.
    gap: &'a str,
    colon: &'a str,
}

impl<'a> Style<'a> {
    fn of(object: Value<'a>) -> Self {
        let Some(last) = object.children().last() else { return Self { gap: " ", colon: ": " } };
        let keyed = last.ancestors().find_map(|value| Some((value.key_span()?, value.span())));
        let is_dense = keyed.is_some_and(|(key, value)| key.end + 1 == value.start);
        let gap = line_start(last).unwrap_or(if is_dense { "" } else { " " });
        Self { gap, colon: if is_dense { ":" } else { ": " } }
    }

    fn member(&self, key: &str, value: &serde_json::Value) -> String {
        let value = match value {
            serde_json::Value::Object(members) if self.colon != ":" && !members.is_empty() => {
                let members: Vec<String> =
                    members.iter().map(|(key, value)| self.member(key, value)).collect();
                format!("{{ {} }}", members.join(", "))
            }
            other => other.to_string(),
        };
        format!("{}{}{value}", quote(key), self.colon)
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
    match comma_in(text, end..brace) {
        _ if at == end || !style.gap.contains(['\n', '\r']) => {
            vec![Edit::insert(end, format!(",{}{members}", style.gap))]
        }
        Some(_) => vec![Edit::insert(at, format!("{}{members},", style.gap))],
        None => vec![Edit::insert(end, ","), Edit::insert(at, format!("{}{members}", style.gap))],
    }
}

/// Adds a member before the first one.
pub fn prepend(object: Value, key: &str, value: serde_json::Value) -> Vec<Edit> {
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
        text,
        span.end..next.map_or(object.span().end - 1, |next| next.member_span().start),
    );
    let preceding = previous.and_then(|previous| comma_in(text, previous.span().end..span.start));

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
