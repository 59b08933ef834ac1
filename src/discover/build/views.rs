//! The lengths and patterns of a place's values, from the summary's histograms.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Builder;
use crate::discover::layout::{Bag, Layout, Relation, Slot};
use crate::model::{RecordId, Vocabulary};
use crate::relation::{OPAQUE, ShapeId, View};
use crate::syntax::Kind;

pub fn of_slot(layout: &Layout, slot: Slot) -> Arc<[(View, Vocabulary)]> {
    let known = |view| Some((view, histogram(layout, slot, view, |_| true)?));
    View::ALL.into_iter().filter_map(known).filter(|(_, results)| results.total > 0).collect()
}

/// The results of a view in the rows that are `wanted`. `None` if some are unknown.
fn histogram(
    layout: &Layout,
    slot: Slot,
    view: View,
    wanted: impl Fn(ShapeId) -> bool,
) -> Option<Vocabulary> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for &edge in layout.edges(slot) {
        for (bin, count) in layout.summary.histogram(edge, view)? {
            if wanted(bin.row) {
                *counts.entry(layout.summary.text(bin.result?)).or_default() += count;
            }
        }
    }
    Some(counts.into_iter().collect())
}

impl Builder<'_> {
    /// Gives a variant's arrays, and the arrays in those, the lengths that they have in its `rows`.
    pub(super) fn add_own_lengths(&mut self, record: RecordId, relation: Relation, rows: &Bag) {
        let layout = self.layout;
        if !self.chooser.settings.has_views {
            return;
        }
        let may_be_ours = |row| row == OPAQUE || rows.count(row) > 0;
        for field in self.model[record].fields.clone() {
            let slot =
                layout.summary.symbol(&field.key).and_then(|key| layout.field(relation, key));
            let mut level = slot.map(|slot| (slot, field.node));
            while let Some((slot, id)) = level {
                let node = &mut self.model.nodes[id.0];
                let lengths = histogram(layout, slot, View::ArrayLength, may_be_ours);
                node.own_lengths =
                    lengths.filter(|it| it.total >= node.count(Kind::Array)).map(Arc::new);
                level = layout.items(slot).zip(node.items);
            }
        }
    }
}
