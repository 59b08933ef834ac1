//! `unknown-tag`: a near miss of a common value. A value that is merely new is no finding.

use super::wrong_tag::change_tag;
use crate::check::learned::case::Case;
use crate::check::spelling::look_alike;
use crate::check::{Code, Finding};
use crate::model::Variant;

pub fn finding(case: &Case, meant: &Variant) -> Finding {
    let relation = if look_alike(&case.trial.variant.value.text, &meant.value.text) {
        "is another Unicode form of"
    } else {
        "looks like a misspelling of"
    };
    let message = format!(
        "{} {relation} {} ({} of {} objects)",
        case.premise(),
        meant.value,
        meant.count,
        case.trial.union.count
    );
    let finding = case.finding(Code::UnknownTag, (case.tag, case.tag.span()), None, meant, message);
    Finding { fixes: vec![change_tag(case, meant)], ..finding }
}
