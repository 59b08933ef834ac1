//! The slow work of a workspace, in order: read files, group them, learn, compile schemas, check.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::containment::{INTERNAL_ERROR, contained};
use super::grouping::{Group, group};
use super::report::Check;
use super::schema_file::{SchemaFile, State};
use super::signature::Signature;
use super::sum::Sum;
use super::{Collection, FilePath, Input, Intake, Report, Workspace, relative};
use crate::check::Rules;
use crate::discover::learn;
use crate::relation::Detail;
use crate::syntax::{Decoded, Form, printable};

/// How many files one job reads or checks. Edits and progress reports come in between.
const BATCH: usize = 512;

pub struct Job {
    work: Box<dyn FnOnce() -> Results + Send>,
    revision: u64,
}

pub struct Outcome {
    pub(super) results: Results,
    /// The revision of the workspace when the job was handed out.
    pub(super) revision: u64,
}

pub(super) enum Results {
    /// Each file with its own revision.
    Loaded(Vec<(FilePath, u64, Loading)>),
    /// `None` after a panic.
    Grouped(Option<Vec<Group>>),
    Learned(HashMap<Arc<str>, Lesson>),
    Compiled(PathBuf, SchemaFile),
    Checked(Vec<(FilePath, u64, Report)>),
}

pub(super) type Loading = io::Result<(Intake, Signature)>;

pub(super) struct Lesson {
    pub sum: Sum,
    pub rules: Rules,
    pub has_failed: bool,
}

impl Job {
    pub fn run(self) -> Outcome {
        Outcome { results: (self.work)(), revision: self.revision }
    }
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
        Some(Job { work: Box::new(work), revision: self.revision })
    }

    fn load_job(&mut self) -> Option<Job> {
        self.backlog.to_load.first()?;
        let detail = self.settings_for(None).detail();
        let paths = batch(&mut self.backlog.to_load);
        let order = |path: FilePath| (self.files[&path].revision, self.buffer(&path), path);
        let orders: Vec<_> = paths.into_iter().map(order).collect();
        let root = self.root.clone();
        self.job(move || {
            let loads = orders.into_par_iter().map(|(revision, buffer, path)| {
                let name = relative(&root, &path);
                let loading = contained(format_args!("reading {name}"), || {
                    load(&path, buffer.as_deref(), detail)
                });
                (path, revision, loading.unwrap_or_else(|| Err(io::Error::other(INTERNAL_ERROR))))
            });
            Results::Loaded(loads.collect())
        })
    }

    fn group_job(&mut self) -> Option<Job> {
        std::mem::take(&mut self.backlog.needs_grouping).then_some(())?;
        let files: Vec<_> = self
            .files
            .iter()
            .map(|(path, file)| (Arc::clone(path), Arc::clone(&file.signature)))
            .collect();
        let root = self.root.clone();
        let config = Arc::clone(&self.config);
        let overrides = self.overrides.clone();
        self.job(move || {
            let groups = || group(&root, &config, &overrides, &files);
            Results::Grouped(contained("grouping the files", groups))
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
                let rules = contained(format_args!("learning from {name}"), || {
                    Rules::new(learn(&sum.of(parts, settings.detail()), &settings))
                });
                (
                    name,
                    Lesson { sum, has_failed: rules.is_none(), rules: rules.unwrap_or_default() },
                )
            });
            Results::Learned(lessons.collect())
        })
    }

    fn compile_job(&mut self) -> Option<Job> {
        let mut linked =
            self.collections.values().filter_map(|collection| collection.schema.as_ref());
        let path = linked.find(|path| !self.schemas.contains_key(*path))?.clone();
        let name = relative(&self.root, &path);
        let reach = self.reach();
        self.job(move || {
            let failed = || SchemaFile {
                state: State::Unreadable(INTERNAL_ERROR.to_owned()),
                sources: vec![path.clone()],
            };
            let schema =
                contained(format_args!("compiling {name}"), || SchemaFile::load(&path, reach));
            let schema = schema.unwrap_or_else(failed);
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
            let reports = orders
                .into_par_iter()
                .map(|(revision, check)| (Arc::clone(&check.path), revision, check.run()));
            Results::Checked(reports.collect())
        })
    }

    fn check_of(&self, path: &FilePath) -> Option<Check> {
        let file = self.files.get(path)?;
        let collection = self.collection_of(path);
        let schema = collection
            .and_then(|collection| self.schemas.get_key_value(collection.schema.as_ref()?));
        let name_of = |path: &PathBuf| {
            printable(&path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
        };
        let failure = file.notices.iter().find(|notice| notice.place.is_none());
        Some(Check {
            path: Arc::clone(path),
            name: relative(&self.root, path),
            buffer: self.buffer(path),
            failure: failure.map(|notice| notice.cause.clone()),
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

fn load(path: &FilePath, buffer: Option<&Decoded>, detail: Detail) -> Loading {
    let intake = match buffer {
        Some(buffer) => Intake::of(buffer, Form::named_by(path), &[], detail)?,
        None => Input::regular(path)?.summarize(detail)?,
    };
    let signature = Signature::of(path, &intake.summary, intake.schema.clone());
    Ok((intake, signature))
}
