//! Findings as diagnostics, and telling the client when they or the rules have changed.

use std::collections::BTreeMap;

use ropey::Rope;
use serde_json::json;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::request::{CodeLensRefresh, WorkspaceDiagnosticRefresh};
use tower_lsp::lsp_types::*;

use super::state::State;
use crate::check::{Code, Finding, Severity, VariantKey};
use crate::workspace::{FilePath, Workspace, relative};

/// Sent, to a client that asks for it, whenever the analysis has caught up with a change.
enum Status {}

impl Notification for Status {
    type Params = serde_json::Value;
    const METHOD: &'static str = "tagwise/status";
}

/// Where conforming objects are, so that each file is read once for them.
pub type Examples = BTreeMap<(FilePath, usize), Option<Location>>;

impl State {
    pub fn publish(&mut self) {
        for folder in &mut self.folders {
            self.to_publish.append(&mut folder.workspace.take_changed());
        }
        let mut examples = Examples::new();
        let mut is_pull_stale = false;
        for path in std::mem::take(&mut self.to_publish) {
            // It is published once it has been checked.
            if self.workspace_of(&path).is_some_and(|workspace| !workspace.is_checked(&path)) {
                self.to_publish.insert(path);
                continue;
            }
            let diagnostics = self.diagnostics(&path, &mut examples);
            let version = self.document_at(&path).map(|(_, document)| document.version);
            let before = self.published.remove(&path);
            let wanted =
                self.uri_of(&path).filter(|_| version.is_some() || !diagnostics.is_empty());
            if let Some(uri) = wanted.clone().filter(|_| !diagnostics.is_empty()) {
                self.published.insert(path, uri);
            }
            is_pull_stale |= before.is_some() || !diagnostics.is_empty();
            if !self.abilities.pulls {
                let cleared = before
                    .filter(|before| Some(before) != wanted.as_ref())
                    .map(|uri| PublishDiagnosticsParams::new(uri, Vec::new(), None));
                let current =
                    wanted.map(|uri| PublishDiagnosticsParams::new(uri, diagnostics, version));
                cleared
                    .into_iter()
                    .chain(current)
                    .for_each(|params| self.outbox.notify::<PublishDiagnostics>(params));
            }
        }
        if self.abilities.pulls && is_pull_stale {
            self.outbox.request::<WorkspaceDiagnosticRefresh>((), drop);
        }
    }

    /// Tells the client that the rules may have changed.
    pub fn announce(&mut self) {
        if !std::mem::take(&mut self.has_news) {
            return;
        }
        if self.abilities.refreshes_lenses && !self.documents.is_empty() {
            self.outbox.request::<CodeLensRefresh>((), drop);
        }
        if self.abilities.wants_status {
            let collections =
                || self.folders.iter().flat_map(|folder| folder.workspace.collections());
            let files: usize = collections().map(|collection| collection.members.len()).sum();
            let unions: usize =
                collections().map(|collection| collection.rules.model.unions().len()).sum();
            self.outbox.notify::<Status>(
                json!({ "files": files, "collections": collections().count(), "unions": unions }),
            );
        }
    }

    pub fn diagnostics(&self, path: &FilePath, examples: &mut Examples) -> Vec<Diagnostic> {
        let Some(workspace) = self.workspace_of(path) else { return Vec::new() };
        let mut diagnostics = Vec::new();
        for report in workspace.reports(path).filter(|report| !report.findings.is_empty()) {
            let open = self.document_at(path).map(|(_, document)| document.rope.clone());
            let rope = open.unwrap_or_else(|| Rope::from_str(&report.source.text));
            for finding in report
                .findings
                .iter()
                .filter(|finding| !self.is_left_to_client(workspace, path, finding))
            {
                let example = finding
                    .breach
                    .as_ref()
                    .and_then(|breach| self.example(workspace, path, breach.example?, examples));
                let related = example.map(|location| {
                    vec![DiagnosticRelatedInformation {
                        location,
                        message: "a conforming object".to_owned(),
                    }]
                });
                diagnostics.push(Diagnostic {
                    related_information: related,
                    ..self.diagnostic(&rope, finding)
                });
            }
        }
        diagnostics
    }

    pub fn diagnostic(&self, rope: &Rope, finding: &Finding) -> Diagnostic {
        let severity = match finding.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        };
        let range = self.abilities.encoding.range(rope, &finding.span);
        let code = NumberOrString::String(finding.code.name().to_owned());
        Diagnostic::new(
            range,
            Some(severity),
            Some(code),
            Some("tagwise".to_owned()),
            finding.message.clone(),
            None,
            None,
        )
    }

    fn example(
        &self,
        workspace: &Workspace,
        near: &FilePath,
        variant: VariantKey,
        known: &mut Examples,
    ) -> Option<Location> {
        let (path, span) =
            workspace.example(workspace.collection_of(near)?, variant, Some(near))?;
        let locate = || {
            Some(Location::new(
                self.uri_of(path)?,
                self.abilities.encoding.range(&self.rope_of(workspace, path)?, &span),
            ))
        };
        known.entry((path.clone(), span.start)).or_insert_with(locate).clone()
    }

    /// Whether the client's own JSON support reports this already.
    fn is_left_to_client(&self, workspace: &Workspace, path: &FilePath, finding: &Finding) -> bool {
        let is_its_language = || {
            self.document_at(path)
                .is_some_and(|(_, document)| matches!(&*document.language, "json" | "jsonc"))
        };
        let knows_schema = || {
            let schema =
                workspace.collection_of(path).and_then(|collection| collection.schema.as_ref());
            schema.is_some_and(|schema| {
                workspace.has_link(path)
                    || self.settings.client_schemas.contains(&relative(workspace.root(), schema))
            })
        };
        self.abilities.checks_json
            && is_its_language()
            && (finding.code == Code::Syntax || (finding.code == Code::Schema && knows_schema()))
    }
}
