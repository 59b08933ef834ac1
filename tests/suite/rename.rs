//! Rename and references, through the files of a collection and its schema.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

const PRESS: &str = r#"{"type": "press", "user": "u", "key": "k"}"#;

/// Three logs, and one with `PRESS` on its second line.
fn logs() -> Project {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(PRESS));
    project
}

/// Renames what is at a column of that line. Gives how many files changed, or the refusal.
fn rename(project: &Project, column: u64, name: &str) -> Result<usize, String> {
    let mut client = Client::start(project);
    let mut params = client.place("log/d.json", (1, column));
    params["newName"] = name.into();
    let id = client.ask("textDocument/rename", params);
    let response = client.response(id);
    match response["error"]["message"].as_str() {
        Some(refusal) => Err(refusal.to_owned()),
        None => Ok(client.apply(&response["result"])),
    }
}

#[test]
fn a_tag_its_value_and_a_key_are_renamed_in_the_data_and_in_each_style_of_schema() {
    for flags in ["--closed", "--style one-of --draft 2020-12", "--style if-then-else"] {
        for (column, old, new) in [(3, "type", "kind"), (11, "press", "tap"), (33, "key", "a/b")] {
            let project = logs();
            project.link_schema(flags);
            let before = ["log/a.json", "log.schema.json"].map(|name| project.read(name));
            assert_eq!(rename(&project, column, new), Ok(5), "{flags} {old}");
            assert_eq!(
                project.read("log/a.json"),
                before[0].replace(&format!("\"{old}\""), &format!("\"{new}\""))
            );
            assert!(
                !accepts(&project.read("log.schema.json"), &before[0]) || new == "tap",
                "{flags} {old}"
            );
            assert_eq!(project.findings(), [""; 0], "{flags} {old}");
            assert_eq!(project.run("update --check").status, 0, "{flags} {old}");
        }
    }
}

#[test]
fn the_same_word_at_another_place_stays() {
    let project = logs();
    let other = r#"{"type": "press", "user": "k", "key": "\u006b"}, {"type": "scroll", "user": "u", "by": {"x": 0, "y": 0, "key": "k"}}"#;
    project.write("log/e.json", log_of(other)).write("elsewhere/a.json", r#"{"key": "k"}"#);
    assert_eq!(rename(&project, 39, "\"enter\""), Ok(5));
    assert_eq!(rename(&project, 33, "code"), Ok(5));
    assert_eq!(
        project.read("log/e.json"),
        log_of(&other.replace(r#""key": "\u006b""#, r#""code": "enter""#))
    );
    assert_eq!(project.read("elsewhere/a.json"), r#"{"key": "k"}"#);
}

#[test]
fn each_file_keeps_its_quotes() {
    let project = logs();
    project.write(
        "log/e.json5",
        "{app: 'demo', events: [{type: 'press', user: 'u', key: 'k'}]} // key",
    );
    project.write("tagwise.toml", "[[collections]]\nname = \"log\"\nfiles = [\"log\"]");
    rename(&project, 33, "code").and(rename(&project, 11, "it's")).unwrap();
    assert_eq!(
        project.read("log/e.json5"),
        r"{app: 'demo', events: [{type: 'it\'s', user: 'u', code: 'k'}]} // key"
    );
}

#[test]
fn a_name_that_is_taken_is_refused() {
    let project = logs();
    assert!(
        rename(&project, 11, "click")
            .unwrap_err()
            .ends_with(r#"log/a.json:5:15: "click" is taken here"#)
    );
    assert!(rename(&project, 33, "user").unwrap_err().ends_with(r#""user" is taken here"#));
    assert_eq!(rename(&project, 33, ""), Err("the new name is empty".to_owned()));
    let schema = project.link_schema("--enums").read("log.schema.json");
    project.write("log.schema.json", schema.replacen("\"click\",", "\"click\", \"tap\",", 1));
    assert!(
        rename(&project, 11, "tap").unwrap_err().contains(r#"log.schema.json has "tap" already"#)
    );
}

#[test]
fn a_file_that_cannot_be_edited_stops_all() {
    let project = logs();
    let refusal = |text: &[u8]| rename(project.write("log/e.json", text), 11, "tap").unwrap_err();
    assert!(refusal(&log_of(PRESS).as_bytes()[..60]).contains("mend this first"));
    assert!(refusal(&utf16(&log_of(PRESS), u16::to_le_bytes)).contains("UTF-16"));
    assert!(refusal(log_of(PRESS).replace('\n', "\r").as_bytes()).contains("CR alone"));
    let mut permissions = project
        .write("log/e.json", log_of(PRESS))
        .path("log/e.json")
        .metadata()
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(project.path("log/e.json"), permissions).unwrap();
    assert!(
        rename(&project, 11, "tap")
            .unwrap_err()
            .ends_with("log/e.json cannot be edited, as it is read-only")
    );
}

#[test]
fn a_schema_is_followed_into_other_files_and_not_changed_for_another_place() {
    let project = logs();
    let schema =
        json!({ "properties": { "events": { "items": { "$ref": "parts/event.schema.json" } } } });
    project.link_schema("").write("log.schema.json", schema.to_string());
    project.write(
        "parts/event.schema.json",
        r##"{"required": ["user"], "properties": {"by": {"$ref": "#"}}}"##,
    );
    let nested = r#"{"type": "scroll", "user": "u", "by": {"x": 0, "y": 0, "user": "v"}}"#;
    project.write("log/e.json", log_of(nested));
    assert!(rename(&project, 20, "who").unwrap_err().contains("at another place"));
    project.write("log/e.json", log_of(""));
    assert_eq!(rename(&project, 20, "who"), Ok(5));
    assert!(project.read("parts/event.schema.json").starts_with(r#"{"required": ["who"]"#));
}

#[test]
fn a_name_is_prepared_and_found() {
    let project = logs();
    let mut client = Client::start(project.link_schema(""));
    let prepared = client.at("prepareRename", "log/d.json", (1, 11));
    assert_eq!(
        (&prepared["placeholder"], &prepared["range"]["start"]["character"]),
        (&json!("press"), &json!(10))
    );
    let id = client.ask("textDocument/prepareRename", client.place("log/d.json", (1, 0)));
    assert!(client.response(id)["error"]["message"].as_str().unwrap().starts_with("only a key"));

    assert_eq!(client.at("references", "log/d.json", (1, 33)).as_array().unwrap().len(), 30);
    let mut params = client.place("log/d.json", (1, 33));
    params["context"]["includeDeclaration"] = true.into();
    let all = client.request("textDocument/references", params);
    let is_in_schema = |it: &&Value| it["uri"] == client.uri("log.schema.json");
    assert_eq!(
        (
            all.as_array().unwrap().len(),
            all.as_array().unwrap().iter().filter(is_in_schema).count()
        ),
        (33, 2)
    );
}

#[cfg(unix)]
#[test]
fn a_file_with_two_names_is_edited_once() {
    let project = logs();
    std::os::unix::fs::symlink("a.json", project.path("log/latest.json")).unwrap();
    assert_eq!(rename(&project, 11, "tap"), Ok(4));
}

#[test]
fn a_rename_waits_for_a_large_member_that_is_read_last() {
    let project = logs();
    project.write("log/large.json", log_of(PRESS) + &" ".repeat(5 << 20));
    assert_eq!(rename(&project, 11, "tap"), Ok(5));
    assert!(project.read("log/large.json").contains("\"tap\""));
}
