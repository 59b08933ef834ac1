//! The drafts, and OpenAPI's variation on them.

use jsonschema::Draft;
use serde_json::{Value as Json, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    OpenApi30,
    Draft4,
    Draft6,
    Draft7,
    Draft2019,
    Draft2020,
}

impl Dialect {
    pub fn of(document: &Json) -> Self {
        let uri = document["$schema"].as_str().unwrap_or_default();
        let drafts = [
            ("draft-04", Self::Draft4),
            ("draft-06", Self::Draft6),
            ("2019-09", Self::Draft2019),
            ("2020-12", Self::Draft2020),
        ];
        match document["openapi"].as_str() {
            Some(version) if version.starts_with("3.0") => Self::OpenApi30,
            Some(_) => Self::Draft2020,
            None if document["swagger"].is_string() => Self::Draft4,
            None => drafts
                .into_iter()
                .find(|(mark, _)| uri.contains(mark))
                .map_or(Self::Draft7, |(_, dialect)| dialect),
        }
    }

    /// The draft that a document is validated by, once it has been made [`standard`].
    pub(super) fn draft(self) -> Draft {
        match self {
            Self::Draft4 => Draft::Draft4,
            Self::Draft6 => Draft::Draft6,
            Self::Draft7 | Self::OpenApi30 => Draft::Draft7,
            Self::Draft2019 => Draft::Draft201909,
            Self::Draft2020 => Draft::Draft202012,
        }
    }

    /// The keyword that gives a schema its address.
    pub fn id(self) -> &'static str {
        if self == Self::Draft4 { "id" } else { "$id" }
    }

    /// The keyword that lists the positions of a tuple, and the one for further elements.
    pub fn tuple(self) -> (&'static str, &'static str) {
        if self == Self::Draft2020 {
            ("prefixItems", "items")
        } else {
            ("items", "additionalItems")
        }
    }

    pub fn has_const(self) -> bool {
        self >= Self::Draft6
    }

    /// Whether `if`, `then` and `else` count.
    pub(super) fn has_conditionals(self) -> bool {
        !matches!(self, Self::Draft4 | Self::Draft6)
    }

    /// Whether the keywords beside a `$ref` count.
    pub fn reads_beside_reference(self) -> bool {
        self >= Self::Draft2019
    }
}

/// An OpenAPI 3.0 document rewritten as draft 7, with each subschema where it was. Any other
/// document stays as it is.
pub fn standard(mut document: Json) -> Json {
    if Dialect::of(&document) == Dialect::OpenApi30 {
        translate(&mut document);
    }
    document
}

fn translate(value: &mut Json) {
    if value["nullable"] == true && value["type"].is_string() {
        value["type"] = json!([value["type"], "null"]);
    }
    for (flag, bound) in [("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")] {
        if value[flag] == true && value[bound].is_number() {
            value[flag] = value[bound].clone();
        } else if value[flag].is_boolean() {
            value.as_object_mut().map(|keywords| keywords.shift_remove(flag));
        }
    }
    match value {
        Json::Object(members) => members
            .iter_mut()
            .filter(|(key, member)| *key != "enum" || !member.is_array())
            .for_each(|(_, member)| translate(member)),
        Json::Array(items) => items.iter_mut().for_each(translate),
        _ => {}
    }
}
