//! The language server: documents, the disk, and the protocol's corners.

use std::fs;

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

const NONE: [&str; 0] = [];

#[test]
fn the_first_scan_shows_progress_and_flags_closed_files() {
    let project = Project::with_logs();
    let mut client = Client::offering(
        project.write("log/d.json", log_of(MISTAKE)),
        json!({ "window": { "workDoneProgress": true } }),
    );
    client.shows(&["log/d.json:2:10 wrong-tag"]);
    client.expect(|message| message["params"]["value"]["kind"] == "end");
    assert_eq!(
        client.diagnostics["log/d.json"][0]["relatedInformation"][0]["location"]["uri"],
        client.uri("log/a.json")
    );
}

#[test]
fn an_edit_brings_a_warning_and_its_undoing_clears_it() {
    for (encoding, column) in [("utf-8", 26), ("utf-16", 24), ("utf-32", 23)] {
        let project = Project::with_logs();
        let mut client =
            Client::offering(&project, json!({ "general": { "positionEncodings": [encoding] } }));
        client.open(
            "log/new.json",
            &log_of(r#"{"user": "😀", "type": "press", "key": "q"}"#).replace('\n', "\r\n"),
        );
        client.edit("log/new.json", (1, column), (1, column + 5), "click");
        client.shows(&[format!("log/new.json:2:{column} wrong-tag")]);
        client.edit("log/new.json", (1, column), (1, column + 5), "press");
        client.shows(&NONE);
    }
}

#[test]
fn its_own_watcher_follows_creates_renames_deletes_and_the_configuration() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    client.wait_until_idle();
    project.write("log/new/deep/d.json", log_of(MISTAKE));
    client.shows(&["log/new/deep/d.json:2:10 wrong-tag"]);
    fs::rename(project.path("log/new"), project.path("log/old")).unwrap();
    client.shows(&["log/old/deep/d.json:2:10 wrong-tag"]);
    project.write(".gitignore", "old");
    client.shows(&NONE);
    fs::remove_file(project.path(".gitignore")).unwrap();
    project.write("tagwise.toml", "\nexclud = 1");
    client.shows(&["log/old/deep/d.json:2:10 wrong-tag", "tagwise.toml:2:1 config"]);
    project.write("tagwise.toml", "exclude = [\"log/old\"]");
    client.shows(&NONE);
}

#[test]
fn a_client_may_watch_instead_and_a_buffer_outranks_the_disk() {
    let project = Project::with_logs();
    let mut client = Client::offering(
        &project,
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }),
    );
    client.expect(|message| message["method"] == "client/registerCapability");
    project.write("log/d.json", log_of(MISTAKE));
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("log/d.json"), "type": 1 }] }),
    );
    client.shows(&["log/d.json:2:10 wrong-tag"]);
    client.open("log/d.json", &log_of(PRESS));
    client.shows(&NONE);
    client.close("log/d.json");
    client.shows(&["log/d.json:2:10 wrong-tag"]);
}

#[test]
fn a_client_that_pulls_gets_nothing_pushed() {
    let project = Project::with_logs();
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let mut client = Client::offering(project.write("log/d.json", log_of(MISTAKE)), capabilities);
    let all = client.request("workspace/diagnostic", json!({ "previousResultIds": [] }));
    let [uri, id] = ["uri", "resultId"].map(|key| &all["items"][0][key]);
    let again = json!({ "textDocument": { "uri": uri }, "previousResultId": id });
    assert_eq!(all["items"][0]["items"][0]["code"], "wrong-tag");
    assert_eq!(client.request("textDocument/diagnostic", again.clone())["kind"], "unchanged");
    client.open("log/d.json", &log_of(PRESS));
    assert_eq!(client.request("textDocument/diagnostic", again)["items"], json!([]));
    client.expect(|message| message["method"] == "workspace/diagnostic/refresh");
    assert!(
        client.capabilities["diagnosticProvider"].is_object()
            && client.received.iter().all(|m| m["method"] != "textDocument/publishDiagnostics")
    );
}

#[test]
fn settings_come_through_the_configuration_request() {
    let project = Project::with_logs();
    let mut client = Client::offering(
        project.write("log/d.json", log_of(MISTAKE)),
        json!({ "workspace": { "configuration": true } }),
    );
    client.shows(&["log/d.json:2:10 wrong-tag"]);
    client.settings = json!({ "minSupport": 500, "codeLens": false });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.shows(&NONE);
    assert_eq!(client.at("codeLens", "log/a.json", (0, 0)), Value::Null);
}

#[test]
fn folders_come_and_go_and_a_lone_file_needs_none() {
    let project = Project::with_logs();
    let mut client = Client::start_with(
        project.write("log/d.json", log_of(MISTAKE)),
        json!({ "rootUri": null }),
    );
    client.open("lone.jsonl", &(lines(&events(90)) + MISTAKE));
    client.shows(&["lone.jsonl:91:10 wrong-tag"]);
    let folder = json!([{ "uri": client.uri(""), "name": "all" }]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": folder, "removed": [] } }),
    );
    client.shows(&["log/d.json:2:10 wrong-tag", "lone.jsonl:91:10 wrong-tag"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [], "removed": folder } }),
    );
    client.shows(&["lone.jsonl:91:10 wrong-tag"]);
    client.close("lone.jsonl");
    client.shows(&NONE);
}

#[test]
fn an_untitled_buffer_joins_a_collection_and_a_revision_does_not() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    client.open(&format!("git:{}?HEAD", project.path("log/a.json").display()), &log_of(MISTAKE));
    client.open("untitled:Untitled-1", &log_of(MISTAKE));
    client.wait_until_idle();
    client.shows(&["untitled:Untitled-1:2:10 wrong-tag"]);
}

#[test]
fn completion_hover_references_and_lenses() {
    let project = Project::with_logs();
    let mut client = Client::offering(
        &project,
        json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } }),
    );
    client.open("log/d.json", &log_of(PRESS));
    assert_eq!(client.at("references", "log/d.json", (1, 11)).as_array().unwrap().len(), 30);
    client.edit("log/d.json", (1, 31), (1, 42), "\"");
    assert_eq!(
        client.at("completion", "log/d.json", (1, 32))[0]["textEdit"]["newText"],
        "\"key\": \"${1}\""
    );
    assert!(
        client.at("hover", "log/d.json", (1, 3))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("3 variants")
    );
    let lenses = client.at("codeLens", "log/d.json", (0, 0));
    assert_eq!(
        [0, 1].map(|n| &lenses[n]["command"]["title"]),
        ["log: 4 files, 1 tagged union", "Generate schema"]
    );
}

#[test]
fn a_quick_fix_is_an_edit_and_an_intention_is_recorded() {
    let project = Project::with_logs();
    let name = if cfg!(windows) { "log/d '[1]'.json" } else { "log/d \"[1]\".json" };
    project.write(name, log_of(MISTAKE)).write("tagwise.toml", "# Ours.\nexclude = []\n");
    let mut client = Client::start(&project);
    assert_eq!(
        client.action(name, (1, 11), "Change")["edit"]["changes"][client.uri(name)][0]["newText"],
        "\"press\""
    );
    client.until(|client| client.findings().len() == 1);
    client.run(name, (1, 11), "This is intended");
    client.shows(&NONE);
    assert!(project.read("tagwise.toml").starts_with("# Ours.\n") && project.findings().is_empty());
}

#[test]
fn bad_messages_do_not_stop_it() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    for text in [
        "{",
        "[]",
        r#"{"jsonrpc": "2.0"}"#,
        r#"{"jsonrpc": "2.0", "id": 99, "result": 1}"#,
        r#"{"jsonrpc": "2.0", "method": "x", "params": 1}"#,
    ] {
        client.send_text(text);
    }
    client.edit("log/never-opened.json", (0, 0), (0, 1), "x");
    client.open("log/d.json", "");
    client.edit("log/d.json", (9, 9), (4, 70), &log_of(PRESS));
    let text = log_of(&MISTAKE.replace("{\"type\"", "{\"x\": \"LONE\", \"type\""));
    let document = json!({ "uri": client.uri("log/d.json"), "version": 99 });
    let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
    client.send_text(
        &json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": change })
            .to_string()
            .replace("LONE", "\\ud800"),
    );
    client.shows(&["log/d.json:2:20 wrong-tag"]);
}

#[test]
fn it_exits_when_told_and_when_its_input_ends() {
    let project = Project::empty();
    let [mut orderly, mut abrupt, mut orphan] = [(); 3].map(|()| Client::start(&project));
    orderly.request("shutdown", Value::Null);
    let inputs_left_open = [&mut orderly, &mut abrupt].map(|client| {
        client.notify("exit", Value::Null);
        client.server.stdin.take()
    });
    assert_eq!(
        [&mut orderly, &mut abrupt, &mut orphan].map(|client| client.server.wait().unwrap().code()),
        [Some(0), Some(1), Some(1)]
    );
    drop(inputs_left_open);
}

#[cfg(target_os = "linux")]
#[test]
fn it_exits_when_its_client_dies() {
    let project = Project::empty();
    let mut editor =
        std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut client = Client::start_with(&project, json!({ "processId": editor.id() }));
    client.wait_until_idle();
    let input_left_open = client.server.stdin.take();
    editor.wait().unwrap();
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
    drop(input_left_open);
}

#[test]
fn a_document_that_is_open_as_json5_is_read_as_that() {
    let project = Project::with_logs();
    let text = "{app: 'demo', events: [\n{type: 'press', uesr: 'u', key: 'k'}]}";
    let mut client = Client::start(project.write("log/d.json", log_of(PRESS)));
    let document = json!({ "uri": client.uri("log/d.json"), "languageId": "json5", "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    client.shows(&["log/d.json:2:17 foreign-property"]);
    let fix = client.action("log/d.json", (1, 17), "Rename");
    assert_eq!(fix["edit"]["changes"][client.uri("log/d.json")][0]["newText"], "user");
}
