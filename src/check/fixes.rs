//! The fixes that several diagnostics offer.

use super::Fix;
use crate::syntax::{Edit, Kind, Value, edit, excerpt, listing, quote};

/// How many tag values that would fit an object are offered.
pub const MAX_TAG_FIXES: usize = 3;

pub fn insert(object: Value, members: &[(&str, serde_json::Value)]) -> Fix {
    let names = listing(members.iter().map(|(key, _)| excerpt(key)));
    Fix { title: format!("Insert {names}"), edits: edit::append(object, members) }
}

pub fn remove(member: Value) -> Fix {
    Fix {
        title: format!("Remove {}", excerpt(&member.key().unwrap_or_default())),
        edits: edit::remove(member),
    }
}

pub fn rename(member: Value, key: &str) -> Fix {
    let edits = Vec::from_iter(member.key_span().map(|span| Edit::replace(span, quote(key))));
    Fix { title: format!("Rename to {}", excerpt(key)), edits }
}

pub fn wrap(value: Value) -> Fix {
    let edits = vec![Edit::insert(value.span().start, '['), Edit::insert(value.span().end, ']')];
    Fix { title: "Wrap in an array".to_owned(), edits }
}

/// Replaces an array by its only element, unless a comment would be lost.
pub fn unwrap(array: Value) -> Option<Fix> {
    let outer = array.span();
    let inner = array.children().next()?.span();
    let cuts = [outer.start..inner.start, inner.end..outer.end];
    let has_comment = cuts.iter().any(|cut| array.source()[cut.clone()].contains('/'));
    let edits = cuts.into_iter().map(|cut| Edit::replace(cut, "")).collect();
    (!has_comment).then(|| Fix { title: "Remove the outer array".to_owned(), edits })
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
    Some(Fix { title: format!("Change to {text}"), edits: vec![Edit::replace(value.span(), text)] })
}
