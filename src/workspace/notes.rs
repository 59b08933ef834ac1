//! Findings that belong to no one document: about the configuration, about each linked schema,
//! and about analysis that has failed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::containment::INTERNAL_ERROR;
use super::schema_file::State;
use super::{CONFIG_FILE, Collection, FilePath, Report, Workspace, relative};
use crate::check::{Code, Finding, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::Gain;
use crate::syntax::{Decoded, Form, Tree, listing, quote};

/// A finding, with the file and the text that it is shown in.
struct Note {
    path: FilePath,
    text: String,
    finding: Finding,
}

impl Workspace {
    pub(super) fn write_notes(&mut self) {
        let of_schemas = self.collections().filter_map(|collection| self.schema_note(collection));
        let of_failures = self.failures().map(|(path, message)| Note {
            path: Arc::clone(path),
            text: self.text(path).map(|source| source.text.clone()).unwrap_or_default(),
            finding: Finding::new(Code::Limit, Severity::Warning, 0..0, message),
        });
        let mut notes: BTreeMap<FilePath, Report> = BTreeMap::new();
        for Note { path, text, finding } in
            self.config_note().into_iter().chain(of_schemas).chain(of_failures)
        {
            let report = notes.entry(path).or_insert_with(|| Report {
                source: Arc::new(Decoded::from(text.clone())),
                ..Report::default()
            });
            if report.source.text == text && !report.findings.contains(&finding) {
                report.findings.extend(self.config.grade(finding));
            }
        }
        let paths = notes.keys().chain(self.notes.keys());
        self.changed
            .extend(paths.filter(|path| notes.get(*path) != self.notes.get(*path)).cloned());
        self.notes = notes;
    }

    /// What panics have cost beyond single files, each with the first file that is affected.
    pub fn failures(&self) -> impl Iterator<Item = (&FilePath, String)> {
        let ungrouped = self.files.keys().next().filter(|_| self.has_failed_to_group);
        let ungrouped = ungrouped.map(|path| (path, "any file".to_owned()));
        let failed = self.collections().filter(|collection| collection.has_failed);
        let unlearned =
            failed.filter_map(|failed| Some((failed.members.first()?, quote(&failed.name))));
        ungrouped.into_iter().chain(unlearned).map(|(path, subject)| {
            (path, format!("no rules were learned from {subject}: {INTERNAL_ERROR}"))
        })
    }

    fn config_note(&self) -> Option<Note> {
        let error = self.config_error.as_ref()?;
        let finding =
            Finding::new(Code::Config, Severity::Error, error.span.clone(), error.message.clone());
        Some(Note { path: self.root.join(CONFIG_FILE).into(), text: error.text.clone(), finding })
    }

    fn schema_note(&self, collection: &Collection) -> Option<Note> {
        let path = collection.schema.as_deref()?;
        let is_broken = self.files.get(path).is_some_and(|file| !file.notices.is_empty());
        let (text, finding) = match &self.schemas.get(path)?.state {
            State::Unreadable(cause) => return self.link_note(collection, path, cause),
            // The file's own `syntax` finding says it already.
            State::Invalid { .. } if is_broken => return None,
            State::Invalid { text, error } => {
                let message = error.message.clone();
                (text, Finding::new(Code::Schema, Severity::Error, error.span.clone(), message))
            }
            State::Ready { text, .. } => (text, self.staleness(collection, text)?),
        };
        Some(Note { path: path.into(), text: text.clone(), finding })
    }

    fn staleness(&self, collection: &Collection, schema: &str) -> Option<Finding> {
        let files = collection.members.iter().filter_map(|member| self.files.get(member));
        let gains: BTreeSet<&Gain> = files.flat_map(|file| &file.report.gains).collect();
        if gains.is_empty() {
            return None;
        }
        let gains = listing(gains.into_iter().map(Gain::to_string));
        let message = format!("the data has what this schema lacks: {gains}");
        let start = Tree::parse(schema, Form::Whole).root()?.span().start;
        Some(Finding::new(Code::StaleSchema, Severity::Information, start..start + 1, message))
    }

    /// Says once, where the link is written, that a schema cannot be read.
    fn link_note(&self, collection: &Collection, schema: &Path, cause: &str) -> Option<Note> {
        let message =
            format!("the schema {} cannot be used: {cause}", quote(&relative(&self.root, schema)));
        let note = |path, text: &str, span| Note {
            path,
            text: text.to_owned(),
            finding: Finding::new(Code::Schema, Severity::Warning, span, message),
        };
        let entry = self.config.collection_named(&collection.name);
        if let Some(link) = entry.and_then(|entry| entry.schema.as_ref()) {
            return Some(note(self.root.join(CONFIG_FILE).into(), &self.config.text, link.span()));
        }
        let first = collection.members.iter().find(|path| self.has_link(path))?;
        let source = self.text(first)?;
        let tree = Tree::parse(&source.text, Form::named_by(first));
        let link = tree.roots().find_map(|root| Some(root.get(SCHEMA_KEY)?.span()));
        Some(note(Arc::clone(first), &source.text, link.unwrap_or_default()))
    }
}
