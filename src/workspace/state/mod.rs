//! The [`Workspace`]: changes go in here, `schedule` hands out the jobs that they call for,
//! `outcomes` takes the results back, and `query` answers. A server takes its jobs from `rounds`
//! and `deferred`, which decide what can wait. Its fields stay within this folder.

mod collection;
mod deferred;
mod examples;
mod notes;
mod outcomes;
mod pace;
mod query;
mod rechecks;
mod rounds;
mod schedule;
mod teaching;
mod withdrawals;

pub use collection::Collection;
pub use examples::ExampleFinder;
pub use rounds::Lag;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::grouping::Signature;
use super::jobs::{Past, Report};
use super::schema_file::SchemaFile;
use crate::check::{Conventions, Looks};
use crate::config::{Config, ConfigError, Overrides};
use crate::files::{FilePath, History, ReadError, SchemaLink};
use crate::ids::{Ids, Index};
use crate::relation::Summary;
use crate::syntax::Source;
use deferred::Deferred;
use pace::Pace;
use rechecks::Rechecks;
use rounds::Round;

#[derive(Default)]
pub struct Workspace {
    root: PathBuf,
    overrides: Overrides,
    config: Arc<Config>,
    /// The mistake in `tagwise.toml`, while the last good configuration stays in force.
    config_error: Option<ConfigError>,
    /// The texts of open documents, which stand in for the disk.
    buffers: BTreeMap<FilePath, Arc<Source>>,
    files: BTreeMap<FilePath, File>,
    /// The files that are no data, which a value may still name.
    other_files: BTreeSet<FilePath>,
    /// What each file starts as. Its clones share their empty summary and report.
    unread_file: File,
    /// Whether they include all that a scan of the root finds.
    has_all_files: bool,
    /// The files of `--learn-from`, which the others are held against.
    learned_from: BTreeSet<FilePath>,
    /// In a server, the folders that those lie in.
    teaching_folders: Vec<PathBuf>,
    /// Whether no file is going to be checked.
    only_learns: bool,
    learns_once: bool,
    collections: BTreeMap<Arc<str>, Collection>,
    conventions: Arc<Conventions>,
    ids: Arc<Ids>,
    past: Past,
    /// The revision at which it was last decided which tags are references.
    withdrawn_at: u64,
    /// Whether there are no collections, and no conventions, because of a panic.
    has_failed_to_group: bool,
    has_failed_to_tally: bool,
    schemas: BTreeMap<SchemaLink, Arc<SchemaFile>>,
    /// Findings about schemas and the configuration, by the file that they are shown in.
    notes: BTreeMap<FilePath, Report>,
    history: Arc<History>,
    backlog: Backlog,
    clock: Option<Instant>,
    round: Round,
    deferred: Deferred,
    rechecks: Rechecks,
    /// Of checking huge documents as they are edited.
    typing_pace: Pace,
    /// Counts every change, and stamps each file and job.
    revision: u64,
    /// The files whose findings have changed since they were last asked for.
    changed: BTreeSet<FilePath>,
}

#[derive(Clone, Default)]
struct File {
    revision: u64,
    /// The revisions that the summary and the report are about; 0 for none.
    loaded: u64,
    checked: u64,
    /// The revision at which its buffer last changed. A report from before is of another text.
    edited: u64,
    /// In bytes, if known.
    size: u64,
    pace: Pace,
    /// The text of a small file, from when it is read until it is checked.
    kept_text: Option<Arc<Source>>,
    /// Whether it was read, and has not been checked since.
    owes_check: bool,
    /// Whether its collection's rules are yet to take in its summary.
    is_unlearned: bool,
    summary: Arc<Summary>,
    signature: Arc<Signature>,
    collection: Option<Arc<str>>,
    /// What could not be read.
    read_errors: Vec<ReadError>,
    /// Whether the user is still typing an object in it.
    is_unfinished: bool,
    /// Whether the text is broken or unfinished, and the summary that of the last one that was not.
    is_half_typed: bool,
    /// What its last sound text teaches about conventions and ids.
    counts: Option<(Arc<Looks>, Arc<Index>)>,
    report: Arc<Report>,
}

#[derive(Default)]
struct Backlog {
    to_load: BTreeSet<FilePath>,
    needs_grouping: bool,
    needs_tally: bool,
    /// Whether a file has come or gone since the last tally.
    has_new_names: bool,
    to_check: BTreeSet<FilePath>,
    /// The files that were read last, which are checked before those that have not changed.
    just_loaded: Vec<FilePath>,
    /// How many bytes of text have been kept since there was last nothing to check.
    kept_bytes: usize,
    needs_notes: bool,
    has_new_history: bool,
    /// The revision of the last change to the configuration or to a schema file.
    settings_revision: u64,
}

impl Workspace {
    /// An empty workspace with the configuration in `root`.
    pub fn new(root: PathBuf, overrides: Overrides) -> Self {
        let mut workspace = Self { root, overrides, ..Self::default() };
        workspace.set_config(Config::load(&workspace.root));
        workspace
    }

    /// Saves memory where no file is going to change: learning then uses up the summaries.
    pub fn learn_only_once(&mut self) {
        self.learns_once = true;
    }

    /// Notes that a data file was created or changed on disk.
    pub fn add(&mut self, path: FilePath) {
        self.invalidate_schemas(&path);
        if self.buffers.contains_key(&path) && self.files.contains_key(&path) {
            return;
        }
        self.revision += 1;
        let file = self.files.entry(path.clone()).or_insert_with(|| {
            self.backlog.has_new_names = true;
            self.unread_file.clone()
        });
        (file.revision, file.kept_text) = (self.revision, None);
        if self.teaching_folder(&path).is_some() {
            self.learned_from.insert(path.clone());
        }
        self.backlog.to_load.insert(path);
    }

    /// Notes that a file is gone, or is no longer data. An open document stays.
    pub fn remove(&mut self, path: &Path) {
        self.invalidate_schemas(path);
        if !self.buffers.contains_key(path)
            && let Some((path, _)) = self.files.remove_entry(path)
        {
            self.learned_from.remove(&path);
            self.backlog.to_load.remove(&path);
            self.backlog.to_check.remove(&path);
            (self.backlog.needs_grouping, self.backlog.has_new_names) = (true, true);
            self.changed.insert(path);
        }
    }

    /// Makes the data files at or below `folder` exactly `found`, and reads them again.
    pub fn replace_under(&mut self, folder: &Path, found: Vec<FilePath>) {
        self.drop_all_but(folder, &found);
        found.into_iter().for_each(|path| self.add(path));
    }

    /// Makes the data files exactly `found`, without reading the known ones again.
    pub fn reconcile(&mut self, found: Vec<FilePath>) {
        self.has_all_files = true;
        self.drop_all_but(&self.root.clone(), &found);
        for path in found {
            if !self.files.contains_key(&path) {
                self.add(path);
            }
        }
    }

    /// Makes the files that are no data, at or below `folder`, exactly `found`.
    pub fn replace_others_under(&mut self, folder: &Path, mut found: Vec<FilePath>) {
        found.sort();
        let from = self.other_files.range::<Path, _>((Bound::Included(folder), Bound::Unbounded));
        let below = from.take_while(|path| path.starts_with(folder));
        let known =
            Vec::from_iter(below.filter(|path| self.is_scanned_with(folder, path)).cloned());
        if known != found {
            known.iter().for_each(|path| _ = self.other_files.remove(path));
            self.other_files.extend(found);
            self.backlog.has_new_names = true;
        }
    }

    /// Finds out whether `given` are all the data files, if a finding may depend on that.
    pub fn note_extent<'a>(&mut self, given: impl Iterator<Item = &'a FilePath>) {
        self.has_all_files = self.config.declares_anything() && {
            let given: BTreeSet<&FilePath> = given.collect();
            self.scanner().scan(&self.root).data.iter().all(|path| given.contains(path))
        };
    }

    fn drop_all_but(&mut self, folder: &Path, found: &[FilePath]) {
        self.invalidate_schemas(folder);
        let found: BTreeSet<&FilePath> = found.iter().collect();
        let from = self.files.range::<Path, _>((Bound::Included(folder), Bound::Unbounded));
        let known = from.map(|(path, _)| path).take_while(|path| path.starts_with(folder));
        let is_gone =
            |path: &&FilePath| !found.contains(path) && self.is_scanned_with(folder, path);
        let gone: Vec<FilePath> = known.filter(is_gone).cloned().collect();
        gone.iter().for_each(|path| self.remove(path));
    }

    /// Sets the text of an open data or schema file, and checks it at once by the current rules.
    pub fn set_buffer(&mut self, path: FilePath, text: Source) {
        self.set_draft(path, text, false);
    }

    /// As [`Workspace::set_buffer`]. A text that `is_unfinished` teaches nothing yet, so that the
    /// findings in other files hold still.
    pub fn set_draft(&mut self, path: FilePath, text: Source, is_unfinished: bool) {
        self.buffers.remove(&path);
        self.add(path.clone());
        if let Some(file) = self.files.get_mut(&path) {
            (file.edited, file.size) = (file.revision, text.text.len() as u64);
            file.is_unfinished = is_unfinished;
        }
        self.buffers.insert(path.clone(), Arc::new(text));
        self.rechecks.last_edit = self.clock;
        if self.admit_keystroke(&path) {
            self.check_now(&path);
        }
    }

    /// Forgets an open document's text. The caller says next whether the file is on disk.
    pub fn close_buffer(&mut self, path: &Path) {
        self.buffers.remove(path);
        self.revision += 1;
        if let Some(file) = self.files.get_mut(path) {
            (file.revision, file.edited) = (self.revision, self.revision);
            file.is_unfinished = false;
        }
    }

    pub fn set_overrides(&mut self, overrides: Overrides) {
        if self.overrides != overrides {
            let was_exact = self.settings_for(None).exact;
            self.overrides = overrides;
            self.start_over(was_exact);
        }
    }

    /// Settles findings against other commits from now on.
    pub fn set_history(&mut self, history: Arc<History>) {
        self.history = history;
        (self.backlog.needs_notes, self.backlog.needs_tally) = (true, true);
        // A check that is under way may be about to ask the old history.
        self.backlog.has_new_history = true;
    }

    /// Takes in `tagwise.toml` as it was read, and says whether it has changed.
    pub fn set_config(&mut self, loaded: Result<Config, ConfigError>) -> bool {
        self.backlog.needs_notes = true;
        self.config_error = loaded.as_ref().err().cloned();
        let Some(config) = loaded.ok().filter(|config| config.text != self.config.text) else {
            return false;
        };
        let was_exact = self.settings_for(None).exact;
        self.config = Arc::new(config);
        self.start_over(was_exact);
        true
    }

    fn start_over(&mut self, was_exact: bool) {
        self.revision += 1;
        self.backlog.settings_revision = self.revision;
        (self.backlog.needs_grouping, self.backlog.needs_tally) = (true, true);
        self.hurry_learning();
        self.backlog.to_check.extend(self.files.keys().cloned());
        self.collections.values_mut().for_each(|collection| collection.is_stale = true);
        // The paper's algorithm reads files in more detail.
        if was_exact != self.settings_for(None).exact {
            self.files.values_mut().for_each(|file| file.revision = self.revision);
            self.backlog.to_load.extend(self.files.keys().cloned());
        }
    }

    /// Drops the compiled schemas that were read from `path`, or from below it.
    fn invalidate_schemas(&mut self, path: &Path) {
        if self.collections.is_empty() && self.schemas.is_empty() {
            return;
        }
        let before = self.schemas.len();
        self.schemas
            .retain(|_, schema| !schema.sources.iter().any(|source| source.starts_with(path)));
        // A job may be compiling its old text right now.
        let is_linked = || {
            self.files.get(path).is_none_or(|file| file.signature.is_schema)
                && self.collection_linked_to(path).is_some()
        };
        if self.schemas.len() < before || is_linked() {
            self.revision += 1;
            self.backlog.settings_revision = self.revision;
        }
    }

    /// The files whose findings have changed since the last call.
    pub fn take_changed(&mut self) -> BTreeSet<FilePath> {
        std::mem::take(&mut self.changed)
    }
}
