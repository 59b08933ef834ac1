//! Subschemas for the model's nodes and records. Each object type becomes a part, which `link`
//! later inlines or names.

use foldhash::HashMap;
use serde_json::{Value, json};

use super::caution::Caution;
use super::link::{Parts, placeholder};
use super::{Keywords, Options, keywords};
use crate::model::{Model, Node, NodeId, Object, RecordId, UnionId};
use crate::relation::SCHEMA_KEY;
use crate::syntax::Kind;

/// With fewer values than this, a variant may be null where others are.
const ENOUGH_FOR_NULL: u64 = 10;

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
    pub(super) caution: Caution,
}

impl<'a> Emitter<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        Self {
            model,
            options,
            parts: Parts::default(),
            known: HashMap::default(),
            context: String::new(),
            emitted: HashMap::default(),
            caution: Caution::of(model),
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
        let described = match node.object.map(|object| self.object(object, scope)) {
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
        };
        if node.is_partial {
            return json!({ "anyOf": [described, { "type": ["object", "array"] }] });
        }
        described
    }

    /// The keywords for everything but objects and the elements of arrays.
    fn scalars(&self, node: &Node) -> Keywords {
        let is_thin = node.counts.total() < ENOUGH_FOR_NULL;
        let may_be_null =
            node.count(Kind::Null) > 0 || (is_thin && node.counts_at_path[Kind::Null] > 0);
        let name = |kind: Kind| {
            if kind == Kind::Number
                && node.only_integers
                && !self.caution.is_thin(node)
                && node.count(kind) == node.definite()
            {
                "integer"
            } else {
                kind.name()
            }
        };
        let is_allowed = |&kind: &Kind| match node.count(kind) {
            0 => self.caution.expects(node, kind),
            _ => kind != Kind::Object,
        };
        let kinds = [Kind::Object, Kind::Array, Kind::String, Kind::Number, Kind::Boolean]
            .into_iter()
            .filter(is_allowed);
        let types: Vec<&str> = kinds.chain(may_be_null.then_some(Kind::Null)).map(name).collect();
        let mut keywords = Keywords::new();
        if !types.is_empty() {
            keywords.insert("type".to_owned(), one_or_many(&types));
        }
        let has_only_strings = matches!(types[..], ["string"] | ["string", "null"]);
        let choices =
            if self.options.closed && has_only_strings { node.choices() } else { Vec::new() };
        if !choices.is_empty() {
            let choices = choices.iter().map(|choice| json!(choice));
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
            Object::Record(record) if self.is_anecdotal(record) => {
                return json!({ "type": "object" });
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
                let description = self.describe(record);
                let mut keywords = self.record(description, is_root);
                if let Some(others) = self.model[record].others {
                    self.open(others, scope, is_root, &mut keywords);
                }
                keywords
            }
            Object::Map(values) => {
                let mut keywords = keywords(json!({ "type": "object" }));
                self.open(values, scope, is_root, &mut keywords);
                keywords
            }
        };
        let part = self.parts.define(part, schema);
        self.emitted.insert((identity, scope), part);
        placeholder(part)
    }

    /// Lets `schema` take any further key, with the `values` of a map.
    fn open(&mut self, values: NodeId, scope: Scope, is_root: bool, schema: &mut Keywords) {
        if is_root {
            schema.entry("properties").or_insert(json!({}))[SCHEMA_KEY] =
                json!({ "type": "string" });
        }
        schema.insert("additionalProperties".to_owned(), self.node(values, scope));
    }

    fn is_anecdotal(&self, id: RecordId) -> bool {
        let record = &self.model[id];
        !self.options.closed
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
        let record = &self.model[id];
        let required = record
            .fields
            .iter()
            .filter(|field| field.count >= record.count.max(self.caution.to_require));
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
