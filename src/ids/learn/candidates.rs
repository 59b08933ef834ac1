//! Finds the definitions that a column may refer to, from a sample of its values.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;

use crate::ids::column::{Column, Name};
use crate::ids::hash_of_text;
use crate::ids::naming::{Naming, split_namespace};

/// How many distinct values of a column are looked up, of strings and of whole numbers.
const SAMPLE: usize = 192;
const SAMPLE_OF_INTEGERS: usize = 24;
/// How many definitions with one value are considered, and how many are tried for one column.
const MAX_HOLDERS: usize = 48;
const MAX_CANDIDATES: usize = 8;

/// Names are in the order of their hashes, so the first are a fair sample, and a stable one.
pub fn sample(column: &Column) -> &[Name] {
    let names = column.names();
    let size = if column.has_integers() { SAMPLE_OF_INTEGERS } else { SAMPLE };
    &names[..names.len().min(size)]
}

/// The hashes that a column's sample is looked up by: with a namespace, and without.
pub fn probes(column: &Column) -> Box<[u64]> {
    let hashes = sample(column).iter().flat_map(|name| {
        let rest = split_namespace(column.first(name).text()).map(|(_, rest)| hash_of_text(rest));
        [Some(name.hash), rest]
    });
    hashes.flatten().collect()
}

/// Which definitions have each value that some sample has.
pub struct Holders<'a> {
    /// Sorted by collection.
    definitions: Vec<&'a Arc<Column>>,
    /// Sorted, each value with the number of a definition.
    pairs: Vec<(u64, u32)>,
    starts: HashMap<u64, (u32, u32)>,
}

impl<'a> Holders<'a> {
    pub fn new(
        columns: impl Iterator<Item = &'a Arc<Column>>,
        probes: impl Iterator<Item = u64>,
    ) -> Self {
        let mut definitions = Vec::from_iter(columns.filter(|column| column.scope.is_some()));
        definitions.sort_unstable_by_key(|it| (&it.collection, Reverse(it.naming), it.key));
        let mut starts: HashMap<u64, (u32, u32)> = probes.map(|hash| (hash, (0, 0))).collect();
        let mut pairs = Vec::new();
        for (number, column) in (0..).zip(&definitions) {
            let hashes = column.names().iter().map(|name| name.hash);
            pairs.extend(hashes.filter(|hash| starts.contains_key(hash)).map(|it| (it, number)));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut start = 0;
        for same in pairs.chunk_by(|a, b| a.0 == b.0) {
            starts.insert(same[0].0, (start, start + same.len() as u32));
            start += same.len() as u32;
        }
        Self { definitions, pairs, starts }
    }

    /// The definitions that pass a test and have most of the probes, each with how many it has.
    pub fn candidates(
        &self,
        column: &Column,
        probes: &[u64],
        is_allowed: impl Fn(&Column) -> bool,
    ) -> Vec<(&'a Arc<Column>, usize)> {
        let first_own = self.definitions.partition_point(|it| it.collection < column.collection);
        let mut votes: HashMap<u32, usize> = HashMap::default();
        for &(start, end) in probes.iter().filter_map(|hash| self.starts.get(hash)) {
            let mut holders = &self.pairs[start as usize..end as usize];
            if holders.len() > MAX_HOLDERS {
                holders = &holders[holders.partition_point(|it| (it.1 as usize) < first_own)..];
            }
            for (_, number) in holders.iter().take(MAX_HOLDERS) {
                *votes.entry(*number).or_default() += 1;
            }
        }
        let all =
            votes.into_iter().map(|(number, count)| (self.definitions[number as usize], count));
        let is_promising = |&(other, count): &(&Arc<Column>, usize)| {
            other.key != column.key
                && (count > 1 || other.naming >= Naming::Name)
                && is_allowed(other)
        };
        let mut all = Vec::from_iter(all.filter(is_promising));
        // A definition that is named as one may have only a part, and still matter most.
        all.sort_unstable_by_key(|&(other, count)| {
            let weight = if other.naming >= Naming::Name { 4 * count } else { count };
            let is_foreign = other.collection != column.collection;
            (Reverse((weight, other.naming)), is_foreign, other.place.depth(), other.key)
        });
        all.truncate(MAX_CANDIDATES);
        all
    }
}
