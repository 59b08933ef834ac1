//! The slow work of a workspace. A job owns all that it needs, runs on any thread, and gives an
//! [`Outcome`]. It never sees the workspace, and a panic in it costs one file or one collection.

mod baseline;
mod fixing;
mod past;
mod reference;
mod report;
mod tally;

pub use baseline::{Baseline, is_at_template_mark};
pub use fixing::{Fixed, MAX_FIX_ROUNDS, Repair};
pub use past::Past;
pub use reference::Reference;
pub use report::{Check, Report};
pub use tally::{Counted, Tallied, Tally};

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::grouping::{Group, Signature, group};
use super::schema_file::{Sandbox, SchemaFile, State};
use crate::check::{Changes, Rules};
use crate::config::{Config, Overrides, TagOutcome};
use crate::discover::{Learner, Settings};
use crate::files::{FilePath, INTERNAL_ERROR, Input, SchemaLink, Summarized, contained};
use crate::relation::{Aliases, Detail, Summary};
use crate::syntax::Source;

pub struct Job(Box<dyn FnOnce() -> Outcome + Send>);

/// Each file and schema comes with the revision that it was taken at.
pub enum Outcome {
    Loaded(Vec<(FilePath, u64, Loading)>),
    /// `None` after a panic.
    Grouped(Option<Vec<Group>>),
    Learned(HashMap<Arc<str>, Learned>),
    Compiled(u64, Vec<(SchemaLink, SchemaFile)>),
    Checked(Vec<(FilePath, u64, Report)>),
    /// `None` after a panic.
    Tallied(Option<Box<Tallied>>),
}

pub struct Load {
    pub path: FilePath,
    /// The path within the workspace.
    pub name: String,
    pub revision: u64,
    pub buffer: Option<Arc<Source>>,
    /// Whether it is only learned from, and so may be larger than a file that is checked.
    pub only_teaches: bool,
}

pub type Loading = io::Result<(Summarized, Signature)>;

pub struct Learn {
    pub name: Arc<str>,
    pub learner: Learner,
    pub parts: Vec<Arc<Summary>>,
    pub settings: Settings,
    /// The rules that the files were checked by.
    pub before: Arc<Rules>,
    pub reference: Option<Reference>,
}

#[derive(Default)]
pub struct Learned {
    pub learner: Learner,
    pub rules: Rules,
    pub reference_rules: Option<Rules>,
    pub changes: Changes,
    pub tag_outcomes: Vec<Option<TagOutcome>>,
    pub has_failed: bool,
}

impl Job {
    pub fn run(self) -> Outcome {
        self.0()
    }

    pub(super) fn load(files: Vec<Load>, detail: Detail) -> Self {
        let one = move |load: Load| {
            let loading = contained(format_args!("reading {}", load.name), || load.run(detail));
            let loading = loading.unwrap_or_else(|| Err(io::Error::other(INTERNAL_ERROR)));
            (load.path, load.revision, loading)
        };
        Self(Box::new(move || Outcome::Loaded(files.into_par_iter().map(one).collect())))
    }

    pub(super) fn group(
        root: PathBuf,
        config: Arc<Config>,
        overrides: Overrides,
        files: Vec<(FilePath, Arc<Signature>)>,
    ) -> Self {
        let groups = move || group(&root, &config, &overrides, &files);
        Self(Box::new(|| Outcome::Grouped(contained("grouping the files", groups))))
    }

    pub(super) fn learn(collections: Vec<Learn>, config: Arc<Config>) -> Self {
        let one = move |Learn { name, mut learner, parts, settings, before, reference }| {
            let learned = contained(format_args!("learning from {name}"), || {
                let rules = Rules::new(learner.learn(parts, &settings));
                Learned {
                    changes: Changes::between(&before, &rules),
                    reference_rules: reference.map(|reference| reference.learn(&settings)),
                    tag_outcomes: config.tag_outcomes(&name, &rules.model, &settings),
                    learner,
                    rules,
                    has_failed: false,
                }
            });
            let failed = || Learned {
                changes: Changes::between(&before, &Rules::default()),
                has_failed: true,
                ..Learned::default()
            };
            (name, learned.unwrap_or_else(failed))
        };
        Self(Box::new(move || Outcome::Learned(collections.into_par_iter().map(one).collect())))
    }

    /// Each schema comes with its path within the workspace.
    pub(super) fn compile(
        links: Vec<(SchemaLink, String)>,
        sandbox: Sandbox,
        revision: u64,
    ) -> Self {
        let one = move |(link, name): (SchemaLink, String)| {
            let load = || SchemaFile::load(&link, sandbox.clone());
            let failed = || SchemaFile {
                state: State::Unreadable(INTERNAL_ERROR.to_owned()),
                sources: vec![link.file.clone()],
            };
            let schema = contained(format_args!("compiling {name}"), load).unwrap_or_else(failed);
            (link, schema)
        };
        Self(Box::new(move || {
            Outcome::Compiled(revision, links.into_par_iter().map(one).collect())
        }))
    }

    pub(super) fn tally(tally: Tally) -> Self {
        let run = || Box::new(tally.run());
        Self(Box::new(|| Outcome::Tallied(contained("learning the conventions", run))))
    }

    pub(super) fn check(files: Vec<Check>) -> Self {
        let one = |check: Check| (check.path.clone(), check.revision, check.run());
        Self(Box::new(move || Outcome::Checked(files.into_par_iter().map(one).collect())))
    }
}

impl Load {
    fn run(&self, detail: Detail) -> Loading {
        let summarized = match &self.buffer {
            Some(buffer) => Summarized::of(buffer, &[], detail, Aliases::CountedOnce)?,
            None if self.only_teaches => Input::regular(&self.path)?.summarize(detail)?,
            None => Input::regular(&self.path)?.small_enough_to_check()?.summarize(detail)?,
        };
        let signature = Signature::of(&self.path, &summarized.summary, summarized.schema.clone());
        Ok((summarized, signature))
    }
}
