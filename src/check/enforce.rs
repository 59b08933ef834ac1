//! The `schema` diagnostic: where a document breaks its schema, one finding for each mistake.

use serde_json::{Value as Json, json};

use super::codes::foreign_property::{remove, rename};
use super::codes::missing_property::head;
use super::codes::wrong_shape::{convert, describe_value, unwrap, wrap};
use super::spelling::is_near_miss;
use super::{Code, Finding, Fix, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::{
    Fault, Guide, Violation, branch_of, has_branch_for, property_type, violations,
};
use crate::syntax::{Edit, Kind, Span, Tree, Value, edit, excerpt, listing, printable};

/// Validates `tree`, and reconciles the result with the findings of the learned rules.
pub fn check_schema(
    guide: &Guide,
    name: &str,
    tree: &Tree,
    learned: Vec<Finding>,
    limit: usize,
) -> Vec<Finding> {
    let mut found: Vec<(Span, Finding)> = Vec::new();
    for root in tree.roots().filter(|root| !root.is_broken()) {
        let mut all = violations(guide.compiled(), root);
        all.retain(|v| {
            !(v.fault == Fault::Forbidden
                && v.at.parent() == Some(root)
                && v.at.key().is_some_and(|key| key == SCHEMA_KEY))
        });
        found.extend(mistakes(all).iter().take(limit).map(|same| finding(guide, name, same)));
        if found.len() >= limit {
            break;
        }
    }
    let mut kept = Vec::new();
    for rule in learned {
        let Some(breach) = &rule.breach else { continue };
        let is_about = |(object, _): &(Span, Finding)| *object == breach.object;
        let object = tree
            .value_at(breach.object.start + 1)
            .and_then(|inner| inner.ancestors().find(|v| v.span() == breach.object));
        if let Some(first) = found.iter().position(is_about) {
            // What the rules have learned tells which of the schema's complaints are one mistake.
            if matches!(
                rule.code,
                Code::WrongTag | Code::UnknownTag | Code::ForeignProperty | Code::MissingTag
            ) {
                let (object, mut finding) = found.remove(first);
                found.retain(|other| !is_about(other));
                (finding.span, finding.pointer) = (rule.span, rule.pointer);
                finding.fixes = rule.fixes;
                found.push((object, finding));
            } else if !rule.fixes.is_empty() && found[first].1.pointer == rule.pointer {
                found[first].1.fixes = rule.fixes;
            }
        } else if found.iter().all(|(_, finding)| finding.span != rule.span)
            && (rule.code == Code::ForeignProperty && !is_allowed(guide, tree, &rule)
                || rule.code != Code::ForeignProperty
                    && !object.is_some_and(|object| has_branch_for(guide, object, &breach.tag)))
        {
            kept.push(rule);
        }
    }
    kept.extend(found.into_iter().map(|(_, finding)| finding));
    kept
}

/// Whether the schema describes the member that a finding calls foreign.
fn is_allowed(guide: &Guide, tree: &Tree, finding: &Finding) -> bool {
    let member = tree.value_at(finding.span.start + 1);
    member.is_some_and(|member| {
        member
            .parent()
            .zip(member.key())
            .is_some_and(|(object, key)| property_type(guide, object, &key).is_some())
    })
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

/// The finding for one mistake, and the span of the tagged object that it lies in.
fn finding(guide: &Guide, name: &str, same: &[Violation]) -> (Span, Finding) {
    let Violation { at, fault, .. } = &same[0];
    let mut at = *at;
    let subject = match (holder(at).key(), at.key()) {
        (_, Some(key)) => excerpt(&key),
        (Some(key), None) => format!("the elements of {} here", excerpt(&key)),
        (None, None) => "this value".to_owned(),
    };
    let start = if matches!(fault, Fault::Missing(_)) { Some(at) } else { at.parent() };
    let branch = start
        .into_iter()
        .flat_map(Value::ancestors)
        .find_map(|object| Some((object, branch_of(guide, object)?)));
    let (span, demand, fixes) = match fault {
        Fault::Missing(_) => {
            let (demand, fix) = missing(guide, at, same);
            (
                branch
                    .filter(|(object, _)| *object == at)
                    .map_or(head(at), |(_, tag)| tag.member_span()),
                demand,
                vec![fix],
            )
        }
        Fault::Forbidden => {
            (head(at), format!("does not allow {subject}"), forbidden_fixes(guide, at))
        }
        Fault::Type(types) => {
            let demand = format!(
                "requires {subject} to be {}, but this is {}",
                with_articles(types),
                describe_value(at, 0)
            );
            let is_whole = same.iter().any(|other| other.at != at);
            let fix = if is_whole { None } else { retype(at, types) };
            at = if is_whole { holder(at) } else { at };
            (at.span(), demand, Vec::from_iter(fix))
        }
        Fault::NotListed(values) => {
            let list =
                listing(values.iter().map(|value| printable(&value.to_string()).into_owned()))
                    .replace(" and ", " or ");
            (
                at.span(),
                format!("requires {subject} to be {list}"),
                Vec::from_iter(correct(at, values)),
            )
        }
        Fault::Other(cause) => (
            if at.kind() >= Some(Kind::Array) { head(at) } else { at.span() },
            format!("is not met: {}", printable(cause)),
            Vec::new(),
        ),
    };
    let premise = branch.filter(|(_, tag)| *tag != at).map(|(_, tag)| {
        format!("for {}: {}, ", excerpt(&tag.key().unwrap_or_default()), printable(tag.text()))
    });
    let message = format!("{}{name} {demand}", premise.unwrap_or_default());
    let object = branch.map(|(object, _)| object).or(start).unwrap_or(at);
    (
        object.span(),
        Finding { fixes, ..Finding::on(at, span, Code::Schema, Severity::Warning, message) },
    )
}

fn missing(guide: &Guide, object: Value, same: &[Violation]) -> (String, Fix) {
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
    let demand = format!(
        "requires {names}, but {} missing",
        if members.len() == 1 { "it is" } else { "they are" }
    );
    (demand, Fix { title: format!("Insert {names}"), edits: edit::append(object, &members) })
}

fn forbidden_fixes(guide: &Guide, member: Value) -> Vec<Fix> {
    let key = member.key().unwrap_or_default();
    let object = member.parent().unwrap_or(member);
    let meant = crate::schema::property_names(guide, object)
        .into_iter()
        .find(|name| is_near_miss(&key, name) && object.get(name).is_none());
    meant.map(|name| rename(member, name)).into_iter().chain([remove(member)]).collect()
}

fn retype(value: Value, types: &[String]) -> Option<Fix> {
    let wants = |kind: Kind| {
        types.iter().any(|name| name == kind.name() || (name == "integer" && kind == Kind::Number))
    };
    let only = value
        .children()
        .next()
        .filter(|_| value.kind() == Some(Kind::Array) && value.children().count() == 1);
    match () {
        () if only.and_then(Value::kind).is_some_and(wants) => unwrap(value),
        () if wants(Kind::Array) && value.key().is_some() => Some(wrap(value)),
        () => {
            Kind::ALL.into_iter().filter(|&kind| wants(kind)).find_map(|kind| convert(value, kind))
        }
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
    Some(Fix {
        title: format!("Change to {}", printable(&meant.to_string())),
        edits: vec![Edit::replace(value.span(), meant)],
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
