//! Findings as the protocol's diagnostics.

use std::collections::BTreeMap;

use ropey::Rope;
use tower_lsp::lsp_types::*;

use crate::check::{Code, Finding, PlaceKey, Severity};
use crate::files::FilePath;
use crate::server::state::{State, Unfinished};
use crate::workspace::Workspace;

/// Where conforming objects are, so that each file is read once for them.
pub type Examples = BTreeMap<(FilePath, usize), Option<Location>>;

pub fn diagnostics(state: &State, path: &FilePath, examples: &mut Examples) -> Vec<Diagnostic> {
    let Some(workspace) = state.workspace_of(path) else { return Vec::new() };
    let document = state.document_at(path).map(|(_, document)| document);
    let mut diagnostics = Vec::new();
    for report in workspace.reports(path).filter(|report| !report.findings.is_empty()) {
        let rope = state.rope_with(path, &report.source);
        let ours = |finding: &&Finding| {
            let is_premature =
                |unfinished: &Unfinished| unfinished.explains(finding, &report.source);
            let is_held_back = match document {
                Some(open) => open.unfinished.as_ref().is_some_and(is_premature),
                None => finding.is_settled,
            };
            !(is_held_back
                || (matches!(finding.code, Code::Syntax | Code::UnusualSyntax)
                    && state.client_reads(path)))
        };
        for finding in report.findings.iter().filter(ours) {
            let example = finding.broken_rule.as_ref().and_then(|broken_rule| {
                example(state, workspace, (path, &rope), broken_rule.example?, examples)
            });
            let related = example.map(|location| {
                vec![DiagnosticRelatedInformation {
                    location,
                    message: "a conforming object".to_owned(),
                }]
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
    known.entry((path.clone(), span.start)).or_insert_with(locate).clone()
}
