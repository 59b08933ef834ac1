//! Values of a reference that name nothing.

use std::sync::Arc;

use foldhash::HashMap;

use super::nearest::{Nearest, example, nearest};
use super::{Found, Written};
use crate::check::finding::hash;
use crate::check::judge::{Cause, Evidence, Feature, Judgement, MIN_FOLLOWING};
use crate::check::{Code, Finding};
use crate::ids::{Home, Ids, Indexed, Reference, Resolver, Run, Scope, is_phrase};
use crate::syntax::excerpt;

/// What the other values say of one that names nothing, and that the column has `uses` times.
/// `None` where so many name nothing that their ids must lie elsewhere.
fn evidence(
    ids: &Ids,
    reference: &Reference,
    (text, file): (&str, &str),
    uses: u32,
) -> Option<Evidence> {
    let (share, _) = reference.share_among(text);
    let is_orphan = ids.former.had(reference, text, file);
    if is_orphan || reference.is_declared {
        let evidence = Evidence::new(u64::from(share.resolved_uses).max(MIN_FOLLOWING), 1);
        return Some(evidence.with(Feature::Orphan, is_orphan).with(Feature::Declared, !is_orphan));
    }
    let others = (share.cases - share.resolved).saturating_sub(1) as usize;
    let rare_others = share.rare_misses.saturating_sub(u32::from(uses <= 2));
    let evidence = Evidence::new(share.resolved_uses.into(), uses.into())
        .with(Feature::Phrase, is_phrase(text))
        .with_count(Feature::Dangling, rare_others)
        .with_share(Feature::DanglingShare, others, share.cases as usize)
        .with_share(Feature::FewIds, 1, share.resolved as usize);
    let other_uses = (share.uses - share.resolved_uses).saturating_sub(uses);
    (3 * others < share.resolved as usize && 3 * other_uses < share.resolved_uses)
        .then_some(evidence)
}

fn cause(reference: &Reference) -> Cause {
    if matches!(reference.targets[0].home, Home::Files(_)) { Cause::File } else { Cause::Reference }
}

fn may_suffice(reference: &Reference, evidence: &Evidence) -> bool {
    evidence.with(Feature::NearId, true).may_suffice(cause(reference))
}

pub fn files<'a>(before: &Ids, now: &'a Ids, reference: &'a Arc<Reference>) -> Vec<&'a Arc<str>> {
    let is_known =
        before.references_from(reference.from.key).iter().any(|it| Arc::ptr_eq(it, reference));
    if is_known && now.former.is_empty() {
        return Vec::new();
    }
    reference.files_with_dangling(|text, uses, file| {
        evidence(now, reference, (text, file), uses).is_some_and(|it| may_suffice(reference, &it))
    })
}

pub fn check<'a>(
    ids: &'a Ids,
    indexed: &'a Indexed,
    run: &'a Run,
    resolver: &mut Resolver<'a>,
    found: &mut Found,
) {
    let (index, mut dangling) = (&indexed.index, Vec::new());
    let mut copies: HashMap<u64, u32> = HashMap::default();
    for mention in index.mentions(run).take_while(|_| !ids.references_from(run.column).is_empty()) {
        let Some(reference) = ids.reference_at(run, mention) else { continue };
        if resolver.resolve(&reference.targets, mention).is_none() {
            *copies.entry(mention.hash()).or_default() += 1;
            dangling.push((mention, reference));
        }
    }
    let mut remarked = Vec::new();
    for (mention, reference) in dangling {
        let copies = copies[&mention.hash()];
        let uses = if reference.is_local() { 1 } else { reference.from.uses_of(mention.hash()) };
        let evidence = evidence(ids, reference, (mention.text(), &index.file), uses);
        let Some(evidence) = evidence.filter(|it| may_suffice(reference, it) && found.admits())
        else {
            continue;
        };
        if resolver.resolve(ids.targets_of_key(index, run), mention).is_some() {
            continue;
        }
        let is_certain = evidence.has(Feature::Orphan) || evidence.has(Feature::Declared);
        let copies = if is_certain { 1 } else { copies.into() };
        let judgement = Judgement::while_new(cause(reference), evidence, copies);
        if !remarked.contains(&mention.hash()) && !indexed.value(mention).is_broken() {
            remarked.extend(judgement.is_decision().then_some(mention.hash()));
            let written = Written { indexed, run, mention };
            let near = nearest(ids, reference, resolver, written);
            found.findings.extend(finding(ids, reference, written, judgement, near));
        }
    }
}

fn finding(
    ids: &Ids,
    reference: &Reference,
    written: Written,
    judgement: Judgement,
    near: Vec<Nearest>,
) -> Option<Finding> {
    let mention = written.mention;
    let is_of_other_kind = !judgement.evidence.has(Feature::Orphan)
        && !reference.is_local()
        && ids.columns().any(|it| {
            it.scope == Some(Scope::Collection) && ids.defines(it) && it.uses_of(mention.hash()) > 0
        });
    let evidence = (judgement.evidence)
        .with(Feature::NearId, near.first().is_some_and(|it| it.is_slip))
        .with(Feature::OtherKind, is_of_other_kind && near.is_empty());
    let file = reference.is_local().then_some(&mention.index.file);
    let anomaly = hash((written.run.column, mention.hash(), file));
    let other_end =
        near.first().map(|it| it.other_end.clone()).or_else(|| example(reference, written));
    let message = (Code::UnknownReference, message(reference, written, &evidence));
    let finding =
        written.finding(message, anomaly, Judgement { evidence, ..judgement }, other_end)?;
    let has_clear_fix = matches!(&near[..], [only] if only.is_slip);
    Some(Finding { has_clear_fix, fixes: near.into_iter().map(|it| it.fix).collect(), ..finding })
}

fn message(reference: &Reference, written: Written, evidence: &Evidence) -> String {
    let (name, target) = (written.in_words(), reference.targets_in_words());
    if evidence.has(Feature::Orphan) {
        return format!("{name} is no longer {target}: it was there in the committed files");
    }
    let (share, which) = match reference.share_among(written.mention.text()) {
        (share, Some(prefix)) => (share, format!(" that start with {}", excerpt(prefix))),
        (_, None) => (reference.share, String::new()),
    };
    // A value that was just typed is not counted yet.
    let (resolved, all) = (share.resolved_uses, share.uses.max(share.resolved_uses + 1));
    format!(
        "{name} is not {target}; {resolved} of the {all} {}{which} are",
        reference.from.in_plural()
    )
}
