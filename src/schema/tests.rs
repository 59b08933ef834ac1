use std::path::Path;
use std::sync::Arc;

use expect_test::expect;
use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::syntax::{Form, Tree};
use crate::testing::{any_drawing, any_json, figures, json_lines, model_of, seeded};

const STYLES: [Style; 3] = [Style::IfThen, Style::IfThenElse, Style::OneOf];

fn schema_of(values: &[Value], options: Options) -> String {
    render(&generate(&model_of(values), options))
}

fn compile(text: &str) -> Compiled {
    let path = std::env::temp_dir().join("test.schema.json");
    Compiled::new(text, &path, Arc::new(|_: &Path| Err("no such file".to_owned())))
        .unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn accepts(text: &str, value: &Value) -> bool {
    compile(text).validator.is_valid(value)
}

fn updated(text: &str, values: &[Value], prunes: bool) -> Update {
    let lines = json_lines(values);
    let samples = [Sample { tree: Tree::parse(&lines, Form::Lines), omitted: &[] }];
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
fn soundly_updated(text: &str, values: &[Value], prunes: bool) -> String {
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

fn any_options() -> impl Strategy<Value = Options> {
    let drafts = prop::sample::select(&[Draft::Seven, Draft::December2020][..]);
    (drafts, prop::sample::select(&STYLES[..]), any::<bool>())
        .prop_map(|(draft, style, closed)| Options { draft, style, closed })
}

fn any_data() -> impl Strategy<Value = Vec<Value>> {
    prop_oneof![
        prop::collection::vec(any_drawing(), 1..5),
        prop::collection::vec(any_json(), 1..12)
    ]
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

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_schema_accepts_its_input(values in any_data(), options in any_options()) {
        let text = schema_of(&values, options);
        prop_assert!(jsonschema::meta::is_valid(&text.parse().unwrap()));
        let compiled = compile(&text);
        prop_assert!(values.iter().all(|value| compiled.validator.is_valid(value)), "{text}");
    }

    #[test]
    fn a_fresh_schema_needs_no_update(values in any_data(), options in any_options()) {
        let text = schema_of(&values, options);
        prop_assert_eq!(updated(&text, &values, false).text, text);
    }

    #[test]
    fn an_update_admits_the_data_once_and_keeps_hand_edits(old in any_data(), new in any_data(), options in any_options()) {
        let before = hand_edited(&schema_of(&old, options));
        let after = soundly_updated(&before, &[old, new].concat(), false);
        let notes = |text: &str| text.split("note ").skip(1).map(|rest| rest.split(';').next().unwrap().to_owned()).collect::<Vec<_>>();
        prop_assert_eq!(notes(&after), notes(&before));
    }

    #[test]
    fn pruning_keeps_the_data_valid(old in any_data(), new in any_data(), options in any_options()) {
        soundly_updated(&schema_of(&old, options), &new, true);
    }

    #[test]
    fn the_styles_agree_where_tags_are_known(probes in prop::collection::vec(any_drawing(), 8), closed in any::<bool>()) {
        let group = |parts| json!({ "type": "group", "id": 0, "parts": parts });
        let all = [figures(30), vec![group(figures(6)); 9]].concat();
        let data = [json!({ "title": "t", "version": 1, "figures": all })];
        let compiled = STYLES.map(|style| compile(&schema_of(&data, Options { style, closed, ..Options::default() })));
        let is_known = |tag: &str| ["circle", "polyline", "label", "group"].iter().any(|known| tag.starts_with(&format!("\"{known}\"")));
        for probe in probes.iter().filter(|probe| probe.to_string().split("\"type\":").skip(1).all(is_known)) {
            let verdicts = compiled.each_ref().map(|schema| schema.validator.is_valid(probe));
            prop_assert!(verdicts.iter().all(|&verdict| verdict == verdicts[0]), "{verdicts:?} {probe}");
        }
    }
}

#[test]
fn the_default_form() {
    let mut values = figures(30);
    values.extend(
        (0..9)
            .map(|n| json!({ "type": (["group", "frame"][n % 2]), "id": n, "parts": figures(3) })),
    );
    expect![[r##"
        {
          "$schema": "http://json-schema.org/draft-07/schema#",
          "type": "object",
          "properties": {
            "type": { "type": "string", "examples": ["circle", "label", "polyline", "group", "frame"] },
            "id": { "type": "integer" }
          },
          "required": ["type", "id"],
          "allOf": [
            {
              "if": {
                "properties": { "type": { "const": "circle" } },
                "required": ["type"]
              },
              "then": {
                "properties": {
                  "centre": { "type": "array", "items": { "type": "number" } },
                  "radius": { "type": "integer" }
                },
                "required": ["centre", "radius"]
              }
            },
            {
              "if": {
                "properties": { "type": { "enum": ["frame", "group"] } },
                "required": ["type"]
              },
              "then": {
                "properties": { "parts": { "type": "array", "items": { "$ref": "#" } } },
                "required": ["parts"]
              }
            },
            {
              "if": {
                "properties": { "type": { "const": "label" } },
                "required": ["type"]
              },
              "then": {
                "properties": {
                  "centre": { "type": "array", "items": { "type": "number" } },
                  "text": { "type": "string" }
                },
                "required": ["centre", "text"]
              }
            },
            {
              "if": {
                "properties": { "type": { "const": "polyline" } },
                "required": ["type"]
              },
              "then": {
                "properties": {
                  "points": {
                    "type": "array",
                    "items": { "type": "array", "items": { "type": "integer" } }
                  },
                  "style": {
                    "type": "object",
                    "properties": {
                      "dashed": { "type": "boolean" },
                      "width": { "type": "integer" }
                    },
                    "required": ["dashed", "width"]
                  }
                },
                "required": ["points", "style"]
              }
            }
          ]
        }
    "##]].assert_eq(&schema_of(&values, Options::default()));
}

#[test]
fn a_recursive_union_accepts_deeper_nesting_than_it_saw() {
    let group = |parts: Value| json!({ "type": "group", "id": 0, "parts": parts });
    let text =
        schema_of(&[figures(30), vec![group(json!(figures(3))); 4]].concat(), Options::default());
    let nest = |leaf: Value| (0..9).fold(leaf, |inner, _| group(json!([inner])));
    assert!(accepts(&text, &nest(figures(1).remove(0))));
    assert!(!accepts(&text, &nest(json!({ "type": "circle", "id": 0 }))));
}

#[test]
fn unions_are_open_unless_closed() {
    let open = schema_of(&figures(30), Options::default());
    let closed = schema_of(&figures(30), Options { closed: true, ..Options::default() });
    let circle =
        |key: &str| json!({ "type": "circle", "id": 1, "centre": [], "radius": 1, key: "x" });
    for novelty in [json!({ "type": "spiral", "id": 1 }), circle("text")] {
        assert!(accepts(&open, &novelty) && !accepts(&closed, &novelty));
    }
    assert!(accepts(&closed, &circle("$schema")));
}

#[test]
fn small_inputs_give_what_one_would_expect() {
    let cases = [
        (vec![json!({ "log": [] })], json!({ "log": [1, "a"] }), json!({ "log": 1 })),
        (vec![json!([1, 2]), json!([3])], json!([4, 5, 6]), json!([1, "x"])),
        (
            vec![json!({ "a": null }), json!({ "a": "x" }), json!({ "a": {} })],
            json!({ "a": null }),
            json!({}),
        ),
        (
            vec![json!({ "a": 1 }), json!({ "a": 1, "b": "{}" })],
            json!({ "a": 2, "$schema": "s" }),
            json!({ "b": "x" }),
        ),
        (
            vec![json!({ "at": "2024-01-01" }), json!({ "at": "2024-02-02" })],
            json!({ "at": "2030-01-01" }),
            json!({ "at": "soon" }),
        ),
        (
            (0..4).map(|n| json!({ format!("k{n}"): n })).collect(),
            json!({ "new": 1, "$schema": "s" }),
            json!({ "new": "x" }),
        ),
    ];
    for (values, good, bad) in cases {
        let text = schema_of(&values, Options::default());
        assert!(accepts(&text, &good) && !accepts(&text, &bad), "{text}");
    }
}

#[test]
fn closed_string_sets_stay_apart() {
    let values: Vec<Value> = (0..60)
        .map(|n| json!({ "from": (["x", "y", "z"][n % 3]), "to": (["x", "y"][n % 2]) }))
        .collect();
    let text = schema_of(&values, Options { closed: true, ..Options::default() });
    assert!(
        accepts(&text, &json!({ "from": "z", "to": "y" }))
            && !accepts(&text, &json!({ "from": "x", "to": "z" }))
    );
}

#[test]
fn a_base_schema_keeps_its_references() {
    let base = json!({ "$ref": "#/definitions/F", "definitions": { "F": { "properties": { "id": { "$ref": "#/definitions/N" } } }, "N": { "minimum": 0 } } });
    let text = render(&compose(base, &model_of(&figures(30)), Options::default()));
    let circle = |id: i32, radius: Value| json!({ "type": "circle", "id": id, "centre": [], "radius": radius });
    assert!(
        accepts(&text, &circle(1, json!(1)))
            && !accepts(&text, &circle(-1, json!(1)))
            && !accepts(&text, &circle(1, json!("1")))
    );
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
