//! Removes from a schema the properties, variants and definitions that no document uses.

use foldhash::HashSet;
use serde_json::Value as Json;

use super::patch::Patch;
use crate::relation::SCHEMA_KEY;
use crate::schema::read::{DEPENDENCIES, Guide, KeySets, Tag, is_own, list, required};
use crate::syntax::{alternatives, excerpt, listing, pointer_segment, printable};

/// Subschemas and listed values, by their addresses.
pub type Parts = HashSet<*const Json>;

/// What [`prune`] would remove, in document order.
pub fn unused(guide: &Guide, used: &Parts) -> Vec<*const Json> {
    let spared = &Parts::default();
    let mut pruner = Pruner { guide, used, spared, removals: Vec::new(), stale_values: Vec::new() };
    pruner.visit(&guide.compiled().json);
    let named = pruner.removals.iter().filter(|(_, what)| what.is_some());
    named.map(|&(part, _)| std::ptr::from_ref(part)).collect()
}

/// Removes what lies unused within the subschemas in `used` and is not `spared`, and returns a line
/// for each removal.
pub fn prune(patch: &mut Patch, guide: &Guide, used: &Parts, spared: &Parts) -> Vec<String> {
    let mut pruner = Pruner { guide, used, spared, removals: Vec::new(), stale_values: Vec::new() };
    let file = &*guide.compiled().json;
    pruner.visit(file);
    for (tag_schema, value) in pruner.stale_values {
        ["examples", "enum"]
            .into_iter()
            .for_each(|keyword| patch.pull(&tag_schema, keyword, &value));
    }
    // Later locations go first, so that the positions in the earlier pointers hold.
    pruner.removals.iter().rev().for_each(|(part, _)| patch.remove(guide.pointer(part)));
    let mut changes: Vec<String> = pruner
        .removals
        .into_iter()
        .filter_map(|(part, what)| Some(format!("remove {} at #{}", what?, guide.pointer(part))))
        .collect();
    while let Some(pointer) = orphan(patch, file) {
        patch.remove(&pointer);
        changes.push(format!("remove the definition #{pointer}"));
    }
    changes
}

/// A definition that was referred to in `before`, and is no longer.
fn orphan(patch: &mut Patch, before: &Json) -> Option<String> {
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
    used: &'a Parts,
    spared: &'a Parts,
    /// In document order, each with its name unless it only follows from another.
    removals: Vec<(&'s Json, Option<String>)>,
    /// The values of removed variants, with the schema of the tag that lists them.
    stale_values: Vec<(String, Json)>,
}

impl<'s> Pruner<'_, 's> {
    fn is_used(&self, schema: &Json) -> bool {
        self.used.contains(&std::ptr::from_ref(schema))
    }

    fn stays(&self, schema: &Json) -> bool {
        self.is_used(schema) || self.spared.contains(&std::ptr::from_ref(schema))
    }

    fn remove(&mut self, schema: &'s Json, what: String) {
        self.removals.push((schema, Some(what)));
    }

    /// Removes some entries of `whole`, or all of that if none would be left.
    fn tidy(&mut self, whole: &'s Json, entries: usize, stale: Vec<&'s Json>) {
        let gone = if stale.len() == entries && entries > 0 { vec![whole] } else { stale };
        self.removals.extend(gone.into_iter().map(|it| (it, None)));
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
        // `false` forbids a property, so no valid document uses it, and it stays.
        self.stays(schema) || key == SCHEMA_KEY || *schema == false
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

    /// An unused set of keys is removed, also from the branches that rule it out.
    fn key_sets(&mut self, sets: &KeySets<'s>) {
        if !sets.named().any(|set| self.is_used(set.schema)) {
            return;
        }
        let unused: Vec<_> = sets.named().filter(|set| !self.stays(set.schema)).collect();
        let is_unused = |keys: &[&str]| unused.iter().any(|set| set.keys == keys);
        for set in &sets.branches {
            if !set.keys.is_empty() && !self.stays(set.schema) {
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
                choice.and_then(|tag| Some((tag, guide.selecting_values(branch, tag)?.collect())))
            };
            let tested = guide.tag_test(branch).map(|test| (test.tag, Vec::from_iter(test.values)));
            let Some((tag, mut values)) = tested.or_else(chosen).filter(|_| has_survivor) else {
                self.visit(branch);
                continue;
            };
            let variant = |values: &[&Json]| {
                let literals = values.iter().map(|it| printable(&it.to_string()).into_owned());
                format!("the variant {}", tag.with_value(&alternatives(literals)))
            };
            if self.is_used(branch) {
                // A test that lost its last value would hold for every object.
                let is_met = branch.get("if").is_some() && values.iter().any(|it| self.is_used(it));
                values.retain(|value| is_met && !self.stays(value));
                values.iter().for_each(|&value| self.remove(value, variant(&[value])));
                self.visit(branch);
            } else if values.is_empty() || self.stays(branch) {
                continue;
            } else {
                self.remove(branch, variant(&values));
            }
            values.into_iter().for_each(|value| self.unlist(host, tag, value));
        }
        self.mapping(host, branches);
    }

    fn unlist(&mut self, host: &'s Json, tag: Tag<&str>, value: &Json) {
        let schemas = self.guide.tag_schemas(host, tag).into_iter();
        let locations = schemas.map(|schema| self.guide.pointer(schema)).filter(|it| is_own(it));
        self.stale_values.extend(locations.map(|location| (location.to_owned(), value.clone())));
    }

    /// Drops the entries of a discriminator's `mapping` that lead to a removed branch.
    fn mapping(&mut self, host: &'s Json, branches: &'s [Json]) {
        let mapping = &host["discriminator"]["mapping"];
        let Some(entries) = mapping.as_object() else { return };
        let is_removed =
            |branch: &&Json| self.removals.iter().any(|&(part, _)| std::ptr::eq(part, *branch));
        let removed: Vec<&Json> =
            branches.iter().filter(is_removed).map(|it| &it["$ref"]).collect();
        let stale = entries.values().filter(|reference| removed.contains(reference));
        self.tidy(mapping, entries.len(), stale.collect());
    }
}
