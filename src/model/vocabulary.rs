//! The keys or the strings that one place has seen, and how often.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vocabulary {
    /// Sorted by text.
    entries: Vec<(Box<str>, u64)>,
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
        Self { total: counts().sum(), singles, entries }
    }
}
