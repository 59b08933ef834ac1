//! A union in each of the three styles. What all variants share is said once, before the branches.

use foldhash::HashMap;
use serde_json::{Value, json};

use super::description::{Description, close};
use super::link::{Parts, placeholder, reference_to};
use super::tags::{fixed, has_odd_tags, joined, tag_schema, test_of, with_tag};
use super::{Keywords, Options, Style, keywords};
use crate::model::{Model, Union};
use crate::relation::TagValue;
use crate::syntax::Kind;

/// A union whose variants have been described.
pub struct Branches<'a> {
    pub union: &'a Union,
    pub branches: Vec<Branch<'a>>,
    /// The objects that no branch covers, and the part that they become in a `oneOf`.
    pub uncovered: Option<(Description, usize)>,
    /// What holds in all branches, and so is said before them. If it is closed, an object may have
    /// no key that they all lack.
    pub common: Description,
}

/// The objects with one tag value, or without the tag.
pub struct Branch<'a> {
    pub value: Option<&'a TagValue>,
    pub description: Description,
    pub inner: Option<Branches<'a>>,
    /// The part that it becomes in a `oneOf`.
    pub part: usize,
}

pub struct UnionWriter<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub parts: &'a mut Parts,
    pub is_root: bool,
}

impl UnionWriter<'_> {
    pub fn write(&mut self, branches: Branches) -> Keywords {
        self.write_within(branches, &Description::default())
    }

    /// `outer` is what a first tag has said of the objects that a second one divides.
    fn write_within(&mut self, all: Branches, outer: &Description) -> Keywords {
        let shared = self.shared(&all);
        match self.options.style {
            Style::OneOf => self.one_of(all, &shared, outer),
            Style::IfThen | Style::IfThenElse => self.conditionals(all, shared, outer),
        }
    }

    /// The tag, and the properties that every branch has alike. Conditionals have no branch for the
    /// other objects, whose properties come here too.
    fn shared(&self, Branches { union, branches, uncovered, common }: &Branches) -> Description {
        let mut all = branches.iter().map(|branch| &branch.description);
        let mut shared =
            Description { constraints: Vec::new(), ..all.next().cloned().unwrap_or_default() };
        for other in all.chain(uncovered.iter().map(|(others, _)| others)) {
            shared.required.retain(|key| other.required.binary_search(key).is_ok());
        }
        shared.properties.retain(|key, schema| {
            branches.iter().all(|b| b.description.properties.get(key) == Some(schema))
        });
        if let Some((uncovered, _)) =
            uncovered.as_ref().filter(|_| self.options.style != Style::OneOf)
        {
            shared.properties.extend(uncovered.properties.clone());
        }
        shared.properties.extend(common.properties.clone());
        shared.is_closed = common.is_closed;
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
        all: Branches,
        shared: Description,
        outer: &Description,
    ) -> Keywords {
        let (Branches { union, branches, .. }, known) = (all, merged(outer, &shared));
        let mut groups: Vec<(Vec<&TagValue>, Keywords)> = Vec::new();
        let mut group_of: HashMap<String, usize> = HashMap::default();
        let mut all_keys = known.properties.clone();
        for Branch { value, description, inner, .. } in branches {
            all_keys.extend(description.properties.keys().map(|key| (key.clone(), Value::Null)));
            let then = match inner {
                Some(inner) => self.write_within(inner, &known),
                None => {
                    let is_closed = description.is_closed;
                    let mut then = without(description, &known).keywords();
                    if is_closed {
                        close(&mut then, self.is_root, known.properties.keys());
                    }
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
        if outer.properties.is_empty() {
            schema.insert("type".to_owned(), "object".into());
        }
        let tag = union.holder.is_none().then(|| shared.properties[&union.tag].clone());
        let is_closed = shared.is_closed;
        let mut own = without(shared, outer);
        tag.map(|tag| own.properties.shift_insert(0, union.tag.clone(), tag));
        schema.extend(own.keywords());
        if is_closed {
            close(&mut schema, self.is_root, all_keys.keys());
        }
        let tests = groups.into_iter().filter(|(_, then)| !then.is_empty());
        let test = |(values, then): (Vec<_>, _)| {
            keywords(json!({ "if": self.branch_test(union, &values), "then": then }))
        };
        schema.extend(joined(tests.map(test).collect(), self.options.style));
        schema
    }

    /// Each variant is a named, complete object, as code generators need.
    fn one_of(&mut self, all: Branches, shared: &Description, outer: &Description) -> Keywords {
        let (Branches { union, branches, uncovered, .. }, shared) = (all, merged(outer, shared));
        let values: Vec<&TagValue> = branches.iter().filter_map(|branch| branch.value).collect();
        let is_plain = uncovered.is_none() && branches.iter().all(|it| it.inner.is_none());
        let mut alternatives = Vec::new();
        for branch in branches {
            let (value, part) = (branch.value, branch.part);
            let mut schema = self.variant(union, branch, shared.clone());
            if value.is_none() {
                exclude_tagged(union, &values, &mut schema);
            }
            self.parts.keep_name(part);
            alternatives.push((value, self.parts.define(part, schema)));
        }
        let mut schema = choice(union, &alternatives, is_plain);
        if let Some((uncovered, part)) = uncovered {
            let mut others = merged(&shared, &uncovered).record(self.is_root);
            others.insert("not".to_owned(), test_of(union, &values));
            if union.has_default
                && let Value::Array(required) = others.entry("required").or_insert(json!([]))
            {
                required.push(union.tag.as_str().into());
            }
            self.parts.keep_name(part);
            if let Value::Array(all) = &mut schema["oneOf"] {
                all.push(placeholder(self.parts.define(part, others)));
            }
        }
        schema
    }

    fn variant(&mut self, union: &Union, branch: Branch, mut own: Description) -> Keywords {
        let Branch { value, mut description, inner, .. } = branch;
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
        match inner {
            Some(inner) => self.write_within(inner, &own),
            None => merged(&own, &description).record(self.is_root),
        }
    }
}

/// A `oneOf` of parts. It gets a discriminator if they are plain objects, with strings for tags.
pub fn choice(
    union: &Union,
    alternatives: &[(Option<&TagValue>, usize)],
    is_plain: bool,
) -> Keywords {
    let all: Value = alternatives.iter().map(|&(_, part)| placeholder(part)).collect();
    let mut schema = keywords(json!({ "oneOf": all }));
    let entry = |&(value, part): &(Option<&TagValue>, usize)| {
        Some((value.filter(|value| value.kind == Kind::String)?.text.clone(), reference_to(part)))
    };
    let mapping: Option<Keywords> = alternatives.iter().map(entry).collect();
    if let Some(mapping) = mapping.filter(|_| is_plain && union.holder.is_none()) {
        let discriminator = json!({ "propertyName": union.tag, "mapping": mapping });
        schema.insert("discriminator".to_owned(), discriminator);
    }
    schema
}

/// Confines `schema` to the objects that have none of these values.
fn exclude_tagged(union: &Union, values: &[&TagValue], schema: &mut Keywords) {
    let mut tagged = test_of(union, values);
    if union.has_default {
        schema
            .get_mut("properties")
            .and_then(Value::as_object_mut)
            .map(|all| all.shift_remove(&union.tag));
        tagged = json!({ "required": [union.tag] });
    }
    schema.insert("not".to_owned(), tagged);
}

fn merged(general: &Description, particular: &Description) -> Description {
    let mut all = Description { is_closed: particular.is_closed, ..general.clone() };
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
