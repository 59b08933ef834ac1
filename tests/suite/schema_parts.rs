//! Schemas that are one part of a file, as in an OpenAPI document.

use serde_json::{Value, json};

use crate::support::project::*;

const PARTS: &str = r##"{
    "required": ["whole"],
    "definitions": {
        "a": { "properties": { "n": { "$ref": "#/definitions/count" } } },
        "b": { "$id": "#other", "properties": { "n": { "type": "string" } } },
        "count": { "type": "integer" }
    }
}"##;

#[test]
fn a_fragment_names_a_part_wherever_a_schema_is_linked() {
    let project = Project::empty();
    let entry =
        "[[collections]]\nname = 'c'\nfiles = ['c.json']\nschema = 'c#/s.json#/definitions/b'";
    project.write("c#/s.json", PARTS).write("tagwise.toml", entry).write("c.json", r#"{"n": 1}"#);
    project.write("a.json", r#"{"n": "1", "$schema": "c%23/s.json#/definitions/a"}"#);
    project.write("b.json", r#"{"n": "1", "$schema": "c%23/s.json#other"}"#);
    assert_eq!(project.findings(), ["a.json:1:7 schema", "c.json:1:7 schema"]);

    let check = |schema: &str| project.run(&format!("check c.json --schema c#/s.json{schema}"));
    assert_eq!(
        ["#/definitions/a", "#/definitions/b", ""].map(|part| check(part).status),
        [0, 1, 1]
    );
    let run = check("#/definitions/c");
    assert!(run.status == 2 && run.stderr.contains("nothing at #/definitions/c"), "{}", run.stderr);
}

#[test]
fn a_part_is_updated_where_it_stands_and_never_pruned() {
    let project = Project::empty();
    project
        .write("s.json", PARTS)
        .write("d.json", r#"{"m": true, "$schema": "s.json#/definitions/a"}"#);
    let run = project.run("update --prune");
    assert!(run.status == 2 && run.stderr.contains("a part of"), "{}", run.stderr);
    assert_eq!(project.run("update s.json#/definitions/b").status, 2);
    assert_eq!(project.run("update s.json").status, 0);
    let added = r##""#/definitions/count" }, "m": { "type": "boolean" }"##;
    assert_eq!(project.read("s.json"), PARTS.replace(r##""#/definitions/count" }"##, added));
}

fn pets(version: &str) -> Project {
    let exclusive = if version.starts_with("3.0") { json!(true) } else { json!(0) };
    let properties = json!({
        "name": { "type": "string", "nullable": true },
        "age": { "type": "integer", "minimum": 0, "exclusiveMinimum": exclusive },
        "owner": { "$ref": "#/components/schemas/Owner" },
    });
    let owner = json!({ "type": "object", "properties": { "id": { "$ref": "id.json" } } });
    let schemas = json!({ "Pet": { "type": "object", "properties": properties }, "Owner": owner });
    let project = Project::empty();
    let document = json!({ "openapi": version, "paths": {}, "components": { "schemas": schemas } });
    project.write("api.json", format!("{document:#}")).write("id.json", r#"{"type": "integer"}"#);
    project
}

const PET: &str = "api.json#/components/schemas/Pet";

#[test]
fn nullable_counts_in_open_api_3_0_alone() {
    let status = |project: &Project, schema: &str, pet: &str| {
        project.write("d.json", pet).run(&format!("check d.json --schema {schema}")).status
    };
    let project = pets("3.0.3");
    project.write("s.json", json!({ "$ref": PET }).to_string());
    for schema in [PET, "s.json"] {
        assert_eq!(status(&project, schema, r#"{"name": null, "age": 1, "owner": {"id": 1}}"#), 0);
        for flawed in [r#"{"age": null}"#, r#"{"age": 0}"#, r#"{"owner": {"id": "1"}}"#] {
            assert_eq!(status(&project, schema, flawed), 1, "{schema} {flawed}");
        }
    }
    assert_eq!(status(&pets("3.1.0"), PET, r#"{"name": null}"#), 1);
}

#[test]
fn an_open_api_3_0_document_is_updated_in_its_own_words() {
    let project = pets("3.0.3");
    project.write("d.jsonl", "{\"age\": null, \"owner\": null, \"chip\": 1}\n{\"chip\": null}\n");
    assert_eq!(project.run(&format!("update {PET} d.jsonl")).status, 0);
    let document: Value = project.read("api.json").parse().unwrap();
    let properties = &document["components"]["schemas"]["Pet"]["properties"];
    assert_eq!(properties["age"]["nullable"], true);
    assert_eq!(properties["chip"], json!({ "type": "integer", "nullable": true }));
    assert!(!document.to_string().contains("\"null\""), "{document:#}");
}
