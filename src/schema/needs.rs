//! Walks documents along a schema and notes what it lacks for them.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::{Value as Json, json};

use super::guide::{Applied, Guide, Place, Switch};
use super::keyword::{contains, has_kind, list, listed, lists, types};
use crate::discover::{Model, NodeId, UnionId};
use crate::relation::{Format, SCHEMA_KEY, TagValue};
use crate::syntax::{Kind, Value};

/// What one subschema needs. They sort in the order in which they are best met.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Its `type` must allow this too.
    Type(&'static str),
    /// Its `$ref` must become one of several alternatives, with one for this type.
    BesideReference(&'static str),
    /// Its `anyOf` or `oneOf` needs a branch for this type.
    Alternative(&'static str, &'static str),
    /// Its `anyOf` or `oneOf` needs the branch with this text, for objects that have no usable tag.
    Untagged(&'static str, String),
    /// Its `const` or `enum` must allow the value with this text.
    Value(String),
    Example(TagValue),
    /// A keyword such as `minimum` must give way.
    Bound(&'static str),
    NoFormat,
    Optional(String),
    Items,
    Property(String),
    /// A closed schema must allow a property that another one describes.
    Permit(String),
    Variant {
        keyword: &'static str,
        tag: String,
        value: TagValue,
    },
}

/// What is known of the first value that had a need.
#[derive(Clone, Debug, Default)]
pub struct Cause {
    pub node: Option<NodeId>,
    pub union: Option<UnionId>,
    pub type_name: &'static str,
    pub bound: f64,
    /// For a new variant, the subschemas that apply to it already.
    pub shared: Vec<String>,
}

pub struct Survey<'a, 's> {
    guide: &'a Guide<'s>,
    model: &'a Model,
    /// By the pointer of the subschema.
    pub needs: BTreeMap<(String, Need), Cause>,
    /// Where the schema defines the model's unions.
    pub unions: HashMap<UnionId, &'s Json>,
    /// The subschemas, branches and listed tag values that some value has reached.
    pub used: HashSet<*const Json>,
}

impl<'a, 's> Survey<'a, 's> {
    pub fn new(guide: &'a Guide<'s>, model: &'a Model) -> Self {
        Self {
            guide,
            model,
            needs: BTreeMap::new(),
            unions: HashMap::default(),
            used: HashSet::default(),
        }
    }

    /// The objects at the offsets in `omitted` use the schema, and ask nothing of it.
    pub fn document(&mut self, root: Value, omitted: &[usize]) {
        self.visit(
            &[self.guide.root()],
            (!self.model.is_empty()).then_some(Model::ROOT),
            root,
            Some(omitted),
        );
    }

    fn visit(
        &mut self,
        schemas: &[&'s Json],
        node: Option<NodeId>,
        value: Value,
        omitted: Option<&[usize]>,
    ) {
        let applied = self.guide.apply(schemas, value);
        self.note_use(schemas, &applied, value);
        let omitted = omitted.filter(|omitted| omitted.binary_search(&value.span().start).is_err());
        let may_ask = omitted.is_some() && self.kind_fits(&applied, node, value);
        let is_new_variant = may_ask
            && value.kind() == Some(Kind::Object)
            && (self.untagged(&applied, value) || self.variant(&applied, node, value));
        if may_ask {
            applied.places.iter().for_each(|place| self.keywords(place.schema, node, value));
        }
        for (index, child) in value.children().enumerate() {
            let of = |place: &Place<'s>| self.guide.children(place.schema, child, index);
            let inner: Vec<&Json> = applied.places.iter().flat_map(of).collect();
            let child_node = node.and_then(|node| self.model.child(node, child));
            if may_ask
                && !is_new_variant
                && let Some(key) = child.key()
            {
                self.property(&applied, &key, child, child_node);
            }
            if !inner.is_empty() {
                self.visit(&inner, child_node, child, omitted);
            }
        }
    }

    fn note_use(&mut self, schemas: &[&'s Json], applied: &Applied<'s>, value: Value) {
        self.used.extend(
            schemas
                .iter()
                .copied()
                .chain(applied.places.iter().map(|place| place.schema))
                .map(std::ptr::from_ref),
        );
        for switch in &applied.switches {
            let (Some(branch), Some(tag)) = (switch.taken, value.get(switch.tag)) else { continue };
            let values =
                self.guide.tag_test(branch).map_or(&[][..], |(_, constraint)| listed(constraint));
            let met = values.iter().filter(|known| contains(std::slice::from_ref(known), tag));
            self.used.extend(met.chain([branch]).map(std::ptr::from_ref));
        }
    }

    fn ask(&mut self, schema: &Json, need: Need, node: Option<NodeId>) -> &mut Cause {
        let key = (self.guide.pointer(schema).to_owned(), need);
        self.needs.entry(key).or_insert(Cause { node, bound: f64::NAN, ..Cause::default() })
    }

    /// Whether the value's kind is allowed. Until it is, nothing else is asked for the value.
    fn kind_fits(&mut self, applied: &Applied<'s>, node: Option<NodeId>, value: Value) -> bool {
        let name = type_name(value);
        if let Some(&(schema, keyword)) = applied.dead_ends.first() {
            let via = applied
                .places
                .iter()
                .find(|place| std::ptr::eq(place.schema, schema))
                .and_then(|place| place.via);
            match via {
                Some(reference) => self.ask(reference, Need::BesideReference(name), node),
                None => self.ask(schema, Need::Alternative(keyword, name), node),
            };
            return false;
        }
        // To a validator `1.0` is an integer.
        let is_fraction = name == "number"
            && value
                .text()
                .parse::<f64>()
                .is_ok_and(|number| number.is_finite() && number.fract() != 0.0);
        let mut fits = true;
        for place in &applied.places {
            let is_too_narrow = is_fraction
                && !types(place.schema).any(|known| known == "number")
                && place.schema.get("type").is_some();
            match place.via {
                // Widening a definition would let the new kind in wherever else it is used.
                Some(reference) if !has_kind(place.schema, value) => {
                    self.ask(reference, Need::BesideReference(name), node)
                }
                _ if is_too_narrow || !has_kind(place.schema, value) => {
                    self.ask(place.schema, Need::Type(name), node)
                }
                _ => continue,
            };
            fits = false;
        }
        fits
    }

    fn keywords(&mut self, schema: &'s Json, node: Option<NodeId>, value: Value) {
        if !listed(schema).is_empty() && !lists(schema, value) {
            self.ask(schema, Need::Value(value.to_json().to_string()), node);
        }
        let (size, bounds) = match value.kind() {
            Some(Kind::Number) => {
                (value.text().parse().unwrap_or_default(), ["minimum", "maximum"])
            }
            Some(Kind::String) => (
                value.as_str().unwrap_or_default().chars().count() as f64,
                ["minLength", "maxLength"],
            ),
            Some(Kind::Array) => (value.children().count() as f64, ["minItems", "maxItems"]),
            _ => (value.children().count() as f64, ["minProperties", "maxProperties"]),
        };
        for (keyword, widest) in bounds
            .into_iter()
            .zip([f64::min, f64::max])
            .filter(|_| value.kind() > Some(Kind::Boolean))
        {
            if size.is_finite()
                && schema[keyword].as_f64().is_some_and(|bound| widest(bound, size) != bound)
            {
                let cause = self.ask(schema, Need::Bound(keyword), node);
                cause.bound = widest(cause.bound, size);
            }
        }
        if let (Some(format), Some(text)) = (schema["format"].as_str(), value.as_str())
            && Format::of(&text).is_none_or(|known| known.name() != format)
            && !self.guide.string_fits("format", format, &text)
        {
            self.ask(schema, Need::NoFormat, node);
        }
        if value.kind() == Some(Kind::Object) {
            for key in list(schema, "required")
                .iter()
                .filter_map(Json::as_str)
                .filter(|key| value.get(key).is_none())
            {
                self.ask(schema, Need::Optional(key.to_owned()), node);
            }
        } else if value.children().next().is_some()
            && schema["items"].as_object().is_some_and(|items| items.is_empty())
        {
            let first = value.children().next().unwrap_or(value);
            self.ask(&schema["items"], Need::Items, node.and_then(|node| self.model[node].items))
                .type_name = type_name(first);
        }
    }

    fn property(&mut self, applied: &Applied<'s>, key: &str, member: Value, node: Option<NodeId>) {
        let describes =
            |place: &&Place<'s>| !self.guide.children(place.schema, member, 0).is_empty();
        let is_link = key == SCHEMA_KEY && member.ancestors().count() == 2;
        if applied.places.iter().any(|place| describes(&place)) || is_link {
            let closed =
                applied.places.iter().filter(|place| place.schema["additionalProperties"] == false);
            for place in closed.filter(|place| !describes(place)).collect::<Vec<_>>() {
                self.ask(place.schema, Need::Permit(key.to_owned()), node);
            }
        } else if let Some(home) = home(applied) {
            self.ask(home.schema, Need::Property(key.to_owned()), node).type_name =
                type_name(member);
        }
    }

    /// Asks for an alternative for an object that has no tag to choose one by, and says whether it did.
    fn untagged(&mut self, applied: &Applied<'s>, object: Value) -> bool {
        let is_stuck = |switch: &&Switch| {
            let has_no_tag = object.get(switch.tag).and_then(TagValue::read).is_none();
            switch.is_choice()
                && switch.taken.is_none()
                && has_no_tag
                && !self.guide.accepts(switch.host.schema, object)
        };
        let Some(&Switch { host, keyword, tag, .. }) = applied.switches.iter().find(is_stuck)
        else {
            return false;
        };
        let branch = match object.get(tag) {
            Some(odd) => {
                json!({ "type": "object", "properties": { tag: { "const": odd.to_json() } }, "required": [tag] })
            }
            None => json!({ "type": "object", "properties": {}, "not": { "required": [tag] } }),
        };
        self.ask(host.schema, Need::Untagged(keyword, branch.to_string()), None);
        true
    }

    /// Asks for a branch for the object's variant if it has none, and says whether it did.
    fn variant(&mut self, applied: &Applied<'s>, node: Option<NodeId>, object: Value) -> bool {
        let union = node.and_then(|node| self.model.union_at(node));
        let learned = union.map(|union| self.model.resolve(union, object).0).unwrap_or_default();
        let learned_for = |tag: &str| {
            learned.iter().find(|(id, _)| self.model[*id].tag == tag).map(|(id, _)| *id)
        };
        if let Some(union) = union
            && let Some(switch) =
                applied.switches.iter().find(|switch| switch.tag == self.model[union].tag)
            && (switch.host.via.is_some() || std::ptr::eq(switch.host.schema, self.guide.root()))
        {
            self.unions.entry(union).or_insert(switch.host.schema);
        }
        let is_taken = |tag: &str| {
            applied.switches.iter().any(|switch| switch.tag == tag && switch.taken.is_some())
        };
        // A lone `if` is a special case, unless the data shows a union there.
        let is_union = |switch: &&Switch| {
            learned_for(switch.tag).is_some()
                || switch.is_choice()
                || self.lists_values(applied, switch.tag)
        };
        let open = applied
            .switches
            .iter()
            .filter(is_union)
            .find(|switch| !is_taken(switch.tag) && object.get(switch.tag).is_some());
        let target = match (open, union.map(|union| &self.model[union]), home(applied)) {
            (Some(switch), ..) => Some((switch.host.schema, switch.keyword, switch.tag)),
            (None, Some(union), Some(home))
                if applied.switches.is_empty()
                    && learned
                        .first()
                        .is_some_and(|l| l.1.has_rule && self.model[l.0].tag == union.tag) =>
            {
                Some((home.schema, "allOf", union.tag.as_str()))
            }
            _ => None,
        };
        let Some((host, keyword, tag)) = target else { return false };
        let Some(written) = object.get(tag) else { return false };
        let Some((kind, text)) = TagValue::read(written) else { return false };
        let value = TagValue { kind, text: text.into_owned() };

        let tag_schemas: Vec<&Json> =
            applied.places.iter().filter_map(|place| place.schema["properties"].get(tag)).collect();
        let is_listed =
            |schema: &&Json| lists(schema, written) || contains(list(schema, "examples"), written);
        let is_described = |member: Value| {
            applied
                .places
                .iter()
                .any(|place| !self.guide.children(place.schema, member, 0).is_empty())
        };
        let is_choice = matches!(keyword, "oneOf" | "anyOf");
        if !is_choice
            && tag_schemas.iter().any(is_listed)
            && object
                .children()
                .all(|m| is_described(m) || m.key().is_some_and(|k| k == SCHEMA_KEY))
        {
            return false;
        }
        for schema in tag_schemas
            .into_iter()
            .filter(|schema| schema["examples"].is_array() && !is_listed(schema))
        {
            self.ask(schema, Need::Example(value.clone()), None);
        }
        let shared = applied
            .places
            .iter()
            .map(|place| self.guide.pointer(place.schema).to_owned())
            .collect();
        let union = learned_for(tag);
        let cause = self.ask(host, Need::Variant { keyword, tag: tag.to_owned(), value }, node);
        (cause.union, cause.shared) = (union, shared);
        true
    }

    /// Whether the schema lists the values of `tag`, as it does for the unions that tagwise writes.
    fn lists_values(&self, applied: &Applied<'s>, tag: &str) -> bool {
        let schemas = applied.places.iter().map(|place| &place.schema["properties"][tag]);
        schemas.into_iter().any(|schema| schema["examples"].is_array() || schema["enum"].is_array())
    }
}

/// Where an object's new properties go: its innermost branch, or else the schema that lists the most.
/// An object whose schema lists no properties at all is free in form, and stays so.
fn home<'s>(applied: &Applied<'s>) -> Option<Place<'s>> {
    let is_listing = |place: &&Place| {
        place.schema.get("properties").is_some() || place.schema["additionalProperties"] == false
    };
    applied.places.iter().find(is_listing).filter(|_| !applied.is_partial)?;
    let size = |place: &Place| {
        place.schema["properties"].as_object().map_or(0, |properties| properties.len())
    };
    let homes = applied.places.iter().filter(|place| {
        place.schema.get("$ref").is_none() && (place.depth > 0 || is_listing(place))
    });
    homes.copied().max_by_key(|place| (place.depth, size(place)))
}

/// The narrowest JSON Schema type of a value.
fn type_name(value: Value) -> &'static str {
    match value.kind().unwrap_or(Kind::Null) {
        Kind::Number if !value.text().contains(['.', 'e', 'E']) => "integer",
        kind => kind.name(),
    }
}
