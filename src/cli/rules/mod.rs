//! `tagwise rules`.

mod examples;
mod explanation;
mod json;
mod markdown;
mod overview;
mod references;
mod rows;
mod text;

use foldhash::HashMap;

use super::args::{RulesArgs, RulesFormat};
use super::inputs::{EMPTY_INPUT, NOTHING_AT_PATH};
use super::output::{deliver, show, show_json};
use super::project::{InputFile, Project};
use super::summaries::read_summary;
use super::{Failure, Status};
use crate::config::Overrides;
use crate::discover::learn;
use crate::model::catalog::Catalog;
use crate::model::{Model, RecordId};
use crate::workspace::Workspace;
use references::References;

/// What was learned from one collection.
struct CollectionRules<'a> {
    name: &'a str,
    /// How many files or documents it has, and which of the two.
    size: (u64, &'static str),
    catalog: Catalog<'a>,
    /// Only for Markdown, and only where there are files to take them from.
    examples: HashMap<RecordId, String>,
    references: References<'a>,
}

impl<'a> CollectionRules<'a> {
    fn new(name: &'a str, size: (u64, &'static str), model: &'a Model, args: &RulesArgs) -> Self {
        let whole = Catalog::of(model);
        let catalog = match &args.at {
            Some(path) => whole.at(path),
            None => whole,
        };
        Self {
            name,
            size,
            catalog,
            examples: HashMap::default(),
            references: References::default(),
        }
    }
}

pub fn run(args: &RulesArgs) -> Result<Status, Failure> {
    let overrides = args.discovery.overrides(&args.reading);
    if let Some(path) = &args.summary {
        let summary = read_summary(path)?;
        if summary.documents() == 0 {
            return Err(EMPTY_INPUT.to_owned());
        }
        let size = (summary.documents(), "document");
        let model = &learn(summary, &Project::here(overrides)?.settings());
        let name = &path.file_stem().unwrap_or_default().to_string_lossy();
        return print(args, vec![CollectionRules::new(name, size, model, args)]);
    }
    // No finding is shown, so git need not be asked.
    let mut project = Project::open(&args.paths, Overrides { strict: true, ..overrides })?;
    let skipped = project.load(Workspace::next_learning_job);
    references::check_files(&mut project);
    let wants_examples = matches!(args.format, RulesFormat::Markdown);
    let workspace = &project.workspace;
    if let Some((_, failure)) = workspace.failures().next() {
        return Err(failure);
    }
    let is_no_data = |file: &InputFile| {
        (!file.is_named && workspace.is_broken_on_purpose(&file.path))
            || workspace.is_template(&file.path)
    };
    // A folder of templates or broken fixtures is as it should be, and has no rules.
    if skipped.documents == 0 && !project.files.is_empty() && project.files.iter().all(is_no_data) {
        skipped.tell_of(&project, |_| true)?;
    } else {
        skipped.tell(&project)?;
        if skipped.documents == 0 {
            return Err(EMPTY_INPUT.to_owned());
        }
    }
    let mut all_references = References::by_collection(workspace.ids(), args);
    let collections = workspace.collections().map(|collection| {
        let size = (collection.members.len() as u64, "file");
        let mut rules = CollectionRules::new(&collection.name, size, &collection.rules.model, args);
        rules.references = all_references.remove(&*collection.name).unwrap_or_default();
        if wants_examples && !rules.catalog.types.is_empty() {
            rules.examples = examples::examples(workspace, collection);
        }
        for subject in rules.catalog.subjects.iter_mut().filter(|_| args.at.is_some()) {
            let nodes = subject.values.nodes.iter();
            subject.conventions = match nodes.as_slice() {
                &[node] => {
                    collection.rules.conventions_at(workspace.conventions(), &collection.name, node)
                }
                _ => Vec::new(),
            };
        }
        rules
    });
    print(args, collections.collect())
}

fn print(args: &RulesArgs, mut collections: Vec<CollectionRules>) -> Result<Status, Failure> {
    if args.at.is_some() {
        collections.retain(|collection| !collection.catalog.subjects.is_empty());
        collections.first().ok_or(NOTHING_AT_PATH)?;
    }
    match args.format {
        RulesFormat::Text if args.at.is_some() => show(&text::text_at(&collections)),
        RulesFormat::Text => {
            let text = text::text(&collections, args.explain);
            let is_long = text.lines().count() > overview::SCREEN;
            show(
                &(is_long.then(|| overview::overview(&collections)).flatten().unwrap_or_default()
                    + &text),
            )
        }
        RulesFormat::Json => show_json(&json::json(&collections, args)),
        RulesFormat::Markdown => deliver(None, markdown::markdown(&collections).as_bytes()),
    }?;
    Ok(Status::Clean)
}
