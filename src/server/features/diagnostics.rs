//! Findings as the protocol's diagnostics.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use ropey::Rope;
use tower_lsp::lsp_types::*;

use crate::check::{Code, Finding, PlaceKey, Severity};
use crate::files::FilePath;
use crate::server::state::{State, Unfinished};
use crate::syntax::Tree;
use crate::workspace::{OtherEnds, Places, Workspace};

/// Where conforming objects and ids are, so that each file is read once for them.
#[derive(Default)]
pub struct Examples {
    objects: BTreeMap<(FilePath, usize), Option<Location>>,
    ids: OtherEnds,
    ropes: BTreeMap<FilePath, Rope>,
}

pub fn diagnostics(state: &State, path: &FilePath, examples: &mut Examples) -> Vec<Diagnostic> {
    let Some(workspace) = state.workspace_of(path).filter(|it| !it.only_teaches(path)) else {
        return Vec::new();
    };
    let document = state.document_at(path).map(|(_, document)| document);
    let is_left_to_other = document.is_some_and(|open| open.is_yaml()) && state.client_reads(path);
    let (mut diagnostics, navigator) = (Vec::new(), LazyCell::new(|| workspace.navigator()));
    for report in workspace.reports(path).filter(|report| !report.findings.is_empty()) {
        let rope = state.rope_with(path, &report.source);
        let tree = LazyCell::new(|| Tree::of(&report.source));
        let ours = |finding: &&Finding| {
            let is_premature =
                |unfinished: &Unfinished| unfinished.explains(finding, &report.source);
            let is_held_back = match document {
                Some(open) => open.unfinished.as_ref().is_some_and(is_premature),
                None => finding.is_settled,
            };
            let is_said = match finding.code {
                Code::Syntax | Code::UnusualSyntax => state.client_reads(path),
                Code::Schema if is_left_to_other => {
                    state.client_has_schema(workspace, path, &tree, finding.span.start)
                }
                _ => false,
            };
            !(is_held_back || is_said)
        };
        for finding in report.findings.iter().filter(ours) {
            let example = finding.broken_rule.as_ref().and_then(|broken_rule| {
                example(state, workspace, (path, &rope), broken_rule.example?, examples)
            });
            let example = example.map(|location| (location, "a conforming object"));
            let other_end = finding.broken_rule.as_ref().and_then(|broken_rule| {
                let end = broken_rule.other_end.as_ref()?;
                let Places { path, source, spans } =
                    navigator.other_end(end, &report.source, &mut examples.ids)?;
                let rope = examples
                    .ropes
                    .entry(path.clone())
                    .or_insert_with(|| state.rope_with(&path, &source));
                Some((state.location(&path, rope, spans.first()?)?, end.label.as_str()))
            });
            let related = example.or(other_end).map(|(location, message)| {
                vec![DiagnosticRelatedInformation { location, message: message.to_owned() }]
            });
            diagnostics.push(Diagnostic {
                related_information: related,
                ..diagnostic(state, &rope, finding)
            });
        }
    }
    diagnostics
}

pub fn diagnostic(state: &State, rope: &Rope, finding: &Finding) -> Diagnostic {
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Information => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    Diagnostic {
        range: state.client.encoding.range(rope, &finding.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(finding.code.name().to_owned())),
        source: Some("tagwise".to_owned()),
        message: finding.message.clone(),
        ..Default::default()
    }
}

fn example(
    state: &State,
    workspace: &Workspace,
    (near, rope): (&FilePath, &Rope),
    variant: PlaceKey,
    known: &mut Examples,
) -> Option<Location> {
    let (path, span) = workspace.example(workspace.collection_of(near)?, variant, Some(near))?;
    let rope = || if path == near { Some(rope.clone()) } else { state.rope_of(workspace, path) };
    let locate = || state.location(path, &rope()?, &span);
    known.objects.entry((path.clone(), span.start)).or_insert_with(locate).clone()
}
