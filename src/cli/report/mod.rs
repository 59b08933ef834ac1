//! Findings in each format of `tagwise check`.

mod explanation;
mod machine;
mod sarif;
mod text;

pub use machine::{github, json};
pub use sarif::sarif;
pub use text::text;

use std::sync::Arc;

use crate::check::Finding;
use crate::files::FilePath;
use crate::syntax::{LineIndex, Source, Span};

/// A finding with all that it takes to place it.
pub struct Entry<'a> {
    pub path: &'a FilePath,
    /// The path from the working directory, or for a code host from the repository's root.
    pub file: String,
    pub source: &'a Arc<Source>,
    pub lines: &'a LineIndex<'a>,
    pub finding: &'a Finding,
}

impl Entry<'_> {
    /// What the first fix does, in lower case.
    fn help(&self) -> Option<String> {
        self.finding.fixes.first().map(|fix| fix.title[..1].to_lowercase() + &fix.title[1..])
    }

    /// The line and the column at which a span starts, and those at which it ends.
    fn corners(&self, span: &Span) -> [usize; 4] {
        let [start, end] = [span.start, span.end].map(|at| self.lines.line_and_column(at));
        [start.0, start.1, end.0, end.1]
    }

    fn start(&self) -> (usize, usize) {
        self.lines.line_and_column(self.finding.span.start)
    }
}
