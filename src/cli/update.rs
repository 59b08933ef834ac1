//! `tagwise update`.

use super::args::UpdateArgs;
use super::output::{Tone, show_diff, tell};
use super::project::{Project, schema_link};
use super::{Failure, Status};
use crate::config::Overrides;
use crate::files::{FilePath, SchemaLink, rewrite};
use crate::syntax::counted;
use crate::workspace::authoring::{SchemaTask, Suspects};
use crate::workspace::{Collection, Workspace};

pub fn run(args: &UpdateArgs) -> Result<Status, Failure> {
    let wanted = args.schema.as_deref().map(schema_link).transpose()?;
    let mut project = open(args, wanted.as_ref())?;
    let skipped = project.load(Workspace::next_job);
    let workspace = &project.workspace;
    // A file stands for all its parts.
    let covers = |wanted: &SchemaLink, link: &SchemaLink| {
        wanted == link || (wanted.fragment.is_empty() && wanted.file == link.file)
    };
    let is_wanted = |collection: &&Collection| {
        let link = collection.schema.as_ref();
        link.is_some_and(|link| wanted.as_ref().is_none_or(|wanted| covers(wanted, link)))
    };
    let collections: Vec<&Collection> = workspace.collections().filter(is_wanted).collect();
    if collections.is_empty() && args.check && args.schema.is_none() {
        tell(
            Tone::Note,
            "no schema is linked in tagwise.toml or by $schema, so none is out of date",
        );
        return Ok(Status::Clean);
    } else if collections.is_empty() {
        return Err(advice_on_linking(args));
    }
    let is_member =
        |path: &FilePath| collections.iter().any(|it| it.members.binary_search(path).is_ok());
    skipped.tell_of(&project, |path| !args.paths.is_empty() || is_member(path))?;
    let mut has_findings = false;
    for collection in &collections {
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
fn open(args: &UpdateArgs, schema: Option<&SchemaLink>) -> Result<Project, Failure> {
    let overrides = args.discovery.overrides(&args.reading);
    if !args.paths.is_empty() {
        return Project::open(&args.paths, Overrides { schema: schema.cloned(), ..overrides });
    }
    let near = match schema {
        Some(schema) => Project::open(std::slice::from_ref(&schema.file), overrides.clone())?,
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
        show_diff(&name, &before, &update.text)?;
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
        (false, _) if args.check => "out of date, and must be edited by hand".to_owned(),
        (false, _) => "unchanged".to_owned(),
        (true, true) => format!("updated with {changes}"),
        (true, false) => format!("out of date; `tagwise update` would make {changes}"),
    };
    tell(Tone::Note, &format!("{name} is {outcome}"));
    let is_stale = is_changed || !update.left.is_empty();
    Ok(Status::of((args.check && is_stale) || update.rejects))
}
