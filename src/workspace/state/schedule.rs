//! Which job is next: read files, group them, learn, compile schemas, check.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;

use super::notes::notes;
use super::{Collection, Workspace};
use crate::files::{FilePath, relative};
use crate::syntax::printable;
use crate::workspace::jobs::{Check, Job, Learn, Load};

/// How many files one job reads or checks. Edits and progress reports come in between.
const BATCH: usize = 512;

impl Workspace {
    /// The next piece of work. Its outcome must be applied before another is asked for.
    pub fn next_job(&mut self) -> Option<Job> {
        let job =
            self.next_learning_job().or_else(|| self.compile_job()).or_else(|| self.check_job());
        if job.is_none() && std::mem::take(&mut self.backlog.needs_notes) {
            let notes = notes(self);
            let paths = notes.keys().chain(self.notes.keys());
            self.changed
                .extend(paths.filter(|path| notes.get(*path) != self.notes.get(*path)).cloned());
            self.notes = notes;
        }
        job
    }

    /// As [`Workspace::next_job`], for a caller that wants rules and no findings.
    pub fn next_learning_job(&mut self) -> Option<Job> {
        self.load_job().or_else(|| self.group_job()).or_else(|| self.learn_job())
    }

    /// How many files wait to be read, and to be checked.
    pub fn backlog(&self) -> (usize, usize) {
        (self.backlog.to_load.len(), self.backlog.to_check.len())
    }

    fn load_job(&mut self) -> Option<Job> {
        self.backlog.to_load.first()?;
        let detail = self.settings_for(None).detail();
        let paths = batch(&mut self.backlog.to_load);
        let load = |path: FilePath| Load {
            name: relative(&self.root, &path),
            revision: self.files[&path].revision,
            buffer: self.buffer(&path),
            path,
        };
        Some(Job::load(paths.into_iter().map(load).collect(), detail))
    }

    fn group_job(&mut self) -> Option<Job> {
        std::mem::take(&mut self.backlog.needs_grouping).then_some(())?;
        let files: Vec<_> = self
            .files
            .iter()
            .map(|(path, file)| (path.clone(), Arc::clone(&file.signature)))
            .collect();
        Some(Job::group(self.root.clone(), Arc::clone(&self.config), self.overrides.clone(), files))
    }

    fn learn_job(&mut self) -> Option<Job> {
        let stale = self.collections.values().filter(|collection| collection.is_stale);
        let mut parts: HashMap<Arc<str>, Vec<_>> =
            stale.map(|collection| (Arc::clone(&collection.name), Vec::new())).collect();
        if parts.is_empty() {
            return None;
        }
        // One pass over all files is much quicker than a look-up of each member's path.
        for file in self.files.values() {
            if let Some(parts) = file.collection.as_ref().and_then(|name| parts.get_mut(name)) {
                parts.push(Arc::clone(&file.summary));
            }
        }
        let mut orders = Vec::new();
        for (name, parts) in parts {
            let collection = self.collections.get_mut(&name)?;
            collection.is_stale = false;
            let settings = self.config.settings(Some(&name), &self.overrides);
            orders.push(Learn {
                name,
                learner: std::mem::take(&mut collection.learner),
                parts,
                settings,
            });
        }
        Some(Job::learn(orders))
    }

    fn compile_job(&mut self) -> Option<Job> {
        let mut linked =
            self.collections.values().filter_map(|collection| collection.schema.as_ref());
        let path = linked.find(|path| !self.schemas.contains_key(*path))?.clone();
        let name = relative(&self.root, &path);
        Some(Job::compile(path, name, self.sandbox(), self.revision))
    }

    fn check_job(&mut self) -> Option<Job> {
        self.backlog.to_check.first()?;
        let paths = batch(&mut self.backlog.to_check);
        let orders: Vec<_> = paths
            .iter()
            .filter_map(|path| Some((self.files.get(path)?.revision, self.check_of(path)?)))
            .collect();
        Some(Job::check(orders))
    }

    fn check_of(&self, path: &FilePath) -> Option<Check> {
        let file = self.files.get(path)?;
        let collection = file.collection.as_ref().and_then(|name| self.collections.get(name));
        let schema = collection
            .and_then(|collection| self.schemas.get_key_value(collection.schema.as_ref()?));
        let name_of = |path: &PathBuf| {
            printable(&path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
        };
        let failure = file.read_errors.iter().find(|error| error.place.is_none());
        Some(Check {
            path: path.clone(),
            name: relative(&self.root, path),
            buffer: self.buffer(path),
            failure: failure.map(|error| error.cause.clone()),
            is_half_typed: file.is_half_typed,
            rules: collection.map(|collection| Arc::clone(&collection.rules)),
            schema: schema.map(|(path, schema)| (name_of(path), Arc::clone(schema))),
            config: Arc::clone(&self.config),
        })
    }

    /// Checks an edited document without waiting for the rules to catch up, if it has any.
    pub(super) fn check_now(&mut self, path: &FilePath) {
        let is_ready = |collection: &Collection| {
            collection.is_learned
                && collection.schema.as_ref().is_none_or(|s| self.schemas.contains_key(s))
        };
        if self.collection_of(path).is_some_and(is_ready)
            && let Some(check) = self.check_of(path)
        {
            let file = &self.files[path];
            let is_half_typed = file.summary.documents() > 0;
            let report = Check { failure: None, is_half_typed, ..check }.run();
            self.store_report(path, file.revision, report);
        }
    }
}

fn batch(queue: &mut BTreeSet<FilePath>) -> Vec<FilePath> {
    std::iter::from_fn(|| queue.pop_first()).take(BATCH).collect()
}
