//! Recognizes the tag of a union, in the ways that people and tools write one.

use serde_json::Value as Json;

use super::{Guide, REACH};
use crate::schema::read::keyword::{list, listed};

impl<'s> Guide<'s> {
    /// The property that the most branches fix to listed values.
    pub fn tag_of(&self, branches: &[&'s Json]) -> Option<&'s str> {
        let bodies = branches.iter().take(3).map(|branch| self.resolved(branch));
        let parts = bodies.flat_map(|body| {
            std::iter::once(body).chain(list(body, "allOf")).chain(list(body, "oneOf").first())
        });
        let keys = parts.filter_map(|part| self.resolved(part)["properties"].as_object()).flatten();
        let votes = |key: &str| {
            let constraints: Vec<&Json> =
                branches.iter().filter_map(|branch| self.constraint(branch, key, REACH)).collect();
            if constraints.iter().any(|other| listed(other) != listed(constraints[0])) {
                constraints.len()
            } else {
                0
            }
        };
        let fixed = keys.filter(|(_, schema)| !listed(self.resolved(schema)).is_empty());
        fixed
            .map(|(key, _)| (votes(key), key.as_str()))
            .filter(|vote| vote.0 > 0)
            .rev()
            .max_by_key(|vote| vote.0)
            .map(|vote| vote.1)
    }

    /// The subschema with which `schema` fixes the property `key` to listed values.
    pub fn constraint(&self, schema: &'s Json, key: &str, reach: usize) -> Option<&'s Json> {
        let own = schema["properties"].get(key).map(|own| self.resolved(own));
        own.filter(|own| !listed(own).is_empty()).or_else(|| {
            let reach = reach.checked_sub(1)?;
            let mut parts =
                self.target(schema).into_iter().chain(list(schema, "allOf").iter().rev());
            parts.find_map(|part| self.constraint(part, key, reach)).or_else(|| {
                let mut each =
                    list(schema, "oneOf").iter().map(|branch| self.constraint(branch, key, reach));
                each.next()?.filter(|&first| each.all(|other| other == Some(first)))
            })
        })
    }

    /// The tag and its constraint, if the `if` of `schema` tests one property's value and no more.
    pub fn tag_test(&self, schema: &'s Json) -> Option<(&'s str, &'s Json)> {
        *self.tag_tests.borrow_mut().entry(schema).or_insert_with(|| Self::read_tag_test(schema))
    }

    fn read_tag_test(schema: &'s Json) -> Option<(&'s str, &'s Json)> {
        let condition = schema.get("if")?.as_object()?;
        let properties =
            condition.get("properties")?.as_object().filter(|properties| properties.len() == 1)?;
        let (tag, constraint) = properties.iter().next()?;
        let is_simple = condition.iter().all(|(keyword, value)| match keyword.as_str() {
            "required" => value.as_array().is_some_and(|keys| keys.iter().all(|key| key == tag)),
            other => other == "properties" || other == "type",
        });
        (is_simple && !listed(constraint).is_empty()).then_some((tag, constraint))
    }
}
