//! How an object can break a form that has no tag, and what the other objects say of that.

use super::evidence::under_tag;
use super::rules::{Extremes, Rules};
use crate::check::judge::{Evidence, Feature};
use crate::discover::MIN_SUPPORT;
use crate::model::{
    Field, KeyGroup, KeySet, Pairing, Record, RecordId, Vocabulary, Waiver, is_few,
};
use crate::syntax::Value;

#[derive(Clone, Copy)]
pub enum FormAnomaly<'a> {
    /// It lacks a field, and has a key that comes with it.
    Apart { field: &'a Field, with: &'a str },
    /// It lacks a field, and also the key that would excuse that.
    Unwaived { field: &'a Field, waiver: &'a Waiver },
    /// It has none of the sets of which others have one.
    Unchosen(&'a KeyGroup),
    /// It has members of two such sets. The second is the later in the text.
    Rivals { group: &'a KeyGroup, key: &'a str, members: [Value<'a>; 2] },
    /// A string belongs with another value of the key that decides it.
    Mismatch { pairing: &'a Pairing, strings: &'a Vocabulary, member: Value<'a> },
}

impl<'a> FormAnomaly<'a> {
    /// The value at fault, and the key that the anomaly is about.
    pub fn subject(self, object: Value<'a>) -> (Value<'a>, &'a str) {
        match self {
            Self::Apart { field, .. } | Self::Unwaived { field, .. } => (object, &field.key),
            Self::Unchosen(group) => (object, &group.sets[0].keys[0]),
            Self::Rivals { key, members, .. } => (members[1], key),
            Self::Mismatch { pairing, member, .. } => (member, &pairing.decides),
        }
    }
}

pub fn form_anomalies<'a>(
    rules: &'a Rules,
    id: RecordId,
    object: Value<'a>,
) -> Vec<(FormAnomaly<'a>, Evidence)> {
    let record = &rules.model[id];
    let mut form_anomalies = Vec::new();
    for group in &record.groups {
        let evidence = |following, alike| of_keys(rules, id, following, alike);
        let present = |set: &'a KeySet| {
            set.keys.iter().find_map(|key| Some((set, key.as_str(), object.get(key)?)))
        };
        let mut met = Vec::from_iter(group.sets.iter().filter_map(present));
        met.sort_by_key(|(.., member)| member.span().start);
        let following = record.count.saturating_sub(group.with_none + group.with_several);
        match met[..] {
            [] if group.is_choice() => {
                // Where some alternatives are rare, the object may have the next new one.
                let rare = group.sets.iter().filter(|set| set.count < MIN_SUPPORT).count();
                let evidence =
                    evidence(following, group.with_none).with_count(Feature::Rarities, rare);
                form_anomalies.push((FormAnomaly::Unchosen(group), evidence));
            }
            [] => {}
            [(set, with, _)] => {
                let lacked = set.keys.iter().filter(|key| object.get(key).is_none());
                // What nearly all objects have is missed already.
                let optional = lacked
                    .filter_map(|key| record.position(key))
                    .filter(|&index| !rules.extremes(id)[index].is_expected);
                form_anomalies.extend(optional.map(|index| &record.fields[index]).map(|field| {
                    (
                        FormAnomaly::Apart { field, with },
                        evidence(set.count, set.with_any - field.count),
                    )
                }));
            }
            [(first, _, earlier), (second, key, later), ..] => {
                // The rarer set says how often the two had the chance to meet.
                let chances = first.count.min(second.count);
                let evidence = evidence(following, group.with_several)
                    .with_count(Feature::FewChances, following / (2 * chances).max(1));
                let form_anomaly = FormAnomaly::Rivals { group, key, members: [earlier, later] };
                form_anomalies.push((form_anomaly, evidence));
            }
        }
    }
    if let Some(waiver) = record.waiver.as_deref().filter(|it| object.get(&it.key).is_none()) {
        let lacked = waiver.needed.iter().filter(|(key, _)| object.get(key).is_none());
        for (field, count) in
            lacked.filter_map(|(key, count)| Some((record.position(key)?, *count)))
        {
            let others = waiver.needed.iter().filter(|it| it.1 < waiver.without && it.1 != count);
            let evidence =
                under_tag(Evidence::new(count, waiver.without - count), rules.union_of(id))
                    .with_share(Feature::OtherOmissions, others.count(), waiver.needed.len());
            let field = &record.fields[field];
            // What nearly all objects have is missed already, and so is what comes with another.
            if !is_few(record.count - field.count, record.count) && form_anomalies.is_empty() {
                form_anomalies.push((FormAnomaly::Unwaived { field, waiver }, evidence));
            }
        }
    }
    form_anomalies.extend(record.pairings.iter().filter_map(|pairing| mismatch(pairing, object)));
    form_anomalies
}

/// A record is loose about its groups if others have exceptions too, or if many of its keys come
/// and go as they please: among those, some will have kept together so far.
fn of_keys(rules: &Rules, id: RecordId, following: u64, alike: u64) -> Evidence {
    let record = &rules.model[id];
    let exceptions: u64 = record.groups.iter().map(KeyGroup::exceptions).sum();
    let is_free = |(field, extremes): &(&Field, &Extremes)| {
        !extremes.is_expected && record.group_of(&field.key).is_none()
    };
    let free = record.fields.iter().zip(rules.extremes(id)).filter(is_free).count();
    Evidence::new(following, alike)
        .with(Feature::Untagged, true)
        .with_count(Feature::Exceptions, exceptions.saturating_sub(alike))
        .with_share(Feature::OptionalKeys, free, record.fields.len())
}

fn mismatch<'a>(pairing: &'a Pairing, object: Value<'a>) -> Option<(FormAnomaly<'a>, Evidence)> {
    let (strings, member) = (pairing.strings_in(object)?, object.get(&pairing.decides)?);
    let evidence = of_pair(pairing, strings, &member.as_str()?)?;
    Some((FormAnomaly::Mismatch { pairing, strings, member }, evidence))
}

/// What speaks against a string in one case of a pairing, if it is rare there and usual in another.
pub fn of_pair(pairing: &Pairing, strings: &Vocabulary, text: &str) -> Option<Evidence> {
    let alike = strings.count(text);
    let cases = || pairing.cases.iter().map(|(_, strings)| strings);
    // An empty string is a blank to be filled in, and goes with anything.
    (!text.is_empty()
        && strings.doubts(alike)
        && cases().any(|other| other.count(text) >= MIN_SUPPORT.max(3 * alike)))
    .then(|| {
        let rare = cases().flat_map(|strings| {
            strings.iter().filter(|entry| entry.1 < 3 || strings.doubts(entry.1))
        });
        let others = rare.count().saturating_sub(usize::from(alike > 0));
        Evidence::new(strings.total - alike, alike).with_count(Feature::RareValues, others)
    })
}

/// Whether `object` has traded `key` for an alternative, or has made no choice at all.
pub fn is_traded(record: &Record, object: Value, key: &str) -> bool {
    record
        .group_of(key)
        .is_some_and(|(group, set)| group.is_choice() && set.member_of(object).is_none())
}
