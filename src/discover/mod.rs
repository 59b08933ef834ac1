//! Summaries to a model, in five steps: `sum` adds them up, `fold` decides which paths are one,
//! `tags` chooses the tags of each set of objects, `forms` finds the unions that have none, and
//! `build` writes the model. The last four read
//! the sum through `layout`, and none sees a document's text. `docs/discovery.md` has the method.

mod build;
mod classify;
mod fold;
mod forms;
mod gather;
mod layout;
mod settings;
mod sum;
mod tags;

pub use forms::MIN_SUPPORT;
pub use gather::{Mergeable, gather};
pub use settings::{Declaration, MinSupport, Override, Settings};

use std::sync::Arc;

use crate::model::Model;
use crate::relation::Summary;
use layout::Layout;
use sum::Sum;
use tags::{Chooser, Verdicts};

pub fn learn(summary: Summary, settings: &Settings) -> Model {
    Learner::once().learn(vec![Arc::new(summary)], settings)
}

/// Learns from a collection as it changes. It gives what a new learner would, and redoes only the
/// folds and verdicts whose relations have changed.
#[derive(Default)]
pub struct Learner {
    settings: Settings,
    sum: Option<Sum>,
    verdicts: Verdicts,
    is_used_once: bool,
}

impl Learner {
    /// A learner that keeps no sum for a next time.
    pub fn once() -> Self {
        Self { is_used_once: true, ..Self::default() }
    }

    pub fn learn(&mut self, parts: Vec<Arc<Summary>>, settings: &Settings) -> Model {
        if self.settings != *settings {
            *self = Self {
                settings: settings.clone(),
                is_used_once: self.is_used_once,
                ..Self::default()
            };
        }
        let folded = match self.sum.take() {
            // A few summaries are summed afresh as quickly as one of them is replaced.
            _ if self.is_used_once || parts.len() < 8 => sum::once(parts, settings),
            Some(sum) => self.sum.insert(sum.updated(parts, settings)).folded(),
            None => self.sum.insert(Sum::new(parts, settings)).folded(),
        };
        if folded.summary.documents() == 0 {
            return Model::default();
        }
        let mut layout = Layout::new(&folded.summary, &folded.returns);
        let known = std::mem::take(&mut self.verdicts);
        let chooser = Chooser::new(&folded.summary, settings, &folded.declared, known);
        if !settings.exact {
            fold::fold(&mut layout, &chooser);
        }
        let root = settings.root.as_ref().map_or(Some(Summary::ROOT), |path| layout.join_at(path));
        let mut model = root.map(|root| build::build(&layout, &chooser, root)).unwrap_or_default();
        model.limits = build::limits(&layout, &folded.overfull);
        self.verdicts = chooser.into_verdicts();
        model
    }
}

#[cfg(test)]
mod tests;
