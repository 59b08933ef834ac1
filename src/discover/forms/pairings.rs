//! Finds keys whose string decides which strings a sibling has.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{MIN_SUPPORT, NEEDED_BITS};
use crate::discover::layout::{Layout, Relation};
use crate::model::{Pairing, Vocabulary};
use crate::relation::{Context, Link, ShapeId, Summary, Symbol, Tie};
use crate::syntax::Kind;

/// The bits that the first string must save on each second one.
const NEEDED_BITS_EACH: f64 = 0.5;

/// How many objects have each pair of strings.
type Pairs = BTreeMap<(Symbol, Symbol), u64>;

/// For each key that another decides, the one that decides it best.
pub fn pairings(layout: &Layout, relation: Relation) -> Vec<Pairing> {
    if layout.objects(relation) < 4 * MIN_SUPPORT {
        return Vec::new();
    }
    let all = pairs(layout, relation);
    let needed = NEEDED_BITS + (all.len() as f64).log2();
    let mut best: BTreeMap<Symbol, (f64, Pairing)> = BTreeMap::new();
    for (keys, pairs) in all {
        let ((key, decides), pairs) = oriented(layout, keys, pairs);
        let (saved, cases) = cases(layout.summary, &pairs);
        if saved >= needed
            && best.get(&decides).is_none_or(|(known, _)| saved > *known)
            && pairs.values().sum::<u64>() == with_both(layout, relation, keys)
        {
            let [name, decided] = [key, decides].map(|key| layout.summary.text(key).to_owned());
            best.insert(decides, (saved, Pairing { key: name, decides: decided, cases }));
        }
    }
    best.into_values().map(|(_, pairing)| pairing).collect()
}

fn pairs(layout: &Layout, relation: Relation) -> BTreeMap<(Symbol, Symbol), Pairs> {
    let summary = layout.summary;
    let mut all: BTreeMap<_, Pairs> = BTreeMap::new();
    let edges = layout.paths(relation).iter().flat_map(|&path| summary.children(path));
    for &(Tie { edge, text, context }, count) in edges.flat_map(|edge| summary.ties(edge)) {
        if let (Some(ours), Context::Beside(other, theirs)) = (text, context)
            && let (Link::Key(first), Link::Key(second)) = (layout.link(edge), layout.link(other))
        {
            *all.entry((first, second)).or_default().entry((ours, theirs)).or_default() += count;
        }
    }
    all
}

/// How many objects have strings under both keys. Unless all were tied, a case may lack some.
fn with_both(layout: &Layout, relation: Relation, (first, second): (Symbol, Symbol)) -> u64 {
    let has =
        |row, key| layout.summary.shapes().fields(row).contains(&(key, Kind::String as ShapeId));
    let rows = layout.rows(relation).filter(|row| has(row.shape, first) && has(row.shape, second));
    rows.map(|row| row.count).sum()
}

/// A key that is named as tags are decides the other, and else the one with fewer strings does.
fn oriented(
    layout: &Layout,
    (first, second): (Symbol, Symbol),
    pairs: Pairs,
) -> ((Symbol, Symbol), Pairs) {
    let swapped: Pairs = pairs.iter().map(|(&(a, b), &count)| ((b, a), count)).collect();
    let rank = |key, pairs: &Pairs| {
        (
            !layout.is_conventional(key),
            totals(pairs.iter().map(|(pair, &count)| (pair.0, count))).len(),
        )
    };
    if rank(first, &pairs) <= rank(second, &swapped) {
        ((first, second), pairs)
    } else {
        ((second, first), swapped)
    }
}

fn totals(counts: impl Iterator<Item = (Symbol, u64)>) -> BTreeMap<Symbol, u64> {
    let mut totals = BTreeMap::new();
    counts.for_each(|(text, count)| *totals.entry(text).or_default() += count);
    totals
}

/// The first strings that come with a closed set of second ones, and the bits that they save.
fn cases(summary: &Summary, pairs: &Pairs) -> (f64, Vec<(String, Arc<Vocabulary>)>) {
    let seconds = totals(pairs.iter().map(|(pair, &count)| (pair.1, count)));
    let objects = seconds.values().sum::<u64>() as f64;
    let (mut saved, mut cases) = (0.0, Vec::new());
    for run in Vec::from_iter(pairs).chunk_by(|a, b| a.0.0 == b.0.0) {
        let total: u64 = run.iter().map(|entry| entry.1).sum();
        let singles = run.iter().filter(|entry| *entry.1 == 1).count() as u64;
        if total < MIN_SUPPORT.max(3 * run.len() as u64).max(8 * singles) {
            continue;
        }
        let strings: Vocabulary =
            run.iter().map(|&(pair, &count)| (summary.text(pair.1), count)).collect();
        let usual = run.iter().filter(|entry| !strings.doubts(*entry.1));
        let share = usual.map(|(pair, _)| seconds[&pair.1]).sum::<u64>() as f64 / objects;
        saved += total as f64 * -share.max(1.0 / objects).log2();
        cases.push((summary.text(run[0].0.0).to_owned(), Arc::new(strings)));
    }
    cases.sort_by_key(|(_, strings)| std::cmp::Reverse(strings.total));
    // Each case costs a bit for each string, to say whether it has it.
    let net = saved - (cases.len() * seconds.len()).min(2 * pairs.len() + seconds.len()) as f64;
    (if cases.len() > 1 && saved >= NEEDED_BITS_EACH * objects { net } else { 0.0 }, cases)
}
