//! Deep documents under recursive schemas. At this depth, work that doubles with each level would
//! never end.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

const DEPTH: usize = 60;
const KEYS: [&str; 3] = ["label", "icon", "url"];

/// Each branch is for one of `KEYS`, and has children that are like the whole.
fn schemas() -> Vec<Value> {
    let branch = |key: &str| {
        let children = json!({ "type": "array", "items": { "$ref": "#" } });
        let properties = json!({ "kind": {}, key: { "type": "string" }, "children": children });
        json!({ "type": "object", "properties": properties, "required": [key] })
    };
    let tagged = KEYS.map(|key| {
        let mut branch = branch(key);
        branch["properties"]["kind"] = json!({ "enum": [key] });
        branch
    });
    vec![
        json!({ "oneOf": KEYS.map(branch) }),
        json!({ "anyOf": KEYS.map(branch) }),
        json!({ "$schema": "http://json-schema.org/draft-04/schema#", "oneOf": tagged }),
        json!({ "allOf": [branch("url"), branch("url")] }),
        json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "oneOf": KEYS.map(branch),
            "unevaluatedProperties": false,
        }),
    ]
}

fn menu(leaf: &str) -> String {
    r#"{"kind": "url", "url": "u", "children": ["#.repeat(DEPTH)
        + &format!("{{\"kind\": \"url\", \"url\":\n{leaf}}}")
        + &"]}".repeat(DEPTH)
}

fn project_of(schema: &Value, leaf: &str) -> Project {
    let project = Project::empty();
    project.write("s.json", schema.to_string()).write("menu.json", menu(leaf)).write(
        "tagwise.toml",
        "[[collections]]\nname = 'menu'\nfiles = ['menu.json']\nschema = 's.json'",
    );
    project
}

#[test]
fn a_wrong_leaf_is_one_finding_and_one_change() {
    for schema in schemas() {
        let project = project_of(&schema, "7");
        assert_eq!(project.findings(), ["menu.json:2:1 schema"], "{schema}");
        assert!(project.messages().contains("requires \"url\" to be a string"), "{schema}");
        assert_eq!(project.run("update --check --admit-outliers").status, 1, "{schema}");
        let run = project.run("update --admit-outliers");
        assert!(run.stderr.contains("allow the type integer at #/"), "{}", run.stderr);
    }
}

#[test]
fn a_valid_document_has_no_finding_and_needs_no_change() {
    for schema in schemas() {
        let project = project_of(&schema, "\"u\"");
        assert!(project.findings().is_empty(), "{schema}");
        assert_eq!(project.run("update --check").status, 0, "{schema}");
    }
}

#[test]
fn the_server_shows_a_wrong_leaf() {
    for schema in schemas() {
        let project = project_of(&schema, "\"u\"");
        let mut client = Client::start(&project);
        client.open("menu.json", &menu("7"));
        client.shows(&["menu.json:2:1 schema"]);
    }
}
