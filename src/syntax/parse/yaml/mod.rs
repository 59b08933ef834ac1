//! The YAML reader. A library parses the text (`events`), and `compose` expands its aliases and
//! writes each value as JSON. So the same data has the same text in either syntax.

mod compose;
mod events;
mod recovery;
mod replay;
pub mod scalars;
mod templates;

pub use recovery::{Recovered, read};

use std::borrow::Cow;

use super::{Scalar, unescape};
use crate::syntax::{Edit, Kind, Span, SyntaxError, edit};

pub const NO_NODE: u32 = u32::MAX;
const MODELINE: &str = "yaml-language-server:";

/// The values of a text in document order, with aliases and `<<` expanded.
#[derive(Default)]
pub struct Documents {
    pub nodes: Vec<Node>,
    pub json: String,
    pub has_anchors: bool,
}

/// A span in 32 bits, since larger texts are refused earlier.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    fn of(span: Span) -> Self {
        Self { start: span.start as u32, end: span.end as u32 }
    }

    pub fn span(self) -> Span {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// `Scalar::Unknown` under a custom tag.
    Scalar(Scalar),
    Sequence,
    Mapping,
}

impl Content {
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Scalar(scalar) => scalar.kind(),
            Self::Sequence => Some(Kind::Array),
            Self::Mapping => Some(Kind::Object),
        }
    }
}

/// How a value is written.
#[derive(Clone, Copy, Default)]
pub struct Notation {
    /// In brackets, or as a pair within brackets.
    pub is_flow: bool,
    pub has_anchor: bool,
    pub has_tag: bool,
    /// A bare string that is something else to a reader of YAML 1.1.
    pub is_ambiguous: bool,
}

/// Whether a value is written where it stands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Origin {
    Written,
    /// An alias has brought it to a depth at which its anchor has not been yet.
    Copied,
    /// The same, where the anchor has been.
    Repeated,
}

#[derive(Clone, Copy)]
pub struct Key {
    pub span: Extent,
    pub json: Extent,
    /// Whether its JSON has no escapes.
    pub is_plain: bool,
    /// Whether it is a scalar without an anchor or a tag.
    pub is_simple: bool,
    pub is_copy: bool,
}

impl Key {
    #[inline]
    pub fn text(self, json: &str) -> Cow<'_, str> {
        let literal = &json[self.json.span()];
        if self.is_plain { literal[1..literal.len() - 1].into() } else { unescape(literal) }
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub content: Content,
    pub notation: Notation,
    pub origin: Origin,
    /// For a copy, that of its original.
    pub span: Extent,
    /// With its anchor and tag. For an alias, the alias itself.
    pub outer: Extent,
    pub is_alias: bool,
    /// For an alias, the node of its anchor, if that has one.
    pub anchor: u32,
    pub key: Option<Key>,
    pub json: Extent,
    /// Whether it is a string whose JSON has no escapes.
    pub is_plain: bool,
    pub parent: u32,
    /// The first node that is not inside this one.
    pub after: u32,
}

impl Documents {
    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.json.capacity()
    }

    fn parse(text: &str) -> Result<Self, SyntaxError> {
        compose::compose(text, &events::items(text)?)
    }

    /// Parses `text` as if `patches` had been made. The spans are those of `text` itself.
    fn patched(text: &str, patches: &[Edit]) -> Result<Self, SyntaxError> {
        if patches.is_empty() {
            return Self::parse(text);
        }
        let back = |offset: usize| offset_before(patches, offset);
        let mut documents = Self::parse(&edit::apply(text, patches))
            .map_err(|it| SyntaxError { span: back(it.span.start)..back(it.span.end), ..it })?;
        for node in &mut documents.nodes {
            let key = node.key.as_mut().map(|key| &mut key.span);
            for extent in [&mut node.span, &mut node.outer].into_iter().chain(key) {
                *extent = Extent::of(back(extent.start as usize)..back(extent.end as usize));
            }
        }
        Ok(documents)
    }
}

/// Where an offset was before some edits.
fn offset_before(edits: &[Edit], offset: usize) -> usize {
    let (mut old, mut new) = (0, 0);
    for Edit { span, text } in edits {
        let start = new + span.start - old;
        if offset <= start {
            break;
        } else if offset < start + text.len() {
            return span.end;
        }
        (old, new) = (span.end, start + text.len());
    }
    old + offset - new
}

/// The comment that links a schema, without its line end.
pub fn modeline(link: &str) -> String {
    format!("# {MODELINE} $schema={link}")
}

/// The schema that such a comment names.
pub fn schema_link(text: &str) -> Option<&str> {
    let link = |at: usize| {
        let is_comment = text[line_at(text, at).start..at].trim() == "#";
        let rest = &text[at..line_at(text, at).end];
        rest.split_once("$schema=").filter(|_| is_comment)?.1.split_whitespace().next()
    };
    memchr::memmem::find_iter(text.as_bytes(), MODELINE).find_map(link).filter(|it| *it != "none")
}

/// The line that holds `offset`, without its line end.
pub fn line_at(text: &str, offset: usize) -> Span {
    let (before, after) = text.as_bytes().split_at(offset);
    let start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1);
    start..offset + memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len())
}

/// The length of the indentation and the dashes that a line starts with.
pub fn margin(line: &str) -> usize {
    let mut rest = line.trim_start_matches([' ', '\t']);
    while let Some(inner) = rest.strip_prefix("- ") {
        rest = inner.trim_start_matches(' ');
    }
    line.len() - rest.len()
}

/// The offset of the colon that ends the key which `text` starts with.
pub fn key_end(text: &str) -> Option<usize> {
    let from = match text.chars().next()? {
        quote @ ('"' | '\'') => text[1..].find(quote)? + 1,
        '[' | '{' | '#' => return None,
        _ => 0,
    };
    let ends_key = |&at: &usize| text[at + 1..].chars().next().is_none_or(char::is_whitespace);
    let colon = text[from..].match_indices(':').map(|(at, _)| from + at).find(ends_key)?;
    (!text[from..colon].contains(" #")).then_some(colon)
}
