//! Which variants an object would fit.

use std::cmp::Reverse;

use super::deviation::{Deviation, Subject, deviations};
use crate::model::{Model, Union, Variant};

/// The most variants that an object is tried on, of those whose keys it could have.
const MAX_TRIED: usize = 24;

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
pub fn surprise<S>(found: &[Deviation<S>]) -> u32 {
    let weight = |deviation: &Deviation<S>| match (deviation.is_nested(), deviation.is_foreign()) {
        (true, true) => 1,
        (true, false) | (false, true) => 2,
        (false, false) => 4,
    };
    let siblings = found.chunk_by(|a, b| a.keys.first() == b.keys.first());
    siblings.map(|same| same.iter().map(weight).sum::<u32>().min(4)).sum()
}
