//! Tells which documents a change to the model can affect.
//!
//! A document that has any anomaly is always checked again, since its score may rest on counts from
//! anywhere. One that has none is checked again only if something has become odd at a place that it
//! uses. The judge's own functions say what is odd, so no threshold is repeated here.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::compare::{Comparison, is_new, is_surveyed, odd_string};
use super::evidence::{self, is_rare_kind};
use super::forms::of_pair;
use super::respelling;
use super::rules::Rules;
use crate::check::PlaceKey;
use crate::check::finding::hash;
use crate::model::{KeyGroup, Model, NodeId, Object, Record, RecordId, UnionId, Vocabulary};
use crate::syntax::{Kind, Span};

/// Stands for the way from the root of a document to its outermost records.
const ROOT: PlaceKey = PlaceKey(0);

/// What a document's findings rest on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dependencies {
    /// Sorted by place.
    uses: Box<[Use]>,
    has_anomaly: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct Use {
    place: PlaceKey,
    /// Where an ordinary object is; empty if there is none.
    example: (u32, u32),
}

impl Dependencies {
    pub(super) fn new(rules: &Rules, comparison: &Comparison) -> Self {
        let used = |record: Option<RecordId>, example: Span| Use {
            place: record.map_or(ROOT, |record| PlaceKey(rules.record_key(record))),
            example: (example.start as u32, example.end as u32),
        };
        let records = comparison
            .examples
            .iter()
            .map(|(&record, example)| used(Some(record), example.clone().unwrap_or_default()));
        let mut uses: Box<[Use]> = records.chain([used(None, 0..0)]).collect();
        uses.sort_unstable_by_key(|used| used.place);
        Self { uses, has_anomaly: comparison.has_anomaly }
    }

    pub fn is_affected_by(&self, changes: &Changes) -> bool {
        self.has_anomaly
            || self.uses.is_empty()
            || self.uses.iter().any(|used| changes.places.contains(&used.place))
    }

    fn find(&self, place: PlaceKey) -> Option<&Use> {
        self.uses
            .binary_search_by_key(&place, |used| used.place)
            .ok()
            .map(|index| &self.uses[index])
    }

    pub fn example(&self, place: PlaceKey) -> Option<Span> {
        let (start, end) = self.find(place)?.example;
        (end > 0).then_some(start as usize..end as usize)
    }
}

/// The places at which something has become odd between two versions of the rules.
#[derive(Debug, Default)]
pub struct Changes {
    places: HashSet<PlaceKey>,
}

impl Changes {
    pub fn between(old: &Rules, new: &Rules) -> Self {
        let mut versions =
            Versions { old, new, strings: HashMap::default(), unions: HashMap::default() };
        if old.model.is_empty()
            || new.model.is_empty()
            || versions.upsets_node(Model::ROOT, Model::ROOT)
        {
            return Self { places: HashSet::from_iter([ROOT]) };
        }
        let successors: HashMap<u64, RecordId> =
            records(new).map(|id| (new.record_key(id), id)).collect();
        let is_upset = |&id: &RecordId| {
            successors.get(&old.record_key(id)).is_none_or(|&now| versions.upsets_record(id, now))
        };
        Self {
            places: records(old).filter(is_upset).map(|id| PlaceKey(old.record_key(id))).collect(),
        }
    }
}

fn records(rules: &Rules) -> impl Iterator<Item = RecordId> {
    (0..rules.model.records.len()).map(RecordId).filter(|&id| rules.record_key(id) != 0)
}

/// A node, and those for the elements and entries inside it, down to the next records.
fn chain(model: &Model, id: NodeId) -> Vec<NodeId> {
    let mut nodes = vec![id];
    let mut next = 0;
    while let Some(&id) = nodes.get(next) {
        let values =
            if let Some(Object::Map(values)) = model[id].object { Some(values) } else { None };
        for inner in model[id].items.into_iter().chain(values) {
            nodes.extend((!nodes.contains(&inner)).then_some(inner));
        }
        next += 1;
    }
    nodes
}

/// Answers whether something that was ordinary under the old rules is odd under the new, or leads
/// elsewhere. What only the new rules know of is in the documents that have changed.
struct Versions<'a> {
    old: &'a Rules,
    new: &'a Rules,
    strings: HashMap<[Option<*const Vocabulary>; 2], bool>,
    unions: HashMap<(UnionId, UnionId), bool>,
}

impl Versions<'_> {
    fn upsets_record(&mut self, old: RecordId, new: RecordId) -> bool {
        let (was, is) = (&self.old.model[old], &self.new.model[new]);
        let names =
            |rules: &Rules, id| rules.places().keys_of_record(id).map(|(it, all)| (it.key, all));
        if untagged_forms(was) != untagged_forms(is)
            || names(self.old, old) != names(self.new, new)
            || hash(self.old.contexts(old)) != hash(self.new.contexts(new))
        {
            return true;
        }
        match (was.others, is.others) {
            (None, None) => {}
            (Some(a), Some(b))
                if was.fields.iter().map(|f| &f.key).eq(is.fields.iter().map(|f| &f.key))
                    && !self.upsets_node(a, b) => {}
            _ => return true,
        }
        is.fields.iter().zip(self.new.extremes(new)).any(|(field, now)| {
            let Some(index) = was.position(&field.key) else { return now.is_expected };
            let before = self.old.extremes(old)[index];
            (now.is_rare && !before.is_rare)
                || (now.is_expected && !before.is_expected && was.fields[index].count < was.count)
                || self.upsets_node(was.fields[index].node, field.node)
        })
    }

    fn upsets_node(&mut self, old: NodeId, new: NodeId) -> bool {
        let (rules, now) = (self.old, self.new);
        let successors = chain(&now.model, new);
        let upsets = |old: NodeId| {
            let successor = successors.iter().find(|&&id| now.node_key(id) == rules.node_key(old));
            successor.is_none_or(|&new| self.upsets_values(old, new))
        };
        rules.node_key(old) != now.node_key(new) || chain(&rules.model, old).into_iter().any(upsets)
    }

    fn upsets_values(&mut self, old: NodeId, new: NodeId) -> bool {
        let (was, is) = (&self.old.model[old], &self.new.model[new]);
        let has_turned =
            |&kind: &Kind| was.count(kind) > 0 && is_rare_kind(is, kind) != is_rare_kind(was, kind);
        let tuples = [was, is].map(|node| node.tuple.map(|tuple| tuple.object));
        Kind::DEFINITE.iter().any(has_turned)
            || is_surveyed(was) != is_surveyed(is)
            || (was.count(Kind::Number) > 0 && was.only_integers != is.only_integers)
            || self.old.places().signature(old) != self.new.places().signature(new)
            || tuples[0].is_some() != tuples[1].is_some()
            || [tuples, [was.object, is.object]]
                .into_iter()
                .any(|objects| self.leads_elsewhere([old, new], objects))
            || self.upsets_strings(old, new)
    }

    fn leads_elsewhere(&mut self, [old, new]: [NodeId; 2], [was, is]: [Option<Object>; 2]) -> bool {
        match (was, is) {
            (Some(Object::Record(a)), Some(Object::Record(b))) => {
                self.old.record_key(a) != self.new.record_key(b)
            }
            (Some(Object::Union(a, untagged)), Some(Object::Union(b, _))) => {
                let misses_tag = |rules, id| evidence::untagged(rules, id).is_some();
                (untagged > 0 && misses_tag(self.new, new) && !misses_tag(self.old, old))
                    || self.upsets_union(a, b)
            }
            (None, _) | (_, None) | (Some(Object::Map(_)), Some(Object::Map(_))) => false,
            _ => true,
        }
    }

    fn upsets_strings(&mut self, old: NodeId, new: NodeId) -> bool {
        let (rules, now) = (self.old, self.new);
        let [was, is] = [&rules.model[old].strings, &now.model[new].strings];
        let Some(strings) = is else { return false };
        let has_turned = |(text, _): (&str, u64)| {
            was.as_ref().is_none_or(|was| was.count(text) > 0)
                && odd_string(now, new, text).is_some()
                && odd_string(rules, old, text).is_none()
        };
        let pair = [was, is].map(|strings| strings.as_ref().map(Arc::as_ptr));
        *self.strings.entry(pair).or_insert_with(|| strings.iter().any(has_turned))
    }

    fn upsets_union(&mut self, old: UnionId, new: UnionId) -> bool {
        if let Some(&known) = self.unions.get(&(old, new)) {
            return known;
        }
        let (rules, now) = (self.old, self.new);
        let (was, is) = (&rules.model[old], &now.model[new]);
        let mut further = vec![(was.also, is.also)];
        further.extend(was.rest.zip(is.rest).map(|(a, b)| (a.inner, b.inner)));
        let mut upsets = rules.key(old, None) != now.key(new, None) || was.siblings != is.siblings;
        let tag_place = |rules: &Rules, id| rules.places().tag(id).map(|place| place.key);
        upsets |= tag_place(rules, old) != tag_place(now, new);
        let shared = |rules: &'_ Rules, id| {
            hash(Vec::from_iter(rules.shared_keys(id).iter().map(|it| &it.key)))
        };
        upsets |= is.variants.iter().any(is_new) && shared(rules, old) != shared(now, new);
        for (a, b) in was.variants.iter().filter_map(|a| Some((a, is.variant(&a.value)?))) {
            let is_misspelt =
                |rules, union| respelling::tag_meant(rules, union, &a.value).is_some();
            upsets |= a.has_rule != b.has_rule
                || (is_new(b) && !is_new(a))
                || (is_misspelt(now, is) && !is_misspelt(rules, was));
            further.push((a.body.inner, b.body.inner));
        }
        upsets |= further.into_iter().any(|pair| match pair {
            (Some(a), Some(b)) => self.upsets_union(a, b),
            (a, b) => a.is_some() != b.is_some(),
        });
        self.unions.insert((old, new), upsets);
        upsets
    }
}

/// A hash of what breaks a record's groups, waiver and pairings.
fn untagged_forms(record: &Record) -> u64 {
    let sets =
        |group: &KeyGroup| group.sets.iter().map(|set| hash(&set.keys)).fold(0, u64::wrapping_add);
    let cases = record.pairings.iter().flat_map(|pairing| {
        pairing.cases.iter().map(move |(value, strings)| {
            let odd = strings.iter().filter(|(text, _)| of_pair(pairing, strings, text).is_some());
            Vec::from_iter(odd.map(|(text, _)| hash((&pairing.key, &pairing.decides, value, text))))
        })
    });
    let waived = record.waiver.iter().flat_map(|waiver| {
        let broken = waiver.needed.iter().filter(|(_, count)| *count < waiver.without);
        broken.map(|(key, _)| hash((&waiver.key, key)))
    });
    let groups = record.groups.iter().map(sets).map(hash);
    groups.chain(waived).chain(cases.flatten()).fold(0, u64::wrapping_add)
}
