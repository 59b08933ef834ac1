//! Finds one union at several paths: the same tag, whose values mean the same in each place.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use super::usage::Usage;
use crate::discover::layout::{Bag, Column, Layout, Relation, column};
use crate::discover::tags::Chooser;
use crate::discover::{Mergeable, gather};
use crate::model::catalog::words::singular;
use crate::relation::{EdgeId, Link, Literal, Shapes, Symbol};
use crate::syntax::Kind;

const MANY_OBJECTS: u64 = 20;
/// So many keys that all variants have, the tag among them, show one kind of thing.
const MIN_SHARED_KEYS: usize = 3;

#[derive(Default)]
pub struct Pooler {
    /// For each key, a hash of the relations that had it when they were last compared.
    compared: HashMap<Symbol, u64>,
}

impl Pooler {
    /// Merges the relations that share a union, and says whether there were any.
    pub fn pool(&mut self, layout: &mut Layout, chooser: &Chooser) -> bool {
        let mut merged = false;
        for (key, edges) in candidate_edges(layout) {
            let mut by_relation: BTreeMap<Relation, Vec<EdgeId>> = BTreeMap::new();
            for &edge in edges.iter().filter(|&&edge| layout.link(edge) != Link::AnyKey) {
                let relation = layout.relation(layout.summary.edge(edge).parent);
                by_relation.entry(relation).or_default().push(edge);
            }
            let state = FixedState::default().hash_one(&by_relation);
            if by_relation.len() < 2 || self.compared.insert(key, state) == Some(state) {
                continue;
            }
            for Group { relations, edges, .. } in groups(layout, chooser, key, by_relation) {
                let is_apart = relations.iter().all(|&one| layout.relation(one) == one);
                if is_apart && chooser.would_choose(layout, &relations, key, &edges) {
                    relations[1..]
                        .iter()
                        .for_each(|&one| merged |= layout.merge(relations[0], one));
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
    all.sort_by_key(|(key, _)| !layout.is_conventional(*key));
    all
}

/// The sets of two or more relations that use `key` alike, where it could be their tag.
fn groups(
    layout: &Layout,
    chooser: &Chooser,
    key: Symbol,
    by_relation: BTreeMap<Relation, Vec<EdgeId>>,
) -> Vec<Group> {
    let relations = Vec::from_iter(by_relation.keys().copied());
    let edges = Vec::from_iter(by_relation.values().flatten().copied());
    if !chooser.could_be_tag(layout, &relations, key, &edges) {
        return Vec::new();
    }
    let mut loners: Vec<Group> = by_relation
        .into_iter()
        .map(|(relation, edges)| Group::new(layout, relation, edges))
        .collect();
    loners.sort_by_key(|group| std::cmp::Reverse(group.objects()));

    let mut groups = gather(loners, Group::admits);
    groups.retain(|group| group.relations.len() > 1);
    groups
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
    usages: BTreeMap<Literal, Usage>,
    /// The keys of all the objects. Those without a value are counted too.
    keys: Usage,
    /// Whether most objects lack a value, so that the values say little of what they are.
    is_sparse: bool,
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
        let counts = layout.key_counts(relation);
        let size = counts.size_hint().0;
        let keys = Usage::new(objects, counts, size);
        let is_sparse = objects * 2 < layout.objects(relation);
        Self { relations: vec![relation], edges, names, holders, usages, keys, is_sparse }
    }

    /// How many objects have a value.
    fn objects(&self) -> u64 {
        self.keys.objects
    }

    /// Whether `other` is one more kind of node in this group's trees: it lies in the group's
    /// objects, and either holds some in turn or has the keys that they all have.
    fn nests(&self, other: &Self) -> bool {
        let is_held = |inner: &Self, outer: &Self| {
            outer.relations.iter().any(|relation| inner.holders.contains(relation))
        };
        let common = self.keys.common.len();
        let has_common_keys = || common > 1 && self.keys.common_with(&other.keys) == common;
        self.usages.len() > 1 && is_held(other, self) && (is_held(self, other) || has_common_keys())
    }

    /// Whether `other` lies under the same key, and shows no clear difference. Two
    /// unions with many objects, other values and other keys are two, whatever their names.
    fn adopts(&self, other: &Self) -> bool {
        !self.names.is_disjoint(&other.names)
            && (other.objects() < MANY_OBJECTS
                || other.usages.len() == 1
                || self.keys.knows_keys_of(&other.keys)
                || self.keys.common_with(&other.keys) >= MIN_SHARED_KEYS)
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
        let is_kin =
            || has_words(self) && has_words(other) && (self.adopts(other) || self.nests(other));
        let overlaps = agreeing * 2 >= other.objects() || covered * 2 >= self.objects();
        // A few mistakes must not prevent the merge that would expose them.
        (clashing * 3 <= agreeing || clashing * 10 <= other.objects())
            && (overlaps || is_kin())
            && (!(self.is_sparse || other.is_sparse)
                || (self.keys.knows_keys_of(&other.keys) && other.keys.knows_keys_of(&self.keys)))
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
        self.keys.absorb(other.keys);
        for (value, theirs) in other.usages {
            self.usages.entry(value).or_default().absorb(theirs);
        }
    }
}

fn usages(shapes: &Shapes, column: &Column) -> BTreeMap<Literal, Usage> {
    let usage = |rows: &Bag| {
        let keys =
            rows.iter().flat_map(|(row, count)| shapes.keys(row).map(move |key| (key, count)));
        let widest = rows.iter().map(|(row, _)| shapes.fields(row).len()).max();
        Usage::new(rows.objects(shapes), keys, widest.unwrap_or(0))
    };
    column.iter().map(|(&value, rows)| (value, usage(rows))).collect()
}
