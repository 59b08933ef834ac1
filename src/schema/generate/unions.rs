//! A union in each of the three styles. What all variants share is said once, before the branches.

use foldhash::HashMap;
use serde_json::{Value, json};

use super::description::{Description, close};
use super::link::{Parts, placeholder, reference_to};
use super::names::Label;
use super::tags::{fixed, has_odd_tags, joined, tag_schema, test_of, variant_name, with_tag};
use super::{Keywords, Options, Style, keywords};
use crate::model::{Model, Union};
use crate::relation::TagValue;
use crate::syntax::Kind;

/// A union whose variants have been described.
pub struct Branches<'a> {
    pub union: &'a Union,
    pub branches: Vec<Branch<'a>>,
    /// The objects that no branch covers.
    pub uncovered: Option<Description>,
}

/// The objects with one tag value, or without the tag.
pub struct Branch<'a> {
    pub value: Option<&'a TagValue>,
    pub description: Description,
    pub inner: Option<Branches<'a>>,
}

/// What encloses a union that a second tag makes.
#[derive(Default)]
struct Outer {
    shared: Description,
    name: String,
}

pub struct UnionWriter<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub parts: &'a mut Parts,
    pub is_root: bool,
}

impl UnionWriter<'_> {
    pub fn write(&mut self, branches: Branches) -> Keywords {
        self.write_within(branches, &Outer::default())
    }

    fn write_within(
        &mut self,
        Branches { union, branches, uncovered }: Branches,
        outer: &Outer,
    ) -> Keywords {
        let shared = self.shared(union, &branches, uncovered);
        match self.options.style {
            Style::OneOf => self.one_of(union, branches, &shared, outer),
            Style::IfThen | Style::IfThenElse => self.conditionals(union, branches, shared, outer),
        }
    }

    /// The tag, the properties that every branch has alike, and those of the objects with no
    /// branch.
    fn shared(
        &self,
        union: &Union,
        branches: &[Branch],
        uncovered: Option<Description>,
    ) -> Description {
        let mut all = branches.iter().map(|branch| &branch.description);
        let mut shared =
            Description { constraints: Vec::new(), ..all.next().cloned().unwrap_or_default() };
        for other in all.chain(&uncovered) {
            shared.required.retain(|key| other.required.binary_search(key).is_ok());
        }
        shared.properties.retain(|key, schema| {
            branches.iter().all(|b| b.description.properties.get(key) == Some(schema))
        });
        shared.properties.extend(uncovered.into_iter().flat_map(|uncovered| uncovered.properties));
        shared.properties.sort_keys();
        // The member that has a tag describes it, as it does its other keys.
        if union.holder.is_some() {
            return shared;
        }
        shared.properties.shift_insert(
            0,
            union.tag.clone(),
            tag_schema(self.model, union, self.options),
        );
        if union.rest.is_none() && !self.options.no_required {
            shared.required.insert(0, union.tag.clone());
        }
        shared
    }

    /// The test for the objects with one of these values or, with none, for those of no variant.
    fn branch_test(&self, union: &Union, values: &[&TagValue]) -> Value {
        if values.is_empty() && (has_odd_tags(self.model, union) || union.holder.is_some()) {
            let all = Vec::from_iter(union.variants.iter().map(|variant| &variant.value));
            return json!({ "not": test_of(union, &all) });
        }
        test_of(union, values)
    }

    fn conditionals(
        &mut self,
        union: &Union,
        branches: Vec<Branch>,
        shared: Description,
        outer: &Outer,
    ) -> Keywords {
        let known = Outer { shared: merged(&outer.shared, &shared), name: String::new() };
        let mut groups: Vec<(Vec<&TagValue>, Keywords)> = Vec::new();
        let mut group_of: HashMap<String, usize> = HashMap::default();
        let mut all_keys = known.shared.properties.clone();
        for Branch { value, description, inner } in branches {
            all_keys.extend(description.properties.keys().map(|key| (key.clone(), Value::Null)));
            let then = match inner {
                Some(inner) => self.write_within(inner, &known),
                None => {
                    let mut then = without(description, &known.shared).keywords();
                    self.close_over(&mut then, &known.shared.properties);
                    then
                }
            };
            let identity = format!("{} {}", value.is_some(), Value::from(then.clone()));
            let group = *group_of.entry(identity).or_insert(groups.len());
            if group == groups.len() {
                groups.push((Vec::new(), then));
            }
            groups[group].0.extend(value);
        }
        let mut schema = Keywords::new();
        if outer.shared.properties.is_empty() {
            schema.insert("type".to_owned(), "object".into());
        }
        let tag = union.holder.is_none().then(|| shared.properties[&union.tag].clone());
        let mut own = without(shared, &outer.shared);
        tag.map(|tag| own.properties.shift_insert(0, union.tag.clone(), tag));
        schema.extend(own.keywords());
        if union.uncovered.is_some() && union.also.is_none_or(|also| self.model[also].is_partial())
        {
            self.close_over(&mut schema, &all_keys);
        }
        let tests = groups.into_iter().filter(|(_, then)| !then.is_empty());
        let test = |(values, then): (Vec<_>, _)| {
            keywords(json!({ "if": self.branch_test(union, &values), "then": then }))
        };
        schema.extend(joined(tests.map(test).collect(), self.options.style));
        schema
    }

    /// Closes a schema that leaves some of the object's keys to others.
    fn close_over(&self, schema: &mut Keywords, others: &Keywords) {
        close(schema, self.options, self.is_root);
        if self.options.closed
            && let Some(properties) = schema["properties"].as_object_mut()
        {
            for key in others.keys() {
                properties.entry(key).or_insert(true.into());
            }
        }
    }

    /// Each variant is a named, complete object, as code generators need.
    fn one_of(
        &mut self,
        union: &Union,
        branches: Vec<Branch>,
        shared: &Description,
        outer: &Outer,
    ) -> Keywords {
        let shared = merged(&outer.shared, shared);
        let values: Vec<&TagValue> = branches.iter().filter_map(|branch| branch.value).collect();
        let is_plain = union.uncovered.is_none()
            && union.holder.is_none()
            && branches
                .iter()
                .all(|b| b.inner.is_none() && b.value.is_some_and(|v| v.kind == Kind::String));
        let (mut alternatives, mut mapping) = (Vec::new(), Keywords::new());
        for Branch { value, mut description, inner } in branches {
            let mut own = shared.clone();
            let name = value.map_or_else(
                || match union.has_default {
                    true if union.name == "Root" => "default".to_owned(),
                    true => format!("default {}", union.name),
                    false => format!("untagged {}", union.name),
                },
                |value| variant_name(&outer.name, union, value),
            );
            if let Some(value) = value {
                let key = union.holder.as_ref().unwrap_or(&union.tag);
                let holder = description.properties.shift_remove(key);
                let schema = match holder.filter(|_| union.holder.is_some()) {
                    Some(holder) => json!({ "allOf": [holder, with_tag(&union.tag, value)] }),
                    None => fixed(value),
                };
                own.properties.insert(key.clone(), schema);
                own.required.retain(|other| other != key);
                own.required.insert(0, key.clone());
            }
            let part = self.parts.reserve(Label::new(&name, "", &union.name));
            let mut schema = match inner {
                Some(inner) => self.write_within(inner, &Outer { shared: own, name }),
                None => merged(&own, &description).record(self.options, self.is_root),
            };
            if value.is_none() {
                if union.has_default
                    && let Some(Value::Object(listed)) = schema.get_mut("properties")
                {
                    listed.shift_remove(&union.tag);
                }
                let tagged = if union.has_default {
                    json!({ "required": [union.tag] })
                } else {
                    test_of(union, &values)
                };
                schema.insert("not".to_owned(), tagged);
            }
            let part = self.parts.define_named(part, schema);
            alternatives.push(placeholder(part));
            mapping.extend(value.map(|value| (value.text.clone(), reference_to(part))));
        }
        if union.uncovered.is_some() {
            let mut others = shared.record(self.options, self.is_root);
            others.insert("not".to_owned(), test_of(union, &values));
            if union.has_default
                && let Value::Array(required) = others.entry("required").or_insert(json!([]))
            {
                required.push(union.tag.as_str().into());
            }
            alternatives.push(others.into());
        }
        let mut schema = keywords(json!({ "oneOf": alternatives }));
        if is_plain {
            schema.insert(
                "discriminator".to_owned(),
                json!({ "propertyName": union.tag, "mapping": mapping }),
            );
        }
        schema
    }
}

fn merged(general: &Description, particular: &Description) -> Description {
    let mut all = general.clone();
    all.properties.extend(particular.properties.clone());
    all.constraints.extend(particular.constraints.clone());
    all.required
        .extend(particular.required.iter().filter(|key| !general.required.contains(key)).cloned());
    all
}

fn without(mut description: Description, shared: &Description) -> Description {
    description.properties.retain(|key, schema| shared.properties.get(key) != Some(schema));
    description.required.retain(|key| !shared.required.contains(key));
    description
}
