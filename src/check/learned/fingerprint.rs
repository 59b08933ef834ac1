//! Tells which documents a change to the model can affect.
//!
//! A document in which nothing is odd stays that way while the variants that it uses keep their
//! fingerprints. These cover what is odd and where each key leads, and leave out the counts.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::{FixedState, FoldHasher};
use foldhash::{HashMap, HashSet};

use super::codes::missing_tag;
use super::evidence::Evidence;
use super::judge::is_rare;
use crate::check::VariantKey;
use crate::model::{Body, Model, NodeId, Object, RecordId, Union, UnionId};
use crate::relation::TagValue;
use crate::syntax::Kind;

/// A model, ready to check documents against.
#[derive(Debug, Default)]
pub struct Rules {
    pub model: Model,
    union_keys: HashMap<UnionId, u64>,
    fingerprints: HashMap<VariantKey, u64>,
}

impl VariantKey {
    /// Stands for the way from the root of a document to its outermost unions.
    pub(super) const ROOT: Self = Self(0);
}

impl Rules {
    pub fn new(model: Model) -> Self {
        if model.is_empty() {
            return Self::default();
        }
        let key = |union: &Union| {
            FixedState::default().hash_one((&union.tag, union.paths.first(), &union.within))
        };
        let union_keys = model.unions().into_iter().map(|(id, union)| (id, key(union))).collect();
        let mut rules = Self { model, union_keys, fingerprints: HashMap::default() };
        let mut fingerprints = HashMap::default();
        fingerprints.insert(
            VariantKey::ROOT,
            Print::new(&rules, false).of(|print| print.node(Model::ROOT)),
        );
        for (id, union) in rules.model.unions() {
            for variant in &union.variants {
                let fingerprint = Print::new(&rules, true).of(|print| {
                    (is_rare(union, variant), variant.has_rule).hash(&mut print.hasher);
                    print.body(variant.body);
                });
                fingerprints.insert(rules.key(id, Some(&variant.value)), fingerprint);
            }
            let rest =
                union.rest.map(|rest| Print::new(&rules, false).of(|print| print.body(rest)));
            fingerprints.extend(rest.map(|rest| (rules.key(id, None), rest)));
        }
        rules.fingerprints = fingerprints;
        rules
    }

    pub fn key(&self, union: UnionId, value: Option<&TagValue>) -> VariantKey {
        VariantKey(FixedState::default().hash_one((self.union_keys[&union], value)))
    }

    /// Whether the two find the same things odd.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.fingerprints == other.fingerprints
    }

    pub(super) fn fingerprint(&self, key: VariantKey) -> Option<u64> {
        self.fingerprints.get(&key).copied()
    }
}

struct Print<'a> {
    rules: &'a Rules,
    /// Whether objects here are judged, and not just walked through.
    is_judged: bool,
    seen: HashMap<RecordId, usize>,
    seen_nodes: HashSet<NodeId>,
    hasher: FoldHasher<'static>,
}

impl<'a> Print<'a> {
    fn new(rules: &'a Rules, is_judged: bool) -> Self {
        let hasher = FixedState::default().build_hasher();
        Self { rules, is_judged, seen: HashMap::default(), seen_nodes: HashSet::default(), hasher }
    }

    fn of(mut self, write: impl FnOnce(&mut Self)) -> u64 {
        write(&mut self);
        self.hasher.finish()
    }

    fn body(&mut self, body: Body) {
        body.inner.map(|inner| self.rules.union_keys[&inner]).hash(&mut self.hasher);
        self.record(body.record);
    }

    fn record(&mut self, id: RecordId) {
        let turn = self.seen.len();
        if *self.seen.entry(id).or_insert(turn) < turn {
            return self.seen[&id].hash(&mut self.hasher);
        }
        let model = &self.rules.model;
        let is_odd = |count: u64| Evidence::against(count, model[id].count).is_some();
        for field in &model[id].fields {
            // A key that only odd objects have, or that leads to no union, changes nothing for
            // others.
            let matters = if self.is_judged {
                !is_odd(field.count)
            } else {
                model[field.node].leads_to_union
            };
            if matters {
                let is_required =
                    self.is_judged && is_odd(model[id].count.saturating_sub(field.count));
                (&field.key, is_required).hash(&mut self.hasher);
                self.node(field.node);
            }
        }
        self.hasher.write_u8(0);
    }

    fn node(&mut self, id: NodeId) {
        let model = &self.rules.model;
        let node = &model[id];
        if !self.seen_nodes.insert(id) {
            return;
        }
        if self.is_judged {
            let is_odd = |kind| Evidence::against(node.count(kind), node.definite()).is_some();
            Kind::DEFINITE.map(is_odd).hash(&mut self.hasher);
        }
        (node.items.is_some(), node.object.as_ref().map(std::mem::discriminant))
            .hash(&mut self.hasher);
        if let Some(items) = node.items {
            self.node(items);
        }
        match node.object {
            Some(Object::Record(record)) => self.record(record),
            Some(Object::Map(values)) => self.node(values),
            Some(Object::Union(union, _)) => {
                (self.rules.union_keys[&union], missing_tag::evidence(model, id).is_some())
                    .hash(&mut self.hasher);
            }
            None => {}
        }
        self.seen_nodes.remove(&id);
    }
}
