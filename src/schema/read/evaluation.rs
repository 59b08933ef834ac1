//! The subschemas that a validator holds a value and its children against, exactly as each draft
//! has it. [`Guide::apply`] is more lenient, since it also reads what an author meant and the
//! draft ignores.

use serde_json::Value as Json;

use super::keyword::{CHOICES, contains, list};
use super::{Dialect, Guide};
use crate::syntax::{Kind, Value};

/// A value of a document, with the validator's copy of it.
#[derive(Clone, Copy)]
pub struct Instance<'a, 'j> {
    pub value: Value<'a>,
    pub json: &'j Json,
    /// Its position in its parent.
    pub index: usize,
}

impl Instance<'_, '_> {
    /// Of members with the same key, only the last one counts.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let Self { value, json, .. } = self;
        let has_duplicates = json.as_object().is_some_and(|it| it.len() < value.children().count());
        value.children().enumerate().filter_map(move |(index, child)| {
            let json = match child.key() {
                Some(key) if has_duplicates && value.get(&key) != Some(child) => return None,
                Some(key) => json.get(key.as_ref())?,
                None => json.get(index)?,
            };
            Some(Self { value: child, json, index })
        })
    }
}

pub struct Evaluation<'g, 's> {
    pub guide: &'g Guide<'s>,
    /// The subschemas on the way to the value, outermost first, which dynamic references look at.
    pub scope: Vec<&'s Json>,
}

impl<'s> Evaluation<'_, 's> {
    fn dialect(&self, schema: &Json) -> Dialect {
        self.guide.compiled().dialect_of(schema)
    }

    fn accepts(&self, schema: &Json, instance: Instance) -> bool {
        self.guide.compiled().part_accepts(schema, instance.json)
    }

    /// Whether only the `$ref` of `schema` counts.
    pub fn is_only_reference(&self, schema: &Json) -> bool {
        schema["$ref"].is_string() && !self.dialect(schema).reads_beside_reference()
    }

    /// The subschemas that `schema` wants the same value to fit, the branches of choices aside.
    pub fn parts(&self, schema: &'s Json, instance: Instance) -> Vec<&'s Json> {
        let (compiled, dialect) = (self.guide.compiled(), self.dialect(schema));
        let mut parts = Vec::from_iter(self.guide.target(schema));
        if self.is_only_reference(schema) {
            return parts;
        }
        let dynamic = match dialect {
            Dialect::Draft2019 => schema.get("$recursiveRef"),
            Dialect::Draft2020 => schema.get("$dynamicRef"),
            _ => None,
        };
        let location = dynamic.and_then(|it| compiled.index.dynamic_target(it, &self.scope));
        parts.extend(location.and_then(|location| compiled.subschema(location)));
        parts.extend(list(schema, "allOf"));
        if let Some(condition) = schema.get("if").filter(|_| dialect.has_conditionals()) {
            // Most tests of a tag fail, which shows without a validator.
            let has_other_tag = self.guide.tag_test(schema).is_some_and(|test| {
                test.tag.of(instance.value).is_some_and(|tag| !contains(test.values, tag))
            });
            let holds = !has_other_tag && self.accepts(condition, instance);
            parts.extend(schema.get(if holds { "then" } else { "else" }));
        }
        let recent = schema.get("dependentSchemas").filter(|_| dialect >= Dialect::Draft2019);
        let dependents = schema.get("dependencies").into_iter().chain(recent);
        let entries = dependents.filter_map(Json::as_object).flatten();
        let present =
            entries.filter(|(key, it)| !it.is_array() && instance.json.get(key).is_some());
        parts.extend(present.map(|(_, dependent)| dependent));
        parts
    }

    /// The subschemas that `schema` itself has for a child.
    pub fn described(&self, schema: &'s Json, child: Instance) -> Vec<&'s Json> {
        let found = match child.value.key() {
            None if !schema["items"].is_array() && self.dialect(schema) != Dialect::Draft2020 => {
                Vec::from_iter(schema.get("items"))
            }
            _ => self.guide.children(schema, child.value, child.index),
        };
        let others = schema.get("additionalProperties").filter(|_| child.value.key().is_some());
        if found.is_empty() { Vec::from_iter(others) } else { found }
    }

    /// The `unevaluatedProperties` or `unevaluatedItems` of `schema`, if it has the one for this
    /// value, and the test for the children that it applies to.
    pub fn unevaluated(
        &self,
        schema: &'s Json,
        instance: Instance,
    ) -> Option<(&'s Json, impl Fn(Instance) -> bool)> {
        let is_array = instance.value.kind() == Some(Kind::Array);
        let keyword = if is_array { "unevaluatedItems" } else { "unevaluatedProperties" };
        let rest = schema.get(keyword).filter(|_| self.dialect(schema) >= Dialect::Draft2019)?;
        let evaluators = self.evaluators(schema, instance);
        let evaluates = move |part: &'s Json, child: Instance| {
            !self.described(part, child).is_empty()
                || (part.get(keyword).is_some() && !std::ptr::eq(part, schema))
                || (is_array && part.get("contains").is_some_and(|it| self.accepts(it, child)))
        };
        Some((rest, move |child: Instance| !evaluators.iter().any(|part| evaluates(part, child))))
    }

    /// The subschemas whose children count as evaluated for `schema`. Those that the value was
    /// meant to fit count even if it does not, so that one mistake gives one finding.
    fn evaluators(&self, schema: &'s Json, instance: Instance) -> Vec<&'s Json> {
        let (mut all, mut pending) = (Vec::<&Json>::new(), vec![schema]);
        while let Some(part) = pending.pop() {
            if all.iter().any(|&known| std::ptr::eq(known, part)) {
                continue;
            }
            all.push(part);
            pending.extend(self.parts(part, instance));
            let choices = CHOICES.map(|keyword| list(part, keyword));
            let optional = choices.into_iter().flatten().chain(part.get("if"));
            pending.extend(optional.filter(|it| self.accepts(it, instance)));
            let choices = choices.into_iter().filter(|branches| !branches.is_empty());
            pending.extend(choices.filter_map(|it| self.guide.pick(it, instance.value).branch));
        }
        all
    }
}
