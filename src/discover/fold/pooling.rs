//! Finds one union at several paths: the same tag, whose values mean the same in each place.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::discover::layout::{Column, Layout, Population, Relation, column, singular};
use crate::discover::tags::{Chooser, Subject};
use crate::discover::{Mergeable, gather};
use crate::relation::{EdgeId, Link, Literal, Shapes, Symbol, is_conventional_tag};
use crate::syntax::Kind;

#[derive(Default)]
pub struct Pooler {
    /// Groups whose key was no tag, by key, first relation and number of paths.
    refused: HashSet<(Symbol, Relation, usize)>,
}

impl Pooler {
    /// Merges the relations that share a union, and says whether there were any.
    pub fn pool(&mut self, layout: &mut Layout, chooser: &Chooser) -> bool {
        let mut merged = false;
        for (key, edges) in candidate_edges(layout) {
            for group in groups(layout, chooser, key, &edges) {
                let paths: Vec<EdgeId> =
                    group.iter().flat_map(|&r| layout.paths(r)).copied().collect();
                let is_new = self.refused.insert((key, group[0], paths.len()));
                let is_apart = group.iter().all(|&relation| layout.relation(relation) == relation);
                if is_new && is_apart && is_tag(layout, chooser, key, &group, &paths) {
                    group[1..].iter().for_each(|&other| layout.merge(group[0], other));
                    merged = true;
                }
            }
        }
        merged
    }
}

/// The edges with recorded values, by key; conventional names first, as they fold the most.
fn candidate_edges(layout: &Layout) -> Vec<(Symbol, Vec<EdgeId>)> {
    let summary = layout.summary;
    let mut by_key: BTreeMap<Symbol, Vec<EdgeId>> = BTreeMap::new();
    for edge in summary.edge_ids().filter(|&edge| !summary.cells(edge).is_empty()) {
        if let Link::Key(key) = layout.link(edge) {
            by_key.entry(key).or_default().push(edge);
        }
    }
    let mut all: Vec<_> = by_key.into_iter().filter(|(_, edges)| edges.len() > 1).collect();
    all.sort_by_key(|(key, _)| !is_conventional_tag(summary.text(*key)));
    all
}

fn is_tag(
    layout: &Layout,
    chooser: &Chooser,
    key: Symbol,
    relations: &[Relation],
    paths: &[EdgeId],
) -> bool {
    let population = Population::of(layout.summary, paths);
    let verdicts = chooser.choose(&Subject {
        layout,
        relations,
        population: &population,
        is_within_variant: false,
    });
    verdicts.iter().any(|(candidate, verdict)| *candidate == key && verdict.is_taken())
}

/// The sets of two or more relations that use `key` alike, where it could be their tag.
fn groups(layout: &Layout, chooser: &Chooser, key: Symbol, edges: &[EdgeId]) -> Vec<Vec<Relation>> {
    let summary = layout.summary;
    let mut by_relation: BTreeMap<Relation, Vec<EdgeId>> = BTreeMap::new();
    for &edge in edges.iter().filter(|&&edge| layout.link(edge) != Link::AnyKey) {
        by_relation.entry(layout.relation(summary.edge(edge).parent)).or_default().push(edge);
    }
    if by_relation.len() < 2 {
        return Vec::new();
    }
    let mut loners: Vec<Group> = by_relation
        .into_iter()
        .map(|(relation, edges)| Group::new(layout, relation, edges))
        .collect();
    loners.sort_by_key(|group| std::cmp::Reverse(group.objects));

    let groups = gather(loners, Group::admits);
    let could_be_tag = |group: &Group| {
        let declarations = chooser.declarations(layout, &group.relations);
        let screened = chooser.screen(key, &column(summary, &group.edges), &declarations);
        screened.err().is_none_or(|verdict| verdict.is_taken())
    };
    let pools = groups.into_iter().filter(|group| group.relations.len() > 1 && could_be_tag(group));
    pools.map(|group| group.relations).collect()
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Trait {
    Value(Literal),
    Name(String),
    /// A relation that is in the group, or that holds one that is.
    Relation(Relation),
}

/// Relations, and how their objects use each value of one key.
struct Group {
    relations: Vec<Relation>,
    edges: Vec<EdgeId>,
    /// The keys that the relations lie under, in the singular.
    names: HashSet<String>,
    /// The relations whose objects hold these, directly or in a list.
    holders: HashSet<Relation>,
    objects: u64,
    usages: BTreeMap<Literal, Usage>,
}

#[derive(Default)]
struct Usage {
    objects: u64,
    keys: BTreeMap<Symbol, u64>,
}

impl Group {
    fn new(layout: &Layout, relation: Relation, edges: Vec<EdgeId>) -> Self {
        let usages = usages(layout.summary.shapes(), &column(layout.summary, &edges));
        let paths = || edges.iter().map(|&edge| layout.summary.edge(edge).parent);
        let names = paths()
            .filter_map(|path| layout.name(path))
            .map(|name| singular(layout.summary.text(name)))
            .collect();
        let holders = paths().filter_map(|path| layout.holder(path)).collect();
        let objects = usages.values().map(|usage| usage.objects).sum();
        Self { relations: vec![relation], edges, names, holders, objects, usages }
    }

    /// The keys that nearly all objects have, whatever their value.
    fn common_keys(&self) -> Vec<Symbol> {
        let mut counts: BTreeMap<Symbol, u64> = BTreeMap::new();
        for (&key, count) in self.usages.values().flat_map(|usage| &usage.keys) {
            *counts.entry(key).or_default() += count;
        }
        counts
            .into_iter()
            .filter(|&(_, count)| count * 10 >= self.objects * 9)
            .map(|(key, _)| key)
            .collect()
    }

    /// Whether `other` is one more kind of node in this group's trees: it lies in the group's
    /// objects, and either holds some in turn or has the keys that they all have.
    fn nests(&self, other: &Self) -> bool {
        let is_held = |inner: &Self, outer: &Self| {
            outer.relations.iter().any(|relation| inner.holders.contains(relation))
        };
        let has_common_keys = || {
            let (ours, theirs) = (self.common_keys(), other.common_keys());
            ours.len() > 1 && ours.iter().all(|key| theirs.contains(key))
        };
        self.usages.len() > 1 && is_held(other, self) && (is_held(self, other) || has_common_keys())
    }

    /// Whether the smaller `other` mostly agrees with this group, or does not disagree and lies
    /// under the same key or in the same trees.
    fn admits(&self, other: &Self) -> bool {
        let (mut agreeing, mut clashing, mut covered) = (0, 0, 0);
        for (value, theirs) in &other.usages {
            match self.usages.get(value) {
                Some(ours) if ours.accounts_for(theirs) && theirs.accounts_for(ours) => {
                    agreeing += theirs.objects;
                    covered += ours.objects;
                }
                Some(ours) => clashing += theirs.objects.min(ours.objects),
                None => {}
            }
        }
        let has_words = |group: &Self| group.usages.keys().any(|value| value.kind == Kind::String);
        let is_kin = || {
            has_words(self)
                && has_words(other)
                && (!self.names.is_disjoint(&other.names) || self.nests(other))
        };
        let overlaps = agreeing * 2 >= other.objects || covered * 2 >= self.objects;
        // A few mistakes must not keep their neighbours from the evidence that shows them up.
        (clashing * 3 <= agreeing || clashing * 10 <= other.objects) && (overlaps || is_kin())
    }
}

impl Mergeable for Group {
    type Trait = Trait;

    const MAX_NOMINEES: usize = 8;

    fn traits(&self) -> Vec<Trait> {
        let values = self.usages.keys().copied().map(Trait::Value);
        let relations = self.holders.iter().chain(&self.relations).copied().map(Trait::Relation);
        values.chain(self.names.iter().cloned().map(Trait::Name)).chain(relations).collect()
    }

    fn absorb(&mut self, other: Self) {
        self.relations.extend(other.relations);
        self.edges.extend(other.edges);
        self.names.extend(other.names);
        self.holders.extend(other.holders);
        self.objects += other.objects;
        for (value, theirs) in other.usages {
            let ours = self.usages.entry(value).or_default();
            ours.objects += theirs.objects;
            theirs
                .keys
                .into_iter()
                .for_each(|(key, count)| *ours.keys.entry(key).or_default() += count);
        }
    }
}

impl Usage {
    /// Whether every key that `other` nearly always has occurs here too.
    fn accounts_for(&self, other: &Self) -> bool {
        let mut usual = other.keys.iter().filter(|&(_, &count)| count * 10 >= other.objects * 9);
        usual.all(|(key, _)| self.keys.contains_key(key))
    }
}

fn usages(shapes: &Shapes, column: &Column) -> BTreeMap<Literal, Usage> {
    let mut usages: BTreeMap<Literal, Usage> = BTreeMap::new();
    for (&value, rows) in column {
        let usage = usages.entry(value).or_default();
        usage.objects = rows.objects(shapes);
        for (row, count) in rows.iter() {
            for key in shapes.keys(row) {
                *usage.keys.entry(key).or_default() += count;
            }
        }
    }
    usages
}
