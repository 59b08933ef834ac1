//! From summed relations to tagged unions, with their evidence. `docs/discovery.md` has the method.

mod build;
mod choose;
mod code_length;
mod describe;
mod exact;
mod features;
mod implications;
mod layout;
mod maps;
mod model;
mod naming;
mod pooling;
mod population;
mod prior;
mod recursion;
mod settings;
mod standout;

pub use choose::Verdict;
pub use describe::{describe, describe_kind};
pub use implications::Implication;
pub use model::{
    Body, Field, Model, Node, NodeId, Object, Record, RecordId, Union, UnionId, Variant,
};
pub use settings::{MinSupport, Override, Ruling, Settings};

use crate::relation::Summary;
use choose::Chooser;
use layout::Layout;

pub fn learn(summary: &Summary, settings: &Settings) -> Model {
    if summary.documents() == 0 {
        return Model::default();
    }
    let mut layout = Layout::new(summary);
    let chooser = Chooser::new(summary, settings);
    if !settings.exact {
        fold(&mut layout, &chooser);
    }
    build::build(&layout, &chooser)
}

/// Each fold pools evidence that may justify another, so they take turns until none applies.
fn fold(layout: &mut Layout, chooser: &Chooser) {
    let mut pooler = pooling::Pooler::default();
    while pooler.pool(layout, chooser) || maps::fold(layout, chooser) || recursion::fold(layout) {}
}

#[cfg(test)]
mod tests;
