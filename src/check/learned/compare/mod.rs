//! Walks a document along the model, and lists its anomalies.

mod indexing;
mod survey;

pub use survey::is_surveyed;

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;

use super::anomaly::{Anomaly, AnomalyKind, Case, Holder, Tagged};
use super::evidence::is_known;
use super::forms::{self, FormAnomaly};
use super::rules::Rules;
use super::{evidence, respelling};
use crate::check::AnomalyKey;
use crate::check::conventions::{Counter, Surroundings};
use crate::check::finding::hash;
use crate::check::judge::{Cause, is_candidate};
use crate::discover::MIN_SUPPORT;
use crate::ids::{Collector, Indexed};
use crate::model::{Model, NodeId, Object, RecordId, Union, UnionId, Variant};
use crate::relation::{MAX_POSITIONS, SCHEMA_KEY, TagValue, is_wide, looks_like_data};
use crate::syntax::{Kind, Span, Tree, Value};
use indexing::Indexing;
use survey::Survey;

#[derive(Default)]
pub struct Comparison<'a> {
    pub cases: Vec<Case<'a>>,
    /// The records that the document uses, each with an ordinary object if it has one.
    pub examples: HashMap<RecordId, Option<Span>>,
    /// Whether it has any, also one that is in no case.
    pub has_anomaly: bool,
}

pub fn compare<'a>(
    rules: &'a Rules,
    surroundings: Option<Surroundings<'a>>,
    tree: &'a Tree,
) -> (Comparison<'a>, Option<(Counter<'a>, Indexed<'a>)>) {
    let mut walk = Walk::new(rules, true);
    walk.comparison.examples.reserve((tree.text().len() / 256).clamp(7, 112));
    walk.survey = surroundings.map(|it| Survey::new(it, tree));
    let collector = surroundings.map(|it| Collector::new(tree, it.file, it.collection));
    walk.indexing = collector.map(|collector| Indexing { places: rules.places(), collector });
    walk.documents(tree);
    let counted = walk.survey.zip(walk.indexing);
    (walk.comparison, counted.map(|(survey, it)| (survey.counter, it.collector.finish())))
}

/// The index that a check would make of a text, given the names of its file and its collection.
pub fn index_of<'a>(
    rules: &'a Rules,
    tree: &'a Tree,
    (file, collection): (&Arc<str>, &Arc<str>),
) -> Indexed<'a> {
    let mut walk = Walk::new(rules, true);
    let collector = Collector::new(tree, file, collection);
    walk.indexing = Some(Indexing { places: rules.places(), collector });
    if !rules.model.is_empty() {
        walk.documents(tree);
    }
    walk.indexing.map_or_else(|| Collector::new(tree, file, collection), |it| it.collector).finish()
}

/// The anomalies that `object` would have as one of `variant`, whatever its tag says.
pub fn compare_with<'a>(
    rules: &'a Rules,
    union: &'a Union,
    variant: &Variant,
    object: Value<'a>,
) -> Vec<Anomaly<'a>> {
    let mut walk = Walk::new(rules, false);
    walk.variant(union, variant.body.record, object);
    walk.found
}

/// The anomalies that `value` would have at a node.
pub fn compare_at<'a>(rules: &'a Rules, node: NodeId, value: Value<'a>) -> Vec<Anomaly<'a>> {
    let mut walk = Walk::new(rules, false);
    walk.value(node, value);
    walk.found
}

struct Walk<'a> {
    rules: &'a Rules,
    model: &'a Model,
    /// False for a trial, which passes over values and tagged objects inside.
    is_thorough: bool,
    is_trial: bool,
    /// The innermost tagged object, and its tag.
    tagged: Option<(Value<'a>, Option<Value<'a>>)>,
    comparison: Comparison<'a>,
    survey: Option<Survey<'a>>,
    indexing: Option<Indexing<'a>>,
    /// The anomalies of the open cases, and where those of the innermost start.
    found: Vec<Anomaly<'a>>,
    first_found: usize,
    keys: Vec<Cow<'a, str>>,
    first_key: usize,
    holders: Vec<Holder<'a>>,
    /// The positions of the fields that the open objects have.
    present: Vec<usize>,
    /// How many objects the variant has under the latest key.
    implied: u64,
}

impl<'a> Walk<'a> {
    fn new(rules: &'a Rules, is_thorough: bool) -> Self {
        Self {
            rules,
            model: &rules.model,
            is_thorough,
            is_trial: !is_thorough,
            tagged: None,
            comparison: Comparison::default(),
            survey: None,
            indexing: None,
            found: Vec::new(),
            first_found: 0,
            keys: Vec::with_capacity(8),
            first_key: 0,
            holders: Vec::with_capacity(8),
            present: Vec::with_capacity(32),
            implied: 0,
        }
    }

    fn documents(&mut self, tree: &'a Tree) {
        for root in tree.roots() {
            self.case(root, None, |walk| walk.value(Model::ROOT, root));
        }
    }

    fn case(
        &mut self,
        object: Value<'a>,
        tagged: Option<Tagged<'a>>,
        walk: impl FnOnce(&mut Self),
    ) {
        let outer = (self.first_found, self.first_key, self.implied);
        (self.first_found, self.first_key, self.implied) = (self.found.len(), self.keys.len(), 0);
        walk(self);
        if self.found.len() > self.first_found {
            let anomalies = self.found.split_off(self.first_found);
            self.comparison.cases.push(Case { object, tagged, anomalies });
        }
        (self.first_found, self.first_key, self.implied) = outer;
    }

    fn value(&mut self, id: NodeId, value: Value<'a>) {
        let node = &self.model[id];
        let Some(kind) = value.kind().filter(|_| !value.is_repeat()) else { return };
        let text = self.index_value(id, value, kind);
        if evidence::is_rare_kind(node, kind) {
            let anomaly_kind = AnomalyKind::Shape { node: id, element: (id, kind) };
            return self.note(hash((self.rules.node_key(id), kind)), anomaly_kind, value);
        }
        let is_tag = self.tagged.is_some_and(|(_, tag)| tag == Some(value));
        if let Some(survey) =
            self.survey.as_mut().filter(|_| self.is_thorough && !is_tag && is_surveyed(node))
        {
            let look = survey.look_of(value, kind, text);
            self.look(id, value, look, None);
        }
        match (kind, self.model.object_for(id, value)) {
            (Kind::String, _) if self.is_thorough && !is_tag => self.string(id, value),
            (Kind::Object, Some(Object::Record(_) | Object::Union(..))) if is_wide(value) => {}
            (_, Some(Object::Record(record))) => {
                let is_implied = self.model[record].count <= self.implied;
                self.object(Holder { object: value, record, is_implied }, &|_| true);
            }
            (_, Some(Object::Map(values))) => self.in_list(value, |walk| {
                for (key, entry) in members(value) {
                    walk.index_key(id, &key, entry);
                    walk.value(values, entry);
                }
            }),
            (_, Some(Object::Union(union, _))) if self.is_thorough => {
                self.in_variant(union, value, |walk| walk.tagged(id, union, value))
            }
            _ => {}
        }
        match (kind, node.items, node.tuple) {
            (Kind::Array, Some(items), None) => {
                self.in_list(value, |walk| walk.array(id, items, value))
            }
            (Kind::Array, Some(items), Some(_)) => {
                value.children().skip(MAX_POSITIONS).for_each(|element| self.value(items, element))
            }
            _ => {}
        }
    }

    fn string(&mut self, id: NodeId, value: Value<'a>) {
        // An ambiguous string is first of all a matter of quotes.
        let is_ambiguous = value.is_ambiguous() == Some(true) && is_surveyed(&self.model[id]);
        if self.model[id].strings.is_none() || is_ambiguous {
            return;
        }
        let Some(text) = value.as_str() else { return };
        if let Some(anomaly_kind) = odd_string(self.rules, id, &text) {
            self.note(hash((self.rules.node_key(id), &text)), anomaly_kind, value);
        }
    }

    /// Where every element is of the wrong shape, the array is, and that is one anomaly.
    fn array(&mut self, id: NodeId, items: NodeId, array: Value<'a>) {
        let start = self.found.len();
        let mut all_wrong = true;
        for element in array.children() {
            let before = self.found.len();
            self.value(items, element);
            all_wrong &= matches!(
                self.found[before..],
                [Anomaly { kind: AnomalyKind::Shape { node, .. }, .. }] if node == items
            );
        }
        if all_wrong
            && let Some(Anomaly { kind: AnomalyKind::Shape { node, .. }, at, .. }) =
                self.found.get_mut(start)
        {
            (*node, *at) = (id, array);
            self.found.truncate(start + 1);
        }
    }

    fn tagged(&mut self, node: NodeId, first: UnionId, object: Value<'a>) {
        let model = self.model;
        let (mut next, outer) = (Some(first), self.tagged);
        while let Some(id) = next {
            let union = &model[id];
            // Tags side by side share out the siblings. A tag within a variant sees them again.
            self.is_thorough = union.within.is_none() || id == first;
            let tag = union.tag_in(object);
            self.tagged = Some((object, tag));
            let variant = tag.and_then(|tag| union.variant_of(tag));
            let body = variant.map(|variant| variant.body).or(union.rest.filter(|_| tag.is_none()));
            self.case(object, Some(Tagged { id, union, variant }), |walk| {
                let is_own = id == first && union.holder.is_none() && !union.is_tuple;
                let is_known = walk.tag(union, tag, variant, is_own.then_some(node), object);
                if let Some(body) = body {
                    let start = walk.found.len();
                    walk.variant(union, body.record, object);
                    if !is_known || variant.is_some_and(|variant| !variant.has_rule) {
                        // The variant has no rules, but its strings can still be misspelt.
                        let is_kept = |one: &Anomaly| {
                            matches!(one.kind, AnomalyKind::Misspelt(..) | AnomalyKind::Look(..))
                        };
                        walk.found.extract_if(start.., |one| !is_kept(one)).for_each(drop);
                    }
                }
                if is_own && tag.is_some() && variant.is_none_or(is_new) {
                    walk.shared_keys(id, object);
                }
            });
            let also = std::iter::successors(Some(first), |&id| model[id].also);
            let sibling = if union.within.is_some() {
                model[first].also
            } else {
                also.skip_while(|&other| other != id).nth(1)
            };
            next = body.and_then(|body| body.inner).or(sibling);
        }
        (self.is_thorough, self.tagged) = (true, outer);
    }

    fn shared_keys(&mut self, id: UnionId, object: Value<'a>) {
        let (rules, union) = (self.rules, &self.model[id]);
        for shared in rules.shared_keys(id).iter().filter(|it| object.get(&it.key).is_none()) {
            self.keys.push(shared.key.as_str().into());
            let identity =
                hash((&union.paths[0], &shared.key, union.tag_in(object).map(Value::text)));
            self.note(identity, AnomalyKind::Unshared(shared), object);
            self.keys.pop();
        }
    }

    /// Notes a tag that is misspelt or absent, and says whether it is neither. Only the first tag
    /// of the objects at a `node` can be missed.
    fn tag(
        &mut self,
        union: &'a Union,
        tag: Option<Value<'a>>,
        variant: Option<&Variant>,
        node: Option<NodeId>,
        object: Value<'a>,
    ) -> bool {
        let Some(tag) = tag else {
            let evidence = node.and_then(|node| evidence::untagged(self.rules, node));
            evidence.inspect(|&evidence| {
                self.note(
                    hash((&union.tag, &union.paths[0])),
                    AnomalyKind::Untagged(evidence),
                    object,
                )
            });
            return evidence.is_none();
        };
        if variant.is_some_and(|variant| !is_candidate(variant.count, union.count)) {
            return true;
        }
        let Some(value) = TagValue::of(tag) else { return false };
        let respelling = respelling::tag_meant(self.rules, union, &value);
        respelling.inspect(|&meant| {
            self.note(hash((&union.tag, &union.paths[0], &value)), AnomalyKind::Tag(meant), tag)
        });
        true
    }

    fn variant(&mut self, union: &'a Union, record: RecordId, object: Value<'a>) {
        let model = self.model;
        let decides = |union: &Union, key: &str| union.siblings.iter().any(|own| own == key);
        let is_judged = |key: &str| {
            let mut others =
                std::iter::successors(union.also, |&id| model[id].also).map(|id| &model[id]);
            !union.leaves_out(key)
                && (!union.is_partial() || decides(union, key))
                && !others
                    .any(|other| other.is_partial() && (other.tag == key || decides(other, key)))
        };
        self.object(Holder { object, record, is_implied: true }, &is_judged);
    }

    fn object(&mut self, holder: Holder<'a>, is_judged: &dyn Fn(&str) -> bool) {
        let (record, extremes) = (&self.model[holder.record], self.rules.extremes(holder.record));
        let place = self.rules.record_key(holder.record);
        let (start, found, implied) = (self.present.len(), self.found.len(), self.implied);
        self.holders.push(holder);
        self.index_names(holder.record, holder.object);
        let (mut expected, deciders) = (0, self.deciders(holder));
        for (key, value) in members(holder.object) {
            let index = record.position(&key);
            self.present.extend(index);
            expected += usize::from(index.is_some_and(|index| extremes[index].is_expected));
            match (index.map(|index| (&record.fields[index], extremes[index])), record.others) {
                (None, Some(others)) => self.value(others, value),
                _ if !is_judged(&key) => {}
                (field, _) => {
                    let identity = field
                        .is_none_or(|(_, extremes)| extremes.is_rare)
                        .then(|| hash((place, &key)));
                    self.keys.push(key);
                    identity.inspect(|&identity| self.note(identity, AnomalyKind::Key, value));
                    if let Some((field, _)) = field {
                        self.implied = if holder.is_implied {
                            field.count.max(self.elements(field.node))
                        } else {
                            0
                        };
                        self.value(field.node, value);
                        self.look_beside(deciders, holder, field, value);
                    }
                    self.keys.pop();
                }
            }
        }
        if expected != self.rules.expected_count(holder.record) {
            for (index, field) in record.fields.iter().enumerate() {
                if extremes[index].is_expected
                    && !self.present[start..].contains(&index)
                    && is_judged(&field.key)
                {
                    self.keys.push(field.key.as_str().into());
                    self.note(
                        hash((place, &field.key, 0)),
                        AnomalyKind::Missing(field),
                        holder.object,
                    );
                    self.keys.pop();
                }
            }
        }
        if self.is_thorough || self.tagged.is_some_and(|(object, _)| object == holder.object) {
            self.forms(holder);
        }
        self.holders.pop();
        self.present.truncate(start);
        self.implied = implied;
        if self.is_trial {
            return;
        }
        let example = self.comparison.examples.entry(holder.record).or_default();
        let is_own = |anomaly: &Anomaly| {
            anomaly.at == holder.object || anomaly.at.parent() == Some(holder.object)
        };
        if example.is_none()
            && self.found.len() == found
            && !self.found.last().is_some_and(is_own)
            && !holder.object.is_broken()
        {
            let tag =
                self.rules.union_of(holder.record).and_then(|union| union.tag_in(holder.object));
            *example = Some(tag.map_or(holder.object.head_span(), Value::member_span));
        }
    }

    fn forms(&mut self, holder: Holder<'a>) {
        let place = self.rules.record_key(holder.record);
        for (form_anomaly, evidence) in
            forms::form_anomalies(self.rules, holder.record, holder.object)
        {
            let (at, key) = form_anomaly.subject(holder.object);
            self.keys.push(key.into());
            let identity = hash((
                place,
                key,
                std::mem::discriminant(&form_anomaly),
                at.as_str().filter(|_| matches!(form_anomaly, FormAnomaly::Mismatch { .. })),
            ));
            self.note(identity, AnomalyKind::Form(form_anomaly, evidence), at);
            self.keys.pop();
        }
    }

    fn elements(&self, id: NodeId) -> u64 {
        self.model[id].items.map_or(0, |items| self.model[items].count(Kind::Object))
    }

    fn note(&mut self, identity: u64, kind: AnomalyKind<'a>, at: Value<'a>) {
        let mut holders = self.holders.iter().rev().copied();
        let (holder, outer) = (holders.next(), holders.next());
        self.comparison.has_anomaly = true;
        let object = match kind {
            AnomalyKind::Missing(_) | AnomalyKind::Untagged(_) | AnomalyKind::Unshared(_) => at,
            AnomalyKind::Form(..) => holder.map_or(at, |holder| holder.object),
            _ => at.parent().unwrap_or(at),
        };
        if !object.is_broken() {
            let keys = self.keys[self.first_key..].to_vec();
            self.found.push(Anomaly { key: AnomalyKey(identity), kind, at, holder, outer, keys });
        }
    }
}

/// Whether a variant has too few objects to show which keys it has.
pub fn is_new(variant: &Variant) -> bool {
    variant.count <= MIN_SUPPORT
}

/// What is odd about a rare string at a node, if it could ever be a finding.
pub fn odd_string<'a>(rules: &'a Rules, id: NodeId, text: &str) -> Option<AnomalyKind<'a>> {
    let strings = rules.model[id].strings.as_deref()?;
    let found = strings.find(text);
    is_candidate(found.map_or(0, |(_, count)| count), strings.total).then_some(())?;
    let cleared = found.and_then(|(index, _)| rules.cleared(id, index));
    if cleared.is_some_and(|it| it.load(Relaxed)) || looks_like_data(text) {
        return None;
    }
    let misspelt = respelling::value_meant(rules, strings, text)
        .filter(|meant| meant.evidence.may_suffice(meant.cause));
    let anomaly = misspelt.map(|meant| AnomalyKind::Misspelt(meant, id)).or_else(|| {
        let evidence = evidence::invention(strings, text)?;
        let may_intrude = || evidence.may_suffice(Cause::Intruder) && is_known(rules, text);
        (evidence.may_suffice(Cause::Invention) || may_intrude())
            .then_some(AnomalyKind::Invented(id))
    });
    cleared.inspect(|it| it.store(anomaly.is_none(), Relaxed));
    anomaly
}

/// The members of an object, or the first elements of an array by their positions. A root's link
/// to its schema is no member.
pub fn members<'a>(object: Value<'a>) -> impl Iterator<Item = (Cow<'a, str>, Value<'a>)> {
    const POSITIONS: [&str; MAX_POSITIONS] = ["0", "1", "2", "3", "4", "5", "6", "7"];
    let is_root = object.parent().is_none();
    let named = |(index, child): (usize, Value<'a>)| {
        Some((child.key().or_else(|| Some((*POSITIONS.get(index)?).into()))?, child))
    };
    object
        .children()
        .enumerate()
        .map_while(named)
        .filter(move |(key, _)| !is_root || key != SCHEMA_KEY)
}
