//! YAML in the server.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::game::*;
use crate::yaml::{log, logs};

/// Opens a text, and gives the position of its `|`.
fn open(client: &mut Client, name: &str, text: &str) -> (u64, u64) {
    client.open(name, &text.replace('|', ""));
    let before = text.split('|').next().unwrap();
    (before.matches('\n').count() as u64, before.rsplit('\n').next().unwrap().len() as u64)
}

fn items(client: &mut Client, name: &str, text: &str) -> Vec<Value> {
    let at = open(client, name, text);
    let answer = client.at("completion", name, at);
    answer.as_array().or(answer["items"].as_array()).cloned().unwrap_or_default()
}

/// The text after taking the first completion whose label has `label`.
fn completed(client: &mut Client, name: &str, text: &str, label: &str) -> String {
    let items = items(client, name, text);
    let item = items.iter().find(|it| it["label"].as_str().unwrap().contains(label));
    let edit = &item.unwrap_or_else(|| panic!("{text}: {items:#?}"))["textEdit"];
    let (mut text, range) = (text.replace('|', ""), &edit["range"]);
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    text.replace_range(
        offset(&range["start"])..offset(&range["end"]),
        edit["newText"].as_str().unwrap(),
    );
    text
}

#[test]
fn a_half_typed_line_is_completed_with_its_indentation() {
    let project = logs();
    let mut client = Client::start(&project);
    let whole = "  - type: press\n    user: \"\"\n    key: k\n";
    let cases = [
        ("  - |\n", "\"press\"", whole),
        ("  - ty|\n", "\"press\"", whole),
        ("  |\n", "\"press\"", whole),
        ("  - type: |\n", "press", "  - type: press\n"),
        ("  - type: pr|  # c\n", "press", "  - type: press  # c\n"),
        ("  - type: 'pr|\n", "press", "  - type: 'press'\n"),
        ("  - type: press\n    |\n", "key", "  - type: press\n    key: k\n"),
        (
            "  - type: press\n    k|\n    user: u\n",
            "key",
            "  - type: press\n    key: k\n    user: u\n",
        ),
        ("  - type: press\n    k|: q\n", "key", "  - type: press\n    key: q\n"),
        ("  - {|}\n", "\"press\"", "  - {type: press, user: \"\", key: k}\n"),
        ("  - {type: press, |}\n", "key", "  - {type: press, key: k}\n"),
        ("  - {type: p|, user: u}\n", "press", "  - {type: press, user: u}\n"),
    ];
    for (typed, label, expected) in cases {
        for rest in ["", "  - type: click\n", "  - a: b: c\n"] {
            let text = completed(&mut client, "log/d.yaml", &log(&format!("{typed}{rest}")), label);
            assert_eq!(text[log("").len()..], format!("{expected}{rest}"), "{typed}");
        }
    }
    for typed in ["  - type:|\n", "  - type: press # |\n", "  # |\n"] {
        assert_eq!(items(&mut client, "log/d.yaml", &log(typed)), [] as [Value; 0], "{typed}");
    }
    // After a key that follows the list, a dash would be an error.
    let after_list = "events:\n- type: click\napp: demo\n|\n";
    assert_eq!(items(&mut client, "log/d.yaml", after_list), [] as [Value; 0]);
    assert!(completed(&mut client, "log/e.yaml", "|", "events").starts_with("events:"));
}

#[test]
fn ids_are_followed_completed_and_renamed_across_syntaxes() {
    let project = game();
    let text = format!("name: New\nknows:\n  - {}| # first\n  - '{}'\n", spell_id(0), spell_id(1));
    project.write("heroes/new.yaml", text.replace('|', ""));
    let mut client = Client::start(&project);
    let at = open(&mut client, "heroes/new.yaml", &text);
    assert!(client.at("definition", "heroes/new.yaml", at).to_string().contains("spells.json"));
    assert!(client.at("hover", "heroes/new.yaml", at).to_string().contains("spells.json"));
    let mut params = client.place("heroes/new.yaml", at);
    params["newName"] = "no".into();
    let edit = client.request("textDocument/rename", params);
    client.apply(&edit);
    assert!(project.read("heroes/new.yaml").contains("  - 'no' # first\n"));
    let last = spell_id(SPELLS - 1);
    let typed = format!("name: New\nknows:\n  - {}|\n", &last[..last.len() - 2]);
    assert!(
        completed(&mut client, "heroes/new.yaml", &typed, &last)
            .ends_with(&format!("  - {last}\n"))
    );
}

#[test]
fn the_server_reads_yaml_unless_that_is_switched_off() {
    let project = logs();
    let text = log("  - type: press\n    user: u\n    kye: q\n");
    project.write("log/d.yaml", &text);
    let mut client = Client::start(&project);
    client.until(|client| client.findings().len() == 1);
    project.write("tagwise.toml", "yaml = false");
    let mut client = Client::start(&project);
    open(&mut client, "log/d.yaml", &text);
    client.wait_until_idle();
    assert_eq!(client.findings(), [""; 0]);
}

#[test]
fn a_generated_schema_is_checked_by_the_command_line_too() {
    for config in ["", "[[collections]]\nname = 'log'\nfiles = ['log/**']\n"] {
        let project = logs();
        project.write("tagwise.toml", config);
        let mut client = Client::start(&project);
        client.wait_until_idle();
        client.execute("tagwise.generateSchema", "log/a.yaml", json!({ "linkFiles": true }));
        let link = "# yaml-language-server: $schema=../schemas/log.schema.json\n";
        assert_eq!(project.read("log/b.yaml"), link.to_owned() + &log(""));
        project.write("log/d.yaml", log("  - type: press\n    user: u\n"));
        assert_eq!(project.warnings(""), ["schema"], "{}", project.read("tagwise.toml"));
    }
}

#[test]
fn what_another_yaml_server_does_is_left_to_it() {
    let project = logs();
    project.write("s.json", project.run("infer --yaml log").stdout);
    let linked = |more| "# yaml-language-server: $schema=../s.json\n".to_owned() + &log(more);
    for is_beside in [false, true] {
        let options = json!({ "initializationOptions": { "clientChecksYaml": is_beside } });
        let mut client = Client::start_with(&project, options);
        open(&mut client, "log/e.yaml", "a: b: c\n");
        let offered = items(&mut client, "log/d.yaml", &linked("  - type: press\n    |\n"));
        client.wait_until_idle();
        let count = if is_beside { 0 } else { 2 };
        assert_eq!((offered.len(), client.findings().len()), (count, count));
        // The comment means nothing to that server in a later document.
        open(&mut client, "log/d.yaml", &linked("---\nevents: 1\n"));
        client.until(|client| client.findings().iter().any(|it| it.ends_with(":9 schema")));
    }
}
