//! Whether a text is read whole, line by line, or as JSON5.

use std::path::Path;

use super::parser::parse;
use super::{Sink, Span, SyntaxError, is_lfs_pointer, scan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// One value, or several in a row. An error costs the whole text.
    Whole,
    /// JSON Lines. An error costs its line.
    Lines,
    /// As `Whole`, in the syntax of JSON5.
    Json5,
}

impl Form {
    /// The form that a file name promises.
    pub fn named_by(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        if name.ends_with(".jsonl") || name.ends_with(".ndjson") {
            Self::Lines
        } else if name.ends_with(".json5") {
            Self::Json5
        } else {
            Self::Whole
        }
    }

    /// The form that `text` really has, when its name promises `self`.
    pub fn confirmed_by(self, text: &str) -> Self {
        let lines: Vec<Span> = record_lines(text).take(3).collect();
        let is_container = |line: &Span| text[line.start..].starts_with(['{', '[']);
        // Unindented, an element or a member's value can stand on a line of its own too.
        let may_be_scalar = |line: &Span| {
            !text[line.start..].starts_with([' ', '\t'])
                && !text[..line.start].trim_end().ends_with(['[', ':', ','])
        };
        let is_record = |line: &&Span| {
            (is_container(line) || may_be_scalar(line))
                && self.parse(text, (*line).clone(), &mut ()).is_ok_and(|count| count > 0)
        };
        let is_lines = match (self, &lines[..]) {
            (Self::Json5, _) => return self,
            _ if is_lfs_pointer(text.as_bytes()) => false,
            (_, [] | [_]) => self == Self::Lines,
            (Self::Whole, [first, second]) => {
                is_record(&first) && (is_container(first) || is_record(&second))
            }
            (Self::Whole, _) => lines.iter().filter(is_record).count() >= 2,
            // Only a pretty-printed value has a first line that ends in an open bracket.
            (Self::Lines, [first, second, ..]) => {
                !text[first.clone()].trim_end().ends_with(['{', '[']) || is_record(&second)
            }
        };
        if is_lines { Self::Lines } else { Self::Whole }
    }

    /// Parses the values in `text[span]` and returns how many there are.
    pub fn parse(self, text: &str, span: Span, sink: &mut impl Sink) -> Result<usize, SyntaxError> {
        match self {
            Self::Json5 => parse::<_, true>(text, span, sink),
            _ => parse::<_, false>(text, span, sink),
        }
    }

    /// The stretches of `text` that are parsed, and that fail, apart from one another.
    pub fn units(self, text: &str) -> impl Iterator<Item = Span> {
        let whole = (self != Self::Lines).then_some(0..text.len());
        let lines = (self == Self::Lines).then(|| record_lines(text));
        whole.into_iter().chain(lines.into_iter().flatten())
    }
}

/// The lines that are not blank, without their line ends.
fn record_lines(text: &str) -> impl Iterator<Item = Span> {
    let bytes = text.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < bytes.len() {
            // Concatenating files leaves their byte-order marks at the starts of lines.
            let start = at + if bytes[at..].starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
            let end = scan::line_end(bytes, start);
            at = end + 1;
            if !bytes[start..end].trim_ascii_start().is_empty() {
                return Some(start..end);
            }
        }
        None
    })
}
