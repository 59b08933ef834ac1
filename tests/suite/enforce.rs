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

/// The messages for documents, one on each line of a file, under a schema.
fn complaints(schema: serde_json::Value, documents: &str) -> String {
    let project = Project::empty();
    project.write("s.json", schema.to_string()).write("d.jsonl", documents);
    project.write(
        "tagwise.toml",
        "[[collections]]\nname = 'd'\nfiles = ['d.jsonl']\nschema = 's.json'",
    );
    let found = project.diagnostics().into_iter().filter(|found| found["code"] == "schema");
    found.map(|found| format!("{}\n", found["message"].as_str().unwrap())).collect()
}

#[test]
fn messages_name_the_alternative_keys_and_those_that_come_together() {
    let sets =
        json!([{ "required": ["inline"] }, { "required": ["file"] }, { "required": ["x", "y"] }]);
    let flags = json!([{ "required": ["on"] }, { "required": ["off"] }]);
    let at_most_one = json!([flags[0], flags[1], { "not": { "anyOf": flags } }]);
    let schema = json!({
        "allOf": [{ "oneOf": sets }, { "oneOf": at_most_one }],
        "dependencies": { "user": ["password"] },
    });
    let documents = r#"{}
        {"inline": 1, "file": 1}
        {"x": 1}
        {"file": 1, "on": 1, "off": 1}
        {"file": 1, "user": 1}"#;
    expect![[r#"
        s.json requires "inline", "file" or "x" with "y", but this object has none of them
        s.json allows only one of "inline" and "file"
        s.json requires "y" with "x", but it is missing
        s.json allows only one of "on" and "off"
        s.json requires "password" with "user", but it is missing
    "#]]
    .assert_eq(&complaints(schema, documents));
}

#[test]
fn messages_name_the_tag_wherever_it_is() {
    let has = |key: &str, inner| json!({ "properties": { key: inner }, "required": [key] });
    let needs = |key: &str| has(key, json!({ "type": "integer" }));
    let in_meta = |name| has("meta", has("type", json!({ "const": name })));
    let tuple =
        |first| json!({ "items": [first, { "type": "integer" }], "minItems": 2, "maxItems": 2 });
    let first = |name| json!({ "const": name });
    let forms = [
        (
            vec![
                (json!({ "not": { "required": ["type"] } }), needs("size")),
                (has("type", first("a")), needs("to")),
                (has("type", first("b")), needs("by")),
            ],
            "{}",
        ),
        (
            vec![(in_meta("sown"), needs("seeds")), (in_meta("cut"), needs("bales"))],
            r#"{"meta": {"type": "cut"}, "seeds": 1}"#,
        ),
        (
            ["move", "say"]
                .map(|name| (json!({ "items": [first(name)] }), tuple(json!(true))))
                .into(),
            "[\"say\"]\n[\"move\", \"1\"]\n[\"move\", 1, 2]",
        ),
    ];
    let mut messages = String::new();
    for (branches, documents) in forms {
        let conditional = branches.iter().map(|(test, then)| json!({ "if": test, "then": then }));
        let whole = branches.iter().map(|(test, then)| json!({ "allOf": [test, then] }));
        let [conditional, whole] = [
            json!({ "allOf": Vec::from_iter(conditional) }),
            json!({ "oneOf": Vec::from_iter(whole) }),
        ]
        .map(|schema| complaints(schema, documents));
        assert_eq!(conditional, whole);
        messages += &whole;
    }
    expect![[r#"
        without "type", s.json requires "size", but it is missing
        for "meta.type": "cut", s.json requires "bales", but it is missing
        for ["say", …], s.json requires at least 2 elements, but this array has 1
        for ["move", …], s.json requires the element at index 1 to be an integer, but this is a string
        for ["move", …], s.json allows at most 2 elements, but this array has 3
    "#]].assert_eq(&messages);
}

#[test]
fn large_numbers_are_compared_by_all_their_digits() {
    let project = Project::empty();
    let schema =
        r#"{"properties": {"id": {"const": 9007199254740993123456}, "n": {"maximum": 1e30}}}"#;
    let status = |document: &str| {
        project.write("d.json", document).run("check d.json --schema s.json").status
    };
    project.write("s.json", schema);
    assert_eq!(
        status(r#"{"id": 9007199254740993123456, "n": 1000000000000000000000000000000}"#),
        0
    );
    assert_eq!(
        status(r#"{"id": 9.007199254740993123456e21, "n": 999999999999999999999999999999}"#),
        0
    );
    assert_eq!(status(r#"{"n": 1000000000000000000000000000001}"#), 1);
    assert_eq!(status(r#"{"id": 9007199254740993123457}"#), 1);
    assert!(
        project.run("check d.json --schema s.json").stdout.contains("be 9007199254740993123456")
    );
    assert_eq!(project.run("update s.json d.json").status, 0);
    assert!(project.read("s.json").contains("[9007199254740993123456, 9007199254740993123457]"));
}

#[test]
fn the_content_of_a_string_is_described_and_not_checked() {
    let project = Project::empty();
    project.write(
        "s.json",
        r#"{"$schema": "http://json-schema.org/draft-07/schema#", "properties": {
            "body": {"type": "string", "contentMediaType": "application/json"},
            "icon": {"contentEncoding": "base64"}}}"#,
    );
    let status = |document: &str| {
        project.write("d.json", document).run("check d.json --schema s.json").status
    };
    assert_eq!(status(r#"{"body": "${BODY}", "icon": "${ICON}"}"#), 0);
    assert_eq!(status(r#"{"body": 1}"#), 1);
}

#[test]
fn a_schema_is_found_under_any_folder_name() {
    let project = Project::empty();
    let folder = if cfg!(windows) { "[id]^" } else { "[id]|^" };
    let write = |name: &str, text: &str| project.write(&format!("{folder}/{name}"), text);
    write(
        "s.json",
        r#"{"anyOf": [{"required": ["m"]}, {"properties": {"n": {"$ref": "n.json"}}}]}"#,
    );
    write("n.json", r#"{"minimum": 1}"#);
    write("d.json", r#"{"$schema": "s.json", "n": 0}"#);
    assert_eq!(project.findings(), [format!("{folder}/d.json:1:28 schema")]);
}

#[test]
fn the_id_of_draft_4_resolves_a_sibling_file() {
    let project = Project::empty();
    let schema = json!({
        "$schema": "http://json-schema.org/draft-04/schema#",
        "id": "https://example.com/schemas/s.json#",
        "properties": { "n": { "$ref": "n.json" } },
    });
    project.write("s.json", schema.to_string()).write("n.json", r#"{"minimum": 1}"#);
    project.write("d.json", r#"{"$schema": "s.json", "n": 0}"#);
    assert_eq!(project.findings(), ["d.json:1:28 schema"]);
}

#[test]
fn an_address_without_an_extension_resolves_a_sibling_file() {
    let project = Project::empty();
    let schema = json!({
        "$id": "https://example.com/schemas/order",
        "properties": { "n": { "$ref": "/schemas/count" }, "m": { "$ref": "mass#" } },
    });
    project.write("order.json", schema.to_string()).write("count.json", r#"{"minimum": 1}"#);
    project.write("mass.schema.json", r#"{"minimum": 1}"#);
    project.write("d.json", r#"{"$schema": "order.json", "n": 0, "m": 0}"#);
    assert_eq!(project.findings(), ["d.json:1:32 schema", "d.json:1:40 schema"]);
}

#[test]
fn a_reference_that_leads_nowhere_is_named_with_its_place() {
    let project = Project::empty();
    project.write("d.json", "{}").write("one.json", "{}");
    for (reference, cause) in [
        ("./none.json#/a", "it does not exist"),
        ("parts/one.json", "it does not exist"),
        ("https://example.com/s.json", "tagwise never uses the network"),
    ] {
        let schema =
            format!("{{\"anyOf\": [{{\"$ref\": \"one.json\"}},\n  {{\"$ref\": {reference:?}}}]}}");
        let run = project.write("s.json", schema).run("check d.json --schema s.json");
        let expected = format!(
            "s.json:2:4: the schema is invalid: cannot follow the $ref to {reference}: {cause}"
        );
        assert!(run.status == 2 && run.stderr.contains(&expected), "{}", run.stderr);
    }
}

#[test]
fn a_named_file_is_checked_even_if_it_looks_like_a_schema() {
    let project = Project::empty();
    project.write("s.json", r#"{"required": ["title"]}"#).write("d/a.schema.json", "{}");
    project.write("d/b.json", r#"{"$schema": "http://json-schema.org/draft-07/schema#"}"#);
    let run = project.run("check s.json d/a.schema.json d/b.json --schema s.json");
    assert!(run.status == 1 && run.stdout.contains(": 2 warnings"), "{}", run.stdout);
    let run = project.run("check d --schema s.json");
    assert!(run.stdout.starts_with("Checked 0 files"), "{}", run.stdout);
    assert!(run.stderr.contains("passed over d/a.schema.json and d/b.json"), "{}", run.stderr);
}
