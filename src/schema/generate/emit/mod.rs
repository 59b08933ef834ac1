//! Subschemas for the model's nodes and records. Each object type becomes a part, which `link`
//! later inlines or names.

mod variants;

use foldhash::HashMap;
use serde_json::{Value, json};

use super::caution::Caution;
use super::constraints::Constraints;
use super::description::{Description, allow_link};
use super::link::{Parts, placeholder};
use super::names::Label;
use super::tags::one_or_many;
use super::{Keywords, Options, keywords};
use crate::model::{FEW, Field, Model, Node, NodeId, Object, RecordId, UnionId};
use crate::relation::MAX_OBJECT_KEYS;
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
    /// The names of the part, and of the property, being written.
    parent: String,
    key: String,
    emitted: HashMap<(Object, Scope), usize>,
    caution: Caution,
}

impl<'a> Emitter<'a> {
    pub fn new(model: &'a Model, options: Options) -> Self {
        Self {
            model,
            options,
            parts: Parts::default(),
            known: HashMap::default(),
            context: String::new(),
            parent: String::new(),
            key: String::new(),
            emitted: HashMap::default(),
            caution: Caution::of(model),
        }
    }

    pub fn node(&mut self, id: NodeId, scope: Scope) -> Value {
        let node = &self.model[id];
        let tuple = node.tuple.filter(|tuple| tuple.others == 0 && scope == Scope::Everything);
        let mut plain = Keywords::new();
        // Null says nothing of the type that a value will have.
        if scope == Scope::Everything && node.definite() > 0 {
            plain = self.scalars(node, tuple.is_some());
        }
        if node.count(Kind::Array) > 0 && tuple.is_none() {
            plain.insert(
                "items".to_owned(),
                node.items.map_or(json!({}), |items| self.node(items, scope)),
            );
        }
        let described = match node.object.map(|object| self.object(object, scope)) {
            Some(object) if scope == Scope::Unions => {
                plain.extend([
                    ("if".to_owned(), json!({ "type": "object" })),
                    ("then".to_owned(), object),
                ]);
                plain.into()
            }
            None if plain.contains_key(self.options.listing()) && tuple.is_none() => {
                self.value_set(plain)
            }
            object => {
                let tuple = tuple.map(|tuple| self.object(tuple.object, scope));
                let others = (!plain.is_empty()).then(|| plain.into());
                let mut all = Vec::from_iter(object.into_iter().chain(tuple).chain(others));
                if all.len() > 1 { json!({ "anyOf": all }) } else { all.pop().unwrap_or(json!({})) }
            }
        };
        if node.is_partial && described != json!({}) {
            return json!({ "anyOf": [described, { "type": ["object", "array"] }] });
        }
        if node.has_wide_objects {
            let wide = json!({ "type": "object", "minProperties": MAX_OBJECT_KEYS + 1 });
            return json!({ "anyOf": [described, wide] });
        }
        described
    }

    /// A set of values is a part, so that a long one is written once.
    fn value_set(&mut self, schema: Keywords) -> Value {
        let part = self.parts.reserve(Label::new(&self.key, &self.parent, &self.context));
        placeholder(self.parts.define(part, schema))
    }

    /// The keywords for everything but objects, tuples and the elements of arrays.
    fn scalars(&self, node: &Node, has_tuple: bool) -> Keywords {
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
            _ => kind != Kind::Object && !(kind == Kind::Array && has_tuple),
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
        let choices = if has_only_strings { node.choices() } else { Vec::new() };
        let listing = self.options.listing();
        // One value that all have is no choice to offer.
        if choices.len() > usize::from(listing != "enum") {
            let null = (may_be_null && listing == "enum").then_some(Value::Null);
            keywords.insert(
                listing.to_owned(),
                choices.iter().map(|choice| json!(choice)).chain(null).collect(),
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
            return self.parts.refer(part, &self.context);
        }
        let name = match object {
            Object::Record(record) => &self.model[record].name,
            Object::Union(union, _) => &self.model[union].name,
            Object::Map(_) => &self.key,
        };
        let label = Label::new(name, &self.parent, &self.context);
        let parent = std::mem::replace(&mut self.parent, label.as_parent());
        let part = self.parts.reserve(label);
        self.emitted.insert((identity, scope), part);
        let is_root = self.is_root(object);
        let schema = match object {
            Object::Union(union, _) if self.model[union].is_tuple => self.tagged_tuple(union),
            Object::Union(union, _) => self.union(union, is_root),
            Object::Record(record) if scope == Scope::Unions => self.way_to_unions(record),
            Object::Record(record) if self.model[record].is_tuple => {
                let mut schema = keywords(json!({ "type": "array" }));
                schema.extend(self.positions(record, None));
                schema
            }
            Object::Record(record) => self.plain_record(record, is_root),
            Object::Map(values) => {
                let mut keywords = keywords(json!({ "type": "object" }));
                self.open(values, scope, is_root, &mut keywords);
                keywords
            }
        };
        self.parent = parent;
        let part = self.parts.define(part, schema);
        self.emitted.insert((identity, scope), part);
        placeholder(part)
    }

    fn plain_record(&mut self, id: RecordId, is_root: bool) -> Keywords {
        let record = &self.model[id];
        if let Some(variants) = self.keyed_variants(id, is_root) {
            return variants;
        }
        let is_free = !self.options.closed && record.is_free_form();
        let description = self.describe_fields(id, |field| !is_free || field.count > FEW);
        let description = description.at_root(is_root);
        let mut schema = description.record(self.options, is_root);
        match record.others {
            Some(others) => self.open(others, Scope::Everything, is_root, &mut schema),
            // Saying that anything goes tells `update` to leave new keys alone.
            None if is_free => drop(schema.insert("additionalProperties".to_owned(), json!({}))),
            None => {}
        }
        schema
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
        let required = record.fields.iter().filter(|field| self.requires(id, field));
        let required = required.map(|field| field.key.clone()).collect();
        let fields = record.fields.iter().filter(|field| is_listed(field));
        let properties = fields.map(|field| (field.key.clone(), self.property(field))).collect();
        Description { properties, required, constraints: self.constraints().of_record(id) }
    }

    fn requires(&self, id: RecordId, field: &Field) -> bool {
        !self.options.no_required
            && field.count >= self.model[id].count.max(self.caution.to_require)
    }

    fn property(&mut self, field: &Field) -> Value {
        let outer = std::mem::replace(&mut self.key, field.key.clone());
        let schema = self.node(field.node, Scope::Everything);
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
