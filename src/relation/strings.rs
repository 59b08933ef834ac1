//! Interned keys and values.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// A string's place in its table. In a summary, symbols sort as their strings do.
pub type Symbol = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Strings {
    text: String,
    ends: Vec<u32>,
}

impl Strings {
    #[inline(always)]
    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.text.as_bytes()[self.span(symbol)]
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> &str {
        &self.text[self.span(symbol)]
    }

    #[inline(always)]
    fn span(&self, symbol: Symbol) -> std::ops::Range<usize> {
        let start = symbol.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        start as usize..self.ends[symbol as usize] as usize
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.get(symbol))
    }

    /// Only for a table that is sorted, as that of a summary is.
    pub fn find(&self, string: &str) -> Option<Symbol> {
        let (mut low, mut high) = (0, self.len() as Symbol);
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle) < string { low = middle + 1 } else { high = middle }
        }
        ((low as usize) < self.len() && self.get(low) == string).then_some(low)
    }

    fn push(&mut self, string: &str) -> Symbol {
        self.text.push_str(string);
        self.ends.push(self.text.len() as u32);
        self.ends.len() as Symbol - 1
    }
}

impl<'a> FromIterator<&'a str> for Strings {
    fn from_iter<I: IntoIterator<Item = &'a str>>(all: I) -> Self {
        let mut strings = Self::default();
        for string in all {
            strings.push(string);
        }
        strings.text.shrink_to_fit();
        strings.ends.shrink_to_fit();
        strings
    }
}

#[derive(Clone, Default)]
pub struct StringInterner {
    pub strings: Strings,
    table: HashTable<Symbol>,
    hasher: RandomState,
}

impl StringInterner {
    pub fn find(&self, string: &str) -> Option<Symbol> {
        self.find_hashed(string, self.hasher.hash_one(string.as_bytes()))
    }

    #[inline(always)]
    fn find_hashed(&self, string: &str, hash: u64) -> Option<Symbol> {
        self.table.find(hash, |&symbol| self.strings.bytes(symbol) == string.as_bytes()).copied()
    }

    pub fn intern(&mut self, string: &str) -> Symbol {
        let hash = self.hasher.hash_one(string.as_bytes());
        if let Some(symbol) = self.find_hashed(string, hash) {
            return symbol;
        }
        let Self { strings, table, hasher } = self;
        let symbol = strings.push(string);
        table.insert_unique(hash, symbol, |&symbol| hasher.hash_one(strings.bytes(symbol)));
        symbol
    }
}
