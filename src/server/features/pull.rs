//! Diagnostics for clients that ask for them.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use tower_lsp::lsp_types::*;

use super::diagnostics::{Examples, diagnostics};
use crate::server::state::State;

pub fn document(
    state: &State,
    params: &DocumentDiagnosticParams,
) -> DocumentDiagnosticReportResult {
    let previous = params.previous_result_id.as_deref();
    let report: DocumentDiagnosticReport =
        match report(state, &params.text_document.uri, previous, &mut Examples::default()) {
            DocumentDiagnosticReportKind::Full(report) => RelatedFullDocumentDiagnosticReport {
                related_documents: None,
                full_document_diagnostic_report: report,
            }
            .into(),
            DocumentDiagnosticReportKind::Unchanged(report) => {
                RelatedUnchangedDocumentDiagnosticReport {
                    related_documents: None,
                    unchanged_document_diagnostic_report: report,
                }
                .into()
            }
        };
    report.into()
}

/// Reports on the files that have findings, and on those that the client still holds some for.
pub fn workspace(
    state: &State,
    params: WorkspaceDiagnosticParams,
) -> WorkspaceDiagnosticReportResult {
    let flagged = state.workspaces().flat_map(|workspace| workspace.flagged());
    let mut known: BTreeMap<Url, Option<String>> =
        flagged.filter_map(|path| Some((state.uri_of(path)?, None))).collect();
    for PreviousResultId { uri, value } in params.previous_result_ids {
        let ours = state.locate(&uri).and_then(|(path, _)| state.uri_of(&path));
        known.remove(ours.as_ref().unwrap_or(&uri));
        known.insert(uri, Some(value));
    }
    let mut examples = Examples::default();
    let item = |(uri, previous): (Url, Option<String>)| {
        let version = state.documents.get(&uri).map(|document| document.version.into());
        match report(state, &uri, previous.as_deref(), &mut examples) {
            DocumentDiagnosticReportKind::Full(report) => WorkspaceFullDocumentDiagnosticReport {
                uri,
                version,
                full_document_diagnostic_report: report,
            }
            .into(),
            DocumentDiagnosticReportKind::Unchanged(report) => {
                WorkspaceUnchangedDocumentDiagnosticReport {
                    uri,
                    version,
                    unchanged_document_diagnostic_report: report,
                }
                .into()
            }
        }
    };
    WorkspaceDiagnosticReport { items: known.into_iter().map(item).collect() }.into()
}

/// A document's diagnostics, unless they hash to the id that the client holds.
fn report(
    state: &State,
    uri: &Url,
    previous: Option<&str>,
    examples: &mut Examples,
) -> DocumentDiagnosticReportKind {
    let items = state.locate(uri).map(|(path, _)| diagnostics(state, &path, examples));
    let items = items.unwrap_or_default();
    let result_id = result_id(&items);
    if previous == Some(&result_id) {
        UnchangedDocumentDiagnosticReport { result_id }.into()
    } else {
        FullDocumentDiagnosticReport { result_id: Some(result_id), items }.into()
    }
}

pub fn result_id(diagnostics: &[Diagnostic]) -> String {
    let text = serde_json::to_string(diagnostics).unwrap_or_default();
    format!("{:x}", FixedState::default().hash_one(text))
}
