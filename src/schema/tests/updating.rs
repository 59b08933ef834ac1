use expect_test::expect;
use serde_json::json;

use super::*;
use crate::syntax::Tree;
use crate::testing::{figures, json_lines, seeded};

pub fn updated(text: &str, values: &[Value], prunes: bool) -> Update {
    let lines = json_lines(values);
    let samples = [Sample { tree: Tree::of_json(&lines), role: Role::Member { suspects: &[] } }];
    update(
        text,
        &std::env::temp_dir().join("test.schema.json"),
        &compile(text),
        &model_of(values),
        &samples,
        prunes,
    )
    .unwrap()
}

/// Updates `text`, and asserts what every update promises.
pub fn soundly_updated(text: &str, values: &[Value], prunes: bool) -> String {
    let first = updated(text, values, prunes);
    let compiled = compile(&first.text);
    assert!(
        first.left.is_empty() && values.iter().all(|value| compiled.validator.is_valid(value)),
        "{:?}\n{}",
        first.left,
        first.text
    );
    assert_eq!(updated(&first.text, values, prunes).text, first.text);
    first.text
}

/// Gives each multi-line subschema a description and a comment, as a person might.
fn hand_edited(text: &str) -> String {
    let is_schema = |line: &str| {
        line.ends_with('{')
            && !["\"properties\"", "\"definitions\"", "\"$defs\"", "\"if\"", "\"not\""]
                .iter()
                .any(|key| line.contains(key))
    };
    let edit = |(n, line): (usize, &str)| {
        if is_schema(line) {
            format!("{line} // note {n};\n\"description\": \"note {n};\",\n")
        } else {
            format!("{line}\n")
        }
    };
    text.lines().enumerate().map(edit).collect()
}

fn notes(text: &str) -> Vec<&str> {
    text.split("note ").skip(1).map(|rest| rest.split(';').next().unwrap()).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn an_update_admits_the_data_once_and_keeps_hand_edits(
        old in any_data(),
        new in any_data(),
        options in any_options(),
    ) {
        let before = hand_edited(&schema_of(&old, options));
        let after = soundly_updated(&before, &[old, new].concat(), false);
        prop_assert_eq!(notes(&after), notes(&before));
    }

    #[test]
    fn pruning_keeps_the_data_valid(
        old in any_data(),
        new in any_data(),
        options in any_options(),
    ) {
        soundly_updated(&schema_of(&old, options), &new, true);
    }
}

const FOREIGN: &str = r##"{
	"$schema": "https://json-schema.org/draft/2020-12/schema",
	// One of these.
	"oneOf": [{ "$ref": "#/$defs/Circle" }, { "$ref": "#/$defs/Star" }],
	"$defs": {
		"Circle": {
			"title": "A circle",
			"properties": {
				"type": { "const": "circle" },
				"radius": { "type": "number", "maximum": 10.50 }
			},
			"required": ["type", "radius", "fill"],
			"additionalProperties": false
		},
		"Star": { "properties": { "type": { "enum": ["star"] } } }
	}
}
"##;

#[test]
fn a_foreign_schema_is_updated_in_its_own_manner() {
    let values: Vec<Value> =
        figures(30).into_iter().filter(|figure| figure["type"] != "polyline").collect();
    expect![[r##"
        {
        	"$schema": "https://json-schema.org/draft/2020-12/schema",
        	// One of these.
        	"oneOf": [{ "$ref": "#/$defs/Circle" }, { "$ref": "#/$defs/Star" }, { "$ref": "#/$defs/Label" }],
        	"$defs": {
        		"Circle": {
        			"title": "A circle",
        			"properties": {
        				"type": { "const": "circle" },
        				"radius": { "type": "number", "maximum": 27 },
        				"centre": { "type": "array", "items": { "type": "number" } },
        				"id": { "type": "integer" }
        			},
        			"required": ["type", "radius"],
        			"additionalProperties": false
        		},
        		"Star": { "properties": { "type": { "enum": ["star"] } } },
        		"Label": {
        			"type": "object",
        			"properties": {
        				"type": { "type": "string", "const": "label" },
        				"centre": { "type": "array", "items": { "type": "number" } },
        				"id": { "type": "integer" },
        				"text": { "type": "string" }
        			},
        			"required": ["type", "centre", "id", "text"]
        		}
        	}
        }
    "##]].assert_eq(&soundly_updated(FOREIGN, &values, false));
    assert!(!soundly_updated(FOREIGN, &values, true).contains("Star"));
    assert!(
        !soundly_updated(&FOREIGN.replace('\n', "\r\n"), &values, false)
            .replace("\r\n", "")
            .contains('\n')
    );
}

#[test]
fn a_new_variant_does_not_loosen_the_old_ones() {
    let (old, new): (Vec<Value>, Vec<Value>) =
        figures(60).into_iter().partition(|figure| figure["type"] != "polyline");
    for style in STYLES {
        let text = soundly_updated(
            &schema_of(&old, Options { style, ..Options::default() }),
            &[old.clone(), new.clone()].concat(),
            false,
        );
        assert!(!accepts(&text, &json!({ "type": "circle", "id": 1, "radius": 1 })), "{text}");
        assert!(!accepts(&text, &json!({ "type": "polyline", "id": 1 })), "{text}");
    }
}

#[test]
fn what_cannot_be_changed_safely_is_left_and_named() {
    let text = r#"{"properties": {"code": {"pattern": "^a"}}}"#;
    let update = updated(text, &[json!({ "code": "b" })], false);
    assert_eq!(
        (update.text.as_str(), &update.left[..]),
        (text, &["#/properties/code/pattern still rejects data".to_owned()][..])
    );
}

#[test]
fn a_whole_float_does_not_widen_an_integer() {
    let text = r#"{"items": {"type": "integer"}}"#;
    assert_eq!(soundly_updated(text, &[json!([2.0])], false), text);
    assert!(soundly_updated(text, &[json!([2.5])], false).contains("number"));
}

#[test]
fn a_schema_may_have_the_id_of_a_meta_schema() {
    let text = r##"{
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": "https://json-schema.org/draft/2020-12/schema",
        "$dynamicAnchor": "meta",
        "properties": { "a": { "anyOf": [{ "$dynamicRef": "#meta" }, { "$ref": "meta/core" }] } }
    }"##;
    assert_eq!(soundly_updated(text, &[json!({ "a": {} })], false), text);
}
