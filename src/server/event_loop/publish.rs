//! Tells the client when its diagnostics, or the rules, have changed.

use std::collections::BTreeMap;

use serde_json::json;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::request::{CodeLensRefresh, WorkspaceDiagnosticRefresh};
use tower_lsp::lsp_types::{CodeLens, PublishDiagnosticsParams, Url};

use super::Server;
use crate::files::FilePath;
use crate::server::features::diagnostics::{Examples, diagnostics};
use crate::server::features::{overview, pull};

/// Sent, to a client that asks for it, whenever the analysis has caught up with a change.
enum Status {}

impl Notification for Status {
    type Params = serde_json::Value;
    const METHOD: &'static str = "tagwise/status";
}

/// What the client has been sent, or will get when it next asks.
#[derive(Default)]
pub struct Shown {
    /// Of the files that are open or have diagnostics.
    diagnostics: BTreeMap<FilePath, Published>,
    lenses: BTreeMap<Url, Option<Vec<CodeLens>>>,
}

struct Published {
    uri: Url,
    version: Option<i32>,
    /// Stands for the diagnostics; `None` if there are none.
    id: Option<String>,
}

impl Server {
    pub fn publish(&mut self) {
        let mut examples = Examples::default();
        let mut is_pull_stale = false;
        for path in self.state.take_changed() {
            let diagnostics = diagnostics(&self.state, &path, &mut examples);
            let version = self.state.document_at(&path).map(|(_, document)| document.version);
            let before = self.shown.diagnostics.remove(&path);
            let wanted =
                self.state.uri_of(&path).filter(|_| version.is_some() || !diagnostics.is_empty());
            let id = (!diagnostics.is_empty()).then(|| pull::result_id(&diagnostics));
            // A client asks by itself about the document that it has just edited.
            let was_edited = (before.as_ref().and_then(|before| before.version).zip(version))
                .is_some_and(|(old, new)| old != new);
            is_pull_stale |=
                !was_edited && before.as_ref().and_then(|old| old.id.as_ref()) != id.as_ref();
            if let Some(uri) = wanted.clone() {
                self.shown.diagnostics.insert(path, Published { uri, version, id });
            }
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
            if let Some(before) =
                before.filter(|old| old.id.is_some() && Some(&old.uri) != wanted.as_ref())
            {
                push(before.uri, Vec::new(), None);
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
        if self.state.client.refreshes_lenses && self.have_lenses_changed() {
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

    /// Whether an open document has other lenses than at the last call.
    fn have_lenses_changed(&mut self) -> bool {
        let lenses = |uri: &Url| (uri.clone(), overview::lenses(&self.state, uri));
        let now = BTreeMap::from_iter(self.state.documents.keys().map(lenses));
        let before = std::mem::replace(&mut self.shown.lenses, now);
        self.shown.lenses.iter().any(|(uri, lenses)| before.get(uri) != Some(lenses))
    }
}
