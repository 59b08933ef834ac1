//! All that the files of a collection have at one place, and how distinct it is.

use std::collections::hash_map::Entry as Slot;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::index::{Index, Mention, Run, VariantKey};
use super::naming::{Naming, is_phrase};
use super::place::{Place, Way};
use super::tokens::Brackets;
use crate::model::Letters;

/// A definition may repeat one value in this many, and one besides unless it is tiny.
const TOLERANCE: u32 = 20;

/// Where values are distinct, or where a reference looks for its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scope {
    /// One array or map. Its ids hold throughout the object that has it.
    List,
    File,
    Collection,
}

#[derive(Debug)]
pub struct Column {
    pub key: u64,
    pub collection: Arc<str>,
    pub place: Arc<Place>,
    pub brackets: Option<Brackets>,
    /// The files that have any of it, in the order of their paths.
    pub files: Vec<Arc<Index>>,
    /// Sorted by hash.
    names: Box<[Name]>,
    letters: OnceLock<Box<[Letters]>>,
    /// The file and the entry of each mention of the texts that occur more than once.
    repeated: OnceLock<HashMap<u64, Vec<(u32, u32)>>>,
    pub uses: u32,
    pub lists: u32,
    pub variants: u32,
    /// By scope, how many values repeat an earlier one: of any variant, and of their own.
    repeats: [[u32; 2]; 3],
    pub naming: Naming,
    /// If it is a definition, the widest scope in which its values are distinct.
    pub scope: Option<Scope>,
}

/// A distinct value of one variant.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub hash: u64,
    pub variant: VariantKey,
    pub uses: u32,
    /// Its first mention.
    file: u32,
    entry: u32,
}

/// The file and the list in which something was last seen.
#[derive(Clone, Copy)]
struct Seen(u32, u32);

impl Seen {
    /// Moves on to `now`, and gives the narrowest scope that holds both.
    fn again(&mut self, now: Self) -> Scope {
        match std::mem::replace(self, now) {
            Self(file, _) if file != now.0 => Scope::Collection,
            Self(_, list) if list != now.1 => Scope::File,
            _ => Scope::List,
        }
    }
}

impl Column {
    /// `run` is the part of it in the first of its `files`.
    pub fn of(run: &Run, files: Vec<Arc<Index>>) -> Self {
        // Each name leads to the same text in another variant, if there is one.
        let mut names: Vec<(Name, Seen, Option<u32>)> = Vec::new();
        let mut firsts: HashMap<u64, (u32, Seen)> = HashMap::default();
        let (mut repeats, mut uses, mut lists) = ([[0; 2]; 3], 0, 0);
        for (file, index) in (0..).zip(&files) {
            let mut last_list = None;
            for mention in index.mentions_in(run.column) {
                let (hash, variant) = (mention.hash(), mention.variant());
                let now = Seen(file, mention.list());
                uses += 1;
                lists += u32::from(last_list.replace(now.1) != Some(now.1));
                let (new, mut next) = (names.len() as u32, None);
                match firsts.entry(hash) {
                    Slot::Vacant(slot) => _ = slot.insert((new, now)),
                    Slot::Occupied(slot) => {
                        let (first, seen) = slot.into_mut();
                        repeats[seen.again(now) as usize][0] += 1;
                        let mut chain =
                            std::iter::successors(Some(*first), |&at| names[at as usize].2);
                        if let Some(own) = chain.find(|&at| names[at as usize].0.variant == variant)
                        {
                            let (name, seen, _) = &mut names[own as usize];
                            name.uses += 1;
                            repeats[seen.again(now) as usize][1] += 1;
                            continue;
                        }
                        next = Some(std::mem::replace(first, new));
                    }
                }
                names.push((
                    Name { hash, variant, uses: 1, file, entry: mention.number },
                    now,
                    next,
                ));
            }
        }
        let mut names = Vec::from_iter(names.into_iter().map(|(name, ..)| name));
        names.sort_unstable_by_key(|name| (name.hash, name.variant));
        let mut variants = Vec::from_iter(names.iter().map(|name| name.variant));
        variants.dedup();
        variants.sort_unstable();
        variants.dedup();
        let mut column = Self {
            key: run.column,
            collection: Arc::clone(&files[0].collection),
            place: Arc::clone(&run.place),
            brackets: run.brackets,
            files,
            names: names.into(),
            letters: OnceLock::new(),
            repeated: OnceLock::new(),
            uses,
            lists,
            variants: variants.len() as u32,
            repeats,
            naming: if run.brackets.is_some() { Naming::Other } else { Naming::of(&run.place) },
            scope: None,
        };
        let may_define = matches!(run.place.way, Way::Property(_) | Way::MapKeys);
        let mut scopes = [Scope::Collection, Scope::File, Scope::List].into_iter();
        column.scope =
            scopes.find(|&it| may_define && run.brackets.is_none() && column.is_distinct(it));
        column
    }

    /// How many values repeat an earlier one of their scope, and how many had the chance to.
    pub fn repeats(&self, scope: Scope, is_by_variant: bool) -> (u32, u32) {
        let repeats = self.repeats[..=scope as usize].iter();
        let repeats = repeats.map(|counts| counts[usize::from(is_by_variant)]).sum();
        let firsts = match scope {
            Scope::List => self.lists,
            Scope::File => self.files.len() as u32,
            Scope::Collection => 1,
        };
        (repeats, self.uses - if is_by_variant { firsts.max(self.variants) } else { firsts })
    }

    fn is_distinct(&self, scope: Scope) -> bool {
        let is_named_so = self.naming >= Naming::Name;
        let (repeats, chances) = self.repeats(scope, is_named_so && self.uses >= 3 * self.variants);
        chances >= if is_named_so { 2 } else { 4 }
            && repeats <= chances / TOLERANCE + u32::from(chances > 6)
    }

    /// The index of a file, if that has any of this column.
    pub fn part(&self, file: &str) -> Option<&Index> {
        self.files.binary_search_by(|it| (*it.file).cmp(file)).ok().map(|at| &*self.files[at])
    }

    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// One text in each variant that has it.
    pub fn find(&self, hash: u64) -> &[Name] {
        let rest = &self.names[self.names.partition_point(|name| name.hash < hash)..];
        &rest[..rest.iter().take_while(|name| name.hash == hash).count()]
    }

    pub fn uses_of(&self, hash: u64) -> u32 {
        self.find(hash).iter().map(|name| name.uses).sum()
    }

    pub fn first(&self, name: &Name) -> Mention<'_> {
        Mention { index: &self.files[name.file as usize], number: name.entry }
    }

    pub fn mentions(&self) -> impl Iterator<Item = Mention<'_>> {
        self.files.iter().flat_map(|index| index.mentions_in(self.key))
    }

    /// All the mentions of one text.
    pub fn namesakes(&self, hash: u64) -> Vec<Mention<'_>> {
        let names = self.find(hash);
        if names.iter().all(|name| name.uses == 1) {
            return names.iter().map(|name| self.first(name)).collect();
        }
        let repeated = self.repeated.get_or_init(|| {
            let mut all: HashMap<u64, Vec<_>> = HashMap::default();
            for (file, index) in (0..).zip(&self.files) {
                for it in index.mentions_in(self.key).filter(|it| self.uses_of(it.hash()) > 1) {
                    all.entry(it.hash()).or_default().push((file, it.number));
                }
            }
            all
        });
        let mention =
            |&(file, number): &(u32, u32)| Mention { index: &self.files[file as usize], number };
        repeated[&hash].iter().map(mention).collect()
    }

    /// The first mentions of the names that may be one slip from `text`.
    pub fn near(&self, text: &str) -> impl Iterator<Item = Mention<'_>> {
        let letters_of = |name| Letters::of(self.first(name).text());
        let all = self.letters.get_or_init(|| self.names.iter().map(letters_of).collect());
        let own = Letters::of(text);
        let near = self
            .names
            .iter()
            .zip(all)
            .filter(move |(_, letters)| letters.may_be_one_edit_from(own));
        near.map(|(name, _)| self.first(name))
    }

    /// A small sample of its distinct values.
    pub fn some_texts(&self) -> impl Iterator<Item = &str> {
        self.names.iter().take(16).map(|name| self.first(name).text())
    }

    pub fn has_phrases(&self) -> bool {
        self.some_texts().any(is_phrase)
    }

    pub fn has_integers(&self) -> bool {
        self.some_texts().all(|text| integer(text).is_some())
    }
}

/// The number that a text is, if it is written as JSON writes one.
pub fn integer(text: &str) -> Option<i64> {
    text.parse().ok().filter(|_| text == "0" || !text.starts_with(['0', '+']))
}
