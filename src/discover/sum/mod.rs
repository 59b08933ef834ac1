//! The summaries of a collection's files to one, in which the evident maps are folded already.
//!
//! A sum of literal paths would grow with every name in every map, and so would all work on it.
//! This one is small, and is kept current by adding and subtracting.

mod outline;

use std::sync::Arc;

use foldhash::HashSet;

use super::Settings;
use crate::relation::{Detail, EdgeId, Route, Summary, Tally};
use outline::Outline;

/// A collection's relations, and what is known of its paths from the files' own.
pub struct Folded {
    pub summary: Summary,
    /// Edges that the files' summaries lead back to an ancestor, each with that ancestor.
    pub returns: Vec<(EdgeId, EdgeId)>,
    /// Paths that the user has spoken of, each with the index of an override.
    pub declared: Vec<(EdgeId, usize)>,
    /// Paths that are maps only because of a limit on keys.
    pub overfull: Vec<EdgeId>,
}

/// The sum of `parts`, with nothing kept to update it. Each part is freed once it is added.
pub fn once(parts: Vec<Arc<Summary>>, settings: &Settings) -> Folded {
    let (outline, routes) = Outline::new(&parts, settings, Outline::forget_keys);
    let tally = added_up(parts.into_iter().zip(routes));
    outline.annotate(tally.freeze())
}

fn added_up(parts: impl Iterator<Item = (Arc<Summary>, Vec<Route>)>) -> Tally {
    // The files' summaries have folded recursion already.
    let mut tally = Tally::new(Detail::Literal);
    parts.for_each(|(part, routes)| tally.absorb(&part, 1, &routes));
    tally
}

pub struct Sum {
    outline: Outline,
    tally: Tally,
    parts: Vec<Arc<Summary>>,
    /// Past this size, the tally is mostly entries that were subtracted again.
    allowed_size: usize,
}

impl Sum {
    pub fn new(parts: Vec<Arc<Summary>>, settings: &Settings) -> Self {
        let (outline, routes) = Outline::new(&parts, settings, |_| {});
        let tally = added_up(parts.iter().cloned().zip(routes));
        Self { outline, allowed_size: 2 * tally.size() + 1024, tally, parts }
    }

    /// The sum of `parts`. Only those that came or went are worked on, unless that makes or
    /// unmakes a map.
    pub fn updated(mut self, parts: Vec<Arc<Summary>>, settings: &Settings) -> Self {
        let before = std::mem::replace(&mut self.parts, parts);
        for (ours, theirs, times) in [(&before, &self.parts, -1), (&self.parts, &before, 1)] {
            let kept: HashSet<_> = theirs.iter().map(Arc::as_ptr).collect();
            for part in ours.iter().filter(|part| !kept.contains(&Arc::as_ptr(part))) {
                self.tally.absorb(part, times, &self.outline.count(part, times, settings));
            }
        }
        let holds = !self.outline.decide(settings)
            && self.tally.size() <= self.allowed_size
            && self.tally.is_exact();
        if holds { self } else { Self::new(self.parts, settings) }
    }

    pub fn folded(&self) -> Folded {
        self.outline.annotate(self.tally.freeze())
    }
}
