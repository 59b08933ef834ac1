//! Finds the definitions that a column may refer to, from a sample of its values.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::ids::column::{Column, Name};
use crate::ids::hash_of_text;
use crate::ids::naming::{Naming, split_namespace};

/// How many distinct values of a column are looked up, of strings and of whole numbers.
const SAMPLE: usize = 192;
const SAMPLE_OF_INTEGERS: usize = 24;
/// How many definitions with one value are considered, and how many are tried for one column.
const MAX_HOLDERS: usize = 48;
const MAX_CANDIDATES: usize = 8;

/// A definition, and how many of a column's probes it has.
pub type Candidate = (Arc<Column>, usize);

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

    /// The definitions that pass a test and have most of the probes.
    pub fn candidates(
        &self,
        column: &Column,
        probes: &[u64],
        is_allowed: impl Fn(&Column) -> bool,
    ) -> Arc<[Candidate]> {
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
        // A definition that is named as one may have only a part, and still matter most.
        let ranked = |(other, count): (&'a Arc<Column>, usize)| {
            let weight = if other.naming >= Naming::Name { 4 * count } else { count };
            let is_foreign = other.collection != column.collection;
            let rank = (Reverse((weight, other.naming)), is_foreign, other.place.depth());
            ((rank, other.key), other, count)
        };
        let mut all = Vec::from_iter(all.filter(is_promising).map(ranked));
        if all.len() > MAX_CANDIDATES {
            all.select_nth_unstable_by_key(MAX_CANDIDATES, |it| it.0);
            all.truncate(MAX_CANDIDATES);
        }
        all.sort_unstable_by_key(|it| it.0);
        all.into_iter().map(|(_, other, count)| (Arc::clone(other), count)).collect()
    }
}

/// What a change has done to the definitions.
pub struct Shifts {
    /// The keys of the columns that are gone or made anew.
    replaced: HashSet<u64>,
    /// The values that some definition has gained or lost.
    values: HashSet<u64>,
}

impl Shifts {
    pub fn between<'c>(
        old: impl Iterator<Item = &'c Column>,
        new: impl Iterator<Item = &'c Column>,
    ) -> Self {
        let held = |column: &'c Column| if column.scope.is_some() { column.names() } else { &[] };
        let mut before: HashMap<u64, &[Name]> = old.map(|it| (it.key, held(it))).collect();
        let (replaced, mut values) = (before.keys().copied().collect(), HashSet::default());
        for column in new {
            let (was, is) = (before.remove(&column.key).unwrap_or_default(), held(column));
            values.extend(difference(was, is).chain(difference(is, was)));
        }
        values.extend(before.into_values().flatten().map(|name| name.hash));
        Self { replaced, values }
    }

    /// Whether these probes might now find other candidates.
    pub fn affect(&self, probes: &[u64], candidates: &[Candidate]) -> bool {
        candidates.iter().any(|(it, _)| self.replaced.contains(&it.key))
            || probes.iter().any(|hash| self.values.contains(hash))
    }
}

/// The hashes of those `names` that are not among the `others`.
fn difference(names: &[Name], others: &[Name]) -> impl Iterator<Item = u64> {
    let mut others = others.iter().map(|name| name.hash).peekable();
    names.iter().map(|name| name.hash).filter(move |hash| {
        while others.next_if(|other| other < hash).is_some() {}
        others.peek() != Some(hash)
    })
}
