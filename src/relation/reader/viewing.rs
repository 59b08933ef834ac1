//! Takes the views of values, and counts them once the object around them has its row.

use foldhash::HashMap;

use crate::relation::views::{Bin, MAX_RESULTS, View, Viewed};
use crate::relation::{EdgeId, ShapeId, Symbol, Tally};

/// The results that one view has had on one edge, while a text is read.
#[derive(Default)]
struct Results {
    /// For each, its symbol and its latest index among the waiting counts.
    known: HashMap<Box<str>, (Symbol, usize)>,
    /// That index for all results, once there are too many.
    overflow: usize,
}

#[derive(Default)]
pub struct Viewer {
    results: HashMap<(EdgeId, View), Results>,
    /// The counts of the open objects, the innermost last. Their rows are yet to be filled in.
    waiting: Vec<(Bin, i64)>,
    /// Where those of each open object start.
    starts: Vec<usize>,
    result: String,
}

impl Viewer {
    pub fn view(&mut self, tally: &mut Tally, edge: EdgeId, value: Viewed) {
        let start = self.starts.last().copied().unwrap_or(0);
        for &view in View::of_kind(value.kind()) {
            let Results { known, overflow } = self.results.entry((edge, view)).or_default();
            let (result, latest) = if known.len() > MAX_RESULTS {
                (None, overflow)
            } else {
                self.result.clear();
                view.write(value, &mut self.result);
                if !known.contains_key(&*self.result) {
                    known.insert(
                        self.result.as_str().into(),
                        (tally.strings.intern(&self.result), 0),
                    );
                }
                let Some((symbol, latest)) = known.get_mut(&*self.result) else { continue };
                (Some(*symbol), latest)
            };
            let bin = Bin { edge, view, result, row: 0 };
            match self.waiting.get_mut(*latest).filter(|it| *latest >= start && it.0 == bin) {
                Some((_, count)) => *count += 1,
                None => {
                    *latest = self.waiting.len();
                    self.waiting.push((bin, 1));
                }
            }
        }
    }

    pub fn open_object(&mut self) {
        self.starts.push(self.waiting.len());
    }

    /// Counts the views in the innermost open object, or else those that lie in no object.
    pub fn close_object(&mut self, tally: &mut Tally, row: ShapeId) {
        for (bin, count) in self.waiting.drain(self.starts.pop().unwrap_or(0)..) {
            *tally.bins.entry(Bin { row, ..bin }).or_default() += count;
        }
    }
}
