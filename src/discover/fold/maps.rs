//! Tells maps, whose keys are data, from records, whose keys are structure.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::discover::Declaration;
use crate::discover::layout::{Layout, Relation};
use crate::discover::tags::{Chooser, is_datum};
use crate::model::KindCounts;
use crate::relation::{Symbol, is_conventional_tag};
use crate::syntax::Kind;

/// More keys than a record of alike values usually has.
const MANY_KEYS: u64 = 24;

/// Folds the outermost maps, and says whether there were any. Those inside are judged afterwards,
/// on the evidence of all entries.
pub fn fold(layout: &mut Layout, chooser: &Chooser) -> bool {
    let mut folded: HashSet<Relation> = HashSet::default();
    for relation in layout.relations() {
        if layout.relation(relation) != relation || layout.fields(relation).next().is_none() {
            continue;
        }
        let summary = layout.summary;
        let is_inside = || {
            let mut above = summary.ancestors(relation).map(|edge| summary.edge(edge).parent);
            above.any(|path| folded.contains(&layout.relation(path)))
        };
        let declarations = chooser.declarations(layout, &[relation]);
        let is_record = declarations
            .iter()
            .any(|declaration| matches!(declaration, Declaration::Record | Declaration::Tag(_)));
        if (declarations.contains(&&Declaration::Map) || (!is_record && is_map(layout, relation)))
            && !is_inside()
        {
            layout.make_map(relation);
            folded.insert(layout.relation(relation));
        }
    }
    !folded.is_empty()
}

fn is_map(layout: &Layout, relation: Relation) -> bool {
    let counts = layout.key_counts(relation);
    let objects = layout.objects(relation);
    let keys = counts.len() as u64;
    let entries: u64 = counts.values().sum();
    let data = counts.keys().filter(|&&key| is_datum(layout.summary.text(key))).count() as u64;
    if keys >= 2 && data * 10 >= keys * 9 {
        return true;
    }
    let Some(kind) = common_kind(layout, relation).filter(|_| keys >= 3) else { return false };

    let singles = counts.values().filter(|&&count| count == 1).count() as u64;
    // Good-Turing: the share of entries with a key seen once is the chance that the next key is
    // new.
    let keeps_growing = singles * 2 >= keys && singles * 5 >= entries.min(objects * 2);
    let has_core = counts.values().any(|&count| count >= 2 && count * 2 > objects);
    if kind == Kind::Object && values_are_alike(layout, relation) {
        return keeps_growing || keys >= MANY_KEYS;
    }
    let has_tag = counts
        .iter()
        .any(|(&key, &count)| count * 2 > objects && is_conventional_tag(layout.summary.text(key)));
    let is_sparse =
        keys >= MANY_KEYS && entries * 4 <= keys * objects && key_sets(layout, relation) > 2 * keys;
    match objects {
        _ if has_tag || has_core => false,
        ..3 => keys >= MANY_KEYS && kind != Kind::Object,
        _ => (keeps_growing && singles * 3 >= entries) || is_sparse,
    }
}

/// The kind that nearly all values have, nulls aside.
fn common_kind(layout: &Layout, relation: Relation) -> Option<Kind> {
    let totals: KindCounts =
        layout.fields(relation).flat_map(|(_, slot)| layout.kinds(slot).iter()).collect();
    let all = totals.definite();
    Kind::DEFINITE.into_iter().find(|&kind| all > 0 && totals[kind] * 20 >= all * 19)
}

/// Whether the objects under the different keys resemble one another: some key occurs under nearly
/// all of them, and most of what they hold is shared or goes with a tag.
fn values_are_alike(layout: &Layout, relation: Relation) -> bool {
    let mut users: BTreeMap<Symbol, u64> = BTreeMap::new();
    let mut entries = 0;
    for (_, slot) in layout.fields(relation) {
        let mut keys = layout.fields(layout.relation(slot)).peekable();
        entries += u64::from(keys.peek().is_some());
        keys.for_each(|(key, _)| *users.entry(key).or_default() += 1);
    }
    let mut universal = users.iter().filter(|&(_, &count)| count * 10 >= entries * 9).peekable();
    let shared: u64 = users.values().filter(|&&count| count >= 2).sum();
    entries >= 3
        && universal.peek().is_some()
        && (shared * 3 >= users.values().sum::<u64>() * 2
            || universal.any(|(&key, _)| is_conventional_tag(layout.summary.text(key))))
}

/// How many distinct sets of keys the objects have. Variants have few; the entries of maps, many.
fn key_sets(layout: &Layout, relation: Relation) -> u64 {
    let shapes = layout.summary.shapes();

    let mut sets: HashSet<Vec<Symbol>> = HashSet::default();
    for row in layout.rows(relation) {
        if shapes.kind(row.shape).is_none() {
            return u64::MAX;
        }
        sets.insert(shapes.fields(row.shape).iter().map(|member| member.0).collect());
    }
    sets.len() as u64
}
