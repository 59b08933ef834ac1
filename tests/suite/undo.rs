//! Commands that write files say what they did, and can be previewed and undone.

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const FILE: &str = "log/a.json";

#[test]
fn a_generated_schema_is_previewed_and_leaves_nothing_behind_when_undone() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    let preview = client.execute("tagwise.generateSchema", FILE, json!({ "preview": true }));
    assert!(!project.path("schemas").exists());
    let done = client.execute("tagwise.generateSchema", FILE, json!({}));
    assert_eq!(
        done["result"]["message"],
        "Wrote schemas/log.schema.json from 3 files, and linked it in tagwise.toml."
    );
    assert_eq!(preview["result"]["files"][0]["after"], project.read("schemas/log.schema.json"));
    client.run(FILE, (0, 0), "Undo the generation of schemas/log.schema.json");
    assert_eq!(project.root().read_dir().unwrap().count(), 1);
    assert_eq!(
        client.execute("tagwise.undo", FILE, json!({}))["error"]["message"],
        "there is nothing to undo"
    );
}

#[test]
fn an_exception_says_what_it_excuses_and_is_undone() {
    let project = Project::with_logs();
    let mut client = Client::start(
        project.write("log/d.json", log_of(MISTAKE)).write("tagwise.toml", "# Ours.\n"),
    );
    client.run("log/d.json", (1, 11), "This is intended");
    let shown = client.expect(|message| message["method"] == "window/showMessage");
    let sentence = r#"Recorded in tagwise.toml that wrong-tag on "at" for "type": "click" is intended in log/d.json."#;
    assert_eq!(shown["params"]["message"], sentence);
    client.execute("tagwise.undo", FILE, json!({}));
    assert_eq!(project.read("tagwise.toml"), "# Ours.\n");
}

#[test]
fn an_undo_loses_no_later_edit_and_is_all_or_nothing() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    client.execute("tagwise.generateSchema", FILE, json!({}));
    let config = project.read("tagwise.toml");
    project.write("schemas/log.schema.json", r#"{"title": "mine"}"#);
    let refusal = client.execute("tagwise.undo", FILE, json!({}));
    assert_eq!(refusal["error"]["message"], "schemas/log.schema.json was changed meanwhile");
    assert_eq!(project.read("schemas/log.schema.json"), r#"{"title": "mine"}"#);
    assert_eq!(project.read("tagwise.toml"), config);
}
