//! Decides which mistake, if any, best explains an object's deviations from its variant.

use super::Severity;
use super::deviation::{Departure, Deviation, Subject, deviations};
use super::evidence::{Evidence, Odds};
use super::spelling::is_near_miss;
use crate::discover::{Field, Model, Record, Union, Variant};

/// The most variants that an object is tried on, of those whose keys it could have.
const MAX_TRIED: usize = 24;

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

/// The variants other than `own` that `object` fits, the most frequent first. Keys for which
/// `is_excused` holds may be foreign to them.
pub fn fitting<'a, S: Subject<'a>>(
    model: &'a Model,
    union: &'a Union,
    object: S,
    own: Option<&Variant>,
    is_excused: impl Fn(&Deviation<'a, S>) -> bool,
) -> Vec<&'a Variant> {
    let keys: Vec<_> = object.members().into_iter().flatten().map(|(key, _)| key).collect();
    let could_fit = |variant: &&Variant| {
        let record = &model[variant.body.record];
        let mut needed = record.fields.iter().filter(|field| field.count == record.count);
        own.is_none_or(|own| own.value != variant.value)
            && needed.all(|field| keys.iter().any(|key| *key == field.key))
    };
    let mut fits: Vec<(usize, &Variant)> = Vec::new();
    for variant in union
        .by_frequency()
        .into_iter()
        .filter(|v| v.has_rule && v.count >= 2)
        .filter(could_fit)
        .take(MAX_TRIED)
    {
        let found = deviations(model, variant.body.record, object, &union.tags());
        let is_forgiven = |d: &Deviation<'a, S>| {
            d.evidence.severity(Odds::CORROBORATED) < Some(Severity::Warning) && d.is_nested()
        };
        if found.iter().all(|deviation| {
            (deviation.is_foreign() && is_excused(deviation)) || is_forgiven(deviation)
        }) {
            fits.push((found.len(), variant));
        }
    }
    fits.sort_by_key(|fit| fit.0);
    let best = fits.first().map(|fit| fit.0);
    fits.into_iter().filter(|fit| Some(fit.0) == best).map(|fit| fit.1).collect()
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
            mistakes: whole.map_or_else(|| self.each(found), |mistake| vec![mistake]),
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
        if found.iter().all(|deviation| deviation.is_missing()) {
            return None;
        }
        let is_foreign_here =
            |d: &Deviation<'a, S>| found.iter().any(|own| own.is_foreign() && own.keys == d.keys);
        let fits =
            fitting(self.model, self.union, self.object, Some(self.variant), is_foreign_here);
        let other = *fits.first()?;
        // What the object has must point to the other variant; what it lacks points nowhere.
        let points_there = |d: &Deviation<'a, S>| match d.departure {
            Departure::Missing(_) => false,
            Departure::Foreign { .. } | Departure::Shape { .. } => self.usually_has(other, d),
        };
        let remaining = deviations(self.model, other.body.record, self.object, &self.union.tags());
        let is_resolved = |d: &&Deviation<'a, S>| !remaining.iter().any(|left| left.keys == d.keys);
        let resolved: Vec<&Deviation<'a, S>> = found.iter().filter(is_resolved).collect();
        let pointer = resolved
            .iter()
            .copied()
            .filter(|d| points_there(d))
            .max_by_key(|d| (d.is_shape(), d.evidence.odds()))?;
        let missing =
            resolved.iter().copied().filter(|d| d.is_missing()).max_by_key(|d| d.evidence.odds());
        let (deviation, odds) = match missing {
            _ if pointer.is_shape() => (pointer, Odds::CORROBORATED),
            Some(missing) => (missing, Odds::CORROBORATED),
            None if pointer.is_nested() => return None,
            None => (pointer, Odds::PLAIN),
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
    fn each(self, found: Vec<Deviation<'a, S>>) -> Vec<(Mistake<'a, S>, Severity)> {
        let mut mistakes = Vec::new();
        let mut report = |mistake, severity: Option<Severity>| {
            mistakes.extend(severity.map(|severity| (mistake, severity)))
        };
        let (mut missing, others): (Vec<_>, Vec<_>) =
            found.into_iter().partition(Deviation::is_missing);
        let mut novelties = 0;
        let is_own_form = others.iter().filter(|d| !d.is_nested()).count()
            + missing.iter().filter(|d| !d.is_nested()).count()
            > 2;
        for deviation in others {
            let evidence = deviation.evidence;
            if deviation.is_shape() {
                let odds = if is_own_form && evidence.against > 1 {
                    Some(Odds::DOUBTFUL)
                } else {
                    self.odds(&deviation)
                };
                report(
                    Mistake::WrongShape(deviation),
                    odds.and_then(|odds| evidence.severity(odds)),
                );
            } else if let Some(meant) = self.meant_key(&deviation) {
                missing.retain(|d| !matches!(d.departure, Departure::Missing(field) if std::ptr::eq(field, meant)));
                let severity =
                    Evidence { following: meant.count, ..evidence }.severity(Odds::CORROBORATED);
                report(Mistake::Misspelt { written: deviation, meant }, severity);
            } else if let Some(home) = self.home_of(&deviation).filter(|_| !is_own_form) {
                report(Mistake::Foreign { deviation, home }, evidence.severity(Odds::PLAIN));
            } else {
                novelties += usize::from(!deviation.is_nested());
            }
        }
        missing.retain(|deviation| self.odds(deviation).is_some());
        for group in missing.chunk_by(|a, b| a.record == b.record && a.key() < b.key()) {
            let Some(best) = group.iter().max_by_key(|deviation| deviation.evidence.odds()) else {
                continue;
            };
            // Trading several properties for others is a choice; a slip changes one thing.
            let is_traded = novelties > 0 && (group.len() > 1 || best.evidence.against > 1);
            let odds = if is_traded { Some(Odds::DOUBTFUL) } else { self.odds(best) };
            let firm =
                group.iter().filter(|deviation| deviation.evidence.severity(Odds::PLAIN).is_some());
            report(
                Mistake::Missing(firm.cloned().collect()),
                odds.and_then(|odds| best.evidence.severity(odds)),
            );
        }
        mistakes
    }

    /// The odds that a deviation must meet; none inside a nested object that is free in form.
    fn odds(self, deviation: &Deviation<'a, S>) -> Option<Odds> {
        (!deviation.is_nested() || is_settled(&self.model[deviation.record])).then_some(Odds::PLAIN)
    }

    /// The absent property of which a foreign key is a misspelling.
    fn meant_key(self, deviation: &Deviation<'a, S>) -> Option<&'a Field> {
        let Departure::Foreign { object } = deviation.departure else { return None };
        let is_present =
            |field: &Field| object.members().into_iter().flatten().any(|(key, _)| key == field.key);
        let takes_value = |field: &Field| {
            deviation.at.kind().is_some_and(|kind| self.model[field.node].count(kind) > 0)
        };
        let fields = self.model[deviation.record]
            .fields
            .iter()
            .filter(|field| field.count >= 2 * deviation.evidence.against);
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

/// Whether a record's keys have stopped growing, so that its habits are rules.
fn is_settled(record: &Record) -> bool {
    let usual = record.fields.iter().filter(|field| field.count * 2 > record.count).count();
    let rare = record.fields.iter().filter(|field| field.count * 10 < record.count).count();
    usual > 0 && rare <= 1 + usual / 4
}
