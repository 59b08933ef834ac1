//! Reads the files of a project: into its workspace, or as one collection without keeping their
//! texts.

mod skipped;

pub use skipped::{EMPTY_INPUT, Skipped};

use std::collections::BTreeMap;
use std::fs::Metadata;
use std::io;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::Failure;
use super::progress::{Progress, Watched};
use super::project::{InputFile, Project};
use crate::discover::Settings;
use crate::files::{FilePath, Input, STDIN, Summarized, is_schema_file};
use crate::relation::{Detail, Summary, Tally};
use crate::syntax::Source;
use crate::workspace::{Job, Outcome, Workspace};

pub const NOTHING_AT_PATH: &str = "--at: the data has no value at this path";
/// How many files' summaries wait in memory to be added up.
const BATCH: usize = 1024;
/// With this many paths in all files, memory is worth the time that it takes to give some back.
const MANY_PATHS: usize = 1_500_000;

impl InputFile {
    /// Only a pipe that the user named is waited for.
    pub fn open(&self, progress: &Arc<Progress>) -> io::Result<Input> {
        if !self.is_named && !self.path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let input =
            Input::named(&self.path, |stream| Box::new(Watched(stream, Arc::clone(progress))));
        Ok(input?.or_yaml(self.may_be_yaml))
    }

    /// A schema is data only if the user named it.
    pub fn is_data(&self, summarized: &Summarized) -> bool {
        self.is_named || !is_schema_file(&self.path, summarized.schema.as_deref())
    }

    pub fn size(&self) -> Option<u64> {
        self.path.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len())
    }
}

impl Project {
    /// The settings of the collection that the first file belongs to.
    pub fn settings(&self) -> Settings {
        let workspace = &self.workspace;
        let first =
            self.files.first().and_then(|found| found.path.strip_prefix(workspace.root()).ok());
        workspace.settings_for(
            first
                .and_then(|path| workspace.config().collection_of(path))
                .map(|entry| entry.name.get_ref().as_str()),
        )
    }

    /// The summary of all files. What is skipped is said on standard error.
    pub fn summarize(&self, detail: Detail) -> Result<Summary, Failure> {
        self.summarize_with(detail, |_, found, progress| found.open(progress)?.summarize(detail))
    }

    /// As [`Project::summarize`], where `read` gives the summary of the file with each index.
    pub fn summarize_with(
        &self,
        detail: Detail,
        read: impl Fn(usize, &InputFile, &Arc<Progress>) -> io::Result<Summarized> + Sync,
    ) -> Result<Summary, Failure> {
        let progress = Arc::new(Progress::of_bytes(self.files.iter().map(InputFile::size).sum()));
        let mut tally = Tally::new(detail);
        let mut skipped = Skipped::default();
        for (batch, files) in self.files.chunks(BATCH).enumerate() {
            let read = |(index, found)| read(batch * BATCH + index, found, &progress);
            let summaries: Vec<_> = files.par_iter().enumerate().map(read).collect();
            for (found, summarized) in files.iter().zip(summaries) {
                skipped.note(found, summarized.as_ref());
                if let Some(data) = summarized.ok().filter(|it| found.is_data(it)) {
                    tally.add(&data.summary);
                }
            }
        }
        progress.finish();
        skipped.tell(self).map(|()| tally.summary())
    }

    /// As [`Project::load`], for a command whose findings show what cannot be read. Says what they
    /// leave out: all about the files that are only learned from, and the totals of the others.
    pub fn analyse(&mut self, next: fn(&mut Workspace) -> Option<Job>) -> Result<(), Failure> {
        let skipped = self.load(next);
        let only_teaches = |path: &FilePath| self.learned_from.contains(&*self.in_workspace(path));
        skipped.tell_totals(self, |path| !only_teaches(path));
        skipped.tell_of(self, only_teaches)
    }

    /// Reads the files into the workspace, and runs the jobs that `next` hands out.
    pub fn load(&mut self, next: fn(&mut Workspace) -> Option<Job>) -> Skipped {
        let (mut files, mut broken_pipes) = (HashMap::default(), BTreeMap::new());
        for file in &self.files {
            let path = self.in_workspace(&file.path);
            // A pipe can be read only once, so its text is kept.
            if file.is_named && (*file.path == *Path::new(STDIN) || !path.is_file()) {
                let text = Input::named(&file.path, |stream| stream)
                    .and_then(|input| input.or_yaml(file.may_be_yaml).into_text());
                let text = text.unwrap_or_else(|error| {
                    broken_pipes.insert(path.clone(), error);
                    Source::default()
                });
                self.workspace.set_buffer(path.clone(), text);
            } else {
                self.workspace.add(path.clone());
            }
            files.insert(path.as_os_str().to_owned(), file);
        }
        let (mut skipped, total) = (Skipped::default(), self.workspace.file_count());
        let mut paths = 0;
        // Each file is read, and then checked.
        let progress = Progress::of_files(2 * total);
        while let Some(job) = next(&mut self.workspace) {
            let mut outcome = job.run();
            if let Outcome::Loaded(loaded) = &mut outcome {
                for (path, _, loading) in loaded {
                    // The workspace is to treat it as any other file that cannot be read.
                    if let Some(error) = broken_pipes.remove(&*path) {
                        *loading = Err(error);
                    }
                    paths += loading.as_ref().map_or(0, |(it, _)| it.summary.edge_ids().len());
                    if let Some(file) = files.remove(path.as_os_str()) {
                        skipped.note(file, loading.as_ref().map(|(summarized, _)| summarized));
                    }
                }
            }
            let ends_stage =
                matches!(outcome, Outcome::Grouped(_) | Outcome::Learned(_) | Outcome::Tallied(_));
            if ends_stage && paths >= MANY_PATHS {
                // What one stage has freed would otherwise add to the peak of the next.
                mimalloc::collect(true);
            }
            self.workspace.apply(outcome);
            let (to_load, to_check) = self.workspace.backlog();
            progress.reach((2 * total).saturating_sub(2 * to_load + to_check));
        }
        progress.finish();
        self.tell_git_problems();
        skipped
    }

    /// The workspace knows standard input as a file in its root.
    fn in_workspace(&self, path: &FilePath) -> FilePath {
        if path.is_absolute() { path.clone() } else { self.workspace.root().join(path).into() }
    }
}
