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
    pub(super) fn rewrite_all(&mut self, all: Vec<Rewrite>, mut next: usize, then: Then) {
        while let Some(rewrite) = all.get(next) {
            let open = self.state.document_of_file(&rewrite.path);
            let outcome = if open.is_some_and(|(_, it)| {
                rewrite.before.as_ref().is_none_or(|before| *before != it.rope)
            }) {
                Err(format!("{} was edited meanwhile; try again", rewrite.name()))
            } else if open.is_some() && rewrite.after.is_some() {
                return self.rewrite_open(rewrite.clone(), move |server, outcome| match outcome {
                    Ok(()) => server.rewrite_all(all, next + 1, then),
                    Err(cause) => server.take_back(all, next, cause, then),
                });
            } else {
                rewrite.write()
            };
            if let Err(cause) = outcome {
                return self.take_back(all, next, cause, then);
            }
            // Noted before the reply, so that the client's next request finds the change.
            self.state.note_written(&rewrite.path, rewrite.after.as_deref());
            next += 1;
        }
        then(self, Ok(()));
    }

    fn take_back(&mut self, all: Vec<Rewrite>, made: usize, cause: String, then: Then) {
        for rewrite in all.into_iter().take(made).rev() {
            self.rewrite_all(vec![rewrite.inverse()], 0, Box::new(|_, _| {}));
        }
        then(self, Err(cause));
    }

    fn rewrite_open(
        &mut self,
        rewrite: Rewrite,
        then: impl FnOnce(&mut Self, Result<(), String>) + Send + 'static,
    ) {
        let (name, open) = (rewrite.name(), self.state.document_of_file(&rewrite.path));
        let (Some((uri, document)), Some(before), Some(after)) =
            (open, &rewrite.before, &rewrite.after)
        else {
            return then(self, Ok(()));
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
