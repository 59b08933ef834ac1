//! `tagwise check`.

use super::args::{CheckArgs, CheckFormat};
use super::output::{Tone, deliver, show, show_json, tell};
use super::project::Project;
use super::report::{self, Entry};
use super::{Failure, Status, cannot_read};
use crate::check::Severity;
use crate::config::Overrides;
use crate::files::History;
use crate::syntax::{LineIndex, counted};
use crate::workspace::Workspace;

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    if let Some(schema) = &args.schema {
        schema.metadata().map_err(|error| cannot_read(schema.display(), &error))?;
    }
    let mut project = Project::open(
        &args.paths,
        Overrides {
            schema: args.schema.clone(),
            strict: args.strict,
            ..args.discovery.overrides()
        },
    )?;
    if let Some(revision) = &args.since {
        let history = History::since(project.workspace.root(), revision);
        project.workspace.set_history(history.map_err(|cause| format!("--since: {cause}"))?.into());
    }
    project.analyse(Workspace::next_job)?;
    let workspace = &project.workspace;
    if let Some(problem) =
        args.schema.as_ref().and_then(|schema| workspace.schema_problem(&project.absolute(schema)))
    {
        return Err(problem);
    }
    let reports: Vec<_> = (workspace.flagged().into_iter())
        .flat_map(|path| {
            workspace
                .reports(path)
                .map(move |report| (path, report, LineIndex::new(&report.source.text)))
        })
        .collect();
    let mut entries = Vec::new();
    for (path, report, lines) in &reports {
        let file = project.name(path);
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
        CheckFormat::Text => show(&report::text(&project, &entries)),
        CheckFormat::Json => show_json(&report::json(&entries)),
        CheckFormat::Github => deliver(None, report::github(&entries).as_bytes()),
        CheckFormat::Sarif => show_json(&report::sarif(&entries)),
    }?;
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
