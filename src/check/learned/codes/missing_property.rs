//! `missing-property`: an implied sibling is absent.

use crate::check::fixes::insert;
use crate::check::learned::case::Case;
use crate::check::learned::deviation::{Departure, Deviation};
use crate::check::{Code, Finding, sample};
use crate::syntax::{Value, excerpt, listing};

/// `missing` are the properties that one object lacks.
pub fn finding<'a>(case: &Case<'a>, missing: &[Deviation<'a, Value<'a>>]) -> Finding {
    let object = missing[0].at;
    let span =
        if object == case.trial.object { case.tag.member_span() } else { object.head_span() };
    let members: Vec<_> = (missing.iter())
        .filter_map(|deviation| match deviation.departure {
            Departure::Missing(field) => {
                Some((field.key.as_str(), sample(case.trial.model, field.node)))
            }
            _ => None,
        })
        .collect();

    let property = Some(missing[0].property());
    let finding = case.finding(
        Code::MissingProperty,
        (object, span),
        property,
        case.trial.variant,
        explain(case, missing),
    );
    Finding { fixes: vec![insert(object, &members)], ..finding }
}

pub fn explain<'a>(case: &Case<'a>, missing: &[Deviation<'a, Value<'a>>]) -> String {
    let names = listing(missing.iter().map(|deviation| excerpt(&deviation.property())));
    let weakest =
        missing.iter().map(|deviation| deviation.evidence).min_by_key(|evidence| evidence.odds());
    let evidence = weakest.unwrap_or(missing[0].evidence);
    format!("{} implies {names} ({evidence}), {}", case.premise(), but_missing(missing.len()))
}

pub fn but_missing(count: usize) -> &'static str {
    if count == 1 { "but it is missing" } else { "but they are missing" }
}
