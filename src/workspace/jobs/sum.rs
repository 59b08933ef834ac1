//! A collection's sum of summaries, kept current by adding and subtracting.

use std::sync::Arc;

use foldhash::HashSet;

use crate::relation::{Detail, Summary, Tally};

/// Fewer summaries than this are summed afresh each time, which saves keeping a tally.
const MIN_KEPT: usize = 8;

#[derive(Default)]
pub struct Sum {
    kept: Option<Kept>,
}

struct Kept {
    tally: Tally,
    detail: Detail,
    parts: Vec<Arc<Summary>>,
    /// Past this size, the tally is mostly entries that were subtracted again.
    allowed_size: usize,
}

impl Sum {
    /// The sum of `parts`. Only those that came or went since the last call are worked on.
    pub fn of(&mut self, parts: Vec<Arc<Summary>>, detail: Detail) -> Summary {
        let updated = self
            .kept
            .take()
            .filter(|kept| kept.detail == detail)
            .and_then(|kept| kept.updated(&parts));
        let (tally, allowed_size) = updated.unwrap_or_else(|| {
            let mut tally = Tally::new(detail);
            parts.iter().for_each(|part| tally.add(part));
            let allowed_size = 2 * tally.size() + 1024;
            (tally, allowed_size)
        });
        let summary = tally.summary();
        self.kept =
            (parts.len() >= MIN_KEPT).then_some(Kept { tally, detail, parts, allowed_size });
        summary
    }
}

impl Kept {
    fn updated(mut self, parts: &[Arc<Summary>]) -> Option<(Tally, usize)> {
        let identities =
            |parts: &[Arc<Summary>]| parts.iter().map(Arc::as_ptr).collect::<HashSet<_>>();
        let before = identities(&self.parts);
        let after = identities(parts);
        self.parts
            .iter()
            .filter(|part| !after.contains(&Arc::as_ptr(part)))
            .for_each(|part| self.tally.subtract(part));
        parts
            .iter()
            .filter(|part| !before.contains(&Arc::as_ptr(part)))
            .for_each(|part| self.tally.add(part));
        (self.tally.size() <= self.allowed_size && self.tally.is_exact())
            .then_some((self.tally, self.allowed_size))
    }
}
