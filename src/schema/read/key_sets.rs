//! A `oneOf` or an `anyOf` whose branches only say which keys an object has.

use serde_json::Value as Json;

use super::keyword::{allows, asserts_only, list, required};
use crate::syntax::{Kind, Value};

/// The branches for objects.
pub struct KeySets<'s> {
    pub keyword: &'static str,
    pub branches: Vec<KeySet<'s>>,
}

pub struct KeySet<'s> {
    pub schema: &'s Json,
    /// Empty for the branch of the objects that have none of the others.
    pub keys: Vec<&'s str>,
    /// The subschemas whose required keys rule this branch out.
    pub unless: &'s [Json],
}

impl<'s> KeySets<'s> {
    pub fn of(host: &'s Json, keyword: &'static str) -> Option<Self> {
        let for_objects = list(host, keyword).iter().filter(|branch| allows(branch, Kind::Object));
        let branches: Vec<KeySet> = for_objects.map(KeySet::of).collect::<Option<_>>()?;
        branches.iter().any(|set| !set.keys.is_empty()).then_some(Self { keyword, branches })
    }

    /// The branches that name keys.
    pub fn named(&self) -> impl Iterator<Item = &KeySet<'s>> {
        self.branches.iter().filter(|set| !set.keys.is_empty())
    }

    pub fn matching(&self, object: Value) -> impl Iterator<Item = &KeySet<'s>> {
        self.branches.iter().filter(move |set| set.matches(object))
    }

    pub fn accepts(&self, object: Value) -> bool {
        let count = self.matching(object).count();
        count == 1 || (count > 1 && self.keyword == "anyOf")
    }
}

impl<'s> KeySet<'s> {
    fn of(schema: &'s Json) -> Option<Self> {
        let unless = match schema.get("not") {
            None => &[][..],
            Some(not) if not["anyOf"].is_array() && asserts_only(not, &["anyOf"]) => {
                list(not, "anyOf")
            }
            Some(not) => std::slice::from_ref(not),
        };
        let is_set =
            |other: &Json| asserts_only(other, &["required"]) && required(other).count() > 0;
        let keys: Vec<&str> = required(schema).collect();
        let is_plain = asserts_only(schema, &["type", "required", "not"])
            && unless.iter().all(is_set)
            && !(keys.is_empty() && unless.is_empty());
        is_plain.then_some(Self { schema, keys, unless })
    }

    fn matches(&self, object: Value) -> bool {
        let has_all = |schema: &Json| required(schema).all(|key| object.get(key).is_some());
        has_all(self.schema) && !self.unless.iter().any(has_all)
    }
}
