//! Which other variants an object would fit.

use std::cmp::Reverse;

use super::anomaly::Anomaly;
use super::compare::{compare_with, members};
use super::rules::Rules;
use crate::model::{Union, Variant};
use crate::syntax::Value;

/// The most variants that an object is tried on, of those whose keys it has.
const MAX_TRIED: usize = 12;

/// The variants other than `own` under which `object` would lack nothing and have no wrong shape.
/// Those in which it is least odd come first, and then the most frequent.
pub fn fitting<'a>(
    rules: &'a Rules,
    union: &'a Union,
    object: Value<'a>,
    own: Option<&Variant>,
) -> Vec<(&'a Variant, Vec<Anomaly<'a>>)> {
    let mut keys: Vec<_> = members(object).map(|(key, _)| key).collect();
    keys.sort_unstable();
    keys.dedup();
    let is_present = |key: &String| keys.iter().any(|own| own == key);
    let could_fit = |variant: &&Variant| {
        let mut fields = rules.model[variant.body.record].fields.iter();
        variant.has_rule
            && variant.count >= 2
            && own.is_none_or(|own| !std::ptr::eq(own, *variant))
            && fields.all(|field| field.count < variant.count || is_present(&field.key))
    };
    let known_keys = |variant: &Variant| {
        let positions =
            keys.iter().filter_map(|key| rules.model[variant.body.record].position(key));
        positions.filter(|&index| !rules.extremes(variant.body.record)[index].is_rare).count()
    };
    let mut candidates: Vec<&Variant> = union.variants.iter().filter(could_fit).collect();
    candidates.sort_by_cached_key(|variant| Reverse((known_keys(variant), variant.count)));
    let tried = candidates.into_iter().take(MAX_TRIED);
    let mut fits: Vec<_> =
        tried.map(|variant| (variant, compare_with(rules, union, variant, object))).collect();
    fits.retain(|(_, left)| left.iter().all(Anomaly::is_key));
    fits.sort_by_key(|(_, left)| left.len());
    fits
}

/// The largest other variant that always has `key`, unless some variant has it as an option.
pub fn home_of<'a>(rules: &'a Rules, union: &'a Union, key: &str) -> Option<&'a Variant> {
    let mut home: Option<&Variant> = None;
    for variant in &union.variants {
        let Some(index) = rules.model[variant.body.record].position(key) else { continue };
        let extremes = rules.extremes(variant.body.record)[index];
        if extremes.is_expected && variant.count >= 5 {
            home = home.filter(|home| home.count >= variant.count).or(Some(variant));
        } else if !extremes.is_rare && variant.count >= 5 {
            return None;
        }
    }
    home
}
