//! The `[[collections]]`, and which of them has a name or takes a file.

use std::collections::HashSet;
use std::path::Path;

use serde::Deserialize;
use serde_spanned::Spanned;

use super::Config;
use super::glob_index::GlobIndex;
use crate::check::{Code, Finding, Severity};
use crate::files::{Globs, has_yaml_extension, is_manifest};
use crate::syntax::quote;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CollectionEntry {
    pub name: Spanned<String>,
    pub files: Globs,
    #[serde(default)]
    pub exclude: Globs,
    pub schema: Option<Spanned<String>>,
}

impl Config {
    pub(super) fn indexed(self) -> Self {
        let names = self.collections.iter().map(|entry| entry.name.get_ref().clone());
        let by_files = GlobIndex::new(self.collections.iter().map(|entry| &entry.files));
        Self { by_name: names.zip(0..).collect(), by_files, ..self }
    }

    /// The collections whose `files` match a path, in their order.
    pub(super) fn matching<'a, 'p>(
        &'a self,
        path: &'p Path,
    ) -> impl Iterator<Item = &'a CollectionEntry> + use<'a, 'p> {
        let candidates = self.by_files.candidates(path).into_iter();
        candidates.map(|index| &self.collections[index]).filter(|entry| entry.files.matches(path))
    }

    pub(super) fn repeated_name(&self) -> Option<&Spanned<String>> {
        let mut seen = HashSet::new();
        self.collections.iter().map(|entry| &entry.name).find(|name| !seen.insert(name.get_ref()))
    }

    /// A finding for each collection that `has_files` denies.
    pub fn unused_collections(&self, has_files: impl Fn(&CollectionEntry) -> bool) -> Vec<Finding> {
        let finding = |entry: &CollectionEntry| {
            let effect = entry
                .schema
                .as_ref()
                .map(|it| format!(", so nothing is checked against {}", quote(it.get_ref())));
            let message = format!(
                "the collection {} has no files{}",
                quote(entry.name.get_ref()),
                effect.unwrap_or_default()
            );
            Finding::new(Code::UnusedConfig, Severity::Information, entry.name.span(), message)
        };
        self.collections.iter().filter(|entry| !has_files(entry)).map(finding).collect()
    }

    pub fn collection_named(&self, name: &str) -> Option<&CollectionEntry> {
        self.collections.get(*self.by_name.get(name)?)
    }

    /// The first collection that takes a file. A tool's manifest is taken only by name. A schema
    /// that was linked for JSON is not applied to YAML unasked.
    pub fn collection_of(&self, path: &Path) -> Option<&CollectionEntry> {
        let takes = |entry: &&CollectionEntry| {
            !entry.exclude.matches(path)
                && (!is_manifest(path) || entry.files.names(path))
                && (entry.schema.is_none()
                    || !has_yaml_extension(path)
                    || entry.files.name_extension_of(path))
        };
        self.matching(path).find(takes)
    }
}
