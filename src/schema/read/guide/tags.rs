//! Recognizes the tag of a union, in the ways that people and tools write one.

use foldhash::HashSet;
use serde_json::Value as Json;

use super::{Guide, REACH};
use crate::schema::read::keyword::{list, listed, positions};
use crate::schema::read::tag::{Tag, TagTest};

impl<'s> Guide<'s> {
    /// The place that the most branches fix to listed values, and best to values of their own.
    pub fn tag_of(&self, branches: &[&'s Json]) -> Option<Tag<&'s str>> {
        let properties = |schema: &'s Json| {
            let body = self.resolved(schema);
            let parts =
                std::iter::once(body).chain(list(body, "allOf")).chain(list(body, "oneOf").first());
            parts.filter_map(|part| self.resolved(part)["properties"].as_object()).flatten()
        };
        let is_fixed = |schema: &'s Json| !listed(self.resolved(schema)).is_empty();
        let members = || branches.iter().take(3).flat_map(|branch| properties(branch));
        let keys =
            members().filter(|(_, schema)| is_fixed(schema)).map(|(key, _)| Tag::Key(&**key));
        let inner = members().flat_map(|(holder, schema)| {
            let fixed = properties(schema).filter(|(_, schema)| is_fixed(schema));
            fixed.map(move |(key, _)| Tag::InMember(&**holder, &**key))
        });
        let votes = |tag: Tag<&str>| {
            let sets: Vec<&[Json]> = (branches.iter())
                .filter_map(|branch| self.constraint(branch, tag, REACH).map(listed))
                .collect();
            let (first, others) = sets.split_first()?;
            let is_shared = others.iter().any(|set| set.iter().any(|value| first.contains(value)));
            others.iter().any(|set| set != first).then_some((sets.len(), !is_shared))
        };
        let candidates: Vec<Tag<&str>> = keys.chain(inner).chain([Tag::First]).collect();
        let scored = candidates.into_iter().filter_map(|tag| Some((votes(tag)?, tag)));
        scored.rev().max_by_key(|(votes, _)| *votes).map(|(_, tag)| tag)
    }

    /// The subschema with which `schema` fixes a tag to listed values.
    pub fn constraint(&self, schema: &'s Json, tag: Tag<&str>, reach: usize) -> Option<&'s Json> {
        let own = match tag {
            Tag::Key(key) => schema["properties"].get(key).map(|own| self.resolved(own)),
            Tag::InMember(holder, key) => (schema["properties"].get(holder))
                .and_then(|holder| self.constraint(holder, Tag::Key(key), reach)),
            Tag::First => positions(schema).first().map(|own| self.resolved(own)),
        };
        own.filter(|own| !listed(own).is_empty()).or_else(|| {
            let reach = reach.checked_sub(1)?;
            let mut parts =
                self.target(schema).into_iter().chain(list(schema, "allOf").iter().rev());
            parts.find_map(|part| self.constraint(part, tag, reach)).or_else(|| {
                let mut each =
                    list(schema, "oneOf").iter().map(|branch| self.constraint(branch, tag, reach));
                each.next()?.filter(|&first| each.all(|other| other == Some(first)))
            })
        })
    }

    /// The values of a tag that select `branch`: those that it lists, and does not rule out.
    pub fn selecting_values(
        &self,
        branch: &'s Json,
        tag: Tag<&str>,
    ) -> Option<impl Iterator<Item = &'s Json> + use<'s>> {
        let excluded = self.excluded_values(branch, tag).unwrap_or_default();
        let values = listed(self.constraint(branch, tag, REACH)?).iter();
        Some(values.filter(move |value| !excluded.contains(value)))
    }

    /// The values of a tag that a catch-all branch leaves to the others, by a `not`.
    pub(super) fn excluded_values(&self, branch: &'s Json, tag: Tag<&str>) -> Option<&'s [Json]> {
        let test = TagTest::of(self.resolved(branch).get("not")?)?;
        (test.tag == tag).then_some(test.values)
    }

    /// All that some branches list for a tag, or else for the value itself.
    pub fn offered_values(&self, branches: &'s [Json], tag: Option<Tag<&str>>) -> Vec<Json> {
        self.offered(branches, |schema| match tag {
            Some(tag) => {
                self.selecting_values(schema, tag).into_iter().flatten().cloned().collect()
            }
            None => listed(schema).to_vec(),
        })
    }

    /// What `own` finds in each branch, or else in the subschemas that the branch is made of. Each
    /// item comes once.
    pub fn offered<T: PartialEq>(
        &self,
        branches: &'s [Json],
        own: impl Fn(&'s Json) -> Vec<T>,
    ) -> Vec<T> {
        let (mut all, mut seen) = (Vec::new(), HashSet::default());
        let mut pending = Vec::from_iter(branches.iter().rev());
        while let Some(schema) = pending.pop() {
            let mut found = own(schema);
            if found.is_empty() && seen.insert(std::ptr::from_ref(schema)) {
                let parts = ["allOf", "anyOf", "oneOf"].map(|keyword| list(schema, keyword));
                pending.extend(parts.into_iter().flatten().chain(self.target(schema)).rev());
            }
            found.retain(|item| !all.contains(item));
            all.extend(found);
        }
        all
    }

    /// The subschemas that `schema` itself gives for a tag.
    pub fn tag_schemas(&self, schema: &'s Json, tag: Tag<&str>) -> Vec<&'s Json> {
        match tag {
            Tag::Key(key) => Vec::from_iter(schema["properties"].get(key)),
            Tag::InMember(holder, key) => {
                let holder = self.resolved(&schema["properties"][holder]);
                let parts =
                    ["allOf", "anyOf"].into_iter().flat_map(|keyword| list(holder, keyword));
                let parts = parts.map(|part| self.resolved(part)).chain([holder]);
                parts.filter_map(|part| part["properties"].get(key)).collect()
            }
            Tag::First => Vec::from_iter(positions(schema).first()),
        }
    }

    /// What the `if` of `schema` tests, if that is one tag and no more.
    pub fn tag_test(&self, schema: &'s Json) -> Option<TagTest<'s>> {
        let read = || TagTest::of(schema.get("if")?);
        *self.tag_tests.borrow_mut().entry(schema).or_insert_with(read)
    }
}
