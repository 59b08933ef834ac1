//! A flat span tree over a text, complete even when the text is broken.

mod json;
mod value;
mod yaml;

pub use value::Value;

use std::sync::{Arc, OnceLock};

use super::parse::Laxity;
use super::parse::yaml::Documents;
use super::{Edit, Kind, Source, Span, Syntax, SyntaxError};

const NO_PARENT: u32 = u32::MAX;

/// The values of a text in document order. Offsets take 32 bits: larger files are refused earlier.
pub struct Tree<'a> {
    text: &'a str,
    nodes: Vec<Node>,
    /// For YAML, the rest of what is known of each node.
    yaml: Option<Arc<Documents>>,
    /// Worked out at the first edit that needs it.
    pub(super) has_rare_layout: OnceLock<bool>,
    /// The first error of the text, or of each broken line in JSON Lines. Later ones mostly echo
    /// it.
    pub errors: Vec<SyntaxError>,
    /// The titles and edits of the repairs that would each leave no error.
    pub repairs: Vec<(&'static str, Edit)>,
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
        match source.syntax() {
            Syntax::Yaml => Self::of_yaml(&source.text, source.yaml().clone(), &source.errors),
            syntax => Self::parse_json(&source.text, syntax, &source.errors),
        }
    }

    /// For a text that is no user's document, such as a schema or a message.
    pub fn of_json(text: &'a str) -> Self {
        Self::parse_json(text, Syntax::Json.confirmed_by(text), &[])
    }

    fn empty(text: &'a str, syntax: Syntax) -> Self {
        let (nodes, has_rare_layout, errors, repairs, non_finite, laxities) = Default::default();
        Self {
            text,
            nodes,
            yaml: None,
            has_rare_layout,
            errors,
            repairs,
            non_finite,
            laxities,
            syntax,
        }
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

    /// The innermost value whose key or text touches `offset`. No alias is followed.
    pub fn value_at(&self, offset: usize) -> Option<Value<'_>> {
        let touches = |value: &Value| {
            let span = value.member_span();
            (span.start..=span.end).contains(&offset) && value.is_written_here()
        };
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
