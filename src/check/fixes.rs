//! The fixes that several diagnostics offer.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::{Finding, Fix, Safety};
use crate::model::key_of;
use crate::syntax::{Edit, Kind, Value, edit, excerpt, listing, quote, unescape};

const RENAME: &str = "Rename to";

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
/// or one that was overridden would come to life.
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
        let elements =
            Vec::from_iter(members.iter().map(|(_, value)| value.to_string())).join(", ");
        return Fix::new(format!("Append {elements}"), edit::append_text(object, &elements));
    }
    let names = listing(members.iter().map(|(key, _)| excerpt(key)));
    Fix::new(format!("Insert {names}"), edit::append(object, members))
}

pub fn remove(member: Value) -> Fix {
    let title = format!("Remove {}", excerpt(&member.key().unwrap_or_default()));
    Fix::new(title, edit::remove_all(&copies_of(member)))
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
    Fix::new(format!("Remove {}", listing(members.iter().map(name))), edit::remove_all(&copies))
}

pub fn rename(member: Value, key: &str) -> Fix {
    let edit = |copy: Value| Some(Edit::replace(copy.key_span()?, edit::key_like(copy, key)));
    let edits = copies_of(member).into_iter().filter_map(edit).collect();
    Fix::new(format!("{RENAME} {}", excerpt(key)), edits)
}

pub fn is_rename(fix: &Fix) -> bool {
    fix.title.starts_with(RENAME)
}

pub fn replace(value: Value, literal: impl Display) -> Fix {
    let literal = literal.to_string();
    let text = if literal.starts_with('"') {
        edit::string_like(value.text(), &unescape(&literal))
    } else {
        literal.clone()
    };
    Fix::new(format!("Change to {literal}"), vec![Edit::replace(value.span(), text)])
}

/// Moves a member to the end of another object, which is named in the title as `place`.
pub fn relocate(member: Value, target: Value, place: &str) -> Fix {
    let mut edits = remove(member).edits;
    edits.extend(edit::append_text(target, &member.source()[member.member_span()]));
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    Fix::new(format!("Move {} {place}", excerpt(&member.key().unwrap_or_default())), edits)
}

/// Puts the members from `first` to `last` into a new object under `key`, or into an array of one.
pub fn enclose(first: Value, last: Value, key: &str, in_array: bool) -> Fix {
    let (open, close) = if in_array { ("[{ ", " }]") } else { ("{ ", " }") };
    let edits = vec![
        Edit::insert(first.member_span().start, format!("{}: {open}", edit::key_like(first, key))),
        Edit::insert(last.span().end, close),
    ];
    Fix::new(format!("Move into {}", excerpt(key)), edits)
}

pub fn wrap(value: Value) -> Fix {
    let edits = vec![Edit::insert(value.span().start, '['), Edit::insert(value.span().end, ']')];
    Fix::new("Wrap in an array".to_owned(), edits)
}

/// Replaces an array by its only element, unless a comment would be lost.
pub fn unwrap(array: Value) -> Option<Fix> {
    let outer = array.span();
    let inner = array.children().next()?.span();
    let cuts = [outer.start..inner.start, inner.end..outer.end];
    let has_comment = cuts.iter().any(|cut| array.source()[cut.clone()].contains('/'));
    let edits = cuts.into_iter().map(|cut| Edit::replace(cut, "")).collect();
    (!has_comment).then(|| Fix::new("Remove the outer array".to_owned(), edits))
}

/// Puts a number or a boolean in quotes, or takes it out of them.
pub fn convert(value: Value, wanted: Kind) -> Option<Fix> {
    let text = match (value.kind()?, wanted) {
        (Kind::Number | Kind::Boolean, Kind::String) => quote(value.text()),
        (Kind::String, Kind::Number) => {
            value.as_str().filter(|text| text.parse::<serde_json::Number>().is_ok())?.into_owned()
        }
        (Kind::String, Kind::Boolean) => {
            value.as_str().filter(|text| text.parse::<bool>().is_ok())?.into_owned()
        }
        _ => return None,
    };
    Some(replace(value, text))
}
