//! Subschemas for the model's nodes and records. Each object type becomes a part, which `link`
//! later inlines or names.

use foldhash::HashMap;
use serde_json::{Value, json};

use super::link::{Parts, placeholder};
use super::{Keywords, Options, keywords};
use crate::model::{Model, Node, NodeId, Object, RecordId, UnionId};
use crate::relation::SCHEMA_KEY;
use crate::syntax::Kind;

/// With fewer values than this, a variant takes the kinds that other variants have at the same
/// path.
const ENOUGH_FOR_KINDS: u64 = 10;
/// Among plenty of objects, a nested one seen less often than this is too rare to require anything
/// of.
const ENOUGH_TO_REQUIRE: u64 = 5;
const PLENTY: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Everything,
    /// Only the unions and the way to them: the paper's `T`.
    Unions,
}

pub struct Emitter<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub parts: Parts,
    /// The unions that an existing schema defines already, and the references to them.
    pub known: HashMap<UnionId, String>,
    /// The variant being written, which tells apart parts with one name.
    pub context: String,
    emitted: HashMap<(Object, Scope), usize>,
    is_plentiful: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        let documents: u64 = if model.is_empty() { 0 } else { model[Model::ROOT].counts.total() };
        let is_plentiful = documents >= PLENTY
            || model.unions().iter().any(|(_, union)| union.count >= 5 * PLENTY);
        Self {
            model,
            options,
            parts: Parts::default(),
            known: HashMap::default(),
            context: String::new(),
            emitted: HashMap::default(),
            is_plentiful,
        }
    }

    pub fn node(&mut self, id: NodeId, scope: Scope) -> Value {
        let node = &self.model[id];
        let mut plain = Keywords::new();
        if scope == Scope::Everything {
            plain = self.scalars(node);
        }
        if node.count(Kind::Array) > 0 {
            plain.insert(
                "items".to_owned(),
                node.items.map_or(json!({}), |items| self.node(items, scope)),
            );
        }
        match node.object.map(|object| self.object(object, scope)) {
            None => plain.into(),
            Some(object) if plain.is_empty() && scope == Scope::Everything => object,
            Some(object) if scope == Scope::Unions => {
                plain.extend([
                    ("if".to_owned(), json!({ "type": "object" })),
                    ("then".to_owned(), object),
                ]);
                plain.into()
            }
            Some(object) => json!({ "anyOf": [object, plain] }),
        }
    }

    /// The keywords for everything but objects and the elements of arrays.
    fn scalars(&self, node: &Node) -> Keywords {
        let is_thin = node.counts.total() < ENOUGH_FOR_KINDS;
        let may_be_null =
            node.count(Kind::Null) > 0 || (is_thin && node.counts_at_path[Kind::Null] > 0);
        let name = |kind: Kind| {
            if kind == Kind::Number && node.only_integers { "integer" } else { kind.name() }
        };
        let kinds = [Kind::Array, Kind::String, Kind::Number, Kind::Boolean]
            .into_iter()
            .filter(|&kind| node.count(kind) > 0);
        let types: Vec<&str> = kinds.chain(may_be_null.then_some(Kind::Null)).map(name).collect();
        let mut keywords = Keywords::new();
        if !types.is_empty() {
            keywords.insert("type".to_owned(), one_or_many(&types));
        }
        let has_only_strings = matches!(types[..], ["string"] | ["string", "null"]);
        if self.options.closed && has_only_strings && !node.choices.is_empty() {
            let choices = node.choices.iter().map(|choice| json!(choice));
            keywords.insert(
                "enum".to_owned(),
                choices.chain(may_be_null.then_some(Value::Null)).collect(),
            );
        } else if let Some(format) = node.format.filter(|_| node.count(Kind::String) > 1) {
            keywords.insert("format".to_owned(), format.name().into());
        }
        keywords
    }

    fn object(&mut self, object: Object, scope: Scope) -> Value {
        let (identity, scope) = match object {
            Object::Union(union, _) if self.known.contains_key(&union) => {
                return json!({ "$ref": self.known[&union] });
            }
            Object::Union(union, _) => (Object::Union(union, 0), Scope::Everything),
            other => (other, scope),
        };
        if let Some(&part) = self.emitted.get(&(identity, scope)) {
            return self.parts.refer(part);
        }
        let name = match object {
            Object::Record(record) => &self.model[record].name,
            Object::Union(union, _) => &self.model[union].name,
            Object::Map(_) => "Map",
        };
        let part = self.parts.reserve(name, &self.context);
        self.emitted.insert((identity, scope), part);
        let is_root = self.is_root(object);
        let schema = match object {
            Object::Union(union, _) => self.union(union, is_root),
            Object::Record(record) if scope == Scope::Unions => self.way_to_unions(record),
            Object::Record(record) => {
                let mut description = self.describe(record);
                description.required.retain(|_| {
                    !self.is_plentiful || self.model[record].count >= ENOUGH_TO_REQUIRE
                });
                self.record(description, is_root)
            }
            Object::Map(values) => {
                let mut keywords = keywords(json!({ "type": "object" }));
                if is_root {
                    let link = json!({ SCHEMA_KEY: { "type": "string" } });
                    keywords.insert("properties".to_owned(), link);
                }
                keywords.insert("additionalProperties".to_owned(), self.node(values, scope));
                keywords
            }
        };
        let part = self.parts.define(part, schema);
        self.emitted.insert((identity, scope), part);
        placeholder(part)
    }

    fn is_root(&self, object: Object) -> bool {
        match (self.model[Model::ROOT].object, object) {
            (Some(Object::Union(root, _)), Object::Union(union, _)) => root == union,
            (root, _) => root == Some(object),
        }
    }

    fn way_to_unions(&mut self, record: RecordId) -> Keywords {
        let model = self.model;
        let fields = model[record].fields.iter().filter(|field| model[field.node].leads_to_union);
        let properties: Keywords =
            fields.map(|field| (field.key.clone(), self.node(field.node, Scope::Unions))).collect();
        keywords(json!({ "properties": properties }))
    }

    pub fn describe(&mut self, id: RecordId) -> Description {
        let record = &self.model[id];
        let required = record.fields.iter().filter(|field| field.count >= record.count);
        Description {
            required: required.map(|field| field.key.clone()).collect(),
            properties: record
                .fields
                .iter()
                .map(|field| (field.key.clone(), self.node(field.node, Scope::Everything)))
                .collect(),
        }
    }

    /// The schema of an object that is described in full.
    pub fn record(&self, description: Description, is_root: bool) -> Keywords {
        let mut schema = keywords(json!({ "type": "object", "properties": {} }));
        schema.extend(description.keywords());
        self.close(&mut schema, is_root);
        schema
    }

    /// Forbids the properties that `schema` does not list, if the options ask for that.
    pub fn close(&self, schema: &mut Keywords, is_root: bool) {
        if self.options.closed {
            let properties = schema.entry("properties").or_insert(json!({}));
            if is_root {
                properties[SCHEMA_KEY] = json!({ "type": "string" });
            }
            schema.insert("additionalProperties".to_owned(), false.into());
        }
    }
}

/// The properties of an object, before they are placed in a schema.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub properties: Keywords,
    pub required: Vec<String>,
}

impl Description {
    pub fn keywords(self) -> Keywords {
        let mut schema = Keywords::new();
        if !self.properties.is_empty() {
            schema.insert("properties".to_owned(), self.properties.into());
        }
        if !self.required.is_empty() {
            schema.insert("required".to_owned(), self.required.into());
        }
        schema
    }
}

pub fn one_or_many(types: &[&str]) -> Value {
    if let [only] = types { json!(only) } else { json!(types) }
}
