//! The commands. Their names and arguments are a promise to users: see `docs/editors.md`.

use std::path::PathBuf;

use serde_json::Value;
use tower_lsp::lsp_types::{ExecuteCommandParams, Url};

use crate::files::FilePath;
use crate::model::Union;
use crate::server::state::State;
use crate::syntax::{counted, excerpt, listing};
use crate::workspace::authoring::{
    Link, SchemaTask, Suspects, add_exception, has_schema, link_in_editor_settings,
};
use crate::workspace::{Collection, Workspace};

pub const GENERATE: &str = "tagwise.generateSchema";
pub const UPDATE: &str = "tagwise.updateSchema";
pub const LINK_IN_SETTINGS: &str = "tagwise.linkSchemaInSettings";
pub const RECORD_EXCEPTION: &str = "tagwise.recordException";
pub const SHOW_UNIONS: &str = "tagwise.showUnions";
pub const COMMANDS: [&str; 5] = [GENERATE, UPDATE, LINK_IN_SETTINGS, RECORD_EXCEPTION, SHOW_UNIONS];

/// What is left for the event loop to do about a command.
pub enum Effect {
    /// Take in this file, which the command has written.
    Wrote(PathBuf),
    /// Show the message, and answer with the unions of the document's collection.
    ShowUnions(Url, String),
    Generate {
        root: PathBuf,
        task: SchemaTask,
        link: Link,
    },
    Update {
        root: PathBuf,
        task: SchemaTask,
        prunes: bool,
    },
}

/// The document that a command is about.
struct Target<'a> {
    uri: Url,
    path: FilePath,
    workspace: &'a Workspace,
    collection: &'a Collection,
}

pub fn execute(state: &State, params: &ExecuteCommandParams) -> Result<Effect, String> {
    let options = params.arguments.get(1).unwrap_or(&Value::Null);
    let suspects =
        if options["admitSuspects"] == true { Suspects::Admit } else { Suspects::LeaveOut };
    let Target { uri, path, workspace, collection } = target(state, params.arguments.first())?;
    let root = workspace.root().to_owned();
    let task = || SchemaTask::new(workspace, collection, suspects);
    match params.command.as_str() {
        GENERATE | UPDATE if has_schema(workspace, collection) => {
            Ok(Effect::Update { root, task: task(), prunes: options["prune"] == true })
        }
        GENERATE => {
            Ok(Effect::Generate { root, task: task(), link: Link::new(workspace, collection) })
        }
        UPDATE => Err(format!("{} has no schema yet; generate one first", collection.name)),
        LINK_IN_SETTINGS => link_in_editor_settings(workspace, collection).map(Effect::Wrote),
        RECORD_EXCEPTION => add_exception(workspace, &path, options).map(Effect::Wrote),
        SHOW_UNIONS => Ok(Effect::ShowUnions(uri, unions_in_words(collection))),
        other => Err(format!("there is no command {other}")),
    }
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

fn unions_in_words(collection: &Collection) -> String {
    let unions = collection.rules.model.unions();
    let describe = |&(_, union): &(_, &Union)| {
        let variants = counted(union.variants.len(), "variant");
        format!("{} at {} ({variants})", excerpt(&union.tag), union.paths[0])
    };
    let found = if unions.is_empty() {
        "no tagged union".to_owned()
    } else {
        listing(unions.iter().map(describe))
    };
    format!("{} has {found}.", collection.name)
}
