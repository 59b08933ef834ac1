//! `tagwise update`.

use similar::TextDiff;

use super::args::UpdateArgs;
use super::output::{Tone, deliver, tell, tell_skipped};
use super::project::Project;
use super::{Failure, Status};
use crate::config::Overrides;
use crate::files::rewrite;
use crate::syntax::{counted, quote};
use crate::workspace::authoring::{SchemaTask, Suspects};
use crate::workspace::{Collection, Workspace};

pub fn run(args: &UpdateArgs) -> Result<Status, Failure> {
    let mut project = open(args)?;
    project.analyse(Workspace::next_job)?;
    let workspace = &project.workspace;
    let wanted = args.schema.as_ref().map(|schema| project.absolute(schema));
    let is_wanted = |collection: &&Collection| {
        collection.schema.is_some() && (wanted.is_none() || collection.schema == wanted)
    };
    let collections: Vec<&Collection> = workspace.collections().filter(is_wanted).collect();
    if collections.is_empty() {
        return Err(advice_on_linking(args));
    }
    let mut has_findings = false;
    for collection in &collections {
        let shares = |other: &&Collection| {
            other.schema == collection.schema && other.name != collection.name
        };
        if args.prune && collections.iter().any(shares) {
            let name = quote(&collection.name);
            let advice = "to prune it, name it and all its data";
            return Err(format!("several collections share the schema of {name}; {advice}"));
        }
        has_findings |= update(&project, collection, args)? == Status::Findings;
    }
    Ok(Status::of(has_findings))
}

fn advice_on_linking(args: &UpdateArgs) -> Failure {
    match args.schema.as_ref().map(|schema| schema.display()) {
        Some(schema) => {
            format!("no file is linked to {schema}; name its data: tagwise update {schema} PATH...")
        }
        None => "no schema is linked in tagwise.toml or by $schema; \
                 name one and its data: tagwise update SCHEMA PATH..."
            .to_owned(),
    }
}

/// Without paths, the whole workspace is read, so that `--prune` sees every linked file.
fn open(args: &UpdateArgs) -> Result<Project, Failure> {
    let overrides = args.discovery.overrides();
    if !args.paths.is_empty() {
        return Project::open(&args.paths, Overrides { schema: args.schema.clone(), ..overrides });
    }
    let near = match &args.schema {
        Some(schema) => Project::open(std::slice::from_ref(schema), overrides.clone())?,
        None => Project::here(overrides.clone())?,
    };
    let root = near.workspace.root().to_owned();
    Project::open(&[root], overrides)
}

fn update(
    project: &Project,
    collection: &Collection,
    args: &UpdateArgs,
) -> Result<Status, Failure> {
    let workspace = &project.workspace;
    let mut unread = workspace
        .read_errors()
        .filter(|(path, _)| collection.members.binary_search(path).is_ok())
        .peekable();
    let has_unread = unread.peek().is_some();
    unread.for_each(|(path, error)| tell_skipped(&project.name(path), error));
    if args.prune && has_unread {
        return Err("--prune needs all the data: mend or exclude what was skipped".to_owned());
    }
    let task = SchemaTask::new(
        workspace,
        collection,
        if args.admit_outliers { Suspects::Admit } else { Suspects::LeaveOut },
    );
    let (before, update) = task.update(args.prune)?;
    let name = project.name(&task.path);
    let is_changed = update.text != before;
    let writes = !args.check && !args.diff;
    if writes && is_changed {
        rewrite(&task.path, &before, &update.text)?;
    }
    if args.diff && is_changed {
        let diff = TextDiff::from_lines(&before, &update.text);
        deliver(None, diff.unified_diff().header(&name, &name).to_string().as_bytes())?;
    } else {
        update.changes.iter().for_each(|change| tell(Tone::Note, &format!("{name}: {change}")));
    }
    update.left.iter().for_each(|left| tell(Tone::Warning, &format!("{name}: {left}")));
    let suspects = workspace.suspect_count(collection);
    if suspects > 0 && !args.admit_outliers {
        let suspects = counted(suspects, "suspect object");
        tell(
            Tone::Note,
            &format!("{name} is not widened for {suspects}; --admit-outliers would do so"),
        );
    }
    let changes = counted(update.changes.len(), "change");
    let outcome = match (is_changed, writes) {
        (false, _) if update.left.is_empty() => "up to date".to_owned(),
        (false, _) => "unchanged".to_owned(),
        (true, true) => format!("updated with {changes}"),
        (true, false) => format!("out of date; `tagwise update` would make {changes}"),
    };
    tell(Tone::Note, &format!("{name} is {outcome}"));
    Ok(Status::of((args.check && is_changed) || !update.left.is_empty()))
}
