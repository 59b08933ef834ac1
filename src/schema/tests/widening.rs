//! An update never makes a valid document invalid.

use expect_test::expect;
use serde_json::json;

use super::updating::{soundly_updated, updated};
use super::*;
use crate::testing::{Dice, seeded};

const KEYS: [&str; 3] = ["type", "a", "b"];
const DRAFTS: [&str; 3] = [
    "http://json-schema.org/draft-04/schema#",
    "http://json-schema.org/draft-07/schema#",
    "https://json-schema.org/draft/2020-12/schema",
];

fn scalar(dice: &mut Dice) -> Value {
    dice.pick(&["null", "true", "0", "1", "2.5", "\"x\"", "\"y\"", "\"zz\""]).parse().unwrap()
}

fn document(dice: &mut Dice, keys: &[&str], depth: usize) -> Value {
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

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn an_update_only_ever_widens(seed in any::<u64>(), draft in 0..DRAFTS.len()) {
        let dice = &mut Dice(seed);
        let mut schema = subschema(dice, draft, 2, true);
        schema["$schema"] = DRAFTS[draft].into();
        schema["definitions"] = json!({ "shared": subschema(dice, draft, 1, false) });
        let text = schema.to_string();
        let data: Vec<Value> = (0..3).map(|_| document(dice, &["type", "a", "b", "new"], 2)).collect();
        let update = updated(&text, &data, false);
        let (before, after) = (compile(&text).validator, compile(&update.text).validator);
        prop_assert_eq!(update.rejects, !data.iter().all(|value| after.is_valid(value)));
        for value in (0..300).map(|_| document(dice, &KEYS, 2)) {
            prop_assert!(
                after.is_valid(&value) || !before.is_valid(&value),
                "{value} was valid under\n{text}\nand is not under\n{}", update.text
            );
        }
        prop_assert_eq!(updated(&update.text, &data, false).text, update.text);
    }
}

#[test]
fn a_change_that_could_narrow_is_left_with_its_reason() {
    let left = |schema: Value, value: Value| {
        let update = updated(&schema.to_string(), &[value], false);
        assert_eq!(update.text, schema.to_string());
        format!("{}\n", update.left[0])
    };
    let definitions = json!({ "n": { "type": "integer", "minimum": 1 } });
    let number = json!({ "$ref": "#/definitions/n" });
    let with = |keyword: &str| json!({ "properties": { "a": number, "b": { keyword: number } }, "definitions": definitions });
    let mode =
        json!({ "required": ["path"], "properties": { "path": {}, "mode": { "enum": ["r"] } } });
    let url = json!({ "required": ["url"], "properties": {} });
    let beside = json!({ "$ref": "#/definitions/n", "maximum": 2, "definitions": definitions });
    let rebased = json!({
        "$id": "https://example.com/metric/",
        "items": { "$id": "https://example.com/imperial/", "$ref": "size.json" },
        "definitions": {
            "metric": { "$id": "size.json", "type": "number" },
            "imperial": { "$id": "https://example.com/imperial/size.json", "type": "string" },
        },
    });
    let lines = [
        left(with("not"), json!({ "a": 0 })),
        left(with("if"), json!({ "a": 0 })),
        left(json!({ "oneOf": [url, mode] }), json!({ "path": 1, "mode": "w" })),
        left(beside, json!("x")),
        left(rebased, json!(["x"])),
    ];
    expect![[r#"
        cannot move minimum to 0 at #/definitions/n, as #/properties/b/not has it as a condition
        cannot move minimum to 0 at #/definitions/n, as #/properties/b/if has it as a condition
        cannot allow the value "w" at #/oneOf/1/properties/mode, as a valid document could then fit two branches of #/oneOf
        cannot allow the type string at #, as the keywords beside its $ref, which this draft ignores, would then count
        cannot allow the type string at #/items, as the keywords beside its $ref, which this draft ignores, would then count
    "#]].assert_eq(&lines.concat());
}

#[test]
fn branches_that_need_not_have_their_tag_are_widened_as_an_any_of() {
    let branch = |name, size| json!({ "properties": { "type": { "const": name }, "size": size } });
    let schema =
        json!({ "oneOf": [branch("a", json!({ "type": "integer" })), branch("b", json!({}))] });
    let text =
        soundly_updated(&schema.to_string(), &[json!({ "type": "a", "size": "big" })], false);
    assert!(accepts(&text, &json!({ "size": "big" })), "{text}");
    assert!(!accepts(&text, &json!({ "type": "c" })), "{text}");
}

#[test]
fn a_property_that_a_branch_describes_gets_no_second_type() {
    let circle = json!({ "properties": { "size": { "type": "number" } } });
    let schema = json!({
        "properties": { "id": {} },
        "allOf": [{ "if": { "required": ["id"] }, "then": circle }],
    });
    let text = soundly_updated(&schema.to_string(), &[json!({ "size": "big" })], false);
    assert!(accepts(&text, &json!({ "id": 1, "size": 2 })), "{text}");
}

#[test]
fn a_variant_is_added_to_draft_4_in_its_own_words() {
    let branch =
        |name| json!({ "properties": { "type": { "enum": [name] } }, "required": ["type"] });
    let schema = json!({ "$schema": DRAFTS[0], "oneOf": [branch("a"), branch("b")] });
    let text = soundly_updated(&schema.to_string(), &[json!({ "type": "c" })], false);
    assert!(text.contains("oneOf") && accepts(&text, &json!({ "type": "a" })), "{text}");
}

#[test]
fn elements_that_are_freed_of_their_last_keyword_stay_free() {
    for draft in DRAFTS {
        let schema = json!({ "$schema": draft, "items": { "required": ["a"] } });
        let text = soundly_updated(&schema.to_string(), &[json!([{}])], false);
        assert!(accepts(&text, &json!([1])), "{text}");
    }
}
