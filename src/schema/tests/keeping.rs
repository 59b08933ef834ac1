//! Each form of union survives an update, and grows in its own way.

use serde_json::json;

use super::updating::soundly_updated;
use super::*;

const RECENT: &str = "https://json-schema.org/draft/2020-12/schema";

/// The schema after an update for `old` and `new`. For `old` alone it must need none, nor pruning.
fn grown(schema: &Value, old: &[Value], new: &[Value]) -> Value {
    let text = render(schema);
    assert_eq!(soundly_updated(&text, old, true), text);
    soundly_updated(&text, &[old, new].concat(), false).parse().unwrap()
}

fn pruned(schema: &Value, values: &[Value]) -> Value {
    soundly_updated(&render(schema), values, true).parse().unwrap()
}

#[track_caller]
fn assert_rejects(schema: &Value, values: &[Value]) {
    let text = render(schema);
    values.iter().for_each(|value| assert!(!accepts(&text, value), "{value} fits {text}"));
}

fn sources() -> (Value, Vec<Value>) {
    let text = json!({ "type": "string" });
    let schema = json!({
        "type": "object",
        "properties": { "inline": text, "file": text, "x": text, "y": text },
        "oneOf": [{ "required": ["inline"] }, { "required": ["file"] }, { "required": ["x", "y"] }],
    });
    (schema, vec![json!({ "inline": "" }), json!({ "file": "" }), json!({ "x": "", "y": "" })])
}

#[test]
fn a_new_lone_key_becomes_an_alternative() {
    let (mut schema, old) = sources();
    let open = grown(&schema, &old, &[json!({ "url": "" }), json!({ "port": 1 })]);
    assert_eq!(open["oneOf"][4]["required"], json!(["url"]));
    assert!(accepts(&render(&open), &json!({ "file": "", "url": "" })));
    assert_rejects(&open, &[json!({}), json!({ "inline": "", "file": "" }), json!({ "url": 1 })]);

    schema["additionalProperties"] = false.into();
    let closed = grown(&schema, &old, &[json!({ "url": "" })]);
    assert_eq!(closed["oneOf"][3], json!({ "required": ["url"] }));
}

#[test]
fn alternative_keys_give_way_no_further_than_the_data_asks() {
    let (schema, old) = sources();
    let both = json!({ "inline": "", "file": "" });
    let (none, half) = (json!({}), json!({ "x": "" }));
    for (new, others) in [
        (&both, [&none, &half]),
        (&half, [&none, &both]),
        (&none, [&both, &both]),
        (&Value::Null, [&none, &both]),
    ] {
        let after = grown(&schema, &old, std::slice::from_ref(new));
        assert_rejects(&after, &others.map(Value::clone));
        assert!(accepts(&render(&after), &json!({ "x": "", "file": "" })));
    }
}

#[test]
fn each_group_of_alternatives_is_kept_and_pruned_by_itself() {
    let sets =
        |keys: &[&str]| Value::from_iter(keys.iter().map(|key| json!({ "required": [key] })));
    let at_most_one = |keys: &[&str]| {
        let mut branches = sets(keys);
        branches.as_array_mut().unwrap().push(json!({ "not": { "anyOf": sets(keys) } }));
        json!({ "oneOf": branches })
    };
    let schema = json!({
        "properties": { "a": {}, "b": {}, "p": {}, "q": {}, "r": {} },
        "allOf": [{ "oneOf": sets(&["a", "b"]) }, at_most_one(&["p", "q", "r"])],
    });
    let old = [json!({ "a": 1, "p": 1 }), json!({ "b": 1, "q": 1 }), json!({ "a": 1, "r": 1 })];
    let after = grown(&schema, &old, &[json!({ "a": 1, "b": 1, "note": 1 })]);
    assert_eq!(after["allOf"], json!([{ "anyOf": sets(&["a", "b"]) }, schema["allOf"][1]]));
    assert_eq!(pruned(&schema, &old[..2])["allOf"][1], at_most_one(&["p", "q"]));
}

#[test]
fn data_that_breaks_a_dependency_removes_that_one() {
    for keyword in ["dependencies", "dependentRequired"] {
        let mut schema = json!({
            "properties": { "user": {}, "password": {} },
            keyword: { "user": ["password"], "password": ["user"] },
        });
        if keyword == "dependentRequired" {
            schema["$schema"] = RECENT.into();
        }
        let old = [json!({}), json!({ "user": 1, "password": 1 })];
        let after = grown(&schema, &old, &[json!({ "user": 1 })]);
        assert_eq!(after[keyword], json!({ "password": ["user"] }));
        assert_eq!(pruned(&schema, &old[..1]).get(keyword), None);
    }
}

fn needing(key: &str) -> Value {
    json!({ "properties": { key: { "type": "integer" } }, "required": [key] })
}

fn tagged(value: &str) -> Value {
    json!({ "properties": { "type": { "const": value } }, "required": ["type"] })
}

#[test]
fn a_default_variant_takes_its_own_new_properties() {
    let untagged = json!({ "not": { "required": ["type"] } });
    let schema = json!({
        "properties": { "type": { "examples": ["link"] }, "id": {} },
        "required": ["id"],
        "allOf": [
            { "if": tagged("link"), "then": needing("to") },
            { "if": untagged, "then": needing("size") },
        ],
    });
    let old = [json!({ "id": 1, "type": "link", "to": 1 }), json!({ "id": 1, "size": 1 })];
    let new = [json!({ "id": 1, "size": 1, "bold": true }), json!({ "type": "rule", "width": 1 })];
    let after = grown(&schema, &old, &new);
    assert_eq!(after["allOf"][1]["then"]["properties"]["bold"], json!({ "type": "boolean" }));
    assert_eq!(after["allOf"][2]["if"], tagged("rule"));
    assert_rejects(&after, &[json!({ "id": 1 }), json!({ "size": 1 })]);
}

#[test]
fn a_new_value_of_a_tag_in_a_member_gets_a_branch() {
    let event = |name: &str, key: &str| json!({ "meta": { "type": name }, key: 1 });
    let old = [event("sown", "seeds"), event("cut", "bales")];
    let meta =
        json!({ "type": "object", "properties": { "type": { "examples": ["sown", "cut"] } } });
    let test = |name| json!({ "properties": { "meta": tagged(name) }, "required": ["meta"] });
    let branch = |name, key| json!({ "if": test(name), "then": needing(key) });
    let conditional = json!({
        "properties": { "meta": meta },
        "allOf": [branch("sown", "seeds"), branch("cut", "bales")],
    });
    let variant = |name, key: &str| {
        let meta = json!({ "allOf": [meta, tagged(name)] });
        let properties = json!({ "meta": meta, key: { "type": "integer" } });
        json!({ "type": "object", "properties": properties, "required": ["meta", key] })
    };
    let choice = json!({ "oneOf": [variant("sown", "seeds"), variant("cut", "bales")] });
    for (schema, keyword) in [(&conditional, "allOf"), (&choice, "oneOf")] {
        let after = grown(schema, &old, &[event("sold", "price")]);
        assert_eq!(after[keyword].as_array().unwrap().len(), 3);
        let dear = json!({ "meta": { "type": "sold" }, "price": "dear" });
        assert_rejects(&after, &[event("sown", "price"), dear]);
        assert!(!pruned(schema, &old[..1]).to_string().contains("bales"));
    }
    let after = grown(&conditional, &old, &[event("sold", "price")]);
    assert_eq!(after["properties"]["meta"]["properties"]["type"]["examples"][2], "sold");
}

#[test]
fn tuples_gain_variants_and_positions() {
    for (draft, keyword) in [(Draft::Seven.uri(), "items"), (RECENT, "prefixItems")] {
        let tuple = |first: Value, kind: &str| json!({ keyword: [first, { "type": kind }], "minItems": 2, "maxItems": 2 });
        let branch = |name, kind| json!({ "if": { keyword: [{ "const": name }] }, "then": tuple(true.into(), kind) });
        let conditional = json!({
            "$schema": draft,
            "type": "array",
            "minItems": 1,
            keyword: [{ "type": "string", "examples": ["move", "say"] }],
            "allOf": [branch("move", "integer"), branch("say", "string")],
        });
        let whole = |name, kind| tuple(json!({ "const": name }), kind);
        let choice = json!({ "$schema": draft, "oneOf": [whole("move", "integer"), whole("say", "string")] });
        let old = [json!(["move", 1]), json!(["say", "hi"])];
        for (schema, branches) in [(conditional, "allOf"), (choice, "oneOf")] {
            let after = grown(&schema, &old, &[json!(["move", 1, 2]), json!(["wait", true])]);
            assert_eq!(after[branches].as_array().unwrap().len(), 3);
            let flawed = r#"[["move", 1, "2"], ["move"], ["say", "hi", 2], ["wait", 1], ["wait"]]"#;
            assert_rejects(&after, &serde_json::from_str::<Vec<Value>>(flawed).unwrap());
            assert!(!pruned(&schema, &old[..1]).to_string().contains("say"));
        }
    }
}

#[test]
fn a_value_that_decides_values_gains_them_in_its_own_branch() {
    let branch = |family: &str, only: &str| {
        let test =
            json!({ "properties": { "family": { "const": family } }, "required": ["family"] });
        json!({ "if": test, "then": { "properties": { "instrument": { "enum": [only] } } } })
    };
    let schema = json!({
        "properties": { "family": { "type": "string" }, "instrument": { "type": "string" } },
        "allOf": [branch("brass", "horn"), branch("strings", "viola")],
    });
    let player = |family, instrument| json!({ "family": family, "instrument": instrument });
    let old = [player("brass", "horn"), player("strings", "viola")];
    let after =
        grown(&schema, &old, &[json!({ "family": "brass", "instrument": "tuba", "seat": 1 })]);
    assert_rejects(&after, &[player("strings", "tuba")]);
    assert_eq!(after["properties"]["seat"], json!({ "type": "integer" }));
}

#[test]
fn a_discriminator_maps_just_the_variants_that_there_are() {
    let mapping = json!({ "dot": "#/definitions/Dot", "ring": "#/definitions/Ring" });
    let schema = json!({
        "oneOf": [{ "$ref": mapping["dot"] }, { "$ref": mapping["ring"] }],
        "discriminator": { "propertyName": "type", "mapping": mapping },
        "definitions": { "Dot": tagged("dot"), "Ring": tagged("ring") },
    });
    let old = [json!({ "type": "dot" }), json!({ "type": "ring" })];
    let after = grown(&schema, &old, &[json!({ "type": "star" })]);
    assert_eq!(after["discriminator"]["mapping"]["star"], after["oneOf"][2]["$ref"]);
    assert!(!pruned(&schema, &old[..1]).to_string().to_lowercase().contains("ring"));
}

#[test]
fn a_key_of_unknown_type_stays_so() {
    let schema = json!({ "properties": { "note": {} } });
    assert_eq!(
        grown(&schema, &[json!({ "note": null })], &[json!({ "note": { "a": 1 } })]),
        schema
    );
}
