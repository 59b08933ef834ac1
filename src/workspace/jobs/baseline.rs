//! Tells new findings from settled ones: those that the committed files have too.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::{
    AnomalyKey, Ceiling, Code, Confidence, Feature, Finding, Judgement, Rules, Severity,
    Surroundings, blame_what_changed, check_rules, is_lost_value, settle_duplicates,
};
use crate::files::{History, Purpose};
use crate::relation::is_conventional_tag;
use crate::syntax::{Source, Tree};

/// What a file's findings are settled against.
#[derive(Clone, Default)]
pub struct Baseline {
    pub root: PathBuf,
    /// `None` where everything is new.
    pub history: Option<Arc<History>>,
    /// The anomalies that are settled in other files of the collection.
    pub precedents: Arc<BTreeSet<AnomalyKey>>,
    /// Whether a commit settles slips too.
    pub settles_slips: bool,
}

/// Which of a file's anomalies the baseline has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BaselineStatus {
    /// The anomalies of the file's committed version.
    pub committed: BTreeSet<AnomalyKey>,
    /// Its other anomalies, which a precedent elsewhere would settle.
    pub uncommitted: BTreeSet<AnomalyKey>,
    /// Whether another commit could change the findings.
    pub has_asked: bool,
}

impl Baseline {
    /// Marks the `findings` on the file at `path` that are settled, and drops those that are
    /// mistakes only if they are new.
    pub fn settle(
        &self,
        (rules, surroundings): (&Rules, Option<Surroundings>),
        path: &Path,
        (source, tree): (&Source, &Tree),
        findings: &mut Vec<Finding>,
    ) -> BaselineStatus {
        if findings.is_empty() {
            return BaselineStatus::default();
        }
        let purpose = Purpose::of(&self.root, path);
        *findings = findings.drain(..).filter_map(|it| with_allowances(purpose, it)).collect();
        let settles_slips = self.settles_slips || purpose.is_invalid_fixture;
        let has_asked = findings.iter().filter_map(|it| it.broken_rule.as_ref()).any(|it| {
            settles_slips
                || it.other_side.is_some()
                || it.judgement.confidence() != Some(Confidence::Slip)
        });
        let versions = has_asked.then(|| self.versions(path, source)).flatten();
        let (current, mut committed) = (anomalies(findings), BTreeSet::new());
        for version in versions.iter().flatten() {
            if version.text == source.text {
                committed.extend(&current);
                continue;
            }
            let before = &Tree::of(version);
            committed
                .extend(anomalies(&check_rules(rules, surroundings, before, usize::MAX).findings));
            committed.extend(surroundings.iter().flat_map(|it| it.parallel_anomalies(before)));
            findings.iter_mut().for_each(|finding| _ = blame_what_changed(finding, tree, before));
        }
        let settled = |mut finding: Finding| {
            let Some(broken_rule) = &finding.broken_rule else { return Some(finding) };
            if broken_rule.judgement.evidence.has(Feature::Orphan) {
                return Some(finding);
            }
            let is_committed = committed.contains(&broken_rule.anomaly);
            let has_precedent = is_committed || self.precedents.contains(&broken_rule.anomaly);
            let is_new = versions.is_some() && !has_precedent;
            let confidence = broken_rule.judgement.confidence()?;
            if is_committed && broken_rule.judgement.may_be_rare_form() {
                finding = finding.rejudged(|judgement| Judgement {
                    ceiling: judgement.ceiling.min(Ceiling::Committed),
                    ..judgement
                })?;
            }
            finding.is_settled = match confidence {
                Confidence::Slip => settles_slips && is_committed,
                _ if is_new => return finding.rejudged(Judgement::without_precedent),
                Confidence::Shared => return None,
                _ => versions.is_some(),
            };
            finding.has_clear_fix &= !finding.is_settled;
            Some(finding)
        };
        *findings = findings.drain(..).filter_map(settled).collect();
        BaselineStatus { uncommitted: &current - &committed, committed, has_asked }
    }

    /// Settles the duplicate keys that are committed, and the syntax errors of a file that is
    /// committed as it is and broken on purpose: a template, or else a fixture if `is_fixture` says
    /// so. Says whether it asked git.
    pub fn settle_syntax(
        &self,
        path: &Path,
        source: &Source,
        tree: &Tree,
        is_fixture: bool,
        findings: &mut [Finding],
    ) -> bool {
        let text = tree.text();
        let versions = LazyCell::new(|| self.versions(path, source).unwrap_or_default());
        let is_committed = LazyCell::new(|| {
            let marks = |text: &str| text.split_whitespace().collect::<String>();
            versions.iter().any(|version| marks(&version.text) == marks(text))
        });
        let mut has_asked = findings.iter().any(is_lost_value);
        if has_asked {
            let committed = Vec::from_iter(versions.iter().map(Tree::of));
            settle_duplicates(tree, &committed, findings);
        }
        for finding in findings
            .iter_mut()
            .filter(|finding| finding.code == Code::Syntax && finding.severity >= Severity::Warning)
        {
            if is_fixture || is_at_template_mark(text, finding.span.start) {
                has_asked = true;
                finding.is_settled = *is_committed;
            }
        }
        has_asked
    }

    /// The committed texts of a file, to be read as its current one is.
    fn versions(&self, path: &Path, current: &Source) -> Option<Vec<Source>> {
        let versions = self.history.as_ref()?.versions(path)?;
        Some(
            versions
                .into_iter()
                .map(|version| Source { declared: current.declared, ..version })
                .collect(),
        )
    }
}

fn anomalies(findings: &[Finding]) -> BTreeSet<AnomalyKey> {
    findings.iter().filter_map(|finding| Some(finding.broken_rule.as_ref()?.anomaly)).collect()
}

/// Tells the judge what the file is for. A translation has no misspelt values, and a test's fixture
/// no safe fixes.
fn with_allowances(purpose: Purpose, finding: Finding) -> Option<Finding> {
    let tag = finding.broken_rule.as_ref().and_then(|broken_rule| broken_rule.tag.as_deref());
    let is_about_text = finding.code == Code::UnknownValue
        || (finding.code == Code::UnknownTag && !tag.is_some_and(is_conventional_tag));
    (!purpose.is_translation || !is_about_text).then_some(())?;
    let is_about_look = matches!(finding.code, Code::UnusualFormat | Code::UnusualSize);
    let most = if purpose.may_be_fixture { Ceiling::Committed } else { Ceiling::Safe };
    finding.rejudged(|judgement| Judgement {
        evidence: judgement
            .evidence
            .with(Feature::Translation, purpose.is_translation && is_about_look),
        ceiling: judgement.ceiling.min(most),
        ..judgement
    })
}

/// Whether the line with an error has a placeholder of a template language at or before it.
pub fn is_at_template_mark(text: &str, error: usize) -> bool {
    let start =
        text[..text.floor_char_boundary(error)].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let line = &text[start..text.ceil_char_boundary((error + 2).min(text.len()))];
    ["{{", "{%", "<%"].iter().any(|mark| line.contains(mark))
}
