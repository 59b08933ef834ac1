//! The variants of unions and tuples, which may hold any other type in turn.

use foldhash::HashSet;
use serde_json::{Value, json};

use super::{Emitter, Scope};
use crate::discover::MIN_SUPPORT;
use crate::model::{Body, Record, RecordId, Union, UnionId};
use crate::relation::{MAX_POSITIONS, TagValue};
use crate::schema::generate::constraints::has_lone_keys;
use crate::schema::generate::description::Description;
use crate::schema::generate::link::placeholder;
use crate::schema::generate::names::Label;
use crate::schema::generate::tags::{fixed, joined, tag_schema, variant_name};
use crate::schema::generate::unions::{Branch, Branches, UnionWriter};
use crate::schema::generate::{Draft, Keywords, Style, keywords};

/// A variant with fewer objects does not require what is optional in one with more.
const WELL_KNOWN: u64 = 10;

impl<'a> Emitter<'a> {
    pub fn union(&mut self, id: UnionId, is_root: bool) -> Keywords {
        let context = std::mem::take(&mut self.context);
        let branches = self.branches(id, is_root);
        let mut writer = UnionWriter {
            model: self.model,
            options: self.options,
            parts: &mut self.parts,
            is_root,
        };
        let mut schema = writer.write(branches);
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

    fn branches(&mut self, id: UnionId, is_root: bool) -> Branches<'a> {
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
        let describe = |(value, body)| (value, self.variant(union, value, body, &optional), body);
        let described = Vec::from_iter(variants.chain(untagged).map(describe));
        let uncovered = union.uncovered.map(|record| self.describe(record).at_root(is_root));
        let branch = |(value, description, body): (_, Description, Body)| Branch {
            value,
            description: description.at_root(is_root),
            inner: body.inner.map(|inner| self.branches(inner, is_root)),
        };
        Branches { union, branches: described.into_iter().map(branch).collect(), uncovered }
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

    fn variant(
        &mut self,
        union: &Union,
        value: Option<&'a TagValue>,
        body: Body,
        optional: &HashSet<&str>,
    ) -> Description {
        self.context = value.map(|value| value.text.clone()).unwrap_or_default();
        let mut description = self.describe(body.record);
        if let Some(value) = value.filter(|_| union.holder.is_none()) {
            self.constraints().narrow(body.record, (&union.tag, value), &mut description);
        }
        if self.model[body.record].count < WELL_KNOWN {
            description.required.retain(|key| !optional.contains(key.as_str()));
        }
        description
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
            let schema = description.record(self.options, is_root);
            variants.push(placeholder(self.parts.define_named(part, schema)));
        }
        Some(keywords(json!({ "oneOf": variants })))
    }

    fn positional(&self, schemas: Vec<Value>) -> Keywords {
        let keyword = if self.options.draft == Draft::Seven { "items" } else { "prefixItems" };
        keywords(json!({ keyword: schemas }))
    }

    /// The elements of a tuple and their number. `head` stands for a tag that the record leaves
    /// out.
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
        schema.extend(self.positional(vec![tag_schema(self.model, union, self.options)]));
        schema.extend(joined(branches, self.options.style));
        schema
    }
}
