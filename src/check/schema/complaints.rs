//! `schema`: the document breaks its schema. One mistake gives one finding.

use serde_json::{Value as Json, json};

use crate::check::fixes::{convert, insert, remove, rename, replace, unwrap, wrap};
use crate::check::spelling::is_near_miss;
use crate::check::wording::{but_missing, describe_value};
use crate::check::{Code, Finding, Fix, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::{
    Fault, Guide, Violation, branch_of, property_names, property_type, violations,
};
use crate::syntax::{Kind, Span, Value, alternatives, excerpt, listing, printable};

/// A finding, and the span of the tagged object that it lies in.
pub struct Complaint {
    pub object: Span,
    pub finding: Finding,
}

/// What the schema called `name` has against one document or record.
pub fn complaints(guide: &Guide, name: &str, root: Value) -> impl Iterator<Item = Complaint> {
    let is_link = |value: Value| {
        value.parent() == Some(root) && value.key().is_some_and(|key| key == SCHEMA_KEY)
    };
    let mut all = violations(guide.compiled(), root);
    all.retain(|violation| violation.fault != Fault::Forbidden || !is_link(violation.at));
    mistakes(all).into_iter().map(move |same| complaint(guide, name, &same))
}

/// Groups the violations that one mistake causes: all that an object lacks, and an array whose
/// elements are all of the wrong type.
fn mistakes(mut all: Vec<Violation>) -> Vec<Vec<Violation>> {
    all.sort_by_key(|v| (v.at.span().start, !matches!(v.fault, Fault::Type(_))));
    let mut groups: Vec<Vec<Violation>> = Vec::new();
    for violation in all {
        let is_same = |first: &Violation| match (&first.fault, &violation.fault) {
            (Fault::Type(_), Fault::Type(_)) => {
                holder(first.at) == holder(violation.at)
                    && first.keyword_pointer == violation.keyword_pointer
                    || first.at == violation.at
            }
            (Fault::Missing(_), Fault::Missing(_))
            | (Fault::Type(_) | Fault::Forbidden | Fault::NotListed(_), _) => {
                first.at == violation.at
            }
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

fn complaint(guide: &Guide, name: &str, same: &[Violation]) -> Complaint {
    let Violation { at, fault, .. } = &same[0];
    let start = if matches!(fault, Fault::Missing(_)) { Some(*at) } else { at.parent() };
    let branch = start
        .into_iter()
        .flat_map(Value::ancestors)
        .find_map(|object| Some((object, branch_of(guide, object)?)));
    // Where several elements are of the wrong type, their array is.
    let is_whole = same.iter().any(|other| other.at != *at);
    let shown = if is_whole { holder(*at) } else { *at };
    let span = match (fault, branch) {
        (Fault::Missing(_), Some((object, tag))) if object == shown => tag.member_span(),
        (Fault::Missing(_) | Fault::Forbidden, _) => shown.head_span(),
        (Fault::Other(_), _) if shown.is_container() => shown.head_span(),
        _ => shown.span(),
    };
    let premise = branch.filter(|(_, tag)| *tag != shown).map(|(_, tag)| {
        format!("for {}: {}, ", excerpt(&tag.key().unwrap_or_default()), printable(tag.text()))
    });
    let (demand, mut fixes) = demand(guide, same);
    fixes.retain(|_| !is_whole);
    let message = format!("{}{name} {demand}", premise.unwrap_or_default());
    let finding = Finding::on(shown, span, Code::Schema, Severity::Warning, message);
    let object = branch.map(|(object, _)| object).or(start).unwrap_or(shown);
    Complaint { object: object.span(), finding: Finding { fixes, ..finding } }
}

/// What the schema asks for, as the rest of a sentence, and the fixes that would give it.
fn demand(guide: &Guide, same: &[Violation]) -> (String, Vec<Fix>) {
    let at = same[0].at;
    let subject = match (holder(at).key(), at.key()) {
        (_, Some(key)) => excerpt(&key),
        (Some(key), None) => format!("the elements of {} here", excerpt(&key)),
        (None, None) => "this value".to_owned(),
    };
    match &same[0].fault {
        Fault::Missing(_) => missing(guide, at, same),
        Fault::Forbidden => (format!("does not allow {subject}"), forbidden_fixes(guide, at)),
        Fault::Type(types) => {
            let (wanted, found) = (with_articles(types), describe_value(at));
            let demand = format!("requires {subject} to be {wanted}, but this is {found}");
            (demand, Vec::from_iter(retype(at, types)))
        }
        Fault::NotListed(values) => {
            let shown = values.iter().map(|value| printable(&value.to_string()).into_owned());
            (
                format!("requires {subject} to be {}", alternatives(shown)),
                Vec::from_iter(correct(at, values)),
            )
        }
        Fault::Other(cause) => (format!("is not met: {}", printable(cause)), Vec::new()),
    }
}

fn missing(guide: &Guide, object: Value, same: &[Violation]) -> (String, Vec<Fix>) {
    let mut members: Vec<(&str, Json)> = Vec::new();
    for violation in same {
        if let Fault::Missing(key) = &violation.fault
            && members.iter().all(|(known, _)| known != key)
        {
            let value = match property_type(guide, object, key).unwrap_or_default() {
                "object" => json!({}),
                "array" => json!([]),
                "integer" | "number" => json!(0),
                "boolean" => json!(false),
                "null" => Json::Null,
                _ => json!(""),
            };
            members.push((key, value));
        }
    }
    let names = listing(members.iter().map(|(key, _)| excerpt(key)));
    (format!("requires {names}, {}", but_missing(members.len())), vec![insert(object, &members)])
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

fn correct(value: Value, listed: &[Json]) -> Option<Fix> {
    let written = value.as_str();
    let is_near = |known: &&Json| {
        known
            .as_str()
            .zip(written.as_ref())
            .is_some_and(|(known, written)| is_near_miss(written, known))
    };
    let meant = listed.iter().find(|known| listed.len() == 1 || is_near(known))?;
    // The schema's own digits of a huge number are not at hand.
    if meant.is_f64() && meant.as_f64()?.abs() >= 1e15 {
        return None;
    }
    Some(Fix {
        title: format!("Change to {}", printable(&meant.to_string())),
        ..replace(value, meant)
    })
}

fn with_articles(types: &[String]) -> String {
    let article = |name: &String| match name.as_str() {
        "null" => name.clone(),
        "array" | "object" | "integer" => format!("an {name}"),
        _ => format!("a {name}"),
    };
    types.iter().map(article).collect::<Vec<_>>().join(" or ")
}
