//! Takes in what jobs have worked out, and notes what must be done next.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Collection, File, Workspace};
use crate::files::{FilePath, ReadError, SchemaLink, Summarized};
use crate::syntax::Source;
use crate::workspace::grouping::{Group, Signature};
use crate::workspace::jobs::{Learned, Loading, Outcome, Report, Tallied};
use crate::workspace::schema_file::SchemaFile;

/// The most text that is kept to save reading small files twice.
const MAX_KEPT_BYTES: usize = 24 << 20;

impl Workspace {
    pub fn apply(&mut self, outcome: Outcome) {
        self.backlog.needs_notes = true;
        match outcome {
            Outcome::Loaded(files) => files
                .into_iter()
                .for_each(|(path, revision, result)| self.store_summary(path, revision, result)),
            Outcome::Grouped(groups) => {
                self.has_failed_to_group = groups.is_none();
                self.store_groups(groups.unwrap_or_default());
            }
            Outcome::Learned(collections) => self.store_rules(collections),
            Outcome::Compiled(revision, _) if revision < self.backlog.settings_revision => {}
            Outcome::Compiled(_, schemas) => self.store_schemas(schemas),
            Outcome::Checked(reports) => reports
                .into_iter()
                .for_each(|(path, revision, report)| self.store_report(&path, revision, report)),
            Outcome::Tallied(tallied) => {
                self.has_failed_to_tally = tallied.is_none();
                self.store_tally(*tallied.unwrap_or_default());
            }
        }
    }

    fn store_tally(&mut self, Tallied { conventions, ids, past, mut affected }: Tallied) {
        affected.retain(|path| self.files.contains_key(path));
        let is_affected = |file: &File| file.report.id_dependencies.is_affected(&self.ids, &ids);
        affected.extend(self.files.iter().filter(|it| is_affected(it.1)).map(|it| it.0.clone()));
        (self.conventions, self.ids, self.past) = (Arc::new(conventions), Arc::new(ids), past);
        self.check_again(affected);
        self.withdraw_tags();
    }

    /// A summary that a change has overtaken is kept, or a file that keeps changing would have
    /// none.
    fn store_summary(&mut self, path: FilePath, revision: u64, result: Loading) {
        let Some(file) = self.files.get_mut(&path).filter(|file| file.loaded <= revision) else {
            return;
        };
        let (summarized, signature) = match result {
            Ok(loaded) => loaded,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                if file.revision == revision {
                    self.remove(&path);
                }
                return;
            }
            Err(error) => (
                Summarized { read_errors: vec![ReadError::whole(&error)], ..Summarized::default() },
                Signature::default(),
            ),
        };
        let is_open = self.buffers.contains_key(&path);
        let has_errors = !(file.read_errors.is_empty() && summarized.read_errors.is_empty());
        file.loaded = revision;
        let is_broken = summarized.summary.documents() == 0 && summarized.skipped > 0;
        file.is_half_typed =
            is_open && (is_broken || file.is_unfinished) && file.summary.documents() > 0;
        file.read_errors = summarized.read_errors;
        self.backlog.needs_grouping |= file.collection.is_none() && !signature.is_schema;
        if !file.is_half_typed && *file.signature != signature {
            file.signature = Arc::new(signature);
            self.backlog.needs_grouping = true;
        }
        let has_news = !file.is_half_typed && *file.summary != summarized.summary;
        // A valid text that was checked as it was typed needs no second check, unless its summary
        // has changed.
        if has_news || file.checked < revision || has_errors {
            self.backlog.to_check.insert(path.clone());
            let is_worth_keeping = file.revision == revision
                && !self.only_learns
                && self.backlog.kept_bytes < MAX_KEPT_BYTES;
            file.kept_text = summarized.small_text.filter(|_| is_worth_keeping).map(Arc::new);
            // A parsed form saves far more time for its size than a text does.
            let cost = |kept: &Arc<Source>| kept.text.len() + kept.parsed_bytes().unwrap_or(0) / 4;
            self.backlog.kept_bytes += file.kept_text.as_ref().map_or(0, cost);
        }
        if has_news {
            file.summary = Arc::new(summarized.summary);
            if file.collection.is_some() || self.place_provisionally(&path).is_some() {
                self.mark_unlearned(&path);
            }
        }
        if is_open {
            self.hurry_learning();
        }
    }

    fn mark_unlearned(&mut self, path: &FilePath) {
        if let Some(file) = self.files.get_mut(path)
            && let Some(name) = &file.collection
            && let Some(collection) = self.collections.get_mut(name)
        {
            (collection.is_stale, file.is_unlearned) = (true, true);
        }
    }

    fn store_schemas(&mut self, schemas: Vec<(SchemaLink, SchemaFile)>) {
        let links = BTreeSet::from_iter(schemas.iter().map(|(link, _)| link));
        let is_user = |it: &&Collection| it.schema.as_ref().is_some_and(|own| links.contains(own));
        let users = self.collections.values().filter(is_user);
        self.backlog.to_check.extend(users.flat_map(|collection| &collection.members).cloned());
        self.schemas.extend(schemas.into_iter().map(|(link, schema)| (link, Arc::new(schema))));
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
                    .map(|path| (path.address(), (Arc::clone(&name), old.schema != schema))),
            );
            let is_stale = old.is_stale
                || !old
                    .members
                    .iter()
                    .map(FilePath::address)
                    .eq(members.iter().map(FilePath::address));
            self.collections
                .insert(Arc::clone(&name), Collection { name, members, schema, is_stale, ..old });
        }
        let mut moved = Vec::new();
        for (path, file) in &mut self.files {
            let (home, has_new_schema) = homes.remove(&path.address()).unzip();
            // Whether a broken file is so on purpose depends on its neighbours.
            if file.collection != home
                || !file.read_errors.is_empty()
                || has_new_schema == Some(true)
            {
                moved.push(path.clone());
            }
            file.collection = home;
        }
        self.backlog.to_check.append(&mut moved.into_iter().collect());
        let linked = BTreeSet::from_iter(self.collections.values().flat_map(|it| &it.schema));
        self.schemas.retain(|link, _| linked.contains(link));
    }

    fn store_rules(&mut self, collections: HashMap<Arc<str>, Learned>) {
        let mut touched = Vec::new();
        for (path, file) in &self.files {
            let Report { dependencies, gains, .. } = &*file.report;
            let learned = file.collection.as_ref().and_then(|name| collections.get(name));
            let is_touched = |learned: &Learned| {
                // An open document may have been checked on text that the old rules did not know.
                self.buffers.contains_key(path)
                    || !gains.is_empty()
                    || (learned.reference_rules.is_some() && !self.learned_from.contains(path))
                    || dependencies.is_affected_by(&learned.changes)
            };
            if learned.is_some_and(is_touched) {
                touched.push(path.clone());
            }
        }
        self.check_again(touched);
        for (name, learned) in collections {
            if let Some(collection) = self.collections.get_mut(&name) {
                collection.learner = learned.learner;
                collection.rules = Arc::new(learned.rules);
                collection.reference_rules = learned.reference_rules.map(Arc::new);
                collection.tag_outcomes = learned.tag_outcomes;
                collection.has_failed = learned.has_failed;
                collection.is_learned = true;
            }
        }
    }

    fn check_again(&mut self, paths: Vec<FilePath>) {
        if self.rechecks.last_edit.is_some() {
            paths.into_iter().for_each(|path| self.recheck(path));
        } else {
            self.backlog.to_check.append(&mut paths.into_iter().collect());
        }
    }

    /// A report that a change on disk has overtaken is kept too. It has the text that it is about.
    pub(super) fn store_report(&mut self, path: &FilePath, revision: u64, mut report: Report) {
        let is_usable = |file: &&mut File| file.edited.max(file.checked) <= revision;
        let Some(file) = self.files.get_mut(path).filter(is_usable) else { return };
        let is_new_text = std::mem::replace(&mut file.checked, revision) != revision;
        if file.report.findings != report.findings
            || (is_new_text && (self.buffers.contains_key(path) || !report.findings.is_empty()))
        {
            self.changed.insert(path.clone());
        }
        let counts = report.counts.take();
        let is_half_typed =
            file.is_unfinished || (counts.is_none() && self.buffers.contains_key(path));
        if !is_half_typed && counts != file.counts {
            // A part that is as it was keeps its address, by which the tally knows it.
            file.counts = match (file.counts.take(), counts) {
                (Some(old), Some(new)) => Some((either(old.0, new.0), either(old.1, new.1))),
                (_, new) => new,
            };
            self.backlog.needs_tally = true;
        }
        (file.report, file.kept_text) = (Arc::new(report), None);
    }
}

fn either<T: PartialEq>(old: Arc<T>, new: Arc<T>) -> Arc<T> {
    if old == new { old } else { new }
}
