//! Patches the schema for each mismatch that a survey has found.

use std::collections::BTreeSet;

use foldhash::HashMap;
use serde_json::{Value as Json, json};

use super::need::{Cause, Need, Step};
use super::new_parts::{new_part_for, seed};
use super::older_drafts::respelt;
use super::patch::Patch;
use crate::model::catalog::{Names, TypeId};
use crate::model::{Model, UnionId};
use crate::relation::TagValue;
use crate::schema::generate::{
    Draft, Emitter, Keywords, Linker, Options, Style, fixed, keywords, name_under, render,
};
use crate::schema::read::{Compiled, Dialect, Guide, KeySets, Tag, is_choice, list, types};
use crate::syntax::{pointer_segment, quote};

/// Takes the steps, and returns a line for each change. `unions` says where the schema defines
/// those of the model.
pub fn repair(
    patch: &mut Patch,
    guide: &Guide,
    model: &Model,
    unions: &HashMap<UnionId, &Json>,
    steps: &[&Step],
) -> Vec<String> {
    let compiled = guide.compiled();
    let container = container_of(&compiled.json);
    let mut emitter = Emitter::new(model, options_of(patch.text(), compiled));
    for (&union, &schema) in unions {
        // Any other character would need escaping in a reference.
        let pointer = guide.pointer(schema);
        if pointer.chars().all(|c| c.is_ascii_alphanumeric() || "/$_-.".contains(c)) {
            emitter.known.insert(union, format!("#{pointer}"));
        }
    }
    let new_parts: Vec<Json> = steps
        .iter()
        .map(|step| new_part_for(&mut emitter, compiled, &step.need, &step.cause))
        .collect();
    let defined = compiled.json.pointer(&format!("/{container}")).and_then(Json::as_object);
    let names: BTreeSet<String> = defined.into_iter().flat_map(Keywords::keys).cloned().collect();
    let linker = Linker::new(emitter.parts, &new_parts, container, names);

    let dialect = compiled.dialect;
    let mut repairer =
        Repairer { patch, guide, model, names: emitter.names, linker, container, dialect };
    let mut taken = Vec::new();
    for (step, new_part) in steps.iter().zip(new_parts) {
        let new_part = respelt(repairer.linker.link(new_part), dialect);
        let before = repairer.patch.count();
        repairer.meet(&step.location, &step.need, &step.cause, new_part);
        repairer.keep_free(&step.location, &step.need);
        taken.push((step, before..repairer.patch.count()));
    }
    for (name, definition) in repairer.linker.definitions() {
        repairer.define(&name, definition);
    }
    taken.retain(|(_, changes)| patch.has_effect(changes.clone()));
    taken.into_iter().filter_map(|(step, _)| step.account()).collect()
}

/// The keys, with slashes between them, under which a file keeps its named subschemas.
fn container_of(file: &Json) -> &'static str {
    if file["openapi"].is_string() {
        return "components/schemas";
    }
    let used = ["definitions", "$defs"].into_iter().find(|key| file[key].is_object());
    used.unwrap_or(Draft::of(file).definitions())
}

/// New parts are written in the style of the existing schema.
fn options_of(text: &str, schema: &Compiled) -> Options {
    let has = |keyword: &str| text.contains(&quote(keyword));
    let style = if (has("oneOf") && !has("then")) || schema.dialect == Dialect::OpenApi30 {
        Style::OneOf
    } else if has("else") {
        Style::IfThenElse
    } else {
        Style::IfThen
    };
    let draft =
        if schema.dialect == Dialect::Draft2020 { Draft::December2020 } else { Draft::Seven };
    Options { draft, style, ..Options::default() }
}

struct Repairer<'a, 's> {
    patch: &'a mut Patch,
    guide: &'a Guide<'s>,
    model: &'a Model,
    names: Names,
    linker: Linker,
    container: &'static str,
    dialect: Dialect,
}

impl Repairer<'_, '_> {
    fn meet(&mut self, pointer: &str, need: &Need, cause: &Cause, new_part: Json) {
        let patch = &mut *self.patch;
        let at = |keyword: &str| format!("{pointer}/{keyword}");
        match need {
            Need::Type("null") if self.dialect == Dialect::OpenApi30 => {
                patch.set(pointer, &["nullable"], true.into());
            }
            Need::Type(_) if new_part.is_object() && patch.get(&at("anyOf")).is_none() => {
                patch.enclose(pointer, ("type", "anyOf"), "[{ \"type\": ", " }]");
                patch.push(pointer, "anyOf", new_part);
            }
            Need::Type(name) => self.allow_type(pointer, name),
            // An earlier patch has turned the type into an `anyOf`. The next round handles that.
            Need::BesideReference(_)
                if patch.get(&at("anyOf")).is_some() && patch.get(&at("$ref")).is_some() => {}
            Need::BesideReference(_) => {
                patch.enclose(pointer, ("$ref", "anyOf"), "[{ \"$ref\": ", " }]");
                patch.push(pointer, "anyOf", new_part);
            }
            Need::Alternative(keyword, _) => patch.push(pointer, keyword, new_part),
            Need::Untagged(keyword, _, branch) => {
                let branch = respelt(branch.parse().unwrap_or_default(), self.dialect);
                patch.push(pointer, keyword, branch);
            }
            Need::Value(_, text) => {
                patch.enclose(pointer, ("const", "enum"), "[", "]");
                patch.push_literal(pointer, "enum", text);
            }
            Need::Example(value) => patch.push(pointer, "examples", value.to_json()),
            Need::Bound(keyword) => {
                if let Some(bound) = &cause.bound {
                    patch.set_literal(&at(keyword), &bound.digits);
                }
            }
            Need::Position(_) => {
                let is_old = patch.get(&at("items")).is_some_and(|items| items.is_array());
                patch.push(pointer, if is_old { "items" } else { "prefixItems" }, new_part);
            }
            Need::Independent(keyword, key, other) => {
                patch.pull(&at(keyword), key, &other.as_str().into());
                if patch.get(&at(keyword)) == Some(json!({})) {
                    patch.remove(&at(keyword));
                }
            }
            Need::NoFormat => patch.remove(&at("format")),
            Need::Optional(key) => self.make_optional(pointer, key),
            Need::Items => patch.set(pointer, &[], new_part),
            Need::Property(key) => patch.set(pointer, &["properties", key], new_part),
            Need::Permit(key)
                if patch.get(&at("properties")).is_none_or(|known| known.get(key).is_none()) =>
            {
                patch.set(pointer, &["properties", key], respelt(true.into(), self.dialect));
            }
            Need::Permit(_) => {}
            Need::Variant { keyword, tag, value } => self.add_variant(
                pointer,
                keyword,
                (tag.borrowed(), value),
                cause,
                keywords(new_part),
            ),
            Need::KeySet { keyword, keys, is_guarded, .. } => {
                self.add_key_set(pointer, keyword, keys, *is_guarded)
            }
            Need::NoKeySet(keyword) => self.add_key_set(pointer, keyword, &[], true),
            Need::ObjectsOnly => {
                let host = patch.get(pointer).unwrap_or_default();
                for (index, branch) in list(&host, "oneOf").iter().enumerate() {
                    if branch.get("type").is_none() {
                        patch.set(&at(&format!("oneOf/{index}")), &["type"], "object".into());
                    }
                }
            }
            Need::AnyOf => patch.enclose(pointer, ("oneOf", "anyOf"), "", ""),
        }
    }

    /// `"items": {}` stands for elements that are yet to be described, so none is left behind.
    fn keep_free(&mut self, pointer: &str, need: &Need) {
        let removes = matches!(need, Need::Optional(_) | Need::NoFormat | Need::Independent(..));
        if removes && pointer.ends_with("/items") && self.patch.get(pointer) == Some(json!({})) {
            self.patch.set(pointer, &["description"], "Any value.".into());
        }
    }

    fn define(&mut self, name: &str, definition: Json) {
        let keys: Vec<&str> = self.container.split('/').chain([name]).collect();
        self.patch.set("", &keys, respelt(definition, self.dialect));
    }

    /// With a guard, the new branch rules out the keys of the others.
    fn add_key_set(
        &mut self,
        pointer: &str,
        keyword: &'static str,
        keys: &[String],
        is_guarded: bool,
    ) {
        let host = self.patch.get(pointer).unwrap_or_default();
        let Some(sets) = KeySets::of(&host, keyword) else { return };
        let has = |key: &&str| keys.iter().any(|own| own == key);
        if sets.named().any(|set| set.keys.iter().all(has)) {
            return;
        }
        let mut branch = json!({});
        if sets.branches.iter().all(|set| set.schema["type"] == "object") {
            branch["type"] = "object".into();
        }
        if !keys.is_empty() {
            branch["required"] = keys.into();
        }
        if is_guarded {
            let others: Json = sets.named().map(|set| json!({ "required": set.keys })).collect();
            branch["not"] = json!({ "anyOf": others });
        }
        self.patch.push(pointer, keyword, branch);
    }

    fn allow_type(&mut self, pointer: &str, name: &str) {
        // An earlier patch may have moved the type into an `anyOf`. The next round handles that.
        let Some(schema) = self.patch.get(pointer).filter(|schema| schema.get("type").is_some())
        else {
            return;
        };
        let has = |wanted: &str| types(&schema).any(|known| known == wanted);
        match (name, schema["type"].as_array()) {
            _ if has(name) || (name == "integer" && has("number")) => {}
            ("number", Some(all)) if has("integer") => {
                let index = all.iter().position(|known| known == "integer").unwrap_or_default();
                self.patch.set(&format!("{pointer}/type/{index}"), &[], name.into());
            }
            ("number", None) if has("integer") => self.patch.set(pointer, &["type"], name.into()),
            _ => self.patch.push(pointer, "type", name.into()),
        }
        let is_described = |keyword: &str| {
            schema.get(keyword).is_some() || schema.get("additionalProperties").is_some()
        };
        for (keyword, empty) in seed(name).into_iter().filter(|(keyword, _)| !is_described(keyword))
        {
            self.patch.set(pointer, &[&keyword], empty);
        }
    }

    /// What a union required of all is required of each branch instead, until one of them lacks it.
    fn make_optional(&mut self, pointer: &str, key: &str) {
        self.patch.pull(pointer, "required", &key.into());
        let Some(schema) = self.guide.compiled().subschema(pointer) else { return };
        let chain = std::iter::successors(Some(schema), |link| link.get("else"));
        for branch in list(schema, "allOf").iter().chain(chain) {
            let is_sibling = |tag| match tag {
                Tag::Key(tag) | Tag::InMember(tag, _) => tag != key,
                Tag::First => false,
            };
            if self.guide.tag_test(branch).is_some_and(|test| is_sibling(test.tag))
                && branch["then"].is_object()
                && branch["then"].get("$ref").is_none()
            {
                self.patch.push(self.guide.pointer(&branch["then"]), "required", key.into());
            }
        }
    }

    fn add_variant(
        &mut self,
        pointer: &str,
        keyword: &str,
        (tag, value): (Tag<&str>, &TagValue),
        cause: &Cause,
        mut body: Keywords,
    ) {
        let Some(host) = self.guide.compiled().subschema(pointer) else { return };
        let sibling = list(host, keyword).last().unwrap_or(host);
        let sibling_body = sibling.get("then").or(self.guide.target(sibling)).unwrap_or(sibling);
        if sibling_body["additionalProperties"] == false {
            body.entry("properties").or_insert(json!({}));
            body.insert("additionalProperties".to_owned(), false.into());
        }
        if is_choice(keyword) {
            let branch = self.complete_variant(tag, value, body, sibling_body);
            let mut branch = respelt(branch, self.dialect);
            if sibling.get("$ref").is_some() {
                let learned = cause.union.and_then(|union| self.model[union].variant(value));
                let name = learned.and_then(|it| self.names.get(TypeId::Record(it.body.record)));
                let name =
                    self.linker.claim(name.cloned().unwrap_or_else(|| name_under("", &value.text)));
                self.define(&name, branch);
                let reference = format!("#/{}/{}", self.container, pointer_segment(&name));
                if host["discriminator"]["mapping"].is_object() {
                    let keys = ["discriminator", "mapping", &value.text];
                    self.patch.set(pointer, &keys, reference.as_str().into());
                }
                branch = json!({ "$ref": reference });
            }
            return self.patch.push(pointer, keyword, branch);
        }
        let test = tag.test(json!({ "const": value.to_json() }), self.dialect);
        let branch = json!({ "if": test, "then": body });
        if keyword == "allOf" {
            self.patch.push(pointer, keyword, branch);
        } else {
            self.extend_chain(pointer, branch);
        }
    }

    /// Adds a link to an `if`/`else` chain, before its closing `else` if it has one.
    fn extend_chain(&mut self, pointer: &str, branch: Json) {
        let mut last = pointer.to_owned();
        let chain = self.patch.get(pointer).unwrap_or_default();
        let mut link = &chain;
        while let Some(next) = link.get("else").filter(|next| next.get("if").is_some()) {
            link = next;
            last.push_str("/else");
        }
        if link.get("else").is_some() {
            let [test, then] = ["if", "then"].map(|keyword| render::flat(&branch[keyword]));
            let before = format!(r#"{{ "if": {test}, "then": {then}, "else": "#);
            self.patch.enclose(&last, ("else", "else"), &before, " }");
        } else {
            self.patch.set(&last, &["else"], branch);
        }
    }

    /// A variant as an alternative of its own, with its tag fixed.
    fn complete_variant(
        &self,
        tag: Tag<&str>,
        value: &TagValue,
        mut body: Keywords,
        sibling: &Json,
    ) -> Json {
        let mut branch = tag.strict_test(fixed(value), self.dialect);
        match tag {
            Tag::Key(_) => {}
            Tag::InMember(holder, key) => {
                let properties = body.get_mut("properties").and_then(Json::as_object_mut);
                let learned = properties.and_then(|properties| properties.shift_remove(holder));
                let shared = match list(&sibling["properties"][holder], "allOf") {
                    [shared, _] => Some(shared.clone()),
                    _ => learned,
                };
                if let Some(shared) = shared {
                    let own = Tag::Key(key).test(fixed(value), self.dialect);
                    branch["properties"][holder] = json!({ "allOf": [shared, own] });
                }
                if let Some(Json::Array(required)) = body.get_mut("required") {
                    required.retain(|key| key != holder);
                }
            }
            Tag::First => {
                if let Some(Json::Array(positions)) = body.get_mut(self.dialect.tuple().0) {
                    positions.remove(0);
                }
            }
        }
        for (keyword, more) in body {
            match (&mut branch[&keyword], more) {
                (Json::Object(ours), Json::Object(more)) => ours.extend(more),
                (Json::Array(ours), Json::Array(more)) => ours.extend(more),
                (ours, more) => *ours = more,
            }
        }
        branch
    }
}
