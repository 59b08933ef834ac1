//! Decides which mistake, if any, best explains an object's deviations from its variant.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::Severity;
use super::deviation::{Departure, Deviation, Subject, deviations};
use super::evidence::{Evidence, FEW, Odds};
use super::regularity::{is_mixed, is_regular, optional_keys};
use super::spelling::is_near_miss;
use crate::discover::{Field, Model, Union, Variant};

/// The most variants that an object is tried on, of those whose keys it could have.
const MAX_TRIED: usize = 24;
/// With this many optional keys, a record has room for forms that only a few objects take.
const LOOSE: usize = 3;

pub enum Mistake<'a, S> {
    UnknownTag {
        meant: &'a Variant,
    },
    WrongTag {
        fits: Vec<&'a Variant>,
        deviation: Deviation<'a, S>,
    },
    WrongShape(Deviation<'a, S>),
    /// Properties that one object lacks.
    Missing(Vec<Deviation<'a, S>>),
    Misspelt {
        written: Deviation<'a, S>,
        meant: &'a Field,
    },
    Foreign {
        deviation: Deviation<'a, S>,
        home: &'a Variant,
    },
}

pub struct Judgement<'a, S> {
    pub mistakes: Vec<(Mistake<'a, S>, Severity)>,
    /// Whether the object is in no way odd, so that no change of counts alone can make it a mistake.
    pub is_ordinary: bool,
}

/// An object with a known tag value.
#[derive(Clone, Copy)]
pub struct Trial<'a, S> {
    pub model: &'a Model,
    pub union: &'a Union,
    pub variant: &'a Variant,
    pub object: S,
}

/// Whether a value is rare enough to be a misspelling of another.
pub fn is_rare(union: &Union, variant: &Variant) -> bool {
    Evidence::against(variant.count, union.count).is_some()
}

/// The variants other than `own` that `object` fits best, the most frequent first, if their
/// surprise at it is at most `tolerance`.
pub fn fitting<'a, S: Subject<'a>>(
    model: &'a Model,
    union: &'a Union,
    object: S,
    own: Option<&Variant>,
    tolerance: u32,
) -> Vec<&'a Variant> {
    let keys: Vec<_> = object.members().into_iter().flatten().map(|(key, _)| key).collect();
    let could_fit = |variant: &&Variant| {
        let record = &model[variant.body.record];
        let mut needed = record.fields.iter().filter(|field| field.count == record.count);
        variant.has_rule
            && variant.count >= 2
            && own.is_none_or(|own| own.value != variant.value)
            && needed.all(|field| keys.iter().any(|key| *key == field.key))
    };
    let known_keys = |variant: &&Variant| {
        keys.iter().filter(|key| model[variant.body.record].field(key).is_some()).count()
    };
    let mut candidates: Vec<&Variant> = union.variants.iter().filter(could_fit).collect();
    candidates.sort_by_cached_key(|variant| Reverse((known_keys(variant), variant.count)));
    let mut fits: Vec<(u32, &Variant)> = Vec::new();
    for variant in candidates.into_iter().take(MAX_TRIED) {
        let found = deviations(model, variant.body.record, object, &union.tags());
        if found.iter().all(|deviation| deviation.is_foreign() || deviation.is_nested()) {
            fits.push((surprise(&found), variant));
        }
    }
    let best = fits.iter().map(|fit| fit.0).min().filter(|&best| best <= tolerance);
    fits.into_iter().filter(|fit| Some(fit.0) == best).map(|fit| fit.1).collect()
}

/// How unlike its variant an object is. Each sibling counts once, however much is odd inside it.
fn surprise<S>(found: &[Deviation<S>]) -> u32 {
    let weight = |deviation: &Deviation<S>| match (deviation.is_nested(), deviation.is_foreign()) {
        (true, true) => 1,
        (true, false) | (false, true) => 2,
        (false, false) => 4,
    };
    let siblings = found.chunk_by(|a, b| a.keys.first() == b.keys.first());
    siblings.map(|same| same.iter().map(weight).sum::<u32>().min(4)).sum()
}

impl<'a, S: Subject<'a>> Trial<'a, S> {
    pub fn judge(self) -> Judgement<'a, S> {
        let found = match self.variant.has_rule {
            true => {
                deviations(self.model, self.variant.body.record, self.object, &self.union.tags())
            }
            false => Vec::new(),
        };
        let is_rare = is_rare(self.union, self.variant);
        let is_ordinary = found.is_empty() && !is_rare;
        let whole =
            is_rare.then(|| self.unknown_tag()).flatten().or_else(|| self.wrong_tag(&found));
        Judgement {
            mistakes: whole.map_or_else(|| self.each(&found), |mistake| vec![mistake]),
            is_ordinary,
        }
    }

    fn unknown_tag(self) -> Option<(Mistake<'a, S>, Severity)> {
        let written = &self.variant.value;
        let is_meant = |other: &&Variant| {
            let is_retyped = other.value.text == written.text && other.value.kind != written.kind;
            other.has_rule
                && other.count >= 2 * self.variant.count
                && (is_retyped || is_near_miss(&written.text, &other.value.text))
        };
        let meant = self.union.variants.iter().filter(is_meant).max_by_key(|other| other.count)?;
        // A value that comes with siblings of its own is a variant of its own.
        let found = deviations(self.model, meant.body.record, self.object, &self.union.tags());
        let differs = found.iter().any(|d| {
            !d.is_nested() && !d.is_foreign() && d.evidence.severity(Odds::CORROBORATED).is_some()
        });
        let evidence = Evidence { against: self.variant.count, following: meant.count };
        let severity =
            evidence.severity(if differs { Odds::DOUBTFUL } else { Odds::CORROBORATED })?;
        Some((Mistake::UnknownTag { meant }, severity))
    }

    fn wrong_tag(self, found: &[Deviation<'a, S>]) -> Option<(Mistake<'a, S>, Severity)> {
        if found.iter().all(Deviation::is_missing) {
            return None;
        }
        let fits =
            fitting(self.model, self.union, self.object, Some(self.variant), surprise(found) / 2);
        let other = *fits.first()?;
        let remaining = deviations(self.model, other.body.record, self.object, &self.union.tags());
        let is_resolved = |d: &&Deviation<'a, S>| !remaining.iter().any(|left| left.keys == d.keys);
        let resolved: Vec<&Deviation<'a, S>> = found.iter().filter(is_resolved).collect();
        // What the object has must point to the other variant; what it lacks points nowhere.
        let pointer = resolved
            .iter()
            .copied()
            .filter(|d| !d.is_missing() && self.usually_has(other, d))
            .max_by_key(|d| (d.is_shape(), d.evidence.odds()))?;
        let missing =
            resolved.iter().copied().filter(|d| d.is_missing()).max_by_key(|d| d.evidence.odds());
        let (deviation, odds) = match missing {
            _ if pointer.is_shape() && self.is_regular(pointer, found) => {
                (pointer, Odds::CORROBORATED)
            }
            Some(missing) => (missing, Odds::CORROBORATED),
            _ if pointer.is_nested() => return None,
            _ if pointer.evidence.against > 1 => (pointer, Odds::SHARED),
            _ => (pointer, Odds::PLAIN),
        };
        let severity = deviation.evidence.severity(odds)?;
        Some((Mistake::WrongTag { fits, deviation: deviation.clone() }, severity))
    }

    /// Whether most objects of `variant` have the property that `deviation` is about.
    fn usually_has(self, variant: &Variant, deviation: &Deviation<'a, S>) -> bool {
        let mut record = Some(variant.body.record);
        deviation.keys.iter().all(|key| {
            let holder = record.map(|id| &self.model[id]);
            let field = holder.and_then(|holder| {
                holder.field(key).filter(|field| field.count * 2 > holder.count)
            });
            record = field.and_then(|field| self.model.record_under(field.node));
            field.is_some()
        })
    }

    /// The deviations as separate mistakes, less those that are too weak.
    fn each(self, found: &[Deviation<'a, S>]) -> Vec<(Mistake<'a, S>, Severity)> {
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
                missing.retain(|d| !matches!(d.departure, Departure::Missing(field) if std::ptr::eq(field, meant)));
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
            let Some(best) = group.iter().max_by_key(|deviation| deviation.evidence.odds()) else {
                continue;
            };
            // Trading properties for others is a choice; a slip changes one thing.
            let (is_many, has_copies) = (
                group.iter().filter(|d| d.evidence == best.evidence).count() > 1,
                best.evidence.against > 1,
            );
            let is_traded =
                novelties.contains(&best.record) && (is_many || has_copies || best.is_nested());
            let fits_another = !best.is_nested()
                && !fitting(self.model, self.union, self.object, Some(self.variant), 2).is_empty();
            let odds = match () {
                () if is_traded || (is_many && has_copies && !fits_another) => Odds::DOUBTFUL,
                () if fits_another => Odds::SUGGESTIVE,
                () => self.odds(best),
            };
            let severity = best.evidence.severity(odds);
            let firm =
                group.iter().filter(|deviation| deviation.evidence.severity(odds) == severity);
            report(Mistake::Missing(firm.cloned().collect()), severity);
        }
        mistakes
    }

    /// The odds that a deviation must meet when nothing corroborates it.
    fn odds(self, deviation: &Deviation<'a, S>) -> Odds {
        let has_copies = deviation.evidence.against > 1;
        let is_loose_variant = optional_keys(&self.model[self.variant.body.record]) >= LOOSE;
        let holder = &self.model[deviation.record];
        // What all variants share inside a sibling is no implication of this tag.
        let is_shared = deviation.is_missing() && holder.count > self.variant.count;
        let is_mostly_optional = optional_keys(holder) >= LOOSE.max(holder.fields.len() / 3);
        match () {
            () if deviation.is_nested() && deviation.is_missing() && is_mostly_optional => {
                Odds::DOUBTFUL
            }
            () if has_copies && deviation.is_nested() && (is_loose_variant || is_shared) => {
                Odds::DOUBTFUL
            }
            () if has_copies && is_loose_variant => Odds::SHARED,
            () if has_copies => Odds::COPIED,
            () => Odds::PLAIN,
        }
    }

    /// Whether a deviation is a sibling's own, or lies in a sibling where little else is odd.
    fn is_regular(self, deviation: &Deviation<'a, S>, all: &[Deviation<'a, S>]) -> bool {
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
        let is_optional = |variant: &Variant| share(variant) > 3 && !is_home(&variant);
        let home = self.union.variants.iter().filter(is_home).max_by_key(|variant| variant.count);
        home.filter(|_| !self.union.variants.iter().any(is_optional))
    }
}
