//! A rejected document is explained where it is wrong, and nowhere else.

use expect_test::expect;
use serde_json::json;

use super::*;
use crate::syntax::Tree;
use crate::testing::schemas::{DRAFTS, KEYS, document, schema};
use crate::testing::{Dice, seeded};

/// The pointer and the violation of each violation.
fn explained(compiled: &Compiled, text: &str) -> Vec<(String, ViolationKind)> {
    let tree = Tree::of_json(text);
    let all = violations(&Guide::new(compiled), tree.root().unwrap());
    all.into_iter().map(|violation| (violation.at.pointer(), violation.kind)).collect()
}

fn lines(cases: &[(&Value, &str)]) -> String {
    let line = |&(schema, text): &(&Value, &str)| {
        format!("{text}: {:?}\n", explained(&compile(&schema.to_string()), text))
    };
    cases.iter().map(line).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_value_has_violations_just_if_the_validator_rejects_it(
        seed in any::<u64>(),
        draft in 0..DRAFTS.len(),
    ) {
        let dice = &mut Dice(seed);
        let inner = schema(dice, draft);
        let alone = compile(&inner.to_string());
        // The missing key makes sure that each document is walked.
        let mut outer = json!({ "properties": { "it": inner }, "required": ["absent"] });
        for keyword in ["$schema", "definitions"] {
            let moved = outer["properties"]["it"].as_object_mut().unwrap().shift_remove(keyword);
            outer[keyword] = moved.unwrap();
        }
        let compiled = compile(&outer.to_string());
        for value in (0..30).map(|_| document(dice, &KEYS, 2)) {
            let found = explained(&compiled, &json!({ "it": value }).to_string());
            let is_valid = alone.validator.is_valid(&value);
            prop_assert_eq!(found.len() == 1, is_valid, "{} under {}: {:?}", value, inner, found);
        }
    }
}

#[test]
fn a_failed_choice_is_explained_by_the_branch_that_was_meant() {
    let tagged = |name: &str, key: &str| {
        let properties = json!({ "type": { "const": name }, key: { "type": "integer" } });
        json!({ "properties": properties, "required": ["type", key] })
    };
    let link = json!({
        "properties": { "link": {} },
        "required": ["link"],
        "additionalProperties": false,
    });
    let group = json!({ "oneOf": [tagged("arc", "turn"), tagged("ring", "hole")] });
    let shapes = json!({ "oneOf": [tagged("dot", "at"), tagged("line", "to"), link, group] });
    let point = json!({ "type": "object", "required": ["x", "y", "z"] });
    let places = json!({ "anyOf": [{ "const": "top" }, { "enum": ["left", "right"] }, point] });
    let tuple = |n: usize| json!({ "items": vec![json!({ "type": "string" }); n], "maxItems": n });
    let tuples = json!({ "oneOf": [tuple(1), tuple(3)] });
    let switch =
        json!({ "anyOf": [{ "const": false }, { "type": "array", "not": { "maxItems": 0 } }] });
    let sizes = json!({ "anyOf": [{ "type": "integer" }, { "type": "array" }] });
    expect![[r#"
        {"type": "line", "at": 1}: [("", Missing("to"))]
        {"type": "ring", "hole": "big"}: [("/hole", Type(["integer"]))]
        {"type": "star"}: [("/type", NotListed([String("dot"), String("line"), String("arc"), String("ring")]))]
        {"at": 1}: [("", Missing("type"))]
        {"link": 1, "note": 1}: [("/note", Forbidden)]
        7: [("", Type(["object"]))]
        "middle": [("", NotListed([String("top"), String("left"), String("right")]))]
        {"x": 1}: [("", Missing("y")), ("", Missing("z"))]
        1.5: [("", Type(["integer", "array"]))]
        null: [("", Type(["integer", "array"]))]
        ["a", 1, "c"]: [("/1", Type(["string"]))]
        "on": [("", Type(["array"]))]
        []: [("", Other("{\"maxItems\":0} is not allowed for this value"))]
    "#]].assert_eq(&lines(&[
        (&shapes, r#"{"type": "line", "at": 1}"#),
        (&shapes, r#"{"type": "ring", "hole": "big"}"#),
        (&shapes, r#"{"type": "star"}"#),
        (&shapes, r#"{"at": 1}"#),
        (&shapes, r#"{"link": 1, "note": 1}"#),
        (&shapes, "7"),
        (&places, r#""middle""#),
        (&places, r#"{"x": 1}"#),
        (&sizes, "1.5"),
        (&sizes, "null"),
        (&tuples, r#"["a", 1, "c"]"#),
        (&switch, r#""on""#),
        (&switch, "[]"),
    ]));
}

#[test]
fn the_rarer_keywords_are_explained_at_their_value() {
    let strict = json!({
        "$schema": DRAFTS[2],
        "$id": "https://example.com/strict",
        "$dynamicAnchor": "node",
        "$ref": "tree",
        "unevaluatedProperties": false,
        "$defs": { "tree": {
            "$id": "tree",
            "$dynamicAnchor": "node",
            "properties": { "n": { "type": "integer" }, "next": { "$dynamicRef": "#node" } },
        } },
    });
    let pair = json!({ "$schema": DRAFTS[2], "prefixItems": [{}, {}], "items": false });
    let embedding = json!({ "properties": { "schema": { "$ref": DRAFTS[1] } } });
    expect![[r#"
        {"next": {"n": 1, "m": 1}}: [("/next/m", Forbidden)]
        {"next": {"n": "one"}}: [("/next/n", Type(["integer"]))]
        {"n": "overridden", "n": 1, "m": 1}: [("/m", Forbidden)]
        [1, 2, 3, 4]: [("", TooLong(2))]
        {"schema": {"items": {"title": 1}}}: [("/schema/items/title", Type(["string"]))]
    "#]]
    .assert_eq(&lines(&[
        (&strict, r#"{"next": {"n": 1, "m": 1}}"#),
        (&strict, r#"{"next": {"n": "one"}}"#),
        (&strict, r#"{"n": "overridden", "n": 1, "m": 1}"#),
        (&pair, "[1, 2, 3, 4]"),
        (&embedding, r#"{"schema": {"items": {"title": 1}}}"#),
    ]));
}
