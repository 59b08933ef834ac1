//! A linked schema joins in completion and hover.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

fn described() -> Project {
    let project = Project::with_logs();
    let drag = json!({ "if": { "properties": { "type": { "const": "drag" } } }, "then": { "description": "A pull." } });
    let event = json!({
        "properties": { "user": { "description": "Who [did](command:it)." }, "note": { "type": "integer" } },
        "allOf": [drag],
    });
    let schema = json!({ "properties": { "events": { "items": event } } });
    project.link_schema("").write("log.schema.json", schema.to_string());
    project
}

/// The labels at the `|` in an event, each with its description.
fn offered(client: &mut Client, event: &str) -> Vec<String> {
    let text =
        log_of(&event.replace('|', "")).replacen('{', r#"{"$schema": "../log.schema.json", "#, 1);
    client.open("log/d.json", &text);
    let items = client.at("completion", "log/d.json", (1, event.find('|').unwrap() as u64));
    let brief = |item: &Value| {
        let words = item["documentation"].as_str().map(|words| format!(": {words}"));
        item["label"].as_str().unwrap().to_owned() + &words.unwrap_or_default()
    };
    items.as_array().into_iter().flatten().map(brief).collect()
}

#[test]
fn a_schemas_keys_values_and_descriptions_join_in_once() {
    let project = described();
    let mut client = Client::offering(
        &project,
        json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } }),
    );
    assert_eq!(
        offered(&mut client, r#"{"type": |}"#),
        [r#""click""#, r#""press""#, r#""scroll""#, r#""drag": A pull."#]
    );
    assert_eq!(
        offered(&mut client, r#"{"type": "press", |}"#),
        ["key", "user: Who [did](command:it).", "note"]
    );
    offered(&mut client, r#"{"user": "u"|, "type": "press"}"#);
    let hover = client.at("hover", "log/d.json", (1, 3))["contents"]["value"].take();
    assert!(hover.as_str().unwrap().contains("\n\nWho \\[did\\](command:it)."), "{hover}");
}

#[test]
fn what_the_editor_offers_from_the_schema_is_left_to_it_and_failures_are_not() {
    let project = described();
    let mut client = Client::start_with(
        &project,
        json!({ "initializationOptions": { "clientChecksJson": true } }),
    );
    assert_eq!(offered(&mut client, r#"{"type": "press", "key": "k", "note": "1", |}"#), [""; 0]);
    client.until(|client| client.findings().contains(&"log/d.json:2:39 schema".to_owned()));
    assert_eq!(offered(&mut client, r#"{"type": "press", |}"#), ["key"]);
}

/// The completions at the `|` in a text.
fn items(client: &mut Client, name: &str, text: &str) -> Vec<Value> {
    client.open(name, &text.replace('|', ""));
    let before = text.split('|').next().unwrap();
    let at = (before.matches('\n').count(), before.rsplit('\n').next().unwrap().len());
    let answer = client.at("completion", name, (at.0 as u64, at.1 as u64));
    answer.as_array().or(answer["items"].as_array()).cloned().unwrap_or_default()
}

fn inserted(item: &Value) -> &str {
    item["textEdit"]["newText"].as_str().unwrap()
}

#[test]
fn a_link_to_the_web_is_not_taken_for_one_to_our_schema() {
    let project = Project::with_logs();
    let linked = |event: &str| {
        log_of(event).replacen('{', r#"{"$schema": "https://example.com/s.json", "#, 1)
    };
    project.link_schema("").write("log/d.json", linked(PRESS));
    let options = json!({ "initializationOptions": { "clientChecksJson": true } });
    let mut client = Client::start_with(&project, options);
    assert_eq!(items(&mut client, "log/d.json", &linked(r#"{"type": "press", |}"#)).len(), 2);
}

#[test]
fn of_a_long_list_in_a_known_schema_the_likeliest_keys_still_come_first() {
    let project = Project::empty();
    let record = |n: usize| json!({ "zone": n, format!("extra{}", n % 20): 1, "//": "note" });
    let schema = project
        .write("d/a.jsonl", lines(&Vec::from_iter((0..100).map(record))))
        .run("infer d")
        .stdout;
    project
        .write("s.json", schema)
        .write("tagwise.toml", "[[collections]]\nname = 'd'\nfiles = ['d']\nschema = 's.json'");
    let options = json!({ "initializationOptions": { "clientChecksJson": true } });
    let mut client = Client::start_with(&project, options);
    let offered = items(&mut client, "d/b.json", r#"{"$schema": "../s.json", "//": "", |}"#);
    assert_eq!((&offered[0]["label"], offered.len()), (&json!("zone"), 12));
}

#[test]
fn a_snippet_has_the_order_and_the_layout_of_its_neighbours_and_the_open_file_ranks_first() {
    let project = Project::empty();
    let record = |n: usize| match n % 4 {
        0 => json!({ "id": n, "type": "spell", "name": format!("s {n}"), "cost": n }),
        _ => json!({ "type": "topic", "text": format!("t {n}"), "answers": [] }),
    };
    project.write("mod/all.json", format!("{:#}", Value::from_iter((0..60).map(record))));
    let mut client = Client::start(&project);
    let spell =
        "{\n    \"id\": 0,\n    \"type\": \"spell\",\n    \"name\": \"\",\n    \"cost\": 0\n  }";
    assert_eq!(inserted(&items(&mut client, "mod/new.json", "[\n  |\n]")[1]), spell);
    let offered = items(&mut client, "mod/new.json", &format!("[\n  {spell},\n  |\n]"));
    assert_eq!(inserted(&offered[0]), spell);
}

#[test]
fn a_new_line_of_json_lines_is_completed() {
    let project = Project::empty();
    let all = lines(&events(30));
    let mut client = Client::start(project.write("log.jsonl", &all));
    for text in [
        format!("{all}|"),
        format!("{all}|\n"),
        format!("|\n{all}"),
        format!("{all}{{|}}\n"),
        format!("{all}{{|"),
        format!("{all}\"|\"\n{all}"),
        format!("{all}pr|"),
    ] {
        let offered = items(&mut client, "log.jsonl", &text);
        assert!(
            offered.iter().any(|it| inserted(it).contains("\"press\"")),
            "{}",
            text.replace(&all, "…")
        );
    }
}

#[test]
fn a_value_has_its_escapes_and_is_never_the_placeholder() {
    let project = Project::empty();
    let all = String::from_iter(
        (0..30).map(|n| format!("{{\"icon\": \"{}\"}}\n", ["\\ue0b0", "", "dot"][n % 3])),
    );
    let mut client = Client::start(project.write("a.jsonl", &all));
    let offered = items(&mut client, "a.jsonl", &format!("{all}{{\"icon\": \"|\"}}"));
    let mut shown =
        Vec::from_iter(offered.iter().map(|it| (it["label"].as_str().unwrap(), inserted(it))));
    shown.sort();
    assert_eq!(shown, [r#""\ue0b0""#, r#""dot""#].map(|it| (it, it)));
}

#[test]
fn a_value_stays_within_its_quotes_only_in_a_snippet() {
    let project = Project::empty();
    let all = "{\"icon\": \"dot\", \"size\": 1}\n".repeat(30);
    let mut client = Client::start(project.write("a.jsonl", &all));
    client.open("a.jsonl", &format!("{all}{{}}"));
    client.edit("a.jsonl", (30, 1), (30, 1), r#""icon": "", "size": 0"#);
    client.edit("a.jsonl", (30, 10), (30, 10), "d");
    assert_eq!(inserted(&client.at("completion", "a.jsonl", (30, 11))[0]), "dot");
    client.edit("a.jsonl", (0, 0), (0, 0), " ");
    assert_eq!(inserted(&client.at("completion", "a.jsonl", (30, 11))[0]), r#""dot""#);
}
