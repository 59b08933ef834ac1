//! Finds the subschemas that apply to a value, in a schema that anyone may have written.

mod apply;
mod choice;
mod distance;
mod tags;

pub use apply::{Applied, Subschema, Switch};
pub use choice::Pick;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use serde_json::Value as Json;

use super::Compiled;
use super::tag::TagTest;
use crate::syntax::{Kind, Value};
use choice::Choice;

/// How many `$ref`s and `allOf`s are followed in search of a tag or a type.
pub const REACH: usize = 8;

/// The way from a container to one of its children.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hop {
    Key(String),
    Index(usize),
}

impl Hop {
    /// No tuple is longer, so that all later elements are alike.
    const LAST_INDEX: usize = 16;

    pub fn to(child: Value) -> Self {
        child.key().map_or_else(
            || {
                let elements = child.parent().into_iter().flat_map(Value::children);
                Self::Index(
                    elements.take(Self::LAST_INDEX).take_while(|&other| other != child).count(),
                )
            },
            |key| Self::Key(key.into_owned()),
        )
    }

    /// The hops from the root of a document to `value`.
    pub fn way_to(value: Value) -> Vec<Self> {
        let mut way =
            Vec::from_iter(value.ancestors().filter(|it| it.parent().is_some()).map(Self::to));
        way.reverse();
        way
    }
}

/// Subschemas are known by their addresses, under which what is worked out about them is kept.
pub struct Guide<'s> {
    compiled: &'s Compiled,
    choices: Cache<(*const Json, Option<Kind>), Rc<Choice<'s>>>,
    /// By the branches, and the hash of a value's text.
    best_branches: Cache<(*const Json, u64), Option<&'s Json>>,
    tag_tests: Cache<*const Json, Option<TagTest<'s>>>,
    /// For each part of a schema's `allOf`, its test if it is only a branch of a union.
    all_of_tests: Cache<*const Json, Rc<[Option<TagTest<'s>>]>>,
}

type Cache<K, V> = RefCell<HashMap<K, V>>;

impl<'s> Guide<'s> {
    pub fn new(compiled: &'s Compiled) -> Self {
        Self {
            compiled,
            choices: RefCell::default(),
            best_branches: RefCell::default(),
            tag_tests: RefCell::default(),
            all_of_tests: RefCell::default(),
        }
    }

    pub fn compiled(&self) -> &'s Compiled {
        self.compiled
    }

    /// The subschema that a document is held against.
    pub fn root(&self) -> &'s Json {
        self.compiled.json.pointer(&self.compiled.entry).unwrap_or(&self.compiled.json)
    }

    /// The subschemas that `schema` has for a member, or for the element at `index`.
    pub fn children(&self, schema: &'s Json, child: Value, index: usize) -> Vec<&'s Json> {
        match child.key() {
            Some(key) => self.members(schema, &key),
            None => self.below(schema, &Hop::Index(index)),
        }
    }

    pub fn below(&self, schema: &'s Json, hop: &Hop) -> Vec<&'s Json> {
        let index = match hop {
            Hop::Key(key) => return self.members(schema, key),
            Hop::Index(index) => *index,
        };
        let (fixed, rest) = match schema.get("items") {
            Some(list @ Json::Array(_)) => (Some(list), schema.get("additionalItems")),
            items => (schema.get("prefixItems"), items),
        };
        Vec::from_iter(fixed.and_then(|list| list.get(index)).or(rest))
    }

    /// The subschemas that `schema` has for the member called `key`.
    pub fn members(&self, schema: &'s Json, key: &str) -> Vec<&'s Json> {
        let mut found = Vec::from_iter(schema["properties"].get(key));
        let patterns = schema["patternProperties"].as_object().into_iter().flatten();
        found.extend(
            patterns
                .filter(|(pattern, _)| self.compiled.string_fits("pattern", pattern, key))
                .map(|(_, inner)| inner),
        );
        if found.is_empty() {
            found.extend(schema.get("additionalProperties").filter(|others| others.is_object()));
        }
        found
    }

    /// The subschema that a `$ref` names, unless it lies in a meta-schema.
    pub fn target(&self, schema: &Json) -> Option<&'s Json> {
        self.referred(schema, "$ref")
    }

    /// What a reference under this keyword names, dynamic scope aside.
    pub fn referred(&self, schema: &Json, keyword: &str) -> Option<&'s Json> {
        self.compiled.subschema(self.compiled.index.target(schema.get(keyword)?)?)
    }

    /// What a `$ref` names, or else the schema itself.
    pub fn resolved(&self, schema: &'s Json) -> &'s Json {
        self.target(schema).unwrap_or(schema)
    }

    pub fn accepts(&self, schema: &Json, value: Value) -> bool {
        self.compiled.part_accepts(schema, &self.compiled.json_of(value))
    }

    /// Where a subschema stands: its pointer, after `NAME#` if it is in another file.
    pub fn pointer(&self, schema: &Json) -> &'s str {
        self.compiled.index.location(schema)
    }
}
