//! Subschemas for the model's nodes and records. Each object type becomes a part, which `link`
//! later inlines or names.

mod narrowing;
mod scalars;
mod tuples;
mod variants;

use foldhash::HashMap;
use serde_json::{Value, json};

use super::caution::Caution;
use super::constraints::Constraints;
use super::description::{Description, allow_link};
use super::link::{Parts, placeholder};
use super::names::name_under;
use super::tags::one_or_many;
use super::{Keywords, Options, Style, keywords, tight};
use crate::model::catalog::{Name, Names, TypeId};
use crate::model::{FEW, Field, Model, NodeId, Object, Record, RecordId, UnionId};
use crate::relation::MAX_OBJECT_KEYS;
use crate::syntax::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Everything,
    /// As `Everything`, for a node that stands for all variants: its own strings and lengths are
    /// not the only ones.
    AllVariants,
    /// Only the unions and the way to them: the paper's `T`.
    Unions,
}

pub struct Emitter<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub parts: Parts,
    /// The unions that an existing schema defines already, and the references to them.
    pub known: HashMap<UnionId, String>,
    pub names: Names,
    /// The name of the type, and the property, being written.
    holder: String,
    key: String,
    emitted: HashMap<(Object, Scope), usize>,
    /// The parts of variants, by their records.
    variants: HashMap<RecordId, usize>,
    caution: Caution,
    /// False within a union that describes only some of its objects' keys.
    may_close: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        Self {
            model,
            options,
            parts: Parts::new(options.style == Style::OneOf),
            known: HashMap::default(),
            names: Names::of(model),
            holder: String::new(),
            key: String::new(),
            emitted: HashMap::default(),
            variants: HashMap::default(),
            caution: Caution::of(model),
            may_close: true,
        }
    }

    pub fn node(&mut self, id: NodeId, scope: Scope) -> Value {
        let node = &self.model[id];
        let tuple = node.tuple.filter(|tuple| tuple.others == 0 && scope != Scope::Unions);
        let mut plain = Keywords::new();
        // Null says nothing of the type that a value will have.
        if scope != Scope::Unions && node.definite() > 0 {
            plain = self.scalars(node, scope, tuple.is_some());
        }
        if node.count(Kind::Array) > 0 && tuple.is_none() {
            let items = node.items.map_or(json!({}), |items| self.node(items, scope));
            plain.insert("items".to_owned(), items);
            plain.extend(self.lengths(node, scope));
        }
        let inner = if scope == Scope::Unions { scope } else { Scope::Everything };
        let described = match node.object.map(|object| self.objects_of(id, object, inner)) {
            Some(object) if scope == Scope::Unions => {
                plain.extend([
                    ("if".to_owned(), json!({ "type": "object" })),
                    ("then".to_owned(), object),
                ]);
                plain.into()
            }
            None if plain.contains_key("enum") || plain.contains_key("examples") => {
                self.value_set(plain)
            }
            object => {
                let tuple = tuple.map(|tuple| self.object(tuple.object, inner));
                let others = (!plain.is_empty()).then(|| plain.into());
                let mut all = Vec::from_iter(object.into_iter().chain(tuple).chain(others));
                if all.len() > 1 { json!({ "anyOf": all }) } else { all.pop().unwrap_or(json!({})) }
            }
        };
        if node.is_partial && described != json!({}) {
            let containers =
                [Kind::Object, Kind::Array].into_iter().filter(|&kind| node.count(kind) > 0);
            let types = Vec::from_iter(containers.map(Kind::name));
            if !types.is_empty() {
                return json!({ "anyOf": [described, { "type": one_or_many(&types) }] });
            }
        }
        if node.has_wide_objects {
            let wide = json!({ "type": "object", "minProperties": MAX_OBJECT_KEYS + 1 });
            return json!({ "anyOf": [described, wide] });
        }
        described
    }

    /// A set of values is a part, so that a long one is written once. Code has a type for an `enum`,
    /// and none for examples.
    fn value_set(&mut self, schema: Keywords) -> Value {
        let is_enum = schema.contains_key("enum");
        if self.is_for_code() && !is_enum {
            return schema.into();
        }
        let part = self.parts.reserve(name_under(&self.holder, &self.key));
        let part = self.parts.define(part, schema);
        if self.is_for_code() {
            self.parts.keep_name(part);
        }
        placeholder(part)
    }

    /// Whether each type needs a name. A generator would number those that have none.
    fn is_for_code(&self) -> bool {
        self.options.style == Style::OneOf
    }

    fn name_of(&self, id: TypeId) -> Name {
        self.names.get(id).cloned().unwrap_or_else(|| name_under(&self.holder, &self.key))
    }

    /// Writes what lies inside the type called `name`.
    fn inside<T>(&mut self, name: &Name, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.holder, name.stem.clone());
        let written = write(self);
        self.holder = outer;
        written
    }

    fn object(&mut self, object: Object, scope: Scope) -> Value {
        let (identity, scope) = match object {
            Object::Union(union, _) if self.known.contains_key(&union) => {
                return json!({ "$ref": self.known[&union] });
            }
            Object::Record(record) if self.is_anecdotal(record) => {
                return json!({ "type": "object" });
            }
            Object::Union(union, _) => (Object::Union(union, 0), Scope::Everything),
            other => (other, scope),
        };
        if let Some(&part) = self.emitted.get(&(identity, scope)) {
            return self.parts.refer(part);
        }
        let id = TypeId::of(object);
        let name = id.map_or_else(|| name_under(&self.holder, &self.key), |id| self.name_of(id));
        let part = self.parts.reserve(name.clone());
        self.emitted.insert((identity, scope), part);
        let is_root = self.is_root(object);
        let schema = self.inside(&name, |emitter| match object {
            Object::Union(union, _) if emitter.model[union].is_tuple => emitter.tagged_tuple(union),
            Object::Union(union, _) => emitter.union(union, is_root),
            Object::Record(record) if scope == Scope::Unions => emitter.way_to_unions(record),
            Object::Record(record) if emitter.model[record].is_tuple => emitter.tuple(record, None),
            Object::Record(record) => emitter.plain_record(record, is_root),
            Object::Map(values) => {
                let mut keywords = keywords(json!({ "type": "object" }));
                emitter.open(values, scope, is_root, &mut keywords);
                keywords
            }
        });
        let has_keys = schema.get("properties").is_some_and(|all| *all != json!({}));
        let is_a_type = scope != Scope::Unions && (has_keys || schema.contains_key("oneOf"));
        let part = self.parts.define(part, schema);
        if self.is_for_code() && is_a_type {
            self.parts.keep_name(part);
        }
        self.emitted.insert((identity, scope), part);
        placeholder(part)
    }

    fn plain_record(&mut self, id: RecordId, is_root: bool) -> Keywords {
        let record = &self.model[id];
        if let Some(variants) = self.keyed_variants(id, is_root) {
            return variants;
        }
        let is_free = !self.closes(record) && record.is_free_form();
        let mut description = self.describe_fields(id, |field| !is_free || field.count > FEW);
        if self.model.record_under(Model::ROOT) != Some(id) && self.may_have_names(record) {
            description.required.clear();
        }
        let mut schema = description.at_root(is_root).record(is_root);
        match record.others {
            Some(others) => self.open(others, Scope::Everything, is_root, &mut schema),
            // Saying that anything goes tells `update` to leave new keys alone.
            None if is_free => drop(schema.insert("additionalProperties".to_owned(), json!({}))),
            None => {}
        }
        schema
    }

    /// Whether values of one kind lie in so few objects that their keys could as well be names.
    fn may_have_names(&self, record: &Record) -> bool {
        let mut kinds = record.fields.iter().map(|field| self.model[field.node].kinds());
        let first = kinds.next();
        record.count_at_path < FEW && kinds.all(|other| Some(other) == first)
    }

    fn closes(&self, record: &Record) -> bool {
        self.may_close
            && (self.options.closed || (self.options.tight && tight::has_all_keys(record)))
    }

    /// Lets `schema` take any further key, with the `values` of a map.
    fn open(&mut self, values: NodeId, scope: Scope, is_root: bool, schema: &mut Keywords) {
        if is_root {
            allow_link(schema);
        }
        schema.insert("additionalProperties".to_owned(), self.node(values, scope));
    }

    fn is_anecdotal(&self, id: RecordId) -> bool {
        let record = &self.model[id];
        !self.options.closed
            && !record.is_tuple
            && self.caution.is_anecdotal(record.count)
            && record.others.is_none()
            && record.fields.iter().all(|field| !self.model[field.node].leads_to_union)
            && !self.is_root(Object::Record(id))
    }

    fn is_root(&self, object: Object) -> bool {
        match (self.model[Model::ROOT].object, object) {
            (Some(Object::Union(root, _)), Object::Union(union, _)) => root == union,
            (root, _) => root == Some(object),
        }
    }

    fn way_to_unions(&mut self, record: RecordId) -> Keywords {
        let model = self.model;
        let others = model[record].others;
        let fields = model[record].fields.iter();
        let fields = fields.filter(|field| model[field.node].leads_to_union || others.is_some());
        let properties: Keywords =
            fields.map(|field| (field.key.clone(), self.node(field.node, Scope::Unions))).collect();
        let mut schema = keywords(json!({ "properties": properties }));
        if let Some(others) = others {
            self.open(others, Scope::Unions, false, &mut schema);
        }
        schema
    }

    pub fn describe(&mut self, id: RecordId) -> Description {
        self.describe_fields(id, |_| true)
    }

    fn describe_fields(&mut self, id: RecordId, is_listed: impl Fn(&Field) -> bool) -> Description {
        let record = &self.model[id];
        let required = record.fields.iter().filter(|field| self.requires(record, field));
        let required = required.map(|field| field.key.clone()).collect();
        let (constraints, is_closed) = (self.constraints().of_record(id), self.closes(record));
        let may_close = std::mem::replace(&mut self.may_close, true);
        let fields = record.fields.iter().filter(|field| is_listed(field));
        let property = |field: &Field| {
            (field.key.clone(), self.property(&field.key, field.node, Scope::Everything))
        };
        let properties = fields.map(property).collect();
        self.may_close = may_close;
        Description { properties, required, constraints, is_closed }
    }

    /// A key that all objects at the path have needs no evidence from each variant, and one that
    /// all documents have needs none.
    fn requires(&self, record: &Record, field: &Field) -> bool {
        let at_path = record.keys_at_path.count(&field.key);
        let evidence =
            if at_path == record.count_at_path { at_path.max(field.count) } else { field.count };
        let root = self.model.record_under(Model::ROOT).map(|root| &self.model[root]);
        let is_root = root.is_some_and(|root| std::ptr::eq(root, record));
        !self.options.no_required
            && field.count >= record.count
            && (is_root || evidence >= self.caution.to_require)
    }

    fn property(&mut self, key: &str, id: NodeId, scope: Scope) -> Value {
        // Code is better off with the type that was seen than with none.
        if scope == Scope::Everything
            && !self.is_for_code()
            && self.caution.doubts_kinds(&self.model[id])
        {
            return json!({});
        }
        let outer = std::mem::replace(&mut self.key, key.to_owned());
        let schema = self.node(id, scope);
        self.key = outer;
        schema
    }

    fn constraints(&self) -> Constraints<'a> {
        Constraints {
            model: self.model,
            options: self.options,
            to_require: self.caution.to_require,
        }
    }
}
