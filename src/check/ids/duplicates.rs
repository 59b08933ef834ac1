//! Ids that are defined twice, and elements that a list has twice where no other list does.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Found, Written};
use crate::check::finding::hash;
use crate::check::judge::{Cause, Evidence, Feature, Judgement};
use crate::check::{Code, Finding, Fix, OtherEnd};
use crate::ids::{Column, Ids, Index, Indexed, Mention, Naming, Run, Scope, Way};
use crate::syntax::{Operation, Tree, Value, printable};

/// How many earlier namesakes in its file a value is compared with.
const MAX_COMPARED: usize = 4;

/// Among which values something is distinct: those of a scope, and perhaps of one variant.
#[derive(Clone, Copy, PartialEq)]
struct Extent {
    scope: Scope,
    is_by_variant: bool,
}

impl Extent {
    fn holds(self, narrower: Self) -> bool {
        self.scope >= narrower.scope && (narrower.is_by_variant || !self.is_by_variant)
    }
}

struct Duplicate<'a> {
    id: Mention<'a>,
    other: Mention<'a>,
    /// The narrowest that has both.
    extent: Extent,
}

/// What a repeated value of a column would be, if it would be anything.
fn cause(ids: &Ids, column: &Column) -> Option<Cause> {
    let is_reference = !ids.references_from(column.key).is_empty();
    match column.place.way {
        _ if column.brackets.is_some() => None,
        Way::Elements => (is_reference || !column.has_integers()).then_some(Cause::RepeatedElement),
        Way::Property(_) if column.naming >= Naming::Name && !is_reference => {
            column.scope.and(Some(Cause::Duplicate))
        }
        _ => ids.defines(column).then_some(Cause::Duplicate),
    }
}

/// The extents in which nearly all values of a column are distinct.
fn extents(column: &Column, cause: Cause) -> Vec<Extent> {
    let scopes: &[Scope] = match (cause, &column.place.way) {
        (Cause::RepeatedElement, _) => &[Scope::List],
        (_, Way::MapKeys) => &[Scope::Collection],
        _ => &[Scope::Collection, Scope::File, Scope::List],
    };
    let both = |&scope| [false, true].map(|is_by_variant| Extent { scope, is_by_variant });
    let is_distinct = |it: &Extent| {
        let (repeats, chances) = column.repeats(it.scope, it.is_by_variant);
        repeats <= 1 + chances / 20 && (column.variants > 1 || !it.is_by_variant)
    };
    scopes.iter().flat_map(both).filter(is_distinct).collect()
}

/// Each value that repeats an earlier one of its file, or else one of another file.
fn duplicates<'a>(column: &'a Column, index: &'a Index, extents: &[Extent]) -> Vec<Duplicate<'a>> {
    let ids = Vec::from_iter(index.mentions_in(column.key));
    let mut latest = HashMap::with_capacity_and_hasher(ids.len(), Default::default());
    let previous = Vec::from_iter((0..ids.len()).map(|at| latest.insert(ids[at].hash(), at)));
    let is_wide = extents.iter().any(|it| it.scope == Scope::Collection);
    let is_counted = column.part(&index.file).is_some_and(|it| std::ptr::eq(it, index));
    let mut all = Vec::new();
    for (at, &id) in ids.iter().enumerate() {
        let with = |other: Mention<'a>| {
            let scope = Scope::of_pair(other.is_in(index), other.list() == id.list());
            let extent = Extent { scope, is_by_variant: other.variant() == id.variant() };
            // A key that one object has twice is a matter of syntax.
            let is_one_key = match column.place.way {
                Way::Elements => false,
                Way::MapKeys => scope == Scope::List,
                _ => id.is_beside(other),
            };
            let counts = !is_one_key && extents.iter().any(|it| it.holds(extent));
            counts.then_some(Duplicate { id, other, extent })
        };
        let earlier = std::iter::successors(previous[at], |&at| previous[at]).map(|at| ids[at]);
        let may_have_others = is_wide && (!is_counted || column.is_repeated(id.hash()));
        let others = may_have_others.then(|| column.namesakes(id.hash())).into_iter().flatten();
        let elsewhere = others.filter(|other| !other.is_in(index));
        all.extend(earlier.take(MAX_COMPARED).chain(elsewhere).find_map(with));
    }
    all
}

/// The judgement on a duplicate by the extent that says most.
fn judge(
    (ids, column, cause): (&Ids, &Column, Cause),
    extents: &[Extent],
    all: &[Duplicate],
    one: Extent,
) -> Option<(Judgement, Extent)> {
    let judged = |&extent: &Extent| {
        let (repeats, chances) = column.repeats(extent.scope, extent.is_by_variant);
        let own = all.iter().filter(|it| extent.holds(it.extent)).count() as u32;
        let others = repeats.saturating_sub(own);
        let is_duplicate = cause == Cause::Duplicate;
        let evidence = Evidence::new(chances.saturating_sub(repeats).into(), own.into())
            .with_count(Feature::Repeats, others)
            .with_share(Feature::RepeatShare, others as usize, chances as usize)
            .with(Feature::PointedAt, ids.is_target(column.key))
            .with(Feature::NoId, is_duplicate && column.naming < Naming::Id)
            .with(Feature::Phrase, column.has_phrases())
            .with(Feature::Apart, one.scope > Scope::List);
        (Judgement::while_new(cause, evidence, own.into()), extent)
    };
    let all = extents.iter().filter(|it| it.holds(one)).map(judged);
    let found = all.filter(|(judgement, ..)| judgement.confidence().is_some());
    found.min_by(|a, b| b.0.probability().total_cmp(&a.0.probability()))
}

pub fn files<'a>(before: &Ids, now: &'a Ids, column: &'a Arc<Column>) -> Vec<&'a Arc<str>> {
    let Some(cause) = cause(now, column) else { return Vec::new() };
    let extents = extents(column, cause);
    let is_known = before.column(column.key).is_some_and(|old| {
        Arc::ptr_eq(old, column)
            && self::cause(before, old) == Some(cause)
            && before.is_target(column.key) == now.is_target(column.key)
    });
    if is_known || extents.iter().all(|it| column.repeats(it.scope, it.is_by_variant).0 == 0) {
        return Vec::new();
    }
    let has_finding = |index: &&Arc<Index>| {
        let all = duplicates(column, index, &extents);
        let kinds = all.chunk_by(|a, b| a.extent == b.extent).map(|same| same[0].extent);
        kinds.into_iter().any(|one| judge((now, column, cause), &extents, &all, one).is_some())
    };
    let widest = extents.iter().map(|it| it.scope).max().unwrap_or(Scope::List);
    column.files_with_repeats(widest).filter(has_finding).map(|index| &index.file).collect()
}

pub fn check(ids: &Ids, indexed: &Indexed, run: &Run, found: &mut Found) -> Option<()> {
    let column = ids.column(run.column)?;
    let cause = cause(ids, column)?;
    let extents = Some(extents(column, cause)).filter(|all| !all.is_empty())?;
    let all = duplicates(column, &indexed.index, &extents);
    for same in all.chunk_by(|a, b| a.extent == b.extent) {
        let Some((judgement, extent)) = judge((ids, column, cause), &extents, &all, same[0].extent)
        else {
            continue;
        };
        let at = |id, other| {
            finding(Written { indexed, run, mention: id }, other, column, (judgement, extent))
        };
        for &Duplicate { id, other, .. } in same {
            found.admits().then_some(())?;
            let Some(mut finding) = at(id, other) else { continue };
            if let Some(rule) = finding.broken_rule.as_mut().filter(|_| other.is_in(id.index)) {
                rule.other_side = at(other, id).map(Box::new);
            }
            found.findings.push(finding);
            (!judgement.is_decision()).then_some(())?;
        }
    }
    Some(())
}

fn finding(
    written: Written,
    other: Mention,
    column: &Column,
    (judgement, extent): (Judgement, Extent),
) -> Option<Finding> {
    let Written { indexed, run, mention } = written;
    let (name, is_own) = (written.in_words(), other.is_in(mention.index));
    let head = match &column.place.way {
        Way::Elements => format!("{name} is in this list twice"),
        _ if is_own => format!("{name} is defined twice in this file, as {}", column.as_one()),
        _ => format!(
            "{name} is also defined in {}, as {}",
            printable(&other.index.file),
            column.as_one()
        ),
    };
    let within = match (extent.scope, extent.is_by_variant) {
        (Scope::List, _) => " within a list",
        (Scope::File, false) => " within a file",
        (Scope::File, true) => " within a file and a variant",
        (Scope::Collection, false) => "",
        (Scope::Collection, true) => " within a variant",
    };
    let (repeats, _) = column.repeats(extent.scope, extent.is_by_variant);
    let repeats = match repeats.saturating_sub(1) {
        0 => "no other is repeated".to_owned(),
        1 => "only 1 other is repeated".to_owned(),
        others => format!("only {others} others are repeated"),
    };
    let message =
        format!("{head}; of the {} {}, {repeats}{within}", column.uses, column.in_plural());
    let end = OtherEnd::at(format!("the other {name}"), column.key, other);
    let end = OtherEnd { span: is_own.then(|| indexed.span(run, other)), ..end };
    let anomaly = hash((column.key, mention.hash(), &mention.index.file, Code::DuplicateId));
    let mut finding =
        written.finding((Code::DuplicateId, message), anomaly, judgement, Some(end))?;
    let value = indexed.value(mention);
    let holder = value.parent().filter(|_| matches!(column.place.way, Way::Property(_)));
    finding.broken_rule.as_mut()?.object = holder.map_or(value.member_span(), Value::span);
    if column.place.way == Way::Elements {
        let removal = Operation::Remove(&[value]);
        finding.fixes.push(Fix::new("Remove this element".to_owned(), removal));
    }
    Some(finding)
}

/// The copy of an object repeats its name as well as its id. The likeliest finding stands for both.
pub fn keep_one_for_each_object(findings: &mut Vec<Finding>) {
    let mut own = Vec::from_iter(findings.extract_if(.., |it| it.code == Code::DuplicateId));
    let object = |it: &Finding| it.broken_rule.as_ref().map(|rule| rule.object.start);
    let chance =
        |it: &Finding| it.broken_rule.as_ref().map_or(0.0, |rule| rule.judgement.probability());
    own.sort_by(|a, b| object(a).cmp(&object(b)).then(chance(b).total_cmp(&chance(a))));
    own.dedup_by_key(|it| object(it));
    findings.extend(own);
}

/// Moves a finding to the earlier of two objects with one id, if only that one is new.
pub fn blame_newer_duplicate(finding: &mut Finding, tree: &Tree, committed: &Tree) -> Option<()> {
    let is_old = |finding: &Finding| {
        let object = finding.broken_rule.as_ref().map(|rule| rule.object.clone());
        object.is_some_and(|object| committed.text().contains(&tree.text()[object]))
    };
    let other = finding.broken_rule.as_ref()?.other_side.as_deref()?;
    (is_old(finding) && !is_old(other)).then_some(())?;
    *finding = other.clone();
    Some(())
}
