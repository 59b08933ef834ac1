//! Walks documents along a schema and notes what it lacks for them.

mod key_sets;
mod variants;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::Value as Json;

use super::documents::{Document, Role};
use super::need::{Bound, Cause, MAX_POSITIONS, Need};
use crate::model::{Model, NodeId, UnionId};
use crate::relation::{Format, SCHEMA_KEY};
use crate::schema::read::{
    Applied, Compiled, Dialect, Guide, Subschema, asserts_only, broken_dependencies, contains,
    has_kind, is_large, listed, positions, required, types,
};
use crate::syntax::{Kind, Value};

pub struct Survey<'a, 's> {
    guide: &'a Guide<'s>,
    model: &'a Model,
    /// That of the values that are not suspect.
    pub claim: Claim,
    /// By the location of the subschema.
    pub needs: BTreeMap<(String, Need), Cause>,
    /// Where the schema defines the model's unions.
    pub unions: HashMap<UnionId, &'s Json>,
    /// The subschemas, branches and listed tag values that some value has reached.
    pub used: HashSet<*const Json>,
}

/// How far the schema may be changed for a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    Nothing,
    /// Enough to accept it, without describing its properties, elements or variant.
    Validity,
    Description,
}

/// The suspect objects of a document, by their offsets, and how far they may change the schema.
#[derive(Clone, Copy)]
struct Suspects<'d> {
    offsets: &'d [usize],
    claim: Claim,
}

impl<'a, 's> Survey<'a, 's> {
    pub fn new(guide: &'a Guide<'s>, model: &'a Model) -> Self {
        Self {
            guide,
            model,
            claim: Claim::Description,
            needs: BTreeMap::new(),
            unions: HashMap::default(),
            used: HashSet::default(),
        }
    }

    /// Surveys all the documents of an update that began with the schema `original`.
    pub fn of(
        guide: &'a Guide<'s>,
        model: &'a Model,
        documents: &[Document],
        original: &Compiled,
        claim: Claim,
    ) -> Self {
        let (mut survey, now) = (Self { claim, ..Self::new(guide, model) }, guide.compiled());
        for document in documents {
            // New subschemas ignore suspect objects and other collections, and so may reject them.
            let is_at_risk = !std::ptr::eq(now, original) && !document.is_trusted();
            survey.document(document, is_at_risk && document.is_broken_by(original, now));
        }
        survey
    }

    /// Suspect objects and other collections' files cause no change, unless the update has made
    /// their document invalid (`is_broken`). The schema is then widened to accept them again.
    pub fn document(&mut self, document: &Document, is_broken: bool) {
        let claim = if is_broken { Claim::Validity } else { Claim::Nothing };
        match document.role {
            Role::Member { suspects: offsets } => {
                let node = (!self.model.is_empty()).then_some(Model::ROOT);
                let (root, suspects) = (self.guide.root(), Suspects { offsets, claim });
                self.visit(&[root], node, document.root, self.claim, suspects);
            }
            Role::Bystander { entry } if is_broken => {
                let root = self.guide.compiled().subschema(entry);
                let suspects = Suspects { offsets: &[], claim };
                self.visit(root.as_slice(), None, document.root, claim, suspects);
            }
            Role::Bystander { .. } => {}
        }
    }

    /// `outer` is the claim of the value's parent.
    fn visit(
        &mut self,
        schemas: &[&'s Json],
        node: Option<NodeId>,
        value: Value,
        outer: Claim,
        suspects: Suspects,
    ) {
        let applied = self.guide.apply(schemas, value);
        self.note_use(schemas, &applied, value);
        let is_suspect = suspects.offsets.binary_search(&value.span().start).is_ok();
        let claim = if is_suspect { suspects.claim } else { outer };
        let describes = claim == Claim::Description;
        let may_ask = claim != Claim::Nothing && self.kind_fits(&applied, node, value);
        let is_new_variant = may_ask
            && value.is_container()
            && (self.untagged(&applied, value)
                || ((describes || applied.lacks_branch()) && self.variant(&applied, node, value)));
        if may_ask {
            for subschema in &applied.subschemas {
                self.keywords(subschema.schema, node, value);
                if describes {
                    self.elements(subschema.schema, node, value);
                }
            }
            self.key_sets(&applied, value);
        }
        for (index, child) in value.children().enumerate() {
            let inner = self.guide.inner(&applied, child, index);
            let child_node = node.and_then(|node| self.model.child(node, child));
            if may_ask
                && !is_new_variant
                && let Some(key) = child.key()
            {
                self.property(&applied, &key, child, child_node, claim);
            }
            if !inner.is_empty() {
                self.visit(&inner, child_node, child, claim, suspects);
            }
        }
    }

    fn note_use(&mut self, schemas: &[&'s Json], applied: &Applied<'s>, value: Value) {
        let subschemas = applied.subschemas.iter().map(|subschema| subschema.schema);
        self.used.extend(schemas.iter().copied().chain(subschemas).map(std::ptr::from_ref));
        for switch in &applied.switches {
            let Some(branch) = switch.taken else { continue };
            let values = self.guide.tag_test(branch).map_or(&[][..], |test| test.values);
            let is_met = |known: &&Json| {
                switch.tag.of(value).is_some_and(|tag| contains(std::slice::from_ref(known), tag))
            };
            self.used.extend(values.iter().filter(is_met).chain([branch]).map(std::ptr::from_ref));
            // What a branch says of the tag matters also to an object that lacks it.
            let tag_schemas = self.guide.tag_schemas(self.guide.resolved(branch), switch.tag);
            self.used.extend(tag_schemas.into_iter().map(std::ptr::from_ref));
        }
        let sets = applied.key_sets.iter().flat_map(|(_, sets)| sets.matching(value));
        self.used.extend(sets.map(|set| std::ptr::from_ref(set.schema)));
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
                .subschemas
                .iter()
                .find(|subschema| std::ptr::eq(subschema.schema, schema))
                .and_then(|subschema| subschema.via);
            match via {
                Some(reference) => self.ask(reference, Need::BesideReference(name), node),
                None => self.ask(schema, Need::Alternative(keyword, name), node),
            };
            return false;
        }
        // To a validator `1.0` is an integer, except under draft 4.
        let is_fraction = name == "number"
            && (self.guide.compiled().dialect == Dialect::Draft4
                || finite(value).is_some_and(|it| it.fract() != 0.0));
        let mut fits = true;
        for subschema in &applied.subschemas {
            let is_too_narrow = is_fraction
                && !types(subschema.schema).any(|known| known == "number")
                && subschema.schema.get("type").is_some();
            match subschema.via {
                // Widening a definition would let the new kind in wherever else it is used.
                Some(reference) if !has_kind(subschema.schema, value) => {
                    self.ask(reference, Need::BesideReference(name), node)
                }
                _ if is_too_narrow || !has_kind(subschema.schema, value) => {
                    self.ask(subschema.schema, Need::Type(name), node)
                }
                _ => continue,
            };
            fits = false;
        }
        fits
    }

    fn keywords(&mut self, schema: &'s Json, node: Option<NodeId>, value: Value) {
        if self.is_unlisted(schema, value)
            && let Some(text) = literal(value)
        {
            self.ask(schema, Need::Value(value.kind().unwrap_or(Kind::Null), text), node);
        }
        self.bounds(schema, node, value);
        if let (Some(format), Some(text)) = (schema["format"].as_str(), value.as_str())
            && Format::of(&text).is_none_or(|known| known.name() != format)
            && !self.guide.compiled().string_fits("format", format, &text)
        {
            self.ask(schema, Need::NoFormat, node);
        }
        if value.kind() == Some(Kind::Object) {
            for key in required(schema).filter(|key| value.get(key).is_none()) {
                self.ask(schema, Need::Optional(key.to_owned()), node);
            }
            for (keyword, key, other) in broken_dependencies(schema, value) {
                self.ask(schema, Need::Independent(keyword, key.into(), other.into()), node);
            }
        } else if !positions(schema).is_empty() {
            self.further_positions(schema, value);
        }
    }

    /// Asks for a description in place of `"items": {}`.
    fn elements(&mut self, schema: &'s Json, node: Option<NodeId>, value: Value) {
        if let Some(first) = value.children().next()
            && value.kind() == Some(Kind::Array)
            && positions(schema).is_empty()
            && schema["items"].as_object().is_some_and(|items| items.is_empty())
        {
            let items = node.and_then(|node| self.model[node].items);
            self.ask(&schema["items"], Need::Items, items).type_name = type_name(first);
        }
    }

    fn is_unlisted(&self, schema: &Json, value: Value) -> bool {
        let (compiled, values) = (self.guide.compiled(), listed(schema));
        let is_ignored = schema.get("const").is_some() && !compiled.dialect.has_const();
        if values.is_empty() || is_ignored {
            return false;
        }
        let number = (value.kind() == Some(Kind::Number)).then(|| compiled.json_of(value));
        match number.filter(|number| number.as_number().is_some_and(is_large)) {
            Some(large) => !values.contains(&large),
            None => !contains(values, value),
        }
    }

    /// Asks for the positions of elements that a tuple has so far had no room for.
    fn further_positions(&mut self, schema: &'s Json, array: Value) {
        let known = positions(schema).len();
        let is_full = match schema.get(self.guide.compiled().dialect.tuple().1) {
            Some(others) => *others == false,
            None => schema["maxItems"].as_u64().is_some_and(|most| most <= known as u64),
        };
        if is_full && array.children().count() <= MAX_POSITIONS {
            for (index, element) in array.children().enumerate().skip(known) {
                self.ask(schema, Need::Position(index), None).type_name = type_name(element);
            }
        }
    }

    fn bounds(&mut self, schema: &'s Json, node: Option<NodeId>, value: Value) {
        let children = || value.children().count() as f64;
        let characters = || value.as_str().unwrap_or_default().chars().count() as f64;
        let (size, keywords) = match value.kind() {
            Some(Kind::Number) if schema["minimum"].is_null() && schema["maximum"].is_null() => {
                return;
            }
            Some(Kind::Number) => {
                let size =
                    finite(value).and_then(|_| self.guide.compiled().json_of(value).as_f64());
                (size.unwrap_or(f64::INFINITY), ["minimum", "maximum"])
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
                    let digits = value.as_number().map_or_else(|| size.to_string(), Into::into);
                    *furthest = Some(Bound { size, digits });
                }
            }
        }
    }

    fn property(
        &mut self,
        applied: &Applied<'s>,
        key: &str,
        member: Value,
        node: Option<NodeId>,
        claim: Claim,
    ) {
        let describes = |subschema: &&Subschema<'s>| {
            !self.guide.children(subschema.schema, member, 0).is_empty()
        };
        let is_link = key == SCHEMA_KEY && member.ancestors().count() == 2;
        if applied.subschemas.iter().any(|subschema| describes(&subschema))
            || is_link
            || claim == Claim::Validity
        {
            let closed = applied
                .subschemas
                .iter()
                .filter(|subschema| subschema.schema["additionalProperties"] == false);
            for subschema in closed.filter(|subschema| !describes(subschema)).collect::<Vec<_>>() {
                self.ask(subschema.schema, Need::Permit(key.to_owned()), node);
            }
        } else if let Some(home) = home(applied) {
            self.ask(home.schema, Need::Property(key.to_owned()), node).type_name =
                type_name(member);
        }
    }
}

/// Where an object's new properties go: its innermost branch, or else the schema that lists the
/// most. An object whose schema lists no properties at all is free in form, and stays so.
fn home<'s>(applied: &Applied<'s>) -> Option<Subschema<'s>> {
    let is_listing = |subschema: &&Subschema| {
        subschema.schema.get("properties").is_some()
            || subschema.schema["additionalProperties"] == false
    };
    applied.subschemas.iter().find(is_listing).filter(|_| !applied.is_partial)?;
    let size = |subschema: &Subschema| {
        subschema.schema["properties"].as_object().map_or(0, |properties| properties.len())
    };
    let homes = applied.subschemas.iter().filter(|subschema| {
        subschema.schema.get("$ref").is_none() && (subschema.depth > 0 || is_listing(subschema))
    });
    let rank = |subschema: &Subschema| {
        (!is_side_condition(subschema.schema), subschema.depth, size(subschema))
    };
    homes.copied().max_by_key(rank)
}

/// Whether a subschema only limits the keys or the values of properties that others describe.
fn is_side_condition(schema: &Json) -> bool {
    let limits_values = |inner: &Json| {
        asserts_only(inner, &["enum", "const"])
            && ["enum", "const", "examples"].iter().any(|keyword| inner.get(keyword).is_some())
    };
    match schema["properties"].as_object().filter(|properties| !properties.is_empty()) {
        Some(properties) => {
            asserts_only(schema, &["properties"]) && properties.values().all(limits_values)
        }
        None => schema["oneOf"].is_array() || schema["anyOf"].is_array(),
    }
}

/// The narrowest JSON Schema type of a value.
fn type_name(value: Value) -> &'static str {
    match value.kind().unwrap_or(Kind::Null) {
        _ if value.as_number().is_some_and(|digits| !digits.contains(['.', 'e', 'E'])) => "integer",
        kind => kind.name(),
    }
}

fn finite(value: Value) -> Option<f64> {
    value.as_number()?.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A value as JSON text, in which a number keeps its digits. There is none for `NaN` or `Infinity`.
fn literal(value: Value) -> Option<String> {
    match value.kind()? {
        Kind::Number => value.as_number().map(Into::into),
        _ => Some(value.to_json().to_string()),
    }
}
