//! The tree of a collection's paths, in which all entries of a map are one.
//!
//! Each place is judged by its keys, summed over the files, once the places above it are settled.
//! A fold here is for good, as it forgets the keys, so it takes many of them. Smaller maps are left
//! to `fold::maps`, which can pool the evidence of several places first.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::Folded;
use crate::discover::keys::{InnerKey, KeyUse, MANY_KEYS, fixed_keys, is_datum};
use crate::discover::{Declaration, Settings};
use crate::relation::{EdgeId, Link, MAX_KEYS, Mark, Summary, is_conventional_tag};
use crate::syntax::Kind;

type PlaceId = u32;
/// Stands for the place of scalars, which have no keys to judge.
const NOWHERE: PlaceId = PlaceId::MAX;
/// Keys are known by their hashes, and these two links by numbers of their own.
const ITEMS: u64 = 0;
const ANY_KEY: u64 = 1;

pub struct Outline {
    places: Vec<Place>,
    children: HashMap<(PlaceId, u64), PlaceId>,
    /// The places whose keys have changed since they were last judged.
    changed: BTreeSet<PlaceId>,
    returns: BTreeMap<(PlaceId, PlaceId), i64>,
    declared: BTreeMap<(PlaceId, usize), i64>,
}

#[derive(Default)]
struct Place {
    objects: i64,
    keys: HashMap<u64, KeyUse>,
    /// Files whose own summaries had too many keys here to list them.
    unlisted: i64,
    /// For a map, the keys that are no names, sorted.
    fixed: Option<Vec<u64>>,
}

/// One summary on its way down the outline, a level at a time.
struct Descent<'a> {
    summary: &'a Summary,
    /// For each key, its hash and whether it is named as tags are.
    keys: Vec<Option<(u64, bool)>>,
    places: Vec<PlaceId>,
    folded: Vec<bool>,
    level: Range<EdgeId>,
}

impl Outline {
    /// The outline of `parts`, and which edges of each it folds.
    pub fn new(parts: &[Arc<Summary>], settings: &Settings) -> (Self, Vec<Vec<bool>>) {
        let mut outline = Self {
            places: vec![Place::default()],
            children: HashMap::default(),
            changed: BTreeSet::new(),
            returns: BTreeMap::new(),
            declared: BTreeMap::new(),
        };
        let mut descents: Vec<Descent> = parts.iter().map(|part| Descent::new(part)).collect();
        let mut open: Vec<&mut Descent> = descents.iter_mut().collect();
        while !open.is_empty() {
            open.iter_mut().for_each(|descent| outline.count_level(descent, 1, settings));
            outline.decide(settings);
            open.retain_mut(|descent| outline.descend(descent));
        }
        (outline, descents.into_iter().map(|descent| descent.folded).collect())
    }

    /// Counts a summary in or out by the folds as they stand, and says which of its edges they fold.
    pub fn count(&mut self, summary: &Summary, times: i64, settings: &Settings) -> Vec<bool> {
        let mut descent = Descent::new(summary);
        loop {
            self.count_level(&mut descent, times, settings);
            if !self.descend(&mut descent) {
                return descent.folded;
            }
        }
    }

    /// Judges the places that have changed, and says whether any is no longer what it was.
    pub fn decide(&mut self, settings: &Settings) -> bool {
        let mut has_changed = false;
        for id in std::mem::take(&mut self.changed) {
            let declared = self.declared.range((id, 0)..(id + 1, 0)).filter(|entry| *entry.1 > 0);
            let is_record = settings.exact
                || declared.map(|((_, index), _)| &settings.overrides[*index].declaration).any(
                    |declaration| matches!(declaration, Declaration::Record | Declaration::Tag(_)),
                );
            let place = &mut self.places[id as usize];
            let fixed = place.judge(is_record);
            has_changed |= fixed != place.fixed;
            place.fixed = fixed;
        }
        has_changed
    }

    /// Adds what the outline knows to the sum of the summaries that it has folded.
    pub fn annotate(&self, summary: Summary) -> Folded {
        let mut places = vec![0];
        let mut edges = vec![Summary::ROOT; self.places.len()];
        for id in summary.edge_ids().skip(1) {
            let edge = summary.edge(id);
            let link = match edge.link {
                Link::Key(key) => hash(summary.text(key)),
                Link::AnyKey => ANY_KEY,
                Link::Items => ITEMS,
            };
            let place = self.children.get(&(places[edge.parent as usize], link));
            places.push(place.copied().unwrap_or(NOWHERE));
            place.inspect(|&&place| edges[place as usize] = id);
        }
        let edge = |place: PlaceId| edges[place as usize];
        let returns = self.returns.iter().filter(|entry| *entry.1 > 0);
        let mut returns: Vec<_> = returns.map(|(&(from, to), _)| (edge(from), edge(to))).collect();
        returns.sort_unstable();
        let declared = self.declared.iter().filter(|entry| *entry.1 > 0);
        let declared = declared.map(|(&(place, index), _)| (edge(place), index)).collect();
        Folded { summary, returns, declared }
    }

    fn count_level(&mut self, descent: &mut Descent, times: i64, settings: &Settings) {
        let summary = descent.summary;
        for path in descent.level.clone() {
            let id = descent.places[path as usize];
            if id == NOWHERE {
                continue;
            }
            let target = summary.edge(path).target;
            if target != path {
                *self.returns.entry((id, descent.places[target as usize])).or_default() += times;
                continue;
            }
            if summary.rows(path).is_empty() {
                continue;
            }
            for (index, rule) in settings.overrides.iter().enumerate() {
                if rule.path.matches(&summary.steps(path)) {
                    *self.declared.entry((id, index)).or_default() += times;
                }
            }
            self.changed.insert(id);
            self.places[id as usize].count(descent, path, times);
        }
    }

    /// Finds the places of the next level, and says whether there is one.
    fn descend(&mut self, descent: &mut Descent) -> bool {
        let summary = descent.summary;
        let start = descent.level.end;
        let below =
            (start..summary.edge_ids().end).take_while(|&id| summary.edge(id).parent < start);
        descent.level = start..start + below.count() as EdgeId;
        for id in descent.level.clone() {
            let edge = summary.edge(id);
            let parent = descent.places[edge.parent as usize];
            let link = match edge.link {
                Link::Items => ITEMS,
                Link::AnyKey => ANY_KEY,
                Link::Key(key) => {
                    let (key, _) = descent.key(key);
                    let fixed = self.places[parent as usize].fixed.as_ref();
                    descent.folded[id as usize] = fixed.is_some_and(|fixed| !fixed.contains(&key));
                    if descent.folded[id as usize] { ANY_KEY } else { key }
                }
            };
            let is_container = |mark| matches!(mark, Mark::Kind(Kind::Array | Kind::Object));
            if summary.marks(id).iter().any(|found| is_container(found.mark)) {
                let fresh = self.places.len() as PlaceId;
                descent.places[id as usize] = *self.children.entry((parent, link)).or_insert(fresh);
                self.places.extend((descent.places[id as usize] == fresh).then(Place::default));
            }
        }
        !descent.level.is_empty()
    }
}

impl Place {
    fn count(&mut self, descent: &mut Descent, path: EdgeId, times: i64) {
        let summary = descent.summary;
        let signed = |count: u64| times * count as i64;
        self.objects += signed(summary.objects(path));
        for edge in summary.children(path) {
            let Link::Key(symbol) = summary.edge(edge).link else {
                self.unlisted += times * i64::from(summary.edge(edge).link == Link::AnyKey);
                continue;
            };
            let (key, is_tag) = descent.key(symbol);
            let fresh =
                || KeyUse { is_tag, is_datum: is_datum(summary.text(symbol)), ..KeyUse::default() };
            let used = self.keys.entry(key).or_insert_with(fresh);
            used.count = used.count.wrapping_add_signed(signed(summary.values(edge)));
            if let Some((holder, count)) = summary.nested_objects(edge) {
                used.with_objects = used.with_objects.wrapping_add_signed(signed(count));
                descent.count_inner_keys(holder, times, &mut used.inner);
            }
            if used.count == 0 {
                self.keys.remove(&key);
            }
        }
    }

    fn judge(&self, is_record: bool) -> Option<Vec<u64>> {
        if self.unlisted > 0 {
            return Some(Vec::new());
        }
        if self.keys.len() < MANY_KEYS {
            return None;
        }
        let uses: Vec<_> = self.keys.iter().map(|(&key, used)| (key, used)).collect();
        let fixed = fixed_keys(self.objects as u64, &uses, MANY_KEYS).filter(|_| !is_record);
        let mut fixed = fixed.or_else(|| (uses.len() > MAX_KEYS).then(Vec::new))?;
        fixed.sort_unstable();
        Some(fixed)
    }
}

impl<'a> Descent<'a> {
    fn new(summary: &'a Summary) -> Self {
        let size = summary.edge_ids().len();
        let mut places = vec![NOWHERE; size];
        places.iter_mut().take(1).for_each(|root| *root = 0);
        let level = 0..size.min(1) as EdgeId;
        Self { summary, keys: Vec::new(), places, folded: vec![false; size], level }
    }

    fn key(&mut self, symbol: u32) -> (u64, bool) {
        if self.keys.len() <= symbol as usize {
            self.keys.resize(symbol as usize + 1, None);
        }
        *self.keys[symbol as usize].get_or_insert_with(|| {
            let text = self.summary.text(symbol);
            (hash(text), is_conventional_tag(text))
        })
    }

    /// Adds the keys at `path` to `inner`, which stays sorted.
    fn count_inner_keys(&mut self, path: EdgeId, times: i64, inner: &mut Vec<InnerKey>) {
        let summary = self.summary;
        // The first few tell as much, and a map inside would bring thousands.
        for edge in summary.children(path).take(MANY_KEYS) {
            let Link::Key(symbol) = summary.edge(edge).link else { continue };
            let (key, is_tag) = self.key(symbol);
            let at = inner.binary_search_by_key(&key, |known| known.key).unwrap_or_else(|at| {
                inner.insert(at, InnerKey { key, is_tag, count: 0 });
                at
            });
            inner[at].count = inner[at].count.wrapping_add_signed(times as i32);
            if inner[at].count == 0 {
                inner.remove(at);
            }
        }
    }
}

fn hash(key: &str) -> u64 {
    FixedState::default().hash_one(key)
}
