//! Everything that is found in one file.

use std::io;
use std::sync::Arc;

use foldhash::HashMap;

use super::baseline::{Baseline, BaselineStatus};
use super::reference::stricter;
use crate::check::{
    Checked, Code, Conventions, Dependencies, Finding, IdDependencies, Looks, Rules, Safety,
    Severity, Surroundings, check_rules, check_schema, check_syntax, drop_impossible_and_repeated,
    misspelt_objects,
};
use crate::config::Config;
use crate::files::{FilePath, INTERNAL_ERROR, contained, read_text, series_of};
use crate::ids::{Ids, Index};
use crate::schema::{Gain, Guide, gains};
use crate::syntax::{Source, Syntax, Tree};
use crate::workspace::schema_file::SchemaFile;

const MAX_FINDINGS: usize = if cfg!(feature = "fit") { 20_000 } else { 1000 };

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// In the order of their places.
    pub findings: Vec<Finding>,
    /// The text that the findings are about; empty if there are none.
    pub source: Arc<Source>,
    /// The offsets, ascending, of the objects that the learned rules warn about.
    pub suspects: Vec<usize>,
    pub(in crate::workspace) dependencies: Dependencies,
    pub(in crate::workspace) id_dependencies: IdDependencies,
    pub(in crate::workspace) baseline_status: BaselineStatus,
    pub(in crate::workspace) gains: Vec<Gain>,
    /// The indexes of the exceptions that have excused something.
    pub(in crate::workspace) exceptions: Vec<usize>,
    /// `None` if the text is broken, or was not compared with any rules.
    pub(in crate::workspace) counts: Option<(Arc<Looks>, Arc<Index>)>,
}

impl Report {
    /// Whether the file may have something to fix, among its findings or beyond their limit.
    pub(in crate::workspace) fn may_have_fixes(&self, safety: Safety) -> bool {
        self.findings.len() > MAX_FINDINGS
            || self.findings.iter().any(|finding| finding.clear_fix(safety).is_some())
    }
}

/// One file to check, and all that it is checked against.
pub struct Check {
    pub path: FilePath,
    /// The path within the workspace.
    pub name: Arc<str>,
    pub revision: u64,
    /// The text, if it is at hand.
    pub buffer: Option<Arc<Source>>,
    /// Why the file could not be summarized at all.
    pub failure: Option<String>,
    /// Whether the sound objects of a broken document are judged.
    pub is_half_typed: bool,
    /// The name of its collection, and the rules of that.
    pub rules: Option<(Arc<str>, Arc<Rules>)>,
    pub conventions: Arc<Conventions>,
    pub ids: Arc<Ids>,
    /// Those of the files of `--learn-from`, if this is none of them.
    pub reference_rules: Option<Arc<Rules>>,
    pub schema: Option<(String, Arc<SchemaFile>)>,
    pub config: Arc<Config>,
    pub baseline: Baseline,
    /// Whether its place says that it is broken on purpose, if it is broken.
    pub is_fixture: bool,
}

impl Check {
    pub fn run(&self) -> Report {
        contained(format_args!("checking {}", self.name), || self.report())
            .unwrap_or_else(|| self.refusal(INTERNAL_ERROR))
    }

    fn report(&self) -> Report {
        let source = match (&self.failure, &self.buffer) {
            (Some(cause), _) => return self.refusal(cause),
            (None, Some(buffer)) => Arc::clone(buffer),
            (None, None) => match read_text(&self.path) {
                Ok(source) => Arc::new(source),
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Report::default(),
                Err(error) => return self.refusal(&error.to_string()),
            },
        };
        let mut report = self.examine(&source, MAX_FINDINGS + 1);
        report.findings.sort_by_key(|finding| finding.span.start);
        if let Some(first_hidden) =
            report.findings.get(MAX_FINDINGS).map(|finding| finding.span.clone())
        {
            report.findings.truncate(MAX_FINDINGS);
            let message =
                format!("more findings follow; the limit is {MAX_FINDINGS} for each file");
            report.findings.push(Finding::new(
                Code::Limit,
                Severity::Information,
                first_hidden,
                message,
            ));
        }
        report.findings =
            report.findings.into_iter().filter_map(|finding| self.config.grade(finding)).collect();
        if !report.findings.is_empty() {
            report.source = source;
        }
        report
    }

    /// The findings in another text of the file, however many.
    pub(super) fn all_findings(&self, source: &Source) -> Vec<Finding> {
        let report =
            contained(format_args!("fixing {}", self.name), || self.examine(source, usize::MAX));
        let mut findings = report.unwrap_or_default().findings;
        findings.sort_by_key(|finding| finding.span.start);
        findings.into_iter().filter_map(|finding| self.config.grade(finding)).collect()
    }

    /// Each kind of check stops at `limit` findings.
    fn examine(&self, source: &Source, limit: usize) -> Report {
        let tree = &Tree::of(source);
        let mut report = self.examine_tree(source, tree, limit);
        drop_impossible_and_repeated(tree, &mut report.findings);
        report
    }

    fn examine_tree(&self, source: &Source, tree: &Tree, limit: usize) -> Report {
        let mut report = Report { findings: check_syntax(tree, limit), ..Report::default() };
        report.baseline_status.has_asked = self.baseline.settle_syntax(
            &self.path,
            source,
            tree,
            self.is_fixture,
            &mut report.findings,
        );
        let is_readable =
            tree.errors.is_empty() || tree.syntax.has_line_records() || self.is_half_typed;
        let Some((collection, rules)) = self.rules.as_ref().filter(|_| is_readable) else {
            return report;
        };
        let series = series_of(&self.name);
        let extension = self.name.rsplit_once('.').map(|(_, extension)| extension);
        let surroundings = Some(Surroundings {
            conventions: &self.conventions,
            ids: &self.ids,
            file: &self.name,
            collection,
            strict_extension: extension.filter(|it| Syntax::is_strict_extension(it)),
            series: series.as_ref().map(|(series, language)| (series.as_str(), *language)),
        });
        let Checked { findings: mut learned, dependencies, id_dependencies, looks, index } =
            check_rules(rules, surroundings, tree, limit);
        let is_sound = tree.errors.is_empty() || tree.syntax.has_line_records();
        report.counts = is_sound.then(|| (Arc::new(looks), Arc::new(index)));
        let exceptions_for = |finding: &Finding| {
            Vec::from_iter(self.config.exceptions_for(&self.name, finding, Some(tree)))
        };
        // A finding that a commit silences still needs its exception under `--strict`.
        report.exceptions = learned.iter().flat_map(exceptions_for).collect();
        let baseline_status =
            self.baseline.settle((rules, surroundings), &self.path, (source, tree), &mut learned);
        report.baseline_status = BaselineStatus {
            has_asked: baseline_status.has_asked || report.baseline_status.has_asked,
            ..baseline_status
        };
        if let Some(rules) = &self.reference_rules {
            let mut by_reference = check_rules(rules, None, tree, limit).findings;
            let baseline_status =
                self.baseline.settle((rules, None), &self.path, (source, tree), &mut by_reference);
            report.baseline_status.has_asked |= baseline_status.has_asked;
            report.baseline_status.uncommitted.extend(baseline_status.uncommitted);
            learned = stricter(learned, by_reference);
        }
        let excused = Vec::from_iter(learned.extract_if(.., |it| !exceptions_for(it).is_empty()));
        report.exceptions.extend(excused.iter().flat_map(exceptions_for));
        report.suspects = self.config.suspects(&self.name, &learned);
        say_once(&mut learned, &excused);
        (report.dependencies, report.id_dependencies) = (dependencies, id_dependencies);
        if let Some((name, compiled)) =
            self.schema.as_ref().and_then(|(name, schema)| Some((name, schema.compiled()?)))
        {
            let guide = Guide::new(compiled);
            learned = check_schema(&guide, name, tree, learned, limit);
            report.suspects.extend(misspelt_objects(tree, &learned));
            report.suspects.sort_unstable();
            report.suspects.dedup();
            report.gains = gains(&guide, &rules.model, tree, &report.suspects);
        }
        report.findings.extend(learned);
        report
    }

    fn refusal(&self, cause: &str) -> Report {
        let finding = Finding::new(
            Code::Limit,
            Severity::Warning,
            0..0,
            format!("the file is not checked: {cause}"),
        );
        Report { findings: Vec::from_iter(self.config.grade(finding)), ..Report::default() }
    }
}

/// A value that names nothing is often odd in other ways too. It gets one finding, which is that on
/// its reference unless another is more pressing, and none if any is excused.
fn say_once(findings: &mut Vec<Finding>, excused: &[Finding]) {
    let is_dangling = |it: &Finding| it.code == Code::UnknownReference;
    let is_rival = |it: &Finding| it.code.calls_name_odd();
    let dangling = findings.iter().chain(excused).filter(|it| is_dangling(it));
    let mut winners: HashMap<usize, Option<Code>> =
        dangling.map(|it| (it.span.start, None)).collect();
    let rank =
        |it: &&Finding| (!it.is_settled, it.clear_fix(Safety::SafeOnly).is_some(), is_dangling(it));
    let mut ranked = Vec::from_iter(findings.iter().filter(|it| is_dangling(it) || is_rival(it)));
    ranked.sort_by_key(rank);
    let excused = excused.iter().filter(|it| is_dangling(it) || is_rival(it)).map(|it| (it, None));
    for (finding, code) in ranked.into_iter().map(|it| (it, Some(it.code))).chain(excused) {
        winners.entry(finding.span.start).and_modify(|winner| *winner = code);
    }
    findings.retain(|it| {
        let winner = winners.get(&it.span.start).filter(|_| is_dangling(it) || is_rival(it));
        winner.is_none_or(|code| *code == Some(it.code))
    });
}
