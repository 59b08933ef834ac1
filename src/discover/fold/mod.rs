//! Merges the paths of a layout that hold one kind of object. It builds nothing of the model.

mod maps;
mod pooling;
mod recursion;
mod usage;

use super::layout::Layout;
use super::tags::Chooser;

/// Each fold pools evidence that may justify another, so they take turns until none applies.
pub fn fold(layout: &mut Layout, chooser: &Chooser) {
    let mut pooler = pooling::Pooler::default();
    while pooler.pool(layout, chooser) || maps::fold(layout, chooser) || recursion::fold(layout) {}
}
