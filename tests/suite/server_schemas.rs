//! Generating, linking and updating schemas from an editor.

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const SCHEMA: &str = "schemas/log.schema.json";

#[test]
fn generate_leaves_suspects_out_and_update_adds_a_variant() {
    let project = Project::with_logs();
    let mut client = Client::start(project.write("log/d.json", log_of(MISTAKE)));
    assert_eq!(
        client.action("log/a.json", (0, 0), "Generate schema")["title"],
        "Generate schema for log, leaving out 1 suspect object"
    );
    client.run("log/a.json", (0, 0), "Generate schema");
    assert!(
        accepts(&project.read(SCHEMA), &project.read("log/a.json"))
            && !accepts(&project.read(SCHEMA), &log_of(MISTAKE))
    );

    project.write("log/e.json", log_of(DRAG));
    client.shows(&["log/d.json:2:10 schema", "schemas/log.schema.json:1:1 stale-schema"]);
    client.run(SCHEMA, (0, 0), "Update schema");
    client.shows(&["log/d.json:2:10 schema"]);
    assert!(project.read(SCHEMA).contains("\"drag\""));
}

#[test]
fn a_file_in_the_way_is_never_overwritten() {
    let project = Project::with_logs();
    let mut client = Client::start(project.write(SCHEMA, "{\"title\": \"mine\"}"));
    assert_eq!(
        client.run("log/a.json", (0, 0), "Generate schema")["result"]["uri"],
        client.uri("schemas/log-2.schema.json")
    );
    assert_eq!(project.read(SCHEMA), "{\"title\": \"mine\"}");
}

#[test]
fn an_open_schema_is_enforced_as_typed_and_updated_by_small_versioned_edits() {
    let project = Project::with_logs();
    let on_disk = project.link_schema("").write("log/e.json", log_of(DRAG)).read("log.schema.json");
    let capabilities =
        json!({ "workspace": { "applyEdit": true, "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::offering(&project, capabilities);
    client.open("log.schema.json", &on_disk.replacen("\"string\"", "\"null\"", 1));
    client.until(|client| {
        client.findings().iter().filter(|finding| finding.ends_with(" schema")).count() == 4
    });

    client.run("log/a.json", (0, 0), "Update schema");
    let request = client.expect(|message| message["method"] == "workspace/applyEdit");
    let change = &request["params"]["edit"]["documentChanges"][0];
    let edits = change["edits"].to_string();
    assert!(
        change["textDocument"]["version"] == 1
            && edits.contains("null")
            && edits.contains("drag")
            && !edits.contains("$schema"),
        "{change:#}"
    );
    assert_eq!(project.read("log.schema.json"), on_disk);
}

#[test]
fn pruning_waits_until_all_the_data_can_be_read() {
    let project = Project::with_logs();
    let drags = log_of(&[DRAG; 3].join(","));
    let before = project.write("log/d.json", &drags).link_schema("").read("log.schema.json");
    let prune = |client: &mut Client| {
        client.wait_until_idle();
        let response =
            client.execute("tagwise.updateSchema", "log/a.json", json!({ "prune": true }));
        response["error"]["message"].as_str().unwrap_or_default().to_owned()
    };
    let mut client = Client::start(&project);
    client.open("log/d.json", &drags[..40]);
    assert!(prune(&mut client).contains("log/d.json"));
    assert!(
        prune(&mut Client::start(project.write("log/d.json", &drags[..40]))).contains("log/d.json")
    );

    let link = project.write("log/d.json", log_of("")).read("tagwise.toml");
    let second = link.replace("\"log\"", "\"more\"").replace("log/", "more/");
    project.write("more/d.json", &drags).write("tagwise.toml", format!("{link}{second}"));
    assert!(prune(&mut Client::start(&project)).contains("\"more\" shares the schema"));
    assert_eq!(project.read("log.schema.json"), before);

    assert_eq!(prune(&mut Client::start(project.write("tagwise.toml", link))), "");
    assert!(!project.read("log.schema.json").contains("drag"));
}

#[test]
fn the_links_that_other_tools_read() {
    let project = Project::with_logs();
    let mut client = Client::start(
        project.link_schema("").write(".vscode/settings.json", "{\n\t// Ours.\n\t\"a\": 1\n}"),
    );
    let edit = &client.action("log/a.json", (0, 0), "Link this file")["edit"]["changes"]
        [client.uri("log/a.json")][0];
    assert_eq!(edit["newText"], "\"$schema\": \"../log.schema.json\",\n  ");
    client.run("log/a.json", (0, 0), "Link the collection");
    let settings = project.read(".vscode/settings.json");
    assert!(
        ["// Ours.", "\"/log/*.json\"", "\"./log.schema.json\""]
            .iter()
            .all(|part| settings.contains(part)),
        "{settings}"
    );
}

#[test]
fn the_users_text_makes_no_link_in_a_message() {
    let project = Project::with_logs();
    project.link_schema("").write(
        "log.schema.json",
        r#"{"patternProperties": {"app|[go](command:x)": {"pattern": "^x"}}}"#,
    );
    let mut client = Client::start(&project);
    client.run("log/a.json", (0, 0), "Update schema");
    let shown = client.expect(|message| message["method"] == "window/showMessage").to_string();
    assert!(shown.contains("[go] (command:x)"), "{shown}");
}

#[cfg(unix)]
#[test]
fn nothing_is_written_outside_the_workspace() {
    let project = Project::with_logs();
    let outside = Project::empty();
    std::os::unix::fs::symlink(outside.root(), project.path("schemas")).unwrap();
    let response = Client::start(&project).run("log/a.json", (0, 0), "Generate schema");
    assert!(response["error"]["message"].as_str().unwrap().contains("outside the workspace"));
    assert_eq!(outside.root().read_dir().unwrap().count(), 0);
}
