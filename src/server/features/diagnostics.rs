//! Findings as the protocol's diagnostics.

use std::collections::BTreeMap;

use ropey::Rope;
use tower_lsp::lsp_types::*;

use crate::check::{Code, Finding, PlaceKey, Severity};
use crate::files::{FilePath, relative};
use crate::server::state::State;
use crate::workspace::Workspace;

/// Where conforming objects are, so that each file is read once for them.
pub type Examples = BTreeMap<(FilePath, usize), Option<Location>>;

pub fn diagnostics(state: &State, path: &FilePath, examples: &mut Examples) -> Vec<Diagnostic> {
    let Some(workspace) = state.workspace_of(path) else { return Vec::new() };
    let is_open = state.document_at(path).is_some();
    let mut diagnostics = Vec::new();
    for report in workspace.reports(path).filter(|report| !report.findings.is_empty()) {
        let rope = state.rope_with(path, &report.source);
        let ours = |finding: &&Finding| {
            (is_open || !finding.is_settled) && !is_left_to_client(state, workspace, path, finding)
        };
        for finding in report.findings.iter().filter(ours) {
            let example = finding
                .breach
                .as_ref()
                .and_then(|breach| example(state, workspace, path, breach.example?, examples));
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
    near: &FilePath,
    variant: PlaceKey,
    known: &mut Examples,
) -> Option<Location> {
    let (path, span) = workspace.example(workspace.collection_of(near)?, variant, Some(near))?;
    let locate = || state.location(path, &state.rope_of(workspace, path)?, &span);
    known.entry((path.clone(), span.start)).or_insert_with(locate).clone()
}

/// Whether the client's own JSON support reports this already.
fn is_left_to_client(
    state: &State,
    workspace: &Workspace,
    path: &FilePath,
    finding: &Finding,
) -> bool {
    let is_its_language = || {
        state
            .document_at(path)
            .is_some_and(|(_, document)| matches!(&*document.language, "json" | "jsonc"))
    };
    let knows_schema = || {
        let schema =
            workspace.collection_of(path).and_then(|collection| collection.schema.as_ref());
        schema.is_some_and(|schema| {
            workspace.has_link(path)
                || state.settings.client_schemas.contains(&relative(workspace.root(), schema))
        })
    };
    state.client.checks_json
        && is_its_language()
        && (finding.code == Code::Syntax || (finding.code == Code::Schema && knows_schema()))
}
