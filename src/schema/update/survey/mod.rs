//! Walks documents along a schema and notes what it lacks for them.

mod variants;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::Value as Json;

use super::need::{Bound, Cause, Need};
use crate::model::{Model, NodeId, UnionId};
use crate::relation::{Format, SCHEMA_KEY};
use crate::schema::read::{Applied, Guide, Place, contains, has_kind, list, listed, lists, types};
use crate::syntax::{Kind, Value};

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
        let node = (!self.model.is_empty()).then_some(Model::ROOT);
        self.visit(&[self.guide.root()], node, root, Some(omitted));
    }

    /// `omitted` is `None` inside an omitted object.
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
            let inner = self.guide.inner(&applied, child, index);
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
        let places = applied.places.iter().map(|place| place.schema);
        self.used.extend(schemas.iter().copied().chain(places).map(std::ptr::from_ref));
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
        self.needs.entry(key).or_insert(Cause { node, ..Cause::default() })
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
            let is_number = value.kind() == Some(Kind::Number);
            let text =
                if is_number { value.text().to_owned() } else { value.to_json().to_string() };
            self.ask(schema, Need::Value(text), node);
        }
        self.bounds(schema, node, value);
        if let (Some(format), Some(text)) = (schema["format"].as_str(), value.as_str())
            && Format::of(&text).is_none_or(|known| known.name() != format)
            && !self.guide.compiled().string_fits("format", format, &text)
        {
            self.ask(schema, Need::NoFormat, node);
        }
        if value.kind() == Some(Kind::Object) {
            let required = list(schema, "required").iter().filter_map(Json::as_str);
            for key in required.filter(|key| value.get(key).is_none()) {
                self.ask(schema, Need::Optional(key.to_owned()), node);
            }
        } else if let Some(first) = value.children().next()
            && schema["items"].as_object().is_some_and(|items| items.is_empty())
        {
            let items = node.and_then(|node| self.model[node].items);
            self.ask(&schema["items"], Need::Items, items).type_name = type_name(first);
        }
    }

    fn bounds(&mut self, schema: &'s Json, node: Option<NodeId>, value: Value) {
        let children = || value.children().count() as f64;
        let characters = || value.as_str().unwrap_or_default().chars().count() as f64;
        let (size, keywords) = match value.kind() {
            Some(Kind::Number) => {
                (value.text().parse().unwrap_or_default(), ["minimum", "maximum"])
            }
            Some(Kind::String) => (characters(), ["minLength", "maxLength"]),
            Some(Kind::Array) => (children(), ["minItems", "maxItems"]),
            Some(Kind::Object) => (children(), ["minProperties", "maxProperties"]),
            _ => return,
        };
        for (keyword, widest) in keywords.into_iter().zip([f64::min, f64::max]) {
            let passes = |bound: f64| size.is_finite() && widest(bound, size) != bound;
            if schema[keyword].as_f64().is_some_and(passes) {
                let furthest = &mut self.ask(schema, Need::Bound(keyword), node).bound;
                if furthest.as_ref().is_none_or(|known| passes(known.size)) {
                    let is_number = value.kind() == Some(Kind::Number);
                    let digits = if is_number { value.text().to_owned() } else { size.to_string() };
                    *furthest = Some(Bound { size, digits });
                }
            }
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
}

/// Where an object's new properties go: its innermost branch, or else the schema that lists the
/// most. An object whose schema lists no properties at all is free in form, and stays so.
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
