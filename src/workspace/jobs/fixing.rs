//! Makes the clear fixes of one file, round after round. `--fix` and "fix all" both come here.

use std::sync::Arc;

use super::report::Check;
use crate::check::{Finding, Safety, clear_fixes};
use crate::syntax::{LineIndex, Source, edit};

/// One repair can uncover another, as a corrected tag does. Few files need more than three rounds.
pub const MAX_FIX_ROUNDS: usize = 32;

pub struct Fixed {
    pub before: Arc<Source>,
    pub after: String,
    pub repairs: Vec<Repair>,
}

/// A fix that was made, for telling the user.
pub struct Repair {
    pub line: usize,
    pub column: usize,
    /// Such as `rename to "locked" (was "lokced")`.
    pub description: String,
}

impl Check {
    /// `None` if there is nothing to fix.
    pub(in crate::workspace) fn fix(&self, before: Arc<Source>, safety: Safety) -> Option<Fixed> {
        let (mut source, mut repairs) = (Arc::clone(&before), Vec::new());
        for _ in 0..MAX_FIX_ROUNDS {
            let findings = self.all_findings(&source);
            let (fixed, edits) = clear_fixes(&findings, safety);
            if fixed.is_empty() {
                break;
            }
            let lines = LineIndex::new(&source.text);
            repairs.extend(fixed.iter().map(|finding| Repair::of(finding, &source.text, &lines)));
            let text = edit::apply(&source.text, &edits);
            source = Arc::new(source.with_text(text));
        }
        (!repairs.is_empty()).then(|| Fixed { before, after: source.text.clone(), repairs })
    }
}

impl Repair {
    fn of(finding: &Finding, text: &str, lines: &LineIndex) -> Self {
        const MAX_QUOTED: usize = 60;
        let ((line, column), title) =
            (lines.line_and_column(finding.span.start), &finding.fixes[0].title);
        let was = text.get(finding.span.clone());
        let was = was.filter(|was| was.len() <= MAX_QUOTED && !was.contains(['\n', '\r']));
        let was = was.map(|was| format!(" (was {was})")).unwrap_or_default();
        Self { line, column, description: title[..1].to_lowercase() + &title[1..] + &was }
    }
}
