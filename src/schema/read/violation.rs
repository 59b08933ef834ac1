//! Validation errors, each at the value that it is about. A failed union is explained by the one
//! branch that its tag selects.

use std::collections::BTreeMap;

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Error;
use serde_json::Value as Json;

use super::dispatch::dispatching;
use super::key_sets::KeySets;
use super::{Guide, is_own};
use crate::syntax::{Kind, Locator, Value, pointer_segments};

pub struct Violation<'a> {
    pub at: Value<'a>,
    pub fault: Fault,
    /// Where the broken keyword stands: its pointer, after `NAME#` if it is in another file.
    pub keyword_pointer: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// The object lacks this key.
    Missing(String),
    /// The member is not allowed.
    Forbidden,
    /// The value must have one of these types.
    Type(Vec<String>),
    /// The value must be one of these.
    NotListed(Vec<Json>),
    /// The object must have one of these sets of keys, and has none.
    NoKeySet(Vec<Vec<String>>),
    /// The object may have only one of these sets of keys, and has them all.
    SeveralKeySets(Vec<Vec<String>>),
    /// The array must have at least this many elements.
    TooShort(u64),
    /// The array may have at most this many.
    TooLong(u64),
    Other(String),
}

pub fn violations<'a>(guide: &Guide, root: Value<'a>) -> Vec<Violation<'a>> {
    let compiled = guide.compiled();
    let json = compiled.json_of(root);
    if compiled.validator.is_valid(&json) {
        return Vec::new();
    }
    let validator = compiled
        .explainer(|| dispatching(guide, &guide.compiled().json))
        .filter(|explainer| !explainer.is_valid(&json))
        .unwrap_or(&compiled.validator);
    let mut locator = Locator::new(root);
    validator.iter_errors(&json).flat_map(|error| explain(guide, &error, &mut locator)).collect()
}

fn explain<'a>(
    guide: &Guide,
    error: &ValidationError,
    locator: &mut Locator<'a>,
) -> Vec<Violation<'a>> {
    let at = locator.find(error.instance_path().as_str());
    let violation =
        |at, fault| Violation { at, fault, keyword_pointer: keyword_pointer(guide, error) };
    if let Some(broken) = broken_key_sets(guide, error, at) {
        return broken;
    }
    let fault = match error.kind() {
        Error::AnyOf { context } | Error::OneOfNotValid { context } => {
            let branches = context.iter().map(|errors| {
                errors.iter().flat_map(|inner| explain(guide, inner, locator)).collect()
            });
            return nearest_branch(at, branches.collect());
        }
        Error::AdditionalProperties { unexpected }
        | Error::UnevaluatedProperties { unexpected } => {
            return unexpected
                .iter()
                .filter_map(|key| locator.child(at, key))
                .map(|member| violation(member, Fault::Forbidden))
                .collect();
        }
        Error::FalseSchema if at.key().is_some() => Fault::Forbidden,
        Error::Required { property } => {
            Fault::Missing(property.as_str().unwrap_or_default().to_owned())
        }
        Error::Type { kind } => Fault::Type(match kind {
            jsonschema::error::TypeKind::Single(only) => vec![only.to_string()],
            jsonschema::error::TypeKind::Multiple(all) => {
                all.iter().map(|each| each.to_string()).collect()
            }
        }),
        Error::Constant { expected_value } => Fault::NotListed(vec![(**expected_value).clone()]),
        Error::Enum { options } => match options.as_array() {
            Some(values) if !values.is_empty() => Fault::NotListed(values.clone()),
            _ => Fault::Other("its enum is empty".to_owned()),
        },
        Error::MinItems { limit } => Fault::TooShort(*limit),
        Error::MaxItems { limit } => Fault::TooLong(*limit),
        Error::AdditionalItems { limit } => Fault::TooLong(*limit as u64),
        Error::OneOfMultipleValid { .. } => {
            Fault::Other("this value fits several branches of a oneOf".to_owned())
        }
        _ => Fault::Other(error.masked_with("this value").to_string()),
    };
    vec![violation(at, fault)]
}

fn keyword_pointer(guide: &Guide, error: &ValidationError) -> String {
    let uri = error.absolute_keyword_location();
    let place = uri.and_then(|uri| guide.compiled().index.resolve(uri.as_str()));
    place.filter(|place| !is_own(place)).unwrap_or_else(|| error.schema_path().to_string())
}

/// The choices between sets of keys that `object` breaks, if `error` is about one.
fn broken_key_sets<'a>(
    guide: &Guide,
    error: &ValidationError,
    object: Value<'a>,
) -> Option<Vec<Violation<'a>>> {
    let (Error::AnyOf { context }
    | Error::OneOfNotValid { context }
    | Error::OneOfMultipleValid { context }) = error.kind()
    else {
        return None;
    };
    let is_about_keys = |inner: &ValidationError| {
        inner.instance_path() == error.instance_path()
            && matches!(
                inner.kind(),
                Error::Required { .. } | Error::Not { .. } | Error::Type { .. }
            )
    };
    if object.kind() != Some(Kind::Object) || !context.iter().flatten().all(is_about_keys) {
        return None;
    }
    let key_sets = guide.apply_from_root(object).key_sets;
    let broken = key_sets.iter().filter(|(_, sets)| !sets.accepts(object));
    let violation = |(host, sets): &(&Json, KeySets)| Violation {
        at: object,
        fault: key_set_fault(sets, object),
        keyword_pointer: format!("{}/{}", guide.pointer(host), sets.keyword),
    };
    Some(broken.map(violation).collect::<Vec<_>>()).filter(|all| !all.is_empty())
}

fn key_set_fault(sets: &KeySets, object: Value) -> Fault {
    let all = sets.named().map(|set| set.keys.iter().map(|&key| key.to_owned()).collect());
    let (present, absent): (Vec<Vec<String>>, _) =
        all.partition(|keys: &Vec<String>| keys.iter().all(|key| object.get(key).is_some()));
    match present.len() {
        0 => Fault::NoKeySet(absent),
        1 => Fault::Other("these keys may not come together".to_owned()),
        _ => Fault::SeveralKeySets(present),
    }
}

/// The violations of the branch that `value` was meant for.
fn nearest_branch<'a>(value: Value<'a>, branches: Vec<Vec<Violation<'a>>>) -> Vec<Violation<'a>> {
    let is_kind =
        |v: &Violation| v.at == value && matches!(v.fault, Fault::Type(_) | Fault::NotListed(_));
    let (other_kinds, branches): (Vec<_>, Vec<_>) =
        branches.into_iter().partition(|branch| branch.iter().any(is_kind));
    if branches.is_empty() {
        return merged(
            other_kinds.into_iter().filter_map(|branch| branch.into_iter().find(is_kind)),
        );
    }
    let refuses =
        |v: &Violation, member: Value| v.at == member && matches!(v.fault, Fault::NotListed(_));
    let tag =
        most_refused(value, &branches).filter(|&(_, refusals)| refusals * 2 >= branches.len());
    let (tag, refusals) = tag.unzip();
    if let Some(tag) = tag.filter(|_| refusals == Some(branches.len())) {
        return merged(
            branches.into_iter().filter_map(|branch| branch.into_iter().find(|v| refuses(v, tag))),
        );
    }
    let is_catch_all = |v: &Violation| {
        v.at == value && pointer_segments(&v.keyword_pointer).last().is_some_and(|k| k == "not")
    };
    let is_excluded = |branch: &Vec<Violation>| {
        branch.iter().any(|v| is_catch_all(v) || tag.is_some_and(|tag| refuses(v, tag)))
    };
    branches
        .into_iter()
        .min_by_key(|branch| (is_excluded(branch), branch.len()))
        .unwrap_or_default()
}

/// The member whose value the most branches refuse, which is the tag, and how many do.
fn most_refused<'a>(
    object: Value<'a>,
    branches: &[Vec<Violation<'a>>],
) -> Option<(Value<'a>, usize)> {
    let mut refusals: BTreeMap<usize, (Value, usize)> = BTreeMap::new();
    for branch in branches {
        let refused = branch
            .iter()
            .filter(|v| matches!(v.fault, Fault::NotListed(_)) && v.at.parent() == Some(object));
        let members: BTreeMap<usize, Value> = refused.map(|v| (v.at.span().start, v.at)).collect();
        for (start, member) in members {
            refusals.entry(start).or_insert((member, 0)).1 += 1;
        }
    }
    refusals.into_values().max_by_key(|&(_, count)| count)
}

/// One violation that offers all that the branches would have taken.
fn merged<'a>(violations: impl Iterator<Item = Violation<'a>>) -> Vec<Violation<'a>> {
    Vec::from_iter(violations.reduce(|mut all, next| {
        match (&mut all.fault, next.fault) {
            (Fault::Type(ours), Fault::Type(theirs)) => extend_distinct(ours, theirs),
            (Fault::NotListed(ours), Fault::NotListed(theirs)) => extend_distinct(ours, theirs),
            _ => {}
        }
        all
    }))
}

fn extend_distinct<T: PartialEq>(ours: &mut Vec<T>, theirs: Vec<T>) {
    for item in theirs {
        if !ours.contains(&item) {
            ours.push(item);
        }
    }
}
