//! Counts the suspect objects of a collection from its model, with no second reading of the data.

use super::anomaly::AnomalyKind;
use super::compare::odd_string;
use super::forms;
use super::novelty::{self, is_rare_kind};
use super::rules::Rules;
use super::score::{Cause, Evidence, FEW};
use super::variants::home_of;
use crate::check::Confidence;
use crate::model::{Field, KeyGroup, RecordId, Union};
use crate::syntax::Kind;

/// About how many objects would get a warning. The model does not say which anomalies share an
/// object, so the commonest one counts for each record. Nor does it show the repairs that need a
/// look at the object.
pub fn count_suspects(rules: &Rules) -> u64 {
    let model = &rules.model;
    let of_record = |id: RecordId| {
        let fields = model[id].fields.iter().zip(rules.extremes(id));
        let counts = fields.flat_map(|(field, extremes)| {
            let is_choice =
                model[id].group_of(&field.key).is_some_and(|(group, _)| group.is_choice());
            let omission = (extremes.is_expected && !is_choice)
                .then(|| (novelty::omission(rules, id, field), Cause::Omission));
            let meant = extremes
                .is_rare
                .then(|| novelty::keys_meant(rules, id, &field.key))
                .into_iter()
                .flatten();
            let is_foreign = extremes.is_rare
                && rules
                    .union_of(id)
                    .is_some_and(|union| home_of(rules, union, &field.key).is_some());
            let foreign =
                is_foreign.then(|| (novelty::addition(rules, id, &field.key), Cause::Foreign));
            let anomalies = omission
                .into_iter()
                .chain(foreign)
                .chain(meant.map(|meant| (meant.evidence, meant.cause)));
            anomalies.chain(of_values(rules, id, field)).map(warned).collect::<Vec<_>>()
        });
        let of_group = |group: &KeyGroup| {
            warned((
                forms::of_keys(rules, id, model[id].count, group.exceptions()),
                Cause::Omission,
            ))
        };
        counts.chain(model[id].groups.iter().map(of_group)).max().unwrap_or(0)
    };
    let of_union = |union: &Union| {
        let meant = union
            .variants
            .iter()
            .filter_map(|variant| novelty::tag_meant(rules, union, &variant.value));
        let untagged = union
            .rest
            .filter(|_| union.within.is_none() && union.holder.is_none())
            .map_or(0, |rest| model[rest.record].count);
        let evidence = Evidence { following: union.count, alike: untagged, inventiveness: 1.0 };
        meant.map(|meant| warned((meant.evidence, meant.cause))).sum::<u64>()
            + warned((evidence, Cause::Omission))
    };
    let lacks_tag = |id: RecordId| {
        let rest = rules.union_of(id).and_then(|union| union.rest);
        rest.is_some_and(|rest| rest.record == id) && model[id].count <= FEW
    };
    let records = (0..model.records.len())
        .map(RecordId)
        .filter(|&id| rules.record_key(id) != 0 && !lacks_tag(id));
    records.map(of_record).chain(model.unions.iter().map(of_union)).sum()
}

fn of_values(rules: &Rules, holder: RecordId, field: &Field) -> Vec<(Evidence, Cause)> {
    let nested = std::iter::successors(Some(field.node), |&id| rules.model[id].items);
    let mut anomalies = Vec::new();
    for id in nested.take(8) {
        let node = &rules.model[id];
        let kinds = Kind::DEFINITE
            .into_iter()
            .filter(|&kind| node.count(kind) > 0 && is_rare_kind(node, kind));
        anomalies.extend(
            kinds.map(|kind| {
                (novelty::shape(rules, Some(holder), &field.key, id, kind), Cause::Shape)
            }),
        );
        // Variants share the strings of their path, and each would count them again.
        let strings = node
            .strings
            .iter()
            .filter(|_| node.counts == node.counts_at_path)
            .flat_map(|strings| strings.iter());
        for (text, _) in strings {
            if let Some(AnomalyKind::Misspelt(meant, _)) = odd_string(rules, id, text) {
                anomalies.push((meant.evidence, meant.cause));
            }
        }
    }
    anomalies
}

fn warned((evidence, cause): (Evidence, Cause)) -> u64 {
    if evidence.confidence(cause, evidence.alike) >= Some(Confidence::Unusual) {
        evidence.alike
    } else {
        0
    }
}
