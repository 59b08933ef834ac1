//! Interned keys and values.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::syntax::is_same_text;

/// A string's index in its table. In a canonical summary, symbols sort as their strings do.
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

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.get(symbol))
    }

    /// Only for a table that is sorted, as that of a canonical summary is.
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

    /// A table of some of these strings, in the order given.
    pub fn select(&self, symbols: &[Symbol]) -> Self {
        let bytes = symbols.iter().map(|&symbol| self.span(symbol).len()).sum();
        let mut selected = Self::with_capacity(symbols.len(), bytes);
        symbols.iter().for_each(|&symbol| _ = selected.push(self.get(symbol)));
        selected
    }

    fn with_capacity(strings: usize, bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ends: Vec::with_capacity(strings) }
    }
}

impl<'a> FromIterator<&'a str> for Strings {
    fn from_iter<I: IntoIterator<Item = &'a str>>(all: I) -> Self {
        let mut strings = Self::default();
        all.into_iter().for_each(|string| _ = strings.push(string));
        strings
    }
}

/// The first bytes of a string as a number, which decides most comparisons without the string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortPrefix(u64);

impl SortPrefix {
    #[inline(always)]
    pub fn of(string: &str) -> Self {
        let bytes = string.as_bytes();
        let first =
            |bytes: &[u8]| bytes.first_chunk().map_or(0, |&it| u64::from(u32::from_be_bytes(it)));
        let at = |index: usize| u64::from(bytes[index]) << (56 - 8 * index);
        // The loads overlap, which saves a loop over the bytes.
        Self(match bytes.len() {
            0 => 0,
            length @ 1..4 => at(0) | at(length / 2) | at(length - 1),
            length => {
                let second = length.min(8) - 4;
                first(bytes) << 32 | first(&bytes[second..]) << (32 - 8 * second)
            }
        })
    }

    /// The index of `sought` in a table that is sorted by the string, and the prefix, that `key`
    /// gives.
    #[inline(always)]
    pub fn search<T>(table: &[T], sought: &str, key: impl Fn(&T) -> (Self, &str)) -> Option<usize> {
        let prefix = Self::of(sought);
        let start = table.partition_point(|entry| key(entry).0 < prefix);
        let (first_prefix, first) = key(table.get(start)?);
        if first_prefix != prefix {
            return None;
        } else if first.len() == sought.len() && (sought.len() <= 8 || first == sought) {
            return Some(start);
        }
        let rest = &table[start..];
        let alike = &rest[..rest.partition_point(|entry| key(entry).0 == prefix)];
        Some(start + alike.binary_search_by(|entry| key(entry).1.cmp(sought)).ok()?)
    }
}

/// The interners keep half of each hash, so that a table grows without reading its contents again.
#[inline(always)]
pub fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[derive(Clone)]
pub struct StringInterner {
    pub strings: Strings,
    table: HashTable<(Symbol, u32)>,
    hasher: RandomState,
}

impl StringInterner {
    pub fn with_capacity(strings: usize) -> Self {
        Self {
            strings: Strings::with_capacity(strings, 16 * strings),
            table: HashTable::with_capacity(strings),
            hasher: RandomState::default(),
        }
    }

    /// The string's symbol, or else its hash.
    #[inline(always)]
    pub fn find(&self, string: &str) -> Result<Symbol, u32> {
        let hash = self.hasher.hash_one(string) as u32;
        let is_equal = |&(symbol, own): &_| {
            own == hash && is_same_text(self.strings.bytes(symbol), string.as_bytes())
        };
        self.table.find(widened(hash), is_equal).map(|&(symbol, _)| symbol).ok_or(hash)
    }

    pub fn intern(&mut self, string: &str) -> Symbol {
        self.find(string).unwrap_or_else(|hash| {
            let symbol = self.strings.push(string);
            self.table.insert_unique(widened(hash), (symbol, hash), |&(_, hash)| widened(hash));
            symbol
        })
    }
}
