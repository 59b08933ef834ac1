mod counts;

use expect_test::expect;
use serde_json::json;

use super::complete::Completions;
use super::*;
use crate::syntax::{Edit, Source, Syntax, Tree, edit};
use crate::testing::{figures, forms, model_of};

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
    let Completions { span, all, .. } =
        complete(&Knowledge::of(&model()), &Tree::of_json(&text), offset).unwrap();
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
    assert_eq!(
        completed(r#"{"type": "circle", "c| "id": 1}"#).1,
        r#"{"type": "circle", "centre": [], "id": 1}"#
    );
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
        hover(&Knowledge::of(&model()), &Tree::of_json(&text), offset).unwrap().1
    };
    expect![[r#"
        `"label"` is one of 3 variants, in 10 of 31 objects.

        - `centre: number[]`
        - `text: string`

        Others: `"circle"` (11), `"polyline"` (10)"#]]
    .assert_eq(&hovered(r#"{"type": "la|bel", "#));
    expect![[r#"
        `"fill"` is `string`, in 6 of 11 objects under `"type": "circle"`.

        Values: `"red"` (6)"#]]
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
    let tree = Tree::of_json("{\"type\": \"`[a](b)\", }");
    assert!(hover(&Knowledge::of(&model), &tree, 3).unwrap().1.contains("`` \"`[a](b)\" ``"));
    assert_eq!(
        complete(&Knowledge::of(&model), &tree, 20).unwrap().all[0].insert.with_stops,
        r#""\${1:x\}\\\\": ${1:0}"#
    );
}

/// `text`, with `|` for the cursor, after taking the completion whose label starts so.
fn taken(model: &Model, syntax: Syntax, text: &str, label: &str) -> String {
    let (offset, text) = (text.find('|').unwrap(), text.replace('|', ""));
    let found =
        complete(&Knowledge::of(model), &Tree::of(&Source::new(text.clone(), syntax)), offset)
            .unwrap();
    let labels = Vec::from_iter(found.all.iter().map(|it| &it.label));
    let one = found.all.iter().find(|it| it.label.starts_with(label));
    let own = Edit::replace(found.span, &one.unwrap_or_else(|| panic!("{labels:?}")).insert.plain);
    let mut edits = Vec::from_iter([own].into_iter().chain(found.extra_edits));
    edits.sort_by_key(|edit| edit.span.start);
    edit::apply(&text, &edits)
}

fn labels(model: &Model, text: &str) -> Vec<String> {
    let tree_text = text.replace('|', "");
    let found =
        complete(&Knowledge::of(model), &Tree::of_json(&tree_text), text.find('|').unwrap());
    found.into_iter().flat_map(|found| found.all).map(|it| it.label).collect()
}

#[test]
fn a_variant_follows_the_layout_of_its_neighbours() {
    let neighbour = "{\"figures\": [\r\n\t{\r\n\t\t\"type\": \"label\"\r\n\t}";
    let new = ",\r\n\t{\r\n\t\t\"type\": \"circle\",\r\n\t\t\"centre\": [],\r\n\t\t\"id\": 0,\r\n\t\t\"radius\": 0\r\n\t}\r\n]}";
    for typed in [
        "\r\n\t|\r\n]}",
        ",\r\n\t{|}\r\n]}",
        ",\r\n\t{|\r\n]}",
        ",\r\n\t{\"|\"}\r\n]}",
        ",\r\n\t{\r\n\t\t|\r\n\t}\r\n]}",
    ] {
        let text =
            taken(&model(), Syntax::Json, &format!("{neighbour}{typed}"), "\"type\": \"circle\"");
        assert_eq!(text, format!("{neighbour}{new}"), "{typed:?}");
    }
}

#[test]
fn an_inner_object_stays_on_one_line_if_the_neighbour_has_it_so() {
    let record = |n: usize| json!({ "name": { "text": n }, "size": { "wide": n } });
    let model = model_of(&[json!(Vec::from_iter((0..20).map(record)))]);
    let object =
        "{\n    \"name\": { \"text\": 0 },\n    \"size\": {\n      \"wide\": 0\n    }\n  }";
    let text = format!("[\n  {object},\n  |\n]");
    assert_eq!(taken(&model, Syntax::Json, &text, "{"), text.replace('|', object));
}

#[test]
fn a_tag_stands_where_the_neighbours_have_it() {
    let circle = r#"{ "id": 0, "centre": [], "type": "circle", "radius": 0 }"#;
    for typed in ["|", "{ | }", "{ \"ty|\" }"] {
        let text = format!(r#"{{ "figures": [{circle}, {typed}] }}"#);
        let after = taken(&model(), Syntax::Json, &text, "\"type\": \"circle\"");
        assert_eq!(after, text.replace(typed, circle));
    }
}

#[test]
fn a_variant_closes_a_brace_that_was_typed_alone_before_its_neighbour() {
    let label = r#"{ "type": "label" }"#;
    let text = format!("{{\n  \"figures\": [\n    {{ |\n    {label},\n    {label}\n  ]\n}}");
    let circle = r#"{ "type": "circle", "centre": [], "id": 0, "radius": 0 },"#;
    assert_eq!(
        taken(&model(), Syntax::Json, &text, "\"type\": \"circle\""),
        text.replace("{ |", circle)
    );
}

#[test]
fn a_variant_closes_a_brace_that_ends_the_document_or_the_record() {
    let (model, label) = (model_of(&figures(30)), "\"type\": \"polyline\"");
    for (syntax, text) in [(Syntax::Json, "{|\n"), (Syntax::JsonLines, "{|\n{\"id\": 1}\n")] {
        let after = Source::new(taken(&model, syntax, text, label), syntax);
        assert!(after.text.contains(label) && Tree::of(&after).errors.is_empty(), "{}", after.text);
    }
}

#[test]
fn an_object_between_two_others_gets_its_commas_with_a_key_or_a_value() {
    for (typed, label) in [(r#"{"type": "|"}"#, "\"circle\""), (r#"{"ty|": "circle"}"#, "type")] {
        let text = format!(r#"{{"figures": [{{"id": 1}} {typed} {{"id": 2}}]}}"#);
        assert_eq!(
            taken(&model(), Syntax::Json, &text, label),
            r#"{"figures": [{"id": 1}, {"type": "circle"}, {"id": 2}]}"#
        );
    }
}

#[test]
fn a_record_stays_on_its_line_and_json5_keeps_its_quotes() {
    let model = model_of(&figures(30));
    let text = taken(&model, Syntax::JsonLines, "{\"type\": \"label\", |\n{\"id\": 1}\n{}\n", "id");
    assert_eq!(text, "{\"type\": \"label\", \"id\": 0\n{\"id\": 1}\n{}\n");
    assert_eq!(
        taken(&model, Syntax::Json5, "{type: 'label', | id: 1}", "text"),
        "{type: 'label', text: '', id: 1}"
    );
}

#[test]
fn values_come_by_their_frequency_in_the_variant() {
    let record = |n: usize| {
        let (kind, key, colours) = match n % 3 {
            0 => ("flag", "pole", ["red", "red", "blue", "red", "green"]),
            _ => ("leaf", "stem", ["green", "green", "red", "green", "gold"]),
        };
        json!({ "type": kind, key: n, "colour": colours[n % 5], "dots": [colours[n % 5]] })
    };
    let model = model_of(&Vec::from_iter((0..90).map(record)));
    for place in [r#""colour": |"#, r#""dots": ["|"]"#, r#""dots": [|]"#] {
        let offered =
            |kind: &str| labels(&model, &format!(r#"{{"type": "{kind}", {place}}}"#)).concat();
        assert_eq!(offered("flag"), r#""red""green""blue""gold""#, "{place}");
        assert_eq!(offered("leaf"), r#""green""red""gold""blue""#, "{place}");
    }
}

#[test]
fn each_form_is_completed() {
    let offered = |name: &str, text: &str| labels(&model_of(&forms::records(name)), text).join(" ");
    assert_eq!(offered("key is tag", "{|}"), "Mulch Prune Water");
    assert_eq!(offered("sets of keys", r#"{"lat": 1, |}"#), "lon title");
    assert_eq!(offered("one of three keys", r#"{"path": "p", |}"#), "alt");
    assert_eq!(offered("keys together", r#"{"worth": 1, |}"#), "insurer grams");
    assert!(offered("default variant", "{|}").ends_with("line words"));
    assert_eq!(offered("tag in a member", r#"{"head": {"kind": |}}"#), r#""bill" "invitation""#);
    assert_eq!(offered("deep keys", r#"{"type": "late", "data": {"item": {|}}}"#), "days fine");
    assert_eq!(offered("two keys", r#"{"kind": "match", "version": 2, |}"#), "patterns");
    assert_eq!(offered("tuple", "|"), r#"["",0,false]"#);
    assert_eq!(offered("tagged tuple", "[|]"), r#""jump" "shout" "turn""#);
    assert_eq!(
        offered("value decides values", r#"{"course": "ice", "served": |}"#),
        r#""cone" "tub""#
    );
}

#[test]
fn a_union_that_nests_offers_the_variants_of_the_place() {
    let leaf = |n: usize| match n % 3 {
        0 => json!({ "type": "icon", "file": n }),
        _ => json!({ "type": "text", "words": n }),
    };
    let frame = |child: serde_json::Value| json!({ "type": "frame", "child": child });
    let row = |n: usize| json!({ "type": "row", "cells": [frame(leaf(n)), leaf(n + 1)] });
    let record = |n: usize| if n.is_multiple_of(4) { row(n) } else { frame(leaf(n)) };
    let model = model_of(&Vec::from_iter((0..90).map(record)));
    let typed = r#"{"type": "frame", "child": {"type": |}}"#;
    assert_eq!(labels(&model, typed), ["\"text\"", "\"icon\"", "\"frame\"", "\"row\""]);
    assert_eq!(
        taken(&model, Syntax::JsonLines, "|", "\"type\": \"frame\""),
        r#"{ "type": "frame", "child": { "type": "text", "words": 0 } }"#
    );
}
