//! What ties the keys of a record, or its strings, to one another where no tag does.

use std::sync::Arc;

use super::Vocabulary;
use crate::syntax::{Value, alternatives, excerpt};

/// Keys whose presence depends on one another. An object has exactly one of several sets, or else,
/// where there is just one set, all of its keys or none.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct KeyGroup {
    /// The most frequent first.
    pub sets: Vec<KeySet>,
    /// How many objects have keys of no set, and of several.
    pub with_none: u64,
    pub with_several: u64,
    /// Whether the objects have no other key, so that the key is their tag.
    pub is_tag: bool,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct KeySet {
    pub keys: Vec<String>,
    /// How many objects have all the keys, and how many have any.
    pub count: u64,
    pub with_any: u64,
}

/// One key's string decides which strings another may have.
#[derive(Clone, Debug, PartialEq)]
pub struct Pairing {
    pub key: String,
    pub decides: String,
    /// The strings of `key` that come with a closed set, each with that set.
    pub cases: Vec<(String, Arc<Vocabulary>)>,
}

/// A key that excuses an object from having some others, as one that names a parent does.
#[derive(Clone, Debug, PartialEq)]
pub struct Waiver {
    pub key: String,
    /// How many objects lack the key.
    pub without: u64,
    /// The keys that nearly all of those have, each with how many do.
    pub needed: Vec<(String, u64)>,
}

impl KeyGroup {
    pub fn is_choice(&self) -> bool {
        self.sets.len() > 1
    }

    pub fn set_of(&self, key: &str) -> Option<&KeySet> {
        self.sets.iter().find(|set| set.keys.iter().any(|own| own == key))
    }

    /// How many objects break it.
    pub fn exceptions(&self) -> u64 {
        let partial: u64 = self.sets.iter().map(|set| set.with_any - set.count).sum();
        partial + if self.is_choice() { self.with_none + self.with_several } else { 0 }
    }

    /// The choices: `"a", "b" or "x" with "y"`.
    pub fn in_words(&self) -> String {
        let set =
            |set: &KeySet| Vec::from_iter(set.keys.iter().map(|key| excerpt(key))).join(" with ");
        alternatives(self.sets.iter().map(set))
    }
}

impl KeySet {
    /// The first member of `object` that is of this set.
    pub fn member_of<'a>(&self, object: Value<'a>) -> Option<Value<'a>> {
        self.keys.iter().find_map(|key| object.get(key))
    }
}

impl Pairing {
    pub fn case(&self, value: &str) -> Option<&Vocabulary> {
        self.cases.iter().find(|(own, _)| own == value).map(|(_, strings)| &**strings)
    }

    /// The strings that the decided key may have in `object`.
    pub fn strings_in(&self, object: Value) -> Option<&Vocabulary> {
        self.case(&object.get(&self.key)?.as_str()?)
    }
}
