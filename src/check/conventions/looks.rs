//! What one file has to teach: the looks of its values, counted at each place.

use std::collections::hash_map::Entry as Slot;

use foldhash::HashMap;

use super::Conventions;
use super::look::Look;
use super::parallel::Outline;
use super::place::OddLook;
use super::strictness::Manner;
use crate::syntax::{Kind, Value};

/// An example keeps this many bytes from each end of a longer text, which has its affixes.
const EXAMPLE_END: usize = 22;
const LENGTH_BITS: u32 = 6;

#[derive(Debug, Default, PartialEq)]
pub struct Looks {
    /// Sorted by place.
    entries: Box<[Entry]>,
    examples: Box<str>,
    pub(super) outline: Option<Outline>,
    pub(super) manner: Option<Manner>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub place: u64,
    pub look: Look,
    pub count: u32,
    /// Where its example starts, and in the low bits its length.
    example: u32,
}

impl Looks {
    /// The entries of each place.
    pub(super) fn places(&self) -> impl Iterator<Item = (u64, &[Entry])> {
        self.entries.chunk_by(|a, b| a.place == b.place).map(|all| (all[0].place, all))
    }

    /// The first value that has an entry's look: a string's text, or another value as it is written.
    pub(super) fn example(&self, entry: &Entry) -> &str {
        example_in(&self.examples, entry)
    }
}

fn example_in<'a>(examples: &'a str, entry: &Entry) -> &'a str {
    let (start, length) = (entry.example >> LENGTH_BITS, entry.example % (1 << LENGTH_BITS));
    &examples[start as usize..][..length as usize]
}

/// Counts the looks of a file's values, and holds them to the conventions so far.
pub struct Counter<'a> {
    entries: Vec<Entry>,
    /// The index of each in `entries`, and in `odd` if it breaks a convention.
    index: HashMap<(u64, Look), (u32, Option<u32>)>,
    odd: Vec<OddLook<'a>>,
    examples: String,
}

impl<'a> Counter<'a> {
    pub fn for_text(text: &str) -> Self {
        let entries = (text.len() / 64).clamp(7, 448);
        Self {
            entries: Vec::with_capacity(entries),
            index: HashMap::with_capacity_and_hasher(entries, Default::default()),
            odd: Vec::new(),
            examples: String::with_capacity(8 * entries),
        }
    }

    /// Says which convention the value breaks, if that may be a finding.
    #[inline]
    pub fn count(
        &mut self,
        conventions: &'a Conventions,
        place: u64,
        value: Value,
        look: Look,
    ) -> Option<OddLook<'a>> {
        let (index, odd) = match self.index.entry((place, look)) {
            Slot::Occupied(known) => *known.get(),
            Slot::Vacant(new) => {
                let start = self.examples.len();
                let mut entry = Entry { place, look, count: 0, example: 0 };
                if start < 1 << (u32::BITS - LENGTH_BITS) {
                    write_example(value, look.kind, &mut self.examples);
                    entry.example = (start << LENGTH_BITS | (self.examples.len() - start)) as u32;
                }
                let odd = conventions.odd_look(place, look, example_in(&self.examples, &entry));
                let indexes = (self.entries.len() as u32, odd.map(|_| self.odd.len() as u32));
                self.entries.push(entry);
                self.odd.extend(odd);
                *new.insert(indexes)
            }
        };
        self.entries[index as usize].count += 1;
        odd.map(|index| self.odd[index as usize])
    }

    pub fn finish(mut self) -> Looks {
        self.entries.sort_unstable_by_key(|entry| (entry.place, entry.example));
        Looks { entries: self.entries.into(), examples: self.examples.into(), ..Looks::default() }
    }
}

fn write_example(value: Value, kind: Kind, examples: &mut String) {
    let text = match kind {
        Kind::String => value.as_str().unwrap_or_default(),
        Kind::Number => value.text().into(),
        Kind::Array if value.text().len() <= 2 * EXAMPLE_END => value.text().into(),
        _ => return,
    };
    if text.len() <= 2 * EXAMPLE_END + '…'.len_utf8() {
        return examples.push_str(&text);
    }
    let head = &text[..text.floor_char_boundary(EXAMPLE_END)];
    examples.extend([head, "…", &text[text.ceil_char_boundary(text.len() - EXAMPLE_END)..]]);
}
