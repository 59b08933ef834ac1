//! A flat span tree over a text, complete even when the text is broken.

use std::borrow::Cow;

use super::parse::{Laxity, Scalar, Sink, Token, integer, json5, unescape};
use super::{
    Kind, Problem, Source, Span, Step, Syntax, SyntaxError, is_same_text, json_path,
    pointer_segment, pointer_segments,
};

const NO_PARENT: u32 = u32::MAX;

/// The values of a text in document order. Offsets take 32 bits: larger files are refused earlier.
pub struct Tree<'a> {
    text: &'a str,
    nodes: Vec<Node>,
    /// The first error of the text, or of each broken line in JSON Lines. Later ones mostly echo
    /// it.
    pub errors: Vec<SyntaxError>,
    /// The nodes of each `NaN` and `Infinity` outside JSON5.
    non_finite: Vec<u32>,
    pub laxities: Vec<(Laxity, Span)>,
    pub syntax: Syntax,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Option<Kind>,
    broken: bool,
    /// Whether the key is the text between its quotes.
    has_plain_key: bool,
    /// The same for the value, if it is a string.
    is_plain: bool,
    start: u32,
    end: u32,
    key_start: u32,
    key_end: u32,
    parent: u32,
    /// The first node that is not inside this one.
    after: u32,
}

impl<'a> Tree<'a> {
    /// Bytes that did not decode count as errors.
    pub fn of(source: &'a Source) -> Self {
        Self::parse(&source.text, source.syntax(), &source.errors)
    }

    /// For a text that is no user's document, such as a schema or a message.
    pub fn of_json(text: &'a str) -> Self {
        Self::parse(text, Syntax::Json.confirmed_by(text), &[])
    }

    fn parse(text: &'a str, syntax: Syntax, undecoded: &[SyntaxError]) -> Self {
        let mut builder = Builder {
            nodes: Vec::with_capacity(text.len().min(1 << 24) / 24),
            current: NO_PARENT,
            key: Key::default(),
            error: None,
            non_finite: Vec::new(),
            laxities: Vec::new(),
        };
        let mut errors = Vec::new();
        let mut undecoded = undecoded.iter().peekable();
        for span in syntax.units(text) {
            let first = builder.nodes.len();
            let count = syntax.parse(text, span.clone(), &mut builder).unwrap_or_default();
            let empty = SyntaxError { span: 0..0, problem: Problem::Empty };
            let error = (undecoded.next_if(|error| error.span.start < span.end).cloned())
                .or(builder.error.take())
                .or((count == 0 && syntax != Syntax::JsonLines).then_some(empty));
            builder.error = None;
            if let Some(error) = error {
                errors.push(error);
                let roots = builder.nodes[first..].iter_mut().filter(|n| n.parent == NO_PARENT);
                roots.for_each(|root| root.broken = true);
            }
        }
        let Builder { nodes, non_finite, laxities, .. } = builder;
        Self { text, nodes, errors, non_finite, laxities, syntax }
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The top-level values: one for a plain document, one for each record otherwise.
    pub fn roots(&self) -> impl Iterator<Item = Value<'_>> {
        self.siblings(0, self.nodes.len() as u32)
    }

    /// The first top-level value.
    pub fn root(&self) -> Option<Value<'_>> {
        self.roots().next()
    }

    /// The top-level values that have no syntax error in them.
    pub fn sound_roots(&self) -> impl Iterator<Item = Value<'_>> {
        self.roots().filter(|root| !root.is_broken())
    }

    /// Every value, each before those inside it.
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        (0..self.nodes.len() as u32).map(|index| Value { tree: self, index })
    }

    /// The value at one of the [`Value::positions`].
    pub fn value(&self, position: u32) -> Value<'_> {
        Value { tree: self, index: position }
    }

    /// Each `NaN` and `Infinity` that the syntax does not allow. They are read as numbers.
    pub fn non_finite(&self) -> impl Iterator<Item = Value<'_>> {
        self.non_finite.iter().map(|&index| Value { tree: self, index })
    }

    /// The innermost value whose key or text touches `offset`.
    pub fn value_at(&self, offset: usize) -> Option<Value<'_>> {
        let touches =
            |value: &Value| (value.member_span().start..=value.span().end).contains(&offset);
        let root = self.roots().find(touches);
        std::iter::successors(root, |value| value.children().find(touches)).last()
    }

    /// The innermost array or object around `offset`.
    pub fn container_at(&self, offset: usize) -> Option<Value<'_>> {
        let is_around = |it: &Value| it.is_container() && it.span().contains(&offset);
        self.value_at(offset)?.ancestors().find(is_around)
    }

    fn siblings(&self, first: u32, after: u32) -> impl Iterator<Item = Value<'_>> {
        let within = move |index: u32| (index < after).then_some(Value { tree: self, index });
        std::iter::successors(within(first), move |value| within(value.node().after))
    }
}

/// One value in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Value<'a> {
    tree: &'a Tree<'a>,
    index: u32,
}

impl<'a> Value<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }

    /// `None` where broken text lacks a value.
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

    pub fn span(self) -> Span {
        self.node().start as usize..self.node().end as usize
    }

    /// The numbers, in document order, of this value and of those inside it.
    pub fn positions(self) -> std::ops::Range<u32> {
        self.index..self.node().after
    }

    pub fn text(self) -> &'a str {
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

    pub(super) fn syntax(self) -> Syntax {
        self.tree.syntax
    }

    /// The span of the key, if this value is a member of an object.
    pub fn key_span(self) -> Option<Span> {
        let node = self.node();
        (node.key_end > 0).then_some(node.key_start as usize..node.key_end as usize)
    }

    #[inline(always)]
    pub fn key(self) -> Option<Cow<'a, str>> {
        let (span, text) = (self.key_span()?, self.tree.text);
        Some(if self.node().has_plain_key {
            text[span.start + 1..span.end - 1].into()
        } else {
            unescape(&text[span])
        })
    }

    /// What stands for the whole value in a message: its key, or else its first character.
    pub fn head_span(self) -> Span {
        self.key_span().unwrap_or(self.span().start..self.span().start + 1)
    }

    /// From the start of the key, if there is one, to the end of the value.
    pub fn member_span(self) -> Span {
        self.key_span().unwrap_or(self.span()).start..self.span().end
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

/// The key of the value that comes next.
#[derive(Default)]
struct Key {
    start: usize,
    end: usize,
    plain: bool,
}

struct Builder {
    nodes: Vec<Node>,
    current: u32,
    key: Key,
    error: Option<SyntaxError>,
    non_finite: Vec<u32>,
    laxities: Vec<(Laxity, Span)>,
}

impl Builder {
    #[inline(always)]
    fn push(&mut self, kind: Option<Kind>, start: usize, end: usize, is_plain: bool) {
        let key = std::mem::take(&mut self.key);
        self.nodes.push(Node {
            kind,
            broken: false,
            has_plain_key: key.plain,
            is_plain,
            start: start as u32,
            end: end as u32,
            key_start: key.start as u32,
            key_end: key.end as u32,
            parent: self.current,
            after: self.nodes.len() as u32 + 1,
        });
    }
}

impl Sink for Builder {
    const RECOVERS: bool = true;

    fn open(&mut self, kind: Kind, at: usize) {
        self.push(Some(kind), at, at, false);
        self.current = self.nodes.len() as u32 - 1;
    }

    fn close(&mut self, _: Kind, end: usize) {
        let after = self.nodes.len() as u32;
        let node = &mut self.nodes[self.current as usize];
        (node.end, node.after) = (end as u32, after);
        self.current = node.parent;
    }

    fn key(&mut self, Token { start, end, plain, .. }: Token) {
        self.key = Key { start, end, plain };
    }

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar, token: Token) {
        let kind = match scalar {
            Scalar::Null => Some(Kind::Null),
            Scalar::Boolean => Some(Kind::Boolean),
            Scalar::Integer | Scalar::Float => Some(Kind::Number),
            Scalar::String => Some(Kind::String),
            Scalar::Missing => None,
        };
        self.push(kind, token.start, token.end, token.plain);
    }

    fn non_finite(&mut self, _: usize) {
        self.non_finite.push(self.nodes.len() as u32);
    }

    fn laxity(&mut self, laxity: Laxity, span: Span) {
        self.laxities.push((laxity, span));
    }

    fn error(&mut self, error: SyntaxError) {
        self.error.get_or_insert(error);
        let mut index = self.current;
        while let Some(node) = self.nodes.get_mut(index as usize).filter(|node| !node.broken) {
            node.broken = true;
            index = node.parent;
        }
    }
}
