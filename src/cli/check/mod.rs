//! `tagwise check`.

mod advice;
mod fix;
mod stdin;

use std::path::Path;

use super::args::{CheckArgs, CheckFormat};
use super::output::{Tone, deliver, show, show_aside, tell};
use super::project::{Project, schema_link};
use super::report::{self, Entry};
use super::{Failure, Status};
use crate::check::{Code, Finding, Safety, Severity};
use crate::config::Overrides;
use crate::files::{FilePath, STDIN, SchemaLink};
use crate::syntax::{LineIndex, counted, listing};
use crate::workspace::{Collection, Workspace};
use advice::{tell_how_to_accept, tell_of_fixes, tell_of_limits, tell_of_unread_peers};
use fix::{show_fixes, write_fixes};

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    let schema = args.schema.as_deref().map(schema_link).transpose()?;
    let overrides = Overrides {
        schema: schema.clone(),
        strict: args.strict,
        ..args.discovery.overrides(&args.reading)
    };
    let (mut project, input) = match &args.stdin_filename {
        Some(file) => stdin::project(args, file, overrides).map(|(it, input)| (it, Some(input)))?,
        None => (Project::learning_from(&args.paths, &args.learn_from, overrides)?, None),
    };
    project.compare_since(args.since.as_deref())?;
    if args.fix && project.files.iter().any(|file| *file.path == *Path::new(STDIN)) {
        return Err(
            "--fix cannot be used with standard input, unless --stdin-filename names it".to_owned()
        );
    }
    project.workspace.set_learned_from(project.learned_from.clone());
    project.workspace.note_extent(project.files.iter().map(|file| &file.path));
    if !args.fix {
        project.workspace.learn_only_once();
    }
    project.analyse(Workspace::next_job)?;
    if let Some(problem) = schema.as_ref().and_then(|link| project.workspace.schema_problem(link)) {
        return Err(problem);
    }
    let safety = if args.unsafe_fixes { Safety::UnsafeToo } else { Safety::SafeOnly };
    if args.diff {
        let status = status(&project);
        show_fixes(&mut project, safety)?;
        tell_of_fixes(&project, args);
        return Ok(status);
    }
    let printed = input.filter(|_| args.fix);
    if let Some(input) = &printed {
        stdin::print_fixed(&mut project, input, safety)?;
    } else if args.fix {
        write_fixes(&mut project, safety);
    }
    show_findings(&project, args, schema.as_ref(), printed.is_some())?;
    let status = status(&project);
    // The process is about to end, and freeing every summary takes long.
    std::mem::forget(project);
    Ok(status)
}

/// They go to standard error if standard output `is_taken` by a text.
fn show_findings(
    project: &Project,
    args: &CheckArgs,
    schema: Option<&SchemaLink>,
    is_taken: bool,
) -> Result<(), Failure> {
    let workspace = &project.workspace;
    let passed_over = schema.map(|schema| other_schemas(project, schema)).unwrap_or_default();
    let paths = project.files.iter().map(|file| &file.path);
    let templates = Vec::from_iter(
        paths.filter(|it| workspace.is_template(it) && !project.learned_from.contains(*it)),
    );
    let unchecked = project.learned_from.len() + passed_over.len() + templates.len();
    let checked = workspace.file_count().saturating_sub(unchecked);
    let reports: Vec<_> = (workspace.flagged().into_iter())
        .filter(|path| is_reported(project, path))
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
            source: &report.source,
            lines,
            finding,
        }));
    }
    let settled = entries.iter().filter(|entry| entry.finding.is_settled).count();
    entries.retain(|entry| !entry.finding.is_settled || matches!(args.format, CheckFormat::Json));
    let output = match args.format {
        CheckFormat::Text => report::text(project, checked, &entries, args.explain),
        CheckFormat::Json => format!("{:#}\n", report::json(&entries, args.explain)),
        CheckFormat::Github => report::github(&entries),
        CheckFormat::Sarif => {
            let (log, remark) = report::sarif(&entries);
            remark.iter().for_each(|remark| tell(Tone::Warning, remark));
            format!("{log:#}\n")
        }
    };
    match args.format {
        _ if is_taken => show_aside(&output),
        CheckFormat::Text => show(&output)?,
        _ => deliver(None, output.as_bytes())?,
    }
    if !passed_over.is_empty() {
        let names = listing(passed_over.iter().map(|path| project.name(path)));
        tell(Tone::Note, &format!("passed over {names}: a schema is checked only if it is named"));
    }
    if !templates.is_empty() {
        let names = listing(templates.iter().map(|path| project.name(path)));
        tell(Tone::Note, &format!("passed over {names}: empty, or a template"));
    }
    tell_of_limits(workspace);
    if matches!(args.format, CheckFormat::Text) {
        tell_of_fixes(project, args);
    }
    if !matches!(args.format, CheckFormat::Json) {
        tell_how_to_accept(project, &entries, args);
    }
    tell_of_unread_peers(project, args);
    if settled > 0 {
        let advice = "--strict warns about all, and --since REV about those newer than REV";
        tell(
            Tone::Note,
            &format!("held back {} on committed work; {advice}", counted(settled, "finding")),
        );
    }
    Ok(())
}

fn findings(project: &Project) -> impl Iterator<Item = &Finding> {
    let reported =
        project.workspace.flagged().into_iter().filter(|path| is_reported(project, path));
    reported.flat_map(|path| project.workspace.reports(path)).flat_map(|report| &report.findings)
}

fn status(project: &Project) -> Status {
    Status::of(findings(project).any(|finding| finding.severity >= Severity::Warning))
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
