//! The one way in which the server changes files.
//!
//! It writes to disk, since clients differ in whether they can create a file and in whether they
//! save it. A file that is open is changed through the client, and never beneath it.

use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, WorkspaceEdit};

use super::Server;
use crate::server::features::actions::workspace_edit;
use crate::syntax::edit;
use crate::workspace::authoring::Rewrite;

type Then = Box<dyn FnOnce(&mut Server, Result<(), String>) + Send>;

impl Server {
    /// Makes the rewrites from the index `next` on. If one fails, all before it are taken back.
    pub(super) fn rewrite_all(&mut self, all: Vec<Rewrite>, next: usize, then: Then) {
        let Some(rewrite) = all.get(next).cloned() else { return then(self, Ok(())) };
        self.rewrite(rewrite, move |server, outcome| match outcome {
            Ok(()) => server.rewrite_all(all, next + 1, then),
            Err(cause) => {
                for made in all.into_iter().take(next).rev() {
                    server.rewrite(made.inverse(), |_, _| {});
                }
                then(server, Err(cause));
            }
        });
    }

    fn rewrite(
        &mut self,
        rewrite: Rewrite,
        then: impl FnOnce(&mut Self, Result<(), String>) + Send + 'static,
    ) {
        let (name, open) = (rewrite.name(), self.state.document_of_file(&rewrite.path));
        let is_as_before = |text| rewrite.before.as_ref().is_some_and(|before| before == text);
        if open.is_some_and(|(_, document)| !is_as_before(&document.rope)) {
            return then(self, Err(format!("{name} was edited meanwhile; try again")));
        }
        let (Some((uri, document)), Some(before), Some(after)) =
            (open, &rewrite.before, &rewrite.after)
        else {
            // Noted before the reply, so that the client's next request finds the change.
            self.state.disk_changed(&rewrite.path);
            return then(self, rewrite.write());
        };
        if !self.state.client.applies_edits {
            let advice = "close it and try again";
            return then(
                self,
                Err(format!("{name} is open, and this editor takes no edits; {advice}")),
            );
        }
        let edits =
            self.state.client.encoding.text_edits(&document.rope, &edit::between(before, after));
        let edit =
            workspace_edit(&self.state.client, vec![(uri.clone(), Some(document.version), edits)]);
        self.apply_edit(format!("Update {name}"), edit, then);
    }

    pub(super) fn apply_edit(
        &self,
        label: String,
        edit: WorkspaceEdit,
        then: impl FnOnce(&mut Self, Result<(), String>) + Send + 'static,
    ) {
        let (params, inbox) =
            (ApplyWorkspaceEditParams { label: Some(label), edit }, self.inbox.clone());
        self.outbox.request::<ApplyWorkspaceEdit>(params, move |answer| {
            let applied = answer.filter(|answer| answer.applied).map(drop);
            let outcome =
                applied.ok_or_else(|| "the editor did not take the change; try again".to_owned());
            inbox.post(|server| then(server, outcome));
        });
    }
}
