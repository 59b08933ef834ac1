//! One value of a tree: its content, its place among the others, and where it is written.

use std::borrow::Cow;

use super::{NO_PARENT, Node, Tree};
use crate::syntax::parse::{integer, json5, unescape};
use crate::syntax::{
    Kind, Span, Step, Syntax, is_same_text, json_path, pointer_segment, pointer_segments,
};

/// One value in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) index: u32,
}

impl<'a> Value<'a> {
    pub(super) fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }

    /// `None` where broken text lacks a value, and where a custom tag stands for any.
    pub fn kind(self) -> Option<Kind> {
        self.node().kind
    }

    pub fn is_container(self) -> bool {
        matches!(self.kind(), Some(Kind::Array | Kind::Object))
    }

    /// Whether a syntax error lies inside this value.
    pub fn is_broken(self) -> bool {
        self.node().broken
    }

    /// Where it is written. For a copy, that is at its anchor.
    pub fn span(self) -> Span {
        self.node().start as usize..self.node().end as usize
    }

    /// The numbers, in document order, of this value and of those inside it.
    pub fn positions(self) -> std::ops::Range<u32> {
        self.index..self.node().after
    }

    /// Its text as JSON, or as a dialect of that.
    #[inline]
    pub fn text(self) -> &'a str {
        match &self.tree.yaml {
            None => self.written(),
            Some(yaml) => &yaml.json[yaml.nodes[self.index as usize].json.span()],
        }
    }

    /// Its text in the document.
    #[inline]
    pub fn written(self) -> &'a str {
        &self.tree.text[self.span()]
    }

    /// The text of the whole document.
    pub fn source(self) -> &'a str {
        self.tree.text
    }

    #[inline]
    pub fn as_str(self) -> Option<Cow<'a, str>> {
        if self.node().is_plain {
            return Some(self.tree.text[self.span().start + 1..self.span().end - 1].into());
        }
        (self.kind() == Some(Kind::String)).then(|| unescape(self.text()))
    }

    /// A finite number, as JSON writes it.
    pub fn as_number(self) -> Option<Cow<'a, str>> {
        json5::as_json(self.text()).filter(|_| self.kind() == Some(Kind::Number))
    }

    /// A whole number in decimal digits.
    pub fn as_integer(self) -> Option<Cow<'a, str>> {
        (self.kind() == Some(Kind::Number)).then(|| integer(self.text()))?
    }

    pub fn as_bool(self) -> Option<bool> {
        (self.kind() == Some(Kind::Boolean)).then(|| self.text() == "true")
    }

    pub(in crate::syntax) fn syntax(self) -> Syntax {
        self.tree.syntax
    }

    /// The span of the key, if this value is a member of an object.
    pub fn key_span(self) -> Option<Span> {
        let node = self.node();
        (node.key_end > 0 || self.yaml().is_some_and(|it| it.key.is_some()))
            .then_some(node.key_start as usize..node.key_end as usize)
    }

    #[inline(always)]
    pub fn key(self) -> Option<Cow<'a, str>> {
        let (Node { has_plain_key, key_start, key_end, .. }, text) = (*self.node(), self.tree.text);
        if has_plain_key {
            return Some(text[key_start as usize + 1..key_end as usize - 1].into());
        }
        match &self.tree.yaml {
            None => Some(unescape(&text[self.key_span()?])),
            Some(yaml) => Some(yaml.nodes[self.index as usize].key?.text(&yaml.json)),
        }
    }

    /// What stands for the whole value in a message: its key, or else its start.
    pub fn head_span(self) -> Span {
        let first = || self.span().start..self.tree.text.ceil_char_boundary(self.span().start + 1);
        self.key_span().or_else(|| self.first_key_of_block()).unwrap_or_else(first)
    }

    /// From the start of the key, if there is one, to the end of the value.
    pub fn member_span(self) -> Span {
        let own = self.yaml().filter(|it| it.is_alias).map_or(self.span(), |it| it.outer.span());
        self.key_span().map_or(own.start, |key| key.start)..own.end
    }

    pub fn parent(self) -> Option<Self> {
        let index = self.node().parent;
        (index != NO_PARENT).then_some(Self { index, ..self })
    }

    /// This value, its parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |value| value.parent())
    }

    /// The elements of an array or the members of an object.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.tree.siblings(self.index + 1, self.node().after)
    }

    /// The element of an array that has just one.
    pub fn only_element(self) -> Option<Self> {
        let mut elements = self.children();
        elements.next().filter(|_| self.kind() == Some(Kind::Array) && elements.next().is_none())
    }

    /// The member called `key`. Of duplicates the last one counts, as in most JSON readers.
    pub fn get(self, key: &str) -> Option<Self> {
        let has_key = |child: &Self| match *child.node() {
            Node { has_plain_key: true, key_start, key_end, .. } => {
                let written =
                    &self.tree.text.as_bytes()[key_start as usize + 1..key_end as usize - 1];
                is_same_text(written, key.as_bytes())
            }
            _ => child.key().is_some_and(|name| name == key),
        };
        self.children().filter(has_key).last()
    }

    /// The RFC 6901 pointer to this value within its document or record.
    pub fn pointer(self) -> String {
        let segment = |value: Self| match value.key() {
            Some(key) => Some(pointer_segment(&key)),
            None => value.parent()?.children().position(|v| v == value).map(|n| n.to_string()),
        };
        let segments: Vec<String> = self.ancestors().map_while(segment).collect();
        segments.iter().rev().flat_map(|segment| ["/", segment]).collect()
    }

    /// The same as a JSONPath: `$.rings[0][17]`.
    pub fn json_path(self) -> String {
        let step = |value: Self| match value.key() {
            Some(key) => Some(json_path(&[Step::Key(&key)])[1..].to_owned()),
            None => value.parent()?.children().position(|v| v == value).map(|n| format!("[{n}]")),
        };
        let steps: Vec<String> = self.ancestors().map_while(step).collect();
        steps.iter().rev().fold("$".to_owned(), |path, step| path + step)
    }

    /// The value that `pointer` names below this one.
    pub fn at_pointer(self, pointer: &str) -> Option<Self> {
        pointer_segments(pointer).try_fold(self, |value, segment| match value.kind()? {
            Kind::Array => value.children().nth(segment.parse().ok()?),
            _ => value.get(&segment),
        })
    }

    /// A copy for libraries that need one. A number beyond `f64` becomes the largest one.
    pub fn to_json(self) -> serde_json::Value {
        let member = |child: Self| (child.key().unwrap_or_default().into_owned(), child.to_json());
        match self.kind() {
            None | Some(Kind::Null) => serde_json::Value::Null,
            Some(Kind::Boolean) => self.as_bool().into(),
            Some(Kind::Number) => {
                let number = self.as_number().and_then(|text| text.parse().ok());
                let largest = if self.text().starts_with('-') { f64::MIN } else { f64::MAX };
                number.map_or(largest.into(), serde_json::Value::Number)
            }
            Some(Kind::String) => unescape(self.text()).into(),
            Some(Kind::Array) => self.children().map(Self::to_json).collect(),
            Some(Kind::Object) => self.children().map(member).collect(),
        }
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}
