//! `tagwise summarize` and `tagwise merge`.

use std::io::{self, Read};
use std::path::Path;

use super::args::{MergeArgs, SummarizeArgs};
use super::destination::Product;
use super::output::{Tone, deliver, tell};
use super::project::Project;
use super::targets::expanded;
use super::{Failure, Status, cannot_read};
use crate::files::STDIN;
use crate::relation::{Detail, Summary, Tally};
use crate::syntax::counted;

pub fn summarize(args: &SummarizeArgs) -> Result<Status, Failure> {
    let mut project = Project::open(&args.paths, args.reading.overrides())?;
    if let Some(output) = &args.output {
        project.spare(output, Product::Summary)?;
    }
    let summary = project.summarize(Detail::WithViews)?;
    deliver(args.output.as_deref(), &summary.to_bytes()).map(|()| Status::Clean)
}

/// The output may be among the inputs: only a summary can be read, and the sum then holds it.
pub fn merge(args: &MergeArgs) -> Result<Status, Failure> {
    let mut tally = Tally::new(Detail::Bounded);
    for argument in &args.summaries {
        for path in expanded(argument)? {
            tally.add(&read_summary(&path)?);
        }
    }
    let sum = tally.summary();
    tell_of_unknown_views(&sum);
    deliver(args.output.as_deref(), &sum.to_bytes()).map(|()| Status::Clean)
}

pub fn tell_of_unknown_views(summary: &Summary) {
    let unknown = summary.edges_without_views();
    if unknown > 0 {
        let paths = counted(unknown, "path");
        let cause = "a summary of an older format has values there";
        tell(Tone::Note, &format!("lengths and patterns are unknown at {paths}: {cause}"));
    }
}

pub fn read_summary(path: &Path) -> Result<Summary, Failure> {
    let read = if path == Path::new(STDIN) {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(path)
    };
    let bytes = read.map_err(|error| cannot_read(path.display(), &error))?;
    Summary::from_bytes(&bytes).map_err(|cause| format!("{}: {cause}", path.display()))
}
