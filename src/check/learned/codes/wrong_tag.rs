//! `wrong-tag`: the object breaks its own variant and fits another.

use super::{missing_property, wrong_shape};
use crate::check::fixes::MAX_TAG_FIXES;
use crate::check::learned::case::Case;
use crate::check::learned::deviation::{Departure, Deviation};
use crate::check::{Code, Finding, Fix};
use crate::model::Variant;
use crate::syntax::{Edit, Value, excerpt};

pub fn finding<'a>(
    case: &Case<'a>,
    fits: &[&Variant],
    deviation: &Deviation<'a, Value<'a>>,
) -> Finding {
    let breach = match deviation.departure {
        Departure::Shape { .. } => wrong_shape::explain(case, deviation),
        Departure::Missing(_) => missing_property::explain(case, std::slice::from_ref(deviation)),
        Departure::Foreign { .. } => format!(
            "{} implies there is no {} ({}), but this object has one",
            case.premise(),
            excerpt(&deviation.property()),
            deviation.evidence
        ),
    };
    let message = format!("{breach}; the object fits {}", fits[0].value);
    let mut fixes: Vec<Fix> =
        fits.iter().take(MAX_TAG_FIXES).map(|variant| change_tag(case, variant)).collect();
    if let Departure::Shape { expected, .. } = deviation.departure {
        fixes.extend(wrong_shape::fix(case.trial.model, expected, deviation.at));
    }
    let place = (case.tag, case.tag.span());
    Finding {
        fixes,
        ..case.finding(
            Code::WrongTag,
            place,
            Some(deviation.property()),
            case.trial.variant,
            message,
        )
    }
}

pub fn change_tag(case: &Case, to: &Variant) -> Fix {
    let title = format!("Change {} to {}", excerpt(&case.trial.union.tag), to.value);
    Fix { title, edits: vec![Edit::replace(case.tag.span(), &to.value)] }
}
