//! Counts by an owner and a key. Most owners have a single key, which is found without hashing.

use std::hash::Hash;

use foldhash::HashMap;

/// Owners are numbered from 0, with few gaps.
#[derive(Clone)]
pub struct Counts<K> {
    /// For each owner, its first key and that key's count.
    first: Vec<(Option<K>, i64)>,
    others: HashMap<(u32, K), i64>,
}

impl<K: Copy + Eq + Hash> Counts<K> {
    pub fn with_capacity(owners: usize) -> Self {
        Self { first: Vec::with_capacity(owners), others: HashMap::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, owner: u32, key: K, count: i64) {
        match self.first.get_mut(owner as usize) {
            Some((Some(first), sum)) if *first == key => *sum += count,
            _ => self.add_other(owner, key, count),
        }
    }

    #[inline(never)]
    fn add_other(&mut self, owner: u32, key: K, count: i64) {
        if self.first.len() <= owner as usize {
            self.first.resize((owner as usize + 1).next_multiple_of(8), (None, 0));
        }
        match &mut self.first[owner as usize] {
            vacant @ (None, _) => *vacant = (Some(key), count),
            _ => *self.others.entry((owner, key)).or_default() += count,
        }
    }

    /// At least the number of entries, those with a count of zero included.
    pub fn size(&self) -> usize {
        self.first.len() + self.others.len()
    }

    /// Visits each owner and key whose count is above zero, in no order.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(u32, K, u64)) {
        for (owner, &(key, count)) in (0..).zip(&self.first) {
            key.filter(|_| count > 0).into_iter().for_each(|key| visit(owner, key, count as u64));
        }
        for (&(owner, key), &count) in self.others.iter().filter(|(_, count)| **count > 0) {
            visit(owner, key, count as u64);
        }
    }
}
