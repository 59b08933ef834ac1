//! `tagwise check`.

use std::collections::BTreeMap;
use std::path::Path;

use super::args::{CheckArgs, CheckFormat};
use super::fix::{show_fixes, write_fixes};
use super::output::{Tone, deliver, show, show_json, tell};
use super::project::{Project, schema_link};
use super::report::{self, Entry};
use super::{Failure, Status};
use crate::check::{Code, Finding, Safety, Severity};
use crate::config::Overrides;
use crate::files::{FilePath, History, STDIN, SchemaLink};
use crate::model::{Limit, LimitKind};
use crate::syntax::{LineIndex, counted, listing, printable};
use crate::workspace::{Collection, Workspace};

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    let schema = args.schema.as_deref().map(schema_link).transpose()?;
    let overrides = Overrides {
        schema: schema.clone(),
        strict: args.strict,
        ..args.discovery.overrides(&args.reading)
    };
    let mut project = Project::learning_from(&args.paths, &args.learn_from, overrides)?;
    if let Some(revision) = &args.since {
        let history = History::since(project.workspace.root(), revision);
        project.workspace.set_history(history.map_err(|cause| format!("--since: {cause}"))?.into());
    }
    if args.fix && project.files.iter().any(|file| *file.path == *Path::new(STDIN)) {
        return Err("--fix cannot be used with standard input".to_owned());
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
    } else if args.fix {
        write_fixes(&mut project, safety);
    }
    let workspace = &project.workspace;
    let passed_over = schema.map(|schema| other_schemas(&project, &schema)).unwrap_or_default();
    let paths = project.files.iter().map(|file| &file.path);
    let templates = Vec::from_iter(
        paths.filter(|it| workspace.is_template(it) && !project.learned_from.contains(*it)),
    );
    let unchecked = project.learned_from.len() + passed_over.len() + templates.len();
    let checked = workspace.file_count().saturating_sub(unchecked);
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
            source: &report.source,
            lines,
            finding,
        }));
    }
    let settled = entries.iter().filter(|entry| entry.finding.is_settled).count();
    entries.retain(|entry| !entry.finding.is_settled || matches!(args.format, CheckFormat::Json));
    match args.format {
        CheckFormat::Text => show(&report::text(&project, checked, &entries, args.explain)),
        CheckFormat::Json => show_json(&report::json(&entries, args.explain)),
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
    if !templates.is_empty() {
        let names = listing(templates.iter().map(|path| project.name(path)));
        tell(Tone::Note, &format!("passed over {names}: empty, or a template"));
    }
    tell_of_limits(workspace);
    if matches!(args.format, CheckFormat::Text) {
        tell_of_fixes(&project, args);
    }
    if settled > 0 {
        let advice = "--strict warns about all, and --since REV about those newer than REV";
        tell(
            Tone::Note,
            &format!("held back {} on committed work; {advice}", counted(settled, "finding")),
        );
    }
    let status = status(&project);
    // The process is about to end, and freeing every summary takes long.
    std::mem::forget(project);
    Ok(status)
}

fn findings(project: &Project) -> impl Iterator<Item = &Finding> {
    let reported =
        project.workspace.flagged().into_iter().filter(|path| is_reported(project, path));
    reported.flat_map(|path| project.workspace.reports(path)).flat_map(|report| &report.findings)
}

fn status(project: &Project) -> Status {
    Status::of(findings(project).any(|finding| finding.severity >= Severity::Warning))
}

/// Names each kind of limit that has changed the rules, in one line.
fn tell_of_limits(workspace: &Workspace) {
    let mut by_kind: BTreeMap<LimitKind, (u64, Vec<String>)> = BTreeMap::new();
    for collection in workspace.collections() {
        for Limit { kind, path, count } in &collection.rules.model.limits {
            let (total, places) = by_kind.entry(*kind).or_default();
            *total += count;
            places.push(printable(&format!("{path} in {}", collection.name)).into_owned());
        }
    }
    for (kind, (total, places)) in by_kind {
        tell(Tone::Note, &format!("limit at {}: {}", listing(places), kind.effect(total)));
    }
}

/// Says how many of the findings the flags that were not given would fix.
fn tell_of_fixes(project: &Project, args: &CheckArgs) {
    let fixes = findings(project).filter_map(|finding| finding.clear_fix(Safety::UnsafeToo));
    let (safe, others): (Vec<_>, Vec<_>) = fixes.partition(|fix| fix.is_safe);
    if !safe.is_empty() && !args.fix {
        tell(Tone::Note, &format!("--fix repairs {}", counted(safe.len(), "slip")));
    }
    if !others.is_empty() && !args.unsafe_fixes {
        let count = counted(others.len(), "finding");
        let advice = "see the changes with --fix --unsafe-fixes --diff";
        tell(Tone::Note, &format!("{count} can be fixed, but not safely; {advice}"));
    }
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
