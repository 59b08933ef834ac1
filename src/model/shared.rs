//! The keys that the variants of a union have in common.

use std::collections::BTreeMap;

use super::{FEW, Field, KindCounts, Model, NodeId, Object, Record, Union};
use crate::syntax::Kind;

/// Arrays may contain themselves, so they are compared only this deep.
const MAX_DEPTH: usize = 8;

/// A key that no variant lacks, except by chance.
pub struct CommonKey<'m> {
    pub key: &'m str,
    /// The variants that have it.
    pub holders: Vec<(&'m Record, &'m Field)>,
    /// Whether every object has it.
    pub is_universal: bool,
    /// A node that describes its values in all variants, unless the tag bears on them.
    pub node: Option<NodeId>,
}

impl Model {
    /// Sorted by key. The paper's algorithm, which states each rule on its own, gives none.
    pub fn common_keys(&self, union: &Union) -> Vec<CommonKey<'_>> {
        if union.variants.iter().any(|variant| variant.exactly_implied.is_some()) {
            return Vec::new();
        }
        let records = Vec::from_iter(union.bodies().map(|(_, body)| &self[body.record]));
        let objects: u64 = records.iter().map(|record| record.count).sum();
        let mut by_key: BTreeMap<&str, Vec<(&Record, &Field)>> = BTreeMap::new();
        for &record in &records {
            for field in record.fields.iter().filter(|field| !union.leaves_out(&field.key)) {
                by_key.entry(&field.key).or_default().push((record, field));
            }
        }
        let mut common = Vec::new();
        for (key, holders) in by_key {
            let count: u64 = holders.iter().map(|(_, field)| field.count).sum();
            let covered: u64 = holders.iter().map(|(record, _)| record.count).sum();
            let may_have_it = |record: &&Record| {
                record.field(key).is_some() || record.count * count < FEW * covered
            };
            let is_widespread_option = holders.len() > 1
                && covered * 10 >= objects * 9
                && count * 3 <= covered * 2
                && records.iter().all(may_have_it);
            if holders.len() == records.len() || is_widespread_option {
                let nodes = Vec::from_iter(holders.iter().map(|(_, field)| field.node));
                let (is_universal, node) = (count == objects, self.stand_in(&nodes));
                common.push(CommonKey { key, holders, is_universal, node });
            }
        }
        common
    }

    /// One of `nodes` that takes the values of all, unless another has too many to lack one of its
    /// kinds by chance.
    fn stand_in(&self, nodes: &[NodeId]) -> Option<NodeId> {
        let all: KindCounts = nodes.iter().flat_map(|&id| self[id].counts.iter()).collect();
        let stands_apart = |&id: &NodeId| {
            let own = self[id].counts;
            let is_missed = |count: u64| own.total() * count >= 2 * FEW * all.total();
            all.iter().any(|(kind, count)| own[kind] == 0 && is_missed(count))
        };
        let breadth = |&id: &NodeId| {
            let levels = std::iter::successors(Some(id), |&id| self[id].items).take(MAX_DEPTH);
            (levels.map(|id| self[id].kinds().len()).sum::<usize>(), self[id].counts.total())
        };
        let widest = nodes.iter().copied().max_by_key(breadth)?;
        let is_taken = |id: &NodeId| self.takes(widest, *id, MAX_DEPTH) && !stands_apart(id);
        nodes.iter().all(is_taken).then_some(widest)
    }

    /// Whether what describes the values of `wide` describes those of `narrow`, at the same path.
    fn takes(&self, wide: NodeId, narrow: NodeId, depth: usize) -> bool {
        let (ours, theirs) = (&self[wide], &self[narrow]);
        let has_objects = match (ours.object, theirs.object) {
            (_, None) => true,
            (Some(Object::Union(a, untagged)), Some(Object::Union(b, others))) => {
                a == b && (untagged > 0) == (others > 0) && ours.narrowing.is_none()
            }
            (a, b) => a == b,
        };
        // Elements of another kind make another type, however few they are.
        let has_elements = || match (ours.items, theirs.items) {
            (_, None) => theirs.count(Kind::Array) == 0 || ours.tuple.is_none(),
            (Some(a), Some(b)) => {
                depth > 0
                    && self[a].kinds().first() == self[b].kinds().first()
                    && self.takes(a, b, depth - 1)
            }
            (None, Some(_)) => false,
        };
        wide == narrow
            || (theirs.counts.iter().all(|(kind, count)| count == 0 || ours.count(kind) > 0)
                && has_objects
                && has_elements())
    }
}
