//! Which literal paths are treated as one.
//!
//! A *slot* is a set of edges whose values are described together. A *relation* is a set of paths
//! whose objects are. Merging two relations merges the slots of their equal keys, and so on down,
//! so a document always finds its way through the layout by keys alone.

mod clash;
pub mod naming;
mod partition;
mod population;

pub use population::{Bag, Column, Population, RowIndex, column, rows, value_counts};

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::model::KindCounts;
use crate::relation::{EdgeId, Link, Mark, Row, Summary, Symbol, is_conventional_tag};
use crate::syntax::{Kind, PathPattern, Step};
use partition::Partition;

/// Named by its first, and so shallowest, edge.
pub type Slot = EdgeId;
/// Named by its first, and so shallowest, path.
pub type Relation = EdgeId;

pub struct Layout<'a> {
    pub summary: &'a Summary,
    slots: Partition,
    relations: Partition,
    items: Vec<Option<EdgeId>>,
    fields: Vec<BTreeMap<Symbol, EdgeId>>,
    map_values: Vec<Option<EdgeId>>,
    /// Sums for each slot and each relation, kept up as they merge.
    kinds: Vec<KindCounts>,
    objects: Vec<u64>,
    digests: Vec<u64>,
    /// The keys that are named as tags are.
    conventional: HashSet<Symbol>,
    /// For an edge whose containers were counted at ancestors, those ancestors.
    returns: HashMap<EdgeId, Vec<EdgeId>>,
    /// The edges with some containers that were pruned, or counted among others of another kind.
    partial: HashSet<EdgeId>,
    /// The paths with wide objects, and their number.
    wide: Vec<(EdgeId, u64)>,
}

enum Merge {
    Slots(EdgeId, EdgeId),
    Relations(EdgeId, EdgeId),
}

impl<'a> Layout<'a> {
    pub fn new(summary: &'a Summary, returns: &[(EdgeId, EdgeId)]) -> Self {
        let size = summary.edge_ids().len();
        let keyed = |edge: EdgeId| match summary.edge(edge).link {
            Link::Key(key) => Some((key, edge)),
            _ => None,
        };
        let keys: HashSet<Symbol> =
            summary.edge_ids().filter_map(keyed).map(|(key, _)| key).collect();
        let mut layout = Self {
            summary,
            slots: Partition::new(size),
            relations: Partition::new(size),
            items: summary.edge_ids().map(|edge| summary.child(edge, Link::Items)).collect(),
            fields: summary
                .edge_ids()
                .map(|path| summary.children(path).filter_map(keyed).collect())
                .collect(),
            map_values: summary.edge_ids().map(|path| summary.child(path, Link::AnyKey)).collect(),
            kinds: summary.edge_ids().map(|edge| summary.kinds(edge).collect()).collect(),
            objects: summary.edge_ids().map(|path| summary.objects(path)).collect(),
            digests: summary.digests(),
            conventional: keys
                .into_iter()
                .filter(|&key| is_conventional_tag(summary.text(key)))
                .collect(),
            returns: HashMap::default(),
            wide: summary.marked(Mark::Wide).collect(),
            partial: summary.marked(Mark::Pruned).map(|(edge, _)| edge).collect(),
        };
        returns.iter().for_each(|&(edge, ancestor)| layout.lead_back(edge, ancestor));
        layout
    }

    /// A summary takes a key that keeps coming for recursion. Where one of the two turns was a name
    /// in a map, that was chance, and merging them would make one thing of a map and its entries.
    fn lead_back(&mut self, edge: EdgeId, ancestor: EdgeId) {
        if self.summary.edge(edge).link != self.summary.edge(ancestor).link {
            self.partial.insert(edge);
            return;
        }
        self.returns.entry(edge).or_default().push(ancestor);
        let mut pending = vec![Merge::Relations(edge, ancestor)];
        let items = self.items(ancestor);
        unite(&mut self.items[self.slots.first(edge) as usize], items, &mut pending);
        self.merge_all(pending);
    }

    /// Whether some containers in a slot are described elsewhere, and not by the slot.
    pub fn is_partial(&self, slot: Slot) -> bool {
        !self.partial.is_empty() && self.edges(slot).iter().any(|edge| self.partial.contains(edge))
    }

    /// The paths at which the objects of a slot are counted, ascending.
    pub fn paths_of_slot(&self, slot: Slot) -> Vec<EdgeId> {
        let edges = self.edges(slot);
        let ancestors = edges.iter().filter_map(|edge| self.returns.get(edge)).flatten();
        let mut paths: Vec<EdgeId> = edges.iter().chain(ancestors).copied().collect();
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// The relations that have objects, shallowest first.
    pub fn relations(&self) -> Vec<Relation> {
        self.summary
            .edge_ids()
            .filter(|&id| self.relation(id) == id && self.objects(id) > 0)
            .collect()
    }

    /// The relation of the objects on an edge or in a slot.
    pub fn relation(&self, edge: EdgeId) -> Relation {
        self.relations.first(edge)
    }

    pub fn paths(&self, relation: Relation) -> &[EdgeId] {
        self.relations.members(relation)
    }

    pub fn edges(&self, slot: Slot) -> &[EdgeId] {
        self.slots.members(slot)
    }

    pub fn count(&self, slot: Slot, mark: Mark) -> u64 {
        self.edges(slot).iter().map(|&edge| self.summary.count(edge, mark)).sum()
    }

    /// How many values of each kind a slot holds.
    pub fn kinds(&self, slot: Slot) -> KindCounts {
        self.kinds[self.slots.first(slot) as usize]
    }

    pub fn rows(&self, relation: Relation) -> impl Iterator<Item = &Row> {
        self.paths(relation).iter().flat_map(|&path| self.summary.rows(path))
    }

    /// How many objects a relation has.
    pub fn objects(&self, relation: Relation) -> u64 {
        self.objects[self.relation(relation) as usize]
    }

    /// How many more it has that are too wide to have rows.
    pub fn wide_objects(&self, relation: Relation) -> u64 {
        self.wide.iter().filter(|(path, _)| self.relation(*path) == relation).map(|it| it.1).sum()
    }

    /// A hash of a relation's rows and values, which is the same in any summary that has them.
    pub fn digest(&self, relation: Relation) -> u64 {
        self.digests[self.relation(relation) as usize]
    }

    /// For each field of a relation, how many of its objects have it.
    pub fn key_counts(&self, relation: Relation) -> impl Iterator<Item = (Symbol, u64)> {
        self.fields(relation).map(|(key, slot)| (key, self.kinds(slot).total()))
    }

    pub fn is_conventional(&self, key: Symbol) -> bool {
        self.conventional.contains(&key)
    }

    /// Whether most objects of a relation have a key that is named as tags are.
    pub fn has_conventional_tag(&self, relation: Relation) -> bool {
        let is_usual = |kinds: KindCounts| {
            (kinds[Kind::String] + kinds[Kind::Number]) * 2 > self.objects(relation)
        };
        self.fields(relation)
            .any(|(key, slot)| self.is_conventional(key) && is_usual(self.kinds(slot)))
    }

    pub fn items(&self, slot: Slot) -> Option<Slot> {
        self.items[self.slots.first(slot) as usize].map(|edge| self.slots.first(edge))
    }

    pub fn field(&self, relation: Relation, key: Symbol) -> Option<Slot> {
        let edge = self.fields[self.relations.first(relation) as usize].get(&key)?;
        Some(self.slots.first(*edge))
    }

    pub fn fields(&self, relation: Relation) -> impl Iterator<Item = (Symbol, Slot)> {
        let fields = &self.fields[self.relations.first(relation) as usize];
        fields.iter().map(|(&key, &edge)| (key, self.slots.first(edge)))
    }

    /// If the relation is a map, the slot of the values under all keys but its fields.
    pub fn map_values(&self, relation: Relation) -> Option<Slot> {
        self.map_values[self.relations.first(relation) as usize].map(|edge| self.slots.first(edge))
    }

    /// The nearest key above `edge` that is not the key of a map.
    pub fn name(&self, edge: EdgeId) -> Option<Symbol> {
        match self.link(self.keyed_edge(edge)?) {
            Link::Key(key) => Some(key),
            _ => None,
        }
    }

    /// The relation of the nearest object above `edge` that is not a map.
    pub fn holder(&self, edge: EdgeId) -> Option<Relation> {
        self.keyed_edge(edge).map(|id| self.relation(self.summary.edge(id).parent))
    }

    fn keyed_edge(&self, edge: EdgeId) -> Option<EdgeId> {
        self.summary.ancestors(edge).find(|&id| matches!(self.link(id), Link::Key(_)))
    }

    /// The link of an edge, with the keys of maps folded.
    pub fn link(&self, edge: EdgeId) -> Link {
        let edge = self.summary.edge(edge);
        match edge.link {
            Link::Key(key)
                if self.map_values(edge.parent).is_some()
                    && self.field(edge.parent, key).is_none() =>
            {
                Link::AnyKey
            }
            other => other,
        }
    }

    /// Merges two relations, unless that would take a record for a map. Says whether it did.
    pub fn merge(&mut self, a: Relation, b: Relation) -> bool {
        let fits = !clash::would_swallow_a_record(self, a, b);
        self.merge_all(Vec::from_iter(fits.then_some(Merge::Relations(a, b))));
        fits
    }

    /// Makes one slot of all that `path` selects, if it selects any.
    pub fn join_at(&mut self, path: &PathPattern) -> Option<Slot> {
        let selected = path.select(Summary::ROOT, |slot| {
            let relation = self.relation(slot);
            let fields =
                self.fields(relation).map(|(key, slot)| (Step::Key(self.summary.text(key)), slot));
            let entries = self.map_values(relation).map(|slot| (Step::AnyKey, slot));
            fields.chain(entries).chain(self.items(slot).map(|slot| (Step::Items, slot))).collect()
        });
        let &first = selected.first()?;
        self.merge_all(selected.into_iter().map(|other| Merge::Slots(first, other)).collect());
        Some(self.slots.first(first))
    }

    /// Turns a record into a map. The keys in `fixed` stay fields.
    pub fn make_map(&mut self, relation: Relation, fixed: &[Symbol]) {
        let mut pending = Vec::new();
        self.fold_keys(self.relations.first(relation) as usize, fixed, &mut pending);
        self.merge_all(pending);
    }

    fn fold_keys(&mut self, relation: usize, fixed: &[Symbol], pending: &mut Vec<Merge>) {
        for (_, edge) in self.fields[relation].extract_if(.., |key, _| !fixed.contains(key)) {
            unite(&mut self.map_values[relation], Some(edge), pending);
        }
    }

    fn merge_all(&mut self, mut pending: Vec<Merge>) {
        while let Some(merge) = pending.pop() {
            match merge {
                Merge::Slots(a, b) => self.merge_slots(a, b, &mut pending),
                Merge::Relations(a, b) => self.merge_relations(a, b, &mut pending),
            }
        }
    }

    fn merge_slots(&mut self, a: EdgeId, b: EdgeId, pending: &mut Vec<Merge>) {
        let Some((kept, gone)) = self.slots.merge(a, b) else { return };
        self.kinds[kept] = self.kinds[kept].iter().chain(self.kinds[gone].iter()).collect();
        pending.push(Merge::Relations(a, b));
        let items = self.items[gone].take();
        unite(&mut self.items[kept], items, pending);
    }

    fn merge_relations(&mut self, a: EdgeId, b: EdgeId, pending: &mut Vec<Merge>) {
        let Some((kept, gone)) = self.relations.merge(a, b) else { return };
        self.objects[kept] += self.objects[gone];
        self.digests[kept] = self.digests[kept].wrapping_add(self.digests[gone]);
        // A key that either map has folded cannot be a field of the merged relation.
        let maps: Vec<usize> =
            [kept, gone].into_iter().filter(|&id| self.map_values[id].is_some()).collect();
        let fixed = maps.first().map(|&map| {
            let is_fixed =
                |key: &Symbol| maps.iter().all(|&map| self.fields[map].contains_key(key));
            self.fields[map].keys().copied().filter(is_fixed).collect::<Vec<_>>()
        });
        for (key, edge) in std::mem::take(&mut self.fields[gone]) {
            pending.push(Merge::Slots(*self.fields[kept].entry(key).or_insert(edge), edge));
        }
        let values = self.map_values[gone].take();
        unite(&mut self.map_values[kept], values, pending);
        if let Some(fixed) = fixed {
            self.fold_keys(kept, &fixed, pending);
        }
    }
}

fn unite(ours: &mut Option<EdgeId>, theirs: Option<EdgeId>, pending: &mut Vec<Merge>) {
    if let Some(theirs) = theirs {
        pending.push(Merge::Slots(*ours.get_or_insert(theirs), theirs));
    }
}
