//! Reads files as one collection, and says so where `check` would keep them in several.

use std::cmp::Reverse;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::Failure;
use super::output::{Tone, tell};
use super::progress::Progress;
use super::project::{InputFile, Project};
use crate::files::Summarized;
use crate::relation::{Detail, Summary};
use crate::syntax::{counted, listing, printable};
use crate::workspace::Signature;

/// The summary of all files, each of which `read` reads.
pub fn blended(
    project: &Project,
    detail: Detail,
    read: impl Fn(usize, &InputFile, &Arc<Progress>) -> io::Result<Summarized> + Sync,
) -> Result<Summary, Failure> {
    let signatures = Mutex::new(Vec::new());
    let summary = project.summarize_with(detail, |index, file, progress| {
        let summarized = read(index, file, progress)?;
        if project.files.len() > 1 && summarized.summary.documents() > 0 {
            let signature =
                Signature::of(&file.path, &summarized.summary, summarized.schema.clone());
            let mut all = signatures.lock().unwrap_or_else(PoisonError::into_inner);
            all.push((file.path.clone(), Arc::new(signature)));
        }
        Ok(summarized)
    })?;
    let mut signatures = signatures.into_inner().unwrap_or_default();
    signatures.sort_by(|a, b| a.0.cmp(&b.0));
    let mut groups = project.workspace.groups_of(&signatures);
    groups.sort_by_key(|group| Reverse(group.members.len()));
    if groups.len() > 1 {
        let names = groups.iter().map(|group| {
            format!("{} ({})", printable(&group.name), counted(group.members.len(), "file"))
        });
        let blend = format!(
            "{} that `check` keeps apart: {}",
            counted(groups.len(), "collection"),
            listing(names)
        );
        tell(
            Tone::Note,
            &format!("the schema blends {blend}; name the files of one for a closer fit"),
        );
    }
    Ok(summary)
}
