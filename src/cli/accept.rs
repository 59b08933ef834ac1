//! `tagwise accept`.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::args::AcceptArgs;
use super::output::{Tone, tell};
use super::project::{Project, root_around};
use super::{Failure, Status};
use crate::check::Finding;
use crate::config::{Overrides, exception_keys};
use crate::files::{has_yaml_extension, relative};
use crate::syntax::LineIndex;
use crate::workspace::Workspace;
use crate::workspace::authoring::{add_exceptions, exception_in_words};

pub fn run(args: &AcceptArgs) -> Result<Status, Failure> {
    let places = args.places.iter().map(|it| place(it)).collect::<Result<Vec<_>, _>>()?;
    let files = Vec::from_iter(places.iter().map(|(file, _)| file.clone()));
    let mut overrides = args.discovery.overrides(&args.reading);
    overrides.yaml |= files.iter().any(|file| has_yaml_extension(file));
    let root = root_around(&files[0])?;
    let checked = |strict| {
        let paths = [&files[..], std::slice::from_ref(&root)].concat();
        let mut project = Project::open(&paths, Overrides { strict, ..overrides.clone() })?;
        project.compare_since(args.since.as_deref())?;
        project.load(Workspace::next_job);
        Ok::<_, Failure>(project)
    };
    // What is committed by now may have been a warning in CI.
    let mut project = checked(false)?;
    if places.iter().any(|place| findings_at(&project, place).is_empty()) {
        project = checked(true)?;
    }
    let mut exceptions: Vec<(PathBuf, Json)> = Vec::new();
    for (written, place) in args.places.iter().zip(&places) {
        let findings = findings_at(&project, place);
        let first = findings.first().ok_or_else(|| format!("{written} has no finding"))?;
        let all = Vec::from_iter(findings.iter().filter_map(|it| exception_keys(it)));
        if all.is_empty() {
            let code = first.code.name();
            return Err(format!(
                "{written} has a {code} finding, which takes no exception: {}",
                first.message
            ));
        }
        for exception in all.into_iter().map(|keys| (project.absolute(&place.0), keys)) {
            exceptions.extend((!exceptions.contains(&exception)).then_some(exception));
        }
    }
    let rewrite = add_exceptions(&project.workspace, &exceptions, &|_| None)?;
    rewrite.write()?;
    for (file, keys) in &exceptions {
        let (rule, config) = (exception_in_words(keys), project.name(&rewrite.path));
        tell(
            Tone::Note,
            &format!("recorded in {config} that {rule} is intended in {}", relative(&root, file)),
        );
    }
    Ok(Status::Clean)
}

fn place(written: &str) -> Result<(PathBuf, usize), Failure> {
    fn numbered(text: &str) -> Option<(&str, usize)> {
        text.rsplit_once(':').and_then(|(head, number)| Some((head, number.parse().ok()?)))
    }
    let last = numbered(written).ok_or_else(|| format!("{written} is not FILE:LINE"))?;
    let (file, line) = numbered(last.0).filter(|_| !Path::new(last.0).exists()).unwrap_or(last);
    Ok((file.into(), line))
}

fn findings_at<'a>(project: &'a Project, (file, line): &(PathBuf, usize)) -> Vec<&'a Finding> {
    let mut found = Vec::new();
    for report in project.workspace.reports(&project.absolute(file)) {
        let lines = LineIndex::new(&report.source.text);
        let is_there = |finding: &Finding| lines.line(finding.span.start) + 1 == *line;
        // A wrong tag is shown on whichever side has changed.
        let has_side_there = |it: &Finding| {
            it.broken_rule.iter().flat_map(|it| &it.other_side).any(|it| is_there(it))
        };
        found.extend(report.findings.iter().filter(|it| is_there(it) || has_side_there(it)));
    }
    found
}
