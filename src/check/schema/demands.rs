//! What a schema asks for where it is broken, as the rest of a sentence, and the fixes that would
//! give it.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::causes::{holder, position};
use super::key_sets::{no_key_set, placeholder, several_key_sets};
use crate::check::Fix;
use crate::check::fixes::{
    convert, convert_elements, insert, remove, rename, replace, unwrap, wrap,
};
use crate::check::spelling::is_near_miss;
use crate::check::wording::{but_missing, describe_value};
use crate::model::describe_kind;
use crate::schema::{Guide, Misnesting, Violation, ViolationKind, demanding_key, property_names};
use crate::syntax::{Kind, Value, alternatives, counted, excerpt, listing, printable};

pub fn misnested(member: Value, nesting: Misnesting) -> (String, Vec<Fix>) {
    let (how, fix) = match nesting {
        Misnesting::TooDeep => ("deep", unwrap(member)),
        Misnesting::TooShallow => ("shallow", Some(wrap(member))),
    };
    let key = excerpt(&member.key().unwrap_or_default());
    (format!("finds {key} nested one level too {how}"), Vec::from_iter(fix))
}

/// For an `array` with `count` values that are all of the wrong type, like `first`.
pub fn mistyped_elements(
    array: Value,
    first: Value,
    types: &[String],
    count: usize,
) -> (String, Vec<Fix>) {
    let place = holder(array).key().map(|key| format!(" in {}", excerpt(&key))).unwrap_or_default();
    let wanted = Vec::from_iter(types.iter().map(|name| format!("{name}s"))).join(" or ");
    let found = describe_kind(first.kind().unwrap_or(Kind::Null), 1);
    let mut kinds = Kind::ALL.into_iter().filter(|&kind| allows(types, kind));
    let fix = kinds.find_map(|kind| convert_elements(array, kind));
    (format!("requires {wanted}{place} here, but these {count} are {found}"), Vec::from_iter(fix))
}

pub fn demand(guide: &Guide, same: &[Violation]) -> (String, Vec<Fix>) {
    let at = same[0].at;
    let subject = match (holder(at).key(), at.key()) {
        (_, None) if let Some(index) = position(&same[0]) => {
            format!("the element at index {index}")
        }
        (_, Some(key)) => excerpt(&key),
        (Some(key), None) => format!("the elements of {} here", excerpt(&key)),
        (None, None) => "this value".to_owned(),
    };
    match &same[0].kind {
        ViolationKind::Missing(_) => missing(guide, at, same),
        ViolationKind::Forbidden => {
            (format!("does not allow {subject}"), forbidden_fixes(guide, at))
        }
        ViolationKind::Type(types) => {
            let (wanted, found) = (with_articles(types), describe_value(at));
            let demand = format!("requires {subject} to be {wanted}, but this is {found}");
            (demand, Vec::from_iter(retype(at, types)))
        }
        ViolationKind::NotListed(first) => {
            // A union may be narrowed where it is used, and then only the shorter list will do.
            let lists = same.iter().filter_map(|other| match &other.kind {
                ViolationKind::NotListed(values) => Some(values),
                _ => None,
            });
            let values = lists.min_by_key(|values| values.len()).unwrap_or(first);
            let shown =
                values.iter().map(|value| printable(&guide.compiled().literal(value)).into_owned());
            (
                format!("requires {subject} to be {}", alternatives(shown)),
                Vec::from_iter(correct(guide, at, values)),
            )
        }
        ViolationKind::NoKeySet(sets) => no_key_set(guide, at, sets),
        ViolationKind::SeveralKeySets(sets) => several_key_sets(at, sets),
        ViolationKind::TooShort(least) => (length("requires at least", *least, at), Vec::new()),
        ViolationKind::TooLong(most) => (length("allows at most", *most, at), Vec::new()),
        ViolationKind::Other(cause) => (format!("is not met: {}", printable(cause)), Vec::new()),
    }
}

fn length(demand: &str, limit: u64, array: Value) -> String {
    let place = array.key().map(|key| format!(" in {}", excerpt(&key))).unwrap_or_default();
    let (limit, count) = (counted(limit, "element"), array.children().count());
    format!("{demand} {limit}{place}, but this array has {count}")
}

fn missing(guide: &Guide, object: Value, same: &[Violation]) -> (String, Vec<Fix>) {
    let mut members: Vec<(&str, Json)> = Vec::new();
    for violation in same {
        if let ViolationKind::Missing(key) = &violation.kind
            && members.iter().all(|(known, _)| known != key)
        {
            members.push((key, placeholder(guide, object, key)));
        }
    }
    let names = listing(members.iter().map(|(key, _)| excerpt(key)));
    let reasons: Option<BTreeSet<&str>> =
        members.iter().map(|(key, _)| demanding_key(guide, object, key)).collect();
    let reason = reasons.map(|keys| format!(" with {}", listing(keys.into_iter().map(excerpt))));
    let demand =
        format!("requires {names}{}, {}", reason.unwrap_or_default(), but_missing(members.len()));
    (demand, vec![insert(object, &members)])
}

fn forbidden_fixes(guide: &Guide, member: Value) -> Vec<Fix> {
    let key = member.key().unwrap_or_default();
    let object = member.parent().unwrap_or(member);
    let meant = property_names(guide, object)
        .into_iter()
        .find(|name| is_near_miss(&key, name) && object.get(name).is_none());
    meant.map(|name| rename(member, name)).into_iter().chain([remove(member)]).collect()
}

fn allows(types: &[String], kind: Kind) -> bool {
    types.iter().any(|name| name == kind.name() || (name == "integer" && kind == Kind::Number))
}

fn retype(value: Value, types: &[String]) -> Option<Fix> {
    let wants = |kind| allows(types, kind);
    if value.only_element().and_then(Value::kind).is_some_and(wants) {
        unwrap(value)
    } else if wants(Kind::Array) && value.key().is_some() {
        Some(wrap(value))
    } else {
        Kind::ALL.into_iter().filter(|&kind| wants(kind)).find_map(|kind| convert(value, kind))
    }
}

fn correct(guide: &Guide, value: Value, listed: &[Json]) -> Option<Fix> {
    let written = value.as_str();
    let is_near = |known: &&Json| {
        known
            .as_str()
            .zip(written.as_ref())
            .is_some_and(|(known, written)| is_near_miss(written, known))
    };
    let meant = listed.iter().find(|known| listed.len() == 1 || is_near(known))?;
    let literal = guide.compiled().literal(meant);
    Some(Fix { title: format!("Change to {}", printable(&literal)), ..replace(value, &literal) })
}

fn with_articles(types: &[String]) -> String {
    let article = |name: &String| match name.as_str() {
        "null" => name.clone(),
        "array" | "object" | "integer" => format!("an {name}"),
        _ => format!("a {name}"),
    };
    types.iter().map(article).collect::<Vec<_>>().join(" or ")
}
