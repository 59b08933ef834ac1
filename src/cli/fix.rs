//! `tagwise check --fix`.

use std::collections::BTreeSet;

use super::Failure;
use super::output::{Tone, tell};
use super::project::Project;
use crate::check::clear_fixes;
use crate::files::{FilePath, rewrite};
use crate::syntax::{LineIndex, counted, edit};

/// One repair can uncover another, as a corrected tag does.
const MAX_ROUNDS: usize = 4;

/// Makes the clear fixes on disk, says what they were, and leaves the project checked again.
pub fn fix_slips(project: &mut Project) {
    let (mut slips, mut changed, mut refused) = (0, BTreeSet::new(), BTreeSet::new());
    for _ in 0..MAX_ROUNDS {
        let before = slips;
        let flagged = Vec::from_iter(project.workspace.flagged().into_iter().cloned());
        for path in flagged.into_iter().filter(|path| !project.learned_from.contains(path)) {
            match if refused.contains(&path) { Ok(0) } else { fix_file(project, &path) } {
                Ok(0) => {}
                Ok(count) => {
                    slips += count;
                    changed.insert(path.clone());
                    project.workspace.add(path);
                }
                Err(cause) => {
                    tell(Tone::Warning, &format!("not fixed: {cause}"));
                    refused.insert(path);
                }
            }
        }
        if slips == before {
            break;
        }
        while let Some(job) = project.workspace.next_job() {
            project.workspace.apply(job.run());
        }
    }
    tell(
        Tone::Note,
        &format!("fixed {} in {}", counted(slips, "slip"), counted(changed.len(), "file")),
    );
}

/// Returns how many findings it has fixed.
fn fix_file(project: &Project, path: &FilePath) -> Result<usize, Failure> {
    let Some(report) = project.workspace.reports(path).next() else { return Ok(0) };
    let (text, (fixed, edits)) = (&report.source.text, clear_fixes(&report.findings));
    if fixed.is_empty() {
        return Ok(0);
    }
    rewrite(path, text, &edit::apply(text, &edits))?;
    let lines = LineIndex::new(text);
    for finding in &fixed {
        let ((line, column), title) = (lines.place(finding.span.start), &finding.fixes[0].title);
        let was =
            text.get(finding.span.clone()).filter(|was| was.len() <= 60 && !was.contains('\n'));
        let was = was.map(|was| format!(" (was {was})")).unwrap_or_default();
        let action = title[..1].to_lowercase() + &title[1..];
        tell(Tone::Fixed, &format!("{}:{line}:{column}: {action}{was}", project.name(path)));
    }
    Ok(fixed.len())
}
