//! A model, indexed for judging.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::contexts::Contexts;
use crate::check::PlaceKey;
use crate::check::conventions::{Conventions, Place};
use crate::check::finding::hash;
use crate::check::judge::{Evidence, is_candidate};
use crate::check::spelling::{without_style, words};
use crate::discover::MIN_SUPPORT;
use crate::ids::Places;
use crate::model::{Model, NodeId, Object, RecordId, Union, UnionId, Vocabulary, is_exception};
use crate::relation::TagValue;
use crate::syntax::Kind;

#[derive(Debug, Default)]
pub struct Rules {
    pub model: Model,
    /// Whether they judge files that they did not learn from, whose copies then excuse nothing.
    pub is_reference: bool,
    /// Names that outlast changes to the model: each is a hash of the first way there.
    record_keys: Vec<u64>,
    node_keys: Vec<u64>,
    /// For each record, the union of which it is a variant.
    unions: Vec<Option<UnionId>>,
    /// For each record, and each of its fields, whether few objects have it and whether few lack
    /// it.
    extremes: Vec<Vec<Extremes>>,
    /// For each record, how many of its fields few objects lack.
    expected_counts: Vec<usize>,
    /// For each record, the evidence against leaving out each field.
    omissions: Vec<OnceLock<Box<[OnceLock<Evidence>]>>>,
    /// For each node, which of its strings have proved to be no anomaly. Nodes with the same
    /// strings share these.
    cleared: Vec<Option<Arc<[AtomicBool]>>>,
    contexts: Vec<OnceLock<Contexts>>,
    shared_keys: Vec<OnceLock<Vec<SharedKey>>>,
    mixed_kinds: OnceLock<HashMap<String, Vec<Kind>>>,
    word_counts: OnceLock<HashMap<String, u64>>,
    two_way_spellings: OnceLock<u64>,
    places: OnceLock<Places>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extremes {
    pub is_rare: bool,
    pub is_expected: bool,
}

/// A key that nearly all objects of a union have.
#[derive(Debug, PartialEq)]
pub struct SharedKey {
    pub key: String,
    /// How many objects have it, and how many variants.
    pub count: u64,
    pub variants: u64,
    /// Its values in one of those variants.
    pub node: NodeId,
}

impl Rules {
    pub fn new(model: Model) -> Self {
        let extremes = model.records.iter().map(|record| {
            let is_rare_at_path =
                |key: &str| record.keys_at_path.count(key) <= 2 && record.keys_at_path.total > 8;
            let of_field = record.fields.iter().map(|field| Extremes {
                is_rare: is_candidate(field.count, record.count)
                    || (field.count <= 2 && is_rare_at_path(&field.key)),
                is_expected: is_candidate(record.count.saturating_sub(field.count), record.count),
            });
            of_field.collect()
        });
        let extremes: Vec<Vec<Extremes>> = extremes.collect();
        let count_expected = |all: &Vec<Extremes>| all.iter().filter(|it| it.is_expected).count();
        let mut shared = HashMap::default();
        let cleared = model.nodes.iter().map(|node| {
            let strings = node.strings.as_ref()?;
            let flags = || strings.iter().map(|_| AtomicBool::new(false)).collect::<Arc<[_]>>();
            Some(Arc::clone(shared.entry(Arc::as_ptr(strings)).or_insert_with(flags)))
        });
        let mut rules = Self {
            cleared: cleared.collect(),
            record_keys: vec![0; model.records.len()],
            node_keys: vec![0; model.nodes.len()],
            unions: vec![None; model.records.len()],
            expected_counts: extremes.iter().map(count_expected).collect(),
            omissions: vec![OnceLock::new(); model.records.len()],
            contexts: model.records.iter().map(|_| OnceLock::new()).collect(),
            shared_keys: model.unions.iter().map(|_| OnceLock::new()).collect(),
            extremes,
            model,
            ..Self::default()
        };
        rules.name_places();
        rules
    }

    fn name_places(&mut self) {
        let model = &self.model;
        let mut records: VecDeque<(RecordId, u64)> = VecDeque::new();
        for (id, union) in model.unions() {
            for (value, body) in union.bodies() {
                self.unions[body.record.0] = Some(id);
                records.push_back((body.record, variant_key(union, value)));
            }
        }
        let mut nodes = Vec::from_iter((!model.is_empty()).then_some((Model::ROOT, 1)));
        loop {
            while let Some((id, key)) = nodes.pop() {
                if self.node_keys[id.0] == 0 {
                    self.node_keys[id.0] = key;
                    nodes.extend(model[id].items.map(|items| (items, hash((key, 0)))));
                    if let Some(Object::Record(record)) = model[id].tuple.map(|tuple| tuple.object)
                    {
                        records.push_back((record, hash((key, 3))));
                    }
                    match model[id].object {
                        Some(Object::Map(values)) => nodes.push((values, hash((key, 1)))),
                        Some(Object::Record(record)) => records.push_back((record, hash((key, 2)))),
                        _ => {}
                    }
                }
            }
            let Some((id, key)) = records.pop_front() else { return };
            if self.record_keys[id.0] == 0 {
                self.record_keys[id.0] = key;
                nodes.extend(
                    model[id].fields.iter().map(|field| (field.node, hash((key, &field.key)))),
                );
                nodes.extend(model[id].others.map(|others| (others, hash((key, 1)))));
            }
        }
    }

    pub fn key(&self, union: UnionId, value: Option<&TagValue>) -> PlaceKey {
        PlaceKey(variant_key(&self.model[union], value))
    }

    /// How many keys, counted once at each path, have enough values to judge another by.
    pub fn known_keys(&self) -> usize {
        let mut seen = HashSet::default();
        let paths = self.model.records.iter().map(|record| &record.keys_at_path);
        let keys =
            paths.filter(|&keys| seen.insert(Arc::as_ptr(keys))).flat_map(|keys| keys.iter());
        keys.filter(|&(_, count)| count > MIN_SUPPORT).count()
    }

    pub fn key_of(&self, record: RecordId) -> PlaceKey {
        PlaceKey(self.record_key(record))
    }

    /// The conventions of the values at a node, if these are the rules of `collection`.
    pub fn conventions_at(
        &self,
        conventions: &Conventions,
        collection: &str,
        node: NodeId,
    ) -> Vec<String> {
        // A few values that recur are better listed than described.
        let is_free = self.model[node].choices().is_empty();
        let place = conventions.place(hash(collection) ^ self.node_key(node)).filter(|_| is_free);
        place.map(Place::in_words).unwrap_or_default()
    }

    pub fn places(&self) -> &Places {
        self.places.get_or_init(|| Places::of(&self.model))
    }

    pub(super) fn contexts(&self, id: RecordId) -> &Contexts {
        self.contexts[id.0].get_or_init(|| Contexts::of(&self.model, &self.model[id]))
    }

    pub(super) fn shared_keys(&self, id: UnionId) -> &[SharedKey] {
        self.shared_keys[id.0].get_or_init(|| {
            let union = &self.model[id];
            let mut all: BTreeMap<&str, (u64, u64, NodeId)> = BTreeMap::new();
            for field in union.variants.iter().flat_map(|it| &self.model[it.body.record].fields) {
                let (count, variants, _) = all.entry(&field.key).or_insert((0, 0, field.node));
                (*count, *variants) = (*count + field.count, *variants + 1);
            }
            all.retain(|_, &mut (count, variants, _)| {
                variants > 1 && is_exception(union.count.saturating_sub(count), union.count)
            });
            let shared = |(key, (count, variants, node)): (&str, _)| SharedKey {
                key: key.to_owned(),
                count,
                variants,
                node,
            };
            all.into_iter().map(shared).collect()
        })
    }

    /// 0 for a record that no document can reach.
    pub(super) fn record_key(&self, id: RecordId) -> u64 {
        self.record_keys[id.0]
    }

    pub(super) fn node_key(&self, id: NodeId) -> u64 {
        self.node_keys[id.0]
    }

    pub(super) fn union_of(&self, id: RecordId) -> Option<&Union> {
        self.unions[id.0].map(|union| &self.model[union])
    }

    pub(super) fn extremes(&self, id: RecordId) -> &[Extremes] {
        &self.extremes[id.0]
    }

    pub(super) fn cleared(&self, id: NodeId, string: usize) -> Option<&AtomicBool> {
        self.cleared[id.0].as_ref()?.get(string)
    }

    pub(super) fn expected_count(&self, id: RecordId) -> usize {
        self.expected_counts[id.0]
    }

    /// Where the evidence against leaving out a key is remembered, if the record has that key.
    pub(super) fn omission(&self, id: RecordId, key: &str) -> Option<&OnceLock<Evidence>> {
        let record = &self.model[id];
        let all =
            self.omissions[id.0].get_or_init(|| vec![OnceLock::new(); record.fields.len()].into());
        all.get(record.position(key)?)
    }

    /// The kinds that values under this key take by turns somewhere in the collection.
    pub(super) fn mixed_kinds(&self, key: &str) -> &[Kind] {
        let index = self.mixed_kinds.get_or_init(|| {
            let mut index: HashMap<String, Vec<Kind>> = HashMap::default();
            for field in self.model.records.iter().flat_map(|record| &record.fields) {
                let node = &self.model[field.node];
                let is_usual = |kind: &Kind| {
                    node.count(*kind) > 6
                        || (node.count(*kind) > 2 && node.count(*kind) * 8 > node.definite())
                };
                if Kind::DEFINITE.into_iter().filter(is_usual).count() > 1 {
                    index
                        .entry(field.key.clone())
                        .or_default()
                        .extend(Kind::DEFINITE.into_iter().filter(is_usual));
                }
            }
            index.values_mut().for_each(|kinds| {
                kinds.sort_unstable();
                kinds.dedup();
            });
            index
        });
        index.get(key).map_or(&[], Vec::as_slice)
    }

    fn vocabularies(&self) -> impl Iterator<Item = &Arc<Vocabulary>> {
        let keys = self.model.records.iter().map(|record| &record.keys_at_path);
        let values = self.model.nodes.iter().filter_map(|node| node.strings.as_ref());
        let mut seen: HashSet<*const Vocabulary> = HashSet::default();
        keys.chain(values).filter(move |&one| seen.insert(Arc::as_ptr(one)))
    }

    /// How many names the collection writes in more than one style at one place.
    pub(super) fn two_way_spellings(&self) -> u64 {
        *self.two_way_spellings.get_or_init(|| {
            let mut repeated: HashSet<String> = HashSet::default();
            for vocabulary in self.vocabularies() {
                let mut seen: HashSet<String> = HashSet::default();
                let names = vocabulary.iter().map(|(text, _)| without_style(text));
                repeated.extend(names.filter_map(|name| seen.replace(name)));
            }
            repeated.len() as u64
        })
    }

    /// How often a string occurs at the place that has it most.
    pub(super) fn value_count(&self, text: &str) -> u64 {
        let places = self.model.nodes.iter().filter_map(|node| node.strings.as_deref());
        places.map(|strings| strings.count(text)).max().unwrap_or(0)
    }

    /// How often a word occurs in the collection's keys and repeated values.
    pub(super) fn word_count(&self, word: &str) -> u64 {
        let counts = self.word_counts.get_or_init(|| {
            let mut texts: HashMap<&str, u64> = HashMap::default();
            for (text, count) in self.vocabularies().flat_map(|vocabulary| vocabulary.iter()) {
                *texts.entry(text).or_default() += count;
            }
            let mut counts: HashMap<String, u64> = HashMap::default();
            for (text, count) in texts {
                words(text).into_iter().for_each(|word| *counts.entry(word).or_default() += count);
            }
            counts
        });
        counts.get(word).copied().unwrap_or(0)
    }
}

fn variant_key(union: &Union, value: Option<&TagValue>) -> u64 {
    hash((&union.tag, &union.holder, union.paths.first(), &union.within, value))
}
