//! The commands. Their names and arguments are a promise to users: see `docs/protocol.md`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::lsp_types::{ExecuteCommandParams, Url, WorkspaceEdit};

use super::plans::{self, Plan};
use crate::files::{FilePath, relative};
use crate::model::Union;
use crate::server::state::State;
use crate::syntax::{counted, listing};
use crate::workspace::authoring::{
    Link, SchemaTask, Suspects, add_exceptions, has_schema, link_in_editor_settings, link_in_files,
};
use crate::workspace::{Collection, Workspace};

pub const GENERATE: &str = "tagwise.generateSchema";
pub const UPDATE: &str = "tagwise.updateSchema";
pub const LINK_IN_SETTINGS: &str = "tagwise.linkSchemaInSettings";
pub const RECORD_EXCEPTION: &str = "tagwise.recordException";
pub const SHOW_UNIONS: &str = "tagwise.showUnions";
pub const APPLY_FIX: &str = "tagwise.applyFix";
pub const UNDO: &str = "tagwise.undo";
pub const REPORT_FIXES: &str = "tagwise.reportFixes";
pub const COMMANDS: [&str; 8] = [
    GENERATE,
    UPDATE,
    LINK_IN_SETTINGS,
    RECORD_EXCEPTION,
    SHOW_UNIONS,
    APPLY_FIX,
    UNDO,
    REPORT_FIXES,
];

/// The edit of a code action, for a client that takes only commands.
#[derive(Serialize, Deserialize)]
pub struct Fix {
    pub title: String,
    /// The version of the document that it was made for, if that was open.
    pub version: Option<i32>,
    pub edit: WorkspaceEdit,
    /// What to say once it is made.
    pub message: Option<String>,
}

/// What is left for the event loop to do about a command.
pub enum Effect {
    /// Work out a plan, which may take a while, and carry it out.
    Change(Box<dyn FnOnce() -> Result<Plan, String> + Send>),
    Apply(Fix),
    Say(String),
    /// Show the message, and answer with the unions of the document's collection.
    ShowUnions(Url, String),
}

/// The document that a command is about.
struct Target<'a> {
    uri: Url,
    path: FilePath,
    workspace: &'a Workspace,
    collection: &'a Collection,
}

/// Whether a command's result depends on every file of its document's collection.
pub fn reads_collection(command: &str) -> bool {
    [GENERATE, UPDATE, LINK_IN_SETTINGS, SHOW_UNIONS].contains(&command)
}

pub fn execute(state: &State, params: &ExecuteCommandParams) -> Result<Effect, String> {
    let options = params.arguments.get(1).unwrap_or(&Value::Null);
    if params.command == APPLY_FIX {
        return fix(state, &uri_in(params.arguments.first())?, options).map(Effect::Apply);
    } else if params.command == REPORT_FIXES {
        let message = options.as_str().ok_or("the second argument must come from a code action")?;
        return Ok(Effect::Say(message.to_owned()));
    } else if params.command == UNDO {
        let (&number, change) = match options["change"].as_u64() {
            Some(number) => (state.changes.get_key_value(&(number as usize)))
                .ok_or("that has been undone already, or is too long ago")?,
            None => state.changes.last_key_value().ok_or("there is nothing to undo")?,
        };
        let (change, open) = (change.clone(), state.snapshot());
        return Ok(Effect::Change(Box::new(move || plans::undoing(number, change, &open))));
    }
    let open = &|path: &Path| Some(state.document_of_file(path)?.1.rope.to_string());
    let suspects =
        if options["admitSuspects"] == true { Suspects::Admit } else { Suspects::LeaveOut };
    let Target { uri, path, workspace, collection } = target(state, params.arguments.first())?;
    let root = workspace.root().to_owned();
    let task = || SchemaTask::new(workspace, collection, suspects);
    let later = |plan: Plan| Effect::Change(Box::new(|| Ok(plan)));
    match params.command.as_str() {
        GENERATE | UPDATE if has_schema(workspace, collection) => {
            let (task, prunes) = (task(), options["prune"] == true);
            Ok(Effect::Change(Box::new(move || plans::update(root, &task, prunes))))
        }
        GENERATE => {
            let (task, link) = (task(), Link::new(workspace, collection, open)?);
            let (files, is_tight) =
                (workspace.own_members(collection).count(), options["tight"] == true);
            let in_files = match options["linkFiles"] == true {
                true => link_in_files(workspace, collection, open)?,
                false => Vec::new(),
            };
            Ok(Effect::Change(Box::new(move || {
                plans::generation(&task, (link, in_files), files, is_tight)
            })))
        }
        UPDATE => Err(format!("{} has no schema yet; generate one first", collection.name)),
        LINK_IN_SETTINGS => {
            let rewrite = link_in_editor_settings(workspace, collection, open)?;
            Ok(later(plans::link(rewrite, &collection.name)))
        }
        RECORD_EXCEPTION => {
            let rewrite =
                add_exceptions(workspace, &[(path.to_path_buf(), options.clone())], open)?;
            Ok(later(plans::exception(rewrite, &relative(&root, &path), options)))
        }
        SHOW_UNIONS => Ok(Effect::ShowUnions(uri, unions_in_words(collection))),
        other => Err(format!("there is no command {other}")),
    }
}

fn fix(state: &State, uri: &Url, argument: &Value) -> Result<Fix, String> {
    let fix = Fix::deserialize(argument)
        .map_err(|error| format!("the second argument must come from a code action: {error}"))?;
    if fix.version != state.documents.get(uri).map(|document| document.version) {
        return Err("the document was edited meanwhile; try again".to_owned());
    }
    Ok(fix)
}

pub fn uri_in(argument: Option<&Value>) -> Result<Url, String> {
    let uri = argument.and_then(|uri| Url::parse(uri.as_str()?).ok());
    uri.ok_or_else(|| "the first argument must be the URI of a document".to_owned())
}

fn target<'a>(state: &'a State, argument: Option<&Value>) -> Result<Target<'a>, String> {
    let uri = uri_in(argument)?;
    let found = state
        .locate(&uri)
        .and_then(|(path, workspace)| Some((workspace.collection_for(&path)?, path, workspace)));
    let (collection, path, workspace) =
        found.ok_or("this file belongs to no collection of data")?;
    Ok(Target { uri, path, workspace, collection })
}

fn unions_in_words(collection: &Collection) -> String {
    let unions = collection.rules.model.unions();
    let describe = |&(_, union): &(_, &Union)| {
        let variants = counted(union.variants.len(), "variant");
        format!("{} at {} ({variants})", union.tag_in_words(), union.paths[0])
    };
    let found = if unions.is_empty() {
        "no tagged union".to_owned()
    } else {
        listing(unions.iter().map(describe))
    };
    format!("{} has {found}.", collection.name)
}
