//! `wrong-shape`: a sibling's shape, at any depth, is not the one implied.

use crate::check::fixes::{convert, unwrap, wrap};
use crate::check::learned::case::Case;
use crate::check::learned::deviation::{Departure, Deviation};
use crate::check::{Code, Finding, Fix};
use crate::model::{Model, NodeId, describe, describe_kind};
use crate::syntax::{Kind, Value, excerpt};

pub fn finding<'a>(case: &Case<'a>, deviation: &Deviation<'a, Value<'a>>) -> Finding {
    let place = (deviation.at, deviation.at.span());
    let finding = case.finding(
        Code::WrongShape,
        place,
        Some(deviation.property()),
        case.trial.variant,
        explain(case, deviation),
    );
    let Departure::Shape { expected, .. } = deviation.departure else { return finding };
    Finding { fixes: Vec::from_iter(fix(case.trial.model, expected, deviation.at)), ..finding }
}

pub fn explain<'a>(case: &Case<'a>, deviation: &Deviation<'a, Value<'a>>) -> String {
    let Departure::Shape { field, expected } = deviation.departure else { return String::new() };
    format!(
        "{} implies {} is {} ({}), but this {} {}",
        case.premise(),
        excerpt(&deviation.property()),
        describe(case.trial.model, field.node),
        deviation.evidence,
        if expected == field.node { "is" } else { "element is" },
        describe_value(deviation.at, 0)
    )
}

pub fn describe_value(value: Value, depth: usize) -> String {
    let kind = describe_kind(value.kind().unwrap_or(Kind::Null), depth);
    match value.children().next().filter(|_| value.kind() == Some(Kind::Array) && depth < 8) {
        Some(first) => format!("{kind} of {}", describe_value(first, depth + 1)),
        None => kind,
    }
}

/// The one small change that gives `value` the expected shape, if there is one.
pub fn fix(model: &Model, expected: NodeId, value: Value) -> Option<Fix> {
    let node = &model[expected];
    let usual = *node.kinds().first()?;
    if value.only_element().is_some_and(|only| fits(model, expected, only)) {
        return unwrap(value);
    }
    if usual == Kind::Array && node.items.is_some_and(|items| fits(model, items, value)) {
        return Some(wrap(value));
    }
    convert(value, usual)
}

fn fits(model: &Model, id: NodeId, value: Value) -> bool {
    let node = &model[id];
    let is_usual = value.kind().is_some_and(|kind| node.count(kind) * 10 >= node.definite());
    let items = node.items.filter(|_| value.kind() == Some(Kind::Array));
    is_usual
        && items.is_none_or(|items| value.children().all(|element| fits(model, items, element)))
}
