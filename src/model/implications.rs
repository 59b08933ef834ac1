//! What sets each variant apart from the others.

use std::collections::BTreeMap;

use super::{Model, Object, RecordId, Union, Variant, describe};

/// How many levels of nested objects are reported.
const DEPTH: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct Implication {
    /// A sibling's key, or the keys down to a member of one.
    pub keys: Vec<String>,
    /// In plain words.
    pub shape: String,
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
        let mut variants: Vec<_> = union.variants.iter().zip(self.implications(union)).collect();
        variants.sort_by_key(|(variant, _)| std::cmp::Reverse(variant.count));
        variants
    }

    /// For each variant of `union`, in order, the facts that do not hold for every variant.
    /// Required properties come first.
    fn implications(&self, union: &Union) -> Vec<Vec<Implication>> {
        let all: Vec<Vec<Implication>> =
            union.variants.iter().map(|variant| self.facts(variant.body.record, &[])).collect();
        let mut holders: BTreeMap<(&[String], &str, bool), usize> = BTreeMap::new();
        for fact in all.iter().flatten() {
            *holders.entry((&fact.keys, &fact.shape, fact.required)).or_default() += 1;
        }
        let mut users: BTreeMap<&[String], usize> = BTreeMap::new();
        all.iter().flatten().for_each(|fact| *users.entry(&fact.keys).or_default() += 1);
        // A member is news only where other variants have its container too.
        let distinguishes = |fact: &Implication| {
            let is_common = holders[&(&fact.keys[..], &fact.shape[..], fact.required)] == all.len()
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

    fn facts(&self, id: RecordId, prefix: &[String]) -> Vec<Implication> {
        let record = &self[id];
        let mut facts = Vec::new();
        for field in record.fields.iter().filter(|field| !record.doubts(field)) {
            let keys = [prefix, std::slice::from_ref(&field.key)].concat();
            let required = record.expects(field);
            facts.push(Implication {
                keys: keys.clone(),
                shape: describe(self, field.node),
                required,
                count: field.count,
            });
            if let Some(Object::Record(inner)) = self[field.node].object
                && keys.len() < DEPTH
                && required
                && self[inner].count <= field.count
            {
                facts.extend(self.facts(inner, &keys));
            }
        }
        facts
    }
}
