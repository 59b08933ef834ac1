//! What the model alone says of something rare: what the other objects do, and how inventive the
//! place has shown itself to be.
//!
//! The things that a place has seen once estimate how often the next is new (Good and Turing). The
//! object being judged is left out of that, so that a mistake does not excuse itself.

use super::rules::Rules;
use super::score::{Cause, Evidence, is_rare};
use crate::check::spelling::{Difference, difference, is_id};
use crate::model::{
    Field, Letters, Node, NodeId, Object, Record, RecordId, Union, Variant, Vocabulary,
};
use crate::relation::{TagValue, is_conventional_tag};
use crate::syntax::Kind;

/// What any place is granted, however regular it has been.
pub const LEAST: f64 = 0.5;
/// What a record is granted on top of that, where no tag vouches for its form.
pub const UNTAGGED: f64 = 1.0;
/// A collection with more names in two styles than this has no one style.
const MAX_TWO_WAY: u64 = 4;
/// A value that a collection has this often belongs to its vocabulary.
const WELL_KNOWN: u64 = 200;

/// The common name that a rare one is one step from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Respelling<'a> {
    pub meant: &'a str,
    pub cause: Cause,
    pub evidence: Evidence,
    /// Whether another common name is as near.
    pub has_rival: bool,
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Things seen once, other than the one that was seen `alike` times.
fn other_singles(singles: u64, alike: u64) -> f64 {
    singles.saturating_sub(u64::from(alike == 1)) as f64
}

fn singles(record: &Record) -> u64 {
    record.fields.iter().filter(|field| field.count == 1 && record.count > 1).count() as u64
}

pub fn omission(rules: &Rules, id: RecordId, field: &Field) -> Evidence {
    let weigh = || weigh_omission(rules, id, field);
    rules.omission(id, &field.key).map_or_else(weigh, |known| *known.get_or_init(weigh))
}

fn weigh_omission(rules: &Rules, id: RecordId, field: &Field) -> Evidence {
    let record = &rules.model[id];
    let alike = record.count.saturating_sub(field.count);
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
    // The values of a mere category have much the same habits.
    let is_category = union.is_some_and(|union| !is_conventional_tag(&union.tag));
    let kinship = if is_category { 1.5 } else { 0.2 };
    let looseness = share(optional.count(), record.fields.len())
        + 3.0 * share(lacked.count(), expected.count());
    let inventiveness = LEAST
        + if union.is_some() { 0.7 * looseness } else { UNTAGGED + 4.0 * looseness }
        + kinship * elsewhere.min(3) as f64;
    Evidence { following: field.count, alike, inventiveness }
}

/// A key that few of a record's objects have.
pub fn addition(rules: &Rules, id: RecordId, key: &str) -> Evidence {
    let record = &rules.model[id];
    let alike = record.field(key).map_or(0, |field| field.count);
    let rare = record
        .fields
        .iter()
        .zip(rules.extremes(id))
        .filter(|(other, extremes)| extremes.is_rare && other.key != key);
    Evidence {
        following: record.count.saturating_sub(alike),
        alike,
        inventiveness: LEAST + 0.5 * rare.count() as f64,
    }
}

/// The evidence where a key is odd, and is also missed under the name or at the level that it may
/// belong to.
pub fn with_second_sign(evidence: Evidence) -> Evidence {
    Evidence { inventiveness: evidence.inventiveness.min(LEAST), ..evidence }
}

/// A key that may belong on another level. One that other variants have here does not.
pub fn misplacement(rules: &Rules, id: RecordId, key: &str) -> Evidence {
    let evidence = addition(rules, id, key);
    Evidence { alike: evidence.alike.max(rules.model[id].keys_at_path.count(key)), ..evidence }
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
    let kinds = |node: &Node| Kind::DEFINITE.iter().filter(|&&kind| node.count(kind) > 0).count();
    let siblings = holder.map_or(&[][..], |holder| &rules.model[holder].fields);
    // One odd value next door may be part of the same mistake.
    let is_mixed =
        |node: &Node| Kind::DEFINITE.iter().filter(|&&kind| node.count(kind) > 1).count() > 1;
    let mixed =
        siblings.iter().filter(|other| other.key != key && is_mixed(&rules.model[other.node]));
    let own_kinds = kinds(node).saturating_sub(1 + usize::from(alike > 0));
    let alternatives = rules.mixed_kinds(key);
    let is_usual_elsewhere = alternatives.contains(&kind)
        && node.kinds().iter().any(|own| *own != kind && alternatives.contains(own));
    let inventiveness = LEAST
        + if holder.is_some_and(|holder| rules.union_of(holder).is_some()) {
            0.0
        } else {
            UNTAGGED
        }
        + 4.0 * share(mixed.count(), siblings.len())
        + 3.0 * own_kinds as f64
        + if is_usual_elsewhere { 20.0 } else { 0.0 };
    Evidence { following: counts.definite() - alike, alike, inventiveness }
}

/// Whether few of the values at a node have this kind.
pub fn is_rare_kind(node: &Node, kind: Kind) -> bool {
    kind != Kind::Null
        && node.count(kind) < node.definite()
        && is_rare(node.count(kind), node.definite())
}

/// A rare string that is like no other.
pub fn invention(strings: &Vocabulary, text: &str) -> Evidence {
    let alike = strings.count(text);
    let rare =
        strings.iter().filter(|&(other, count)| other != text && is_rare(count, strings.total));
    let inventiveness = LEAST + 2.0 * rare.count() as f64 + 0.1 * strings.len() as f64;
    Evidence { following: strings.total - alike, alike, inventiveness }
}

/// Objects at a node that lack the tag of its union.
pub fn untagged(rules: &Rules, id: NodeId) -> Option<Evidence> {
    let Some(Object::Union(union, alike)) = rules.model[id].object else { return None };
    let union = &rules.model[union];
    let anywhere = union.rest.map_or(0, |rest| rules.model[rest.record].count);
    let here = (alike, rules.model[id].count(Kind::Object));
    let (alike, total) = [(anywhere, union.count + anywhere), here]
        .into_iter()
        .find(|&(alike, total)| is_rare(alike, total))?;
    Some(Evidence {
        following: total - alike,
        alike,
        inventiveness: if anywhere > alike { 4.0 } else { 1.0 },
    })
}

/// The keys that a rare key of a record may stand for, the likeliest first.
pub fn keys_meant<'a>(rules: &'a Rules, id: RecordId, key: &str) -> Vec<Respelling<'a>> {
    let record = &rules.model[id];
    let mut all = respellings(rules, &record.keys_at_path, key, Role::Key);
    // A variant may be much more regular than its path.
    for Respelling { meant, cause, evidence, .. } in &mut all {
        let following = record.field(meant).map_or(0, |field| field.count);
        let own = Evidence {
            following,
            inventiveness: spelling(*cause, (singles(record), record.count), evidence.alike),
            ..*evidence
        };
        if own.odds(*cause, 1) > evidence.odds(*cause, 1) {
            *evidence = own;
        }
    }
    all
}

pub fn value_meant<'a>(
    rules: &Rules,
    strings: &'a Vocabulary,
    text: &str,
) -> Option<Respelling<'a>> {
    respellings(rules, strings, text, Role::Value).into_iter().next()
}

/// The common value of a tag that a rare one may stand for.
pub fn tag_meant<'a>(rules: &Rules, union: &'a Union, value: &TagValue) -> Option<Respelling<'a>> {
    let alike = union.variant(value).map_or(0, |variant| variant.count);
    if !is_rare(alike, union.count) || is_id(&value.text) {
        return None;
    }
    let singles = || union.variants.iter().filter(|variant| variant.count == 1).count() as u64;
    let letters = Letters::of(&value.text);
    let is_near = |other: &&Variant| {
        is_rare(alike, other.count) && letters.may_be_one_edit_from(other.letters)
    };
    let common = union.variants.iter().filter(is_near);
    let respelling = |other: &'a Variant| {
        let is_quoted = other.value.text == value.text && other.value.kind != value.kind;
        let cause = if is_quoted {
            Cause::Quotes
        } else {
            cause_of(rules, &value.text, alike, &other.value.text, Role::Tag)?
        };
        let inventiveness =
            respelling_novelty(rules, cause, &other.value.text, (singles(), union.count), alike);
        Some(Respelling {
            meant: &other.value.text,
            cause,
            evidence: Evidence { following: other.count, alike, inventiveness },
            has_rival: false,
        })
    };
    likeliest_first(common.filter_map(respelling).collect()).into_iter().next()
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Key,
    Tag,
    Value,
}

fn spelling(cause: Cause, (singles, total): (u64, u64), alike: u64) -> f64 {
    let singles = other_singles(singles, alike);
    match cause {
        // A word that nothing else knows is seldom meant, unless the place is one of
        // names or translations.
        Cause::Typo => 2.0 * LEAST + 0.5 * singles.sqrt() + 30.0 * singles / total as f64,
        _ => 2.0 * LEAST + singles.sqrt(),
    }
}

/// However open a place, it does not invent a typo of a value that the whole collection knows well.
fn respelling_novelty(
    rules: &Rules,
    cause: Cause,
    meant: &str,
    seen: (u64, u64),
    alike: u64,
) -> f64 {
    if cause == Cause::Typo && rules.value_count(meant) >= WELL_KNOWN {
        2.0 * LEAST
    } else {
        spelling(cause, seen, alike)
    }
}

fn respellings<'a>(
    rules: &Rules,
    known: &'a Vocabulary,
    written: &str,
    role: Role,
) -> Vec<Respelling<'a>> {
    let alike = known.count(written);
    if !is_rare(alike, known.total) || is_id(written) {
        return Vec::new();
    }
    let common = known.near(written).filter(|&(_, count)| is_rare(alike, count));
    let respelling = |(meant, following)| {
        let cause = cause_of(rules, written, alike, meant, role)?;
        let inventiveness =
            respelling_novelty(rules, cause, meant, (known.singles, known.total), alike);
        let evidence = Evidence { following, alike, inventiveness };
        Some(Respelling { meant, cause, evidence, has_rival: false })
    };
    likeliest_first(common.filter_map(respelling).collect())
}

fn likeliest_first(mut all: Vec<Respelling>) -> Vec<Respelling> {
    all.sort_by(|a, b| b.evidence.odds(b.cause, 1).total_cmp(&a.evidence.odds(a.cause, 1)));
    if let [best, next, ..] = &mut all[..] {
        best.has_rival = best.cause == next.cause;
    }
    all
}

/// A word that English has, or that the collection uses elsewhere, was most likely chosen.
fn cause_of(rules: &Rules, written: &str, alike: u64, meant: &str, role: Role) -> Option<Cause> {
    Some(match (difference(written, meant)?, role) {
        (Difference::UnicodeForm, _) => Cause::Typo,
        (Difference::Swap, _) => Cause::Swap,
        (Difference::Letter { word, could_be_chosen: false }, _)
            if rules.word_count(&word) <= alike + 1 =>
        {
            Cause::Typo
        }
        (Difference::Letter { .. }, Role::Key) => Cause::Word,
        (Difference::Letter { could_be_chosen: true, .. }, Role::Value)
        | (Difference::Marks | Difference::Code, Role::Tag | Role::Value) => return None,
        // Where other names are written in two ways as well, whatever reads them does not mind.
        (Difference::Style, _) if rules.two_way_spellings() <= MAX_TWO_WAY => Cause::Style,
        _ => Cause::Variation,
    })
}
