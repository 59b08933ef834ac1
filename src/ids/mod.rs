//! Ids and the references to them: the keys and inclusion dependencies of a whole workspace.
//!
//! A walk along the model gives each file an [`Index`] of its strings, whole numbers, map keys and
//! tokens. What a collection has at one place is a [`Column`]. One whose values are distinct is a
//! definition, and one whose values mostly occur in a definition, or name files, is a
//! [`Reference`]. This layer touches no file, and judges nothing to be a mistake.

mod collect;
mod column;
mod declared;
mod files;
mod former;
mod identity;
mod index;
mod learn;
mod naming;
mod place;
mod reference;
mod target;
mod tokens;
mod words;

pub use collect::{Collector, Indexed};
pub use column::{Column, Scope, integer};
pub use declared::{Declaration, Declared, Selection};
pub use files::{FileNames, Folder, common_folder, folder_of, from_base, stem_of};
pub use former::Former;
pub use identity::Id;
pub use index::{Index, Mention, Run};
pub use learn::Sources;
pub use naming::{Naming, is_phrase, likeness, split_namespace};
pub use place::{Places, Way};
pub use reference::{Reference, Refusal};
pub use target::{Home, Resolver, Target};
pub use tokens::{is_token_name, open_token};

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use learn::{Columns, learn};
use place::Place;
use tokens::Brackets;

#[derive(Debug, Default)]
pub struct Ids {
    sources: Sources,
    columns: Columns,
    /// The columns that some reference points at, each with the widest scope in which one does.
    targets: HashMap<u64, Scope>,
    /// By collection and key, the targets of the references that stand under that key.
    by_key: HashMap<u64, Vec<Target>>,
    pub former: Former,
}

impl Ids {
    /// The ids of other sources, without what is [`Former`].
    pub fn updated(&self, mut sources: Sources) -> Self {
        sources.indexes.sort_by(|a, b| a.file.cmp(&b.file));
        let columns = learn(&self.columns, &self.sources, &sources);
        let ids = Self { sources, columns, ..Self::default() };
        let mut targets = HashMap::default();
        for target in ids.references().flat_map(|it| &it.targets) {
            if let Home::Column(column, scope) = &target.home {
                let widest = targets.entry(column.key).or_insert(*scope);
                *widest = *scope.max(widest);
            }
        }
        let mut by_key: HashMap<u64, Vec<Target>> = HashMap::default();
        for reference in ids.references().filter(|it| it.is_strong && !it.from.has_integers()) {
            let from = &reference.from;
            let Some(key) = key_of(&from.collection, &from.place, from.brackets) else { continue };
            let all = by_key.entry(key).or_default();
            for target in &reference.targets {
                if all.iter().all(|known| known.home.key() != target.home.key()) {
                    all.push(target.clone());
                }
            }
        }
        Self { targets, by_key, ..ids }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn columns(&self) -> impl Iterator<Item = &Arc<Column>> {
        self.columns.values().map(|it| &it.column)
    }

    pub fn column(&self, key: u64) -> Option<&Arc<Column>> {
        self.columns.get(&key).map(|it| &it.column)
    }

    /// The index that a file had when it was last checked.
    pub fn index(&self, file: &str) -> Option<&Index> {
        let all = &self.sources.indexes;
        all.binary_search_by(|it| (*it.file).cmp(file)).ok().map(|at| &*all[at])
    }

    /// Whether some reference points at a column.
    pub fn is_target(&self, column: u64) -> bool {
        self.targets.contains_key(&column)
    }

    /// Whether a column defines ids: it is distinct and no reference, and is named so or pointed at.
    pub fn defines(&self, column: &Column) -> bool {
        self.is_target(column.key)
            || (column.scope.is_some()
                && column.naming == Naming::Id
                && self.references_from(column.key).is_empty())
    }

    pub fn references(&self) -> impl Iterator<Item = &Arc<Reference>> {
        self.columns.values().flat_map(|it| &it.verdicts.references)
    }

    /// By collection and path.
    pub fn sorted_references(&self) -> Vec<&Reference> {
        let mut all = Vec::from_iter(self.references().map(|it| &**it));
        all.sort_by_cached_key(|it| (&it.from.collection, it.from.place.path()));
        all
    }

    pub fn references_from(&self, column: u64) -> &[Arc<Reference>] {
        self.columns.get(&column).map_or(&[], |it| &it.verdicts.references)
    }

    /// Whether a column's values pick a few of many ids. Those of a tag may name ids too, but then
    /// they are the whole list of kinds.
    pub fn picks_ids(&self, column: u64) -> bool {
        let picks = |reference: &Arc<Reference>| {
            let enough = 2 * reference.from.names().chunk_by(|a, b| a.hash == b.hash).count();
            match &reference.targets[0].home {
                Home::Column(ids, scope) => {
                    *scope < Scope::Collection || ids.names().len() > enough
                }
                Home::Files(folder) => folder.texts(&self.sources.files, "").nth(enough).is_some(),
            }
        };
        self.references_from(column).iter().any(picks)
    }

    pub fn reference_at(&self, run: &Run, mention: Mention) -> Option<&Arc<Reference>> {
        self.references_from(run.column).iter().find(|it| it.holds_in(mention.variant()))
    }

    /// Where the values under the same key point, at any path of the collection. One path has too
    /// few values to show all of that.
    pub fn targets_of_key(&self, index: &Index, run: &Run) -> &[Target] {
        let is_declared = self
            .column(run.column)
            .is_some_and(|column| self.sources.declarations.iter().any(|it| it.applies_to(column)));
        let key = key_of(&index.collection, &run.place, run.brackets).filter(|_| !is_declared);
        key.and_then(|key| self.by_key.get(&key)).map_or(&[], Vec::as_slice)
    }

    pub fn refusals(&self) -> impl Iterator<Item = Refusal> {
        self.columns.values().flat_map(|it| it.refusals(&self.sources.files))
    }

    /// For a text of a file that may be newer than the one that was learned from.
    pub fn resolver<'a>(&'a self, index: &'a Index) -> Resolver<'a> {
        Resolver::new(index, &self.sources.files, true)
    }
}

/// `None` under a key that ids themselves have, which says nothing of what it names.
fn key_of(collection: &str, place: &Place, brackets: Option<Brackets>) -> Option<u64> {
    let key = place.properties().next().filter(|_| Naming::of(place) < Naming::Name)?;
    Some(hash((collection, key, &place.way, brackets)))
}

/// The same in every run.
fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

#[inline]
pub fn hash_of_text(text: &str) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(text.as_bytes());
    hasher.finish()
}
