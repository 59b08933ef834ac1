//! Which job is next: read files, group them, learn, compile schemas, check, and tally the counts.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;

use super::deferred::Step;
use super::notes::notes;
use super::{Backlog, Collection, File, Workspace};
use crate::discover::Learner;
use crate::files::{FilePath, SchemaLink, is_fixture, relative};
use crate::syntax::printable;
use crate::workspace::jobs::{Baseline, Check, Counted, Job, Learn, Load, Reference, Tally};

/// How many files one job reads, compiles or checks. Edits and progress reports come in between.
const BATCH: usize = 512;

impl Workspace {
    /// The next piece of work. Its outcome must be applied before another is asked for.
    pub fn next_job(&mut self) -> Option<Job> {
        self.job_towards_rules().or_else(|| self.compile_job()).or_else(|| self.next_checking_job())
    }

    /// The next job that checks files. When there is none, the notes are brought up to date.
    pub(super) fn next_checking_job(&mut self) -> Option<Job> {
        let job = self.check_job().or_else(|| self.tally_job()).or_else(|| self.settle_job());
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
        self.only_learns = true;
        self.job_towards_rules()
    }

    fn job_towards_rules(&mut self) -> Option<Job> {
        self.load_job().or_else(|| self.group_job()).or_else(|| self.learn_job())
    }

    /// Takes a file that has been learned from off the queue of checks.
    pub fn skip_check(&mut self, path: &FilePath) {
        self.backlog.to_check.remove(path);
    }

    /// How many files wait to be read, and to be checked.
    pub fn backlog(&self) -> (usize, usize) {
        (self.backlog.to_load.len(), self.backlog.to_check.len())
    }

    pub(super) fn load_job(&mut self) -> Option<Job> {
        let paths = self.batch(Step::Load);
        paths.first()?;
        if self.clock.is_some() {
            self.backlog.just_loaded.clone_from(&paths);
        }
        Some(self.load_of(paths))
    }

    /// Takes the next files from a queue, and leaves out those that are deferred.
    fn batch(&mut self, step: Step) -> Vec<FilePath> {
        let mut paths = Vec::new();
        while paths.len() < BATCH {
            let Backlog { to_load, to_check, .. } = &mut self.backlog;
            let queue = if step == Step::Load { to_load } else { to_check };
            let Some(path) = queue.pop_first() else { break };
            paths.extend(self.admit(&path, step).then_some(path));
        }
        paths
    }

    pub(super) fn load_of(&self, paths: Vec<FilePath>) -> Job {
        let detail = self.settings_for(None).detail();
        let load = |path: FilePath| Load {
            name: relative(&self.root, &path),
            revision: self.files[&path].revision,
            buffer: self.buffer(&path),
            only_teaches: self.only_learns || self.learned_from.contains(&path),
            path,
        };
        Job::load(paths.into_iter().map(load).collect(), detail)
    }

    pub(super) fn group_job(&mut self) -> Option<Job> {
        std::mem::take(&mut self.backlog.needs_grouping).then_some(())?;
        let files: Vec<_> = self
            .files
            .iter()
            .filter(|(_, file)| file.loaded > 0)
            .map(|(path, file)| (path.clone(), Arc::clone(&file.signature)))
            .collect();
        Some(Job::group(self.root.clone(), Arc::clone(&self.config), self.overrides.clone(), files))
    }

    pub(super) fn learn_job(&mut self) -> Option<Job> {
        let stale = self.collections.values().filter(|collection| collection.is_stale);
        let mut parts: HashMap<Arc<str>, Vec<_>> =
            stale.map(|collection| (Arc::clone(&collection.name), Vec::new())).collect();
        if parts.is_empty() {
            return None;
        }
        // One pass over all files is much quicker than a look-up of each member's path.
        for (path, file) in &mut self.files {
            if let Some(parts) = file.collection.as_ref().and_then(|name| parts.get_mut(name)) {
                parts.push(Arc::clone(&file.summary));
                // It may have been checked by rules that did not know its text.
                if std::mem::take(&mut file.is_unlearned) {
                    self.backlog.to_check.insert(path.clone());
                }
            }
        }
        let mut orders = Vec::new();
        for (name, parts) in parts {
            let reference = self.reference_of(self.collections.get(&name)?);
            let collection = self.collections.get_mut(&name)?;
            collection.is_stale = false;
            let mut settings = self.config.settings(Some(&name), &self.overrides);
            settings.overrides.extend(collection.withdrawals.iter().map(|it| it.declared.clone()));
            orders.push(Learn {
                name,
                learner: if self.learns_once {
                    Learner::once()
                } else {
                    std::mem::take(&mut collection.learner)
                },
                parts,
                before: Arc::clone(&collection.rules),
                settings,
                reference,
            });
        }
        if self.learns_once {
            let empty = &self.unread_file.summary;
            self.files.values_mut().for_each(|file| file.summary = Arc::clone(empty));
        }
        Some(Job::learn(orders, Arc::clone(&self.config)))
    }

    fn reference_of(&self, collection: &Collection) -> Option<Reference> {
        self.learned_from.first()?;
        let members = collection.members.iter().cloned();
        let (taught, checked): (Vec<_>, Vec<_>) =
            members.partition(|it| self.learned_from.contains(it));
        let parts = Vec::from_iter(taught.iter().filter_map(|path| self.summary(path).cloned()));
        let history = self.history().cloned();
        (!parts.is_empty() && !checked.is_empty()).then_some(Reference { parts, checked, history })
    }

    pub(super) fn compile_job(&mut self) -> Option<Job> {
        let linked = self.collections().filter_map(|collection| collection.schema.as_ref());
        let missing = linked.filter(|link| !self.schemas.contains_key(*link)).take(BATCH);
        let named = |link: &SchemaLink| (link.clone(), relative(&self.root, link));
        let links = Vec::from_iter(BTreeSet::from_iter(missing).into_iter().map(named));
        (!links.is_empty()).then(|| Job::compile(links, self.sandbox(), self.revision))
    }

    pub(super) fn check_job(&mut self) -> Option<Job> {
        if self.backlog.to_check.is_empty() {
            self.backlog.kept_bytes = 0;
            return None;
        }
        // The user is looking at the open documents, and at those that have just changed.
        let just_loaded = std::mem::take(&mut self.backlog.just_loaded);
        let first = self.buffers.keys().chain(&just_loaded);
        let first = first.filter_map(|path| self.backlog.to_check.take(path));
        let mut paths = Vec::from_iter(first.take(BATCH));
        paths.retain(|path| self.admit(path, Step::Check));
        if paths.is_empty() {
            paths = self.batch(Step::Check);
        }
        (!paths.is_empty()).then(|| self.check_all(&paths))
    }

    pub(super) fn check_all(&self, paths: &[FilePath]) -> Job {
        Job::check(paths.iter().filter_map(|path| self.check_of(path)).collect())
    }

    fn tally_job(&mut self) -> Option<Job> {
        let has_new_names = std::mem::take(&mut self.backlog.has_new_names);
        (std::mem::take(&mut self.backlog.needs_tally) || has_new_names).then_some(())?;
        let counted = |(path, file): (&FilePath, &File)| {
            let ((looks, index), is_open) = (file.counts.clone()?, self.buffers.contains_key(path));
            Some(Counted { path: path.clone(), looks, index, is_open })
        };
        let names = || self.files.keys().chain(&self.other_files).cloned().collect();
        Some(Job::tally(Tally {
            conventions: Arc::clone(&self.conventions),
            ids: Arc::clone(&self.ids),
            files: self.files.iter().filter_map(counted).collect(),
            names: (has_new_names || self.has_failed_to_tally).then(names),
            declarations: self.config.declarations().cloned().collect(),
            rules: self.all_rules(),
            past: std::mem::take(&mut self.past).of(self.root.clone(), self.history().cloned()),
        }))
    }

    /// Checks the files again whose findings a new commit, or a precedent in another file, may
    /// change.
    fn settle_job(&mut self) -> Option<Job> {
        self.backlog.needs_notes.then_some(())?;
        if std::mem::take(&mut self.backlog.has_new_history) {
            let asking =
                self.files.iter().filter(|(_, file)| file.report.baseline_status.has_asked);
            self.backlog.to_check.extend(asking.map(|(path, _)| path.clone()));
            if let Some(job) = self.check_job() {
                return Some(job);
            }
        }
        let mut precedents: HashMap<&str, BTreeSet<_>> = HashMap::default();
        let odd = || self.files.iter().filter(|(_, file)| file.report.baseline_status.has_asked);
        let odd = || {
            odd().filter_map(|(path, file)| {
                Some((path, file.collection.as_ref()?, &file.report.baseline_status))
            })
        };
        for (_, name, baseline_status) in odd() {
            precedents.entry(name).or_default().extend(&baseline_status.committed);
        }
        for (path, name, baseline_status) in odd() {
            let before = self.collections.get(name).map(|collection| &collection.precedents);
            let has_turned = |key| {
                before.is_some_and(|before| before.contains(key))
                    != precedents[&**name].contains(key)
            };
            if baseline_status.uncommitted.iter().any(has_turned) {
                self.backlog.to_check.insert(path.clone());
            }
        }
        for (name, collection) in &mut self.collections {
            collection.precedents = Arc::new(precedents.remove(&**name).unwrap_or_default());
        }
        self.check_job()
    }

    /// Whether a file's place says that it is broken on purpose: it is called faulty, or it lies
    /// among tests and is not the odd one out there.
    pub(super) fn is_fixture(&self, path: &FilePath) -> bool {
        let (is_test, is_called_faulty) = is_fixture(&relative(&self.root, path));
        let is_odd_one_out = || {
            let folder = path.parent().unwrap_or(path);
            let from = self.files.range::<Path, _>((Bound::Included(folder), Bound::Unbounded));
            let below = from.take_while(|(other, _)| other.starts_with(folder));
            let beside = below
                .filter(|(other, _)| other.parent() == Some(folder))
                .map(|(_, file)| file.read_errors.is_empty());
            let (sound, all) = beside
                .fold((0, 0), |(sound, all), is_sound| (sound + usize::from(is_sound), all + 1));
            sound >= 8 * (all - sound).max(1)
        };
        is_test && (is_called_faulty || !is_odd_one_out())
    }

    pub(super) fn check_of(&self, path: &FilePath) -> Option<Check> {
        let file = self.files.get(path)?;
        let collection = file.collection.as_ref().and_then(|name| self.collections.get(name));
        let schema = collection
            .and_then(|collection| self.schemas.get_key_value(collection.schema.as_ref()?));
        let name_of = |path: &Path| {
            printable(&path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
        };
        let failure = file.read_errors.iter().find(|error| error.position.is_none());
        Some(Check {
            path: path.clone(),
            name: relative(&self.root, path).into(),
            buffer: self.buffer(path).or_else(|| file.kept_text.clone()),
            revision: file.revision,
            failure: failure.map(|error| error.cause.clone()),
            is_half_typed: file.is_half_typed,
            rules: collection.map(|it| (Arc::clone(&it.name), Arc::clone(&it.rules))),
            conventions: Arc::clone(&self.conventions),
            ids: Arc::clone(&self.ids),
            reference_rules: collection
                .filter(|_| !self.learned_from.contains(path))
                .and_then(|collection| collection.reference_rules.clone()),
            schema: schema.map(|(path, schema)| (name_of(path), Arc::clone(schema))),
            config: Arc::clone(&self.config),
            baseline: Baseline {
                precedents: collection.map(|it| Arc::clone(&it.precedents)).unwrap_or_default(),
                ..self.baseline()
            },
            is_fixture: !file.read_errors.is_empty() && self.is_fixture(path),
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
