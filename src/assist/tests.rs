use expect_test::expect;
use serde_json::json;

use super::*;
use crate::syntax::{Edit, Form, edit};
use crate::testing::{figures, model_of};

fn model() -> Model {
    let mut figures = figures(31);
    figures.iter_mut().step_by(6).for_each(|figure| figure["fill"] = json!("red"));
    model_of(&[json!({ "figures": figures })])
}

/// Puts `inner`, with `|` for the cursor, in a document.
fn document(inner: &str) -> (String, usize) {
    let text = format!("{{\"figures\": [{inner}]}}");
    (text.replace('|', ""), text.find('|').unwrap())
}

/// The labels on offer, and `inner` after taking the first.
fn completed(inner: &str) -> (Vec<String>, String) {
    let (text, offset) = document(inner);
    let (span, all) = complete(&model(), &Tree::parse(&text, Form::Whole), offset).unwrap();
    let after = edit::apply(&text, &[Edit::replace(span, &all[0].insert.plain)]);
    (
        all.into_iter().map(|completion| completion.label).collect(),
        after[13..after.len() - 2].to_owned(),
    )
}

#[test]
fn tag_values_come_by_frequency_however_much_is_typed() {
    for inner in [
        r#"{"type": |}"#,
        r#"{"type": "|"}"#,
        r#"{"type": "c|ir"}"#,
        r#"{"type": "ci|}"#,
        r#"{"type": ci|}"#,
    ] {
        let (labels, after) = completed(inner);
        assert_eq!(labels, ["\"circle\"", "\"label\"", "\"polyline\""], "{inner}");
        assert_eq!(after, r#"{"type": "circle"}"#, "{inner}");
    }
    assert_eq!(completed("{\"type\": |\n\"id\": 1}").1, "{\"type\": \"circle\",\n\"id\": 1}");
}

#[test]
fn siblings_are_those_of_the_variant_with_the_required_first() {
    for inner in [
        r#"{"type": "circle", "id": 1, |}"#,
        r#"{"type": "circle", "id": 1, "|"}"#,
        r#"{"type": "circle", "id": 1, "c|}"#,
    ] {
        let (labels, after) = completed(inner);
        assert_eq!(labels, ["centre", "radius", "fill"], "{inner}");
        assert_eq!(after, r#"{"type": "circle", "id": 1, "centre": []}"#, "{inner}");
    }
    assert_eq!(completed(r#"{"|": 1, "type": "label"}"#).1, r#"{"centre": 1, "type": "label"}"#);
    assert_eq!(completed(r#"{"type": "polyline", "style": {|}}"#).0, ["dashed", "width"]);
}

#[test]
fn a_whole_variant_is_a_snippet() {
    assert_eq!(completed("|").1, r#"{ "type": "circle", "centre": [], "id": 0, "radius": 0 }"#);
    assert_eq!(
        completed("{|}").0,
        ["type", "\"type\": \"circle\", …", "\"type\": \"label\", …", "\"type\": \"polyline\", …"]
    );
}

#[test]
fn hovers_on_a_tag_and_on_a_sibling() {
    let hovered = |inner: &str| {
        let (text, offset) = document(inner);
        hover(&model(), &Tree::parse(&text, Form::Whole), offset).unwrap().1
    };
    expect![[r#"
        `"type"` is a tag: 3 variants in 31 objects

        - **`"label"`** (10): `centre` is an array of numbers; `text` is a string
        - `"circle"` (11): `centre` is an array of numbers; `radius` is a number; optional `fill` is a string
        - `"polyline"` (10): `points` is an array of arrays of numbers; `style` is an object"#]].assert_eq(&hovered(r#"{"type": "la|bel", "#));
    expect![[r#"
        Under `"type": "circle"`, `"fill"` is a string.

        Present in 6 of 11 objects."#]]
    .assert_eq(&hovered(r#"{"type": "circle", "fi|ll": "x"}"#));
}

#[test]
fn the_users_text_stays_text() {
    let record = |n: usize| {
        if n < 9 {
            json!({ "type": "`[a](b)", "${1:x}\\": 1 })
        } else {
            json!({ "type": "b", "y": 1 })
        }
    };
    let model = model_of(&Vec::from_iter((0..16).map(record)));
    let tree = Tree::parse("{\"type\": \"`[a](b)\", }", Form::Whole);
    assert!(hover(&model, &tree, 3).unwrap().1.contains("`` \"`[a](b)\" ``"));
    assert_eq!(
        complete(&model, &tree, 20).unwrap().1[0].insert.with_stops,
        r#""\${1:x\}\\\\": ${1:0}"#
    );
}
