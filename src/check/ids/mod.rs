//! Values that name nothing, and ids that are defined twice.

mod dangling;
mod duplicates;
mod nearest;

pub use duplicates::blame_newer_duplicate;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::judge::Judgement;
use super::{AnomalyKey, Code, Finding, OtherEnd};
use crate::ids::{Ids, Indexed, Mention, Run, integer};
use crate::relation::TagValue;
use crate::syntax::{Kind, excerpt};

/// How a file's findings rest on the ids of the workspace.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IdDependencies {
    /// Whether it has a value that may be a finding.
    has_candidates: bool,
    /// The columns of its odd values, which are none if they name an id.
    columns: Vec<u64>,
}

impl IdDependencies {
    pub fn is_affected(&self, before: &Ids, now: &Ids) -> bool {
        let differs = |&column: &u64| {
            let [was, is] =
                [before, now].map(|ids| ids.references_from(column).iter().map(Arc::as_ptr));
            !was.eq(is)
        };
        self.has_candidates || self.columns.iter().any(differs)
    }
}

/// The files that may have a finding by the ids as they are `now`, and had none `before`.
pub fn suspect_files<'a>(before: &Ids, now: &'a Ids) -> HashSet<&'a Arc<str>> {
    let dangling = now.references().flat_map(|reference| dangling::files(before, now, reference));
    dangling
        .chain(now.columns().flat_map(|column| duplicates::files(before, now, column)))
        .collect()
}

/// Adds the findings on ids, and drops those that call a value odd which names one.
pub(super) fn check_ids(
    ids: &Ids,
    indexed: &Indexed,
    findings: &mut Vec<Finding>,
    limit: usize,
) -> IdDependencies {
    let columns = drop_resolved(ids, indexed, findings);
    let mut found = Found { findings, limit, has_candidates: false };
    let mut resolver = ids.resolver(&indexed.index);
    for run in indexed.index.runs() {
        dangling::check(ids, indexed, run, &mut resolver, &mut found);
        duplicates::check(ids, indexed, run, &mut found);
    }
    let has_candidates = found.has_candidates;
    duplicates::keep_one_for_each_object(findings);
    IdDependencies { has_candidates, columns }
}

/// Gives the columns of the odd values, whether they are dropped or not.
fn drop_resolved(ids: &Ids, indexed: &Indexed, findings: &mut Vec<Finding>) -> Vec<u64> {
    let odd = findings.iter().filter(|finding| finding.code.calls_name_odd());
    let mut resolves: HashMap<usize, bool> = odd.map(|it| (it.span.start, false)).collect();
    let (mut resolver, mut columns) = (ids.resolver(&indexed.index), Vec::new());
    let runs = indexed.index.runs().iter().filter(|run| run.brackets.is_none());
    for run in runs.take(if resolves.is_empty() { 0 } else { usize::MAX }) {
        for mention in indexed.index.mentions(run) {
            if let Some(resolves) = resolves.get_mut(&indexed.span(run, mention).start) {
                let reference = ids.reference_at(run, mention);
                *resolves =
                    reference.and_then(|it| resolver.resolve(&it.targets, mention)).is_some();
                columns.push(run.column);
            }
        }
    }
    findings.retain(|it| !(it.code.calls_name_odd() && resolves[&it.span.start]));
    columns.dedup();
    columns
}

struct Found<'a> {
    findings: &'a mut Vec<Finding>,
    limit: usize,
    has_candidates: bool,
}

impl Found<'_> {
    /// Notes a candidate, and says whether there is room for its finding.
    fn admits(&mut self) -> bool {
        self.has_candidates = true;
        self.findings.len() < self.limit
    }
}

/// A mention as it is written in the file that is checked.
#[derive(Clone, Copy)]
struct Written<'a> {
    indexed: &'a Indexed<'a>,
    run: &'a Run,
    mention: Mention<'a>,
}

impl Written<'_> {
    fn is_number(self) -> bool {
        let is_value =
            self.indexed.span(self.run, self.mention) == self.indexed.value(self.mention).span();
        is_value && self.indexed.value(self.mention).kind() == Some(Kind::Number)
    }

    fn in_words(self) -> String {
        let text = self.mention.text();
        if self.is_number() { text.to_owned() } else { excerpt(text) }
    }

    /// An exception for it goes by its property and its own value.
    fn finding(
        self,
        (code, message): (Code, String),
        anomaly: u64,
        judgement: Judgement,
        other_end: Option<OtherEnd>,
    ) -> Option<Finding> {
        let (span, text) = (self.indexed.span(self.run, self.mention), self.mention.text());
        let mut finding = Finding::judged(code, span, message, AnomalyKey(anomaly), judgement)?;
        finding.pointer = self.indexed.value(self.mention).pointer();
        let rule = finding.broken_rule.as_mut()?;
        let is_number = self.is_number() && integer(text).is_some();
        let kind = if is_number { Kind::Number } else { Kind::String };
        rule.value = Some(TagValue { kind, text: text.to_owned() });
        rule.property = self.run.place.properties().next().map(str::to_owned);
        rule.other_end = other_end;
        Some(finding)
    }
}

impl OtherEnd {
    fn at(label: String, column: u64, id: Mention) -> Self {
        Self { label, file: Arc::clone(&id.index.file), id: Some((column, id.hash())), span: None }
    }
}
