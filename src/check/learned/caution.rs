//! The most that may follow from a candidate, however likely: which may be warnings on committed
//! work, and which repairs may be made unasked.

use super::anomaly::{Anomaly, Case};
use super::repair::Repair;
use crate::check::judge::{Cause, Ceiling, Evidence};
use crate::check::spelling::{Likeness, is_near_miss, likeness};
use crate::model::{Model, Vocabulary};
use crate::relation::{TagValue, is_conventional_tag};
use crate::syntax::Kind;

/// A place is open-ended if it has more names than this that were seen just once.
const MAX_SINGLES: usize = 2;
/// The fewest objects that a warning on committed work may rest on.
const MIN_SETTLED: u64 = 8;
/// The fewest that show a variant to have one form only.
const MIN_STRICT: u64 = 12;
/// The fewest unquoted values that make it safe to unquote another.
const MIN_UNQUOTED: u64 = 20;
/// Misspellings get copied. Another slip that committed objects share is meant, unless this many
/// differ for each.
const OUTNUMBERED: u64 = 500;

pub fn ceiling(
    model: &Model,
    case: &Case,
    (repair, anomalies): (&Repair, &[&Anomaly]),
    (cause, evidence): (Cause, Evidence),
) -> Ceiling {
    let Evidence { following, alike, .. } = evidence;
    let stands_alone = following >= MIN_SETTLED && alike <= 1 + following / OUTNUMBERED;
    if !cause.is_slip()
        || !(stands_alone || cause == Cause::Typo)
        || (cause == Cause::Tag && following < MIN_STRICT)
        || may_be_meant(model, case, anomalies[0], repair)
    {
        Ceiling::New
    } else if may_be_safe(model, case, (repair, anomalies), (cause, evidence)) {
        Ceiling::Safe
    } else {
        Ceiling::Committed
    }
}

/// Whether a name may just as well be another name. If so, it is a mistake only while new.
fn may_be_meant(model: &Model, case: &Case, anomaly: &Anomaly, repair: &Repair) -> bool {
    let written = || TagValue::of(anomaly.at).map(|value| value.text).unwrap_or_default();
    match *repair {
        Repair::Respell(meant, strings) => {
            likeness(&written(), meant) < Likeness::MisspeltWord || is_open_ended(strings)
        }
        Repair::RespellTag(meant) if written() != meant.value.text => {
            let variants = case.tagged.iter().flat_map(|tagged| &tagged.union.variants);
            let values = variants.map(|variant| (variant.value.text.as_str(), variant.count));
            likeness(&written(), &meant.value.text) < Likeness::SwappedCode
                || is_open_ended(&values.collect())
        }
        // A flag decides less than a name does.
        Repair::ChangeTag(ref fits) => fits[0].value.kind == Kind::Boolean,
        Repair::Rename(meant) => {
            likeness(anomaly.name(), meant) == Likeness::OtherWord
                || anomaly.holder.is_some_and(|holder| model[holder.record].is_free_form())
        }
        _ => false,
    }
}

/// Whether new names keep coming at a place. Near misses of its common names do not count.
fn is_open_ended(names: &Vocabulary) -> bool {
    let is_of_its_own = |&(name, count): &(&str, u64)| {
        count == 1 && !names.near(name).any(|(other, _)| is_near_miss(name, other))
    };
    names.iter().filter(is_of_its_own).nth(MAX_SINGLES).is_some()
}

/// Whether a repair respells a key, unquotes a value or corrects a tag, and can do no harm if the
/// candidate is a mistake.
fn may_be_safe(
    model: &Model,
    case: &Case,
    (repair, anomalies): (&Repair, &[&Anomaly]),
    (cause, evidence): (Cause, Evidence),
) -> bool {
    let (first, lacks_a_key) = (anomalies[0], anomalies.iter().any(|it| it.is_missing()));
    match (repair, cause) {
        (Repair::Rename(meant), _)
            if cause != Cause::Style && are_sibling_codes(first.name(), meant) =>
        {
            false
        }
        (Repair::Rename(_), _) if lacks_a_key => true,
        (Repair::Rename(_), Cause::Typo | Cause::Style) => {
            first.holder.is_some_and(|holder| !is_open_ended(&model[holder.record].keys_at_path))
        }
        (Repair::RenameToTag(_) | Repair::RespellTag(_), _) => true,
        (Repair::Reshape, Cause::Quotes) => {
            let mut scalars = [first.at].into_iter().chain(first.at.children());
            evidence.following >= MIN_UNQUOTED
                && scalars.all(|it| it.as_str().is_none_or(|text| survives_unquoting(&text)))
        }
        // Where only a shape is off, the value may be what is wrong. Two objects may be a form.
        (Repair::ChangeTag(_), _) => {
            lacks_a_key
                && anomalies.iter().any(|anomaly| anomaly.is_key())
                && evidence.alike <= 1
                && case.tagged.is_some_and(|tagged| is_conventional_tag(&tagged.union.tag))
        }
        _ => false,
    }
}

/// Whether two names are no words, and have another letter in one place, as `mysql` and `mssql` do.
fn are_sibling_codes(written: &str, meant: &str) -> bool {
    written.len() == meant.len() && likeness(written, meant) == Likeness::OtherCode
}

/// Whether a reader would give the same text back. `"1.10"` and long ids are quoted so that it
/// does.
fn survives_unquoting(text: &str) -> bool {
    text.parse::<f64>().ok().is_none_or(|number| number.to_string() == text)
}
