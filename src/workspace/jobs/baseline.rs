//! Tells new findings from settled ones: those that the committed files have too.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::{
    AnomalyKey, Code, Confidence, Finding, Rules, Severity, check_rules, is_lost_value,
    settle_duplicates,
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
        rules: &Rules,
        path: &Path,
        source: &Source,
        findings: &mut Vec<Finding>,
    ) -> BaselineStatus {
        if findings.is_empty() {
            return BaselineStatus::default();
        }
        let purpose = Purpose::of(&self.root, path);
        make_allowances(purpose, findings);
        let settles_slips = self.settles_slips || purpose.is_invalid_fixture;
        let has_asked = findings
            .iter()
            .filter_map(|finding| finding.broken_rule.as_ref())
            .any(|broken_rule| settles_slips || broken_rule.confidence != Confidence::Slip);
        let anomalies = |findings: &[Finding]| {
            BTreeSet::from_iter(
                findings.iter().filter_map(|finding| Some(finding.broken_rule.as_ref()?.anomaly)),
            )
        };
        let versions = has_asked.then(|| self.versions(path, source)).flatten();
        let current = anomalies(findings);
        let in_version = |version: &Source| match version.text == source.text {
            true => current.clone(),
            false => anomalies(&check_rules(rules, &Tree::of(version), usize::MAX).0),
        };
        let committed: BTreeSet<AnomalyKey> =
            versions.iter().flatten().flat_map(in_version).collect();
        findings.retain_mut(|finding| {
            let Some(broken_rule) = &finding.broken_rule else { return true };
            let has_precedent = committed.contains(&broken_rule.anomaly)
                || self.precedents.contains(&broken_rule.anomaly);
            let is_settled = has_precedent && versions.is_some();
            finding.is_settled = match broken_rule.confidence {
                Confidence::Slip => settles_slips && committed.contains(&broken_rule.anomaly),
                _ => is_settled,
            };
            finding.has_clear_fix &= !finding.is_settled;
            broken_rule.confidence != Confidence::Shared || (versions.is_some() && !is_settled)
        });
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

/// Drops spelling findings in translations, and marks all fixes in test fixtures as unsafe.
fn make_allowances(purpose: Purpose, findings: &mut Vec<Finding>) {
    let is_about_text = |finding: &Finding| {
        let tag = finding.broken_rule.as_ref().and_then(|broken_rule| broken_rule.tag.as_deref());
        finding.code == Code::UnknownValue
            || (finding.code == Code::UnknownTag && !tag.is_some_and(is_conventional_tag))
    };
    findings.retain(|finding| !(purpose.is_translation && is_about_text(finding)));
    for fix in findings.iter_mut().flat_map(|finding| &mut finding.fixes) {
        fix.is_safe &= !purpose.may_be_fixture;
    }
}

/// Whether the line with an error has a placeholder of a template language at or before it.
pub fn is_at_template_mark(text: &str, error: usize) -> bool {
    let start =
        text[..text.floor_char_boundary(error)].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let line = &text[start..text.ceil_char_boundary((error + 2).min(text.len()))];
    ["{{", "{%", "<%"].iter().any(|mark| line.contains(mark))
}
