//! Byte offsets to lines and columns. LF, CRLF and CR each end a line.

use std::fmt::Display;

use super::Span;

pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| !bytes[at..].starts_with(b"\r\n"))
            .map(|at| at + 1);
        Self { text, starts: std::iter::once(0).chain(ends).collect() }
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The span of a line, without its line end.
    pub fn line_span(&self, line: usize) -> Span {
        let [start, next] =
            [line, line + 1].map(|line| self.starts.get(line).copied().unwrap_or(self.text.len()));
        start..start + self.text[start..next].trim_end_matches(['\n', '\r']).len()
    }

    /// The text of its line that comes before `offset`.
    pub fn prefix(&self, offset: usize) -> &'a str {
        let offset = self.text.floor_char_boundary(offset);
        &self.text[self.starts[self.line(offset)]..offset]
    }

    /// The line and the column in characters, both counted from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        (self.line(offset) + 1, self.prefix(offset).chars().count() + 1)
    }
}

/// A message after its position: `file:line:column: message`.
pub fn with_position(
    file: impl Display,
    text: &str,
    offset: usize,
    message: impl Display,
) -> String {
    let (line, column) = LineIndex::new(text).line_and_column(offset);
    format!("{file}:{line}:{column}: {message}")
}
