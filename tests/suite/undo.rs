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
    assert_eq!(
        refusal["error"]["message"],
        "the generation of schemas/log.schema.json cannot be undone, as that would lose a later change to schemas/log.schema.json"
    );
    assert_eq!(project.read("schemas/log.schema.json"), r#"{"title": "mine"}"#);
    assert_eq!(project.read("tagwise.toml"), config);
}

#[test]
fn an_undo_takes_back_the_change_that_it_names_or_else_the_last_even_a_rename() {
    let project = Project::with_logs();
    let before = project.write(FILE, log_of(PRESS)).read("log/b.json");
    let mut client = Client::start(&project);
    let keys = json!({ "code": "wrong-tag" });
    let change = client.execute("tagwise.recordException", FILE, keys)["result"]["change"].take();
    let mut params = client.place(FILE, (1, 11));
    params["newName"] = "tap".into();
    let edit = client.request("textDocument/rename", params);
    client.apply(&edit);
    client.execute("tagwise.undo", FILE, json!({ "change": change }));
    assert!(!project.path("tagwise.toml").exists() && project.read("log/b.json").contains("tap"));
    let undone = client.execute("tagwise.undo", FILE, json!({}));
    assert_eq!(undone["result"]["message"], r#"Undid the rename of "press" to "tap"."#);
    assert_eq!(project.read("log/b.json"), before);
}

#[test]
fn the_buffers_of_files_that_an_undo_deletes_do_not_stay_in_force() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    let first =
        client.execute("tagwise.generateSchema", FILE, json!({}))["result"]["message"].take();
    for name in ["tagwise.toml", "schemas/log.schema.json"] {
        client.open(name, &project.read(name));
    }
    for _ in 0..2 {
        client.execute("tagwise.undo", FILE, json!({}));
        assert_eq!(project.root().read_dir().unwrap().count(), 1);
        assert_eq!(
            client.execute("tagwise.generateSchema", FILE, json!({}))["result"]["message"],
            first
        );
    }
}

#[test]
fn only_what_was_previewed_is_applied_and_what_is_left_out_is_said() {
    let project = Project::with_logs();
    let mut client = Client::start(project.write("log/d.json", log_of(MISTAKE)));
    let preview = |client: &mut Client| {
        client.execute("tagwise.generateSchema", FILE, json!({ "preview": true }))["result"].take()
    };
    let apply = |client: &mut Client, shown: &serde_json::Value| {
        client.execute("tagwise.generateSchema", FILE, json!({ "previewed": shown["preview"] }))
    };
    let shown = preview(&mut client);
    client.open("log/e.json", &log_of(DRAG));
    assert!(apply(&mut client, &shown)["error"].to_string().contains("since the preview"));
    let (shown, remark) = (preview(&mut client), "It leaves out 1 suspect object in log/d.json.");
    assert!(apply(&mut client, &shown)["result"]["message"].as_str().unwrap().ends_with(remark));
    assert_eq!(preview(&mut client)["remark"], remark);
    let [_, again] =
        [(); 2].map(|()| client.execute("tagwise.linkSchemaInSettings", FILE, json!({})));
    assert!(again["result"]["message"].as_str().unwrap().ends_with("already."));
}
