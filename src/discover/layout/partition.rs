//! Disjoint sets of edges whose members can be listed. A merge relabels the smaller set.

use crate::relation::EdgeId;

pub struct Partition {
    set_of: Vec<u32>,
    /// Each set's least member, and its members.
    sets: Vec<(EdgeId, Vec<EdgeId>)>,
}

impl Partition {
    pub fn new(size: usize) -> Self {
        let ids = 0..size as EdgeId;
        Self { set_of: ids.clone().collect(), sets: ids.map(|id| (id, vec![id])).collect() }
    }

    pub fn first(&self, id: EdgeId) -> EdgeId {
        self.sets[self.set_of[id as usize] as usize].0
    }

    pub fn members(&self, id: EdgeId) -> &[EdgeId] {
        &self.sets[self.set_of[id as usize] as usize].1
    }

    /// Returns the name that the merged set keeps and the one it loses, unless they were one set.
    pub fn merge(&mut self, a: EdgeId, b: EdgeId) -> Option<(usize, usize)> {
        let (x, y) = (self.first(a), self.first(b));
        if x == y {
            return None;
        }
        let (small, large) =
            if self.members(a).len() < self.members(b).len() { (a, b) } else { (b, a) };
        let small = self.set_of[small as usize];
        let large = self.set_of[large as usize];
        let moved = std::mem::take(&mut self.sets[small as usize].1);
        moved.iter().for_each(|&id| self.set_of[id as usize] = large);
        let set = &mut self.sets[large as usize];
        set.0 = x.min(y);
        set.1.extend(moved);
        Some((x.min(y) as usize, x.max(y) as usize))
    }
}
