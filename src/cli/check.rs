//! `tagwise check`.

use std::path::Path;

use super::args::{CheckArgs, CheckFormat};
use super::fix::fix_slips;
use super::output::{Tone, deliver, show, show_json, tell};
use super::project::{Project, schema_link};
use super::report::{self, Entry};
use super::{Failure, Status};
use crate::check::{Code, Severity};
use crate::config::Overrides;
use crate::files::{FilePath, History, STDIN, SchemaLink};
use crate::syntax::{LineIndex, counted, listing};
use crate::workspace::{Collection, Workspace};

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    let schema = args.schema.as_deref().map(schema_link).transpose()?;
    let overrides =
        Overrides { schema: schema.clone(), strict: args.strict, ..args.discovery.overrides() };
    let mut project = Project::learning_from(&args.paths, &args.learn_from, overrides)?;
    if let Some(revision) = &args.since {
        let history = History::since(project.workspace.root(), revision);
        project.workspace.set_history(history.map_err(|cause| format!("--since: {cause}"))?.into());
    }
    if args.fix && project.files.iter().any(|file| *file.path == *Path::new(STDIN)) {
        return Err("--fix changes files, and standard input is none".to_owned());
    }
    project.analyse(Workspace::next_job)?;
    if args.fix {
        fix_slips(&mut project);
    }
    let workspace = &project.workspace;
    if let Some(problem) = schema.as_ref().and_then(|schema| workspace.schema_problem(schema)) {
        return Err(problem);
    }
    let passed_over = schema.map(|schema| other_schemas(&project, &schema)).unwrap_or_default();
    let checked =
        workspace.file_count().saturating_sub(project.learned_from.len() + passed_over.len());
    let reports: Vec<_> = (workspace.flagged().into_iter())
        .filter(|path| is_reported(&project, path))
        .flat_map(|path| {
            workspace
                .reports(path)
                .map(move |report| (path, report, LineIndex::new(&report.source.text)))
        })
        .collect();
    let mut entries = Vec::new();
    for (path, report, lines) in &reports {
        let file = match args.format {
            CheckFormat::Text | CheckFormat::Json => project.name(path),
            CheckFormat::Github | CheckFormat::Sarif => project.name_in_repository(path),
        };
        entries.extend(report.findings.iter().map(|finding| Entry {
            path,
            file: file.clone(),
            text: &report.source.text,
            lines,
            finding,
        }));
    }
    let settled = entries.iter().filter(|entry| entry.finding.is_settled).count();
    entries.retain(|entry| !entry.finding.is_settled || matches!(args.format, CheckFormat::Json));
    match args.format {
        CheckFormat::Text => show(&report::text(&project, checked, &entries)),
        CheckFormat::Json => show_json(&report::json(&entries)),
        CheckFormat::Github => deliver(None, report::github(&entries).as_bytes()),
        CheckFormat::Sarif => {
            let (log, remark) = report::sarif(&entries);
            remark.iter().for_each(|remark| tell(Tone::Warning, remark));
            show_json(&log)
        }
    }?;
    if !passed_over.is_empty() {
        let names = listing(passed_over.iter().map(|path| project.name(path)));
        tell(Tone::Note, &format!("passed over {names}: a schema is checked only if it is named"));
    }
    let fixable = entries.iter().filter(|entry| entry.finding.has_clear_fix).count();
    if fixable > 0 && !args.fix && matches!(args.format, CheckFormat::Text) {
        tell(Tone::Note, &format!("--fix repairs {}", counted(fixable, "slip")));
    }
    for problem in workspace.history().iter().flat_map(|history| history.problems()) {
        tell(Tone::Note, &format!("everything counts as new: {problem}"));
    }
    if settled > 0 {
        let advice = "--strict warns about all, and --since REV about those newer than REV";
        tell(
            Tone::Note,
            &format!("held back {} on committed work; {advice}", counted(settled, "finding")),
        );
    }
    Ok(Status::of(entries.iter().any(|entry| entry.finding.severity >= Severity::Warning)))
}

/// The files that were found, and not held against `schema`, as they are schemas themselves.
fn other_schemas<'a>(project: &'a Project, schema: &SchemaLink) -> Vec<&'a FilePath> {
    let found = project.files.iter().filter(|file| !file.is_named).map(|file| &file.path);
    let others =
        found.filter(|path| ***path != schema.file && !project.learned_from.contains(*path));
    others.filter(|path| project.workspace.collection_of(path).is_none()).collect()
}

/// Of the files that are only learned from, one may say why the others' schema cannot be used.
fn is_reported(project: &Project, path: &FilePath) -> bool {
    let workspace = &project.workspace;
    let is_at_fault = |collection: &Collection| {
        let says_why = workspace.reports(path).flat_map(|report| &report.findings).any(|finding| {
            finding.code == Code::Schema || collection.schema.as_deref() == Some(path)
        });
        says_why
            && collection.schema.as_ref().and_then(|link| workspace.schema_problem(link)).is_some()
            && collection.members.iter().any(|member| !project.learned_from.contains(member))
    };
    !project.learned_from.contains(path) || workspace.collection_for(path).is_some_and(is_at_fault)
}
