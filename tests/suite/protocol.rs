//! The server keeps to what LSP 3.17 asks, and to what its client has offered.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

fn flawed() -> Project {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    project
}

#[test]
fn values_from_a_later_protocol_are_ignored() {
    let capabilities = json!({
        "general": { "positionEncodings": ["utf-7", "utf-8"] },
        "textDocument": {
            "hover": { "contentFormat": ["asciidoc", "markdown"] },
            "completion": { "completionItem": { "documentationFormat": ["html"] } },
        },
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "retry" } },
    });
    let project = flawed();
    let mut client =
        Client::start_with(&project, json!({ "capabilities": capabilities, "trace": "compact" }));
    assert_eq!(client.capabilities["positionEncoding"], "utf-8");
    assert_eq!(client.at("hover", "log/d.json", (1, 3))["contents"]["kind"], "markdown");
}

#[test]
fn an_unknown_dollar_request_is_not_found() {
    let project = Project::empty();
    let mut client = Client::start(&project);
    client.notify("$/unknown", json!({}));
    let id = client.ask("$/unknown", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32601);
    assert_eq!(client.received.iter().filter(|message| message["error"].is_object()).count(), 1);
}

#[test]
fn a_refused_token_gets_no_progress() {
    let project = flawed();
    let mut client = Client::offering(&project, json!({ "window": { "workDoneProgress": true } }));
    client.refuses = "window/workDoneProgress/create";
    client.until(|client| client.count(client.refuses) == 1);
    client.wait_until_idle();
    // Progress is sent in order, so that of a second run comes after any of the first.
    client.refuses = "";
    let many = Project::empty();
    (0..200).for_each(|n| _ = many.write(&format!("{n}.json"), "{}"));
    let added =
        json!([{ "uri": url::Url::from_file_path(many.root()).unwrap().as_str(), "name": "many" }]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": added, "removed": [] } }),
    );
    let first = client.expect(|message| message["method"] == "$/progress");
    assert_eq!(first["params"]["token"], "tagwise/2");
}

#[test]
fn a_client_without_literals_gets_commands_that_do_the_same() {
    let project = flawed();
    let capabilities =
        json!({ "textDocument": { "codeAction": {} }, "workspace": { "applyEdit": true } });
    let mut client = Client::offering(&project, capabilities);
    assert_eq!(client.capabilities["codeActionProvider"], true);
    client.open("log/d.json", &log_of(MISTAKE));
    let actions = client.at("codeAction", "log/d.json", (1, 11));
    assert!(actions.as_array().unwrap().iter().all(|action| action["command"].is_string()));

    let fix = client.action("log/d.json", (1, 11), "Change");
    client.request("workspace/executeCommand", fix.clone());
    let request = client.expect(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(
        request["params"]["edit"]["changes"][client.uri("log/d.json")][0]["newText"],
        "\"press\""
    );
    client.edit("log/d.json", (0, 0), (0, 0), "\n");
    let id = client.ask("workspace/executeCommand", fix);
    assert!(client.response(id)["error"]["message"].as_str().unwrap().contains("meanwhile"));
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let hover = Client::start(&flawed()).at("hover", "log/d.json", (1, 3))["contents"].take();
    let text = hover["value"].as_str().unwrap();
    assert_eq!(hover["kind"], "plaintext");
    assert!(text.starts_with("\"click\" is one of") && text.contains("\n- at: number[]"), "{text}");
    assert!(!text.contains(['`', '*']), "{text}");
}

#[test]
fn a_refresh_is_asked_for_only_when_something_else_has_changed() {
    let project = flawed();
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true }, "codeLens": { "refreshSupport": true } },
    });
    let mut client = Client::offering(&project, capabilities);
    let refreshes = |client: &mut Client| {
        // The second answer leaves after any request that was made with the first.
        let _: [Value; 2] = [client.wait_until_idle(), client.wait_until_idle()];
        ["diagnostic", "codeLens"].map(|what| client.count(&format!("workspace/{what}/refresh")))
    };
    client.open("log/d.json", &log_of(MISTAKE));
    let before = refreshes(&mut client);
    for _ in 0..3 {
        client.edit("log/d.json", (1, 0), (1, 0), " ");
        assert_eq!(refreshes(&mut client), before);
    }
    project.write("log/e.json", log_of(MISTAKE));
    client.until(|client| client.count("workspace/diagnostic/refresh") > before[0]);
    client.until(|client| client.count("workspace/codeLens/refresh") > before[1]);
}

#[test]
fn a_buffer_without_a_path_is_untitled() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    client.open("file://", &log_of(MISTAKE));
    client.shows(&["file:///:2:10 wrong-tag"]);
}

#[test]
fn the_root_may_come_as_a_path_alone() {
    let project = flawed();
    let params = json!({ "rootUri": null, "rootPath": project.root(), "workspaceFolders": null });
    Client::start_with(&project, params).shows(&["log/d.json:2:10 wrong-tag"]);
}

#[test]
fn helix_gets_the_servers_own_watcher() {
    let project = Project::with_logs();
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let params =
        json!({ "clientInfo": { "name": "helix" }, "capabilities": { "workspace": watching } });
    let mut client = Client::start_with(&project, params);
    client.wait_until_idle();
    project.write("log/d.json", log_of(MISTAKE));
    client.shows(&["log/d.json:2:10 wrong-tag"]);
}

#[test]
fn neovim_gets_its_diagnostics_pushed() {
    let project = flawed();
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let params = json!({ "clientInfo": { "name": "Neovim" }, "capabilities": capabilities });
    let mut client = Client::start_with(&project, params);
    assert_eq!(client.capabilities["diagnosticProvider"], Value::Null);
    client.shows(&["log/d.json:2:10 wrong-tag"]);
}
