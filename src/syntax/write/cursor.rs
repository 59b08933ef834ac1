//! What is being typed at an offset, in text that is seldom well-formed at that moment.

use std::sync::Arc;

use super::snippet::{Insertion, Snippet, Writer};
use super::style::Style;
use super::{json, yaml};
use crate::syntax::{Edit, Kind, Source, Span, Syntax, Tree, Value};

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
    /// Where the object that is being typed lacks commas, before it and after it.
    outer_commas: Vec<usize>,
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
        answer: impl Fn(Cursor) -> Option<T>,
    ) -> Option<T> {
        if tree.syntax != Syntax::Yaml {
            return answer(Cursor::in_json(tree, offset)?);
        }
        let mut has_sound_reading = false;
        yaml::patches(tree, offset).iter().find_map(|patches| {
            let tree = &tree.patched(patches);
            // Such a reading would break the text, whatever it has to offer.
            (tree.errors.is_empty() || !has_sound_reading).then_some(())?;
            has_sound_reading |= tree.errors.is_empty();
            let (target, span) = yaml::locate(tree, offset)?;
            let following = tree.text()[span.end..].chars().find(|c| !matches!(c, ' ' | '\t'));
            let style = Style::default();
            answer(Cursor {
                target,
                span,
                tree,
                style,
                following,
                missing_comma: None,
                outer_commas: Vec::new(),
            })
        })
    }

    fn in_json(tree: &'a Tree, offset: usize) -> Option<Self> {
        let (target, span) = locate(tree, offset)?;
        let has_lines = tree.syntax.has_line_records();
        let rest = tree.text()[span.end..].chars();
        let mut in_record = rest.take_while(|c| !has_lines || !matches!(c, '\n' | '\r'));
        let following = in_record.find(|c| !c.is_whitespace());
        let neighbours = match target {
            Target::Element(None) if tree.root().is_some() && !has_lines => return None,
            // An object that is not closed has taken in those after it.
            Target::Key { object, .. } if following == Some('{') => Some(object),
            Target::Key { object, .. } => object.parent(),
            _ => target.container(),
        };
        let starts_child = !matches!(target, Target::Value(member) if member.key().is_some());
        let container = target.container().filter(|_| starts_child);
        Some(Self {
            target,
            tree,
            style: Style::at(tree, span.start, neighbours),
            following,
            missing_comma: container.and_then(|it| json::missing_comma(it, span.start)),
            outer_commas: target.container().map(json::missing_commas_around).unwrap_or_default(),
            span,
        })
    }

    pub fn tree(&self) -> &'a Tree<'a> {
        self.tree
    }

    /// Has new text laid out as in another document, if this one has no object to go by.
    pub fn take_style_from(&mut self, other: impl FnOnce() -> Option<Arc<Source>>) {
        if self.style.is_guessed && self.tree.syntax != Syntax::Yaml {
            let depth = self.target.container().map_or(0, |it| it.ancestors().count());
            let is_key = matches!(self.target, Target::Key { .. });
            other().inspect(|other| {
                self.style.imitate(&Tree::of(other), depth + usize::from(!is_key))
            });
        }
    }

    /// The span within its quotes, if it is a string that has both. An editor leaves a snippet's tab
    /// stops once an edit reaches out of one.
    pub fn inside_quotes(&self) -> Option<Span> {
        let typed = &self.tree.text()[self.span.clone()];
        let is_closed =
            typed.len() > 1 && typed.starts_with(['"', '\'']) && typed.ends_with(&typed[..1]);
        is_closed.then(|| self.span.start + 1..self.span.end - 1)
    }

    /// A rendered string without the quotes that the span has too.
    pub fn unquoted<'t>(&self, rendered: &'t str) -> Option<&'t str> {
        let quote = self.tree.text().get(self.span.start..=self.span.start)?;
        rendered.strip_prefix(quote)?.strip_suffix(quote)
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
        let container = self.target.container();
        let is_unclosed = self
            .following
            .is_none_or(|next| matches!(next, '{' | ']') && !self.tree.syntax.has_line_records());
        let closes = is_unclosed && matches!(insertion, Insertion::Variant { .. });
        let extent =
            container.map(|it| it.span().start..if closes { self.span.end } else { it.span().end });
        let is_one_line =
            extent.clone().is_some_and(|it| !self.tree.text()[it].contains(['\n', '\r']));
        let is_own =
            |it: &Value| extent.as_ref().is_some_and(|own| it.member_span().start < own.end);
        let members = container.into_iter().flat_map(Value::children).filter(is_own);
        writer.insertion(insertion, members, self.typed_member(), is_one_line);
        if closes {
            writer.close(is_one_line, self.tree.text()[..self.span.start].ends_with(' '));
            writer.text(if self.following == Some('{') { "," } else { "" });
        }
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

    /// The edits outside the span that any completion needs.
    pub fn extra_edits(&self) -> Vec<Edit> {
        let own = self.missing_comma.filter(|&at| at < self.span.start);
        own.iter().chain(&self.outer_commas).map(|&at| Edit::insert(at, ',')).collect()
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
    if tree.syntax.has_line_records() && touched.parent().is_none() && !touched.is_container() {
        return Some((Target::Element(None), typed(text, touched.span(), offset)));
    }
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
    // If a word follows at once, the last quote opens the next string.
    let opens_next =
        text[token.end..].starts_with(|c: char| !c.is_whitespace() && !":,{}[]/\"'".contains(c));
    let is_closed = quote.is_none_or(|quote| {
        after.ends_with(quote) && !after.contains([',', '}', ']']) && !opens_next
    });
    token.start..if is_closed { token.end } else { offset }
}
