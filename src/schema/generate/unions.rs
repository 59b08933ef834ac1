//! A union in each of the three styles. What all variants share is said once, before the branches.

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};

use super::emit::{Description, Emitter, one_or_many};
use super::link::{placeholder, reference_to};
use super::names::Label;
use super::{Keywords, Style, keywords};
use crate::model::{Body, Record, Union, UnionId};
use crate::relation::TagValue;
use crate::syntax::Kind;

/// A variant with fewer objects does not require what is optional in one with more.
const WELL_KNOWN: u64 = 10;

/// The objects with one tag value, or without the tag.
struct Branch<'a> {
    value: Option<&'a TagValue>,
    description: Description,
    inner: Option<UnionId>,
}

/// What encloses a union that a second tag makes.
#[derive(Default)]
struct Outer {
    shared: Description,
    name: String,
    is_root: bool,
}

impl<'a> Emitter<'a> {
    pub fn union(&mut self, id: UnionId, is_root: bool) -> Keywords {
        let context = std::mem::take(&mut self.context);
        let mut schema = self.union_within(id, &Outer { is_root, ..Outer::default() });
        if let Some(also) = self.model[id].also {
            // The first union lists every key, and so is the one to forbid others.
            let options = self.options;
            self.options.closed &= !self.model[also].is_partial();
            schema =
                keywords(json!({ "type": "object", "allOf": [schema, self.union(also, is_root)] }));
            self.options = options;
        }
        self.context = context;
        schema
    }

    fn union_within(&mut self, id: UnionId, outer: &Outer) -> Keywords {
        let union = &self.model[id];
        let variants = union
            .variants
            .iter()
            .filter(|variant| variant.has_rule)
            .map(|v| (Some(&v.value), v.body));
        let untagged = union
            .rest
            .filter(|rest| rest.inner.is_some() || union.has_default)
            .map(|rest| (None, rest));
        let optional = self.optional_keys(union);
        let branches: Vec<Branch> = variants
            .chain(untagged)
            .map(|(value, body)| self.branch(union, value, body, &optional))
            .map(|it| Branch { description: it.description.at_root(outer.is_root), ..it })
            .collect();
        let uncovered = union.uncovered.map(|record| self.describe(record).at_root(outer.is_root));
        let shared = self.shared(union, &branches, uncovered);
        match self.options.style {
            Style::OneOf => self.one_of(union, branches, &shared, outer),
            Style::IfThen | Style::IfThenElse => self.conditionals(union, branches, shared, outer),
        }
    }

    /// The keys that some variant, well enough known, does without now and then.
    fn optional_keys(&self, union: &'a Union) -> HashSet<&'a str> {
        let records = union.variants.iter().map(|variant| &self.model[variant.body.record]);
        let optional = |record: &'a Record| {
            record.fields.iter().filter(|field| field.count < record.count && !record.doubts(field))
        };
        records
            .filter(|record| record.count >= WELL_KNOWN)
            .flat_map(optional)
            .map(|field| field.key.as_str())
            .collect()
    }

    fn branch(
        &mut self,
        union: &Union,
        value: Option<&'a TagValue>,
        body: Body,
        optional: &HashSet<&str>,
    ) -> Branch<'a> {
        self.context = value.map(|value| value.text.clone()).unwrap_or_default();
        let mut description = self.describe(body.record);
        if let Some(value) = value.filter(|_| union.holder.is_none()) {
            self.narrow(body.record, (&union.tag, value), &mut description);
        }
        if self.model[body.record].count < WELL_KNOWN {
            description.required.retain(|key| !optional.contains(key.as_str()));
        }
        Branch { value, description, inner: body.inner }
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
        shared.properties.shift_insert(0, union.tag.clone(), self.tag_schema(union));
        if union.rest.is_none() && !self.options.no_required {
            shared.required.insert(0, union.tag.clone());
        }
        shared
    }

    /// The tag's values are listed on it, which is where editors look for completions.
    pub(super) fn tag_schema(&self, union: &Union) -> Value {
        let values: Vec<Value> =
            union.by_frequency().iter().map(|variant| variant.value.to_json()).collect();
        let mut types: Vec<&str> =
            union.variants.iter().map(|variant| type_of(&variant.value)).collect();
        types.dedup();
        let listed = self.options.listing();
        if self.has_odd_tags(union) {
            json!({ "examples": values })
        } else {
            json!({ "type": one_or_many(&types), listed: values })
        }
    }

    /// Whether some objects have the tag's key with a value that is no variant's, such as an id.
    fn has_odd_tags(&self, union: &Union) -> bool {
        union.rest.is_some_and(|rest| self.model[rest.record].field(&union.tag).is_some())
    }

    /// The test for the objects with one of these values or, with none, for those of no variant.
    fn branch_test(&self, union: &Union, values: &[&TagValue]) -> Value {
        if values.is_empty() && (self.has_odd_tags(union) || union.holder.is_some()) {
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
        let known = Outer {
            shared: merged(&outer.shared, &shared),
            name: String::new(),
            is_root: outer.is_root,
        };
        let mut groups: Vec<(Vec<&TagValue>, Keywords)> = Vec::new();
        let mut group_of: HashMap<String, usize> = HashMap::default();
        let mut all_keys = known.shared.properties.clone();
        for Branch { value, description, inner } in branches {
            all_keys.extend(description.properties.keys().map(|key| (key.clone(), Value::Null)));
            let mut then = match inner {
                Some(inner) => self.union_within(inner, &known),
                None => without(description, &known.shared).keywords(),
            };
            if inner.is_none() {
                self.close_over(&mut then, &known.shared.properties, outer.is_root);
            }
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
            self.close_over(&mut schema, &all_keys, outer.is_root);
        }
        let tests = groups.into_iter().filter(|(_, then)| !then.is_empty());
        let test = |(values, then): (Vec<_>, _)| {
            keywords(json!({ "if": self.branch_test(union, &values), "then": then }))
        };
        schema.extend(joined(tests.map(test).collect(), self.options.style));
        schema
    }

    /// Closes a schema that leaves some of the object's keys to others.
    fn close_over(&self, schema: &mut Keywords, others: &Keywords, is_root: bool) {
        self.close(schema, is_root);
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
                Some(inner) => {
                    self.union_within(inner, &Outer { shared: own, name, is_root: outer.is_root })
                }
                None => self.record(merged(&own, &description), outer.is_root),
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
            let mut others = self.record(shared, outer.is_root);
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

/// The `if`/`then` branches as one chain, or side by side.
pub fn joined(branches: Vec<Keywords>, style: Style) -> Keywords {
    if style != Style::IfThenElse && !branches.is_empty() {
        return keywords(json!({ "allOf": branches }));
    }
    let chain = branches.into_iter().rev().reduce(|rest, mut first| {
        first.insert("else".to_owned(), rest.into());
        first
    });
    chain.unwrap_or_default()
}

/// An object whose tag has this value.
fn with_tag(tag: &str, value: &TagValue) -> Value {
    json!({ "type": "object", "properties": { tag: fixed(value) }, "required": [tag] })
}

/// As [`condition`], wherever the union has its tag.
fn test_of(union: &Union, values: &[&TagValue]) -> Value {
    let mut test = condition(&union.tag, values);
    let Some(holder) = &union.holder else { return test };
    test["type"] = "object".into();
    json!({ "properties": { holder: test }, "required": [holder] })
}

/// The test for some values of a tag, or for its absence if there are none.
pub fn condition(tag: &str, values: &[&TagValue]) -> Value {
    let values: Vec<Value> = values.iter().map(|value| value.to_json()).collect();
    match &values[..] {
        [] => json!({ "not": { "required": [tag] } }),
        [only] => json!({ "properties": { tag: { "const": only } }, "required": [tag] }),
        _ => json!({ "properties": { tag: { "enum": values } }, "required": [tag] }),
    }
}

/// The schema of a tag within its variant.
pub fn fixed(value: &TagValue) -> Value {
    json!({ "type": type_of(value), "const": value.to_json() })
}

fn type_of(value: &TagValue) -> &'static str {
    if value.kind == Kind::Number { "integer" } else { value.kind.name() }
}

pub fn variant_name(outer: &str, union: &Union, value: &TagValue) -> String {
    let word =
        value.text.rsplit(['/', ':']).next().filter(|word| word.starts_with(char::is_alphabetic));
    match word.filter(|_| value.kind == Kind::String) {
        Some(word) => format!("{outer} {word}"),
        None => format!("{outer} {} {} {}", union.name, union.tag, value.text),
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
