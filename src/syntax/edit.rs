//! Replacements in a text, whatever its syntax.

use std::fmt;

use super::Span;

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
