//! `missing-property`: an implied sibling is absent.

use crate::check::deviation::{Departure, Deviation};
use crate::check::learned::Case;
use crate::check::{Code, Finding, Fix, sample};
use crate::syntax::{Span, Value, edit, excerpt, listing};

/// `missing` are the properties that one object lacks.
pub fn finding<'a>(case: &Case<'a>, missing: &[Deviation<'a, Value<'a>>]) -> Finding {
    let object = missing[0].at;
    let span = if object == case.trial.object { case.tag.member_span() } else { head(object) };
    let members: Vec<_> = (missing.iter())
        .filter_map(|deviation| match deviation.departure {
            Departure::Missing(field) => {
                Some((field.key.as_str(), sample(case.trial.model, field.node)))
            }
            _ => None,
        })
        .collect();
    let title = format!("Insert {}", listing(members.iter().map(|(key, _)| excerpt(key))));
    let property = Some(missing[0].property());
    let finding = case.finding(
        Code::MissingProperty,
        (object, span),
        property,
        case.trial.variant,
        explain(case, missing),
    );
    Finding { fixes: vec![Fix { title, edits: edit::append(object, &members) }], ..finding }
}

pub fn explain<'a>(case: &Case<'a>, missing: &[Deviation<'a, Value<'a>>]) -> String {
    let names = listing(missing.iter().map(|deviation| excerpt(&deviation.property())));
    let weakest =
        missing.iter().map(|deviation| deviation.evidence).min_by_key(|evidence| evidence.odds());
    let verb = if missing.len() == 1 { "it is" } else { "they are" };
    format!(
        "{} implies {names} ({}), but {verb} missing",
        case.premise(),
        weakest.unwrap_or(missing[0].evidence)
    )
}

/// What stands for a whole object or array: its key, or else its opening bracket.
pub fn head(value: Value) -> Span {
    value.key_span().unwrap_or(value.span().start..value.span().start + 1)
}
