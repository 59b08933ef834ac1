//! Tuples, with or without a tag at index 0.

use serde_json::{Value, json};

use super::{Emitter, Scope};
use crate::discover::MIN_SUPPORT;
use crate::model::catalog::TypeId;
use crate::model::{RecordId, UnionId};
use crate::relation::MAX_POSITIONS;
use crate::schema::generate::link::placeholder;
use crate::schema::generate::tags::{fixed, joined, tag_schema};
use crate::schema::generate::{Draft, Keywords, keywords};

impl Emitter<'_> {
    /// `head` stands for a tag that the record leaves out.
    pub(super) fn tuple(&mut self, id: RecordId, head: Option<Value>) -> Keywords {
        let mut schema = keywords(json!({ "type": "array" }));
        schema.extend(self.positions(id, head));
        schema
    }

    /// Arrays whose first element is their tag.
    pub(super) fn tagged_tuple(&mut self, id: UnionId) -> Keywords {
        let union = &self.model[id];
        let mut branches = Vec::new();
        for variant in &union.variants {
            let record = variant.body.record;
            branches.push(if self.is_for_code() {
                let part = self.parts.reserve(self.name_of(TypeId::Record(record)));
                self.parts.keep_name(part);
                let schema = self.tuple(record, Some(fixed(&variant.value)));
                keywords(placeholder(self.parts.define(part, schema)))
            } else {
                let test = self.positional(vec![json!({ "const": variant.value.to_json() })]);
                keywords(json!({ "if": test, "then": self.positions(record, Some(true.into())) }))
            });
        }
        if self.is_for_code() {
            return keywords(json!({ "oneOf": branches }));
        }
        let mut schema = keywords(json!({ "type": "array", "minItems": 1 }));
        schema.extend(self.positional(vec![tag_schema(self.model, union, self.options)]));
        schema.extend(joined(branches, self.options.style));
        schema
    }

    fn positional(&self, schemas: Vec<Value>) -> Keywords {
        let keyword = if self.options.draft == Draft::Seven { "items" } else { "prefixItems" };
        keywords(json!({ keyword: schemas }))
    }

    /// The elements of a tuple and their number.
    fn positions(&mut self, id: RecordId, head: Option<Value>) -> Keywords {
        let record = &self.model[id];
        let first = usize::from(head.is_some());
        let least =
            first + record.fields.iter().take_while(|field| self.requires(record, field)).count();
        let most = first + record.fields.len();
        let elements = record.fields.iter().map(|field| self.node(field.node, Scope::Everything));
        let schemas = head.into_iter().chain(elements).collect();
        let mut schema = self.positional(schemas);
        schema.extend((least > 0).then(|| ("minItems".to_owned(), least.into())));
        let has_one_length = record.fields.iter().all(|field| field.count == record.count);
        let is_known = has_one_length && record.count >= MIN_SUPPORT.max(self.caution.to_require);
        schema.extend(
            (most < MAX_POSITIONS && (is_known || self.closes(record)))
                .then(|| ("maxItems".to_owned(), most.into())),
        );
        schema
    }
}
