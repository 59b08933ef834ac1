//! Removes from a schema the properties, variants and definitions that no document uses.

use foldhash::HashSet;
use serde_json::Value as Json;

use super::patch::Patch;
use crate::relation::SCHEMA_KEY;
use crate::schema::read::{Guide, REACH, list, listed};
use crate::syntax::{excerpt, pointer_segment, printable};

/// Removes what lies unused within the subschemas in `used`, and returns a line for each removal.
pub fn prune(patch: &mut Patch, guide: &Guide, used: &HashSet<*const Json>) -> Vec<String> {
    let mut pruner = Pruner { guide, used, removals: Vec::new(), stale_values: Vec::new() };
    pruner.visit(guide.root());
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
        .map(|(pointer, what)| format!("remove {what} at #{pointer}"))
        .collect();
    while let Some(pointer) = orphan(patch, guide.root()) {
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
    /// In document order.
    removals: Vec<(String, String)>,
    /// The values of removed variants, with the schema of the tag that lists them.
    stale_values: Vec<(String, Json)>,
}

impl<'s> Pruner<'_, 's> {
    fn is_used(&self, schema: &Json) -> bool {
        self.used.contains(&std::ptr::from_ref(schema))
    }

    fn remove(&mut self, schema: &Json, what: String) {
        self.removals.push((self.guide.pointer(schema).to_owned(), what));
    }

    fn visit(&mut self, schema: &'s Json) {
        for item in schema.as_array().into_iter().flatten() {
            self.visit(item);
        }
        for (keyword, value) in schema.as_object().into_iter().flatten() {
            match keyword.as_str() {
                "properties" if self.is_used(schema) => self.properties(value),
                "allOf" | "oneOf" | "anyOf" if self.is_used(schema) => {
                    self.branches(schema, list(schema, keyword))
                }
                _ => self.visit(value),
            }
        }
    }

    fn properties(&mut self, properties: &'s Json) {
        for (key, schema) in properties.as_object().into_iter().flatten() {
            // `false` forbids a property, and does its job by being unused.
            if self.is_used(schema) || key == SCHEMA_KEY || *schema == false {
                self.visit(schema);
            } else {
                self.remove(schema, format!("the property {}", excerpt(key)));
            }
        }
    }

    fn branches(&mut self, host: &'s Json, branches: &'s [Json]) {
        let guide = self.guide;
        let choice = guide.tag_of(&branches.iter().collect::<Vec<_>>());
        let has_survivor = branches.iter().any(|branch| self.is_used(branch));
        for branch in branches {
            let chosen =
                || choice.and_then(|tag| Some((tag, guide.constraint(branch, tag, REACH)?)));
            let Some((tag, constraint)) =
                guide.tag_test(branch).or_else(chosen).filter(|_| has_survivor)
            else {
                self.visit(branch);
                continue;
            };
            let is_kept = self.is_used(branch);
            let is_stale =
                |value: &&Json| !is_kept || (branch.get("if").is_some() && !self.is_used(value));
            for value in listed(constraint).iter().filter(is_stale).collect::<Vec<_>>() {
                self.stale_values.extend(
                    host["properties"]
                        .get(tag)
                        .map(|schema| (guide.pointer(schema).to_owned(), value.clone())),
                );
                let place = if is_kept { value } else { branch };
                if self.removals.last().is_none_or(|last| last.0 != guide.pointer(place)) {
                    self.remove(
                        place,
                        format!("the variant {}: {}", excerpt(tag), printable(&value.to_string())),
                    );
                }
            }
            if is_kept {
                self.visit(branch);
            }
        }
    }
}
