//! The keys that a growing set of objects has. No question takes longer as rare keys pile up.

use std::collections::BTreeMap;

use crate::relation::Symbol;

#[derive(Default)]
pub struct Usage {
    pub objects: u64,
    /// For each key, how many objects have it, and the sum of these counts.
    keys: BTreeMap<Symbol, u64>,
    entries: u64,
    /// The keys that nearly all objects have.
    pub common: Vec<Symbol>,
}

impl Usage {
    pub fn add(&mut self, objects: u64, keys: impl IntoIterator<Item = (Symbol, u64)>) {
        self.objects += objects;
        let mut candidates = std::mem::take(&mut self.common);
        for (key, count) in keys {
            *self.keys.entry(key).or_default() += count;
            self.entries += count;
            candidates.push(key);
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|key| self.keys[key] * 10 >= self.objects * 9);
        self.common = candidates;
    }

    pub fn absorb(&mut self, other: Self) {
        self.add(other.objects, other.keys);
    }

    /// Whether every key that `other` nearly always has occurs here too.
    pub fn accounts_for(&self, other: &Self) -> bool {
        other.common.iter().all(|key| self.keys.contains_key(key))
    }

    /// Whether what the objects of `other` have besides their tag is mostly known here.
    pub fn knows_keys_of(&self, other: &Self) -> bool {
        let (few, many) =
            if self.keys.len() < other.keys.len() { (self, other) } else { (other, self) };
        let shared = few.keys.keys().filter(|key| many.keys.contains_key(key));
        shared.map(|key| other.keys[key]).sum::<u64>() * 2 >= other.entries + other.objects
    }

    /// How many keys nearly all objects of both have.
    pub fn common_with(&self, other: &Self) -> usize {
        self.common.iter().filter(|key| other.common.binary_search(key).is_ok()).count()
    }
}
