//! The tree of a collection's paths, in which all entries of a map are one.
//!
//! Each path is classified by its keys, summed over the files, once the paths above it have been.
//! Smaller maps are left to `fold::maps`, which can merge the evidence of several paths first.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::iter::Peekable;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::Folded;
use crate::discover::classify::{
    Class, InnerKey, KeyUse, MANY_KEYS, Objects, Stage, classify, is_datum,
};
use crate::discover::{Declaration, Settings};
use crate::model::MAX_FOLLOWED_KEYS;
use crate::relation::{EdgeId, Link, Mark, Route, Summary, Symbol, is_conventional_tag};
use crate::syntax::Kind;

type PlaceId = u32;
/// Stands for the place of scalars, which have no keys to judge.
const NOWHERE: PlaceId = PlaceId::MAX;
/// Keys are known by their hashes, and the other links by numbers of their own.
const ITEMS: u64 = 0;
const ANY_KEY: u64 = 1;
/// A record with over `MAX_FOLLOWED_KEYS` keys, and more paths than this just below them, is not
/// followed below keys that fewer than one object in `RARE` has. Those paths teach nothing, and
/// would be most of the sum.
const MAX_INNER_PATHS: usize = 8192;
const RARE: u64 = 100;

pub struct Outline {
    places: Vec<Place>,
    children: HashMap<(PlaceId, u64), PlaceId>,
    /// The places whose keys have changed since they were last judged.
    changed: Vec<PlaceId>,
    /// How many places have had their keys freed.
    forgotten: usize,
    returns: BTreeMap<(PlaceId, PlaceId), i64>,
    declared: BTreeMap<(PlaceId, usize), i64>,
}

#[derive(Default)]
struct Place {
    objects: i64,
    wide: i64,
    keys: HashMap<u64, KeyUse>,
    /// Files whose own summaries had too many keys here to list them.
    unlisted: i64,
    has_changed: bool,
    class: Class,
    /// For a record that is not followed below its rare keys, the other keys, sorted.
    followed: Option<Vec<u64>>,
}

/// One summary on its way down the outline, a level at a time.
struct Descent<'a> {
    summary: &'a Summary,
    /// For each symbol, the [`hash`] of its key, or 0 until that is needed.
    keys: Vec<u64>,
    /// The paths with rows, from the current level on.
    objects: Peekable<Box<dyn Iterator<Item = (EdgeId, u64)> + 'a>>,
    places: Vec<PlaceId>,
    routes: Vec<Route>,
    level: Range<EdgeId>,
}

impl Outline {
    /// The outline of `parts`, and the routes of their edges. `after_level` is called once a level
    /// has been classified.
    pub fn new(
        parts: &[Arc<Summary>],
        settings: &Settings,
        after_level: fn(&mut Self),
    ) -> (Self, Vec<Vec<Route>>) {
        let mut outline = Self {
            places: vec![Place::default()],
            children: HashMap::default(),
            changed: Vec::new(),
            forgotten: 0,
            returns: BTreeMap::new(),
            declared: BTreeMap::new(),
        };
        let mut descents: Vec<Descent> = parts.iter().map(|part| Descent::new(part)).collect();
        let mut open: Vec<&mut Descent> = descents.iter_mut().collect();
        while !open.is_empty() {
            open.iter_mut().for_each(|descent| outline.count_level(descent, 1, settings));
            outline.decide(settings);
            after_level(&mut outline);
            open.retain_mut(|descent| outline.descend(descent));
        }
        (outline, descents.into_iter().map(|descent| descent.routes).collect())
    }

    /// Frees the counts of the latest level's keys, which only an update would need.
    pub fn forget_keys(&mut self) {
        self.places[self.forgotten..].iter_mut().for_each(|place| place.keys = HashMap::default());
        self.forgotten = self.places.len();
    }

    /// Counts a summary in or out by the classes as they stand, and gives the routes of its edges.
    pub fn count(&mut self, summary: &Summary, times: i64, settings: &Settings) -> Vec<Route> {
        let mut descent = Descent::new(summary);
        loop {
            self.count_level(&mut descent, times, settings);
            if !self.descend(&mut descent) {
                return descent.routes;
            }
        }
    }

    /// Classifies the paths whose keys have changed, and says whether any has other routes now.
    pub fn decide(&mut self, settings: &Settings) -> bool {
        let mut has_changed = false;
        for id in std::mem::take(&mut self.changed) {
            let declared = self.declared.range((id, 0)..(id + 1, 0)).filter(|entry| *entry.1 > 0);
            let declared = declared.map(|((_, index), _)| &settings.overrides[*index].declaration);
            let declarations =
                Vec::from_iter(declared.chain(settings.exact.then_some(&Declaration::Record)));
            let place = &mut self.places[id as usize];
            place.has_changed = false;
            let class = place.classify(&declarations);
            let followed = (class == Class::Record).then(|| place.keys_to_follow()).flatten();
            has_changed |=
                class.fixed_keys() != place.class.fixed_keys() || followed != place.followed;
            (place.class, place.followed) = (class, followed);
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
                Link::AnyKey | Link::WideKey => ANY_KEY,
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
        let is_overfull = |&path: &EdgeId| {
            let place = self.places.get(places[path as usize] as usize);
            place.is_some_and(|place| place.class == Class::Overfull)
        };
        let overfull = summary.edge_ids().filter(is_overfull).collect();
        Folded { summary, returns, declared, overfull }
    }

    fn count_level(&mut self, descent: &mut Descent, times: i64, settings: &Settings) {
        let summary = descent.summary;
        for path in descent.level.clone() {
            let id = descent.places[path as usize];
            let objects = descent.objects.next_if(|&(next, _)| next == path);
            if id == NOWHERE {
                continue;
            }
            let target = summary.edge(path).target;
            if target != path {
                *self.returns.entry((id, descent.places[target as usize])).or_default() += times;
                continue;
            }
            let wide = summary.count(path, Mark::Wide);
            if objects.is_none() && wide == 0 {
                continue;
            }
            for (index, rule) in settings.overrides.iter().enumerate() {
                if rule.path.matches(&summary.steps(path)) {
                    *self.declared.entry((id, index)).or_default() += times;
                }
            }
            let place = &mut self.places[id as usize];
            self.changed.extend((!std::mem::replace(&mut place.has_changed, true)).then_some(id));
            place.objects += times * objects.map_or(0, |(_, count)| count) as i64;
            place.wide += times * wide as i64;
            place.count_keys(descent, path, times);
        }
    }

    /// Finds the places of the next level, and says whether there is one.
    fn descend(&mut self, descent: &mut Descent) -> bool {
        let summary = descent.summary;
        let start = descent.level.end;
        descent.level = start..summary.children(start.saturating_sub(1)).end.max(start);
        for id in descent.level.clone() {
            let edge = summary.edge(id);
            let parent = descent.places[edge.parent as usize];
            let Some(place) = self.places.get(parent as usize) else { continue };
            let (route, link) = match edge.link {
                Link::Items => (Route::Keep, ITEMS),
                Link::AnyKey => (Route::Keep, ANY_KEY),
                Link::WideKey if place.class == Class::Record => (Route::Prune, ANY_KEY),
                Link::WideKey => (Route::Fold, ANY_KEY),
                Link::Key(key) => place.route(descent.key(key)),
            };
            descent.routes[id as usize] = route;
            let is_container = |(kind, _)| matches!(kind, Kind::Array | Kind::Object);
            if route != Route::Prune && summary.kinds(id).any(is_container) {
                let fresh = self.places.len() as PlaceId;
                descent.places[id as usize] = *self.children.entry((parent, link)).or_insert(fresh);
                self.places.extend((descent.places[id as usize] == fresh).then(Place::default));
            }
        }
        !descent.level.is_empty()
    }
}

impl Place {
    fn count_keys(&mut self, descent: &mut Descent, path: EdgeId, times: i64) {
        let summary = descent.summary;
        let signed = |count: u64| times * count as i64;
        for edge in summary.children(path) {
            let Link::Key(symbol) = summary.edge(edge).link else {
                self.unlisted += times * i64::from(summary.edge(edge).link == Link::AnyKey);
                continue;
            };
            let key = descent.key(symbol);
            let fresh = || KeyUse {
                is_tag: key & 1 == 1,
                is_datum: is_datum(summary.text(symbol)),
                ..KeyUse::default()
            };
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

    fn classify(&self, declarations: &[&Declaration]) -> Class {
        if self.unlisted > 0 {
            return Class::Overfull;
        }
        if self.keys.len() < MANY_KEYS && self.wide == 0 {
            return Class::Record;
        }
        let uses = &Vec::from_iter(self.keys.iter().map(|(&key, used)| (key, used)));
        let (listed, wide) = (self.objects as u64, self.wide as u64);
        classify(&Objects { listed, wide, uses, declarations, stage: Stage::Summing })
    }

    fn keys_to_follow(&self) -> Option<Vec<u64>> {
        let inner_paths = || self.keys.values().map(|used| used.inner.len()).sum::<usize>();
        (self.keys.len() > MAX_FOLLOWED_KEYS && inner_paths() > MAX_INNER_PATHS).then_some(())?;
        let common = self.keys.iter().filter(|(_, used)| used.count * RARE >= self.objects as u64);
        let mut keys = Vec::from_iter(common.map(|(&key, _)| key));
        keys.sort_unstable();
        Some(keys)
    }

    /// The route of a key, and the link that it has in the sum.
    fn route(&self, key: u64) -> (Route, u64) {
        let lacks = |keys: &[u64]| keys.binary_search(&key).is_err();
        match (self.class.fixed_keys(), &self.followed) {
            (Some(fixed), _) if lacks(fixed) => (Route::Fold, ANY_KEY),
            (_, Some(followed)) if lacks(followed) => (Route::Prune, key),
            _ => (Route::Keep, key),
        }
    }
}

impl<'a> Descent<'a> {
    fn new(summary: &'a Summary) -> Self {
        let size = summary.edge_ids().len();
        let mut places = vec![NOWHERE; size];
        places.iter_mut().take(1).for_each(|root| *root = 0);
        let level = 0..size.min(1) as EdgeId;
        let objects: Box<dyn Iterator<Item = _>> = Box::new(summary.objects_by_path());
        let (keys, routes) = (vec![0; summary.texts().len()], vec![Route::Keep; size]);
        Self { summary, keys, objects: objects.peekable(), places, routes, level }
    }

    #[inline]
    fn key(&mut self, symbol: Symbol) -> u64 {
        let key = &mut self.keys[symbol as usize];
        if *key == 0 {
            *key = hash(self.summary.text(symbol));
        }
        *key
    }

    /// Adds the keys at `path` to `inner`, which stays sorted.
    fn count_inner_keys(&mut self, path: EdgeId, times: i64, inner: &mut Vec<InnerKey>) {
        let summary = self.summary;
        let keys = summary.children(path).filter_map(|edge| match summary.edge(edge).link {
            Link::Key(symbol) => Some(symbol),
            _ => None,
        });
        let count = |symbol: Symbol| {
            let key = self.key(symbol) as u32;
            let at = inner.binary_search_by_key(&key, |known| known.key).unwrap_or_else(|at| {
                inner.insert(at, InnerKey { key, count: 0 });
                at
            });
            inner[at].count = inner[at].count.wrapping_add_signed(times as i32);
            if inner[at].count == 0 {
                inner.remove(at);
            }
        };
        if summary.children(path).len() <= MANY_KEYS {
            return keys.for_each(count);
        }
        // The first few in the alphabet tell as much, and a map inside would bring thousands.
        let mut keys = Vec::from_iter(keys);
        if keys.len() > MANY_KEYS {
            keys.select_nth_unstable_by_key(MANY_KEYS, |&symbol| summary.text(symbol));
        }
        keys.into_iter().take(MANY_KEYS).for_each(count);
    }
}

/// Its last bit says whether the key is named as tags are. It is never that of another link.
fn hash(key: &str) -> u64 {
    FixedState::default().hash_one(key) << 2 | 2 | u64::from(is_conventional_tag(key))
}
