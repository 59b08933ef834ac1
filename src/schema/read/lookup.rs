//! Questions about what a schema says of one object.

use super::guide::Guide;
use super::keyword::types;
use crate::syntax::Value;

/// Whether the schema has a branch for the value of `object`'s tag, and so the last word on it.
pub fn has_branch_for(guide: &Guide, object: Value, tag: &str) -> bool {
    guide.apply_from_root(object).has_branch_for(tag)
}

/// The member of `object` that selects a branch of the schema.
pub fn branch_of<'a>(guide: &Guide, object: Value<'a>) -> Option<Value<'a>> {
    let switches = guide.apply_from_root(object).switches;
    switches
        .iter()
        .filter(|switch| switch.taken.is_some())
        .find_map(|switch| object.get(switch.tag))
}

/// The properties that the schema lists for `object`.
pub fn property_names<'s>(guide: &Guide<'s>, object: Value) -> Vec<&'s str> {
    let places = guide.apply_from_root(object).places;
    let listed = places.iter().filter_map(|place| place.schema["properties"].as_object());
    listed.flatten().map(|(key, _)| key.as_str()).collect()
}

/// The first type that the schema gives a property of `object`; empty if it gives none.
pub fn property_type<'s>(guide: &Guide<'s>, object: Value, key: &str) -> Option<&'s str> {
    let first_type = |schema| types(guide.resolved(schema)).next().unwrap_or_default();
    guide.apply_from_root(object).property(key).map(first_type).max()
}
