//! Interned keys and values.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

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
        let padded =
            || (0..).zip(bytes).fold(0, |sum, (at, &byte)| sum | u64::from(byte) << (56 - 8 * at));
        Self(bytes.first_chunk().map_or_else(padded, |&chunk| u64::from_be_bytes(chunk)))
    }

    /// The order of two strings, given their prefixes.
    #[inline(always)]
    pub fn order((prefix, string): (Self, &str), (other_prefix, other): (Self, &str)) -> Ordering {
        let is_short = string.len().min(other.len()) <= size_of::<Self>();
        let rest = || if is_short { string.len().cmp(&other.len()) } else { string.cmp(other) };
        prefix.cmp(&other_prefix).then_with(rest)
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
        let is_equal =
            |&(symbol, own): &_| own == hash && self.strings.bytes(symbol) == string.as_bytes();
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
