//! `tagwise summarize` and `tagwise merge`.

use super::args::{MergeArgs, SummarizeArgs};
use super::inputs::read_summary;
use super::output::deliver;
use super::project::Project;
use super::{Failure, Status};
use crate::relation::{Detail, Tally};
use crate::workspace::Overrides;

pub fn summarize(args: &SummarizeArgs) -> Result<Status, Failure> {
    let summary = Project::open(&args.paths, Overrides::default())?.summarize(Detail::Bounded)?;
    deliver(args.output.as_deref(), &summary.to_bytes()).map(|()| Status::Clean)
}

pub fn merge(args: &MergeArgs) -> Result<Status, Failure> {
    let mut tally = Tally::new(Detail::Bounded);
    for path in &args.summaries {
        tally.add(&read_summary(path)?);
    }
    deliver(args.output.as_deref(), &tally.summary().to_bytes()).map(|()| Status::Clean)
}
