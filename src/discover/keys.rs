//! Tells keys that are names, as in a map of named things, from keys that are structure.

use foldhash::HashMap;

use crate::relation::looks_like_data;

/// More keys than a record of alike values usually has.
pub const MANY_KEYS: usize = 24;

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
    pub key: u64,
    pub is_tag: bool,
    pub count: u32,
}

/// How many keys there are, and how often they come again.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    pub keys: usize,
    pub entries: u64,
    /// The keys that were seen once.
    pub singles: u64,
}

impl Growth {
    pub fn of(counts: impl IntoIterator<Item = u64>) -> Self {
        counts.into_iter().fold(Self::default(), |sum, count| Self {
            keys: sum.keys + 1,
            entries: sum.entries + count,
            singles: sum.singles + u64::from(count == 1),
        })
    }

    /// Good-Turing: the share of entries with a key seen once is the chance that the next is new.
    pub fn keeps_growing(self, objects: u64) -> bool {
        self.singles * 2 >= self.keys as u64 && self.singles * 5 >= self.entries.min(objects * 2)
    }

    /// Whether so many entries have a key of their own that their values need not be alike.
    pub fn is_mostly_new(self, objects: u64) -> bool {
        objects >= 3 && self.keeps_growing(objects) && self.singles * 3 >= self.entries
    }
}

/// If `objects` objects with these keys are maps of at least `least` names, the keys that are not
/// names: a few that most objects have, and whose values are unlike the rest.
pub fn fixed_keys(objects: u64, uses: &[(u64, &KeyUse)], least: usize) -> Option<Vec<u64>> {
    if uses.len() < least {
        return None;
    }
    if uses.iter().filter(|(_, key)| key.is_datum).count() * 10 >= uses.len() * 9 {
        return Some(Vec::new());
    }
    let likeness = Likeness::of(uses);
    let is_fixed =
        |key: &KeyUse| key.count >= 2 && key.count * 2 > objects && !likeness.is_typical(key);
    let (fixed, names): (Vec<_>, Vec<_>) = uses.iter().partition(|(_, key)| is_fixed(key));
    let growth = Growth::of(names.iter().map(|&(_, key)| key.count));
    let with_objects: u64 = names.iter().map(|&(_, key)| key.with_objects).sum();
    let has_tag = uses
        .iter()
        .any(|(_, key)| key.is_tag && key.count > 2 * key.with_objects && key.count * 2 > objects);
    if has_tag || growth.keys < least.max(3) || with_objects * 10 < growth.entries * 9 {
        return None;
    }
    let typical = names.iter().filter(|&&(_, key)| likeness.is_typical(key)).count();
    let are_alike = typical * 4 >= growth.keys * 3;
    let is_many = growth.keys >= MANY_KEYS;
    let is_map = match (fixed.is_empty(), are_alike) {
        (true, true) => growth.keeps_growing(objects) || is_many,
        (true, false) => (is_many && growth.is_mostly_new(objects)) || growth.singles >= 100,
        (false, true) => growth.keeps_growing(objects) && growth.keys >= 8 * fixed.len(),
        (false, false) => false,
    };
    is_map.then(|| fixed.iter().map(|&(key, _)| key).collect())
}

/// For each key of the nested objects, under how many outer keys it occurs.
struct Likeness {
    users: HashMap<u64, usize>,
    outer_keys: usize,
}

impl Likeness {
    fn of(uses: &[(u64, &KeyUse)]) -> Self {
        let mut users: HashMap<u64, usize> = HashMap::default();
        for inner in uses.iter().flat_map(|(_, key)| &key.inner) {
            *users.entry(inner.key).or_default() += 1;
        }
        Self { users, outer_keys: uses.iter().filter(|(_, key)| !key.inner.is_empty()).count() }
    }

    /// Whether what a key holds is mostly what others hold, or has the tag that they have.
    fn is_typical(&self, key: &KeyUse) -> bool {
        let is_shared = |inner: &&InnerKey| self.users[&inner.key] >= (self.outer_keys / 10).max(2);
        let is_common_tag =
            |inner: &InnerKey| inner.is_tag && self.users[&inner.key] * 2 > self.outer_keys;
        let weight = |inner: &InnerKey| u64::from(inner.count);
        let shared: u64 = key.inner.iter().filter(is_shared).map(weight).sum();
        key.with_objects * 2 > key.count
            && !key.inner.is_empty()
            && (shared * 2 >= key.inner.iter().map(weight).sum()
                || key.inner.iter().any(is_common_tag))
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
