//! Which id a mention stands for, so that all its mentions can be found.

use std::sync::Arc;

use rayon::prelude::*;

use super::column::Scope;
use super::files::stem_of;
use super::index::{Index, Mention, Run, VariantKey};
use super::target::{Definition, Resolver};
use super::{Ids, hash_of_text};

#[derive(Clone, Debug, PartialEq)]
pub enum Id {
    Value {
        column: u64,
        text: String,
        /// Only where two variants may have one id.
        variant: Option<VariantKey>,
        /// For a local id, its file and the position from which it holds.
        origin: Option<(Arc<str>, u32)>,
    },
    /// A path within the workspace.
    File(String),
}

impl Id {
    /// A text that every mention of it has.
    pub fn text(&self) -> &str {
        match self {
            Self::Value { text, .. } => text,
            Self::File(path) => stem_of(path),
        }
    }

    /// Whether the mentions of a run define it, as opposed to using it.
    pub fn is_defined_in(&self, run: &Run) -> bool {
        matches!(self, Self::Value { column, .. } if *column == run.column)
    }

    /// The id that another text would be in its place.
    pub fn respelt(&self, new: &str) -> Self {
        let mut id = self.clone();
        let (Self::Value { text, .. } | Self::File(text)) = &mut id;
        new.clone_into(text);
        id
    }
}

impl Ids {
    /// What a mention names, if it is a use.
    pub fn resolve<'a>(
        &'a self,
        resolver: &mut Resolver<'a>,
        run: &Run,
        at: Mention,
    ) -> Option<Definition<'a>> {
        let own = self.reference_at(run, at).and_then(|it| resolver.resolve(&it.targets, at));
        own.or_else(|| resolver.resolve(self.targets_of_key(at.index, run), at))
    }

    /// The id that a mention uses or defines.
    pub fn identify<'a>(
        &'a self,
        resolver: &mut Resolver<'a>,
        run: &Run,
        at: Mention,
    ) -> Option<Id> {
        let (column, id) = match self.resolve(resolver, run, at) {
            Some(Definition::File(path)) => return Some(Id::File(path.to_owned())),
            Some(Definition::Id(column, id)) => (column, id),
            None => (&**self.column(run.column).filter(|column| self.defines(column))?, at),
        };
        let own = column.scope.unwrap_or(Scope::Collection);
        let scope = self.targets.get(&column.key).copied().unwrap_or(own);
        let is_by_variant = column.repeats(own, false).0 > column.repeats(own, true).0;
        Some(Id::Value {
            column: column.key,
            text: id.text().to_owned(),
            variant: is_by_variant.then(|| id.variant()),
            origin: (scope < Scope::Collection)
                .then(|| (Arc::clone(&id.index.file), id.reach(scope).start)),
        })
    }

    /// The mentions of an id in one version of a file.
    pub fn mentions_of<'a>(&'a self, id: &Id, index: &'a Index) -> Vec<(&'a Run, Mention<'a>)> {
        let (mut resolver, text) = (self.resolver(index), id.text());
        let mut all = Vec::from_iter(index.all().filter(|(_, it)| it.text().contains(text)));
        all.retain(|&(run, mention)| {
            self.identify(&mut resolver, run, mention).as_ref() == Some(id)
        });
        all
    }

    /// The files that mentioned an id when they were last checked.
    pub fn files_with(&self, id: &Id) -> Vec<&Arc<str>> {
        let has_it = |index: &&Arc<Index>| {
            index.has_text(id.text()) && !self.mentions_of(id, index).is_empty()
        };
        self.sources.indexes.par_iter().filter(has_it).map(|index| &index.file).collect()
    }

    /// The files that may define an id.
    pub fn files_defining<'a>(&'a self, id: &'a Id) -> Vec<&'a str> {
        match id {
            Id::File(path) => vec![path],
            Id::Value { origin: Some((file, _)), .. } => vec![file],
            Id::Value { column, text, .. } => {
                let Some(column) = self.column(*column) else { return Vec::new() };
                let mut files =
                    Vec::from_iter(column.namesakes(hash_of_text(text)).map(|it| &*it.index.file));
                files.dedup();
                files
            }
        }
    }
}
