//! What each command that writes files is to change, and the sentence that says so.

use std::hash::BuildHasher;
use std::path::PathBuf;

use foldhash::quality::FixedState;
use serde_json::{Value, json};

use crate::config::CONFIG_FILE;
use crate::files::read_losslessly;
use crate::server::state::{Change, Snapshot};
use crate::syntax::{counted, listing};
use crate::workspace::authoring::{Link, Rewrite, SchemaTask, exception_in_words};

pub struct Plan {
    /// Its first rewrite is of the file that the command is about.
    pub change: Change,
    /// Says what was done, once it is.
    pub message: String,
    /// What a preview should say too.
    pub remark: Option<String>,
    pub is_warning: bool,
    /// The number of the change that it takes back.
    pub undoes: Option<usize>,
    /// What the result has beyond the fields of every such command.
    pub details: Value,
}

impl Plan {
    /// Equal for plans that make the same changes.
    pub fn fingerprint(&self) -> String {
        let all =
            Vec::from_iter(self.change.rewrites.iter().map(|it| (&it.path, &it.before, &it.after)));
        format!("{:x}", FixedState::default().hash_one(all))
    }
}

fn plan(title: String, rewrites: Vec<Rewrite>, message: String) -> Plan {
    let change = Change { title, rewrites };
    Plan { change, message, remark: None, is_warning: false, undoes: None, details: json!({}) }
}

fn suspects_remark(task: &SchemaTask) -> Option<String> {
    let (count, files) = task.left_out();
    (count > 0).then(|| {
        format!("It leaves out {} in {}.", counted(count, "suspect object"), listing(files))
    })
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
    let rewrites = [schema, entry].into_iter().chain(in_files).collect();
    Ok(Plan { remark: suspects_remark(task), ..plan(title, rewrites, message) })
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
        remark: suspects_remark(task),
        is_warning,
        details,
        ..plan(format!("the update of {name}"), vec![rewrite], message)
    })
}

pub fn link(rewrite: Rewrite, collection: &str) -> Plan {
    let message = match rewrite.before == rewrite.after {
        true => format!("{collection} is linked to its schema in {} already.", rewrite.name()),
        false => format!("Linked {collection} to its schema in {}.", rewrite.name()),
    };
    plan(format!("the link in {}", rewrite.name()), vec![rewrite], message)
}

pub fn exception(rewrite: Rewrite, file: &str, keys: &Value) -> Plan {
    let rule = exception_in_words(keys);
    let message = format!("Recorded in {CONFIG_FILE} that {rule} is intended in {file}.");
    plan(format!("the exception for {file}"), vec![rewrite], message)
}

/// Refuses unless each file is as the change left it, or is as it was before.
pub fn undoing(
    number: usize,
    Change { title, rewrites }: Change,
    open: &Snapshot,
) -> Result<Plan, String> {
    if rewrites.is_empty() {
        return Err(format!("{title} is too large to undo; rename it back instead"));
    }
    let mut inverses = Vec::new();
    for rewrite in rewrites.into_iter().rev() {
        let on_disk = || rewrite.path.exists().then(|| read_losslessly(&rewrite.path)).transpose();
        let now = open
            .document_at(&rewrite.path)
            .map_or_else(on_disk, |it| Ok(Some(it.rope.to_string())))?;
        if now == rewrite.after {
            inverses.push(rewrite.inverse());
        } else if now != rewrite.before {
            return Err(format!(
                "{title} cannot be undone, as that would lose a later change to {}",
                rewrite.name()
            ));
        }
    }
    let message = if inverses.is_empty() {
        format!("Nothing is left of {title}.")
    } else {
        format!("Undid {title}.")
    };
    Ok(Plan { undoes: Some(number), ..plan(title, inverses, message) })
}
