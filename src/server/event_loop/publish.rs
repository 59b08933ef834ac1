//! Tells the client when its diagnostics, or the rules, have changed.

use serde_json::json;
use tower_lsp::lsp_types::PublishDiagnosticsParams;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::request::{CodeLensRefresh, WorkspaceDiagnosticRefresh};

use super::Server;
use crate::server::features::diagnostics::{Examples, diagnostics};

/// Sent, to a client that asks for it, whenever the analysis has caught up with a change.
enum Status {}

impl Notification for Status {
    type Params = serde_json::Value;
    const METHOD: &'static str = "tagwise/status";
}

impl Server {
    pub fn publish(&mut self) {
        let mut examples = Examples::new();
        let mut is_pull_stale = false;
        for path in self.state.take_changed() {
            let diagnostics = diagnostics(&self.state, &path, &mut examples);
            let version = self.state.document_at(&path).map(|(_, document)| document.version);
            let before = self.published.remove(&path);
            let wanted =
                self.state.uri_of(&path).filter(|_| version.is_some() || !diagnostics.is_empty());
            if let Some(uri) = wanted.clone().filter(|_| !diagnostics.is_empty()) {
                self.published.insert(path, uri);
            }
            is_pull_stale |= before.is_some() || !diagnostics.is_empty();
            if self.state.client.pulls {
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
        if self.state.client.pulls && is_pull_stale {
            self.outbox.request::<WorkspaceDiagnosticRefresh>((), drop);
        }
    }

    /// Tells the client that the rules may have changed.
    pub fn announce(&mut self) {
        if !std::mem::take(&mut self.state.has_news) {
            return;
        }
        if self.state.client.refreshes_lenses && !self.state.documents.is_empty() {
            self.outbox.request::<CodeLensRefresh>((), drop);
        }
        if self.state.client.wants_status {
            let collections =
                || self.state.workspaces().flat_map(|workspace| workspace.collections());
            let files: usize = collections().map(|collection| collection.members.len()).sum();
            let unions: usize =
                collections().map(|collection| collection.rules.model.unions().len()).sum();
            self.outbox.notify::<Status>(
                json!({ "files": files, "collections": collections().count(), "unions": unions }),
            );
        }
    }
}
