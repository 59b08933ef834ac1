//! Reads the files of a project as one collection, without keeping their texts.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::Failure;
use super::output::{Tone, located, tell, tell_skipped};
use super::progress::{Progress, Watched};
use super::project::{Found, Project, STDIN};
use crate::discover::Settings;
use crate::relation::{Detail, Summary, Tally};
use crate::syntax::counted;
use crate::workspace::{Input, Intake, Notice, is_schema_file};

/// How many files' summaries wait in memory to be added up.
const BATCH: usize = 1024;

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

    /// Opens one of the files. Only a pipe that the user named is waited for.
    pub fn open_input(found: &Found, progress: &Arc<Progress>) -> io::Result<Input> {
        if !found.is_named && !found.path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        Input::named(&found.path, |stream| Box::new(Watched(stream, Arc::clone(progress))))
    }

    /// The summary of all files. What is skipped is said on standard error.
    pub fn summarize(&self, detail: Detail) -> Result<Summary, Failure> {
        self.summarize_with(detail, |_, found, progress| {
            Self::open_input(found, progress)?.summarize(detail)
        })
    }

    /// As [`Project::summarize`], where `read` gives the intake of the file with each index.
    pub fn summarize_with(
        &self,
        detail: Detail,
        read: impl Fn(usize, &Found, &Arc<Progress>) -> io::Result<Intake> + Sync,
    ) -> Result<Summary, Failure> {
        let size = |found: &Found| {
            found
                .path
                .metadata()
                .ok()
                .filter(|metadata| metadata.is_file())
                .map(|metadata| metadata.len())
        };
        let progress = Arc::new(Progress::of_bytes(self.files.iter().map(size).sum()));
        let mut tally = Tally::new(detail);
        let mut skipped = Vec::new();
        for (batch, files) in self.files.chunks(BATCH).enumerate() {
            let intakes: Vec<_> = files
                .par_iter()
                .enumerate()
                .map(|(n, found)| read(batch * BATCH + n, found, &progress))
                .collect();
            for (found, intake) in files.iter().zip(intakes) {
                match intake {
                    Ok(intake)
                        if !found.is_named
                            && is_schema_file(&found.path, intake.schema.as_deref()) => {}
                    Ok(intake) => {
                        tally.add(&intake.summary);
                        skipped.push((found, intake.notices, intake.skipped));
                    }
                    Err(error) if found.is_named => {
                        progress.finish();
                        return Err(format!("cannot read {}: {error}", self.name(&found.path)));
                    }
                    Err(error) => skipped.push((
                        found,
                        vec![Notice { place: None, cause: error.to_string() }],
                        1,
                    )),
                }
            }
            skipped.retain(|(_, notices, _)| !notices.is_empty());
        }
        progress.finish();
        let summary = tally.summary();
        if let Some((found, notices, _)) = skipped.first().filter(|_| summary.documents() == 0) {
            return Err(format!(
                "nothing could be read: {}",
                located(&self.name(&found.path), &notices[0])
            ));
        }
        for (found, notices, count) in skipped {
            let name = self.name(&found.path);
            notices.iter().for_each(|notice| tell_skipped(&name, notice));
            if count > notices.len() {
                tell(
                    Tone::Warning,
                    &format!(
                        "{name}: skipped {}",
                        counted(count - notices.len(), "more broken line")
                    ),
                );
            }
        }
        Ok(summary)
    }
}

pub fn read_summary(path: &Path) -> Result<Summary, Failure> {
    let mut bytes = Vec::new();
    let read = match path == Path::new(STDIN) {
        true => io::stdin().read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Summary::from_bytes(&bytes).map_err(|cause| format!("{}: {cause}", path.display()))
}
