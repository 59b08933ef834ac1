//! Validation errors, each at the value that it is about. A failed union is explained by the one
//! branch that its tag selects.

use std::collections::BTreeMap;

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Error;
use serde_json::Value as Json;

use super::dispatch::dispatching;
use super::{Compiled, Guide};
use crate::syntax::{Locator, Value, pointer_segments};

pub struct Violation<'a> {
    pub at: Value<'a>,
    pub fault: Fault,
    /// Where in the schema the broken keyword stands.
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
    Other(String),
}

pub fn violations<'a>(compiled: &Compiled, root: Value<'a>) -> Vec<Violation<'a>> {
    let json = root.to_json();
    if compiled.validator.is_valid(&json) {
        return Vec::new();
    }
    let validator = compiled
        .explainer(|| dispatching(&Guide::new(compiled), &compiled.json))
        .filter(|explainer| !explainer.is_valid(&json))
        .unwrap_or(&compiled.validator);
    let mut locator = Locator::new(root);
    validator.iter_errors(&json).flat_map(|error| explain(&error, &mut locator)).collect()
}

fn explain<'a>(error: &ValidationError, locator: &mut Locator<'a>) -> Vec<Violation<'a>> {
    let at = locator.find(error.instance_path().as_str());
    let violation =
        |at, fault| Violation { at, fault, keyword_pointer: error.schema_path().to_string() };
    let fault = match error.kind() {
        Error::AnyOf { context } | Error::OneOfNotValid { context } => {
            let branches = context
                .iter()
                .map(|errors| errors.iter().flat_map(|inner| explain(inner, locator)).collect());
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
        _ => Fault::Other(error.masked_with("this value").to_string()),
    };
    vec![violation(at, fault)]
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
