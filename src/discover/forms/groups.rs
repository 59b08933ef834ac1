//! Finds keys that come together, and sets of keys of which each object has exactly one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{MIN_SUPPORT, NEEDED_BITS};
use crate::discover::layout::Bag;
use crate::discover::tags::bits;
use crate::model::{KeyGroup, KeySet, Waiver, is_exception, is_few};
use crate::relation::{Summary, Symbol};

/// Some of the optional keys, a bit for each.
type Keys = u128;

/// The groups among the keys of `rows` that are `wanted`, and their waiver. No key is in two groups.
pub fn key_groups(
    summary: &Summary,
    rows: &Bag,
    wanted: impl Fn(Symbol) -> bool,
) -> (Vec<KeyGroup>, Option<Waiver>) {
    let Some(table) = Table::of(summary, rows, wanted) else { return Default::default() };
    let mut sets = table.sets();
    let mut groups = Vec::new();
    let mut seed = 0;
    while seed < sets.len() {
        match table.choice(&sets[seed..]) {
            Some(choice) => {
                sets.retain(|set| !choice.contains(set));
                groups.push(table.group(&choice));
            }
            None => seed += 1,
        }
    }
    sets.retain(|set| set.keys.count_ones() > 1 && table.is_no_accident(&[set.count]));
    groups.extend(sets.iter().map(|&set| table.group(&[set])));
    let waiver = table.waiver(&groups);
    (groups, waiver)
}

/// Keys that the same objects have, and how many do.
#[derive(Clone, Copy, PartialEq)]
struct Set {
    keys: Keys,
    count: u64,
}

/// Which optional keys the objects have.
struct Table<'a> {
    /// The most frequent first.
    keys: Vec<(&'a str, u64)>,
    rows: Vec<(Keys, u64)>,
    objects: u64,
    /// Whether nearly every object has just one key, of any kind.
    has_lone_keys: bool,
}

impl<'a> Table<'a> {
    fn of(summary: &'a Summary, rows: &Bag, wanted: impl Fn(Symbol) -> bool) -> Option<Self> {
        let shapes = summary.shapes();
        let objects = rows.objects(shapes);
        // Rows that were split into parts no longer say which keys came together.
        let is_whole = || rows.iter().all(|(row, _)| shapes.kind(row).is_some());
        if objects < 3 * MIN_SUPPORT || rows.0.len() < 2 || !is_whole() {
            return None;
        }
        let mut counts: BTreeMap<Symbol, u64> = BTreeMap::new();
        for (row, count) in rows.iter() {
            shapes.keys(row).for_each(|key| *counts.entry(key).or_default() += count);
        }
        let mut keys = Vec::from_iter(counts);
        keys.retain(|&(key, count)| count + MIN_SUPPORT <= objects && wanted(key));
        keys.sort_by_key(|&(_, count)| Reverse(count));
        keys.truncate(Keys::BITS as usize);
        keys.get(1).filter(|(_, count)| *count >= MIN_SUPPORT)?;
        let bit_of: HashMap<Symbol, Keys> =
            (0..).zip(&keys).map(|(index, key)| (key.0, 1 << index)).collect();
        let mut merged: HashMap<Keys, u64> = HashMap::default();
        for (row, count) in rows.iter() {
            *merged
                .entry(shapes.keys(row).filter_map(|key| bit_of.get(&key)).sum())
                .or_default() += count;
        }
        let not_lone =
            rows.iter().filter(|&(row, _)| shapes.fields(row).len() != 1).map(|row| row.1).sum();
        Some(Self {
            keys: keys.into_iter().map(|(key, count)| (summary.text(key), count)).collect(),
            rows: Vec::from_iter(merged),
            objects,
            has_lone_keys: is_few(not_lone, objects),
        })
    }

    fn count(&self, test: impl Fn(Keys) -> bool) -> u64 {
        self.rows.iter().filter(|row| test(row.0)).map(|row| row.1).sum()
    }

    /// Whether the objects that pass a test are mere exceptions among `total`.
    fn is_exceptional(&self, total: u64, test: impl Fn(Keys) -> bool) -> bool {
        let mut count = 0;
        self.rows.iter().filter(|row| test(row.0)).all(|row| {
            count += row.1;
            is_exception(count, total)
        })
    }

    /// Each key with those that come and go with it.
    fn sets(&self) -> Vec<Set> {
        let mut sets: Vec<Set> = Vec::new();
        for (index, &(_, count)) in self.keys.iter().enumerate() {
            let key: Keys = 1 << index;
            let takes = |set: &&mut Set| {
                let (total, all) = (count.min(self.objects - set.count), set.keys | key);
                count >= MIN_SUPPORT
                    && is_few(set.count - count, total)
                    && self.is_exceptional(total, |row| row & all != 0 && row & all != all)
            };
            match sets.iter_mut().find(takes) {
                Some(set) => set.keys |= key,
                None => sets.push(Set { keys: key, count }),
            }
        }
        sets
    }

    /// The first of `sets` with those that take its place, if each object has one of them.
    fn choice(&self, sets: &[Set]) -> Option<Vec<Set>> {
        let (first, others) =
            sets.split_first().filter(|(first, _)| first.count * 20 >= self.objects)?;
        let (mut choice, mut taken) = (vec![*first], first.keys);
        for set in others {
            if self.is_exceptional(set.count, |row| row & taken != 0 && row & set.keys != 0) {
                choice.push(*set);
                taken |= set.keys;
            }
        }
        let counts = choice.iter().map(|set| set.count);
        let supported = Vec::from_iter(counts.filter(|&count| count >= MIN_SUPPORT));
        let is_choice = supported.len() > 1
            && supported.iter().sum::<u64>() * 5 >= self.objects * 4
            && self.is_exceptional(self.objects - first.count, |row| row & taken == 0)
            && self.is_no_accident(&supported);
        is_choice.then_some(choice)
    }

    /// The key without which the most others are needed, if there are several. One that takes their
    /// place is a choice.
    fn waiver(&self, groups: &[KeyGroup]) -> Option<Waiver> {
        let is_free =
            |key: &str| groups.iter().all(|it| !it.is_choice() || it.set_of(key).is_none());
        let keys = (0..).zip(&self.keys).map(|(index, &(key, count))| (1 << index, key, count));
        let keys: Vec<(Keys, _, _)> =
            keys.filter(|it| it.2 >= MIN_SUPPORT && is_free(it.1)).collect();
        let waiver = |&(bit, key, count): &(Keys, &str, u64)| {
            let without = self.objects - count;
            let likely =
                keys.iter().take_while(|other| is_few(without.saturating_sub(other.2), without));
            let needed = likely
                .filter(|other| self.is_exceptional(without, |row| row & (bit | other.0) == 0))
                .map(|other| {
                    (other.1.to_owned(), self.count(|row| row & (bit | other.0) == other.0))
                });
            let needed = (without >= 4 * MIN_SUPPORT).then(|| Vec::from_iter(needed))?;
            (needed.len() > 1).then(|| Waiver { key: key.to_owned(), without, needed })
        };
        keys.iter().filter_map(waiver).max_by_key(|it| (it.needed.len(), it.without))
    }

    /// Whether a group is too regular to be chance.
    fn is_no_accident(&self, counts: &[u64]) -> bool {
        let alone = |&count: &u64| bits(&[count, self.objects - count]);
        let saved = match counts {
            [count] => alone(count),
            _ => counts.iter().map(alone).sum::<f64>() - bits(counts),
        };
        saved >= NEEDED_BITS + 2.0 * (self.keys.len() as f64).log2()
    }

    fn group(&self, sets: &[Set]) -> KeyGroup {
        let key_set = |set: &Set| {
            let own = self.keys.iter().enumerate().filter(|(index, _)| set.keys >> index & 1 == 1);
            let mut keys: Vec<String> = own.map(|(_, (key, _))| (*key).to_owned()).collect();
            keys.sort_unstable();
            KeySet {
                keys,
                count: self.count(|row| row & set.keys == set.keys),
                with_any: self.count(|row| row & set.keys != 0),
            }
        };
        let met = |row: Keys| sets.iter().filter(|set| row & set.keys != 0).count();
        KeyGroup {
            sets: sets.iter().map(key_set).collect(),
            with_none: self.count(|row| met(row) == 0),
            with_several: self.count(|row| met(row) > 1),
            is_tag: self.has_lone_keys && sets.len() > 1,
        }
    }
}
