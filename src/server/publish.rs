//! Tells the client when its diagnostics, or the rules, have changed.

use serde_json::json;
use tower_lsp::lsp_types::PublishDiagnosticsParams;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::request::{CodeLensRefresh, WorkspaceDiagnosticRefresh};

use super::diagnostics::Examples;
use super::state::State;

/// Sent, to a client that asks for it, whenever the analysis has caught up with a change.
enum Status {}

impl Notification for Status {
    type Params = serde_json::Value;
    const METHOD: &'static str = "tagwise/status";
}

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
            if self.abilities.pulls {
                continue;
            }
            let push = |uri, diagnostics, version| {
                self.outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams {
                    uri,
                    diagnostics,
                    version,
                });
            };
            if let Some(before) = before.filter(|before| Some(before) != wanted.as_ref()) {
                push(before, Vec::new(), None);
            }
            if let Some(uri) = wanted {
                push(uri, diagnostics, version);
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
}
