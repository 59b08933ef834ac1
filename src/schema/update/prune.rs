//! Removes from a schema the properties, variants and definitions that no document uses.

use foldhash::HashSet;
use serde_json::Value as Json;

use super::patch::Patch;
use crate::relation::SCHEMA_KEY;
use crate::schema::read::{
    DEPENDENCIES, Guide, KeySets, REACH, Tag, is_own, list, listed, required,
};
use crate::syntax::{excerpt, listing, pointer_segment, printable};

/// Removes what lies unused within the subschemas in `used`, and returns a line for each removal.
pub fn prune(patch: &mut Patch, guide: &Guide, used: &HashSet<*const Json>) -> Vec<String> {
    let mut pruner = Pruner { guide, used, removals: Vec::new(), stale_values: Vec::new() };
    let file = &*guide.compiled().json;
    pruner.visit(file);
    for (tag_schema, value) in pruner.stale_values {
        ["examples", "enum"]
            .into_iter()
            .for_each(|keyword| patch.pull(&tag_schema, keyword, &value));
    }
    // Later places go first, so that the positions in the earlier pointers hold.
    pruner.removals.iter().rev().for_each(|(pointer, _)| patch.remove(pointer));
    let mut changes: Vec<String> = pruner
        .removals
        .into_iter()
        .filter_map(|(pointer, what)| Some(format!("remove {} at #{pointer}", what?)))
        .collect();
    while let Some(pointer) = orphan(patch, file) {
        patch.remove(&pointer);
        changes.push(format!("remove the definition #{pointer}"));
    }
    changes
}

/// A definition that was referred to in `before`, and is no longer.
fn orphan(patch: &Patch, before: &Json) -> Option<String> {
    let (now, before) = (patch.get("")?, before.to_string());
    let text = now.to_string();
    let is_referred = |text: &str, pointer: &str| {
        ['"', '/'].iter().any(|end| text.contains(&format!("#{pointer}{end}")))
    };
    let named = |container: &'static str| {
        now[container]
            .as_object()
            .into_iter()
            .flatten()
            .map(move |(name, _)| format!("/{container}/{}", pointer_segment(name)))
    };
    named("definitions")
        .chain(named("$defs"))
        .find(|pointer| is_referred(&before, pointer) && !is_referred(&text, pointer))
}

struct Pruner<'a, 's> {
    guide: &'a Guide<'s>,
    used: &'a HashSet<*const Json>,
    /// In document order, each with its name unless it only follows from another.
    removals: Vec<(String, Option<String>)>,
    /// The values of removed variants, with the schema of the tag that lists them.
    stale_values: Vec<(String, Json)>,
}

impl<'s> Pruner<'_, 's> {
    fn is_used(&self, schema: &Json) -> bool {
        self.used.contains(&std::ptr::from_ref(schema))
    }

    fn remove(&mut self, schema: &Json, what: String) {
        self.removals.push((self.guide.pointer(schema).to_owned(), Some(what)));
    }

    /// Removes some entries of `whole`, or all of that if none would be left.
    fn tidy(&mut self, whole: &Json, entries: usize, stale: Vec<&Json>) {
        let gone = if stale.len() == entries && entries > 0 { vec![whole] } else { stale };
        self.removals.extend(gone.into_iter().map(|it| (self.guide.pointer(it).to_owned(), None)));
    }

    fn visit(&mut self, schema: &'s Json) {
        for item in schema.as_array().into_iter().flatten() {
            self.visit(item);
        }
        for (keyword, value) in schema.as_object().into_iter().flatten() {
            match keyword.as_str() {
                "properties" if self.is_used(schema) => self.properties(value),
                "allOf" if self.is_used(schema) => self.branches(schema, list(schema, "allOf")),
                "oneOf" if self.is_used(schema) => self.choice(schema, "oneOf"),
                "anyOf" if self.is_used(schema) => self.choice(schema, "anyOf"),
                _ if DEPENDENCIES.contains(&keyword.as_str()) && self.is_used(schema) => {
                    self.dependencies(schema, value)
                }
                _ => self.visit(value),
            }
        }
    }

    fn properties(&mut self, properties: &'s Json) {
        for (key, schema) in properties.as_object().into_iter().flatten() {
            if self.keeps(key, schema) {
                self.visit(schema);
            } else {
                self.remove(schema, format!("the property {}", excerpt(key)));
            }
        }
    }

    fn keeps(&self, key: &str, schema: &Json) -> bool {
        // `false` forbids a property, and does its job by being unused.
        self.is_used(schema) || key == SCHEMA_KEY || *schema == false
    }

    /// A property that is removed requires nothing any more.
    fn dependencies(&mut self, host: &'s Json, dependencies: &'s Json) {
        let Some(entries) = dependencies.as_object() else { return };
        let is_removed =
            |key: &str| host["properties"].get(key).is_some_and(|own| !self.keeps(key, own));
        let stale = entries.iter().filter(|(key, others)| others.is_array() && is_removed(key));
        self.tidy(dependencies, entries.len(), stale.map(|(_, others)| others).collect());
    }

    fn choice(&mut self, host: &'s Json, keyword: &'static str) {
        match KeySets::of(host, keyword) {
            Some(sets) => self.key_sets(&sets),
            None => self.branches(host, list(host, keyword)),
        }
    }

    /// A set goes with its last use, also from the branches that rule it out.
    fn key_sets(&mut self, sets: &KeySets<'s>) {
        let (kept, unused): (Vec<_>, Vec<_>) = sets.named().partition(|it| self.is_used(it.schema));
        if kept.is_empty() {
            return;
        }
        let is_unused = |keys: &[&str]| unused.iter().any(|set| set.keys == keys);
        for set in &sets.branches {
            if !set.keys.is_empty() && !self.is_used(set.schema) {
                let keys = listing(set.keys.iter().map(|key| excerpt(key)));
                self.remove(set.schema, format!("the alternative {keys}"));
                continue;
            }
            let stale = set.unless.iter().filter(|it| is_unused(&Vec::from_iter(required(it))));
            let stale: Vec<&Json> = stale.collect();
            if !set.keys.is_empty() || stale.len() < set.unless.len() {
                self.tidy(&set.schema["not"], set.unless.len(), stale);
            }
        }
    }

    fn branches(&mut self, host: &'s Json, branches: &'s [Json]) {
        let guide = self.guide;
        let choice = guide.tag_of(&branches.iter().collect::<Vec<_>>());
        let has_survivor = branches.iter().any(|branch| self.is_used(branch));
        for branch in branches {
            let chosen = || {
                choice.and_then(|tag| Some((tag, listed(guide.constraint(branch, tag, REACH)?))))
            };
            let tested = guide.tag_test(branch).map(|test| (test.tag, test.values));
            let Some((tag, values)) = tested.or_else(chosen).filter(|_| has_survivor) else {
                self.visit(branch);
                continue;
            };
            let is_kept = self.is_used(branch);
            let is_stale =
                |value: &&Json| !is_kept || (branch.get("if").is_some() && !self.is_used(value));
            for value in values.iter().filter(is_stale).collect::<Vec<_>>() {
                self.unlist(host, tag, value);
                let place = if is_kept { value } else { branch };
                if self.removals.last().is_none_or(|last| last.0 != guide.pointer(place)) {
                    let variant = tag.with_value(&printable(&value.to_string()));
                    self.remove(place, format!("the variant {variant}"));
                }
            }
            if is_kept {
                self.visit(branch);
            }
        }
        self.mapping(host, branches);
    }

    fn unlist(&mut self, host: &'s Json, tag: Tag<&str>, value: &Json) {
        let schemas = self.guide.tag_schemas(host, tag).into_iter();
        let places = schemas.map(|schema| self.guide.pointer(schema)).filter(|it| is_own(it));
        self.stale_values.extend(places.map(|place| (place.to_owned(), value.clone())));
    }

    /// Drops the entries of a discriminator's `mapping` that lead to a removed branch.
    fn mapping(&mut self, host: &'s Json, branches: &'s [Json]) {
        let mapping = &host["discriminator"]["mapping"];
        let Some(entries) = mapping.as_object() else { return };
        let is_removed = |branch: &&Json| {
            self.removals.iter().any(|(pointer, _)| pointer == self.guide.pointer(branch))
        };
        let removed: Vec<&Json> =
            branches.iter().filter(is_removed).map(|it| &it["$ref"]).collect();
        let stale = entries.values().filter(|reference| removed.contains(reference));
        self.tidy(mapping, entries.len(), stale.collect());
    }
}
