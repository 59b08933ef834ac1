//! Findings that belong to no one document: about the configuration, and about each linked schema.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::schema_file::State;
use super::{CONFIG_FILE, Collection, FilePath, Report, Workspace, relative};
use crate::check::{Code, Finding, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::Gain;
use crate::syntax::{Decoded, Form, Tree, listing, quote};

/// A finding, with the file and the text that it is shown in.
type Note = (FilePath, String, Finding);

impl Workspace {
    pub(super) fn write_notes(&mut self) {
        let config_error = self.config_error.iter().map(|error| {
            let finding = Finding::new(
                Code::Config,
                Severity::Error,
                error.span.clone(),
                error.message.clone(),
            );
            (self.root.join(CONFIG_FILE).into(), error.text.clone(), finding)
        });
        let mut notes: BTreeMap<FilePath, Report> = BTreeMap::new();
        for (path, text, finding) in
            config_error.chain(self.collections.values().filter_map(|c| self.schema_note(c)))
        {
            let report = notes.entry(path).or_insert_with(|| Report {
                source: Arc::new(Decoded::from(text.clone())),
                ..Report::default()
            });
            if report.source.text == text && !report.findings.contains(&finding) {
                report.findings.extend(self.config.grade(finding));
            }
        }
        let paths: BTreeSet<&FilePath> = notes.keys().chain(self.notes.keys()).collect();
        self.changed.extend(
            paths.into_iter().filter(|path| notes.get(*path) != self.notes.get(*path)).cloned(),
        );
        self.notes = notes;
    }

    fn schema_note(&self, collection: &Collection) -> Option<Note> {
        let path = collection.schema.as_deref()?;
        match &self.schemas.get(path)?.state {
            State::Unreadable(cause) => self.link_note(collection, path, cause),
            // The file's own `syntax` finding says it already.
            State::Invalid { .. }
                if self.files.get(path).is_some_and(|file| !file.notices.is_empty()) =>
            {
                None
            }
            State::Invalid { text, error } => Some((
                path.into(),
                text.clone(),
                Finding::new(
                    Code::Schema,
                    Severity::Error,
                    error.span.clone(),
                    error.message.clone(),
                ),
            )),
            State::Ready { text, .. } => {
                let files = collection.members.iter().filter_map(|member| self.files.get(member));
                let gains: BTreeSet<&Gain> = files.flat_map(|file| &file.report.gains).collect();
                gains.first()?;
                let message = format!(
                    "the data has what this schema lacks: {}",
                    listing(gains.into_iter().map(Gain::to_string))
                );
                let start = Tree::parse(text, Form::Whole)
                    .roots()
                    .next()
                    .map_or(0, |root| root.span().start);
                Some((
                    path.into(),
                    text.clone(),
                    Finding::new(
                        Code::StaleSchema,
                        Severity::Information,
                        start..start + 1,
                        message,
                    ),
                ))
            }
        }
    }

    /// Says once, where the link is written, that a schema cannot be read.
    fn link_note(&self, collection: &Collection, schema: &Path, cause: &str) -> Option<Note> {
        let message =
            format!("the schema {} cannot be used: {cause}", quote(&relative(&self.root, schema)));
        let finding = |span| Finding::new(Code::Schema, Severity::Warning, span, message.clone());
        let entry = self.config.collection_named(&collection.name);
        if let Some(link) = entry.and_then(|entry| entry.schema.as_ref()) {
            return Some((
                self.root.join(CONFIG_FILE).into(),
                self.config.text.clone(),
                finding(link.span()),
            ));
        }
        let first = collection
            .members
            .iter()
            .find(|path| self.files.get(*path).is_some_and(|file| file.signature.link.is_some()))?;
        let source = self.text(first)?;
        let link = Tree::parse(&source.text, Form::named_by(first))
            .roots()
            .find_map(|root| Some(root.get(SCHEMA_KEY)?.span()));
        Some((Arc::clone(first), source.text.clone(), finding(link.unwrap_or_default())))
    }
}
