//! Reads the files of a project as one collection, without keeping their texts.

use std::fs::Metadata;
use std::io;
use std::sync::Arc;

use rayon::prelude::*;

use super::output::{Tone, located, tell, tell_skipped};
use super::progress::{Progress, Watched};
use super::project::{InputFile, Project};
use super::{Failure, cannot_read};
use crate::discover::Settings;
use crate::files::{Input, ReadError, Summarized, is_schema_file};
use crate::relation::{Detail, Summary, Tally};
use crate::syntax::counted;

/// How many files' summaries wait in memory to be added up.
const BATCH: usize = 1024;

impl InputFile {
    /// Only a pipe that the user named is waited for.
    pub fn open(&self, progress: &Arc<Progress>) -> io::Result<Input> {
        if !self.is_named && !self.path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        Input::named(&self.path, |stream| Box::new(Watched(stream, Arc::clone(progress))))
    }

    /// A schema is data only if the user named it.
    pub fn is_data(&self, summarized: &Summarized) -> bool {
        self.is_named || !is_schema_file(&self.path, summarized.schema.as_deref())
    }

    fn size(&self) -> Option<u64> {
        self.path.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len())
    }
}

/// What was skipped of one file: the first few errors, of `count` in all.
struct Skipped {
    name: String,
    read_errors: Vec<ReadError>,
    count: usize,
}

impl Skipped {
    fn tell(&self) {
        self.read_errors.iter().for_each(|error| tell_skipped(&self.name, error));
        if self.count > self.read_errors.len() {
            let rest = counted(self.count - self.read_errors.len(), "more broken line");
            tell(Tone::Warning, &format!("{}: skipped {rest}", self.name));
        }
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
        let (mut skipped, mut non_finite) = (Vec::new(), Vec::new());
        for (batch, files) in self.files.chunks(BATCH).enumerate() {
            let read = |(index, found)| read(batch * BATCH + index, found, &progress);
            let summaries: Vec<_> = files.par_iter().enumerate().map(read).collect();
            for (found, summarized) in files.iter().zip(summaries) {
                let (read_errors, count) = match summarized {
                    Ok(summarized) if !found.is_data(&summarized) => continue,
                    Ok(summarized) => {
                        tally.add(&summarized.summary);
                        non_finite.extend(
                            summarized
                                .non_finite
                                .map(|first| located(&self.name(&found.path), &first)),
                        );
                        (summarized.read_errors, summarized.skipped)
                    }
                    Err(error) if found.is_named => {
                        progress.finish();
                        return Err(cannot_read(self.name(&found.path), &error));
                    }
                    Err(error) => (vec![ReadError::whole(&error)], 1),
                };
                if !read_errors.is_empty() {
                    skipped.push(Skipped { name: self.name(&found.path), read_errors, count });
                }
            }
        }
        progress.finish();
        let summary = tally.summary();
        if let Some(first) = skipped.first().filter(|_| summary.documents() == 0) {
            return Err(format!(
                "nothing could be read: {}",
                located(&first.name, &first.read_errors[0])
            ));
        }
        skipped.iter().for_each(Skipped::tell);
        for first in non_finite {
            tell(Tone::Warning, &format!("{first}; they count as numbers"));
        }
        Ok(summary)
    }
}
