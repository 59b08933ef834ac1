//! Questions about what a schema says of one object.

use super::guide::{Guide, Switch};
use super::keyword::{broken_dependencies, types};
use super::tag::Tag;
use crate::syntax::{Value, excerpt, printable};

/// Whether the schema has a branch for the value of `object`'s tag, and so outranks the learned
/// rules.
pub fn has_branch_for(guide: &Guide, object: Value, tag: &str) -> bool {
    let switches = guide.apply_from_root(object).switches;
    switches.iter().any(|switch| switch.taken.is_some() && switch.tag.path() == tag)
}

/// Why a value takes a branch of the schema.
pub struct Selection<'a> {
    pub value: Value<'a>,
    /// `None` in the branch for objects that have no tag.
    pub tag: Option<Value<'a>>,
    /// `for "type": "door"`, or `without "type"`.
    pub premise: String,
}

/// That of `value`, or else of its nearest ancestor that takes a branch.
pub fn selection<'a>(guide: &Guide, value: Value<'a>) -> Option<Selection<'a>> {
    let way = guide.apply_along(value);
    way.iter().rev().find_map(|(value, applied)| own_selection(&applied.switches, *value))
}

fn own_selection<'a>(switches: &[Switch], value: Value<'a>) -> Option<Selection<'a>> {
    let mut taken = switches.iter().filter(|switch| switch.taken.is_some());
    let by_value = taken.clone().find_map(|switch| {
        let tag = switch.tag.of(value)?;
        let premise = format!("for {}", switch.tag.with_value(&printable(tag.text())));
        Some(Selection { value, tag: Some(tag), premise })
    });
    by_value.or_else(|| {
        taken.find_map(|switch| match switch.tag {
            Tag::Key(key) => {
                Some(Selection { value, tag: None, premise: format!("without {}", excerpt(key)) })
            }
            _ => None,
        })
    })
}

/// The key of `object` that the schema wants `missing` to come with.
pub fn demanding_key<'s>(guide: &Guide<'s>, object: Value, missing: &str) -> Option<&'s str> {
    let subschemas = guide.apply_from_root(object).subschemas;
    let mut broken =
        subschemas.iter().flat_map(|subschema| broken_dependencies(subschema.schema, object));
    broken.find(|&(_, _, other)| other == missing).map(|(_, key, _)| key)
}

/// The properties that the schema lists for `object`.
pub fn property_names<'s>(guide: &Guide<'s>, object: Value) -> Vec<&'s str> {
    let subschemas = guide.apply_from_root(object).subschemas;
    let listed =
        subschemas.iter().filter_map(|subschema| subschema.schema["properties"].as_object());
    listed.flatten().map(|(key, _)| key.as_str()).collect()
}

/// The first type that the schema gives a property of `object`; empty if it gives none.
pub fn property_type<'s>(guide: &Guide<'s>, object: Value, key: &str) -> Option<&'s str> {
    let first_type = |schema| types(guide.resolved(schema)).next().unwrap_or_default();
    guide.apply_from_root(object).property(key).map(first_type).max()
}
