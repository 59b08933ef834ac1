//! What is being typed at an offset, in text that is seldom well-formed at that moment.

use super::snippet::{Insertion, Snippet, Writer};
use super::style::Style;
use super::{json, yaml};
use crate::syntax::{Edit, Kind, Span, Syntax, Tree, Value};

/// A position at which something can be completed.
pub struct Cursor<'a> {
    pub target: Target<'a>,
    /// The text that a completion replaces.
    pub span: Span,
    tree: &'a Tree<'a>,
    style: Style,
    /// The next character that is not blank, within the record.
    following: Option<char>,
    /// Where the previous member or element lacks its comma.
    missing_comma: Option<usize>,
}

/// What is being typed.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A key of `object`; `member` is the one being typed over, if it has begun.
    Key { object: Value<'a>, member: Option<Value<'a>> },
    /// The value of a member, or a string in an array.
    Value(Value<'a>),
    /// A new element of an array, or a new document.
    Element(Option<Value<'a>>),
    /// A line of a text that has several.
    Text,
}

impl<'a> Target<'a> {
    pub(super) fn container(self) -> Option<Value<'a>> {
        match self {
            Self::Key { object, .. } => Some(object),
            Self::Value(value) => value.parent(),
            Self::Element(array) => array,
            Self::Text => None,
        }
    }
}

impl<'a> Cursor<'a> {
    /// The first answer to a cursor at `offset`. A half-typed line may be read in several ways, of
    /// which the likeliest is asked first.
    pub fn find_map<T>(
        tree: &Tree,
        offset: usize,
        answer: impl Fn(&Cursor) -> Option<T>,
    ) -> Option<T> {
        if tree.syntax != Syntax::Yaml {
            return answer(&Cursor::in_json(tree, offset)?);
        }
        yaml::patches(tree, offset).iter().find_map(|patches| {
            let tree = &tree.patched(patches);
            let (target, span) = yaml::locate(tree, offset)?;
            let following = tree.text()[span.end..].chars().find(|c| !matches!(c, ' ' | '\t'));
            let style = Style::default();
            answer(&Cursor { target, span, tree, style, following, missing_comma: None })
        })
    }

    fn in_json(tree: &'a Tree, offset: usize) -> Option<Self> {
        let (target, span) = locate(tree, offset)?;
        let has_lines = tree.syntax.has_line_records();
        let neighbours = match target {
            Target::Element(None) if tree.root().is_some() && !has_lines => return None,
            Target::Key { object, .. } => object.parent(),
            _ => target.container(),
        };
        let rest = tree.text()[span.end..].chars();
        let mut in_record = rest.take_while(|c| !has_lines || !matches!(c, '\n' | '\r'));
        let starts_child = !matches!(target, Target::Value(member) if member.key().is_some());
        let container = target.container().filter(|_| starts_child);
        Some(Self {
            target,
            tree,
            style: Style::at(tree, span.start, neighbours),
            following: in_record.find(|c| !c.is_whitespace()),
            missing_comma: container.and_then(|it| json::missing_comma(it, span.start)),
            span,
        })
    }

    /// Whether the key that is being typed has its value already.
    pub fn has_value(&self) -> bool {
        self.following == Some(':')
    }

    /// The text that replaces the span, with any separators that it needs.
    pub fn render(&self, insertion: Insertion) -> Snippet {
        if self.tree.syntax == Syntax::Yaml {
            return yaml::Renderer::completion(self.tree, self.target, &self.span, insertion);
        }
        let mut writer = Writer::new(&self.style);
        if self.missing_comma == Some(self.span.start) {
            writer.text(", ");
        }
        writer.insertion(insertion, self.target.container(), self.typed_member());
        // After an object that is not closed yet comes its neighbour, and no member.
        let ends = |it: Value| if it.kind() == Some(Kind::Object) { ",:}]/{[" } else { ",:}]/" };
        let next = self.target.container().zip(self.following);
        if next.is_some_and(|(container, next)| !ends(container).contains(next)) {
            writer.text(",");
        }
        writer.snippet
    }

    /// Text that makes a key with some value, or a string, of the span.
    pub fn probe(&self, text: &str) -> String {
        let is_key = matches!(self.target, Target::Key { .. });
        match self.tree.syntax == Syntax::Yaml && is_key && !self.has_value() {
            true => self.render(Insertion::Member(text, None)).plain,
            false => self.render(Insertion::Literal(&text.into())).plain,
        }
    }

    /// An edit before the span that any completion needs.
    pub fn extra_edit(&self) -> Option<Edit> {
        self.missing_comma.filter(|&at| at < self.span.start).map(|at| Edit::insert(at, ','))
    }

    /// JSON text in the quotes that have been typed so far, for the editor to match against those.
    pub fn as_typed(&self, json: &str) -> String {
        let typed = &self.tree.text()[self.span.clone()];
        json.replace('"', typed.matches(['"', '\'']).next().unwrap_or_default())
    }

    fn typed_member(&self) -> Option<Value<'a>> {
        if let Target::Key { member, .. } = self.target { member } else { None }
    }
}

/// What is being typed, and the text that a completion replaces.
fn locate<'a>(tree: &'a Tree, offset: usize) -> Option<(Target<'a>, Span)> {
    let text = tree.text();
    let Some(touched) = tree.value_at(offset) else {
        return Some((Target::Element(None), offset..offset));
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
            return Some((Target::Value(string), typed(text, string.span(), offset)));
        }
        let is_free = previous
            .is_none_or(|previous| previous.span().end < offset || previous.text().is_empty());
        return is_free.then_some((Target::Element(Some(container)), offset..offset));
    }
    let fresh = (Target::Key { object: container, member: None }, offset..offset);
    let Some((member, key)) = previous.and_then(|member| Some((member, member.key_span()?))) else {
        return Some(fresh);
    };
    if offset <= key.end {
        return Some((
            Target::Key { object: container, member: Some(member) },
            typed(text, key, offset),
        ));
    }
    let span = member.span();
    if !member.is_container() && span.start < offset && offset <= span.end && !span.is_empty() {
        return Some((Target::Value(member), typed(text, span, offset)));
    }
    match text[key.end..offset].trim() {
        ":" if member.kind().is_none() => Some((Target::Value(member), offset..offset)),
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
