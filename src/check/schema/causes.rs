//! Groups violations by their cause, and finds the value that each group is about.

use std::mem::discriminant;

use foldhash::{HashMap, HashSet};

use crate::schema::{Violation, ViolationKind};
use crate::syntax::{Kind, Value};

/// The violations that one mistake causes: all that an object lacks, all that one value breaks, or
/// the same fault throughout an array, however many subschemas say so.
pub fn causes(mut all: Vec<Violation>) -> Vec<Vec<Violation>> {
    let is_type = |violation: &Violation| matches!(violation.kind, ViolationKind::Type(_));
    // An array with elements of the wrong type may well be of the wrong length too.
    let mistyped = all.iter().filter(|violation| is_type(violation));
    let arrays = mistyped.flat_map(|it| it.at.ancestors().skip(1).take_while(is_array));
    let arrays: HashSet<usize> = arrays.map(offset).collect();
    all.retain(|violation| !is_about_length(violation) || !arrays.contains(&offset(violation.at)));
    all.sort_by_key(|violation| (offset(violation.at), !is_type(violation)));

    let mut groups: Vec<Vec<Violation>> = Vec::new();
    let mut in_arrays = HashMap::default();
    let mut latest: Option<(Value, usize)> = None;
    for violation in all {
        let of_same_value = latest.filter(|&(at, group)| {
            at == violation.at
                && match (&groups[group][0].kind, &violation.kind) {
                    (
                        ViolationKind::Type(_)
                        | ViolationKind::Forbidden
                        | ViolationKind::NotListed(_),
                        _,
                    ) => true,
                    (first @ (ViolationKind::Missing(_) | ViolationKind::TooShort(_)), own) => {
                        discriminant(first) == discriminant(own)
                    }
                    (first, own) => first == own,
                }
        });
        let may_repeat =
            (is_type(&violation) || is_about_length(&violation)) && position(&violation).is_none();
        let group = match of_same_value {
            Some((_, group)) => group,
            None if may_repeat => {
                let fault = (offset(holder(violation.at)), discriminant(&violation.kind));
                *in_arrays.entry(fault).or_insert(groups.len())
            }
            None => groups.len(),
        };
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        latest = Some((violation.at, group));
        groups[group].push(violation);
    }
    groups
}

/// Where a group of violations is shown.
pub struct Extent<'a> {
    /// The first value that is wrong throughout.
    pub value: Value<'a>,
    /// How many wrong values lie in it, and elsewhere.
    pub within: usize,
    pub elsewhere: usize,
}

pub fn extent<'a>(same: &[Violation<'a>]) -> Extent<'a> {
    let wrong: HashSet<usize> = same.iter().map(|violation| offset(violation.at)).collect();
    let count_in = |value: Value| wrong.iter().filter(|at| value.span().contains(at)).count();
    let mut value = same[0].at;
    while count_in(value) < wrong.len()
        && let Some(array) = value.parent().filter(|&array| is_wrong_throughout(array, &wrong))
    {
        value = array;
    }
    let within = count_in(value);
    Extent { value, within, elsewhere: wrong.len() - within }
}

fn is_wrong_throughout(value: Value, wrong: &HashSet<usize>) -> bool {
    wrong.contains(&offset(value))
        || (is_array(&value) && value.children().all(|child| is_wrong_throughout(child, wrong)))
}

/// The member that a value is, or lies in through arrays.
pub fn holder(value: Value) -> Value {
    value.ancestors().find(|value| value.key().is_some()).unwrap_or(value)
}

/// The index of the value, if it breaks what a tuple has for its position.
pub fn position(violation: &Violation) -> Option<usize> {
    let mut segments = violation.keyword_pointer.rsplit('/').skip(1);
    let index = segments.next()?.parse().ok()?;
    ["items", "prefixItems"].contains(&segments.next()?).then_some(index)
}

fn is_about_length(violation: &Violation) -> bool {
    matches!(violation.kind, ViolationKind::TooShort(_) | ViolationKind::TooLong(_))
}

fn is_array(value: &Value) -> bool {
    value.kind() == Some(Kind::Array)
}

fn offset(value: Value) -> usize {
    value.span().start
}
