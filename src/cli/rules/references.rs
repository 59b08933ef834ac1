//! The references of a collection, as `rules` lists them.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::HashMap;

use crate::cli::args::RulesArgs;
use crate::cli::output::{BOLD, DIM, Tone, tell};
use crate::cli::project::Project;
use crate::ids::{Column, Ids, Reference, Refusal, Way};
use crate::syntax::markdown::{code, escaped};
use crate::syntax::{listing, printable};

/// Learning streams a file, and checking holds it in memory, which `rules` does only up to this size.
const MAX_BYTES: u64 = 64 << 20;

/// Each in the order of their paths.
#[derive(Default)]
pub struct References<'a> {
    pub taken: Vec<&'a Reference>,
    pub refused: Vec<Refusal>,
}

/// Checking the files is what finds the references, the conventions and the examples.
pub fn check_files(project: &mut Project) {
    let large = Vec::from_iter(project.files.iter().filter(|file| file.size() > Some(MAX_BYTES)));
    if !large.is_empty() {
        let (names, limit) =
            (listing(large.iter().map(|it| project.name(&it.path))), MAX_BYTES >> 20);
        tell(
            Tone::Note,
            &format!("references and conventions leave out {names}: the limit is {limit} MiB"),
        );
    }
    loop {
        large.iter().for_each(|file| project.workspace.skip_check(&file.path));
        let Some(job) = project.workspace.next_job() else { break };
        project.workspace.apply(job.run());
    }
}

impl<'a> References<'a> {
    /// All of them, or those of the values at one path and of their elements and keys.
    pub fn by_collection(ids: &'a Ids, args: &RulesArgs) -> HashMap<Arc<str>, Self> {
        let is_wanted = |column: &Column| {
            args.at.as_ref().is_none_or(|pattern| {
                let steps = column.place.steps();
                let is_inner = matches!(column.place.way, Way::Elements | Way::MapKeys);
                pattern.matches(&steps) || (is_inner && pattern.matches(&steps[..steps.len() - 1]))
            })
        };
        let mut all: HashMap<Arc<str>, Self> = HashMap::default();
        for reference in ids.sorted_references().into_iter().filter(|it| is_wanted(&it.from)) {
            all.entry(Arc::clone(&reference.from.collection)).or_default().taken.push(reference);
        }
        let mut refused = Vec::from_iter(
            ids.refusals().take_while(|_| args.explain).filter(|it| is_wanted(&it.from)),
        );
        refused.sort_by_cached_key(|it| it.from.place.path());
        for refusal in refused {
            all.entry(Arc::clone(&refusal.from.collection)).or_default().refused.push(refusal);
        }
        all
    }

    pub fn write_text(&self, text: &mut String) {
        if self.taken.is_empty() {
            return;
        }
        let _ = writeln!(text, "  {BOLD}References{BOLD:#}");
        for reference in &self.taken {
            let (rule, share, path) =
                (reference.in_words(), reference.share, reference.from.place.path());
            let (resolved, all) = (share.resolved_uses, share.uses);
            let _ = writeln!(
                text,
                "    {rule}: {resolved} of {all} {DIM}at {}{DIM:#}",
                printable(&path)
            );
        }
        text.push('\n');
    }

    pub fn write_refusals(&self, text: &mut String) {
        for refusals in self.refused.chunk_by(|a, b| a.from.key == b.from.key) {
            let _ =
                writeln!(text, "  references from {}", printable(&refusals[0].from.place.path()));
            for refusal in refusals {
                let (target, reason) = (refusal.target.in_words(), refusal.reason_in_words());
                let (resolved, all) = (refusal.resolved, refusal.uses);
                let _ = writeln!(
                    text,
                    "    {DIM}refused{DIM:#}  {target}, in {resolved} of {all}: {reason}"
                );
            }
            text.push('\n');
        }
    }

    /// It has no counts, as the rest of the page has none.
    pub fn markdown(&self) -> Option<String> {
        let line = |it: &&Reference| {
            format!("\n- {}: {}", code(&it.from.place.path()), escaped(&it.in_words()))
        };
        let lines = String::from_iter(self.taken.iter().map(line));
        (!lines.is_empty()).then(|| format!("## References\n{lines}"))
    }
}
