//! What commands and renames have done to files, for as long as that can be undone.

use super::State;
use crate::workspace::authoring::Rewrite;

const MAX_CHANGES: usize = 20;
/// The most text that is kept for undoing, in all changes together.
pub const MAX_UNDO_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub struct Change {
    /// In a few words, such as "the update of a.json".
    pub title: String,
    /// None if they are too large to keep.
    pub rewrites: Vec<Rewrite>,
}

impl Change {
    fn bytes(&self) -> usize {
        self.rewrites.iter().flat_map(|it| [&it.before, &it.after]).flatten().map(String::len).sum()
    }
}

impl State {
    /// Gives the number that names it.
    pub fn remember(&mut self, change: Change) -> usize {
        self.serial += 1;
        self.changes.insert(self.serial, change);
        let is_full = |all: &std::collections::BTreeMap<usize, Change>| {
            all.len() > MAX_CHANGES
                || all.values().map(Change::bytes).sum::<usize>() > MAX_UNDO_BYTES
        };
        while self.changes.len() > 1 && is_full(&self.changes) {
            self.changes.pop_first();
        }
        self.serial
    }
}
