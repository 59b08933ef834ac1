//! All that the files of a collection have at one place, and how distinct it is.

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

impl Scope {
    /// The narrowest that holds two values.
    pub fn of_pair(is_same_file: bool, is_same_list: bool) -> Self {
        match (is_same_file, is_same_list) {
            (false, _) => Self::Collection,
            (true, false) => Self::File,
            (true, true) => Self::List,
        }
    }
}

#[derive(Debug)]
pub struct Column {
    pub key: u64,
    pub collection: Arc<str>,
    pub place: Arc<Place>,
    pub brackets: Option<Brackets>,
    /// The files that have any of it, in the order of their paths.
    pub files: Vec<Arc<Index>>,
    /// For each of those, the narrowest scope in which one of its values occurs again.
    nearest_repeats: Box<[Option<Scope>]>,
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

/// A mention, with all that counting needs to know of it.
struct Use {
    hash: u64,
    variant: VariantKey,
    file: u32,
    list: u32,
    entry: u32,
}

impl Use {
    fn scope_with(&self, other: &Self) -> Scope {
        Scope::of_pair(self.file == other.file, self.list == other.list)
    }
}

impl Column {
    /// From each file that has any of it, with its run.
    pub fn of(parts: &[(&Arc<Index>, &Run)]) -> Self {
        let uses = parts.iter().map(|(_, run)| run.entries.len()).sum();
        let (mut all, mut lists) = (Vec::<Use>::with_capacity(uses), 0);
        for (file, (index, run)) in (0..).zip(parts) {
            for it in index.mentions(run) {
                let (hash, variant, list) = (it.hash(), it.variant(), it.list());
                lists += u32::from(all.last().is_none_or(|it| (it.file, it.list) != (file, list)));
                all.push(Use { hash, variant, file, list, entry: it.number });
            }
        }
        // Stable sorts keep the uses of one text in the order in which they are written.
        all.sort_by_key(|it| it.hash);
        let mut names = Vec::with_capacity(all.chunk_by(|a, b| a.hash == b.hash).count());
        let (mut repeats, mut nearest_repeats) = ([[0; 2]; 3], vec![None; parts.len()]);
        for namesakes in all.chunk_by_mut(|a, b| a.hash == b.hash) {
            for [a, b] in namesakes.array_windows() {
                let scope = a.scope_with(b);
                repeats[scope as usize][0] += 1;
                for file in [a.file, b.file] {
                    let nearest = nearest_repeats[file as usize].get_or_insert(scope);
                    *nearest = scope.min(*nearest);
                }
            }
            namesakes.sort_by_key(|it| it.variant);
            for same in namesakes.chunk_by(|a, b| a.variant == b.variant) {
                same.array_windows().for_each(|[a, b]| repeats[a.scope_with(b) as usize][1] += 1);
                let Use { hash, variant, file, entry, .. } = same[0];
                names.push(Name { hash, variant, uses: same.len() as u32, file, entry });
            }
        }
        let (first, run) = parts[0];
        let mut variants = Vec::from_iter(names.iter().map(|name| name.variant));
        variants.dedup();
        variants.sort_unstable();
        variants.dedup();
        let mut column = Self {
            key: run.column,
            collection: Arc::clone(&first.collection),
            place: Arc::clone(&run.place),
            brackets: run.brackets,
            files: parts.iter().map(|&(index, _)| Arc::clone(index)).collect(),
            nearest_repeats: nearest_repeats.into(),
            names: names.into(),
            letters: OnceLock::new(),
            repeated: OnceLock::new(),
            uses: uses as u32,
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

    /// The files with a value that occurs again within a scope.
    pub fn files_with_repeats(&self, scope: Scope) -> impl Iterator<Item = &Arc<Index>> {
        let all = self.files.iter().zip(&self.nearest_repeats);
        all.filter(move |(_, nearest)| nearest.is_some_and(|it| it <= scope)).map(|it| it.0)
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
    pub fn namesakes(&self, hash: u64) -> impl Iterator<Item = Mention<'_>> {
        let names = self.find(hash);
        let (firsts, repeated) = match names.iter().all(|name| name.uses == 1) {
            true => (names, &[][..]),
            false => (&[][..], &self.repeated()[&hash][..]),
        };
        let all = firsts.iter().map(|name| (name.file, name.entry)).chain(repeated.iter().copied());
        all.map(|(file, number)| Mention { index: &self.files[file as usize], number })
    }

    /// Whether a text occurs more than once. Where few do, this is quicker than finding it.
    pub fn is_repeated(&self, hash: u64) -> bool {
        self.repeated().contains_key(&hash)
    }

    fn repeated(&self) -> &HashMap<u64, Vec<(u32, u32)>> {
        self.repeated.get_or_init(|| {
            let texts = self.names.chunk_by(|a, b| a.hash == b.hash);
            let texts = texts.filter(|names| names.len() > 1 || names[0].uses > 1);
            let mut all: HashMap<_, _> = texts.map(|names| (names[0].hash, Vec::new())).collect();
            let files = (0..).zip(&self.files).zip(&self.nearest_repeats);
            for ((file, index), _) in files.filter(|(_, nearest)| nearest.is_some()) {
                for it in index.mentions_in(self.key) {
                    all.entry(it.hash()).and_modify(|own| own.push((file, it.number)));
                }
            }
            all
        })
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
