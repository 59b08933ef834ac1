//! What each command that writes files is to change, and the sentence that says so.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::config::CONFIG_FILE;
use crate::server::state::Change;
use crate::syntax::{counted, listing};
use crate::workspace::authoring::{Link, Rewrite, SchemaTask, exception_in_words};

pub struct Plan {
    /// Its first rewrite is of the file that the command is about.
    pub change: Change,
    /// Says what was done, once it is.
    pub message: String,
    pub is_warning: bool,
    /// What the result has beyond the fields of every such command.
    pub details: Value,
}

fn plan(title: String, rewrites: Vec<Rewrite>, message: String) -> Plan {
    Plan { change: Change { title, rewrites }, message, is_warning: false, details: json!({}) }
}

pub fn generation(
    task: &SchemaTask,
    (link, in_files): (Link, Vec<Rewrite>),
    files: usize,
    is_tight: bool,
) -> Result<Plan, String> {
    let [schema, entry] = link.rewrites(task.generate(is_tight)?);
    let in_config = (entry.before != entry.after).then(|| CONFIG_FILE.to_owned());
    let places = listing(
        in_config
            .into_iter()
            .chain((!in_files.is_empty()).then(|| counted(in_files.len(), "file"))),
    );
    let linked = if places.is_empty() { places } else { format!(", and linked it in {places}") };
    let message = format!("Wrote {} from {}{linked}.", schema.name(), counted(files, "file"));
    let title = format!("the generation of {}", schema.name());
    Ok(plan(title, [schema, entry].into_iter().chain(in_files).collect(), message))
}

pub fn update(root: PathBuf, task: &SchemaTask, prunes: bool) -> Result<Plan, String> {
    let (before, update) = task.update(prunes)?;
    let rewrite =
        Rewrite { root, path: task.path.clone(), before: Some(before), after: Some(update.text) };
    let name = rewrite.name();
    let unplaced =
        |change: &String| change.rsplit_once(" at #").map_or(&**change, |it| it.0).to_owned();
    let mut message = match update.changes.len() {
        0 => format!("{name} needs no change."),
        count => {
            let changes = listing(update.changes.iter().map(unplaced));
            format!("Updated {name} with {}: {changes}.", counted(count, "change"))
        }
    };
    let is_warning = !update.left.is_empty();
    if is_warning {
        message += &format!(" Left as it is: {}.", listing(update.left.iter().cloned()));
    }
    let details = json!({ "changes": update.changes, "left": update.left });
    Ok(Plan {
        is_warning,
        details,
        ..plan(format!("the update of {name}"), vec![rewrite], message)
    })
}

pub fn link(rewrite: Rewrite, collection: &str) -> Plan {
    let message = format!("Linked {collection} to its schema in {}.", rewrite.name());
    plan(format!("the link in {}", rewrite.name()), vec![rewrite], message)
}

pub fn exception(rewrite: Rewrite, file: &str, keys: &Value) -> Plan {
    let rule = exception_in_words(keys);
    let message = format!("Recorded in {CONFIG_FILE} that {rule} is intended in {file}.");
    plan(format!("the exception for {file}"), vec![rewrite], message)
}

pub fn undoing(Change { title, rewrites }: Change) -> Plan {
    let message = format!("Undid {title}.");
    plan(title, rewrites.into_iter().rev().map(Rewrite::inverse).collect(), message)
}
