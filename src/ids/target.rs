//! What a reference points at, and how a value finds its id there.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::column::{Column, Scope};
use super::files::{Base, FileNames, Folder};
use super::index::{Index, Mention, VariantKey};
use super::naming::{Naming, split_namespace};
use super::{hash, hash_of_text};

/// How many namesakes in other lists are passed over on the way out to an enclosing one.
const MAX_SHADOWED: usize = 64;

#[derive(Clone, Debug)]
pub struct Target {
    pub home: Home,
    /// The variants whose ids the values name, where that is not all of them.
    pub variants: Vec<(VariantKey, Box<str>)>,
    /// Those that a value may have before an id that has none.
    pub namespaces: Vec<Box<str>>,
}

#[derive(Clone, Debug)]
pub enum Home {
    Column(Arc<Column>, Scope),
    Files(Folder),
}

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Id(&'a Column, Mention<'a>),
    File(&'a str),
}

impl Home {
    /// Whether what a value names depends on where it stands.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Column(_, scope) => *scope < Scope::Collection,
            Self::Files(folder) => folder.base == Base::Beside,
        }
    }

    /// The version of a file that has its local ids as they are now, if it has any.
    pub(super) fn index_for<'a>(&'a self, own: &'a Index) -> Option<&'a Index> {
        match self {
            Self::Column(column, scope) if *scope < Scope::Collection => column.part(&own.file),
            _ => Some(own),
        }
    }

    pub(super) fn key(&self) -> u64 {
        match self {
            Self::Column(column, scope) => hash((column.key, scope)),
            Self::Files(folder) => hash(folder),
        }
    }

    pub fn naming(&self) -> Naming {
        if let Self::Column(column, _) = self { column.naming } else { Naming::Name }
    }
}

impl Target {
    pub fn new(home: Home) -> Self {
        Self { home, variants: Vec::new(), namespaces: Vec::new() }
    }

    pub fn takes_variant(&self, variant: VariantKey) -> bool {
        self.variants.is_empty() || self.variants.iter().any(|(own, _)| *own == variant)
    }

    /// A text without its namespace, if it has one of the target's.
    pub fn without_namespace<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.namespaces.iter().find_map(|namespace| text.strip_prefix(&**namespace))
    }
}

/// The ids of one column in one file, each with where it holds, in order.
type LocalIds<'a> = Vec<(u64, Range<u32>, Mention<'a>)>;

/// Looks up the values of one file.
pub struct Resolver<'a> {
    index: &'a Index,
    files: &'a FileNames,
    /// Whether the file may have ids that the columns are yet to take in.
    is_ahead: bool,
    local: HashMap<(u64, Scope), LocalIds<'a>>,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(index: &'a Index, files: &'a FileNames, is_ahead: bool) -> Self {
        Self { index, files, is_ahead, local: HashMap::default() }
    }

    pub fn resolve(&mut self, targets: &'a [Target], at: Mention) -> Option<Definition<'a>> {
        targets.iter().find_map(|target| {
            self.find(target, at, None).or_else(|| {
                let rest =
                    target.namespaces.first().and_then(|_| target.without_namespace(at.text()));
                self.find(target, at, Some(rest?))
            })
        })
    }

    /// As [`Resolver::resolve`], whatever the namespace. Says which one it has left out.
    pub(super) fn try_out<'m>(
        &mut self,
        target: &'a Target,
        at: Mention<'m>,
    ) -> Option<(Definition<'a>, Option<&'m str>)> {
        self.find(target, at, None).map(|found| (found, None)).or_else(|| {
            let (namespace, rest) = split_namespace(at.text())?;
            Some((self.find(target, at, Some(rest))?, Some(namespace)))
        })
    }

    /// The definition of a mention's text, or of another text in its place.
    pub(super) fn find(
        &mut self,
        target: &'a Target,
        at: Mention,
        text: Option<&str>,
    ) -> Option<Definition<'a>> {
        let (column, scope) = match &target.home {
            Home::Column(column, scope) => (&**column, *scope),
            Home::Files(folder) => {
                let path = folder.find(self.files, text.unwrap_or(at.text()), &self.index.file);
                return path.map(Definition::File);
            }
        };
        let hash = text.map_or(at.hash(), hash_of_text);
        let names = if scope == Scope::Collection { column.find(hash) } else { &[] };
        let name = names.iter().min_by_key(|name| !target.takes_variant(name.variant));
        let found = match name.map(|name| column.first(name)) {
            None if scope == Scope::Collection && !self.is_ahead => None,
            None => self.find_in_file(column.key, scope, hash, at.object()),
            Some(other) if self.is_ahead && other.is_in(self.index) => {
                let own = self.namesakes(column.key, scope, hash).iter().map(|(.., it)| *it);
                own.min_by_key(|it| it.variant() != other.variant()).or(Some(other))
            }
            found => found,
        };
        found.map(|found| Definition::Id(column, found))
    }

    fn find_in_file(
        &mut self,
        column: u64,
        scope: Scope,
        hash: u64,
        at: u32,
    ) -> Option<Mention<'a>> {
        let all = self.namesakes(column, scope, hash);
        let before = &all[..all.partition_point(|(_, reach, _)| reach.start <= at)];
        let nearest = before.iter().rev().take(MAX_SHADOWED).find(|it| it.1.contains(&at));
        nearest.map(|(.., mention)| *mention)
    }

    fn namesakes(
        &mut self,
        column: u64,
        scope: Scope,
        hash: u64,
    ) -> &[(u64, Range<u32>, Mention<'a>)] {
        let all = self.local_ids(column, scope);
        let rest = &all[all.partition_point(|it| it.0 < hash)..];
        &rest[..rest.partition_point(|it| it.0 == hash)]
    }

    fn local_ids(&mut self, column: u64, scope: Scope) -> &LocalIds<'a> {
        let index = self.index;
        self.local.entry((column, scope)).or_insert_with(|| {
            let id = |it: Mention<'a>| (it.hash(), it.reach(scope), it);
            let mut all = Vec::from_iter(index.mentions_in(column).map(id));
            all.sort_unstable_by_key(|(hash, reach, it)| (*hash, reach.start, !it.number));
            all
        })
    }

    /// The ids of the file itself that a value at `at` could name.
    pub fn ids_in_reach(&self, column: &Column, scope: Scope, at: Mention) -> Vec<Mention<'a>> {
        let ids = self.index.mentions_in(column.key);
        ids.filter(|id| id.holds_at(scope, at)).collect()
    }
}

impl Mention<'_> {
    /// The positions of its own file at which an id holds.
    pub fn reach(self, scope: Scope) -> Range<u32> {
        if scope == Scope::List { self.owner() } else { 0..u32::MAX }
    }

    /// Whether a value of the same file could name this id.
    pub fn holds_at(self, scope: Scope, at: Mention) -> bool {
        self.reach(scope).contains(&at.object())
    }
}
