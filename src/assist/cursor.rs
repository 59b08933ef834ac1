//! What is being typed at an offset, in text that is seldom JSON at that moment.

use crate::syntax::{Kind, Span, Tree, Value};

#[derive(Clone, Copy)]
pub enum Cursor<'a> {
    /// A key of `object`; `member` is the one being typed over, if it has begun.
    Key { object: Value<'a>, member: Option<Value<'a>> },
    /// The value of a member, or a string in an array.
    Value(Value<'a>),
    /// A new element of an array, or a new document.
    Element(Option<Value<'a>>),
}

/// What is being typed, and the text that a completion replaces.
pub fn locate<'a>(tree: &'a Tree, offset: usize) -> Option<(Cursor<'a>, Span)> {
    let text = tree.text();
    let Some(touched) = tree.value_at(offset) else {
        return Some((Cursor::Element(None), offset..offset));
    };
    let is_inside = |value: &Value| {
        let is_open = value.is_broken() && !value.text().ends_with(['}', ']']);
        value.is_container()
            && value.span().start < offset
            && (offset < value.span().end || is_open)
    };
    let container = touched.ancestors().find(is_inside)?;
    let previous =
        container.children().take_while(|child| child.member_span().start < offset).last();
    if container.kind() == Some(Kind::Array) {
        if let Some(string) =
            previous.filter(|one| one.kind() == Some(Kind::String) && offset <= one.span().end)
        {
            return Some((Cursor::Value(string), typed(text, string.span(), offset)));
        }
        let is_free = previous
            .is_none_or(|previous| previous.span().end < offset || previous.text().is_empty());
        return is_free.then_some((Cursor::Element(Some(container)), offset..offset));
    }
    let fresh = (Cursor::Key { object: container, member: None }, offset..offset);
    let Some((member, key)) = previous.and_then(|member| Some((member, member.key_span()?))) else {
        return Some(fresh);
    };
    if offset <= key.end {
        return Some((
            Cursor::Key { object: container, member: Some(member) },
            typed(text, key, offset),
        ));
    }
    let span = member.span();
    if !member.is_container() && span.start < offset && offset <= span.end && !span.is_empty() {
        return Some((Cursor::Value(member), typed(text, span, offset)));
    }
    match text[key.end..offset].trim() {
        ":" if member.kind().is_none() => Some((Cursor::Value(member), offset..offset)),
        ":" | "" => None,
        _ => Some(fresh),
    }
}

/// The token being typed. One whose quote is not closed yet has swallowed the text after it.
fn typed(text: &str, token: Span, offset: usize) -> Span {
    let after = &text[offset..token.end];
    let quote = text[token.start..].chars().next().filter(|c| matches!(c, '"' | '\''));
    let is_closed =
        quote.is_none_or(|quote| after.ends_with(quote) && !after.contains([',', '}', ']']));
    token.start..if is_closed { token.end } else { offset }
}
