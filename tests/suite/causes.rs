//! A failed schema check points at the value to change, once for each cause.

use serde_json::{Value, json};

use crate::support::project::*;

fn ring() -> Value {
    (0..30).map(|n| json!([n, 0.5])).collect()
}

/// The text that `check` prints for one shape, against a schema of lines, areas and their groups.
fn report(shape: Value, flags: &str) -> String {
    let shapes = [("line", ring()), ("area", json!([ring()])), ("areas", json!([[ring()]]))];
    let all = (0..90).map(|n| json!({ "type": shapes[n % 3].0, "at": shapes[n % 3].1 }));
    let level = json!({ "type": ["array", "number"], "items": { "$ref": "#/definitions/level" } });
    let base = json!({ "properties": { "at": level }, "definitions": { "level": level } });
    let project = Project::empty();
    project.write("all.jsonl", lines(&Vec::from_iter(all))).write("base.json", base.to_string());
    project.run(format!("infer all.jsonl -o s.json {flags}").trim_end());
    project.write("one.json", shape.to_string()).run("check one.json --schema s.json").stdout
}

fn assert_reports(at: Value, parts: &[&str]) {
    for flags in ["", "--tight --style one-of", "--style if-then-else", "--base base.json"] {
        let text = report(json!({ "type": "area", "at": at }), flags);
        assert!(
            parts.iter().chain(&[": 1 warning."]).all(|part| text.contains(part)),
            "{flags}: {text}"
        );
    }
}

#[test]
fn a_quoted_vertex_is_shown_itself_with_its_path() {
    let mut at = json!([ring()]);
    at[0][20] = json!(["20", "0.5"]);
    assert_reports(
        at,
        &["but these 2 are strings", " ^^^^^^^^^^^^\n", "the value is at $.at[0][20]"],
    );
}

#[test]
fn a_ring_of_strings_is_one_finding() {
    assert_reports(
        json!([ring(), vec![["1", "2"]; 40]]),
        &["these 80 are strings", "at $.at[1]\n"],
    );
}

#[test]
fn scattered_values_are_counted() {
    let mut at = json!([ring()]);
    (at[0][3][0], at[0][9][1]) = (json!("3"), json!("0.5"));
    assert_reports(at, &["but this is a string, like 1 other value", "at $.at[0][3][0]"]);
}

#[test]
fn a_level_too_many_or_too_few_names_the_variant_that_fits() {
    assert_reports(json!([[ring()]]), &["nested one level too deep; the object fits \"areas\""]);
    assert_reports(ring(), &["nested one level too shallow; the object fits \"line\""]);
}

#[test]
fn a_new_tag_value_is_named_with_its_document() {
    let project = Project::with_logs();
    project.run("infer log -o s.json");
    let text = project.write("log/new.json", log_of(DRAG)).run("check . --schema s.json").stdout;
    assert!(text.contains("the variant \"type\": \"drag\" in log/new.json"), "{text}");
}

#[test]
fn the_shorter_of_two_lists_is_the_one_to_follow() {
    let lists = json!([{ "enum": ["leaf", "twig", "bough"] }, { "const": "twig" }]);
    let project = Project::empty();
    project.write("s.json", json!({ "properties": { "type": { "allOf": lists } } }).to_string());
    let run = project.write("a.json", r#"{"type": "pear"}"#).run("check a.json --schema s.json");
    assert!(run.stdout.contains("requires \"type\" to be \"twig\"\n"), "{}", run.stdout);
}

#[test]
fn a_learned_finding_on_the_object_does_not_move_one_on_an_element() {
    let numbers = json!({ "items": { "type": "number" } });
    let good = (0..40).map(|n| json!({ "at": [n, n], "colour": "red" }));
    let all = Vec::from_iter(good.chain([json!({ "at": [1, "two"], "coluor": "red" })]));
    let project = Project::empty();
    project.write("s.json", json!({ "properties": { "at": numbers } }).to_string());
    let text = project.write("a.jsonl", lines(&all)).run("check a.jsonl --schema s.json").stdout;
    assert!(text.contains("but this is a string\n  --> a.jsonl:41:10"), "{text}");
    assert!(text.contains("\"coluor\" looks like a misspelling"), "{text}");
}
