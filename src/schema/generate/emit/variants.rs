//! The variants of unions, which may hold any other type in turn.

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};

use super::{Emitter, Scope};
use crate::model::catalog::TypeId;
use crate::model::catalog::words::{joined, type_case};
use crate::model::{Body, CommonKey, NodeId, Record, RecordId, Union, UnionId};
use crate::relation::{SCHEMA_KEY, TagValue};
use crate::schema::generate::constraints::has_lone_keys;
use crate::schema::generate::description::Description;
use crate::schema::generate::link::placeholder;
use crate::schema::generate::names::{name_as_given, name_under};
use crate::schema::generate::unions::{Branch, Branches, UnionWriter};
use crate::schema::generate::{Keywords, keywords, tight};
use crate::syntax::Kind;

/// A variant with fewer objects does not require what is optional in one with more.
const WELL_KNOWN: u64 = 10;

/// What the variants of a union are described with.
struct Common<'a> {
    /// The keys that some variant, well enough known, does without now and then.
    optional: HashSet<&'a str>,
    /// The keys that each variant has always or never, if there are enough objects to say so.
    required: HashSet<&'a str>,
    /// The properties whose schema holds for all variants.
    properties: Keywords,
}

impl<'a> Emitter<'a> {
    pub fn union(&mut self, id: UnionId, is_root: bool) -> Keywords {
        // The first union lists every key, and so is the one to forbid others.
        let may_close = std::mem::replace(&mut self.may_close, !self.model[id].is_partial());
        let branches = self.branches(id, is_root);
        self.may_close = may_close;
        let schema = self.write(branches, is_root);
        match self.model[id].also {
            Some(also) => {
                keywords(json!({ "type": "object", "allOf": [schema, self.union(also, is_root)] }))
            }
            None => schema,
        }
    }

    pub(super) fn write(&mut self, branches: Branches, is_root: bool) -> Keywords {
        let (model, options, parts) = (self.model, self.options, &mut self.parts);
        UnionWriter { model, options, parts, is_root }.write(branches)
    }

    pub(super) fn branches(&mut self, id: UnionId, is_root: bool) -> Branches<'a> {
        let union = &self.model[id];
        let keys = self.model.common_keys(union);
        let common = self.common(union, &keys);
        let variants =
            union.variants.iter().filter(|it| it.has_rule).map(|it| (Some(&it.value), it.body));
        let untagged = union.rest.filter(|rest| rest.inner.is_some() || union.has_default);
        let mut branches = Vec::new();
        for (value, body) in variants.chain(untagged.map(|rest| (None, rest))) {
            let name = self.name_of(TypeId::Record(body.record));
            let description =
                self.inside(&name, |emitter| emitter.variant(union, value, body, &common));
            let inner = body.inner.map(|inner| self.branches(inner, is_root));
            let part = self.part_of_variant(body.record);
            branches.push(Branch { value, description: description.at_root(is_root), inner, part });
        }
        let uncovered = union.uncovered.map(|record| {
            let others = self.describe_with(record, &common).at_root(is_root);
            (others, self.parts.reserve(name_under("Other", &self.name_of(TypeId::Union(id)).stem)))
        });
        let mut properties = common.properties;
        properties.extend(keys.iter().filter_map(|key| self.common_type(key)));
        properties.retain(|key, _| !is_root || key != SCHEMA_KEY);
        let is_closed = self.closes_all(union, &branches);
        Branches {
            union,
            branches,
            uncovered,
            common: Description { properties, is_closed, ..Description::default() },
        }
    }

    pub(super) fn part_of_variant(&mut self, record: RecordId) -> usize {
        let name = self.name_of(TypeId::Record(record));
        *self.variants.entry(record).or_insert_with(|| self.parts.reserve(name))
    }

    fn common(&mut self, union: &'a Union, keys: &[CommonKey<'a>]) -> Common<'a> {
        let records = union.variants.iter().map(|variant| &self.model[variant.body.record]);
        let optional = |record: &'a Record| {
            record.fields.iter().filter(|field| field.count < record.count && !record.doubts(field))
        };
        let optional = records.filter(|record| record.count >= WELL_KNOWN).flat_map(optional);
        let optional = optional.map(|field| field.key.as_str()).collect();
        let mut uses: HashMap<&str, Option<u64>> = HashMap::default();
        for record in union.bodies().map(|(_, body)| &self.model[body.record]) {
            for field in &record.fields {
                let sum = uses.entry(&field.key).or_insert(Some(0));
                *sum = sum.filter(|_| field.count >= record.count).map(|sum| sum + field.count);
            }
        }
        uses.retain(|_, sum| !self.options.no_required && *sum >= Some(self.caution.to_require));
        let required = uses.into_keys().collect();
        // Code has each variant complete.
        let stated = Vec::from_iter(keys.iter().filter(|_| !self.is_for_code()));
        let may_close = std::mem::replace(&mut self.may_close, true);
        let property = |key: &CommonKey| {
            Some((key.key.to_owned(), self.property(key.key, key.node?, Scope::AllVariants)))
        };
        let properties = stated.into_iter().filter_map(property).collect();
        self.may_close = may_close;
        Common { optional, required, properties }
    }

    /// The kind of container that all objects have under a key, whose contents the tag decides.
    fn common_type(&self, key: &CommonKey) -> Option<(String, Value)> {
        let has_only = |&kind: &Kind| {
            key.holders.iter().all(|(_, field)| self.model[field.node].kinds() == [kind])
        };
        let kind = [Kind::Object, Kind::Array].into_iter().find(has_only)?;
        (key.is_universal && key.node.is_none() && !self.is_for_code())
            .then(|| (key.key.to_owned(), json!({ "type": kind.name() })))
    }

    /// Whether objects that no branch closes may have only the keys that some variant has.
    fn closes_all(&self, union: &Union, branches: &[Branch]) -> bool {
        let first = union.bodies().next().map(|(_, body)| &self.model[body.record]);
        let has_open_objects =
            union.uncovered.is_some() || branches.iter().any(|it| !it.description.is_closed);
        let is_settled = self.options.tight && first.is_some_and(tight::path_has_all_keys);
        self.may_close
            && has_open_objects
            && (self.options.closed || is_settled)
            && union.also.is_none_or(|also| self.model[also].is_partial())
    }

    fn variant(
        &mut self,
        union: &Union,
        value: Option<&TagValue>,
        body: Body,
        common: &Common,
    ) -> Description {
        let record = &self.model[body.record];
        let mut description = self.describe_with(body.record, common);
        if let Some(value) = value.filter(|_| union.holder.is_none()) {
            self.constraints().narrow(body.record, (&union.tag, value), &mut description);
        }
        if record.count < WELL_KNOWN {
            description.required.retain(|key| !common.optional.contains(key.as_str()));
        }
        description
    }

    /// A common key has its common schema, unless the lengths of its arrays may be the variant's
    /// own.
    fn describe_with(&mut self, id: RecordId, common: &Common) -> Description {
        let (model, record) = (self.model, &self.model[id]);
        let has_own_lengths =
            |node: NodeId| model[node].own_lengths.as_ref().is_some_and(|it| it.total > 0);
        let mut description = self.describe_fields(id, |field| {
            !common.properties.contains_key(&field.key) || has_own_lengths(field.node)
        });
        for field in &record.fields {
            if let Some(schema) = common.properties.get(&field.key) {
                description.properties.entry(&field.key).or_insert_with(|| schema.clone());
            }
        }
        let always = record.fields.iter().filter(|field| field.count >= record.count);
        let required = always.filter(|field| common.required.contains(field.key.as_str()));
        description.require(required.map(|field| field.key.clone()));
        description
    }

    /// For code generators, a record whose key is its tag is one named object for each key.
    pub(super) fn keyed_variants(&mut self, id: RecordId, is_root: bool) -> Option<Keywords> {
        let record = &self.model[id];
        let group = record
            .groups
            .first()
            .filter(|group| has_lone_keys(record, group) && group.exceptions() == 0);
        group.filter(|_| self.is_for_code() && !self.options.no_required)?;
        let noun = self.name_of(TypeId::Record(id)).full;
        let mut variants = Vec::new();
        for field in &record.fields {
            let part = self.parts.reserve(name_as_given(joined(&type_case(&field.key), &noun)));
            self.parts.keep_name(part);
            let property = self.property(&field.key, field.node, Scope::Everything);
            let description = Description {
                properties: Keywords::from_iter([(field.key.clone(), property)]),
                required: vec![field.key.clone()],
                is_closed: self.closes(record),
                ..Description::default()
            };
            variants.push(placeholder(self.parts.define(part, description.record(is_root))));
        }
        Some(keywords(json!({ "oneOf": variants })))
    }
}
