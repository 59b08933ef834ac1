//! What the fronts ask of a workspace.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;

use crate::check::{Conventions, Rules, Safety};
use crate::config::{Config, ConfigError, Overrides};
use crate::discover::Settings;
use crate::files::{
    FilePath, History, INTERNAL_ERROR, ReadError, SchemaLink, has_yaml_extension, read_text,
};
use crate::ids::Ids;
use crate::relation::Summary;
use crate::schema::Compiled;
use crate::syntax::{Source, Tree, quote};
use crate::workspace::grouping::local_schema;
use crate::workspace::grouping::{Group, Signature, group};
use crate::workspace::jobs::{Baseline, Check, is_at_template_mark};
use crate::workspace::schema_file::{Sandbox, SchemaFile};
use crate::workspace::{Collection, Fixed, Navigator, Report, Scanner, Workspace};

impl Workspace {
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn config_error(&self) -> Option<&ConfigError> {
        self.config_error.as_ref()
    }

    /// What findings are settled against; `None` where everything is to be new.
    pub fn history(&self) -> Option<&Arc<History>> {
        (!self.overrides.strict && !self.config.strict).then_some(&self.history)
    }

    /// The baseline of a file for which no other has set a precedent.
    pub fn baseline(&self) -> Baseline {
        Baseline {
            root: self.root.clone(),
            history: self.history().cloned(),
            ..Baseline::default()
        }
    }

    pub fn scanner(&self) -> Scanner {
        Scanner::new(&self.root, Arc::clone(&self.config), self.reads_yaml())
    }

    pub fn overrides(&self) -> &Overrides {
        &self.overrides
    }

    pub fn reads_yaml(&self) -> bool {
        self.config.reads_yaml(&self.overrides)
    }

    /// Whether the configuration keeps a file out.
    pub fn excludes(&self, path: &Path) -> bool {
        let is_unread = has_yaml_extension(path) && !self.scanner().is_data(path);
        is_unread || path.strip_prefix(&self.root).is_ok_and(|inner| self.config.excludes(inner))
    }

    /// Whether a file is data that a scan would find, or a linked schema.
    pub fn would_read(&self, path: &Path) -> bool {
        let mut scanner = self.scanner();
        (scanner.is_data(path) && scanner.is_reached(path, false))
            || self.collection_linked_to(path).is_some()
    }

    pub fn settings_for(&self, collection: Option<&str>) -> Settings {
        self.config.settings(collection, &self.overrides)
    }

    pub fn conventions(&self) -> &Conventions {
        &self.conventions
    }

    pub fn ids(&self) -> &Arc<Ids> {
        &self.ids
    }

    pub fn navigator(&self) -> Navigator {
        let (root, buffers) = (self.root.clone(), self.buffers.clone());
        Navigator { root, buffers, ids: Arc::clone(&self.ids), rules: self.all_rules() }
    }

    pub(super) fn all_rules(&self) -> HashMap<Arc<str>, Arc<Rules>> {
        self.collections().map(|it| (Arc::clone(&it.name), Arc::clone(&it.rules))).collect()
    }

    /// Whether a file is only learned from. Such a file is never edited.
    pub fn only_teaches(&self, path: &Path) -> bool {
        self.learned_from.contains(path)
    }

    /// The members of a collection, without those that are only learned from.
    pub fn own_members<'a>(
        &'a self,
        collection: &'a Collection,
    ) -> impl Iterator<Item = &'a FilePath> {
        collection.members.iter().filter(|path| !self.only_teaches(path))
    }

    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.collections.values()
    }

    /// The collections that some files would form, which need not be the workspace's.
    pub fn groups_of(&self, files: &[(FilePath, Arc<Signature>)]) -> Vec<Group> {
        group(&self.root, &self.config, &self.overrides, files)
    }

    pub fn collection_of(&self, path: &Path) -> Option<&Collection> {
        self.collections.get(self.files.get(path)?.collection.as_ref()?)
    }

    /// The collection that `path` is a member of, or the schema of.
    pub fn collection_for(&self, path: &Path) -> Option<&Collection> {
        self.collection_of(path).or_else(|| self.collection_linked_to(path))
    }

    pub(super) fn collection_linked_to(&self, schema: &Path) -> Option<&Collection> {
        self.collections().find(|collection| collection.schema.as_deref() == Some(schema))
    }

    /// Another collection whose schema is in the same file as this one's, or refers to that file.
    pub fn sharer_of_schema(&self, collection: &Collection) -> Option<&Collection> {
        let file = &collection.schema.as_ref()?.file;
        let refers = |own: &Arc<SchemaFile>| own.sources.contains(file);
        let uses = |own: &SchemaLink| own.file == *file || self.schema(own).is_some_and(refers);
        self.collections()
            .find(|other| other.name != collection.name && other.schema.as_ref().is_some_and(uses))
    }

    /// Whether a new file has yet to be read and given its collection.
    pub fn has_unsorted_files(&self) -> bool {
        let mut new =
            self.files.iter().filter(|(_, file)| file.checked == 0 || self.backlog.needs_grouping);
        new.any(|(path, file)| !file.signature.is_schema && self.collection_for(path).is_none())
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    /// Whether the findings of a file are about its current text.
    pub fn is_checked(&self, path: &Path) -> bool {
        self.files.get(path).is_none_or(|file| file.checked == file.revision)
    }

    /// Whether the findings of a file can be shown. Those of a closed file may be of an earlier
    /// text.
    pub fn is_publishable(&self, path: &Path) -> bool {
        self.files.get(path).is_none_or(|file| file.checked >= file.edited.max(1))
    }

    /// The reports on a file: its own, and any about a schema or the configuration.
    pub fn reports(&self, path: &Path) -> impl Iterator<Item = &Report> {
        self.files.get(path).map(|file| &*file.report).into_iter().chain(self.notes.get(path))
    }

    /// A file's text with its clear fixes made, by the rules as they stand.
    pub fn fix(&self, path: &FilePath, safety: Safety) -> Option<Fixed> {
        let source = self.fixable_text(path, safety)?;
        self.check_of(path)?.fix(source, safety)
    }

    /// As [`Workspace::fix`], with only the safe fixes of what is new since the last commit.
    pub fn fix_new(&self, path: &FilePath) -> Option<Fixed> {
        let source = self.fixable_text(path, Safety::SafeOnly)?;
        let (check, history) = (self.check_of(path)?, Some(Arc::clone(&self.history)));
        let baseline = Baseline { history, settles_slips: true, ..check.baseline };
        Check { baseline, ..check }.fix(source, Safety::SafeOnly)
    }

    fn fixable_text(&self, path: &Path, safety: Safety) -> Option<Arc<Source>> {
        let report = &self.files.get(path).filter(|_| self.is_checked(path))?.report;
        report.may_have_fixes(safety).then(|| Arc::clone(&report.source))
    }

    /// The files that have findings, sorted.
    pub fn flagged(&self) -> Vec<&FilePath> {
        let own = self.files.iter().filter(|(_, file)| !file.report.findings.is_empty());
        let all: BTreeSet<&FilePath> = own.map(|(path, _)| path).chain(self.notes.keys()).collect();
        all.into_iter().collect()
    }

    /// What could not be read, by file.
    pub fn read_errors(&self) -> impl Iterator<Item = (&FilePath, &ReadError)> {
        self.files
            .iter()
            .flat_map(|(path, file)| file.read_errors.iter().map(move |error| (path, error)))
    }

    /// Whether a file is YAML that has no document, and nothing wrong with it.
    pub fn is_template(&self, path: &Path) -> bool {
        let file = has_yaml_extension(path).then(|| self.files.get(path)).flatten();
        file.is_some_and(|file| file.signature.is_blank && file.read_errors.is_empty())
    }

    /// Whether a file that cannot be read is a test's fixture, or a template.
    pub fn is_broken_on_purpose(&self, path: &FilePath) -> bool {
        let is_template = |source: Arc<Source>| {
            let errors = Tree::of(&source).errors;
            errors.first().is_some_and(|error| is_at_template_mark(&source.text, error.span.start))
        };
        self.is_fixture(path) || self.text(path).is_some_and(is_template)
    }

    /// What panics have cost beyond single files, each with the first file that is affected.
    pub fn failures(&self) -> impl Iterator<Item = (&FilePath, String)> {
        let ungrouped = self.files.keys().next().filter(|_| self.has_failed_to_group);
        let ungrouped = ungrouped.map(|path| (path, "any file".to_owned()));
        let failed = self.collections().filter(|collection| collection.has_failed);
        let unlearned =
            failed.filter_map(|failed| Some((failed.members.first()?, quote(&failed.name))));
        let untallied = self.files.keys().next().filter(|_| self.has_failed_to_tally);
        let of_rules = ungrouped.into_iter().chain(unlearned).map(|(path, subject)| {
            (path, format!("no rules were learned from {subject}: {INTERNAL_ERROR}"))
        });
        of_rules.chain(
            untallied.map(|path| {
                (path, format!("no conventions or ids were learned: {INTERNAL_ERROR}"))
            }),
        )
    }

    pub fn summary(&self, path: &Path) -> Option<&Arc<Summary>> {
        self.files.get(path).map(|file| &file.summary)
    }

    pub(in crate::workspace) fn schema(&self, link: &SchemaLink) -> Option<&Arc<SchemaFile>> {
        self.schemas.get(link)
    }

    /// A collection's linked schema, once it is compiled and if it is sound.
    pub fn compiled_schema(&self, collection: &Collection) -> Option<&Compiled> {
        self.schema(collection.schema.as_ref()?)?.compiled()
    }

    /// Whether a file's own `$schema` links it to a schema.
    pub fn has_link(&self, path: &Path) -> bool {
        self.files.get(path).is_some_and(|file| file.signature.link.is_some())
    }

    /// Whether that link names this schema, and not another or one on the web.
    pub fn links_to(&self, path: &Path, schema: &SchemaLink) -> bool {
        let link = self.files.get(path).and_then(|file| file.signature.link.as_ref());
        link.and_then(|link| local_schema(path, link)).as_ref() == Some(schema)
    }

    pub fn buffer(&self, path: &Path) -> Option<Arc<Source>> {
        self.buffers.get(path).cloned()
    }

    /// A file's current text: its buffer, or what is on disk.
    pub fn text(&self, path: &Path) -> Option<Arc<Source>> {
        self.buffer(path).or_else(|| read_text(path).ok().map(Arc::new))
    }

    /// Why a linked schema cannot be used, if it cannot.
    pub fn schema_problem(&self, link: &SchemaLink) -> Option<String> {
        self.schemas.get(link)?.usable(link).err()
    }

    pub fn suspect_count(&self, collection: &Collection) -> usize {
        collection
            .members
            .iter()
            .filter_map(|path| self.files.get(path))
            .map(|file| file.report.suspects.len())
            .sum()
    }

    /// A schema that the user named outright may lie outside the workspace.
    pub fn sandbox(&self) -> Sandbox {
        let real = self
            .overrides
            .schema
            .iter()
            .map(|schema| schema.canonicalize().unwrap_or_else(|_| schema.file.clone()));
        let named = real.filter_map(|schema| schema.parent().map(Path::to_owned));
        Sandbox {
            folders: named.chain([self.root.clone()]).collect(),
            buffers: self.buffers.clone(),
        }
    }
}
