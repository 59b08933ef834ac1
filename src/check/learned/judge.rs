//! Decides which mistake, if any, best explains an object's deviations from its variant.

use super::deviation::{Deviation, Subject, deviations};
use super::evidence::{Evidence, Odds};
use super::fit::{fitting, surprise};
use crate::check::Severity;
use crate::check::spelling::is_near_miss;
use crate::model::{Field, Model, Union, Variant};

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
    /// Whether the object is in no way odd, so that no change of counts alone can make it a
    /// mistake.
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

impl<'a, S: Subject<'a>> Trial<'a, S> {
    pub fn judge(self) -> Judgement<'a, S> {
        let found =
            if self.variant.has_rule { self.deviations_from(self.variant) } else { Vec::new() };
        let is_rare = is_rare(self.union, self.variant);
        let is_ordinary = found.is_empty() && !is_rare;
        let whole =
            is_rare.then(|| self.unknown_tag()).flatten().or_else(|| self.wrong_tag(&found));
        Judgement {
            mistakes: whole.map_or_else(|| self.each(&found), |mistake| vec![mistake]),
            is_ordinary,
        }
    }

    fn deviations_from(self, variant: &Variant) -> Vec<Deviation<'a, S>> {
        deviations(self.model, variant.body.record, self.object, &self.union.tags())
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
        let found = self.deviations_from(meant);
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
        let remaining = self.deviations_from(other);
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
}
