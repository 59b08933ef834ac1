//! Finds the subschemas that speak about a value, in a schema that anyone may have written.

mod apply;
mod tags;

pub use apply::{Applied, Place, Switch};

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use percent_encoding::percent_decode_str;
use serde_json::Value as Json;

use super::Compiled;
use crate::syntax::{Kind, Value};
use apply::Choice;

/// How many `$ref`s and `allOf`s are followed in search of a tag or a type.
pub const REACH: usize = 8;

/// Subschemas are known by their addresses, under which what is worked out about them is kept.
pub struct Guide<'s> {
    compiled: &'s Compiled,
    choices: Cache<(*const Json, Option<Kind>), Rc<Choice<'s>>>,
    tag_tests: Cache<*const Json, Option<(&'s str, &'s Json)>>,
}

type Cache<K, V> = RefCell<HashMap<K, V>>;

impl<'s> Guide<'s> {
    pub fn new(compiled: &'s Compiled) -> Self {
        Self { compiled, choices: RefCell::default(), tag_tests: RefCell::default() }
    }

    pub fn compiled(&self) -> &'s Compiled {
        self.compiled
    }

    pub fn root(&self) -> &'s Json {
        &self.compiled.json
    }

    /// The subschemas that `schema` has for a member, or for the element at `index`.
    pub fn children(&self, schema: &'s Json, child: Value, index: usize) -> Vec<&'s Json> {
        let Some(key) = child.key() else {
            let (fixed, rest) = match schema.get("items") {
                Some(list @ Json::Array(_)) => (Some(list), schema.get("additionalItems")),
                items => (schema.get("prefixItems"), items),
            };
            return Vec::from_iter(fixed.and_then(|list| list.get(index)).or(rest));
        };
        let mut found = Vec::from_iter(schema["properties"].get(key.as_ref()));
        let patterns = schema["patternProperties"].as_object().into_iter().flatten();
        found.extend(
            patterns
                .filter(|(pattern, _)| self.compiled.string_fits("pattern", pattern, &key))
                .map(|(_, inner)| inner),
        );
        if found.is_empty() {
            found.extend(schema.get("additionalProperties").filter(|others| others.is_object()));
        }
        found
    }

    /// The subschema that a `$ref` names, if it lies in this file.
    pub fn target(&self, schema: &Json) -> Option<&'s Json> {
        let fragment = schema.get("$ref")?.as_str()?.strip_prefix('#')?;
        let decoded = || self.root().pointer(&percent_decode_str(fragment).decode_utf8_lossy());
        self.root().pointer(fragment).or_else(decoded)
    }

    /// What a `$ref` names, or else the schema itself.
    pub fn resolved(&self, schema: &'s Json) -> &'s Json {
        self.target(schema).unwrap_or(schema)
    }

    pub fn accepts(&self, schema: &Json, value: Value) -> bool {
        self.compiled.part_accepts(schema, &value.to_json())
    }

    pub fn pointer(&self, schema: &Json) -> &'s str {
        self.compiled.pointer(schema)
    }
}
