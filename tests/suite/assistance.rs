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
