//! Histograms of what the values on each edge look like: their lengths, masks, signs and so on.
//!
//! Each result is counted with the row of the nearest object around the value, from which a
//! variant's share can be had. Both bounds here are never undone, and commute with addition.

mod view;

pub use view::{View, Viewed, brackets, case, mask, outer_space, prefix, suffix};

use super::shapes::OPAQUE;
use super::{EdgeId, ShapeId, Symbol};

/// The most distinct results of one view, and the most distinct rows, that an edge keeps.
pub const MAX_RESULTS: usize = 128;
const MAX_ROWS: usize = 64;

/// One bar of a histogram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bin {
    pub edge: EdgeId,
    pub view: View,
    /// `None` where the view has too many distinct results on this edge.
    pub result: Option<Symbol>,
    /// Opaque where there are too many, and where there is no object or it is a map.
    pub row: ShapeId,
}

/// Takes the results or the rows from the bins of each edge that has too many.
pub fn bound(bins: &mut [(Bin, u64)]) {
    bins.sort_unstable();
    for of_edge in bins.chunk_by_mut(|a, b| a.0.edge == b.0.edge) {
        let mut rows = Vec::from_iter(of_edge.iter().map(|(bin, _)| bin.row));
        rows.sort_unstable();
        rows.dedup();
        if rows.len() > MAX_ROWS || rows.contains(&OPAQUE) {
            of_edge.iter_mut().for_each(|(bin, _)| bin.row = OPAQUE);
        }
        for of_view in of_edge.chunk_by_mut(|a, b| a.0.view == b.0.view) {
            let results = of_view.chunk_by(|a, b| a.0.result == b.0.result).count();
            if results > MAX_RESULTS || of_view[0].0.result.is_none() {
                of_view.iter_mut().for_each(|(bin, _)| bin.result = None);
            }
        }
    }
}
