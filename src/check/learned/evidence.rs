//! What the model says of an anomaly in an object's structure: what the other objects do, and how
//! inventive the place has shown itself to be.
//!
//! The things that a place has seen once estimate how often the next is new (Good and Turing). The
//! object being judged is left out of that, so that a mistake does not excuse itself.

use super::rules::{Rules, SharedKey};
use crate::check::judge::{Evidence, Feature, MAX_COPIES, is_candidate};
use crate::model::{Field, Node, NodeId, Object, Record, RecordId, Union, Vocabulary};
use crate::relation::is_conventional_tag;
use crate::syntax::Kind;

/// Adds what kind of tag, if any, vouches for the form of a record's objects.
pub fn under_tag(evidence: Evidence, union: Option<&Union>) -> Evidence {
    evidence
        .with(Feature::Untagged, union.is_none())
        .with(Feature::Category, union.is_some_and(|union| !is_conventional_tag(&union.tag)))
}

pub fn omission(rules: &Rules, id: RecordId, field: &Field) -> Evidence {
    let weigh = || weigh_omission(rules, id, field);
    rules.omission(id, &field.key).map_or_else(weigh, |known| *known.get_or_init(weigh))
}

fn weigh_omission(rules: &Rules, id: RecordId, field: &Field) -> Evidence {
    let record = &rules.model[id];
    let fields = || record.fields.iter().zip(rules.extremes(id));
    let expected = fields().filter(|(_, extremes)| extremes.is_expected);
    // Keys that the same objects lack are one omission.
    let lacked = expected
        .clone()
        .filter(|(other, _)| other.count < record.count && other.count != field.count);
    let optional = fields().filter(|(_, extremes)| !extremes.is_expected && !extremes.is_rare);
    let omits_it = |other: &Record| {
        other
            .field(&field.key)
            .is_some_and(|there| there.count < other.count && there.count * 2 > other.count)
    };
    let union = rules.union_of(id);
    let variants = union.into_iter().flat_map(|union| &union.variants);
    let others = variants.filter(|variant| variant.body.record != id);
    let elsewhere = others.filter(|variant| omits_it(&rules.model[variant.body.record])).count();
    under_tag(Evidence::new(field.count, record.count.saturating_sub(field.count)), union)
        .with_share(Feature::OptionalKeys, optional.count(), record.fields.len())
        .with_share(Feature::OtherOmissions, lacked.count(), expected.count())
        .with_count(Feature::OptionalElsewhere, elsewhere)
}

/// A key that a new variant lacks, and nearly all objects of its union have.
pub fn shared_key(union: &Union, key: &SharedKey) -> Evidence {
    under_tag(Evidence::new(key.count, union.count.saturating_sub(key.count)), Some(union))
        .with_count(Feature::AllVariants, key.variants)
}

/// A key that few of a record's objects have.
pub fn addition(rules: &Rules, id: RecordId, key: &str) -> Evidence {
    let record = &rules.model[id];
    let alike = record.field(key).map_or(0, |field| field.count);
    let fields = record.fields.iter().zip(rules.extremes(id));
    let rare = fields.filter(|(other, extremes)| extremes.is_rare && other.key != key);
    under_tag(Evidence::new(record.count.saturating_sub(alike), alike), rules.union_of(id))
        .with_count(Feature::Rarities, rare.count())
}

/// A key that may belong on another level. One that other variants have here does not.
pub fn misplacement(rules: &Rules, id: RecordId, key: &str) -> Evidence {
    let mut evidence = addition(rules, id, key);
    evidence.alike = evidence.alike.max(rules.model[id].keys_at_path.count(key));
    evidence
}

/// A kind that few of the values at a node have. The node lies under `key` in `holder`.
pub fn shape(
    rules: &Rules,
    holder: Option<RecordId>,
    key: &str,
    id: NodeId,
    kind: Kind,
) -> Evidence {
    let node = &rules.model[id];
    let alike = node.count(kind);
    // Where no other variant has the kind either, all of them speak against it.
    let counts = if node.counts_at_path[kind] <= alike { node.counts_at_path } else { node.counts };
    let kinds = Kind::DEFINITE.iter().filter(|&&other| other != kind && node.count(other) > 0);
    let siblings = holder.map_or(&[][..], |holder| &rules.model[holder].fields);
    // One odd value next door may be part of the same mistake.
    let is_mixed =
        |node: &Node| Kind::DEFINITE.iter().filter(|&&kind| node.count(kind) > 1).count() > 1;
    let mixed =
        siblings.iter().filter(|other| other.key != key && is_mixed(&rules.model[other.node]));
    let alternatives = rules.mixed_kinds(key);
    let is_usual_elsewhere = alternatives.contains(&kind)
        && node.kinds().iter().any(|own| *own != kind && alternatives.contains(own));
    let union = holder.and_then(|holder| rules.union_of(holder));
    under_tag(Evidence::new(counts.definite() - alike, alike), union)
        .with(Feature::Rarities, 2 * kinds.count().saturating_sub(1) as u32)
        .with_share(Feature::MixedSiblings, mixed.count(), siblings.len())
        .with(Feature::UsualElsewhere, is_usual_elsewhere)
}

/// Whether few of the values at a node have this kind.
pub fn is_rare_kind(node: &Node, kind: Kind) -> bool {
    kind != Kind::Null
        && node.count(kind) < node.definite()
        && is_candidate(node.count(kind), node.definite())
}

/// A rare string that is like no other, if the set of strings may have stopped growing.
pub fn invention(strings: &Vocabulary, text: &str) -> Option<Evidence> {
    let alike = strings.count(text);
    let singles = strings.singles.saturating_sub(u64::from(alike == 1));
    let is_closed = 100 * singles <= strings.total;
    (is_closed && alike <= MAX_COPIES && 20 * alike.max(1) <= strings.total).then_some(())?;
    // Where all are copied a few times, one with as many copies is no outsider.
    let commoner: u64 = strings.iter().map(|(_, count)| count).filter(|&it| it > alike).sum();
    (2 * commoner > strings.total).then_some(())?;
    let rare = strings.iter().filter(|&(other, count)| other != text && strings.doubts(count));
    let others = strings.len().saturating_sub(1 + usize::from(alike > 0));
    let rare = Some(rare.count()).filter(|&rare| rare as u64 <= 8.max(strings.total / 64))?;
    let evidence = Evidence::new(strings.total - alike, alike);
    Some(evidence.with_count(Feature::RareValues, rare).with_count(Feature::Choices, others))
}

/// Whether the collection has a string too often for it to be made up.
pub fn is_known(rules: &Rules, text: &str) -> bool {
    rules.value_count(text) > MAX_COPIES
}

/// Objects at a node that lack the tag of its union.
pub fn untagged(rules: &Rules, id: NodeId) -> Option<Evidence> {
    let Some(Object::Union(union, alike)) = rules.model[id].object else { return None };
    let union = &rules.model[union];
    let anywhere = union.rest.map_or(0, |rest| rules.model[rest.record].count);
    let here = (alike, rules.model[id].count(Kind::Object));
    let (alike, total) = [(anywhere, union.count + anywhere), here]
        .into_iter()
        .find(|&(alike, total)| is_candidate(alike, total))?;
    let evidence = under_tag(Evidence::new(total - alike, alike), Some(union));
    Some(evidence.with(Feature::OptionalElsewhere, anywhere > alike))
}
