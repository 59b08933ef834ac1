//! The repairs that change, respell or insert a tag.

use super::{Proposals, Repair};
use crate::check::judge::{Cause, Evidence, Feature};
use crate::check::learned::anomaly::{Anomaly, AnomalyKind, Tagged};
use crate::check::learned::compare::{compare_at, compare_with};
use crate::check::learned::evidence::{shared_key, under_tag};
use crate::check::learned::fit::{takes, usually_has_path};
use crate::check::learned::respelling::Respelling;
use crate::check::learned::rules::SharedKey;
use crate::check::learned::variants::fitting;
use crate::check::spelling::is_near_miss;
use crate::discover::MIN_SUPPORT;
use crate::model::{Field, Variant};

impl<'c, 'a> Proposals<'c, 'a, '_> {
    pub(super) fn change_tag(&mut self) {
        let Self { case, anomalies, rules, .. } = *self;
        let Some(Tagged { union, variant: own, .. }) = case.tagged else { return };
        if own.is_none() && (!union.has_default || union.tag_in(case.object).is_some()) {
            return;
        }
        let is_sign = |anomaly: &&Anomaly| {
            anomaly.keys.len() <= 3
                && anomaly.holder.is_some_and(|holder| holder.is_implied)
                && !matches!(anomaly.kind, AnomalyKind::Form(..) | AnomalyKind::Look(..))
        };
        let signs = || anomalies.iter().filter(is_sign);
        // One extra key is no reason to change the tag, and a missing key identifies no other
        // variant.
        let leads = signs().filter(|sign| sign.is_missing() || sign.is_shape());
        let leads = leads.filter_map(|lead| Some((lead, self.evidence(lead)?)));
        let Some((lead, evidence)) =
            leads.min_by_key(|(lead, evidence)| (evidence.alike, !lead.is_shape()))
        else {
            return;
        };
        if signs().all(|sign| sign.is_missing()) {
            return;
        }
        let fits = fitting(rules, union, case.object, own);
        let Some((best, left)) = fits.first() else { return };
        let is_resolved = |sign: &&Anomaly| left.iter().all(|other| other.at != sign.at);
        let points_there = |sign: &&Anomaly| {
            !sign.is_missing() && usually_has_path(self.model, best.body.record, &sign.keys)
        };
        let pointers = signs().filter(is_resolved).filter(points_there).count();
        if pointers == 0
            || left.iter().filter(|other| other.is_of(case.object)).count() > pointers.div_ceil(2)
        {
            return;
        }
        // Each further sign makes it less likely that the object is intended, however loose the
        // variant.
        let strength = (pointers + signs().filter(|sign| sign.is_missing()).count()).min(4);
        let evidence = under_tag(evidence, Some(union)).with_count(Feature::Signs, strength - 1);
        // What lies deeper, in a block of options, may differ without the object being another.
        let is_plain = lead.is_of(case.object) && left.is_empty();
        // Where keys are left out now and then, an object can look like another by chance.
        let is_strict =
            !evidence.has(Feature::OtherOmissions) && !evidence.has(Feature::OptionalElsewhere);
        let cause =
            if is_plain && is_strict && own.is_some() { Cause::Tag } else { Cause::Resemblance };
        let others = anomalies
            .iter()
            .filter(|other| !std::ptr::eq(*other, lead) && self.evidence(other).is_some());
        let variants = fits.iter().filter(|fit| fit.1.len() == left.len()).map(|fit| fit.0);
        self.propose(
            Repair::ChangeTag(variants.collect()),
            cause,
            evidence,
            [lead].into_iter().chain(others).collect(),
        );
    }

    pub(super) fn respell_tag(
        &mut self,
        anomaly: &'c Anomaly<'a>,
        Respelling { meant, cause, evidence, .. }: Respelling<'a>,
    ) {
        let Some(tagged) = self.case.tagged else { return };
        let is_meant =
            |other: &&Variant| other.value.text == meant && other.count == evidence.following;
        let Some(variant) = tagged.union.variants.iter().find(is_meant) else { return };
        // A value that comes with siblings of its own is a variant of its own.
        let left = compare_with(self.rules, tagged.union, variant, self.case.object);
        let differs =
            left.iter().filter(|other| !other.is_key() && other.is_of(self.case.object)).count();
        let evidence = evidence.with_count(Feature::Misfit, differs);
        self.propose(Repair::RespellTag(variant), cause, evidence, vec![anomaly]);
    }

    pub(super) fn insert_shared(&mut self, anomaly: &'c Anomaly<'a>, key: &'a SharedKey) {
        let Some(tagged) = self.case.tagged else { return };
        let is_unshared = |other: &&Anomaly| matches!(other.kind, AnomalyKind::Unshared(_));
        // An object that lacks several is some other thing, and its first lack says enough.
        let lacks = Vec::from_iter(self.anomalies.iter().filter(is_unshared));
        if std::ptr::eq(lacks[0], anomaly) {
            let evidence =
                shared_key(tagged.union, key).with_count(Feature::Misfit, lacks.len() - 1);
            self.propose(Repair::InsertShared(key), Cause::NewVariant, evidence, vec![anomaly]);
        }
    }

    pub(super) fn insert_tag(&mut self, anomaly: &'c Anomaly<'a>, evidence: Evidence) {
        let Some(union) = self.case.tagged.map(|tagged| tagged.union) else { return };
        let object = self.case.object;
        let misspelt = object.children().find(|member| {
            member.key().is_some_and(|key| is_near_miss(&key, &union.tag))
                && union.variant_of(*member).is_some()
        });
        if let Some(member) = misspelt {
            let evidence = evidence.with(Feature::Key, true).with(Feature::Missed, true);
            return self.propose(Repair::RenameToTag(member), Cause::Typo, evidence, vec![anomaly]);
        }
        let mut fits = fitting(self.rules, union, object, None);
        fits.retain(|(_, left)| left.iter().all(|other| !other.is_of(object)));
        // An object unlike any variant is some other thing that shares their place.
        let evidence = evidence.with(Feature::Misfit, fits.is_empty());
        self.propose(
            Repair::InsertTag(fits.into_iter().map(|fit| fit.0).collect()),
            Cause::Untagged,
            evidence,
            vec![anomaly],
        );
    }

    /// Where the key is the tag, proposes another key for a member that has that one's shape.
    pub(super) fn change_key(&mut self, lead: &'c Anomaly<'a>, evidence: Evidence) -> Option<()> {
        let own = lead.holder.filter(|_| lead.is_shape()).map(|holder| (holder, lead.at));
        let above = lead.outer.zip(lead.holder).map(|(outer, holder)| (outer, holder.object));
        let (record, member, group) =
            own.into_iter().chain(above).find_map(|(holder, member)| {
                let record = &self.model[holder.record];
                let (group, _) = record.group_of(&member.key()?)?;
                (group.is_tag && member.parent() == Some(holder.object))
                    .then_some((record, member, group))
            })?;
        let is_inside = |other: &&Anomaly| {
            !other.is_look() && other.at.ancestors().any(|above| above == member)
        };
        let others =
            self.anomalies.iter().filter(is_inside).filter(|other| !std::ptr::eq(*other, lead));
        let anomalies = Vec::from_iter([lead].into_iter().chain(others));
        // A missing key identifies no other variant.
        anomalies.iter().find(|anomaly| !anomaly.is_missing())?;
        let fits = |field: &&Field| {
            takes(self.model, field.node, member)
                && compare_at(self.rules, field.node, member).is_empty()
        };
        let keys =
            group.sets.iter().filter(|set| set.count >= MIN_SUPPORT).flat_map(|set| &set.keys);
        let field = keys.filter_map(|key| record.field(key)).find(fits)?;
        // Many things are strings, so that a value has another key's kind says little.
        let cause = if member.is_container() { Cause::Resemblance } else { Cause::Shape };
        let evidence = evidence.with(Feature::Untagged, false);
        self.propose(Repair::ChangeKey(member, &field.key), cause, evidence, anomalies);
        Some(())
    }
}
