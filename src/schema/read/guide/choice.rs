//! Picks the branch of a `oneOf` or an `anyOf` that a value is meant for, whether it fits or not.
//! Messages, completions and updates all follow this pick.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::rc::Rc;

use serde_json::Value as Json;

use super::distance::Distances;
use super::{Guide, REACH};
use crate::schema::read::keyword::{contains, has_kind, list, required};
use crate::schema::read::tag::Tag;
use crate::syntax::Value;

/// A value with less text is quick to pick for again, and not worth an entry in the cache.
const MIN_CACHED_BYTES: usize = 1024;

/// The branches that take one kind of value.
pub struct Choice<'s> {
    tag: Option<Tag<&'s str>>,
    /// Each with the values of the tag that select it.
    tagged: Vec<(Vec<Json>, &'s Json)>,
    others: Vec<&'s Json>,
}

#[derive(Clone, Copy)]
pub struct Pick<'s> {
    /// The tag that tells the branches apart, if they have one.
    pub tag: Option<Tag<&'s str>>,
    /// `None` if no branch is for the value's tag or, where there is no tag, for its kind.
    pub branch: Option<&'s Json>,
    /// Whether the branch lists the value's tag.
    pub is_by_tag: bool,
}

impl<'s> Choice<'s> {
    /// The branches that list the value's tag.
    fn selected(&self, value: Value) -> Vec<&'s Json> {
        let Some(written) = self.tag.and_then(|tag| tag.of(value)) else { return Vec::new() };
        let selected = self.tagged.iter().filter(|(values, _)| contains(values, written));
        selected.map(|&(_, branch)| branch).collect()
    }

    /// The branches that are left by the value's tag, without asking the validator.
    pub(super) fn plausible(&self, value: Value) -> Vec<&'s Json> {
        let selected = self.selected(value);
        if selected.is_empty() { self.others.clone() } else { selected }
    }
}

impl<'s> Guide<'s> {
    /// The kind and the tag narrow the branches down. Of the rest it is one that accepts the value,
    /// or else the nearest. No branch's errors are collected, which takes exponential time in a
    /// recursive schema.
    pub fn pick(&self, branches: &'s [Json], value: Value) -> Pick<'s> {
        let choice = self.choice(branches, value);
        let selected = choice.selected(value);
        let (tag, is_by_tag) = (choice.tag, !selected.is_empty());
        let branch = match tag {
            Some(_) if is_by_tag => self.best(branches, selected, value),
            Some(tag) => self
                .best(branches, self.fallbacks(&choice, tag, value), value)
                .filter(|fallback| !self.only_lacks_tag(&choice, tag, fallback, value)),
            None => self.best(branches, choice.others.clone(), value),
        };
        Pick { tag, branch, is_by_tag }
    }

    /// The branches for a value whose tag is absent, or selects none.
    fn fallbacks(&self, choice: &Choice<'s>, tag: Tag<&str>, value: Value) -> Vec<&'s Json> {
        let others = choice.others.iter().copied();
        let Some(written) = tag.of(value) else {
            let tagged = choice.tagged.iter().map(|&(_, branch)| branch);
            let catch_alls = tagged.filter(|branch| self.excluded_values(branch, tag).is_some());
            let requires_tag = |branch: &Json| required(branch).any(|key| tag == Tag::Key(key));
            return others.chain(catch_alls).filter(|branch| !requires_tag(branch)).collect();
        };
        let takes_tag = |branch: &'s Json| {
            let nested = self.offered_values(std::slice::from_ref(branch), Some(tag));
            let own = self.tag_schemas(self.resolved(branch), tag);
            match (&nested[..], &own[..]) {
                ([], []) => false,
                ([], own) => own.iter().all(|schema| self.accepts(schema, written)),
                (nested, _) => contains(nested, written),
            }
        };
        let is_for_it = |branch: &&'s Json| {
            self.excluded_values(branch, tag).is_some()
                || self.accepts(branch, value)
                || takes_tag(branch)
        };
        others.filter(is_for_it).collect()
    }

    /// Whether a value without the tag is nearer to a tagged branch than to `fallback`, while no
    /// branch says by a `not` that it is for such values.
    fn only_lacks_tag(
        &self,
        choice: &Choice<'s>,
        tag: Tag<&str>,
        fallback: &'s Json,
        value: Value,
    ) -> bool {
        let has_not = |branch: &'s Json| self.resolved(branch).get("not").is_some();
        if tag.of(value).is_some() || choice.others.iter().copied().chain([fallback]).any(has_not) {
            return false;
        }
        let mut distances = Distances::new(self);
        let own = distances.of(fallback, value);
        own.faults > 0
            && choice.tagged.iter().any(|(_, it)| distances.of(it, value).rank() < own.rank())
            && !self.accepts(fallback, value)
    }

    /// The best of some of `branches`. Each finding asks again for all its ancestors, so the answer
    /// for a large value is kept.
    fn best(
        &self,
        branches: &'s [Json],
        candidates: Vec<&'s Json>,
        value: Value,
    ) -> Option<&'s Json> {
        if candidates.len() < 2 {
            return candidates.first().copied();
        } else if value.text().len() < MIN_CACHED_BYTES {
            return self.compare(candidates, value);
        }
        let mut known = self.best_branches.borrow_mut();
        let key = (branches.as_ptr(), known.hasher().hash_one(value.text()));
        *known.entry(key).or_insert_with(|| self.compare(candidates, value))
    }

    fn compare(&self, mut candidates: Vec<&'s Json>, value: Value) -> Option<&'s Json> {
        let shared_keys = |branch: &'s Json| {
            let properties = &self.resolved(branch)["properties"];
            let keys = value.children().filter_map(Value::key);
            keys.filter(|key| properties.get(key.as_ref()).is_some()).count()
        };
        candidates.sort_by_cached_key(|branch| Reverse(shared_keys(branch)));
        let json = self.compiled.json_of(value);
        let valid = candidates.iter().find(|branch| self.compiled.part_accepts(branch, &json));
        let mut distances = Distances::new(self);
        valid
            .or_else(|| candidates.iter().min_by_key(|branch| distances.of(branch, value).rank()))
            .copied()
    }

    /// The branches that take the kind of `value`, worked out once for each kind.
    pub(super) fn choice(&self, branches: &'s [Json], value: Value) -> Rc<Choice<'s>> {
        let sort = || {
            let fitting: Vec<&Json> =
                branches.iter().filter(|branch| self.takes_kind(branch, value, REACH)).collect();
            let tag = self.tag_of(&fitting).filter(|tag| value.kind() == Some(tag.container()));
            let mut choice = Choice { tag, tagged: Vec::new(), others: Vec::new() };
            for branch in fitting {
                match tag.and_then(|tag| self.selecting_values(branch, tag)) {
                    Some(values) => choice.tagged.push((values.cloned().collect(), branch)),
                    None => choice.others.push(branch),
                }
            }
            Rc::new(choice)
        };
        let key = (branches.as_ptr(), value.kind());
        Rc::clone(self.choices.borrow_mut().entry(key).or_insert_with(sort))
    }

    fn takes_kind(&self, schema: &'s Json, value: Value, reach: usize) -> bool {
        let inner = |part| reach == 0 || self.takes_kind(part, value, reach - 1);
        let some =
            |keyword| list(schema, keyword).is_empty() || list(schema, keyword).iter().any(inner);
        *schema != false
            && has_kind(schema, value)
            && self.target(schema).is_none_or(inner)
            && some("oneOf")
            && some("anyOf")
    }
}
