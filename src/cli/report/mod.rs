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
use crate::syntax::{LineIndex, Source};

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
    fn start(&self) -> (usize, usize) {
        self.lines.line_and_column(self.finding.span.start)
    }

    fn end(&self) -> (usize, usize) {
        self.lines.line_and_column(self.finding.span.end)
    }
}
