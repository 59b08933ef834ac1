//! An object that is being typed is not warned about for what it still lacks.

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

/// The findings once the server has taken in all edits.
fn findings(client: &mut Client, name: &str) -> Vec<String> {
    client.wait_until_idle();
    let report = client
        .request("textDocument/diagnostic", json!({ "textDocument": { "uri": client.uri(name) } }));
    let brief = |it: &serde_json::Value| {
        format!("{} {}", it["range"]["start"]["line"], it["code"].as_str().unwrap())
    };
    report["items"].as_array().unwrap().iter().map(brief).collect()
}

#[test]
fn an_empty_object_waits_for_an_edit_elsewhere_or_a_save() {
    let project = Project::with_logs();
    let mut client = Client::start(
        project.write("log/e.json", json!({ "app": "demo", "events": events(300) }).to_string()),
    );
    client.open("log/d.json", &log_of(PRESS));
    client.edit("log/d.json", (1, 0), (1, 0), "{},");
    assert_eq!(findings(&mut client, "log/d.json"), [""; 0]);
    client.edit("log/d.json", (0, 1), (0, 1), " ");
    client.shows(&["log/d.json:2:1 missing-tag"]);

    let document = json!({ "uri": client.uri("log/d.json"), "version": 99 });
    let changes =
        json!([{ "text": log_of(PRESS) }, { "text": log_of(&format!("{PRESS},\n{{}}")) }]);
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    assert_eq!(findings(&mut client, "log/d.json"), [""; 0]);
    client.notify("textDocument/didSave", json!({ "textDocument": document }));
    assert_eq!(findings(&mut client, "log/d.json"), ["2 missing-tag"]);
}

#[test]
fn findings_stand_still_while_a_record_is_typed() {
    for closes_brace in [false, true] {
        let project = Project::empty();
        let text = format!("{MISTAKE}\n{}", lines(&events(60)));
        let mut client = Client::start(project.write("a.jsonl", &text));
        client.open("a.jsonl", &text);
        client.edit("a.jsonl", (61, 0), (61, 0), if closes_brace { "{}" } else { "{" });
        for (column, character) in
            (0..).zip(PRESS.chars()).take(PRESS.len() - usize::from(closes_brace)).skip(1)
        {
            client.edit("a.jsonl", (61, column), (61, column), &character.to_string());
            assert_eq!(findings(&mut client, "a.jsonl"), ["0 wrong-tag"], "at {column}");
        }
    }
}

#[test]
fn a_record_that_is_left_behind_is_judged() {
    let project = Project::empty();
    let text = lines(&events(60));
    let mut client = Client::start(project.write("a.jsonl", &text));
    client.open("a.jsonl", &text);
    client.edit("a.jsonl", (60, 0), (60, 0), "{}");
    client.edit("a.jsonl", (60, 1), (60, 1), r#""type": "press", "user": "u""#);
    assert_eq!(findings(&mut client, "a.jsonl"), [""; 0]);
    client.edit("a.jsonl", (60, 99), (60, 99), "\n");
    assert_eq!(findings(&mut client, "a.jsonl"), ["60 missing-property"]);
}

#[test]
fn findings_in_other_files_stand_still_too() {
    let project = Project::empty();
    let text = lines(&events(300));
    project
        .write("log/a.jsonl", &text)
        .write("log/b.jsonl", lines(&events(30)) + r#"{"user": "u", "key": "q"}"#);
    let mut client = Client::start(&project);
    client.open("log/a.jsonl", &text);
    let message = |client: &mut Client| {
        client.wait_until_idle();
        let document = json!({ "textDocument": { "uri": client.uri("log/b.jsonl") } });
        client.request("textDocument/diagnostic", document)["items"][0]["message"].to_string()
    };
    let before = message(&mut client);
    assert!(before.contains("330 of 331"), "{before}");
    client.edit("log/a.jsonl", (300, 0), (300, 0), "{}");
    assert_eq!(message(&mut client), before);
    client.edit("log/a.jsonl", (300, 1), (300, 1), &PRESS[1..PRESS.len() - 1]);
    let document = json!({ "textDocument": { "uri": client.uri("log/a.jsonl") } });
    client.notify("textDocument/didSave", document);
    assert!(message(&mut client).contains("331 of 332"));
}
