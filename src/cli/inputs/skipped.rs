//! What could not be read, which every command says in the same words.

use std::collections::BTreeMap;
use std::io;

use crate::cli::Failure;
use crate::cli::output::{Tone, located, tell, tell_skipped};
use crate::cli::project::{InputFile, Project};
use crate::files::{FilePath, ReadError, Summarized};
use crate::syntax::counted;

pub const EMPTY_INPUT: &str = "the input is empty: it holds no document";

#[derive(Default)]
pub struct Skipped {
    files: BTreeMap<FilePath, Remarks>,
    /// How many documents were read, in all files.
    pub documents: u64,
}

struct Remarks {
    /// The first few, of `count` in all.
    errors: Vec<ReadError>,
    count: usize,
    non_finite: Option<ReadError>,
    /// Whether the user named the file, and it could not be read to its end.
    is_fatal: bool,
}

impl Skipped {
    pub fn note(&mut self, file: &InputFile, outcome: Result<&Summarized, &io::Error>) {
        let remarks = match outcome {
            Ok(summarized) if !file.is_data(summarized) => return,
            Ok(Summarized { summary, read_errors, skipped, non_finite, .. }) => {
                self.documents += summary.documents();
                let (errors, non_finite) = (read_errors.clone(), non_finite.clone());
                Remarks { errors, count: *skipped, non_finite, is_fatal: false }
            }
            Err(error) => Remarks {
                errors: vec![ReadError::whole(error)],
                count: 1,
                non_finite: None,
                is_fatal: file.is_named,
            },
        };
        if remarks.count > 0 || remarks.non_finite.is_some() {
            self.files.insert(file.path.clone(), remarks);
        }
    }

    /// Says all that was skipped. Fails if that is everything, or a whole file that was named.
    pub fn tell(&self, project: &Project) -> Result<(), Failure> {
        let first = self.files.iter().find_map(|(path, it)| Some((path, it.errors.first()?)));
        match first {
            Some((path, error)) if self.documents == 0 && !self.files[path].is_fatal => {
                Err(format!("nothing could be read: {}", located(&project.name(path), error)))
            }
            _ => self.tell_of(project, |_| true),
        }
    }

    /// Says what was skipped of some files. Fails if that is a whole file that was named.
    pub fn tell_of(
        &self,
        project: &Project,
        is_wanted: impl Fn(&FilePath) -> bool,
    ) -> Result<(), Failure> {
        let wanted = || self.files.iter().filter(|(path, _)| is_wanted(path));
        if let Some((path, remarks)) = wanted().find(|(_, remarks)| remarks.is_fatal) {
            return Err(format!(
                "cannot read {}",
                located(&project.name(path), &remarks.errors[0])
            ));
        }
        for (path, remarks) in wanted() {
            let name = project.name(path);
            remarks.errors.iter().for_each(|error| tell_skipped(&name, error));
            if remarks.count > remarks.errors.len() {
                let rest = counted(remarks.count - remarks.errors.len(), "more broken line");
                tell(Tone::Warning, &format!("{name}: skipped {rest}, {} in all", remarks.count));
            }
            if let Some(first) = &remarks.non_finite {
                tell(Tone::Warning, &format!("{}; they count as numbers", located(&name, first)));
            }
        }
        Ok(())
    }

    /// Gives only the totals, for those of some files that have many broken lines.
    pub fn tell_totals(&self, project: &Project, is_wanted: impl Fn(&FilePath) -> bool) {
        for (path, remarks) in &self.files {
            if remarks.count > remarks.errors.len() && is_wanted(path) {
                let lines = counted(remarks.count, "broken line");
                tell(Tone::Note, &format!("{}: skipped {lines} in all", project.name(path)));
            }
        }
    }
}
