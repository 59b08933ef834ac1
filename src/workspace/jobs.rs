//! The slow work of a workspace, in order: read files, group them, learn, compile schemas, check.

use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::grouping::{Group, group};
use super::report::Check;
use super::schema_file::{SchemaFile, State};
use super::signature::Signature;
use super::sum::Sum;
use super::{Collection, FilePath, Input, Intake, Notice, Report, Workspace, relative};
use crate::check::Rules;
use crate::discover::learn;
use crate::syntax::Form;

/// How many files one job reads or checks. Edits and progress reports come in between.
const BATCH: usize = 512;
const INTERNAL_ERROR: &str = "tagwise met an internal error; its log has the details";

pub struct Job(Box<dyn FnOnce() -> Results + Send>, u64);

pub struct Outcome(Results, u64);

type Loading = io::Result<(Intake, Signature)>;

enum Results {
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

    pub fn apply(&mut self, Outcome(results, revision): Outcome) {
        self.backlog.needs_notes = true;
        match results {
            Results::Loaded(files) => files
                .into_iter()
                .for_each(|(path, revision, result)| self.store_intake(path, revision, result)),
            Results::Grouped(groups) => self.store_groups(groups),
            Results::Learned(lessons) => self.store_rules(lessons),
            Results::Compiled(_, _) if revision < self.backlog.upheaval => {}
            Results::Compiled(path, schema) => {
                let users = self
                    .collections
                    .values()
                    .filter(|collection| collection.schema.as_ref() == Some(&path));
                self.backlog
                    .to_check
                    .extend(users.flat_map(|collection| &collection.members).cloned());
                self.schemas.insert(path, Arc::new(schema));
            }
            Results::Checked(reports) => reports
                .into_iter()
                .for_each(|(path, revision, report)| self.store_report(&path, revision, report)),
        }
    }

    fn store_intake(&mut self, path: FilePath, revision: u64, result: Loading) {
        let Some(file) = self.files.get_mut(&path).filter(|file| file.revision == revision) else {
            return;
        };
        let (intake, signature) = match result {
            Ok(loaded) => loaded,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return self.remove(&path),
            Err(error) => (
                Intake {
                    notices: vec![Notice { place: None, cause: error.to_string() }],
                    ..Intake::default()
                },
                Signature::default(),
            ),
        };
        file.is_half_typed = self.buffers.contains_key(&path)
            && intake.summary.documents() == 0
            && intake.skipped > 0
            && file.summary.documents() > 0;
        file.notices = intake.notices;
        self.backlog.needs_grouping |= file.collection.is_none() && !signature.is_schema;
        if !file.is_half_typed && *file.signature != signature {
            file.signature = Arc::new(signature);
            self.backlog.needs_grouping = true;
        }
        if !file.is_half_typed && *file.summary != intake.summary {
            file.summary = Arc::new(intake.summary);
            if let Some(collection) =
                file.collection.as_ref().and_then(|name| self.collections.get_mut(name))
            {
                collection.is_stale = true;
            }
        }
        self.backlog.to_check.insert(path);
    }

    fn store_groups(&mut self, groups: Vec<Group>) {
        let mut before = std::mem::take(&mut self.collections);
        // A member is the very key of its file, so its address finds it without comparing paths.
        let mut homes: HashMap<*const Path, (Arc<str>, bool)> = HashMap::default();
        for Group { name, members, schema } in groups {
            let name: Arc<str> = name.into();
            let old = before.remove(&name).unwrap_or_default();
            homes.extend(
                members
                    .iter()
                    .map(|path| (Arc::as_ptr(path), (Arc::clone(&name), old.schema != schema))),
            );
            let is_stale = old.is_stale
                || !old.members.iter().map(Arc::as_ptr).eq(members.iter().map(Arc::as_ptr));
            self.collections
                .insert(Arc::clone(&name), Collection { name, members, schema, is_stale, ..old });
        }
        let mut moved = Vec::new();
        for (path, file) in &mut self.files {
            let (home, has_new_schema) = homes.remove(&Arc::as_ptr(path)).unzip();
            if file.collection != home || has_new_schema == Some(true) {
                moved.push(Arc::clone(path));
            }
            file.collection = home;
        }
        self.backlog.to_check.append(&mut moved.into_iter().collect());
        self.schemas.retain(|path, _| {
            self.collections.values().any(|collection| collection.schema.as_ref() == Some(path))
        });
    }

    fn store_rules(&mut self, lessons: HashMap<Arc<str>, (Sum, Rules)>) {
        let has_same_verdicts = |name: &Arc<str>, rules: &Rules| {
            self.collections.get(name).is_some_and(|old| old.rules.agrees_with(rules))
        };
        let news: HashMap<&str, _> = lessons
            .iter()
            .map(|(name, (_, rules))| (&**name, (rules, has_same_verdicts(name, rules))))
            .collect();
        let mut touched = Vec::new();
        for (path, file) in &self.files {
            let Some(&(rules, is_same)) =
                file.collection.as_deref().and_then(|name| news.get(name))
            else {
                continue;
            };
            let Report { basis, gains, .. } = &file.report;
            if !gains.is_empty() || basis.has_oddity() || !(is_same || basis.holds_under(rules)) {
                touched.push(Arc::clone(path));
            }
        }
        self.backlog.to_check.append(&mut touched.into_iter().collect());
        for (name, (sum, rules)) in lessons {
            if let Some(collection) = self.collections.get_mut(&name) {
                (collection.sum, collection.rules, collection.is_learned) =
                    (sum, Arc::new(rules), true);
            }
        }
    }

    fn store_report(&mut self, path: &FilePath, revision: u64, report: Report) {
        let Some(file) = self.files.get_mut(path).filter(|file| file.revision == revision) else {
            return;
        };
        let is_new_text = std::mem::replace(&mut file.checked, revision) != revision;
        if file.report.findings != report.findings
            || (is_new_text && (self.buffers.contains_key(path) || !report.findings.is_empty()))
        {
            self.changed.insert(Arc::clone(path));
        }
        file.report = report;
    }
}

fn run(check: &Check) -> Report {
    contained(|| check.run()).unwrap_or_else(|| check.refusal(INTERNAL_ERROR))
}
