//! Nothing of the user's is lost when a file is written.

use std::fs;

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

fn assert_refused(project: &Project, arguments: &str, file: &str) {
    let before = project.read(file);
    let run = project.run(arguments);
    assert!(run.status == 2 && run.stderr.contains(file), "{arguments}: {}", run.stderr);
    assert_eq!(project.read(file), before, "{arguments}");
}

#[test]
fn an_output_is_never_one_of_the_inputs() {
    let project = Project::with_logs();
    project.write("base.json", "{}").run("summarize log -o s.sum");
    project.write("own.schema.json", "{\"title\":\"mine\"}");
    for (arguments, file) in [
        ("infer log -o log/a.json", "log/a.json"),
        ("infer **/*.json -o log/a.json", "log/a.json"),
        ("infer log own.schema.json -o own.schema.json", "own.schema.json"),
        ("infer log --base base.json -o base.json", "base.json"),
        ("infer --summary s.sum -o s.sum", "s.sum"),
        ("summarize log/c.json -o log/c.json", "log/c.json"),
        ("summarize . -o log/c.json", "log/c.json"),
        ("merge s.sum log/a.json -o log/a.json", "log/a.json"),
    ] {
        assert_refused(&project, arguments, file);
    }
    let redirected = fs::File::open(project.path("log/a.json")).unwrap();
    let run = project.command("infer - -o log/a.json").stdin(redirected).output().unwrap();
    assert_eq!(run.status.code(), Some(2));
}

#[cfg(unix)]
#[test]
fn nor_is_it_one_by_another_name() {
    let project = Project::with_logs();
    std::os::unix::fs::symlink("log", project.path("linked")).unwrap();
    std::os::unix::fs::symlink("log/a.json", project.path("soft.json")).unwrap();
    fs::hard_link(project.path("log/a.json"), project.path("hard.json")).unwrap();
    assert_refused(&project, "infer linked -o log/a.json", "log/a.json");
    for output in ["linked/a.json", "soft.json", "hard.json"] {
        assert_refused(&project, &format!("infer log -o {output}"), output);
        assert_refused(&project, &format!("summarize log -o {output}"), output);
    }
}

#[test]
fn a_command_may_replace_its_earlier_output() {
    for (command, inputs) in
        [("infer", "log"), ("infer", "log/*.json"), ("summarize", "log"), ("summarize", "log/*")]
    {
        let project = Project::with_logs();
        let expected = project.run(&format!("{command} {inputs}")).stdout;
        for _ in 0..2 {
            let run = project.run(&format!("{command} {inputs} -o log/out.json"));
            assert_eq!((run.status, run.stderr.as_str()), (0, ""));
            assert_eq!(project.read("log/out.json"), expected);
        }
    }
}

#[test]
fn a_running_total_may_be_merged_into() {
    let project = Project::with_logs();
    project.run("summarize log/a.json -o total.sum");
    project.run("summarize log/b.json log/c.json -o new.sum");
    assert_eq!(project.run("merge total.sum new.sum -o total.sum").status, 0);
    assert_eq!(project.read("total.sum"), project.run("summarize log").stdout);
}

#[test]
fn a_read_only_schema_is_left_alone() {
    let project = Project::with_logs();
    project.link_schema("").write("log/d.json", log_of(DRAG));
    let mut permissions = fs::metadata(project.path("log.schema.json")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("log.schema.json"), permissions).unwrap();
    for arguments in ["update", "infer log -o log.schema.json"] {
        assert_refused(&project, arguments, "log.schema.json");
    }
    let response = Client::start(&project).run("log/a.json", (0, 0), "Update schema");
    assert!(response["error"]["message"].as_str().unwrap().ends_with("it is read-only"));
}

#[test]
fn a_hard_link_follows_its_schema() {
    let project = Project::with_logs();
    project.link_schema("").write("log/d.json", log_of(DRAG));
    fs::hard_link(project.path("log.schema.json"), project.path("twin")).unwrap();
    project.run("update");
    assert!(project.read("twin").contains("drag"));
    let shorter = project.pipe("infer - -o log.schema.json", b"1");
    assert_eq!(shorter.status, 0);
    assert_eq!(project.read("twin"), project.pipe("infer -", b"1").stdout);
}

#[cfg(unix)]
#[test]
fn a_link_to_an_output_that_is_yet_to_be_made_stays_a_link() {
    let project = Project::with_logs();
    std::os::unix::fs::symlink("out/s.json", project.path("link")).unwrap();
    std::os::unix::fs::symlink("circle", project.path("circle")).unwrap();
    assert_eq!(project.run("infer log -o link").status, 0);
    assert!(project.path("link").is_symlink() && project.read("out/s.json").contains("click"));
    assert_eq!(project.run("infer log -o circle").status, 2);
}

#[test]
fn an_inline_list_keeps_its_comments() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE)).write(
        "tagwise.toml",
        r#"# Ours.
exceptions = [ # Reviewed.
  # Old data.
  { code = "unknown-tag" }, # Until March.
  { code = "missing-tag" } # For ever.
  # The end.
] # Keep it short.
collections = [
  { name = "log", files = ["log"] }, # The only one.
]
"#,
    );
    let mut client = Client::start(&project);
    client.run("log/d.json", (1, 11), "This is intended");
    client.run("log/a.json", (0, 0), "Generate schema");
    expect_test::expect![[r#"
        # Ours.
        exceptions = [ # Reviewed.
          # Old data.
          { code = "unknown-tag" }, # Until March.
          { code = "missing-tag" }, # For ever.
          # The end.
          { file = "log/d.json", code = "wrong-tag", tag = "type", value = "click", property = "at" }
        ] # Keep it short.
        collections = [
          { name = "log", files = ["log"], schema = "schemas/log.schema.json" }, # The only one.
        ]
    "#]].assert_eq(&project.read("tagwise.toml"));
    assert!(project.warnings("").is_empty());
}

/// The text that the server's request to edit a document inserts.
fn inserted(client: &mut Client, name: &str) -> String {
    let uri = client.uri(name);
    let request = client.expect(|message| message["params"]["edit"]["changes"][&uri].is_array());
    let edits = request["params"]["edit"]["changes"][&uri].as_array().unwrap();
    edits.iter().map(|edit| edit["newText"].as_str().unwrap()).collect()
}

#[test]
fn an_open_file_is_changed_through_the_editor() {
    for (file, unsaved, action, expected) in [
        ("tagwise.toml", "# Unsaved.\n", "This is intended", "[[exceptions]]"),
        ("tagwise.toml", "# Unsaved.\n", "Generate schema", "[[collections]]"),
        (
            ".vscode/settings.json",
            "{\n  \"unsaved\": 1\n}\n",
            "Link the collection",
            "json.schemas",
        ),
    ] {
        let project = Project::with_logs();
        if file.ends_with(".json") {
            project.link_schema("");
        }
        project.write("log/d.json", log_of(MISTAKE)).write(file, "");
        let mut client = Client::offering(&project, json!({ "workspace": { "applyEdit": true } }));
        client.open(file, unsaved);
        assert!(client.run("log/d.json", (1, 11), action)["result"]["uri"].is_string());
        assert!(inserted(&mut client, file).contains(expected), "{action}");
        assert_eq!(project.read(file), "");
    }
}

#[test]
fn an_edit_that_the_editor_refuses_leaves_nothing_behind() {
    let project = Project::with_logs();
    let mut client = Client::offering(&project, json!({ "workspace": { "applyEdit": true } }));
    client.refuses = "workspace/applyEdit";
    client.open("tagwise.toml", "");
    let response = client.run("log/a.json", (0, 0), "Generate schema");
    assert!(response["error"]["message"].as_str().unwrap().contains("did not take"));
    assert!(
        !project.path("tagwise.toml").exists() && !project.path("schemas/log.schema.json").exists()
    );
}

#[test]
fn an_open_configuration_outranks_the_saved_one() {
    let project = Project::with_logs();
    let mut client = Client::start(project.write("log/d.json", log_of(MISTAKE)));
    client.shows(&["log/d.json:2:10 wrong-tag"]);
    client.open("tagwise.toml", "exclude = ['log/d.json']\n");
    client.shows(&[""; 0]);
    client.edit("tagwise.toml", (1, 0), (1, 0), "exclud = 1");
    client.shows(&["tagwise.toml:2:1 config"]);
    client.close("tagwise.toml");
    client.shows(&["log/d.json:2:10 wrong-tag"]);
}
