//! How many values there are of each kind.

use std::ops::Index;

use crate::syntax::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct KindCounts([u64; Kind::ALL.len()]);

impl KindCounts {
    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// How many values are not null.
    pub fn definite(&self) -> u64 {
        self.total() - self[Kind::Null]
    }

    pub fn iter(self) -> impl Iterator<Item = (Kind, u64)> {
        Kind::ALL.into_iter().zip(self.0)
    }
}

impl Index<Kind> for KindCounts {
    type Output = u64;

    fn index(&self, kind: Kind) -> &u64 {
        &self.0[kind as usize]
    }
}

impl FromIterator<(Kind, u64)> for KindCounts {
    fn from_iter<I: IntoIterator<Item = (Kind, u64)>>(all: I) -> Self {
        let mut counts = Self::default();
        for (kind, count) in all {
            counts.0[kind as usize] += count;
        }
        counts
    }
}
