//! `tagwise rules`.

mod json;
mod overview;
mod table;

use super::args::{RulesArgs, RulesFormat};
use super::inputs::EMPTY_INPUT;
use super::output::{show, show_json};
use super::project::{InputFile, Project};
use super::summaries::read_summary;
use super::{Failure, Status};
use crate::discover::learn;
use crate::model::Model;
use crate::workspace::Workspace;

/// What was learned from one collection.
struct CollectionRules<'a> {
    name: &'a str,
    /// How many files or documents it has, and which of the two.
    size: (u64, &'static str),
    model: &'a Model,
}

pub fn run(args: &RulesArgs) -> Result<Status, Failure> {
    let overrides = args.discovery.overrides();
    if let Some(path) = &args.summary {
        let summary = read_summary(path)?;
        if summary.documents() == 0 {
            return Err(EMPTY_INPUT.to_owned());
        }
        let size = (summary.documents(), "document");
        let model = &learn(summary, &Project::here(overrides)?.settings());
        let name = &path.file_stem().unwrap_or_default().to_string_lossy();
        return print(args, &[CollectionRules { name, size, model }]);
    }
    let mut project = Project::open(&args.paths, overrides)?;
    let skipped = project.load(Workspace::next_learning_job);
    let workspace = &project.workspace;
    if let Some((_, failure)) = workspace.failures().next() {
        return Err(failure);
    }
    let is_no_data =
        |file: &InputFile| !file.is_named && workspace.is_broken_on_purpose(&file.path);
    // A folder of templates or broken fixtures is as it should be, and has no rules.
    if skipped.documents == 0 && !project.files.is_empty() && project.files.iter().all(is_no_data) {
        skipped.tell_of(&project, |_| true)?;
    } else {
        skipped.tell(&project)?;
        if skipped.documents == 0 {
            return Err(EMPTY_INPUT.to_owned());
        }
    }
    let collections = workspace.collections().map(|collection| CollectionRules {
        name: &collection.name,
        size: (collection.members.len() as u64, "file"),
        model: &collection.rules.model,
    });
    print(args, &collections.collect::<Vec<_>>())
}

fn print(args: &RulesArgs, collections: &[CollectionRules]) -> Result<Status, Failure> {
    match args.format {
        RulesFormat::Text => {
            let table = table::table(collections, args.explain);
            let overview =
                (table.lines().count() > overview::SCREEN).then(|| overview::overview(collections));
            show(&(overview.unwrap_or_default() + &table))?
        }
        RulesFormat::Json => show_json(&json::json(collections, args.explain))?,
    }
    Ok(Status::Clean)
}
