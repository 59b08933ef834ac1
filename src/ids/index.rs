//! What one file has that may be an id or may name one.

use std::ops::Range;
use std::sync::Arc;

use super::place::Place;
use super::tokens::Brackets;

/// Positions are those of a tree's values, so typing within a value moves none.
#[derive(Debug, Default)]
pub struct Index {
    /// The path within the workspace.
    pub file: Arc<str>,
    pub collection: Arc<str>,
    /// Sorted by column.
    pub(super) runs: Box<[Run]>,
    pub(super) entries: Box<[Entry]>,
    /// The distinct texts: the hash of each, and where it ends in `texts`.
    pub(super) hashes: Box<[u64]>,
    pub(super) ends: Box<[u32]>,
    pub(super) texts: Box<str>,
    /// For each list, the positions within the value that holds it.
    pub(super) owners: Box<[Range<u32>]>,
}

/// The entries that a file has in one column, list by list.
#[derive(Debug)]
pub struct Run {
    pub column: u64,
    pub place: Arc<Place>,
    /// Those around its names, if they are tokens.
    pub brackets: Option<Brackets>,
    pub entries: Range<u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Entry {
    pub(super) text: u32,
    /// The text of its object's tag. The first text is empty, and stands for no tag.
    pub(super) variant: u32,
    /// The position of the nearest object.
    pub(super) object: u32,
    /// The nearest array or map.
    pub(super) list: u32,
}

/// One entry of an index.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub index: &'a Index,
    pub(super) number: u32,
}

/// A hash of a tag's value.
pub type VariantKey = u32;

impl Index {
    pub fn run(&self, column: u64) -> Option<&Run> {
        self.runs.binary_search_by_key(&column, |run| run.column).ok().map(|at| &self.runs[at])
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    pub fn mentions(&self, run: &Run) -> impl Iterator<Item = Mention<'_>> + Clone + use<'_> {
        run.entries.clone().map(|number| Mention { index: self, number })
    }

    pub fn mentions_in(&self, column: u64) -> impl Iterator<Item = Mention<'_>> + Clone {
        let entries = self.run(column).map_or(0..0, |run| run.entries.clone());
        entries.map(|number| Mention { index: self, number })
    }

    pub fn all(&self) -> impl Iterator<Item = (&Run, Mention<'_>)> {
        self.runs.iter().flat_map(|run| self.mentions(run).map(move |it| (run, it)))
    }

    /// A quick test that every file with a mention of `text` passes.
    pub(super) fn has_text(&self, text: &str) -> bool {
        self.texts.contains(text)
    }

    /// Whether two versions of a file have the same in a column.
    pub(super) fn agrees(&self, other: &Self, column: u64) -> bool {
        let content = |it: Mention| (it.hash(), it.variant(), it.object(), it.owner());
        self.mentions_in(column).map(content).eq(other.mentions_in(column).map(content))
    }

    fn text(&self, number: u32) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.texts[start as usize..self.ends[number as usize] as usize]
    }
}

impl PartialEq for Index {
    fn eq(&self, other: &Self) -> bool {
        let runs = |run: &Run| (run.column, run.entries.end);
        (&self.file, &self.entries, &self.hashes, &self.owners)
            == (&other.file, &other.entries, &other.hashes, &other.owners)
            && self.runs.iter().map(runs).eq(other.runs.iter().map(runs))
    }
}

impl<'a> Mention<'a> {
    fn entry(self) -> &'a Entry {
        &self.index.entries[self.number as usize]
    }

    pub fn text(self) -> &'a str {
        self.index.text(self.entry().text)
    }

    pub fn hash(self) -> u64 {
        self.index.hashes[self.entry().text as usize]
    }

    pub fn variant(self) -> VariantKey {
        self.index.hashes[self.entry().variant as usize] as VariantKey
    }

    /// Empty where no tagged object is around it.
    pub fn variant_text(self) -> &'a str {
        self.index.text(self.entry().variant)
    }

    pub fn list(self) -> u32 {
        self.entry().list
    }

    pub(super) fn object(self) -> u32 {
        self.entry().object
    }

    pub(super) fn owner(self) -> Range<u32> {
        self.index.owners[self.list() as usize].clone()
    }

    /// Whether the two are in one object.
    pub fn is_beside(self, other: Mention) -> bool {
        self.object() == other.object() && self.is_in(other.index)
    }

    pub fn is_in(self, index: &Index) -> bool {
        self.index.file == index.file
    }
}
