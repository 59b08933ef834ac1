//! `schema`: the document breaks its schema. One mistake gives one finding.

use super::causes::{Extent, causes, extent, holder, position};
use super::demands::{demand, misnested, mistyped_elements};
use crate::check::fixes::replace;
use crate::check::{Code, Finding, Fix, Severity};
use crate::relation::SCHEMA_KEY;
use crate::schema::{
    Guide, Violation, ViolationKind, fitting_tags, misnesting, property_names, selection,
    violations,
};
use crate::syntax::{Span, Value, alternatives, counted, excerpt, printable};

/// A finding, and the span of the tagged object that it lies in.
pub struct SchemaFinding {
    pub object: Span,
    /// Whether it is about some elements of an array, for which no other tag or key accounts.
    pub is_within_array: bool,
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
    all.retain(|violation| !may_be_met(violation));
    causes(all).into_iter().map(move |same| schema_finding(guide, name, &same))
}

/// Whether a value of no known shape may be just what the schema asks for.
fn may_be_met(Violation { at, kind, .. }: &Violation) -> bool {
    match kind {
        ViolationKind::Forbidden if at.key().is_some() => false,
        ViolationKind::NotListed(_) | ViolationKind::Other(_) => at.has_unknown(),
        _ => at.kind().is_none(),
    }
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
        _ if is_about_members => shown.original().head_span(),
        _ => shown.head_span(),
    };
    // An outer tag of the same name would read as the one that is wrong.
    let premise = branch.as_ref().filter(|by| {
        by.tag.is_none_or(|tag| tag != shown && (tag.key().is_none() || tag.key() != shown.key()))
    });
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
    SchemaFinding {
        object: object.span(),
        is_within_array: is_type && !is_whole && position(&same[0]).is_none(),
        finding: Finding { fixes, ..finding },
    }
}

fn distinct_values(same: &[Violation]) -> usize {
    same.chunk_by(|a, b| a.at == b.at).count()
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
