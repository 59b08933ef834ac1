//! From summed relations to tagged unions, with their evidence. `docs/discovery.md` has the method.

mod build;
mod choose;
mod code_length;
mod describe;
mod exact;
mod features;
mod gather;
mod implications;
mod kinds;
mod layout;
mod maps;
mod model;
mod naming;
mod partition;
mod pooling;
mod population;
mod prior;
mod rarity;
mod recursion;
mod settings;
mod standout;
mod verdict;

pub use describe::{describe, describe_kind};
pub use gather::{Gathering, gather};
pub use implications::Implication;
pub use model::{
    Body, Field, Model, Node, NodeId, Object, Record, RecordId, Union, UnionId, Variant,
};
pub use rarity::{FEW, is_few};
pub use settings::{MinSupport, Override, Ruling, Settings};
pub use verdict::Verdict;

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
