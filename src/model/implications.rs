//! What sets each variant apart from the others.

use std::collections::BTreeMap;

use super::describe::{Usual, usual};
use super::{Model, NodeId, Object, RecordId, Union, Variant};

/// How many levels of nested objects are reported, and how many if those show no difference.
const DEPTH: usize = 2;
const FULL_DEPTH: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Implication {
    /// A sibling's key, or the keys down to a member of one.
    pub keys: Vec<String>,
    pub node: NodeId,
    /// Whether all objects have it, a few exceptions aside.
    pub required: bool,
    pub count: u64,
}

impl Implication {
    pub fn property(&self) -> String {
        self.keys.join(".")
    }
}

impl Model {
    /// The variants with what each implies, the most frequent first.
    pub fn ranked_implications<'a>(
        &self,
        union: &'a Union,
    ) -> Vec<(&'a Variant, Vec<Implication>)> {
        let mut implied = self.implications(union, DEPTH);
        if implied.iter().all(Vec::is_empty) {
            implied = self.implications(union, FULL_DEPTH);
        }
        let mut variants: Vec<_> = union.variants.iter().zip(implied).collect();
        variants.sort_by_key(|(variant, _)| std::cmp::Reverse(variant.count));
        variants
    }

    /// What the default variant has, if there is one, and how many objects.
    pub fn default_implications(&self, union: &Union) -> Option<(u64, Vec<Implication>)> {
        let record = union.default_variant()?;
        let mut implied = self.facts(record, &[], 1);
        implied.sort_by_key(|fact| !fact.required);
        Some((self[record].count, implied))
    }

    /// For each variant of `union`, in order, the facts that do not hold for every variant.
    /// Required properties come first.
    fn implications(&self, union: &Union, depth: usize) -> Vec<Vec<Implication>> {
        let all: Vec<Vec<Implication>> = union
            .variants
            .iter()
            .map(|variant| self.facts(variant.body.record, &[], depth))
            .collect();
        let mut holders: BTreeMap<(&[String], Vec<Usual>, bool), usize> = BTreeMap::new();
        let shape = |fact: &Implication| usual(self, fact.node);
        for fact in all.iter().flatten() {
            *holders.entry((&fact.keys, shape(fact), fact.required)).or_default() += 1;
        }
        let mut users: BTreeMap<&[String], usize> = BTreeMap::new();
        all.iter().flatten().for_each(|fact| *users.entry(&fact.keys).or_default() += 1);
        // A member sets a variant apart only where other variants have its container too.
        let distinguishes = |fact: &Implication| {
            let is_common = holders[&(&fact.keys[..], shape(fact), fact.required)] == all.len()
                && all.len() > 1;
            !is_common && (fact.keys.len() == 1 || (fact.required && users[&fact.keys[..1]] > 1))
        };
        let of_variant = |(variant, facts): (&Variant, &Vec<Implication>)| {
            let is_implied = |fact: &&Implication| match &variant.exactly_implied {
                Some(keys) => fact.keys.len() == 1 && keys.contains(&fact.keys[0]),
                None => variant.has_rule && distinguishes(fact),
            };
            let mut implied: Vec<Implication> = facts.iter().filter(is_implied).cloned().collect();
            implied.sort_by_key(|fact| !fact.required);
            implied
        };
        union.variants.iter().zip(&all).map(of_variant).collect()
    }

    fn facts(&self, id: RecordId, prefix: &[String], depth: usize) -> Vec<Implication> {
        let record = &self[id];
        let mut facts = Vec::new();
        for field in record.fields.iter().filter(|field| !record.doubts(field)) {
            let key = if record.is_tuple { format!("[{}]", field.key) } else { field.key.clone() };
            let keys = [prefix, &[key]].concat();
            let required = record.expects(field);
            facts.push(Implication {
                keys: keys.clone(),
                node: field.node,
                required,
                count: field.count,
            });
            let node = &self[field.node];
            let narrowed =
                node.narrowing.as_ref().map(|narrowing| Object::Record(narrowing.record));
            if let Some(Object::Record(inner)) = narrowed.or(node.object)
                && keys.len() < depth
                && required
                && self[inner].count <= field.count
            {
                facts.extend(self.facts(inner, &keys, depth));
            }
        }
        facts
    }
}
