use expect_test::expect;
use serde_json::json;

use super::*;
use crate::testing::{figures, seeded};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_styles_agree_where_tags_are_known(
        probes in prop::collection::vec(any_drawing(), 8),
        closed in any::<bool>(),
    ) {
        let group = |parts| json!({ "type": "group", "id": 0, "parts": parts });
        let parts = [figures(6), vec![group(figures(3))]].concat();
        let all = [figures(30), vec![group(parts); 9]].concat();
        let data = [json!({ "title": "t", "version": 1, "figures": all })];
        let options = STYLES.map(|style| Options { style, closed, ..Options::default() });
        let compiled = options.map(|options| compile(&schema_of(&data, options)));
        for probe in probes.iter().filter(|probe| has_only_known_tags(probe)) {
            let verdicts = compiled.each_ref().map(|schema| schema.validator.is_valid(probe));
            prop_assert_eq!(verdicts, [verdicts[0]; 3], "{}", probe);
        }
    }
}

fn has_only_known_tags(drawing: &Value) -> bool {
    let known = ["circle", "polyline", "label", "group"].map(|tag| format!("\"{tag}\""));
    let is_known = |rest: &str| known.iter().any(|tag| rest.starts_with(tag));
    drawing.to_string().split("\"type\":").skip(1).all(is_known)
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
                      "dashed": { "type": "boolean", "examples": [false] },
                      "width": { "type": "integer", "examples": [2] }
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
    let base = json!({
        "$ref": "#/definitions/F",
        "definitions": {
            "F": { "properties": { "id": { "$ref": "#/definitions/N" } } },
            "N": { "minimum": 0 },
        },
    });
    let text = compose(&base.to_string(), &model_of(&figures(30)), Options::default()).unwrap();
    let circle = |id, size| json!({ "type": "circle", "id": id, "centre": [], "radius": size });
    assert!(
        accepts(&text, &circle(1, json!(1)))
            && !accepts(&text, &circle(-1, json!(1)))
            && !accepts(&text, &circle(1, json!("1")))
    );
}
