//! Greedy grouping that stays linear: a group is compared only with a few that share a trait.

use std::collections::BTreeSet;
use std::hash::Hash;

use foldhash::HashMap;

pub trait Mergeable {
    type Trait: Eq + Hash;

    /// The most groups that one trait nominates. Some traits occur everywhere.
    const MAX_NOMINEES: usize;

    fn traits(&self) -> Vec<Self::Trait>;
    fn absorb(&mut self, other: Self);
}

/// Gives each group, in order, to the first earlier one that takes it.
pub fn gather<G: Mergeable>(groups: Vec<G>, takes: impl Fn(&G, &G) -> bool) -> Vec<G> {
    let mut gathered: Vec<G> = Vec::new();
    let mut nominees: HashMap<G::Trait, Vec<usize>> = HashMap::default();
    for group in groups {
        let traits = group.traits();
        let known: BTreeSet<usize> =
            traits.iter().filter_map(|shared| nominees.get(shared)).flatten().copied().collect();
        let home = known.into_iter().find(|&index| takes(&gathered[index], &group));
        let home = home.unwrap_or(gathered.len());
        match gathered.get_mut(home) {
            Some(home) => home.absorb(group),
            None => gathered.push(group),
        }
        for shared in traits {
            let list = nominees.entry(shared).or_default();
            if list.len() < G::MAX_NOMINEES && !list.contains(&home) {
                list.push(home);
            }
        }
    }
    gathered
}
