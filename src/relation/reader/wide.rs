//! Finds the wide objects of a record, which must be known before their first key is counted.

use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::quality::FixedState;

use crate::relation::MAX_OBJECT_KEYS;
use crate::syntax::{Kind, Scalar, Sink, Source, Span, Syntax, SyntaxError, Token};

/// Their offsets, ascending.
pub fn offsets(source: &Source, syntax: Syntax, record: Span) -> Result<Vec<usize>, SyntaxError> {
    let mut finder = Finder::default();
    source.parse(syntax, record, &mut finder)?;
    finder.wide.sort_unstable();
    Ok(finder.wide)
}

#[derive(Default)]
struct Finder {
    /// For each open container, its offset and where its keys start.
    open: Vec<(usize, usize)>,
    /// The hashes of the open objects' keys.
    keys: Vec<u64>,
    wide: Vec<usize>,
}

impl Sink for Finder {
    fn open(&mut self, _: Kind, at: usize) {
        self.open.push((at, self.keys.len()));
    }

    fn close(&mut self, _: Kind, _: usize) {
        let Some((at, start)) = self.open.pop() else { return };
        let keys = &self.keys[start..];
        let distinct = || HashSet::from_iter(keys).len();
        if keys.len() > MAX_OBJECT_KEYS && distinct() > MAX_OBJECT_KEYS {
            self.wide.push(at);
        }
        self.keys.truncate(start);
    }

    fn key(&mut self, token: Token) {
        self.keys.push(FixedState::default().hash_one(token.as_str()));
    }

    fn scalar(&mut self, _: Scalar, _: Token) {}
}
