//! Diagnostics for clients that ask for them.

use std::hash::BuildHasher;

use tower_lsp::lsp_types::*;

use crate::server::publish::Examples;
use crate::server::state::State;

fn full_report(items: Vec<Diagnostic>) -> FullDocumentDiagnosticReport {
    let hash = foldhash::quality::FixedState::default()
        .hash_one(serde_json::to_string(&items).unwrap_or_default());
    FullDocumentDiagnosticReport { result_id: Some(format!("{hash:x}")), items }
}

pub fn document(
    state: &State,
    params: &DocumentDiagnosticParams,
) -> DocumentDiagnosticReportResult {
    let items = state
        .locate(&params.text_document.uri)
        .map(|(path, _)| state.diagnostics(&path, &mut Examples::new()));
    let full_document_diagnostic_report = full_report(items.unwrap_or_default());
    let report = match params
        .previous_result_id
        .clone()
        .filter(|id| full_document_diagnostic_report.result_id.as_ref() == Some(id))
    {
        Some(result_id) => {
            DocumentDiagnosticReport::Unchanged(RelatedUnchangedDocumentDiagnosticReport {
                related_documents: None,
                unchanged_document_diagnostic_report: UnchangedDocumentDiagnosticReport {
                    result_id,
                },
            })
        }
        None => DocumentDiagnosticReport::Full(RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report,
        }),
    };
    report.into()
}

/// Reports on the files that have findings, and on those that the client still holds some for.
pub fn workspace(
    state: &State,
    params: WorkspaceDiagnosticParams,
) -> WorkspaceDiagnosticReportResult {
    let flagged = state
        .folders
        .iter()
        .flat_map(|folder| folder.workspace.flagged())
        .filter_map(|path| state.uri_of(path));
    let mut known: std::collections::BTreeMap<Url, Option<String>> =
        flagged.map(|uri| (uri, None)).collect();
    for PreviousResultId { uri, value } in params.previous_result_ids {
        let ours = state.locate(&uri).and_then(|(path, _)| state.uri_of(&path));
        known.remove(ours.as_ref().unwrap_or(&uri));
        known.insert(uri, Some(value));
    }
    let mut examples = Examples::new();
    let report = |(uri, previous): (Url, Option<String>)| {
        let full = full_report(
            state
                .locate(&uri)
                .map(|(path, _)| state.diagnostics(&path, &mut examples))
                .unwrap_or_default(),
        );
        let version = state.documents.get(&uri).map(|document| document.version.into());
        match previous.filter(|previous| full.result_id.as_ref() == Some(previous)) {
            Some(result_id) => {
                let unchanged_document_diagnostic_report =
                    UnchangedDocumentDiagnosticReport { result_id };
                WorkspaceUnchangedDocumentDiagnosticReport {
                    uri,
                    version,
                    unchanged_document_diagnostic_report,
                }
                .into()
            }
            None => WorkspaceFullDocumentDiagnosticReport {
                uri,
                version,
                full_document_diagnostic_report: full,
            }
            .into(),
        }
    };
    WorkspaceDiagnosticReport { items: known.into_iter().map(report).collect() }.into()
}
