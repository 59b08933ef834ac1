//! `foreign-property`: a sibling belongs to other variants only, or misspells one of this
//! variant's.

use crate::check::fixes::{remove, rename};
use crate::check::learned::case::Case;
use crate::check::learned::deviation::Deviation;
use crate::check::{Code, Finding};
use crate::model::{Field, Variant};
use crate::syntax::{Value, excerpt};

pub fn finding<'a>(
    case: &Case<'a>,
    deviation: &Deviation<'a, Value<'a>>,
    home: &Variant,
) -> Finding {
    let message = format!(
        "{} implies there is no {} ({}); it belongs to {}",
        case.premise(),
        excerpt(deviation.key()),
        deviation.evidence,
        home.value
    );
    Finding { fixes: vec![remove(deviation.at)], ..on_key(case, deviation, message) }
}

pub fn misspelt<'a>(case: &Case<'a>, written: &Deviation<'a, Value<'a>>, meant: &Field) -> Finding {
    let message = format!(
        "{} implies {} ({} of {} objects); {} looks like a misspelling of it",
        case.premise(),
        excerpt(&meant.key),
        meant.count,
        case.trial.model[written.record].count,
        excerpt(written.key())
    );
    Finding { fixes: vec![rename(written.at, &meant.key)], ..on_key(case, written, message) }
}

fn on_key<'a>(case: &Case<'a>, deviation: &Deviation<'a, Value<'a>>, message: String) -> Finding {
    let place = (deviation.at, deviation.at.key_span().unwrap_or_default());
    case.finding(
        Code::ForeignProperty,
        place,
        Some(deviation.property()),
        case.trial.variant,
        message,
    )
}
