//! The files of one root, their collections and their findings, kept current: the API of both
//! fronts. It knows no URI and no position.
//!
//! A [`Workspace`] has one writer and does nothing slow itself. It hands out [`Job`]s, which run
//! anywhere, and takes their outcomes back; a file that has changed meanwhile gets another job.

pub mod authoring;
mod grouping;
mod jobs;
mod navigation;
mod scan;
mod schema_file;
mod state;

pub use grouping::Signature;
pub use jobs::{Baseline, Fixed, Job, MAX_FIX_ROUNDS, Outcome, Repair, Report};
pub use navigation::{Navigator, OtherEnds, Places, Symbol};
pub use scan::{Omission, Pattern, Scan, Scanner};
pub use state::{Collection, ExampleFinder, Lag, Workspace};

#[cfg(test)]
mod tests;
