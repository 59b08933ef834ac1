//! The keys or the strings that one place has seen, and how often.

use super::{Letters, is_few};
use crate::relation::SortPrefix;

/// A text that was seen less often is never offered as the right spelling of another.
const MIN_COMMON: u64 = 3;
/// A small set has at most this many texts, each seen at least `MIN_CHOICE_COUNT` times.
const MAX_CHOICES: usize = 16;
const MIN_CHOICE_COUNT: u64 = 5;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vocabulary {
    /// Sorted by text.
    entries: Vec<Entry>,
    /// The common entries, by their indexes.
    common: Vec<(usize, Letters)>,
    pub total: u64,
    /// How many texts were seen just once.
    pub singles: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    prefix: SortPrefix,
    text: Box<str>,
    count: u64,
}

impl Vocabulary {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> + Clone {
        self.entries.iter().map(|entry| (&*entry.text, entry.count))
    }

    /// The entries that are no exceptions, the most frequent first.
    pub fn usual(&self) -> Vec<(&str, u64)> {
        let mut usual = Vec::from_iter(self.iter().filter(|&(_, count)| !self.doubts(count)));
        usual.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        usual
    }

    /// Whether the texts are few, and no new one seems likely.
    pub fn is_small_set(&self) -> bool {
        self.total >= 4 * MIN_CHOICE_COUNT
            && self.len() <= MAX_CHOICES
            && self.iter().all(|(_, count)| count >= MIN_CHOICE_COUNT)
    }

    /// Whether a text that was seen `count` times is an exception.
    pub fn doubts(&self, count: u64) -> bool {
        count * 20 <= self.total.max(20) && is_few(count, self.total)
    }

    /// The common entries that are one edit from `text`, case and punctuation aside, and a few
    /// more.
    pub fn near(&self, text: &str) -> impl Iterator<Item = (&str, u64)> {
        let own = Letters::of(text);
        let near = self.common.iter().filter(move |(_, other)| own.may_be_one_edit_from(*other));
        near.map(|&(index, _)| (&*self.entries[index].text, self.entries[index].count))
    }

    pub fn count(&self, text: &str) -> u64 {
        self.find(text).map_or(0, |(_, count)| count)
    }

    /// The index of a text, and its count.
    pub fn find(&self, text: &str) -> Option<(usize, u64)> {
        let index = SortPrefix::search(&self.entries, text, |entry| (entry.prefix, &entry.text))?;
        Some((index, self.entries[index].count))
    }
}

impl<'a> FromIterator<(&'a str, u64)> for Vocabulary {
    fn from_iter<I: IntoIterator<Item = (&'a str, u64)>>(all: I) -> Self {
        let entry = |(text, count): (&str, _)| Entry {
            prefix: SortPrefix::of(text),
            text: text.into(),
            count,
        };
        let mut entries = Vec::from_iter(all.into_iter().map(entry));
        entries.sort_unstable();
        let counts = || entries.iter().map(|entry| entry.count);
        let singles = counts().filter(|&count| count == 1).count() as u64;
        let common = entries.iter().enumerate().filter(|(_, entry)| entry.count >= MIN_COMMON);
        let common = common.map(|(index, entry)| (index, Letters::of(&entry.text))).collect();
        Self { total: counts().sum(), singles, entries, common }
    }
}
