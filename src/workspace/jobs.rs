//! The slow work of a workspace, in order: read files, group them, learn, compile schemas, check.

use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::grouping::{Group, group};
use super::report::Check;
use super::schema_file::{SchemaFile, State};
use super::signature::Signature;
use super::sum::Sum;
use super::{Collection, FilePath, Input, Intake, Report, Workspace, relative};
use crate::check::Rules;
use crate::discover::learn;
use crate::syntax::Form;

/// How many files one job reads or checks. Edits and progress reports come in between.
const BATCH: usize = 512;
const INTERNAL_ERROR: &str = "tagwise met an internal error; its log has the details";

pub struct Job(Box<dyn FnOnce() -> Results + Send>, u64);

pub struct Outcome(pub(super) Results, pub(super) u64);

pub(super) type Loading = io::Result<(Intake, Signature)>;

pub(super) enum Results {
    Loaded(Vec<(FilePath, u64, Loading)>),
    Grouped(Vec<Group>),
    Learned(HashMap<Arc<str>, (Sum, Rules)>),
    Compiled(PathBuf, SchemaFile),
    Checked(Vec<(FilePath, u64, Report)>),
}

impl Job {
    pub fn run(self) -> Outcome {
        Outcome(self.0(), self.1)
    }
}

/// A panic costs one file or one collection. The panic hook has logged it.
fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn batch(queue: &mut BTreeSet<FilePath>) -> Vec<FilePath> {
    std::iter::from_fn(|| queue.pop_first()).take(BATCH).collect()
}

impl Workspace {
    /// The next piece of work. Its outcome must be applied before another is asked for.
    pub fn next_job(&mut self) -> Option<Job> {
        let job =
            self.next_learning_job().or_else(|| self.compile_job()).or_else(|| self.check_job());
        if job.is_none() && std::mem::take(&mut self.backlog.needs_notes) {
            self.write_notes();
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

    fn job(&self, work: impl FnOnce() -> Results + Send + 'static) -> Option<Job> {
        Some(Job(Box::new(work), self.revision))
    }

    fn load_job(&mut self) -> Option<Job> {
        self.backlog.to_load.first()?;
        let detail = self.settings_for(None).detail();
        let order =
            |path: FilePath| (self.files[&path].revision, self.buffers.get(&path).cloned(), path);
        let orders: Vec<_> = batch(&mut self.backlog.to_load).into_iter().map(order).collect();
        self.job(move || {
            let load = |(revision, buffer, path): (u64, Option<Arc<_>>, FilePath)| {
                let read = || {
                    let intake = match buffer {
                        Some(buffer) => Intake::of(&buffer, Form::named_by(&path), &[], detail)?,
                        None => Input::regular(&path)?.summarize(detail)?,
                    };
                    let signature = Signature::of(&path, &intake.summary, intake.schema.clone());
                    Ok((intake, signature))
                };
                let result =
                    contained(read).unwrap_or_else(|| Err(io::Error::other(INTERNAL_ERROR)));
                (path, revision, result)
            };
            Results::Loaded(orders.into_par_iter().map(load).collect())
        })
    }

    fn group_job(&mut self) -> Option<Job> {
        std::mem::take(&mut self.backlog.needs_grouping).then_some(())?;
        let files: Vec<_> = self
            .files
            .iter()
            .map(|(path, file)| (Arc::clone(path), Arc::clone(&file.signature)))
            .collect();
        let (root, config, overrides) =
            (self.root.clone(), Arc::clone(&self.config), self.overrides.clone());
        self.job(move || {
            Results::Grouped(
                contained(|| group(&root, &config, &overrides, &files)).unwrap_or_default(),
            )
        })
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
            orders.push((name, std::mem::take(&mut collection.sum), parts, settings));
        }
        self.job(move || {
            let lessons = orders.into_par_iter().map(|(name, mut sum, parts, settings)| {
                let rules =
                    contained(|| Rules::new(learn(&sum.of(parts, settings.detail()), &settings)));
                (name, (sum, rules.unwrap_or_default()))
            });
            Results::Learned(lessons.collect())
        })
    }

    fn compile_job(&mut self) -> Option<Job> {
        let mut linked =
            self.collections.values().filter_map(|collection| collection.schema.as_ref());
        let (path, reach) =
            (linked.find(|path| !self.schemas.contains_key(*path))?.clone(), self.reach());
        self.job(move || {
            let failed = || SchemaFile {
                state: State::Unreadable(INTERNAL_ERROR.to_owned()),
                sources: vec![path.clone()],
            };
            let schema = contained(|| SchemaFile::load(&path, reach)).unwrap_or_else(failed);
            Results::Compiled(path, schema)
        })
    }

    fn check_job(&mut self) -> Option<Job> {
        self.backlog.to_check.first()?;
        let paths = batch(&mut self.backlog.to_check);
        let orders: Vec<_> = paths
            .iter()
            .filter_map(|path| Some((self.files.get(path)?.revision, self.check_of(path)?)))
            .collect();
        self.job(move || {
            Results::Checked(
                orders
                    .into_par_iter()
                    .map(|(revision, check)| (Arc::clone(&check.path), revision, run(&check)))
                    .collect(),
            )
        })
    }

    fn check_of(&self, path: &FilePath) -> Option<Check> {
        let (file, collection) = (self.files.get(path)?, self.collection_of(path));
        let schema = collection
            .and_then(|collection| self.schemas.get_key_value(collection.schema.as_ref()?));
        let name_of = |path: &PathBuf| {
            crate::syntax::printable(&path.file_name().unwrap_or_default().to_string_lossy())
                .into_owned()
        };
        Some(Check {
            path: Arc::clone(path),
            name: relative(&self.root, path),
            buffer: self.buffers.get(path).cloned(),
            failure: file
                .notices
                .iter()
                .find(|notice| notice.place.is_none())
                .map(|notice| notice.cause.clone()),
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
        if let Some(check) =
            self.check_of(path).filter(|_| self.collection_of(path).is_some_and(is_ready))
        {
            let report = run(&Check {
                failure: None,
                is_half_typed: self.files[path].summary.documents() > 0,
                ..check
            });
            self.store_report(path, self.files[path].revision, report);
        }
    }
}

fn run(check: &Check) -> Report {
    contained(|| check.run()).unwrap_or_else(|| check.refusal(INTERNAL_ERROR))
}
