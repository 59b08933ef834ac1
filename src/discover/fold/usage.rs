//! The keys that a growing set of objects has. Query cost does not grow with rare keys.

use foldhash::{HashMap, HashMapExt};

use crate::relation::Symbol;

#[derive(Default)]
pub struct Usage {
    pub objects: u64,
    /// For each key, how many objects have it, and the sum of these counts.
    keys: HashMap<Symbol, u64>,
    entries: u64,
    /// The keys that nearly all objects have.
    pub common: Vec<Symbol>,
}

impl Usage {
    /// `at_least` is a number of distinct keys that there are sure to be.
    pub fn new(
        objects: u64,
        keys: impl IntoIterator<Item = (Symbol, u64)>,
        at_least: usize,
    ) -> Self {
        let mut usage = Self { keys: HashMap::with_capacity(at_least), ..Self::default() };
        usage.add(objects, keys);
        usage
    }

    fn add(&mut self, objects: u64, keys: impl IntoIterator<Item = (Symbol, u64)>) {
        self.objects += objects;
        let is_common = |count: u64| count * 10 >= self.objects * 9;
        self.common.retain(|key| is_common(self.keys[key]));
        for (key, count) in keys {
            let sum = self.keys.entry(key).or_default();
            let was_common = *sum > 0 && is_common(*sum);
            *sum += count;
            self.entries += count;
            self.common.extend((!was_common && is_common(*sum)).then_some(key));
        }
        self.common.sort_unstable();
        self.common.dedup();
    }

    pub fn absorb(&mut self, other: Self) {
        if self.keys.is_empty() && self.objects == 0 {
            *self = other;
        } else {
            self.add(other.objects, other.keys);
        }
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
