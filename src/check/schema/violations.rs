//! `schema`: the document breaks its schema. One mistake gives one finding.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::key_sets::{no_key_set, placeholder, several_key_sets};
use crate::check::fixes::{convert, insert, remove, rename, replace, unwrap, wrap};
use crate::check::spelling::is_near_miss;
use crate::check::wording::{but_missing, describe_value};
use crate::check::{Code, Finding, Fix, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::{
    Guide, Violation, ViolationKind, demanding_key, property_names, selection, violations,
};
use crate::syntax::{Kind, Span, Value, alternatives, counted, excerpt, listing, printable};

/// A finding, and the span of the tagged object that it lies in.
pub struct SchemaFinding {
    pub object: Span,
    pub finding: Finding,
}

/// The findings of the schema called `name` on one document or record.
pub fn schema_findings(
    guide: &Guide,
    name: &str,
    root: Value,
) -> impl Iterator<Item = SchemaFinding> {
    let is_link = |value: Value| {
        value.parent() == Some(root) && value.key().is_some_and(|key| key == SCHEMA_KEY)
    };
    let mut all = violations(guide, root);
    all.retain(|violation| violation.kind != ViolationKind::Forbidden || !is_link(violation.at));
    mistakes(all).into_iter().map(move |same| schema_finding(guide, name, &same))
}

/// Groups the violations that one mistake causes: all that an object lacks, and an array whose
/// elements are all of the wrong type.
fn mistakes(mut all: Vec<Violation>) -> Vec<Vec<Violation>> {
    all.sort_by_key(|v| (v.at.span().start, !matches!(v.kind, ViolationKind::Type(_))));
    let mut groups: Vec<Vec<Violation>> = Vec::new();
    for violation in all {
        let is_same = |first: &Violation| match (&first.kind, &violation.kind) {
            (ViolationKind::Type(_), ViolationKind::Type(_)) => {
                holder(first.at) == holder(violation.at)
                    && position(first).is_none()
                    && first.keyword_pointer == violation.keyword_pointer
                    || first.at == violation.at
            }
            (ViolationKind::Missing(_), ViolationKind::Missing(_))
            | (
                ViolationKind::Type(_) | ViolationKind::Forbidden | ViolationKind::NotListed(_),
                _,
            ) => first.at == violation.at,
            _ => false,
        };
        match groups.last_mut().filter(|group| is_same(&group[0])) {
            Some(group) => group.push(violation),
            None => groups.push(vec![violation]),
        }
    }
    groups
}

/// The member that a value is, or lies in through arrays.
fn holder(value: Value) -> Value {
    value.ancestors().find(|value| value.key().is_some()).unwrap_or(value)
}

/// The index of the value, if it breaks what a tuple has for its position.
fn position(violation: &Violation) -> Option<usize> {
    let mut segments = violation.keyword_pointer.rsplit('/').skip(1);
    let index = segments.next()?.parse().ok()?;
    ["items", "prefixItems"].contains(&segments.next()?).then_some(index)
}

fn schema_finding(guide: &Guide, name: &str, same: &[Violation]) -> SchemaFinding {
    let Violation { at, kind, .. } = &same[0];
    let is_about_members = matches!(
        kind,
        ViolationKind::Missing(_)
            | ViolationKind::NoKeySet(_)
            | ViolationKind::SeveralKeySets(_)
            | ViolationKind::TooShort(_)
            | ViolationKind::TooLong(_)
    );
    let start = if is_about_members { Some(*at) } else { at.parent() };
    let branch = start.and_then(|start| selection(guide, start));
    // Where several elements are of the wrong type, their array is.
    let is_whole = same.iter().any(|other| other.at != *at);
    let shown = if is_whole { holder(*at) } else { *at };
    let own_tag = branch.as_ref().filter(|by| by.value == shown).and_then(|by| by.tag);
    let span = match (kind, own_tag) {
        (ViolationKind::Missing(_) | ViolationKind::NoKeySet(_), Some(tag)) => tag.member_span(),
        (ViolationKind::SeveralKeySets(sets), _) => {
            let members = sets.iter().flatten().filter_map(|key| shown.get(key));
            members.max_by_key(|member| member.span().start).unwrap_or(shown).head_span()
        }
        (ViolationKind::Type(_) | ViolationKind::NotListed(_), _) => shown.span(),
        (ViolationKind::Other(_), _) if !shown.is_container() => shown.span(),
        _ => shown.head_span(),
    };
    let premise = branch.as_ref().filter(|by| by.tag != Some(shown));
    let premise = premise.map(|by| format!("{}, ", by.premise));
    let (demand, mut fixes) = demand(guide, same);
    fixes.retain(|_| !is_whole);
    let message = format!("{}{name} {demand}", premise.unwrap_or_default());
    let finding = Finding::on(shown, span, Code::Schema, Severity::Warning, message);
    let object = branch.map(|by| by.value).or(start).unwrap_or(shown);
    SchemaFinding { object: object.span(), finding: Finding { fixes, ..finding } }
}

/// What the schema asks for, as the rest of a sentence, and the fixes that would give it.
fn demand(guide: &Guide, same: &[Violation]) -> (String, Vec<Fix>) {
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
        ViolationKind::NotListed(values) => {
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

fn retype(value: Value, types: &[String]) -> Option<Fix> {
    let wants = |kind: Kind| {
        types.iter().any(|name| name == kind.name() || (name == "integer" && kind == Kind::Number))
    };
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
