//! Where a schema names a key or a value of one place in its data, in any of its branches.

use std::collections::BTreeSet;

use foldhash::HashSet;
use serde_json::Value as Json;

use crate::schema::read::guide::{Guide, Hop};
use crate::schema::read::keyword::{DEPENDENCIES, list};

/// A name in a schema.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mention {
    /// The way to its file from the schema's own; empty if it is that.
    pub file: String,
    pub pointer: String,
    /// Whether the name is the key of the member at `pointer`, and not its value.
    pub is_key: bool,
    /// Whether the validity of data depends on it.
    pub asserts: bool,
}

/// The mentions of `key`, for the objects that the `ways` lead to.
pub fn mentions_of_key(guide: &Guide, ways: &BTreeSet<Vec<Hop>>, key: &str) -> BTreeSet<Mention> {
    let mut all = BTreeSet::new();
    for schema in along(guide, ways.iter().map(Vec::as_slice)) {
        let keyed = ["properties", "dependentSchemas"].into_iter().chain(DEPENDENCIES);
        let members = keyed.filter_map(|keyword| schema[keyword].get(key));
        all.extend(members.map(|member| mention(guide, member, true, true)));

        let dependencies =
            DEPENDENCIES.into_iter().filter_map(|keyword| schema[keyword].as_object());
        let companions = dependencies.flatten().filter_map(|(_, keys)| keys.as_array()).flatten();
        let names = (list(schema, "required").iter().chain(companions))
            .chain(list(&schema["propertyNames"], "enum"))
            .chain(schema["discriminator"].get("propertyName"));
        all.extend(names.filter(|name| *name == key).map(|name| mention(guide, name, false, true)));
    }
    all
}

/// The mentions of `value`, for the values that the `ways` lead to.
pub fn mentions_of_value(
    guide: &Guide,
    ways: &BTreeSet<Vec<Hop>>,
    value: &Json,
) -> BTreeSet<Mention> {
    let mut all = BTreeSet::new();
    for schema in along(guide, ways.iter().map(Vec::as_slice)) {
        let allowed = list(schema, "enum").iter().chain(schema.get("const")).map(|it| (it, true));
        let shown =
            list(schema, "examples").iter().chain(schema.get("default")).map(|it| (it, false));
        let own = allowed.chain(shown).filter(|(known, _)| *known == value);
        all.extend(own.map(|(known, asserts)| mention(guide, known, false, asserts)));
    }
    for way in ways {
        let (Some((Hop::Key(key), above)), Some(text)) = (way.split_last(), value.as_str()) else {
            continue;
        };
        let discriminators =
            along(guide, [above]).into_iter().map(|schema| &schema["discriminator"]);
        let mappings =
            discriminators.filter(|it| it["propertyName"] == **key).map(|it| &it["mapping"]);
        all.extend(
            mappings.filter_map(|it| it.get(text)).map(|entry| mention(guide, entry, true, false)),
        );
    }
    all
}

fn mention(guide: &Guide, json: &Json, is_key: bool, asserts: bool) -> Mention {
    let (file, pointer) = guide.compiled().index.file_and_pointer(guide.pointer(json));
    Mention { file: file.to_owned(), pointer: pointer.to_owned(), is_key, asserts }
}

/// Every subschema that may apply to a value at the end of one of the ways.
fn along<'s, 'w>(guide: &Guide<'s>, ways: impl IntoIterator<Item = &'w [Hop]>) -> Vec<&'s Json> {
    let root = with_branches(guide, vec![guide.root()]);
    let mut seen: HashSet<*const Json> = HashSet::default();
    let step = |schemas: Vec<&'s Json>, hop| {
        with_branches(
            guide,
            schemas.into_iter().flat_map(|schema| guide.below(schema, hop)).collect(),
        )
    };
    let ends = ways.into_iter().flat_map(|way| way.iter().fold(root.clone(), step));
    ends.filter(|&schema| seen.insert(schema)).collect()
}

/// Some subschemas, and all in them that apply to the same value.
fn with_branches<'s>(guide: &Guide<'s>, mut pending: Vec<&'s Json>) -> Vec<&'s Json> {
    let (mut all, mut seen) = (Vec::new(), HashSet::<*const Json>::default());
    while let Some(schema) = pending.pop() {
        if schema.is_object() && seen.insert(schema) {
            all.push(schema);
            pending.extend(guide.target(schema));
            pending
                .extend(["allOf", "anyOf", "oneOf"].into_iter().flat_map(|key| list(schema, key)));
            pending.extend(
                ["not", "if", "then", "else"].into_iter().filter_map(|key| schema.get(key)),
            );
            let dependent = ["dependencies", "dependentSchemas"].map(|key| schema[key].as_object());
            pending.extend(dependent.into_iter().flatten().flat_map(|named| named.values()));
        }
    }
    all
}
