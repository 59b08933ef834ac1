//! The keywords for tuples, for groups of keys and for values that decide values.

use std::sync::Arc;

use serde_json::{Value, json};

use super::emit::{Description, Emitter, Scope};
use super::link::placeholder;
use super::names::Label;
use super::unions::{condition, fixed, joined, variant_name};
use super::{Draft, Keywords, Style, keywords};
use crate::discover::MIN_SUPPORT;
use crate::model::{Field, KeyGroup, Model, Pairing, Record, RecordId, UnionId, Vocabulary};
use crate::relation::{MAX_POSITIONS, TagValue};
use crate::syntax::Kind;

const MAX_FREE_KEYS: usize = 12;

impl Emitter<'_> {
    /// What a record's groups and pairings ask of its objects.
    pub(super) fn constraints(&self, id: RecordId) -> Vec<Keywords> {
        let record = &self.model[id];
        let groups = record.groups.iter().filter(|group| {
            group.exceptions() == 0 && !self.options.no_required && !is_loose(record, group)
        });
        let mut all = Vec::new();
        let mut dependencies = Keywords::new();
        for group in groups {
            if group.is_choice() {
                all.extend(self.choice(record, group));
            } else if group.sets[0].count.min(group.with_none) >= self.caution.to_require {
                dependencies.extend(together(&group.sets[0].keys));
            }
        }
        if !dependencies.is_empty() {
            let keyword = if self.options.draft == Draft::Seven {
                "dependencies"
            } else {
                "dependentRequired"
            };
            all.push(keywords(json!({ keyword: dependencies })));
        }
        // Examples would only add to those of the property itself.
        let is_enforced = |pairing: &&Pairing| {
            self.options.listing() == "enum"
                && record.field(&pairing.key).is_some()
                && self.has_only_strings(record, &pairing.decides)
        };
        for Pairing { key, decides, cases } in record.pairings.iter().filter(is_enforced) {
            let branch = |(value, strings): &(String, Arc<Vocabulary>)| {
                let value = TagValue { kind: Kind::String, text: value.clone() };
                let then = json!({ "properties": { decides: { "enum": listed(strings) } } });
                keywords(json!({ "if": condition(key, &[&value]), "then": then }))
            };
            let closed = cases.iter().filter(|(_, strings)| is_closed(strings));
            all.push(joined(closed.map(branch).collect(), self.options.style));
        }
        all
    }

    fn has_only_strings(&self, record: &Record, key: &str) -> bool {
        record.field(key).is_some_and(|field| self.model[field.node].kinds() == [Kind::String])
    }

    /// Gives the properties of a variant the strings that its tag leaves them.
    pub(super) fn narrow(
        &mut self,
        id: RecordId,
        (tag, value): (&str, &TagValue),
        description: &mut Description,
    ) {
        let record = &self.model[id];
        for pairing in record
            .pairings
            .iter()
            .filter(|pairing| pairing.key == tag && value.kind == Kind::String)
        {
            if let Some(strings) = pairing.case(&value.text).filter(|strings| {
                is_closed(strings) && self.has_only_strings(record, &pairing.decides)
            }) {
                let schema = json!({ "type": "string", self.options.listing(): listed(strings) });
                description.properties.insert(pairing.decides.clone(), schema);
            }
        }
    }

    /// Where some alternatives are rare, more are to come, and the choice is not closed.
    fn is_complete(&self, group: &KeyGroup) -> bool {
        let least = MIN_SUPPORT.max(self.caution.to_require);
        self.options.closed || group.sets.iter().all(|set| set.count >= least)
    }

    fn choice(&self, record: &Record, group: &KeyGroup) -> Option<Keywords> {
        if self.is_complete(group) {
            let branches = group.sets.iter().map(|set| json!({ "required": set.keys }));
            return Some(keywords(json!({ "oneOf": branches.collect::<Value>() })));
        }
        // A root may have a `$schema` besides.
        let is_root = self
            .model
            .record_under(Model::ROOT)
            .is_some_and(|root| std::ptr::eq(&self.model[root], record));
        (has_lone_keys(record, group) && !is_root)
            .then(|| keywords(json!({ "minProperties": 1, "maxProperties": 1 })))
    }

    /// For code generators, a record whose key is its tag is one named object for each key.
    pub(super) fn keyed_variants(&mut self, id: RecordId, is_root: bool) -> Option<Keywords> {
        let record = &self.model[id];
        let group = record
            .groups
            .first()
            .filter(|group| has_lone_keys(record, group) && group.exceptions() == 0);
        group.filter(|_| self.options.style == Style::OneOf && !self.options.no_required)?;
        let mut variants = Vec::new();
        for field in &record.fields {
            let part = self.parts.reserve(Label::new(
                &format!("{} {}", field.key, record.name),
                "",
                &self.context,
            ));
            let properties = Keywords::from_iter([(field.key.clone(), self.property(field))]);
            let description = Description {
                properties,
                required: vec![field.key.clone()],
                ..Description::default()
            };
            let schema = self.record(description, is_root);
            variants.push(placeholder(self.parts.define_named(part, schema)));
        }
        Some(keywords(json!({ "oneOf": variants })))
    }

    fn positional(&self, schemas: Vec<Value>) -> Keywords {
        let keyword = if self.options.draft == Draft::Seven { "items" } else { "prefixItems" };
        keywords(json!({ keyword: schemas }))
    }

    /// The elements of a tuple and their number. `head` stands for a tag that the record leaves out.
    pub(super) fn positions(&mut self, id: RecordId, head: Option<Value>) -> Keywords {
        let record = &self.model[id];
        let first = usize::from(head.is_some());
        let least =
            first + record.fields.iter().take_while(|field| self.requires(id, field)).count();
        let most = first + record.fields.len();
        let elements = record.fields.iter().map(|field| self.node(field.node, Scope::Everything));
        let schemas = head.into_iter().chain(elements).collect();
        let mut schema = self.positional(schemas);
        schema.extend((least > 0).then(|| ("minItems".to_owned(), least.into())));
        let has_one_length = record.fields.iter().all(|field| field.count == record.count);
        let is_known = has_one_length && record.count >= MIN_SUPPORT.max(self.caution.to_require);
        schema.extend(
            (most < MAX_POSITIONS && (is_known || self.options.closed))
                .then(|| ("maxItems".to_owned(), most.into())),
        );
        schema
    }

    /// Arrays whose first element is their tag.
    pub(super) fn tagged_tuple(&mut self, id: UnionId) -> Keywords {
        let union = &self.model[id];
        let context = std::mem::take(&mut self.context);
        let mut branches = Vec::new();
        for variant in &union.variants {
            self.context = variant.value.text.clone();
            branches.push(if self.options.style == Style::OneOf {
                let part = self.parts.reserve(Label::new(
                    &variant_name("", union, &variant.value),
                    "",
                    &union.name,
                ));
                let mut schema = keywords(json!({ "type": "array" }));
                schema.extend(self.positions(variant.body.record, Some(fixed(&variant.value))));
                keywords(placeholder(self.parts.define_named(part, schema)))
            } else {
                let test = self.positional(vec![json!({ "const": variant.value.to_json() })]);
                let then = self.positions(variant.body.record, Some(true.into()));
                keywords(json!({ "if": test, "then": then }))
            });
        }
        self.context = context;
        if self.options.style == Style::OneOf {
            return keywords(json!({ "oneOf": branches }));
        }
        let mut schema = keywords(json!({ "type": "array", "minItems": 1 }));
        schema.extend(self.positional(vec![self.tag_schema(union)]));
        schema.extend(joined(branches, self.options.style));
        schema
    }
}

/// Whether so many other keys come and go as they please that a group may be a mere habit.
fn is_loose(record: &Record, group: &KeyGroup) -> bool {
    let is_free = |field: &&Field| !record.expects(field) && record.group_of(&field.key).is_none();
    !group.is_tag && record.fields.iter().filter(is_free).count() > MAX_FREE_KEYS
}

/// Whether each object has one key, and all of them are the group's.
fn has_lone_keys(record: &Record, group: &KeyGroup) -> bool {
    group.is_tag && group.sets.len() == record.fields.len()
}

/// The first key requires all others, and each of those the first.
fn together(keys: &[String]) -> impl Iterator<Item = (String, Value)> {
    let others = keys[1..].iter().map(|key| (key.clone(), json!([keys[0]])));
    std::iter::once((keys[0].clone(), json!(keys[1..]))).chain(others)
}

/// Whether each string comes so often that no new one seems likely.
fn is_closed(strings: &Vocabulary) -> bool {
    strings.total >= MIN_SUPPORT * strings.len() as u64
}

fn listed(strings: &Vocabulary) -> Value {
    strings.iter().map(|(text, _)| text).collect()
}

/// Adds schemas that must hold as well: as keywords of its own where those are free.
pub fn constrain(schema: &mut Keywords, constraints: Vec<Keywords>) {
    for constraint in constraints {
        if constraint.keys().all(|keyword| !schema.contains_key(keyword)) {
            schema.extend(constraint);
        } else if let Value::Array(all) = schema.entry("allOf").or_insert(json!([])) {
            all.push(constraint.into());
        }
    }
}
