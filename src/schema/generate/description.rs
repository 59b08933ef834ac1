//! The properties of an object, before and as they are placed in a schema.

use serde_json::{Value, json};

use super::{Keywords, keywords};
use crate::relation::SCHEMA_KEY;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub properties: Keywords,
    pub required: Vec<String>,
    /// What the forms without a tag ask, each as a schema.
    pub constraints: Vec<Keywords>,
    /// Whether other properties are forbidden.
    pub is_closed: bool,
}

impl Description {
    /// Adds required keys, and keeps them sorted.
    pub fn require(&mut self, keys: impl IntoIterator<Item = String>) {
        self.required.extend(keys);
        self.required.sort_unstable();
        self.required.dedup();
    }

    /// The `$schema` of inner objects that share the root's type says nothing of the root's own.
    pub(super) fn at_root(mut self, is_root: bool) -> Self {
        if let Some(link) = self.properties.get_mut(SCHEMA_KEY).filter(|_| is_root) {
            *link = json!({});
            self.required.retain(|key| key != SCHEMA_KEY);
        }
        self
    }

    pub fn keywords(self) -> Keywords {
        let mut schema = Keywords::new();
        if !self.properties.is_empty() {
            schema.insert("properties".to_owned(), self.properties.into());
        }
        if !self.required.is_empty() {
            schema.insert("required".to_owned(), self.required.into());
        }
        constrain(&mut schema, self.constraints);
        schema
    }

    /// The schema of an object that is described in full.
    pub fn record(self, is_root: bool) -> Keywords {
        let mut schema = keywords(json!({ "type": "object", "properties": {} }));
        let is_closed = self.is_closed;
        schema.extend(self.keywords());
        if is_closed {
            close(&mut schema, is_root, []);
        }
        schema
    }
}

/// Forbids the properties that `schema` does not list, except those that it leaves to `others`.
pub fn close<'a>(
    schema: &mut Keywords,
    is_root: bool,
    others: impl IntoIterator<Item = &'a String>,
) {
    schema.entry("properties").or_insert(json!({}));
    if is_root {
        allow_link(schema);
    }
    if let Some(properties) = schema["properties"].as_object_mut() {
        others.into_iter().for_each(|key| _ = properties.entry(key).or_insert(true.into()));
    }
    schema.insert("additionalProperties".to_owned(), false.into());
}

/// Lists a root's `$schema`. The summary skips its value, so nothing is known of its type.
pub fn allow_link(schema: &mut Keywords) {
    schema.entry("properties").or_insert(json!({}))[SCHEMA_KEY] = json!({});
}

/// Adds schemas that must hold as well: as keywords of its own where those are free.
fn constrain(schema: &mut Keywords, constraints: Vec<Keywords>) {
    for constraint in constraints {
        if constraint.keys().all(|keyword| !schema.contains_key(keyword)) {
            schema.extend(constraint);
        } else if let Value::Array(all) = schema.entry("allOf").or_insert(json!([])) {
            all.push(constraint.into());
        }
    }
}
