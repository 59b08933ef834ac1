//! Which literal paths are treated as one.
//!
//! A *slot* is a set of edges whose values are described together. A *relation* is a set of paths
//! whose objects are. Merging two relations merges the slots of their equal keys, and so on down,
//! so a document always finds its way through the layout by keys alone.

pub mod naming;
mod partition;
mod population;

pub use naming::singular;
pub use population::{Bag, Column, Population, RowIndex, column, rows};

use std::collections::BTreeMap;

use crate::model::KindCounts;
use crate::relation::{EdgeId, Link, Mark, Row, Summary, Symbol};
use crate::syntax::Kind;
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
}

enum Merge {
    Slots(EdgeId, EdgeId),
    Relations(EdgeId, EdgeId),
}

impl<'a> Layout<'a> {
    pub fn new(summary: &'a Summary) -> Self {
        let size = summary.edge_ids().len();
        let child = |edge: EdgeId, link| summary.child(summary.edge(edge).target, link);
        let keyed = |edge: EdgeId| match summary.edge(edge).link {
            Link::Key(key) => Some((key, edge)),
            _ => None,
        };
        Self {
            summary,
            slots: Partition::new(size),
            relations: Partition::new(size),
            items: summary.edge_ids().map(|edge| child(edge, Link::Items)).collect(),
            fields: summary
                .edge_ids()
                .map(|path| summary.children(path).filter_map(keyed).collect())
                .collect(),
            map_values: summary.edge_ids().map(|path| summary.child(path, Link::AnyKey)).collect(),
        }
    }

    /// The relations that have objects, shallowest first.
    pub fn relations(&self) -> Vec<Relation> {
        let has_rows = |path: &EdgeId| !self.summary.rows(*path).is_empty();
        let mut all: Vec<Relation> =
            self.summary.edge_ids().filter(has_rows).map(|p| self.relation(p)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The relation of the objects on an edge or in a slot.
    pub fn relation(&self, edge: EdgeId) -> Relation {
        self.relations.first(self.summary.edge(edge).target)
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
        let marks = self.edges(slot).iter().flat_map(|&edge| self.summary.marks(edge));
        let kinds = marks.filter_map(|found| match found.mark {
            Mark::Kind(kind) => Some((kind, found.count)),
            _ => None,
        });
        kinds.collect()
    }

    pub fn rows(&self, relation: Relation) -> impl Iterator<Item = &Row> {
        self.paths(relation).iter().flat_map(|&path| self.summary.rows(path))
    }

    /// How many objects a relation has.
    pub fn objects(&self, relation: Relation) -> u64 {
        let is_object = |shape| self.summary.shapes().kind(shape) == Some(Kind::Object);
        self.rows(relation).filter(|row| is_object(row.shape)).map(|row| row.count).sum()
    }

    /// For each key of a relation, how many of its objects have it.
    pub fn key_counts(&self, relation: Relation) -> BTreeMap<Symbol, u64> {
        let mut counts = BTreeMap::new();
        for row in self.rows(relation) {
            for key in self.summary.shapes().keys(row.shape) {
                *counts.entry(key).or_default() += row.count;
            }
        }
        counts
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

    /// The slot of all values, if the relation is a map.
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
            Link::Key(_) if self.map_values(edge.parent).is_some() => Link::AnyKey,
            other => other,
        }
    }

    pub fn merge(&mut self, a: Relation, b: Relation) {
        self.settle(vec![Merge::Relations(a, b)]);
    }

    pub fn make_map(&mut self, relation: Relation) {
        let mut pending = Vec::new();
        self.fold_keys(self.relations.first(relation), &mut pending);
        self.settle(pending);
    }

    fn fold_keys(&mut self, relation: Relation, pending: &mut Vec<Merge>) {
        for edge in std::mem::take(&mut self.fields[relation as usize]).into_values() {
            unite(&mut self.map_values[relation as usize], Some(edge), pending);
        }
    }

    fn settle(&mut self, mut pending: Vec<Merge>) {
        while let Some(merge) = pending.pop() {
            match merge {
                Merge::Slots(a, b) => self.merge_slots(a, b, &mut pending),
                Merge::Relations(a, b) => self.merge_relations(a, b, &mut pending),
            }
        }
    }

    fn merge_slots(&mut self, a: EdgeId, b: EdgeId, pending: &mut Vec<Merge>) {
        let Some((kept, gone)) = self.slots.merge(a, b) else { return };
        pending.push(Merge::Relations(self.summary.edge(a).target, self.summary.edge(b).target));
        let items = self.items[gone].take();
        unite(&mut self.items[kept], items, pending);
    }

    fn merge_relations(&mut self, a: EdgeId, b: EdgeId, pending: &mut Vec<Merge>) {
        let Some((kept, gone)) = self.relations.merge(a, b) else { return };
        for (key, edge) in std::mem::take(&mut self.fields[gone]) {
            pending.push(Merge::Slots(*self.fields[kept].entry(key).or_insert(edge), edge));
        }
        let values = self.map_values[gone].take();
        unite(&mut self.map_values[kept], values, pending);
        if self.map_values[kept].is_some() {
            self.fold_keys(kept as Relation, pending);
        }
    }
}

fn unite(ours: &mut Option<EdgeId>, theirs: Option<EdgeId>, pending: &mut Vec<Merge>) {
    if let Some(theirs) = theirs {
        pending.push(Merge::Slots(*ours.get_or_insert(theirs), theirs));
    }
}
