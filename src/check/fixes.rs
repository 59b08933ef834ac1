//! The fixes that several diagnostics offer.

use std::collections::BTreeMap;
use std::fmt::Display;

use foldhash::HashSet;

use super::{Code, Finding, Fix, Safety};
use crate::model::key_of;
use crate::syntax::{Edit, Kind, Operation, Tree, Value, excerpt, listing, quote};

pub const QUOTE: &str = "Quote the value";

/// The findings whose clear fixes can be made together, and the edits of all, in order.
pub fn clear_fixes(findings: &[Finding], safety: Safety) -> (Vec<&Finding>, Vec<Edit>) {
    let mut fixed = Vec::new();
    let mut edits: BTreeMap<(usize, usize), &Edit> = BTreeMap::new();
    for finding in findings {
        let Some(fix) = finding.clear_fix(safety) else { continue };
        let touches_another = |edit: &Edit| {
            let nearest = edits.range(..=(edit.span.end, usize::MAX)).next_back();
            nearest.is_some_and(|(&(_, end), _)| end >= edit.span.start)
        };
        if !fix.edits.iter().any(touches_another) {
            edits.extend(fix.edits.iter().map(|edit| ((edit.span.start, edit.span.end), edit)));
            fixed.push(finding);
        }
    }
    (fixed, edits.into_values().cloned().collect())
}

/// A member, and those of its object that have the same key. They are renamed and removed together,
/// or an overridden one would take effect.
pub fn copies_of(member: Value) -> Vec<Value> {
    match member.parent().zip(member.key()) {
        Some((object, key)) => {
            object.children().filter(|it| it.key().as_ref() == Some(&key)).collect()
        }
        None => vec![member],
    }
}

pub fn insert(object: Value, members: &[(&str, serde_json::Value)]) -> Fix {
    if object.kind() == Some(Kind::Array) {
        let elements = &Vec::from_iter(members.iter().map(|(_, value)| value.clone()));
        let shown = Vec::from_iter(elements.iter().map(ToString::to_string)).join(", ");
        return Fix::new(
            format!("Append {shown}"),
            Operation::AppendElements { array: object, elements },
        );
    }
    let names = listing(members.iter().map(|(key, _)| excerpt(key)));
    Fix::new(format!("Insert {names}"), Operation::AppendMembers { object, members })
}

pub fn remove(member: Value) -> Fix {
    remove_all(&[member])
}

/// Removes some members or elements of one container, which keeps at least one other.
pub fn remove_all(members: &[Value]) -> Fix {
    let name = |member: &Value| {
        member.key().map_or_else(
            || format!("index {}", key_of(*member).unwrap_or_default()),
            |key| excerpt(&key),
        )
    };
    let copies = Vec::from_iter(members.iter().copied().flat_map(copies_of));
    Fix::new(format!("Remove {}", listing(members.iter().map(name))), Operation::Remove(&copies))
}

pub fn rename(member: Value, key: &str) -> Fix {
    let members = &copies_of(member);
    Fix::new(format!("Rename to {}", excerpt(key)), Operation::Rename { members, key })
}

/// `literal` is the new value as JSON text.
pub fn replace(value: Value, literal: impl Display) -> Fix {
    Fix::new(format!("Change to {literal}"), Operation::Replace(&[(value, literal.to_string())]))
}

/// Moves a member to the end of another object, which the title names as `place`.
pub fn relocate(member: Value, into: Value, place: &str) -> Fix {
    let title = format!("Move {} {place}", excerpt(&member.key().unwrap_or_default()));
    Fix::new(title, Operation::Move { members: &copies_of(member), into })
}

/// A null under `key` makes room.
pub fn enclose(first: Value, last: Value, key: &str, in_array: bool) -> Fix {
    let title = format!("Move into {}", excerpt(key));
    let mut fix = Fix::new(title, Operation::Enclose { first, last, key, in_array });
    if let Some(null) = first.parent().and_then(|object| object.get(key)) {
        let removal = Operation::Remove(&copies_of(null)).edits();
        let is_possible = !removal.is_empty() && !fix.edits.is_empty();
        fix.edits = if is_possible { [removal, fix.edits].concat() } else { Vec::new() };
        fix.edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    }
    fix
}

pub fn wrap(value: Value) -> Fix {
    Fix::new("Wrap in an array".to_owned(), Operation::Wrap(value))
}

/// Replaces an array by its only element, unless a comment would be lost.
pub fn unwrap(array: Value) -> Option<Fix> {
    let fix = Fix::new("Remove the outer array".to_owned(), Operation::Unwrap(array));
    (!fix.edits.is_empty()).then_some(fix)
}

/// Puts a value in quotes, or takes it out of them.
pub fn convert(value: Value, wanted: Kind) -> Option<Fix> {
    let fix = replace(value, converted(value, wanted)?);
    Some(if value.is_container() { Fix { title: QUOTE.to_owned(), ..fix } } else { fix })
}

/// As [`convert`], for all the elements of an array.
pub fn convert_elements(array: Value, wanted: Kind) -> Option<Fix> {
    let pairs = array.children().map(|element| Some((element, converted(element, wanted)?)));
    let title = format!("Change the elements to {}s", wanted.name());
    Some(Fix::new(title, Operation::Replace(&pairs.collect::<Option<Vec<_>>>()?)))
}

fn converted(value: Value, wanted: Kind) -> Option<String> {
    let text = match (value.kind()?, wanted) {
        // A number keeps its spelling: `1.10` must not become "1.1".
        (_, Kind::String) => return value.as_quoted().map(quote),
        (_, Kind::Boolean) if let Some(flag) = value.as_ambiguous_bool() => {
            Some(flag.to_string().into())
        }
        (Kind::String, Kind::Number) => {
            value.as_str().filter(|text| text.parse::<serde_json::Number>().is_ok())
        }
        (Kind::String, Kind::Boolean) => value.as_str().filter(|text| text.parse::<bool>().is_ok()),
        _ => None,
    };
    text.map(String::from)
}

/// Drops the fixes that the syntax cannot make, and all but one finding on text that aliases repeat.
pub fn drop_impossible_and_repeated(tree: &Tree, findings: &mut Vec<Finding>) {
    for finding in findings.iter_mut() {
        finding.has_clear_fix &= finding.fixes.first().is_some_and(|fix| !fix.edits.is_empty());
        finding.fixes.retain(|fix| !fix.edits.is_empty());
    }
    if tree.has_copies() {
        // The one on the anchor itself has the fixes.
        findings.sort_by_key(|finding| finding.fixes.is_empty());
        let mut seen = HashSet::default();
        findings.retain(|it| {
            seen.insert((
                it.span.clone(),
                it.code,
                (it.code == Code::Schema).then(|| it.message.clone()),
            ))
        });
    }
}
