use expect_test::{Expect, expect};
use serde_json::{Value, json};

use super::*;
use crate::discover::{Settings, learn};
use crate::syntax::{Form, Tree, edit};
use crate::testing::{figures, json_lines, summary_of_text};

/// The findings in `text` when it lies beside `others`, and how many suspects the summary shows.
fn findings_among(others: &[Value], text: &str) -> (Vec<Finding>, u64) {
    let tree = Tree::parse(text, Form::Whole);
    let own: Vec<Value> = tree.roots().map(|root| root.to_json()).collect();
    let summary = summary_of_text(&(json_lines(others) + &json_lines(&own)));
    let rules = Rules::new(learn(summary, &Settings::default()));
    (check_rules(&rules, &tree, 100).0, count_suspects(&rules.model))
}

fn findings(text: &str) -> Vec<Finding> {
    findings_among(&figures(180), text).0
}

/// Shows the one finding in `text` and the text after its first fix, which must clear it.
fn check(text: &str, expected: Expect) {
    let (found, suspects) = findings_among(&figures(180), text);
    let ([finding], 1) = (&found[..], suspects) else { panic!("{found:#?}") };
    let fixed = finding.fixes.first().map(|fix| edit::apply(text, &fix.edits));
    assert_eq!(fixed.as_deref().map(findings).unwrap_or_default(), []);
    let code = finding.code.name();
    let severity = finding.severity.name();
    expected.assert_eq(&format!(
        "{severity}[{code}] on {}\n{}\n{}",
        &text[finding.span.clone()],
        finding.message,
        fixed.unwrap_or_default()
    ));
}

#[test]
fn wrong_tag() {
    check(
        r#"{"type": "label", "id": 1, "centre": [0, 0], "radius": 2}"#,
        expect![[r#"
        warning[wrong-tag] on "label"
        "type": "label" implies "text" (60 of 61 objects), but it is missing; the object fits "circle"
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 2}"#]],
    );
}

#[test]
fn wrong_shape() {
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "radius": "7"}"#,
        expect![[r#"
        warning[wrong-shape] on "7"
        "type": "circle" implies "radius" is a number (60 of 61 objects), but this is a string
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [[0, 0]], "radius": 7}"#,
        expect![[r#"
        warning[wrong-shape] on [[0, 0]]
        "type": "circle" implies "centre" is an array of numbers (60 of 61 objects), but this is an array of arrays of numbers
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "polyline", "id": 1, "points": [0, 0], "style": {"width": 1, "dashed": true}}"#,
        expect![[r#"
            warning[wrong-shape] on [0, 0]
            "type": "polyline" implies "points" is an array of arrays of numbers (60 of 61 objects), but this is an array of numbers
            {"type": "polyline", "id": 1, "points": [[0, 0]], "style": {"width": 1, "dashed": true}}"#]],
    );
}

#[test]
fn wrong_shape_at_depth() {
    check(
        r#"{"type": "polyline", "id": 1, "points": [], "style": {"width": 1, "dashed": "true"}}"#,
        expect![[r#"
            warning[wrong-shape] on "true"
            "type": "polyline" implies "style.dashed" is a boolean (60 of 61 objects), but this is a string
            {"type": "polyline", "id": 1, "points": [], "style": {"width": 1, "dashed": true}}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, "1"], "radius": 7}"#,
        expect![[r#"
        warning[wrong-shape] on "1"
        "type": "circle" implies "centre" is an array of numbers (60 of 61 objects), but this element is a string
        {"type": "circle", "id": 1, "centre": [0, 1], "radius": 7}"#]],
    );
}

#[test]
fn missing_property() {
    check(
        r#"{"type": "polyline", "id": 1}"#,
        expect![[r#"
        warning[missing-property] on "type": "polyline"
        "type": "polyline" implies "points" and "style" (60 of 61 objects), but they are missing
        {"type": "polyline", "id": 1, "points": [], "style": { "dashed": false, "width": 0 }}"#]],
    );
}

#[test]
fn foreign_property() {
    check(
        r#"{"type": "circle", "id": 1, "points": [[1]], "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
            warning[foreign-property] on "points"
            "type": "circle" implies there is no "points" (60 of 61 objects); it belongs to "polyline"
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "raduis": 7}"#,
        expect![[r#"
        warning[foreign-property] on "raduis"
        "type": "circle" implies "radius" (60 of 61 objects); "raduis" looks like a misspelling of it
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn unknown_tag() {
    check(
        r#"{"type": "Circle", "id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
        warning[unknown-tag] on "Circle"
        "type": "Circle" looks like a misspelling of "circle" (60 of 181 objects)
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn a_tag_in_another_unicode_form_is_a_near_miss() {
    let orders = [json!({ "type": "café", "cups": 1 }), json!({ "type": "tea", "pots": 1 })];
    let others: Vec<Value> = orders.into_iter().cycle().take(40).collect();
    let message = |tag: &str| {
        let (found, _) = findings_among(&others, &json!({ "type": tag, "cups": 1 }).to_string());
        found[0].message.clone()
    };
    assert!(message("cafe\u{301}").contains("is another Unicode form of \"café\""));
    assert!(message("ｃａｆé").contains("a misspelling of \"café\""));
}

#[test]
fn missing_tag() {
    check(
        r#"{"id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
        warning[missing-tag] on {
        objects here have a "type" (180 of 181 objects), but this one has none; the object fits "circle"
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"tpye": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
        warning[missing-tag] on "tpye"
        objects here have a "type" (180 of 181 objects), but this one has none; this key looks like a misspelling of it
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn fixes_keep_comments_indentation_and_line_ends() {
    let fixed = |text: &str| edit::apply(text, &findings(text)[0].fixes[0].edits);
    let head = "{\r\n\t\"type\": \"circle\",\r\n\t\"id\": 1,\r\n\t\"centre\": [0, 0]";
    assert_eq!(
        fixed(&format!("{head} // here, yes\r\n}}")),
        format!("{head}, // here, yes\r\n\t\"radius\": 0\r\n}}")
    );
    assert_eq!(fixed(&format!("{head},\r\n}}")), format!("{head},\r\n\t\"radius\": 0,\r\n}}"));
    assert_eq!(
        fixed(&format!("{head},\r\n\t\"radius\": 1, /* r */\r\n\t\"points\": [[1]]\r\n}}")),
        format!("{head},\r\n\t\"radius\": 1 /* r */\r\n}}")
    );
}

#[test]
fn ordinary_variation_is_no_mistake() {
    for text in [
        r#"{"type": "circle", "id": 1.5, "centre": [], "radius": null}"#,
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "radius": 7, "comment": "new"}"#,
        r#"{"type": "spiral", "id": 1, "turns": 3}"#,
    ] {
        assert_eq!(findings(text), [], "{text}");
    }
}

#[test]
fn copies_of_a_mistake_stay_flagged_until_they_are_a_form() {
    let copies = |count| {
        findings(
            &"{\"type\": \"circle\", \"id\": 1, \"centre\": [0, 0], \"radius\": \"7\"}\n"
                .repeat(count),
        )
    };
    assert_eq!(
        copies(3).iter().map(|finding| finding.severity).collect::<Vec<_>>(),
        [Severity::Warning; 3]
    );
    assert_eq!(copies(10), []);
}

#[test]
fn thin_evidence_gives_information() {
    let others =
        [("dot", json!([1])), ("dot", json!([2])), ("path", json!([[1]])), ("path", json!([[2]]))];
    let (found, suspects) = findings_among(
        &others.map(|(kind, at)| json!({ "type": kind, "at": at })),
        r#"{"type": "dot", "at": [[3]]}"#,
    );
    assert!(found[0].message.contains("is an array of numbers (2 of 3 objects)"));
    assert_eq!(
        (found.len(), found[0].code, found[0].severity, suspects),
        (1, Code::WrongTag, Severity::Information, 0)
    );
}

#[test]
fn a_duplicate_key_is_noted() {
    let found = check_syntax(&Tree::parse(r#"{"a": 1, "b": 2, "\u0061": 3}"#, Form::Whole), 10);
    assert_eq!((found.len(), found[0].span.clone()), (1, 1..4));
}

#[test]
fn a_tag_that_decides_only_the_inside_of_a_sibling_can_be_wrong() {
    let event = |kind: &str, keys: [&str; 3]| {
        let data = Value::from_iter(keys.map(|key| (key, 1)));
        json!({ "type": kind, "data": data })
    };
    let others: Vec<Value> = (0..60)
        .flat_map(|_| [event("in", ["a", "b", "c"]), event("out", ["x", "y", "z"])])
        .collect();
    let codes = |flawed: Value| {
        findings_among(&others, &flawed.to_string())
            .0
            .iter()
            .map(|finding| finding.code)
            .collect::<Vec<_>>()
    };
    assert_eq!(codes(event("in", ["x", "y", "z"])), [Code::WrongTag]);
    assert_eq!(codes(json!({ "type": "in", "data": {} })), [Code::MissingProperty]);
}
