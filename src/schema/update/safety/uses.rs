//! For each subschema, those that apply it: by holding it, or by referring to it.

use foldhash::{HashMap, HashSet};
use serde_json::Value as Json;

use crate::schema::read::{Guide, REFERENCES, is_assertion, is_choice, subschemas};

/// The keywords whose subschemas apply to the same value, and not as a condition.
const IN_PLACE: [&str; 8] =
    ["$ref", "allOf", "anyOf", "oneOf", "then", "else", "dependencies", "dependentSchemas"];

#[derive(Clone, Copy)]
pub struct Use<'s> {
    pub user: &'s Json,
    pub keyword: &'s str,
    /// The position in the keyword's list.
    pub index: usize,
}

pub struct Uses<'a, 's> {
    guide: &'a Guide<'s>,
    uses: HashMap<*const Json, Vec<Use<'s>>>,
    /// The references that may lead to any of the `dynamic_anchors`.
    dynamic: Vec<Use<'s>>,
    dynamic_anchors: Vec<&'s Json>,
    targets: Vec<&'s Json>,
    pub has_unevaluated_properties: bool,
}

impl<'a, 's> Uses<'a, 's> {
    pub fn new(guide: &'a Guide<'s>) -> Self {
        let mut all = Self {
            guide,
            uses: HashMap::default(),
            dynamic: Vec::new(),
            dynamic_anchors: Vec::new(),
            targets: Vec::new(),
            has_unevaluated_properties: false,
        };
        guide.compiled().files().for_each(|file| all.note(file));
        for &anchored in &all.dynamic_anchors {
            all.uses.entry(anchored).or_default().extend(&all.dynamic);
        }
        all
    }

    fn note(&mut self, user: &'s Json) {
        let has = |keyword: &str| user.get(keyword).is_some();
        self.has_unevaluated_properties |= has("unevaluatedProperties");
        if has("$dynamicAnchor") || has("$recursiveAnchor") {
            self.dynamic_anchors.push(user);
        }
        for keyword in REFERENCES {
            let Some(target) = self.guide.referred(user, keyword) else { continue };
            let reference = Use { user, keyword, index: 0 };
            self.uses.entry(target).or_default().push(reference);
            self.targets.push(target);
            self.dynamic.extend((keyword != "$ref").then_some(reference));
        }
        for (keyword, index, inner) in subschemas(user) {
            if is_assertion(keyword) {
                self.uses.entry(inner).or_default().push(Use { user, keyword, index });
            }
            self.note(inner);
        }
    }

    pub fn of(&self, schema: &Json) -> &[Use<'s>] {
        self.uses.get(&std::ptr::from_ref(schema)).map_or(&[], Vec::as_slice)
    }

    pub fn is_referred_into(&self, schema: &Json, keyword: &str) -> bool {
        let prefix = format!("{}/{keyword}/", self.guide.pointer(schema));
        self.targets.iter().any(|target| self.guide.pointer(target).starts_with(&prefix))
    }

    /// Whether a subschema that may apply to an object along with `home` describes `key`.
    pub fn is_described(&self, home: &'s Json, key: &str) -> bool {
        let mut searched = HashSet::default();
        let mut climbed = HashSet::default();
        let mut pending = vec![home];
        if self.describes(home, key, &mut searched) {
            return true;
        }
        while let Some(inner) = pending.pop() {
            for by in self.of(inner).iter().filter(|by| IN_PLACE.contains(&by.keyword)) {
                let mut beside = self.in_place(by.user).filter(|&(keyword, other)| {
                    !std::ptr::eq(other, inner)
                        && !self.are_alternatives((by.keyword, inner), (keyword, other))
                });
                if self.lists(by.user, key)
                    || beside.any(|(_, other)| self.describes(other, key, &mut searched))
                {
                    return true;
                }
                pending.extend(climbed.insert(std::ptr::from_ref(by.user)).then_some(by.user));
            }
        }
        false
    }

    /// Whether an object is meant to take at most one of two subschemas of one user.
    fn are_alternatives(&self, ours: (&str, &'s Json), theirs: (&str, &'s Json)) -> bool {
        let tag = |branch| self.guide.tag_test(branch).map(|test| test.tag);
        match (ours.0, theirs.0) {
            ("then", "else") | ("else", "then") => true,
            ("allOf", "allOf") => tag(ours.1).is_some() && tag(ours.1) == tag(theirs.1),
            (ours, theirs) => ours == theirs && is_choice(ours),
        }
    }

    fn describes(&self, schema: &'s Json, key: &str, searched: &mut HashSet<*const Json>) -> bool {
        searched.insert(schema)
            && (self.lists(schema, key)
                || self.in_place(schema).any(|(_, inner)| self.describes(inner, key, searched)))
    }

    fn lists(&self, schema: &'s Json, key: &str) -> bool {
        !self.guide.members(schema, key).is_empty() || schema["unevaluatedProperties"].is_object()
    }

    fn in_place(&self, schema: &'s Json) -> impl Iterator<Item = (&'s str, &'s Json)> {
        let held = subschemas(schema).into_iter().map(|(keyword, _, inner)| (keyword, inner));
        let target = self.guide.target(schema).map(|target| ("$ref", target));
        held.filter(|(keyword, _)| IN_PLACE.contains(keyword)).chain(target)
    }
}
