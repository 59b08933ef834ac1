//! Carries out what a command calls for.
//!
//! The server writes files itself, since clients differ in whether they can create one, and in
//! whether they save it. Only a document that is open is changed through the client.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams, MessageType};

use super::{Inbox, Server};
use crate::config::CONFIG_FILE;
use crate::files::{relative, replace_text};
use crate::schema::Update;
use crate::server::features::actions::workspace_edit;
use crate::server::features::commands::{self, Effect};
use crate::server::features::overview;
use crate::server::outbox::Outbox;
use crate::server::spawn;
use crate::server::state::State;
use crate::syntax::{counted, edit, listing};
use crate::workspace::authoring::{Link, SchemaTask};

/// Takes a command's result, or why it failed.
type Reply = oneshot::Sender<Result<Value, String>>;

impl Server {
    pub fn execute(&mut self, params: &ExecuteCommandParams, reply: Reply) {
        let inbox = self.inbox.clone();
        let answer = match commands::execute(&self.state, params) {
            Ok(Effect::Generate { root, task, link }) => {
                return generate(inbox, root, task, link, reply);
            }
            Ok(Effect::Update { root, task, prunes }) => {
                return update(inbox, root, task, prunes, reply);
            }
            Ok(Effect::ShowUnions(uri, message)) => {
                self.outbox.show(MessageType::INFO, &message);
                Ok(overview::unions(&self.state, Some(&uri)))
            }
            Ok(Effect::Wrote(path)) => {
                let uri = self.state.uri_of(&path);
                inbox.post(move |server| server.state.disk_changed(&path));
                Ok(json!({ "uri": uri }))
            }
            Err(cause) => Err(cause),
        };
        let _ = reply.send(answer);
    }
}

fn generate(inbox: Inbox, root: PathBuf, task: SchemaTask, link: Link, reply: Reply) {
    spawn("schema", move || {
        let written = task.generate().and_then(|text| link.establish(&text));
        inbox.post(move |Server { state, outbox, .. }| {
            // Noted before the reply, so that the client's next request finds the link.
            state.disk_changed(&root.join(CONFIG_FILE));
            state.disk_changed(&task.path);
            let name = relative(&root, &task.path);
            let _ = reply.send(written.map(|()| {
                let message = format!("Wrote {name}, and linked it in {CONFIG_FILE}.");
                outbox.show(MessageType::INFO, &message);
                json!({ "uri": state.uri_of(&task.path) })
            }));
        });
    });
}

fn update(inbox: Inbox, root: PathBuf, task: SchemaTask, prunes: bool, reply: Reply) {
    spawn("schema", move || {
        let (before, update) = match task.update(prunes) {
            Ok(updated) => updated,
            Err(cause) => return drop(reply.send(Err(cause))),
        };
        inbox.post(move |Server { state, outbox, .. }| {
            let (level, message) = account_of(&update, &relative(&root, &task.path));
            let uri = state.uri_of(&task.path);
            let result = json!({ "uri": uri, "changes": update.changes, "left": update.left });
            let messages = outbox.clone();
            replace(state, outbox, &root, &task.path, &before, &update.text, move |outcome| {
                let answer = outcome.map(|()| result).inspect(|_| messages.show(level, &message));
                let _ = reply.send(answer);
            });
        });
    });
}

/// What the user is told of an update to the schema `name`.
fn account_of(update: &Update, name: &str) -> (MessageType, String) {
    let done = match update.changes.len() {
        0 => format!("{name} needs no change."),
        count => format!("Updated {name} with {}.", counted(count, "change")),
    };
    if update.left.is_empty() {
        return (MessageType::INFO, done);
    }
    let left = listing(update.left.iter().cloned());
    (MessageType::WARNING, format!("{done} Left as it is: {left}."))
}

/// Changes a schema from `before` to `after`: in its buffer if it is open, and else on disk.
fn replace(
    state: &mut State,
    outbox: &Outbox,
    root: &Path,
    path: &Path,
    before: &str,
    after: &str,
    then: impl FnOnce(Result<(), String>) + Send + 'static,
) {
    if before == after {
        return then(Ok(()));
    }
    let Some((uri, document)) = state.document_at(path) else {
        state.disk_changed(path);
        return then(replace_text(root, path, before, after));
    };
    if document.rope != before {
        return then(Err("the schema was edited meanwhile; try again".to_owned()));
    } else if !state.client.applies_edits {
        return then(Err(
            "the schema is open, and this editor takes no edits; close it and try again".to_owned(),
        ));
    }
    let edits = state.client.encoding.text_edits(&document.rope, &edit::between(before, after));
    let params = ApplyWorkspaceEditParams {
        label: Some("Update schema".to_owned()),
        edit: workspace_edit(state, uri, Some(document.version), edits),
    };
    outbox.request::<ApplyWorkspaceEdit>(params, move |answer| {
        then(
            answer
                .filter(|answer| answer.applied)
                .map(drop)
                .ok_or_else(|| "the editor did not take the change; try again".to_owned()),
        );
    });
}
