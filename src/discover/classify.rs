//! Tells maps, whose keys are data, from records, whose keys are structure.
//!
//! It is asked twice: of each path while the files are added up, and of each place once paths have
//! been merged. The first answer cannot be taken back, and so takes more evidence.

use foldhash::{HashMap, HashSet};

use super::Declaration;
use crate::relation::{MAX_KEYS, MAX_OBJECT_KEYS, looks_like_data};
use crate::syntax::Kind;

/// More keys than a record of alike values usually has.
pub const MANY_KEYS: usize = 24;
/// So many keys that hold one kind of object are the names in a table.
const MIN_TABLE_KEYS: usize = 10;
/// Fewer objects than this show little of what their keys are.
const FEW_OBJECTS: u64 = 5;
/// Objects with more keys than this on average are not taken for records with many rare keys.
const MAX_RECORD_KEYS: u64 = 128;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Class {
    #[default]
    Record,
    /// With the keys that are no names, sorted.
    Map { fixed: Vec<u64> },
    /// A map only because it has too many keys to be anything else.
    Overfull,
}

impl Class {
    /// `None` for a record, all of whose keys are.
    pub fn fixed_keys(&self) -> Option<&[u64]> {
        match self {
            Self::Record => None,
            Self::Map { fixed } => Some(fixed),
            Self::Overfull => Some(&[]),
        }
    }
}

/// The objects at one place.
pub struct Objects<'a> {
    /// How many have their keys listed in `uses`, and how many are too wide for that.
    pub listed: u64,
    pub wide: u64,
    pub uses: &'a [(u64, &'a KeyUse)],
    pub declarations: &'a [&'a Declaration],
    pub stage: Stage<'a>,
}

pub enum Stage<'a> {
    Summing,
    /// These questions can be answered only of the whole sum. They are asked only if needed.
    Merged {
        /// The kind that nearly all values have, aside from nulls and from those of some keys.
        common_kind: &'a dyn Fn(&[u64]) -> Option<Kind>,
        /// How many distinct sets of keys there are. Variants have few, and maps many.
        key_sets: &'a dyn Fn() -> usize,
        /// Whether an enclosing object's tag decides the keys, however many and rare they are.
        follows_a_tag: &'a dyn Fn() -> bool,
    },
}

pub fn classify(objects: &Objects) -> Class {
    let Objects { listed, wide, uses, declarations, stage } = objects;
    let is_summing = matches!(stage, Stage::Summing);
    let is_record = |said: &&Declaration| matches!(said, Declaration::Record | Declaration::Tag(_));
    let is_overfull = is_summing && objects.is_overfull();
    let fixed = if declarations.contains(&&Declaration::Map) && (!is_summing || is_overfull) {
        Some(Vec::new())
    } else if declarations.iter().any(is_record) {
        None
    } else {
        fixed_keys(*listed, uses, if is_summing { MANY_KEYS } else { 2 })
            .or_else(|| objects.beside_names())
    };
    match fixed {
        // A wide object may have the fixed keys too, and nothing is known of its values there.
        Some(_) if is_summing && *wide > 0 => Class::Map { fixed: Vec::new() },
        Some(mut fixed) => {
            fixed.sort_unstable();
            Class::Map { fixed }
        }
        None if is_overfull => Class::Overfull,
        None => Class::Record,
    }
}

impl Objects<'_> {
    /// Whether there are too many keys for a record. Many variants, or a few wide objects, may
    /// bring them, so up to a hard limit it stays one while most objects are small and share a key.
    fn is_overfull(&self) -> bool {
        let counts = || self.uses.iter().map(|(_, key)| key.count);
        let is_like_a_record = || {
            self.listed > self.wide
                && counts().any(|count| count * 2 > self.listed)
                && counts().sum::<u64>() <= MAX_RECORD_KEYS * self.listed
        };
        self.uses.len() > MAX_KEYS
            || ((self.wide > 0 || self.uses.len() > MAX_OBJECT_KEYS) && !is_like_a_record())
    }

    /// If values of one kind lie under keys that keep coming, or under many that come in any
    /// combination, the keys that every object has beside those.
    fn beside_names(&self) -> Option<Vec<u64>> {
        let Stage::Merged { common_kind, key_sets, follows_a_tag } = self.stage else {
            return None;
        };
        let (objects, keys) = (self.listed, || self.uses.iter().map(|(_, key)| key));
        let growth = Growth::of(keys().map(|key| key.count));
        let popular = || keys().filter(|key| key.count >= 2 && key.count * 2 > objects);
        let in_popular: u64 = popular().map(|key| key.count).sum();
        let is_many = growth.keys >= MANY_KEYS;
        // A few popular names do not make a record, as long as most entries have others.
        if growth.keys < 3
            || popular().any(|key| key.is_tag)
            || (in_popular > 0 && !(is_many && in_popular * 3 <= growth.entries))
        {
            return None;
        }
        let universal =
            self.uses.iter().filter(|(_, key)| key.count >= objects.max(2 * FEW_OBJECTS));
        let fixed = Vec::from_iter(universal.map(|&(key, _)| key));
        let kind = common_kind(&fixed)?;
        let is_sparse =
            || growth.entries * 4 <= growth.keys as u64 * objects && key_sets() > 2 * growth.keys;
        let has_names = match objects {
            ..3 => is_many && kind != Kind::Object,
            _ => growth.is_mostly_new(objects) || (is_many && is_sparse()),
        };
        (has_names && !follows_a_tag()).then_some(fixed)
    }
}

/// How the objects at one place use one key. Keys are known by a number of the caller's choice.
#[derive(Clone, Debug, Default)]
pub struct KeyUse {
    pub is_datum: bool,
    pub is_tag: bool,
    /// The objects that have the key, and those in which it holds an object or an array of some.
    pub count: u64,
    pub with_objects: u64,
    /// The keys of the objects that it holds.
    pub inner: Vec<InnerKey>,
}

#[derive(Clone, Copy, Debug)]
pub struct InnerKey {
    /// The caller's number for the key, with a last bit that says whether it is named as tags are.
    pub key: u32,
    pub count: u32,
}

/// How many keys there are, and how often they come again.
#[derive(Clone, Copy, Default)]
struct Growth {
    keys: usize,
    entries: u64,
    /// The keys that were seen once.
    singles: u64,
}

impl Growth {
    fn of(counts: impl IntoIterator<Item = u64>) -> Self {
        counts.into_iter().fold(Self::default(), |sum, count| Self {
            keys: sum.keys + 1,
            entries: sum.entries + count,
            singles: sum.singles + u64::from(count == 1),
        })
    }

    /// Good-Turing: the share of entries with a key seen once is the chance that the next is new.
    fn keeps_growing(self, objects: u64) -> bool {
        self.singles * 2 >= self.keys as u64 && self.singles * 5 >= self.entries.min(objects * 2)
    }

    /// Whether so many entries have a key of their own that their values need not be alike.
    fn is_mostly_new(self, objects: u64) -> bool {
        objects >= 3 && self.keeps_growing(objects) && self.singles * 3 >= self.entries
    }
}

/// If `objects` objects with these keys are maps of at least `least` names, the keys that are not
/// names: a few that most objects have, and whose values are unlike the rest.
fn fixed_keys(objects: u64, uses: &[(u64, &KeyUse)], least: usize) -> Option<Vec<u64>> {
    if uses.len() < least {
        return None;
    }
    let is_popular = |key: &KeyUse| key.count >= 2 && key.count * 2 > objects;
    let chosen = uses.iter().filter(|(_, key)| !key.is_datum && is_popular(key));
    let chosen = Vec::from_iter(chosen.map(|&(key, _)| key));
    let data = uses.iter().filter(|(_, key)| key.is_datum).count();
    let has_tag = uses
        .iter()
        .any(|(_, key)| key.is_tag && key.count > 2 * key.with_objects && key.count * 2 > objects);
    let least_beside = if has_tag { 9 * chosen.len() } else { MIN_TABLE_KEYS.max(chosen.len()) };
    if data * 10 >= (uses.len() - chosen.len()) * 9 && (chosen.is_empty() || data >= least_beside) {
        return Some(chosen);
    }
    // The test of the names below cannot pass with so few that hold objects.
    uses.iter().filter(|(_, key)| key.with_objects > 0).nth(2)?;
    let likeness = Likeness::of(uses);
    let is_fixed = |key: &KeyUse| is_popular(key) && !likeness.is_typical(key);
    let (fixed, names): (Vec<_>, Vec<_>) = uses.iter().partition(|(_, key)| is_fixed(key));
    let growth = Growth::of(names.iter().map(|&(_, key)| key.count));
    let with_objects: u64 = names.iter().map(|&(_, key)| key.with_objects).sum();
    if has_tag || growth.keys < least.max(3) || with_objects * 10 < growth.entries * 9 {
        return None;
    }
    let typical = names.iter().filter(|&&(_, key)| likeness.is_typical(key)).count();
    let are_alike = typical * 4 >= growth.keys * 3;
    let is_many = growth.keys >= MANY_KEYS;
    let is_map = match (fixed.is_empty(), are_alike) {
        (true, true) => growth.keeps_growing(objects) || is_many || is_table(objects, uses),
        (true, false) => (is_many && growth.is_mostly_new(objects)) || growth.singles >= 100,
        (false, true) => growth.keeps_growing(objects) && growth.keys >= 8 * fixed.len(),
        (false, false) => false,
    };
    is_map.then(|| fixed.iter().map(|&(key, _)| key).collect())
}

/// Whether many keys hold objects with the keys that the commonest one's have, in a table that is
/// too rare to show new names coming.
fn is_table(objects: u64, uses: &[(u64, &KeyUse)]) -> bool {
    let all = || uses.iter().map(|&(_, key)| key);
    let most = all().map(|key| key.count).max().unwrap_or(0);
    let commonest = all().filter(|key| key.count == most).flat_map(|key| &key.inner);
    let known = HashSet::from_iter(commonest.map(|inner| inner.key));
    // The objects under a rare key may happen to lack some.
    let fits = |key: &KeyUse| {
        key.with_objects == key.count
            && key.inner.iter().all(|inner| known.contains(&inner.key))
            && (key.inner.len() == known.len() || key.count < FEW_OBJECTS.min(most))
    };
    uses.len() >= MIN_TABLE_KEYS && (most < objects || objects < 2 * FEW_OBJECTS) && all().all(fits)
}

/// For each key of the nested objects, under how many outer keys it occurs.
struct Likeness {
    users: HashMap<u32, usize>,
    outer_keys: usize,
}

impl Likeness {
    fn of(uses: &[(u64, &KeyUse)]) -> Self {
        let mut users: HashMap<u32, usize> = HashMap::default();
        for inner in uses.iter().flat_map(|(_, key)| &key.inner) {
            *users.entry(inner.key).or_default() += 1;
        }
        Self { users, outer_keys: uses.iter().filter(|(_, key)| !key.inner.is_empty()).count() }
    }

    /// Whether what a key holds is mostly what others hold, or has the tag that they have.
    fn is_typical(&self, key: &KeyUse) -> bool {
        let (mut shared, mut all, mut has_common_tag) = (0, 0, false);
        for inner in &key.inner {
            let (users, count) = (self.users[&inner.key], u64::from(inner.count));
            shared += if users >= (self.outer_keys / 10).max(2) { count } else { 0 };
            all += count;
            has_common_tag |= inner.key & 1 == 1 && users * 2 > self.outer_keys;
        }
        key.with_objects * 2 > key.count
            && !key.inner.is_empty()
            && (shared * 2 >= all || has_common_tag)
    }
}

/// Whether a key is a number, a code or an id, and so no name that anyone chose.
pub fn is_datum(key: &str) -> bool {
    let is_number = |digits: &str, radix| {
        !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix) || c == '.')
    };
    looks_like_data(key)
        || is_number(key.trim_start_matches('-'), 10)
        || key.strip_prefix("0x").is_some_and(|hex| is_number(hex, 16))
}
