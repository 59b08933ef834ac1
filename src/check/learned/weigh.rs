//! Weighs an object's deviations one by one, where no other tag value explains them all.

use std::collections::BTreeSet;

use super::deviation::{Departure, Deviation, Subject};
use super::evidence::{Evidence, Odds};
use super::fit::fitting;
use super::judge::{Mistake, Trial};
use super::regularity::{is_mixed, is_regular, optional_keys};
use crate::check::Severity;
use crate::check::spelling::is_near_miss;
use crate::model::{FEW, Field, Variant};

/// With this many optional keys, a record has room for forms that only a few objects take.
const LOOSE: usize = 3;

impl<'a, S: Subject<'a>> Trial<'a, S> {
    /// The deviations as separate mistakes, less those that are too weak.
    pub(super) fn each(self, found: &[Deviation<'a, S>]) -> Vec<(Mistake<'a, S>, Severity)> {
        let mut mistakes = Vec::new();
        let mut report = |mistake, severity: Option<Severity>| {
            mistakes.extend(severity.map(|severity| (mistake, severity)))
        };
        let is_own_form = found.iter().filter(|deviation| !deviation.is_nested()).count() > 2;
        let (mut missing, others): (Vec<_>, Vec<_>) =
            found.iter().cloned().partition(Deviation::is_missing);
        let is_regular = |deviation: &Deviation<'a, S>| self.is_regular(deviation, found);
        let mut novelties = Vec::new();
        for deviation in others {
            let evidence = deviation.evidence;
            if deviation.is_shape() {
                let is_doubtful = (is_own_form && evidence.against > 1)
                    || !is_regular(&deviation)
                    || self.is_in_mixed_array(&deviation);
                let severity = evidence.severity(if is_doubtful {
                    Odds::DOUBTFUL
                } else {
                    self.odds(&deviation)
                });
                report(Mistake::WrongShape(deviation), severity);
            } else if let Some(meant) = self.meant_key(&deviation) {
                missing.retain(|other| !other.is_lack_of(meant));
                let odds = if is_regular(&deviation) { Odds::CORROBORATED } else { Odds::PLAIN };
                let severity = Evidence { following: meant.count, ..evidence }.severity(odds);
                report(Mistake::Misspelt { written: deviation, meant }, severity);
            } else if let Some(home) =
                self.home_of(&deviation).filter(|_| !is_own_form && missing.is_empty())
            {
                let odds = if evidence.against > 1 { Odds::SHARED } else { Odds::PLAIN };
                report(Mistake::Foreign { deviation, home }, evidence.severity(odds));
            } else if !self.is_known_elsewhere(&deviation) {
                novelties.push(deviation.record);
            }
        }
        missing.retain(|deviation| is_regular(deviation) && !self.is_habit(deviation));
        for group in missing.chunk_by(|a, b| a.record == b.record && a.key() < b.key()) {
            mistakes.extend(self.missing(group, novelties.contains(&group[0].record)));
        }
        mistakes
    }

    /// The properties that one object lacks, as one mistake. `has_novelty` if it has a new one
    /// instead.
    fn missing(
        self,
        group: &[Deviation<'a, S>],
        has_novelty: bool,
    ) -> Option<(Mistake<'a, S>, Severity)> {
        let best = group.iter().max_by_key(|deviation| deviation.evidence.odds())?;
        let is_many = group.iter().filter(|other| other.evidence == best.evidence).count() > 1;
        let has_copies = best.evidence.against > 1;
        // Trading properties for others is a choice; a slip changes one thing.
        let is_traded = has_novelty && (is_many || has_copies || best.is_nested());
        let fits_another = !best.is_nested()
            && !fitting(self.model, self.union, self.object, Some(self.variant), 2).is_empty();
        let odds = if is_traded || (is_many && has_copies && !fits_another) {
            Odds::DOUBTFUL
        } else if fits_another {
            Odds::SUGGESTIVE
        } else {
            self.odds(best)
        };
        let severity = best.evidence.severity(odds)?;
        let firm = group.iter().filter(|other| other.evidence.severity(odds) == Some(severity));
        Some((Mistake::Missing(firm.cloned().collect()), severity))
    }

    /// The odds that a deviation must meet when nothing corroborates it.
    fn odds(self, deviation: &Deviation<'a, S>) -> Odds {
        let has_copies = deviation.evidence.against > 1;
        let is_loose_variant = optional_keys(&self.model[self.variant.body.record]) >= LOOSE;
        let holder = &self.model[deviation.record];
        // What all variants share inside a sibling is no implication of this tag.
        let is_shared = deviation.is_missing() && holder.count > self.variant.count;
        let is_mostly_optional = optional_keys(holder) >= LOOSE.max(holder.fields.len() / 3);
        let is_doubtful = (deviation.is_missing() && is_mostly_optional)
            || (has_copies && (is_loose_variant || is_shared));
        match (has_copies, is_loose_variant) {
            _ if is_doubtful && deviation.is_nested() => Odds::DOUBTFUL,
            (true, true) => Odds::SHARED,
            (true, false) => Odds::COPIED,
            (false, _) => Odds::PLAIN,
        }
    }

    /// Whether a deviation is a sibling's own, or lies in a sibling where little else is odd.
    pub(super) fn is_regular(self, deviation: &Deviation<'a, S>, all: &[Deviation<'a, S>]) -> bool {
        let sibling = self.model[self.variant.body.record]
            .field(&deviation.keys[0])
            .filter(|_| deviation.is_nested());
        let is_alike = |other: &&Deviation<'a, S>| {
            other.keys[0] == deviation.keys[0] && other.is_shape() == deviation.is_shape()
        };
        let own: BTreeSet<_> = all.iter().filter(is_alike).map(|other| &other.keys).collect();
        sibling.is_none_or(|sibling| {
            // A member that few objects have at all is no part of what the tag implies.
            let is_common =
                (deviation.evidence.following + deviation.evidence.against) * 10 >= sibling.count;
            is_common && is_regular(self.model, sibling, deviation.is_shape(), own.len())
        })
    }

    /// Whether a deviation lies in an array whose elements are of several kinds anyway.
    fn is_in_mixed_array(self, deviation: &Deviation<'a, S>) -> bool {
        let Departure::Shape { field, expected } = deviation.departure else { return false };
        let mut levels =
            std::iter::successors(self.model[field.node].items, |&level| self.model[level].items)
                .take(8);
        expected != field.node && levels.any(|level| is_mixed(&self.model[level]))
    }

    /// Whether a missing property is one that every variant has, and that more than a few objects
    /// of the union do without. The tag has nothing to do with that.
    fn is_habit(self, deviation: &Deviation<'a, S>) -> bool {
        let lacking = |variant: &Variant| {
            let record = &self.model[variant.body.record];
            let field =
                record.field(deviation.key()).filter(|field| field.count * 3 >= record.count * 2);
            field.map(|field| record.count.saturating_sub(field.count))
        };
        let repeated = self.union.variants.iter().filter(|variant| variant.count > 3 * FEW);
        !deviation.is_nested()
            && repeated
                .map(lacking)
                .sum::<Option<u64>>()
                .is_some_and(|all| all > FEW && all > deviation.evidence.against)
    }

    /// Whether a foreign sibling is nothing odd for another variant.
    fn is_known_elsewhere(self, deviation: &Deviation<'a, S>) -> bool {
        let has_it = |other: &Variant| {
            self.model[other.body.record]
                .field(deviation.key())
                .is_some_and(|field| field.count > FEW)
        };
        !deviation.is_nested() && self.union.variants.iter().any(has_it)
    }

    /// The absent property of which a foreign key is a misspelling.
    fn meant_key(self, deviation: &Deviation<'a, S>) -> Option<&'a Field> {
        let Departure::Foreign { object } = deviation.departure else { return None };
        let is_present =
            |field: &Field| object.members().into_iter().flatten().any(|(key, _)| key == field.key);
        let takes_value = |field: &Field| {
            deviation.at.kind().is_some_and(|kind| self.model[field.node].count(kind) > 0)
        };
        let record = &self.model[deviation.record];
        let is_known = |field: &&Field| {
            field.count * 2 > record.count
                || (!deviation.is_nested() && field.count >= 2 * deviation.evidence.against)
        };
        let fields = record.fields.iter().filter(is_known);
        fields
            .filter(|field| {
                is_near_miss(deviation.key(), &field.key)
                    && takes_value(field)
                    && !is_present(field)
            })
            .max_by_key(|field| field.count)
    }

    /// The variant that a foreign sibling belongs to, if this variant's keys have stopped growing.
    fn home_of(self, deviation: &Deviation<'a, S>) -> Option<&'a Variant> {
        let record = &self.model[deviation.record];
        let rare = record
            .fields
            .iter()
            .filter(|field| Evidence::against(field.count, record.count).is_some());
        if deviation.is_nested() || rare.filter(|field| field.key != deviation.key()).count() > 0 {
            return None;
        }
        let share = |variant: &Variant| {
            self.model[variant.body.record].field(deviation.key()).map_or(0, |field| field.count)
        };
        let is_home =
            |variant: &&Variant| variant.count >= 5 && share(variant) * 10 >= variant.count * 9;
        let is_optional = |variant: &Variant| share(variant) > FEW && !is_home(&variant);
        let home = self.union.variants.iter().filter(is_home).max_by_key(|variant| variant.count);
        home.filter(|_| !self.union.variants.iter().any(is_optional))
    }
}
