//! The library's events to a flat list of the nodes as they are written, with exact spans.

use std::borrow::Cow;

use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, ScanError, StructureStyle, Tag};

use super::{Content, Extent, Notation, line_at, scalars};
use crate::syntax::error::MAX_DEPTH;
use crate::syntax::{Problem, Scalar, Span, SyntaxError};

/// The tags of YAML itself. Any other is custom.
const STANDARD_TAGS: [&str; 13] = [
    "str",
    "int",
    "float",
    "bool",
    "null",
    "seq",
    "map",
    "set",
    "omap",
    "pairs",
    "binary",
    "timestamp",
    "merge",
];

/// A key or a value. A mapping's keys and values follow it by turns.
pub struct Item<'a> {
    pub content: Content,
    pub notation: Notation,
    /// A scalar's text, without its quotes and escapes.
    pub text: Cow<'a, str>,
    pub is_bare: bool,
    pub has_custom_tag: bool,
    /// The item that an alias stands for.
    pub target: Option<u32>,
    pub span: Extent,
    /// Where its anchor or tag starts, or else the item itself.
    pub outer_start: u32,
    pub depth: u32,
    /// The first item that is not inside this one; 0 while it is open.
    pub after: u32,
}

pub fn items(text: &str) -> Result<Vec<Item<'_>>, SyntaxError> {
    let options = granit_parser::options! {
        emit_comments: false,
        emit_anchor_events: true,
        flow_nesting_limit: MAX_DEPTH,
        block_nesting_limit: MAX_DEPTH,
    };
    let items = Vec::with_capacity(text.len().min(1 << 24) / 12);
    let mut list = List { text, items, open: Vec::new(), anchors: Vec::new(), end: 0 };
    for next in Parser::new_from_str_with_options(text, options) {
        let (event, span) = next.map_err(|error| syntax_error(text, &error))?;
        list.take(event, &span)?;
    }
    Ok(list.items)
}

struct List<'a> {
    text: &'a str,
    items: Vec<Item<'a>>,
    open: Vec<usize>,
    /// The item of each anchor, by its id.
    anchors: Vec<u32>,
    /// How far the text has been accounted for.
    end: usize,
}

impl<'a> List<'a> {
    fn take(&mut self, event: Event<'a>, marks: &granit_parser::Span) -> Result<(), SyntaxError> {
        let span = marks.byte_range().unwrap_or(self.end..self.end);
        let tag_span = marks.tag_span().and_then(|span| span.byte_range());
        if let Some(tag) = &tag_span {
            self.end = self.end.max(tag.end);
        }
        match event {
            Event::Scalar { value, style, tag, .. } => {
                self.scalar(value, style, tag.as_deref(), marks, span);
            }
            Event::SequenceStart { style, tag, .. } => {
                self.open(Content::Sequence, style, tag.as_deref(), span.start)?;
            }
            Event::MappingStart { style, tag, .. } => {
                self.open(Content::Mapping, style, tag.as_deref(), span.start)?;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(span.start),
            Event::Alias { anchor_id, .. } => {
                // An alias within its own anchor has no end, and so stands for anything.
                let is_closed = |&item: &u32| self.items[item as usize].after > 0;
                let target = self.anchors.get(anchor_id).copied().filter(is_closed);
                self.push(Content::Scalar(Scalar::Unknown), span, None).target = target;
            }
            Event::Anchor { anchor_id, .. } => self.anchor(anchor_id, span),
            Event::DocumentStart { explicit: true, .. } => self.end = span.end,
            _ => {}
        }
        if let Some((tag, item)) = tag_span.zip(self.items.last_mut()) {
            item.outer_start = item.outer_start.min(tag.start as u32);
        }
        Ok(())
    }

    fn push(&mut self, content: Content, span: Span, tag: Option<&Tag>) -> &mut Item<'a> {
        self.end = span.end;
        let is_custom = |tag: &Tag| {
            standard_name(tag).is_none() && tag.parts() != ("", "!") && tag.parts() != ("!", "")
        };
        let (depth, after) = (self.open.len() as u32, self.items.len() as u32 + 1);
        self.items.push_mut(Item {
            content,
            notation: Notation { has_tag: tag.is_some(), ..Notation::default() },
            text: Cow::Borrowed(""),
            is_bare: false,
            has_custom_tag: tag.is_some_and(is_custom),
            target: None,
            outer_start: span.start as u32,
            span: Extent::of(span),
            depth,
            after,
        })
    }

    fn scalar(
        &mut self,
        text: Cow<'a, str>,
        style: ScalarStyle,
        tag: Option<&Tag>,
        marks: &granit_parser::Span,
        span: Span,
    ) {
        let (text, span) = match style {
            ScalarStyle::Plain { implicit: true, .. } if tag.is_some() => {
                ("".into(), self.end..self.end)
            }
            ScalarStyle::Plain { implicit: true, .. } => ("".into(), self.omitted_value()),
            ScalarStyle::Literal { syntax, .. } | ScalarStyle::Folded { syntax, .. } => {
                let header = syntax.and_then(|it| it.header_byte_range(marks));
                (text, self.block_scalar(header.unwrap_or(span.start..span.start), span.end))
            }
            _ => (text, span),
        };
        let is_bare = match tag {
            Some(tag) => matches!(
                standard_name(tag).as_deref(),
                Some("int" | "float" | "bool" | "null" | "merge")
            ),
            None => matches!(style, ScalarStyle::Plain { .. }),
        };
        let item = self.push(Content::Scalar(Scalar::String), span, tag);
        item.notation.is_ambiguous = is_bare && scalars::is_ambiguous(&text);
        (item.text, item.is_bare) = (text, is_bare);
    }

    fn is_in_mapping(&self) -> bool {
        self.open.last().is_some_and(|&open| self.items[open].content == Content::Mapping)
    }

    /// The empty span just after the colon or the dash.
    fn omitted_value(&self) -> Span {
        let at = skip_blanks(self.text, self.end);
        let indicator = if self.is_in_mapping() { ':' } else { '-' };
        let end = if self.text[at..].starts_with(indicator) { at + 1 } else { self.end };
        end..end
    }

    /// From its header to the end of its last line that is not blank.
    fn block_scalar(&self, header: Span, end: usize) -> Span {
        let all = &self.text[header.start..end.max(header.end)];
        let last = header.start + all.trim_end_matches([' ', '\t', '\n', '\r']).len();
        header.start..line_at(self.text, last).end
    }

    fn open(
        &mut self,
        content: Content,
        style: StructureStyle,
        tag: Option<&Tag>,
        mut start: usize,
    ) -> Result<(), SyntaxError> {
        let (is_flow, rest) = (style == StructureStyle::Flow, &self.text[start..]);
        if is_flow && rest.starts_with("{{") && rest[..line_at(rest, 0).end].contains("}}") {
            return Err(SyntaxError { span: start..start + 2, problem: Problem::Template });
        } else if !is_flow && content == Content::Sequence && self.is_in_mapping() {
            start = first_dash(self.text, self.end).unwrap_or(start);
        }
        let item = self.push(content, start..start, tag);
        (item.notation.is_flow, item.after) = (is_flow, 0);
        self.end += usize::from(is_flow && rest.starts_with(['[', '{']));
        self.open.push(self.items.len() - 1);
        Ok(())
    }

    /// A block ends with its last child, and not after the comments that follow.
    fn close(&mut self, at: usize) {
        let Some(index) = self.open.pop() else { return };
        let (after, first) = (self.items.len() as u32, self.items.get(index + 1));
        let first_start = first.map_or(u32::MAX, |it| it.outer_start);
        let item = &mut self.items[index];
        item.span.start = item.span.start.min(first_start);
        item.outer_start = item.outer_start.min(first_start);
        if item.notation.is_flow && item.span.start < first_start {
            let brackets =
                (self.text.as_bytes()[item.span.start as usize], self.text.as_bytes().get(at));
            if matches!(brackets, (b'[', Some(b']')) | (b'{', Some(b'}'))) {
                self.end = at + 1;
            }
        }
        (item.span.end, item.after) = (item.span.start.max(self.end as u32), after);
    }

    /// It belongs to the latest item.
    fn anchor(&mut self, id: usize, span: Span) {
        let Some(index) = self.items.len().checked_sub(1) else { return };
        self.anchors.resize(self.anchors.len().max(id + 1), 0);
        self.anchors[id] = index as u32;
        let item = &mut self.items[index];
        item.notation.has_anchor = true;
        item.outer_start = item.outer_start.min(span.start as u32);
        if item.after > 0 && (item.span.end as usize) < span.end {
            (item.span, self.end) = (Extent::of(span.end..span.end), span.end);
        }
    }
}

fn standard_name(tag: &Tag) -> Option<Cow<'_, str>> {
    tag.suffix_in_namespace("tag:yaml.org,2002:").filter(|name| STANDARD_TAGS.contains(&&**name))
}

/// The offset of the next character that is neither white space nor in a comment.
fn skip_blanks(text: &str, mut at: usize) -> usize {
    loop {
        match text.as_bytes().get(at) {
            Some(b' ' | b'\t' | b'\n' | b'\r') => at += 1,
            Some(b'#') => at = line_at(text, at).end,
            _ => return at,
        }
    }
}

/// The dash that starts a block sequence, where the text before `at` is accounted for. The library
/// starts one that is not indented under its key after that dash.
fn first_dash(text: &str, at: usize) -> Option<usize> {
    let colon = skip_blanks(text, at);
    let mut at = skip_blanks(text, colon + usize::from(text[colon..].starts_with(':')));
    while text[at..].starts_with(['&', '!']) {
        at = skip_blanks(text, at + text[at..].find([' ', '\t', '\n', '\r'])?);
    }
    text[at..].starts_with('-').then_some(at)
}

fn syntax_error(text: &str, error: &ScanError) -> SyntaxError {
    let offset = error.marker().byte_offset().unwrap_or(text.len());
    let mut start = text.floor_char_boundary(offset.min(text.trim_end().len()));
    // The library blames the scalar before a line that is indented with a tab.
    if *error.kind() == ErrorKind::TabInPlainScalar {
        let is_indentation = |&at: &usize| text[line_at(text, at).start..at].trim().is_empty();
        start = text[start..]
            .match_indices('\t')
            .map(|(at, _)| start + at)
            .find(is_indentation)
            .unwrap_or(start);
    }
    let rest = &text[start..line_at(text, start).end];
    let is_marker = |line: &str| ["<<<<<<< ", ">>>>>>> "].iter().any(|it| line.starts_with(it));
    if let Some(line) = text.lines().find(|line| is_marker(line)) {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        return SyntaxError { span: start..start + 7, problem: Problem::ConflictMarker };
    }
    let cause = match error.kind() {
        ErrorKind::RecursionLimitExceeded => None,
        ErrorKind::ExpectedBlockMappingKey => {
            Some("expected a key that lines up with those above it".to_owned())
        }
        ErrorKind::ExpectedBlockSequenceEntry => {
            Some("expected a dash that lines up with those above it".to_owned())
        }
        ErrorKind::SimpleKeyExpected | ErrorKind::InvalidSimpleKey => {
            Some("expected ':' and a space after the key".to_owned())
        }
        ErrorKind::MappingValueNotAllowed | ErrorKind::InvalidColonPlacement => {
            Some("a key cannot start here; check the indentation, or quote the text".to_owned())
        }
        ErrorKind::UnknownAnchor => {
            Some("no anchor of this name comes before the alias".to_owned())
        }
        _ => Some(error.info()),
    };
    let span = start..start + rest.find(char::is_whitespace).unwrap_or(rest.len());
    SyntaxError { span, problem: cause.map_or(Problem::TooDeep, Problem::NotYaml) }
}
