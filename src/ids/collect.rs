//! Makes a file's index, from what a walk along the model meets.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::column::integer;
use super::index::{Entry, Index, Mention, Run};
use super::place::{Place, Way};
use super::tokens::{Brackets, tokens};
use super::{hash, hash_of_text};
use crate::syntax::{Edit, Kind, Operation, Span, Tree, Value, quote};

/// In bytes. A longer string is no id.
const MAX_LENGTH: usize = 128;

pub struct Collector<'a> {
    tree: &'a Tree<'a>,
    index: Index,
    /// Sets the columns of the collection apart from those of the others.
    scope: u64,
    /// Until the end, each has the number of its entries as their end.
    runs: Vec<Run>,
    run_numbers: HashMap<u64, u32>,
    found: Vec<(u32, Entry, Site)>,
    hashes: Vec<u64>,
    ends: Vec<u32>,
    texts: String,
    text_numbers: HashMap<u64, u32>,
    owners: Vec<Range<u32>>,
    list: List<'a>,
    variant: Variant,
}

/// The array or map that the walk is in, and its number once it has an entry.
#[derive(Clone, Copy)]
pub struct List<'a>(Option<Value<'a>>, Option<u32>);

/// The text of the nearest tag, and the position of the object that has it.
#[derive(Clone, Copy)]
pub struct Variant(u32, u32);

/// Where an entry is written: the position of its value, and the offset of a token.
#[derive(Clone, Copy, Default)]
struct Site {
    value: u32,
    token: u32,
}

/// An index, with the way back to the tree that it was made from.
pub struct Indexed<'a> {
    pub index: Index,
    pub tree: &'a Tree<'a>,
    sites: Vec<Site>,
}

impl<'a> Collector<'a> {
    pub fn new(tree: &'a Tree<'a>, file: &Arc<str>, collection: &Arc<str>) -> Self {
        let expected = (tree.text().len() / 96).clamp(7, 1 << 14);
        let (file, collection) = (Arc::clone(file), Arc::clone(collection));
        let mut collector = Self {
            tree,
            scope: hash(&collection),
            runs: Vec::with_capacity(expected.min(28)),
            run_numbers: HashMap::with_capacity_and_hasher(expected.min(28), Default::default()),
            found: Vec::with_capacity(expected),
            hashes: Vec::with_capacity(expected),
            ends: Vec::with_capacity(expected),
            texts: String::with_capacity(16 * expected),
            text_numbers: HashMap::with_capacity_and_hasher(expected, Default::default()),
            owners: Vec::new(),
            list: List(None, None),
            variant: Variant(0, 0),
            index: Index { file, collection, ..Index::default() },
        };
        collector.intern("");
        collector
    }

    /// Gives the list around it, for [`Collector::leave_list`].
    pub fn enter_list(&mut self, list: Value<'a>) -> List<'a> {
        std::mem::replace(&mut self.list, List(Some(list), None))
    }

    pub fn leave_list(&mut self, outer: List<'a>) {
        self.list = outer;
    }

    /// Gives the variant around it, for [`Collector::leave_variant`].
    pub fn enter_variant(&mut self, object: Value, tag: Option<Value>) -> Variant {
        let text = tag.map(|tag| tag.as_str().unwrap_or(tag.text().into()));
        let variant = Variant(text.map_or(0, |text| self.intern(&text)), object.positions().start);
        std::mem::replace(&mut self.variant, variant)
    }

    pub fn leave_variant(&mut self, outer: Variant) {
        self.variant = outer;
    }

    /// Takes a string or a whole number. If that may be an id, gives a small number for its text.
    #[inline]
    pub fn value(&mut self, place: &Arc<Place>, value: Value) -> Option<u32> {
        let written = value.text();
        let is_string = value.kind() == Some(Kind::String);
        let mut is_one_token = false;
        for (brackets, offset, name) in tokens(if is_string { written } else { "" }) {
            value
                .locate(offset, name)
                .and_then(|at| self.add(place, Some(brackets), name, value, at));
            is_one_token = name.len() + brackets.length() + 2 >= written.len();
        }
        (!is_one_token && written.len() <= 6 * MAX_LENGTH).then_some(())?;
        let text = if is_string { value.as_str() } else { value.as_integer() };
        self.add(place, None, &text?, value, 0)
    }

    pub fn key(&mut self, place: &Arc<Place>, key: &str, member: Value) {
        self.add(place, None, key, member, 0);
    }

    fn add(
        &mut self,
        place: &Arc<Place>,
        brackets: Option<Brackets>,
        text: &str,
        value: Value,
        token: usize,
    ) -> Option<u32> {
        (1..=MAX_LENGTH).contains(&text.len()).then_some(())?;
        let column = (self.scope ^ place.key).wrapping_add(brackets.map_or(0, |it| it as u64 + 1));
        let run = *self.run_numbers.entry(column).or_insert_with(|| {
            self.runs.push(Run { column, place: Arc::clone(place), brackets, entries: 0..0 });
            self.runs.len() as u32 - 1
        });
        self.runs[run as usize].entries.end += 1;
        let List(container, number) = &mut self.list;
        let list = *number.get_or_insert_with(|| {
            let owner = container.map(|it| it.parent().unwrap_or(it));
            self.owners.push(owner.map_or(0..u32::MAX, Value::positions));
            self.owners.len() as u32 - 1
        });
        let is_object = |it: &Value| it.kind() == Some(Kind::Object);
        let object = value.ancestors().find(is_object).filter(|_| place.way != Way::MapKeys);
        let (object, Variant(tag, tagged)) =
            (object.unwrap_or(value).positions().start, self.variant);
        // The objects in a variant's lists are things of their own.
        let is_inner =
            object != tagged && self.list.0.is_some_and(|it| it.positions().start > tagged);
        let entry = Entry {
            text: self.intern(text),
            variant: if is_inner { 0 } else { tag },
            object,
            list,
        };
        self.found.push((run, entry, Site { value: value.positions().start, token: token as u32 }));
        Some(entry.text)
    }

    fn intern(&mut self, text: &str) -> u32 {
        let hash = hash_of_text(text);
        *self.text_numbers.entry(hash).or_insert_with(|| {
            self.texts.push_str(text);
            self.ends.push(self.texts.len() as u32);
            self.hashes.push(hash);
            self.hashes.len() as u32 - 1
        })
    }

    pub fn finish(self) -> Indexed<'a> {
        let Self { tree, index, mut runs, mut found, hashes, ends, texts, owners, .. } = self;
        let mut start = 0;
        for run in &mut runs {
            let count = std::mem::replace(&mut run.entries, start..start).end;
            start += count;
        }
        // Only in recursive data do the lists of one column lie within one another.
        let mut latest = vec![0; runs.len()];
        let is_back = |(run, entry, _): &(u32, Entry, Site)| {
            std::mem::replace(&mut latest[*run as usize], entry.list) > entry.list
        };
        if found.iter().any(is_back) {
            found.sort_by_key(|(_, entry, _)| entry.list);
        }
        let mut entries = vec![Entry::default(); found.len()].into_boxed_slice();
        let mut sites = vec![Site::default(); found.len()];
        for (run, entry, site) in found {
            let next = &mut runs[run as usize].entries.end;
            (entries[*next as usize], sites[*next as usize]) = (entry, site);
            *next += 1;
        }
        runs.sort_unstable_by_key(|run| run.column);
        let (runs, hashes, ends) = (runs.into(), hashes.into(), ends.into());
        let (texts, owners) = (texts.into(), owners.into());
        Indexed {
            index: Index { runs, entries, hashes, ends, texts, owners, ..index },
            tree,
            sites,
        }
    }
}

impl<'a> Indexed<'a> {
    /// The value that has a mention of this index, as itself, in its text or as its key.
    pub fn value(&self, mention: Mention) -> Value<'a> {
        self.tree.value(self.sites[mention.number as usize].value)
    }

    /// Where a mention is written, with its quotes if it has any.
    pub fn span(&self, run: &Run, mention: Mention) -> Span {
        let (value, token) = (self.value(mention), self.sites[mention.number as usize].token);
        match run.brackets {
            Some(_) => token as usize..token as usize + mention.text().len(),
            None if run.place.way == Way::MapKeys => value.head_span(),
            None => value.span(),
        }
    }

    /// The edits that put another text in the place of a mention. A number stays one if it can.
    pub fn respell(&self, run: &Run, mention: Mention, text: &str) -> Vec<Edit> {
        let value = self.value(mention);
        let is_number = value.kind() == Some(Kind::Number) && integer(text).is_some();
        match run.brackets {
            Some(_) => {
                Operation::ReplacePart { string: value, span: self.span(run, mention), text }
                    .edits()
            }
            None if run.place.way == Way::MapKeys => {
                Operation::Rename { members: &[value], key: text }.edits()
            }
            None if is_number => Operation::Replace(&[(value, text.to_owned())]).edits(),
            None => Operation::Replace(&[(value, quote(text))]).edits(),
        }
    }

    /// What is written at an offset: a token, and then the string that has it.
    pub fn at(&self, offset: usize) -> Vec<(&Run, Mention<'_>)> {
        let touches = |&(run, mention): &(&Run, Mention)| {
            let span = self.span(run, mention);
            (span.start..=span.end).contains(&offset)
        };
        let mut found = Vec::from_iter(self.index.all().filter(touches));
        found.sort_by_key(|(run, _)| run.brackets.is_none());
        found
    }
}
