//! Builds a tree from YAML, and answers what only YAML gives reason to ask.

use super::{Node, Tree, Value};
use crate::syntax::parse::yaml::{self, Content, NO_NODE, Origin, Recovered, scalars};
use crate::syntax::{Edit, Kind, Span, Syntax, SyntaxError};

impl<'a> Tree<'a> {
    /// The same text, read as if `patches` had been made.
    pub(in crate::syntax) fn patched(&self, patches: &[Edit]) -> Self {
        Self::of_yaml(self.text, yaml::read(self.text, patches), &[])
    }

    pub(super) fn of_yaml(text: &'a str, read: Recovered, undecoded: &[SyntaxError]) -> Self {
        let Recovered { documents, error, repairs, lines } = read;
        let errors = Vec::from_iter(undecoded.first().cloned().or(error));
        // What a broken line adjoins may lack a part.
        let reaches = Vec::from_iter(lines.iter().map(|line| {
            text[..line.start].trim_end().len()
                ..=text.len() - text[line.end..].trim_start_matches([' ', '\n', '\r', '-']).len()
        }));
        let node = |it: &yaml::Node| Node {
            kind: it.content.kind(),
            broken: !errors.is_empty()
                && (it.parent == NO_NODE
                    || reaches.iter().any(|reach| {
                        *reach.start() <= it.span.end as usize
                            && it.span.start as usize <= *reach.end()
                    })),
            has_plain_key: false,
            is_plain: false,
            start: it.span.start,
            end: it.span.end,
            key_start: it.key.map_or(0, |key| key.span.start),
            key_end: it.key.map_or(0, |key| key.span.end),
            parent: it.parent,
            after: it.after,
        };
        let nodes = documents.nodes.iter().map(node).collect();
        Self { nodes, yaml: Some(documents), errors, repairs, ..Self::empty(text, Syntax::Yaml) }
    }

    /// Whether a comment links the document at `offset` to a schema. For other tools, one holds only
    /// in its own document.
    pub fn has_link_comment_at(&self, offset: usize) -> bool {
        let ends = Vec::from_iter(self.roots().map(|root| root.span().end));
        let index = ends.partition_point(|&end| end < offset).min(ends.len().saturating_sub(1));
        let start = index.checked_sub(1).map_or(0, |before| ends[before]);
        self.syntax
            .link_in_comment(&self.text[start..ends.get(index).copied().unwrap_or(self.text.len())])
            .is_some()
    }

    /// Whether some text may stand for several values.
    pub fn has_copies(&self) -> bool {
        self.yaml.as_ref().is_some_and(|yaml| yaml.has_anchors)
    }
}

impl<'a> Value<'a> {
    #[inline]
    pub(in crate::syntax) fn yaml(self) -> Option<&'a yaml::Node> {
        Some(&self.tree.yaml.as_ref()?.nodes[self.index as usize])
    }

    pub(in crate::syntax) fn tree(self) -> &'a Tree<'a> {
        self.tree
    }

    /// Whether an alias or `<<` has brought it here. It cannot be edited.
    pub fn is_copy(self) -> bool {
        self.yaml().is_some_and(|it| it.origin != Origin::Written)
    }

    /// Whether it is a copy that has been met at this depth before, and so is not counted or judged.
    #[inline]
    pub fn is_repeat(self) -> bool {
        self.yaml().is_some_and(|it| it.origin == Origin::Repeated)
    }

    /// Whether its container's text has it, if only as an alias.
    pub(in crate::syntax) fn is_written_here(self) -> bool {
        self.yaml().is_none_or(|it| match it.key {
            Some(key) => !key.is_copy,
            None => !self.parent().is_some_and(Self::is_copy),
        })
    }

    /// For an alias, the value that has its anchor.
    pub fn original(self) -> Self {
        let anchor = self.yaml().map(|it| it.anchor).filter(|&it| it != NO_NODE);
        anchor.map_or(self, |index| Self { index, ..self })
    }

    /// Whether it is or holds a value of no known shape.
    pub fn has_unknown(self) -> bool {
        self.positions().any(|position| self.tree.value(position).kind().is_none())
    }

    /// Whether it is a string that some readers take for a boolean or a number, as they do a bare
    /// `no`. `None` in a syntax that has no such strings.
    #[inline]
    pub fn is_ambiguous(self) -> Option<bool> {
        self.yaml().filter(|_| self.kind() == Some(Kind::String)).map(|it| it.notation.is_ambiguous)
    }

    /// The boolean that some readers take a string for.
    pub fn as_ambiguous_bool(self) -> Option<bool> {
        self.is_ambiguous()?.then(|| scalars::old_boolean(self.written()))?
    }

    /// The string that it would be in quotes: a number or a boolean as it is spelt, or a line that
    /// a colon has made an object of.
    pub fn as_quoted(self) -> Option<&'a str> {
        let is_line = || {
            self.first_key_of_block().is_some()
                && self.children().count() == 1
                && !self.written().contains(['\n', '\r'])
                && self.children().all(|it| !it.is_copy() && it.kind().is_some())
                && self.key().is_none()
        };
        (matches!(self.kind()?, Kind::Number | Kind::Boolean) || is_line()).then(|| self.written())
    }

    pub(super) fn first_key_of_block(self) -> Option<Span> {
        self.yaml().filter(|it| it.content == Content::Mapping && !it.notation.is_flow)?;
        self.children().next()?.key_span().filter(|key| self.span().contains(&key.start))
    }

    /// Where the document has the part of [`Value::text`] that starts at an offset, if it has that
    /// part without escapes.
    pub fn locate(self, offset: usize, part: &str) -> Option<usize> {
        if self.yaml().is_none() {
            return Some(self.span().start + offset);
        }
        let earlier = self.text()[..offset].matches(part).count();
        Some(self.span().start + self.written().match_indices(part).nth(earlier)?.0)
    }
}
