//! The keys or the strings that one place has seen, and how often.

use super::is_few;

const NOT_ASCII: u64 = 1 << 63;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vocabulary {
    /// Sorted by text.
    entries: Vec<(Box<str>, u64)>,
    /// For each entry, the characters that it has.
    alphabets: Vec<u64>,
    pub total: u64,
    /// How many texts were seen just once.
    pub singles: u64,
}

impl Vocabulary {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.entries.iter().map(|(text, count)| (&**text, *count))
    }

    /// The entries that are no exceptions, the most frequent first.
    pub fn usual(&self) -> Vec<(&str, u64)> {
        let mut usual = Vec::from_iter(self.iter().filter(|&(_, count)| !self.doubts(count)));
        usual.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        usual
    }

    /// Whether a text that was seen `count` times is an exception.
    pub fn doubts(&self, count: u64) -> bool {
        count * 20 <= self.total.max(20) && is_few(count, self.total)
    }

    /// The entries that could be one edit from `text`, case and punctuation aside, and some more.
    pub fn near(&self, text: &str) -> impl Iterator<Item = (&str, u64)> {
        let own = alphabet(text);
        let is_near =
            move |other: u64| (own ^ other).count_ones() <= 2 || (own | other) & NOT_ASCII != 0;
        self.iter()
            .zip(&self.alphabets)
            .filter(move |(_, other)| is_near(**other))
            .map(|(entry, _)| entry)
    }

    pub fn count(&self, text: &str) -> u64 {
        let found = self.entries.binary_search_by(|(known, _)| (**known).cmp(text));
        found.map_or(0, |index| self.entries[index].1)
    }
}

impl<'a> FromIterator<(&'a str, u64)> for Vocabulary {
    fn from_iter<I: IntoIterator<Item = (&'a str, u64)>>(all: I) -> Self {
        let mut entries: Vec<(Box<str>, u64)> =
            all.into_iter().map(|(text, count)| (text.into(), count)).collect();
        entries.sort_unstable();
        let counts = || entries.iter().map(|entry| entry.1);
        let singles = counts().filter(|&count| count == 1).count() as u64;
        let alphabets = entries.iter().map(|entry| alphabet(&entry.0)).collect();
        Self { total: counts().sum(), singles, entries, alphabets }
    }
}

/// A bit for each letter and digit in a text.
fn alphabet(text: &str) -> u64 {
    let bit = |byte: u8| match char::from(byte).to_digit(36) {
        Some(position) => 1 << position,
        None if byte.is_ascii() => 0,
        None => NOT_ASCII,
    };
    text.bytes().map(bit).fold(0, |all, one| all | one)
}
