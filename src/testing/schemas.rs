//! Random schemas in any author's manner, and documents that they have something to say about.

use serde_json::{Value, json};

use super::Dice;

pub const KEYS: [&str; 3] = ["type", "a", "b"];
pub const DRAFTS: [&str; 3] = [
    "http://json-schema.org/draft-04/schema#",
    "http://json-schema.org/draft-07/schema#",
    "https://json-schema.org/draft/2020-12/schema",
];

fn scalar(dice: &mut Dice) -> Value {
    dice.pick(&["null", "true", "0", "1", "2.5", "\"x\"", "\"y\"", "\"zz\""]).parse().unwrap()
}

pub fn document(dice: &mut Dice, keys: &[&str], depth: usize) -> Value {
    match dice.below(if depth == 0 { 1 } else { 5 }) {
        0 => scalar(dice),
        1 => (0..dice.below(4)).map(|_| document(dice, keys, depth - 1)).collect(),
        _ => {
            let present: Vec<&str> = keys.iter().copied().filter(|_| dice.below(2) == 0).collect();
            present.into_iter().map(|key| (key, document(dice, keys, depth - 1))).collect()
        }
    }
}

/// A subschema that lists all of `KEYS` or none, and so never has one of them to describe.
fn subschema(dice: &mut Dice, draft: usize, depth: usize, may_refer: bool) -> Value {
    let mut schema = json!({});
    for _ in 0..=dice.below(3) {
        let inner = |dice: &mut Dice| subschema(dice, draft, depth - 1, may_refer);
        let key = dice.pick(&KEYS);
        let (keyword, value) = match dice.below(if depth == 0 { 8 } else { 20 }) {
            0 => ("type", dice.pick(&["object", "object", "array", "string", "integer"]).into()),
            1 | 2 => ("required", json!([key])),
            3 => ("const", scalar(dice)),
            4 => ("enum", json!([scalar(dice), "w"])),
            5 => (dice.pick(&["minimum", "maxLength", "maxItems", "minProperties"]), 1.into()),
            6 if may_refer => ("$ref", "#/definitions/shared".into()),
            6 | 7 => ("dependencies", json!({ key: ["b"] })),
            8..=11 => ("properties", KEYS.into_iter().map(|key| (key, inner(dice))).collect()),
            12..=14 => ("oneOf", (0..2 + dice.below(2)).map(|_| inner(dice)).collect()),
            15 => (dice.pick(&["anyOf", "allOf"]), json!([inner(dice), inner(dice)])),
            16 => (dice.pick(&["not", "items", "contains", "additionalProperties"]), inner(dice)),
            17 => (if draft == 2 { "prefixItems" } else { "items" }, json!([inner(dice)])),
            18 => (dice.pick(&["additionalProperties", "unevaluatedProperties"]), false.into()),
            _ => {
                (schema["if"], schema["then"]) = (inner(dice), inner(dice));
                ("else", inner(dice))
            }
        };
        schema[keyword] = value;
    }
    schema
}

/// A whole schema, in one of the `DRAFTS`.
pub fn schema(dice: &mut Dice, draft: usize) -> Value {
    let mut schema = subschema(dice, draft, 2, true);
    schema["$schema"] = DRAFTS[draft].into();
    schema["definitions"] = json!({ "shared": subschema(dice, draft, 1, false) });
    schema
}
