//! The keys and values that a schema lists for a place, with their descriptions.

use serde_json::Value as Json;

use crate::schema::read::guide::{Guide, Hop, REACH};
use crate::schema::read::keyword::{list, listed, required, types};
use crate::schema::read::tag::Tag;
use crate::syntax::Value;

pub struct Property<'s> {
    pub key: &'s str,
    /// Its first type; empty if it has none.
    pub type_name: &'s str,
    pub is_required: bool,
    pub description: Option<&'s str>,
}

pub struct Listed<'s> {
    pub value: &'s Json,
    pub description: Option<&'s str>,
}

/// The properties that `object` may have, each once.
pub fn listed_properties<'s>(guide: &Guide<'s>, object: Value) -> Vec<Property<'s>> {
    let applied = guide.apply_from_root(object);
    let schemas = || applied.subschemas.iter().map(|subschema| subschema.schema);
    let mut all: Vec<Property> = Vec::new();
    for (key, _) in schemas().filter_map(|schema| schema["properties"].as_object()).flatten() {
        let own = || applied.property(key);
        if all.iter().all(|known| known.key != key) && own().all(|schema| *schema != false) {
            all.push(Property {
                key,
                type_name: own()
                    .find_map(|it| types(guide.resolved(it)).next())
                    .unwrap_or_default(),
                is_required: schemas().flat_map(required).any(|other| other == key),
                description: own().find_map(|schema| described(guide, schema)),
            });
        }
    }
    all
}

/// The values that a child of `container` may have, each once.
pub fn listed_values<'s>(guide: &Guide<'s>, container: Value, hop: &Hop) -> Vec<Listed<'s>> {
    let applied = guide.apply_from_root(container);
    let mut all = Vec::new();
    let is_chooser = |tag| match (tag, hop) {
        (Tag::Key(tag), Hop::Key(key)) => tag == key,
        (tag, hop) => tag == Tag::First && *hop == Hop::Index(0),
    };
    for switch in applied.switches.iter().filter(|switch| is_chooser(switch.tag)) {
        let host = switch.host.schema;
        let chain = std::iter::successors(Some(host), |link| link.get("else"));
        for branch in list(host, switch.keyword).iter().chain(chain) {
            let tested = guide.tag_test(branch).filter(|test| test.tag == switch.tag);
            let fixed =
                || guide.constraint(branch, switch.tag, REACH).filter(|_| switch.is_choice());
            let values = tested.map(|test| test.values).or_else(|| fixed().map(listed));
            let description = described(guide, branch.get("then").unwrap_or(branch));
            values.into_iter().flatten().for_each(|value| note(value, description, &mut all));
        }
    }
    for schema in applied.subschemas.iter().flat_map(|subschema| guide.below(subschema.schema, hop))
    {
        collect(guide, schema, REACH, &mut all);
    }
    all
}

fn collect<'s>(guide: &Guide<'s>, schema: &'s Json, reach: usize, all: &mut Vec<Listed<'s>>) {
    for (index, value) in listed(schema).iter().enumerate() {
        let own = schema["enumDescriptions"][index].as_str();
        note(value, own.or(schema.get("const").and_then(|_| described(guide, schema))), all);
    }
    for value in list(schema, "examples").iter().chain(schema.get("default")) {
        note(value, None, all);
    }
    let parts = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|keyword| list(schema, keyword));
    for part in parts.chain(guide.target(schema)).filter(|_| reach > 0) {
        collect(guide, part, reach / 2, all);
    }
}

fn note<'s>(value: &'s Json, description: Option<&'s str>, all: &mut Vec<Listed<'s>>) {
    match all.iter_mut().find(|known| known.value == value) {
        Some(known) => known.description = known.description.or(description),
        None => all.push(Listed { value, description }),
    }
}

/// What the schema says in words of a member or an element.
pub fn description<'s>(guide: &Guide<'s>, value: Value) -> Option<&'s str> {
    guide
        .apply_from_root(value)
        .subschemas
        .iter()
        .find_map(|subschema| described(guide, subschema.schema))
}

fn described<'s>(guide: &Guide<'s>, schema: &'s Json) -> Option<&'s str> {
    let own = |schema: &'s Json| schema["description"].as_str().or(schema["title"].as_str());
    own(schema).or_else(|| own(guide.target(schema)?))
}
