//! The commands. Their names and arguments are a promise to users: see `docs/editors.md`.
//!
//! The server writes files itself, since clients differ in whether they can create one, and in
//! whether they save it. Only a document that is open is changed through the client.

use std::path::Path;

use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams, MessageType, Url};

use super::actions::workspace_edit;
use super::overview;
use crate::discover::Union;
use crate::schema::Update;
use crate::server::event_loop::spawn;
use crate::server::state::State;
use crate::syntax::{counted, edit, excerpt, listing};
use crate::workspace::{
    CONFIG_FILE, Collection, FilePath, Suspects, Workspace, relative, replace_text,
};

pub const GENERATE: &str = "tagwise.generateSchema";
pub const UPDATE: &str = "tagwise.updateSchema";
pub const LINK_IN_SETTINGS: &str = "tagwise.linkSchemaInSettings";
pub const RECORD_EXCEPTION: &str = "tagwise.recordException";
pub const SHOW_UNIONS: &str = "tagwise.showUnions";
pub const COMMANDS: [&str; 5] = [GENERATE, UPDATE, LINK_IN_SETTINGS, RECORD_EXCEPTION, SHOW_UNIONS];

/// A command's result, or why it failed.
pub type Answer = Result<Value, String>;
type Reply = oneshot::Sender<Answer>;

/// The document that a command is about.
struct Target<'a> {
    uri: Url,
    path: FilePath,
    workspace: &'a Workspace,
    collection: &'a Collection,
}

pub fn execute(state: &mut State, params: &ExecuteCommandParams, reply: Reply) {
    let options = params.arguments.get(1).unwrap_or(&Value::Null);
    let suspects =
        if options["admitSuspects"] == true { Suspects::Admit } else { Suspects::LeaveOut };
    let target = match target(state, params.arguments.first()) {
        Ok(target) => target,
        Err(cause) => return drop(reply.send(Err(cause))),
    };
    let Target { workspace, collection, .. } = target;
    let written = match params.command.as_str() {
        GENERATE | UPDATE if workspace.has_schema(collection) => {
            return update(state, &target, suspects, options["prune"] == true, reply);
        }
        GENERATE => return generate(state, &target, suspects, reply),
        UPDATE => Err(format!("{} has no schema yet; generate one first", collection.name)),
        LINK_IN_SETTINGS => workspace.link_in_editor_settings(collection),
        RECORD_EXCEPTION => workspace.record_exception(&target.path, options),
        SHOW_UNIONS => return drop(reply.send(Ok(show_unions(state, &target)))),
        other => Err(format!("there is no command {other}")),
    };
    let _ = reply.send(written.map(|path| wrote(state, &path)));
}

fn target<'a>(state: &'a State, argument: Option<&Value>) -> Result<Target<'a>, String> {
    let uri = argument
        .and_then(|uri| Url::parse(uri.as_str()?).ok())
        .ok_or("the first argument must be the URI of a JSON document")?;
    let found = state
        .locate(&uri)
        .and_then(|(path, workspace)| Some((workspace.collection_for(&path)?, path, workspace)));
    let (collection, path, workspace) =
        found.ok_or("this file belongs to no collection of JSON data")?;
    Ok(Target { uri, path, workspace, collection })
}

/// Takes in a file that the server has written, without waiting for a watcher.
fn wrote(state: &State, path: &Path) -> Value {
    let changed = path.to_owned();
    state.inbox.post(move |state| state.disk_changed(&changed));
    json!({ "uri": state.uri_of(path) })
}

fn show_unions(state: &State, target: &Target) -> Value {
    let unions = target.collection.rules.model.unions();
    let describe = |&(_, union): &(_, &Union)| {
        let variants = counted(union.variants.len(), "variant");
        format!("{} at {} ({variants})", excerpt(&union.tag), union.paths[0])
    };
    let found = if unions.is_empty() {
        "no tagged union".to_owned()
    } else {
        listing(unions.iter().map(describe))
    };
    state.outbox.show(MessageType::INFO, &format!("{} has {found}.", target.collection.name));
    overview::unions(state, Some(&target.uri))
}

fn generate(state: &State, target: &Target, suspects: Suspects, reply: Reply) {
    let task = target.workspace.schema_task(target.collection, suspects);
    let link = target.workspace.link(target.collection);
    let root = target.workspace.root().to_owned();
    let inbox = state.inbox.clone();
    spawn("schema", move || {
        let written = task.generate().and_then(|text| link.establish(&text));
        inbox.post(move |state| {
            // Noted before the reply, so that the client's next request finds the link.
            state.disk_changed(&root.join(CONFIG_FILE));
            state.disk_changed(&task.path);
            let name = relative(&root, &task.path);
            let _ = reply.send(written.map(|()| {
                let message = format!("Wrote {name}, and linked it in {CONFIG_FILE}.");
                state.outbox.show(MessageType::INFO, &message);
                json!({ "uri": state.uri_of(&task.path) })
            }));
        });
    });
}

fn update(state: &State, target: &Target, suspects: Suspects, prunes: bool, reply: Reply) {
    let task = target.workspace.schema_task(target.collection, suspects);
    let root = target.workspace.root().to_owned();
    let inbox = state.inbox.clone();
    spawn("schema", move || {
        let (before, update) = match task.update(prunes) {
            Ok(updated) => updated,
            Err(cause) => return drop(reply.send(Err(cause))),
        };
        inbox.post(move |state| {
            let (level, message) = account_of(&update, &relative(&root, &task.path));
            let uri = state.uri_of(&task.path);
            let result = json!({ "uri": uri, "changes": update.changes, "left": update.left });
            let outbox = state.outbox.clone();
            replace(state, &root, &task.path, &before, &update.text, move |outcome| {
                let answer = outcome.map(|()| result).inspect(|_| outbox.show(level, &message));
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
    } else if !state.abilities.applies_edits {
        return then(Err(
            "the schema is open, and this editor takes no edits; close it and try again".to_owned(),
        ));
    }
    let edits = state.abilities.encoding.text_edits(&document.rope, &edit::between(before, after));
    let params = ApplyWorkspaceEditParams {
        label: Some("Update schema".to_owned()),
        edit: workspace_edit(state, uri, Some(document.version), edits),
    };
    state.outbox.request::<ApplyWorkspaceEdit>(params, move |answer| {
        then(
            answer
                .filter(|answer| answer.applied)
                .map(drop)
                .ok_or_else(|| "the editor did not take the change; try again".to_owned()),
        );
    });
}
