//! `tagwise check`.

use super::args::{CheckArgs, CheckFormat};
use super::output::{deliver, show, show_json};
use super::project::Project;
use super::report::{self, Entry};
use super::{Failure, Status, cannot_read};
use crate::check::Severity;
use crate::config::Overrides;
use crate::syntax::LineIndex;
use crate::workspace::Workspace;

pub fn run(args: &CheckArgs) -> Result<Status, Failure> {
    if let Some(schema) = &args.schema {
        schema.metadata().map_err(|error| cannot_read(schema.display(), &error))?;
    }
    let mut project = Project::open(
        &args.paths,
        Overrides { schema: args.schema.clone(), ..args.discovery.overrides() },
    )?;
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
    match args.format {
        CheckFormat::Text => show(&report::text(&project, &entries)),
        CheckFormat::Json => show_json(&report::json(&entries)),
        CheckFormat::Github => deliver(None, report::github(&entries).as_bytes()),
        CheckFormat::Sarif => show_json(&report::sarif(&entries)),
    }?;
    Ok(Status::of(entries.iter().any(|entry| entry.finding.severity >= Severity::Warning)))
}
