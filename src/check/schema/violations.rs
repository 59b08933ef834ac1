//! `schema`: the document breaks its schema. One mistake gives one finding.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::causes::{Extent, causes, extent, holder, position};
use super::key_sets::{no_key_set, placeholder, several_key_sets};
use crate::check::fixes::{
    convert, convert_elements, insert, remove, rename, replace, unwrap, wrap,
};
use crate::check::spelling::is_near_miss;
use crate::check::wording::{but_missing, describe_value};
use crate::check::{Code, Finding, Fix, Severity};
use crate::model::describe_kind;
use crate::relation::SCHEMA_KEY;
use crate::schema::{
    Guide, Misnesting, Violation, ViolationKind, demanding_key, fitting_tags, misnesting,
    property_names, selection, violations,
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
    causes(all).into_iter().map(move |same| schema_finding(guide, name, &same))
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
    let (is_type, member) = (matches!(kind, ViolationKind::Type(_)), holder(*at));
    let nesting = is_type.then(|| misnesting(guide, member)).flatten();
    let Extent { value: shown, within, elsewhere } = match nesting {
        Some(_) => Extent { value: member, within: 1, elsewhere: 0 },
        None if is_type => extent(same),
        None => Extent { value: *at, within: 1, elsewhere: distinct_values(same) - 1 },
    };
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
    let (mut demand, mut fixes) = match (nesting, kind) {
        (Some(nesting), _) => misnested(member, nesting),
        (None, ViolationKind::Type(types)) if within > 1 => {
            mistyped_elements(shown, *at, types, within)
        }
        _ => demand(guide, same),
    };
    if elsewhere > 0 {
        demand += &format!(", like {}", counted(elsewhere, "other value"));
    }
    let is_whole = is_type && shown == member;
    if let Some(by) = branch
        .as_ref()
        .filter(|by| member.parent() == Some(by.value) && is_whole || own_tag.is_some())
    {
        let (remark, retagging) =
            other_variants(guide, by.value, by.tag, is_whole.then_some(member));
        demand += &remark;
        fixes.extend(retagging);
    }
    let message = format!("{}{name} {demand}", premise.unwrap_or_default());
    let finding = Finding::on(shown, span, Code::Schema, Severity::Warning, message);
    let object = branch.map(|by| by.value).or(start).unwrap_or(shown);
    SchemaFinding { object: object.span(), finding: Finding { fixes, ..finding } }
}

fn distinct_values(same: &[Violation]) -> usize {
    same.chunk_by(|a, b| a.at == b.at).count()
}

fn misnested(member: Value, nesting: Misnesting) -> (String, Vec<Fix>) {
    let (how, fix) = match nesting {
        Misnesting::TooDeep => ("deep", unwrap(member)),
        Misnesting::TooShallow => ("shallow", Some(wrap(member))),
    };
    let key = excerpt(&member.key().unwrap_or_default());
    (format!("finds {key} nested one level too {how}"), Vec::from_iter(fix))
}

/// For an `array` with `count` values that are all of the wrong type, like `first`.
fn mistyped_elements(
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

/// Names the other variants that `object` fits, if they are meant for the `member` that is wrong,
/// or else for the keys that its own variant does not know.
fn other_variants(
    guide: &Guide,
    object: Value,
    tag: Option<Value>,
    member: Option<Value>,
) -> (String, Vec<Fix>) {
    let known = property_names(guide, object);
    let unknown =
        object.children().filter(|it| it.key().is_some_and(|key| !known.contains(&&*key)));
    let keys = Vec::from_iter(
        member.into_iter().chain(unknown.filter(|_| member.is_none())).filter_map(Value::key),
    );
    let fitting = fitting_tags(guide, object, &Vec::from_iter(keys.iter().map(AsRef::as_ref)));
    let literals = Vec::from_iter(fitting.into_iter().map(|value| guide.compiled().literal(value)));
    let Some((tag, key)) =
        tag.and_then(|tag| Some((tag, tag.key()?))).filter(|_| !literals.is_empty())
    else {
        return Default::default();
    };
    let title = |literal: &str| format!("Change {} to {}", excerpt(&key), printable(literal));
    let fixes = literals
        .iter()
        .take(3)
        .map(|literal| Fix { title: title(literal), ..replace(tag, literal) });
    let names = alternatives(literals.iter().map(|literal| printable(literal).into_owned()));
    (format!("; the object fits {names}"), fixes.collect())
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
