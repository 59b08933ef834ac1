//! An update never makes a valid document invalid.

use expect_test::expect;
use serde_json::json;

use super::updating::{soundly_updated, updated};
use super::*;
use crate::testing::schemas::{DRAFTS, KEYS, document, schema};
use crate::testing::{Dice, seeded};

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn an_update_only_ever_widens(seed in any::<u64>(), draft in 0..DRAFTS.len()) {
        let dice = &mut Dice(seed);
        let text = schema(dice, draft).to_string();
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
