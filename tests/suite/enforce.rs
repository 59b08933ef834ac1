//! Checking against a linked schema.

use expect_test::expect;
use serde_json::json;

use crate::support::project::*;

#[test]
fn a_mistake_is_reported_once_in_every_style() {
    for style in ["if-then", "if-then-else", "one-of", "if-then --closed", "one-of --closed"] {
        let project = Project::with_logs();
        project.link_schema(&format!("--style {style}"));
        project
            .write("log/d.json", log_of(MISTAKE))
            .write("log/e.json", log_of(r#"{"type": "click", "user": "u", "at": ["1", "2"]}"#));
        assert_eq!(
            project.findings(),
            ["log/d.json:2:10 schema", "log/e.json:2:38 schema"],
            "{style}"
        );
        assert!(
            project.messages().starts_with("for \"type\": \"click\", log.schema.json "),
            "{style}: {}",
            project.messages()
        );
    }
}

#[test]
fn messages_name_the_selected_branch() {
    let project = Project::with_logs();
    let flawed = [
        r#"{"type": "scroll", "user": "u", "by": {"x": "0", "y": 1}}"#,
        r#"{"type": "press"}"#,
        r#"{"type": "prses", "user": "u", "key": "k"}"#,
    ];
    expect![[r#"
        for "type": "scroll", log.schema.json requires "x" to be an integer, but this is a string
        for "type": "press", log.schema.json requires "user" and "key", but they are missing
        log.schema.json requires "type" to be "click", "press" or "scroll"
    "#]]
    .assert_eq(
        &project
            .link_schema("--style one-of")
            .write("log/d.json", log_of(&flawed.join(",")))
            .messages(),
    );
}

#[test]
fn warnings_stay_however_many_break_the_schema() {
    let project = Project::with_logs();
    project.link_schema("").write("log/d.json", log_of(&[MISTAKE; 50].join(",")));
    assert_eq!(
        project.findings().iter().filter(|finding| finding.ends_with(" schema")).count(),
        50
    );
}

#[test]
fn a_schema_key_links_a_file_and_local_references_resolve() {
    let project = Project::empty();
    let main = r#"{
        "$schema": "http://json-schema.org/schema#",
        "properties": {"n": {"$ref": "the%20part.json"}}
    }"#;
    project.write("s/main.json", main);
    project
        .write("s/the part.json", r#"{"minimum": 1}"#)
        .write("d/x.json", r#"{"$schema": "../s/main.json", "n": 0}"#);
    assert_eq!(project.findings(), ["d/x.json:1:36 schema"]);
    assert_eq!(
        project.write("y.json", "{\"n\": 0}").run("check y.json --schema s/main.json").status,
        1
    );
}

#[test]
fn an_unusable_schema_is_one_diagnostic() {
    let project = Project::with_logs();
    project.link_schema("");
    for (text, finding) in [
        ("{\"type\": 7}", "log.schema.json:1:2 schema"),
        ("{\"type\"", "log.schema.json:1:8 syntax"),
    ] {
        assert_eq!(project.write("log.schema.json", text).findings(), [finding]);
    }
    std::fs::remove_file(project.path("log.schema.json")).unwrap();
    assert_eq!(project.findings(), ["tagwise.toml:4:10 schema"]);
}

#[test]
fn references_reach_neither_the_network_nor_outside_the_workspace() {
    let project = Project::with_logs();
    let outside = Project::empty();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let secret =
        url::Url::from_file_path(outside.write("secret.json", "{}").path("secret.json")).unwrap();
    project.link_schema("");
    for (target, cause) in [
        (format!("http://{}/s.json", listener.local_addr().unwrap()), "network"),
        (secret.into(), "outside the workspace"),
    ] {
        let messages =
            project.write("log.schema.json", format!("{{\"$ref\": \"{target}\"}}")).messages();
        assert!(messages.contains(cause) && messages.lines().count() == 1, "{messages}");
    }
    assert!(listener.accept().is_err());
}

#[test]
fn a_deep_failure_in_a_recursive_one_of_is_one_finding() {
    let project = Project::empty();
    let branch = |n| {
        let properties = json!({
            "op": { "const": format!("op{n}") },
            "of": { "$ref": "#" },
            "n": { "type": "number" },
        });
        json!({ "properties": properties, "required": ["op"] })
    };
    project.write(
        "s.schema.json",
        json!({ "oneOf": Vec::from_iter((0..20).map(branch)) }).to_string(),
    );
    project.write(
        "x.json",
        r#"{"op": "op7", "of": "#.repeat(40) + r#"{"op": "op1", "n": "x"}"# + &"}".repeat(40),
    );
    let found =
        project.run("check --schema s.schema.json --format json").json()["diagnostics"].take();
    assert_eq!(
        (found.as_array().unwrap().len(), &found[0]["pointer"]),
        (1, &("/of".repeat(40) + "/n").into())
    );
}
