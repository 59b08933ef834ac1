//! Meets a survey's needs by patching the schema.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::graft::{graft, seed};
use super::need::{Cause, Need};
use super::patch::Patch;
use super::survey::Survey;
use crate::model::Model;
use crate::relation::TagValue;
use crate::schema::generate::{
    Draft, Emitter, Keywords, Linker, Options, Style, condition, fixed, keywords, render,
    type_case, variant_name,
};
use crate::schema::read::{Guide, is_choice, list, types};
use crate::syntax::quote;

/// Applies the needs of one survey, and returns a line for each change.
pub fn repair(patch: &mut Patch, guide: &Guide, model: &Model, survey: &Survey) -> Vec<String> {
    let root = guide.root();
    let container = ["definitions", "$defs"]
        .into_iter()
        .find(|key| root[key].is_object())
        .unwrap_or(Draft::of(root).definitions());
    let mut emitter = Emitter::new(model, options_of(&patch.text, root));
    for (&union, &schema) in &survey.unions {
        // Any other character would need escaping in a reference.
        let pointer = guide.pointer(schema);
        if pointer.chars().all(|c| c.is_ascii_alphanumeric() || "/$_-.".contains(c)) {
            emitter.known.insert(union, format!("#{pointer}"));
        }
    }
    let grafts: Vec<Json> = survey
        .needs
        .iter()
        .map(|((_, need), cause)| graft(&mut emitter, root, need, cause))
        .collect();
    let names: BTreeSet<String> =
        root[container].as_object().into_iter().flat_map(|named| named.keys().cloned()).collect();
    let linker = Linker::new(emitter.parts, &grafts, container, names);

    let mut repairer = Repairer { patch, guide, model, linker, container };
    let mut changes = Vec::new();
    for (((pointer, need), cause), graft) in survey.needs.iter().zip(grafts) {
        let graft = repairer.linker.link(graft);
        repairer.meet(pointer, need, cause, graft);
        changes.extend(need.describe(cause).map(|change| format!("{change} at #{pointer}")));
    }
    for (name, definition) in repairer.linker.definitions() {
        patch.set("", &[container, &name], definition);
    }
    changes
}

/// New parts follow the ways of the schema that they join.
fn options_of(text: &str, root: &Json) -> Options {
    let has = |keyword: &str| text.contains(&quote(keyword));
    let style = if has("oneOf") && !has("then") {
        Style::OneOf
    } else if has("else") {
        Style::IfThenElse
    } else {
        Style::IfThen
    };
    Options { draft: Draft::of(root), style, closed: false }
}

struct Repairer<'a, 's> {
    patch: &'a mut Patch,
    guide: &'a Guide<'s>,
    model: &'a Model,
    linker: Linker,
    container: &'static str,
}

impl Repairer<'_, '_> {
    fn meet(&mut self, pointer: &str, need: &Need, cause: &Cause, graft: Json) {
        let patch = &mut *self.patch;
        let at = |keyword: &str| format!("{pointer}/{keyword}");
        match need {
            Need::Type(_) if graft.is_object() && patch.get(&at("anyOf")).is_none() => {
                patch.enclose(pointer, ("type", "anyOf"), "[{ \"type\": ", " }]");
                patch.push(pointer, "anyOf", graft);
            }
            Need::Type(name) => self.allow_type(pointer, name),
            Need::BesideReference(_) => {
                patch.enclose(pointer, ("$ref", "anyOf"), "[{ \"$ref\": ", " }]");
                patch.push(pointer, "anyOf", graft);
            }
            Need::Alternative(keyword, _) => patch.push(pointer, keyword, graft),
            Need::Untagged(keyword, branch) => {
                patch.push(pointer, keyword, branch.parse().unwrap_or_default())
            }
            Need::Value(text) => {
                patch.enclose(pointer, ("const", "enum"), "[", "]");
                patch.push_literal(pointer, "enum", text);
            }
            Need::Example(value) => patch.push(pointer, "examples", value.to_json()),
            Need::Bound(keyword) => {
                if let Some(bound) = &cause.bound {
                    patch.set_literal(&at(keyword), &bound.digits);
                }
            }
            Need::NoFormat => patch.remove(&at("format")),
            Need::Optional(key) => self.make_optional(pointer, key),
            Need::Items => patch.set(pointer, &[], graft),
            Need::Property(key) => patch.set(pointer, &["properties", key], graft),
            Need::Permit(key)
                if patch.get(&at("properties")).is_none_or(|known| known.get(key).is_none()) =>
            {
                patch.set(pointer, &["properties", key], true.into());
            }
            Need::Permit(_) => {}
            Need::Variant { keyword, tag, value } => {
                self.add_variant(pointer, keyword, (tag, value), cause, keywords(graft))
            }
        }
    }

    fn allow_type(&mut self, pointer: &str, name: &str) {
        // An earlier need may have moved the type into an `anyOf`; the next survey sees to that.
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
        let Some(schema) = self.guide.root().pointer(pointer) else { return };
        let chain = std::iter::successors(Some(schema), |link| link.get("else"));
        for branch in list(schema, "allOf").iter().chain(chain) {
            if self.guide.tag_test(branch).is_some_and(|(tag, _)| tag != key)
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
        (tag, value): (&str, &TagValue),
        cause: &Cause,
        mut body: Keywords,
    ) {
        let Some(host) = self.guide.root().pointer(pointer) else { return };
        let sibling = list(host, keyword).last().unwrap_or(host);
        let sibling_body = sibling.get("then").or(self.guide.target(sibling)).unwrap_or(sibling);
        if sibling_body["additionalProperties"] == false {
            body.entry("properties").or_insert(json!({}));
            body.insert("additionalProperties".to_owned(), false.into());
        }
        if is_choice(keyword) {
            let mut branch = complete_variant(tag, value, body);
            if sibling.get("$ref").is_some() {
                let name = cause.union.map_or_else(
                    || value.text.clone(),
                    |union| variant_name("", &self.model[union], value),
                );
                let name = self.linker.claim(&type_case(&name), "");
                self.patch.set("", &[self.container, &name], branch);
                branch = json!({ "$ref": format!("#/{}/{name}", self.container) });
            }
            return self.patch.push(pointer, keyword, branch);
        }
        let branch = json!({ "if": condition(tag, &[value]), "then": body });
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
}

/// A variant as an alternative of its own: an object with its tag fixed.
fn complete_variant(tag: &str, value: &TagValue, body: Keywords) -> Json {
    let properties = json!({ tag: fixed(value) });
    let mut branch = json!({ "type": "object", "properties": properties, "required": [tag] });
    for (keyword, more) in body {
        match (&mut branch[&keyword], more) {
            (Json::Object(ours), Json::Object(more)) => ours.extend(more),
            (Json::Array(ours), Json::Array(more)) => ours.extend(more),
            (ours, more) => *ours = more,
        }
    }
    branch
}
