//! New against settled: what git's history does to a finding.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

/// Unusual, and no slip.
const OMISSION: &str = r#"{"type": "click", "user": "u"}"#;
const WARNED: [&str; 1] = ["log/d.json warning"];
const SETTLED: [&str; 1] = ["log/d.json information"];

fn git(project: &Project, arguments: &str) {
    let mut command = Command::new("git");
    command.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
    command
        .env("GIT_CONFIG_GLOBAL", "/dev/null")
        .env_remove("GIT_DIR")
        .env_remove("GIT_INDEX_FILE");
    let output = command.args(arguments.split(' ')).current_dir(project.root()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn commit(project: &Project) {
    git(project, "add -A");
    git(project, "commit -qm change");
}

fn repository() -> Project {
    let project = Project::empty();
    project.write("log/a.json", json!({ "app": "demo", "events": events(600) }).to_string());
    git(&project, "init -qb main");
    commit(&project);
    project
}

fn with_settled_omission() -> Project {
    let project = repository();
    commit(project.write("log/d.json", log_of(OMISSION)));
    project
}

fn severities(project: &Project, arguments: &str) -> Vec<String> {
    let report = project.run(format!("check --format json {arguments}").trim()).json();
    let brief = |d: &Value| format!("{} {}", d["file"], d["severity"]).replace('"', "");
    report["diagnostics"].as_array().unwrap().iter().map(brief).collect()
}

#[test]
fn a_commit_settles_what_is_unusual_but_not_a_slip() {
    let project = repository();
    project.write("log/d.json", log_of(OMISSION));
    project
        .write("log/e.json", log_of(r#"{"type": "scorll", "user": "u", "by": {"x": 0, "y": 1}}"#));
    assert_eq!(severities(&project, ""), ["log/d.json warning", "log/e.json warning"]);
    commit(&project);
    assert_eq!(severities(&project, ""), ["log/d.json information", "log/e.json warning"]);
}

#[test]
fn every_format_says_what_it_holds_back() {
    let project = with_settled_omission();
    for format in ["text", "json", "github", "sarif"] {
        let run = project.run(&format!("check --format {format}"));
        assert_eq!((run.status, run.stdout.contains("d.json")), (0, format == "json"), "{format}");
        assert!(run.stderr.contains("held back 1 finding") && run.stderr.contains("--strict"));
    }
}

#[test]
fn strictness_or_a_severity_of_its_own_outranks_a_commit() {
    let project = with_settled_omission();
    assert_eq!(severities(&project, "--strict"), WARNED);
    assert_eq!(severities(project.write("tagwise.toml", "strict = true"), ""), WARNED);
    project.write("tagwise.toml", "[severity]\nmissing-property = \"error\"");
    assert_eq!(severities(&project, ""), ["log/d.json error"]);
}

#[test]
fn since_goes_back_to_the_merge_base() {
    let project = repository();
    git(&project, "checkout -qb topic");
    commit(project.write("log/d.json", log_of(OMISSION)));
    assert_eq!(severities(&project, "--since main"), WARNED);
    assert_eq!(severities(&project, "--since topic"), SETTLED);
    let run = project.run("check --since nowhere");
    assert_eq!((run.status, run.stderr.contains("nowhere")), (2, true));
}

#[test]
fn reformatting_and_renaming_unsettle_nothing() {
    let project = with_settled_omission();
    let reordered = "{\"events\": [{\n\"user\": \"u\",\n\"type\": \"click\"}], \"app\": \"demo\"}";
    assert_eq!(severities(project.write("log/d.json", reordered), ""), SETTLED);
    fs::rename(project.path("log/d.json"), project.path("log/moved.json")).unwrap();
    assert_eq!(severities(&project, ""), ["log/moved.json information"]);
}

#[test]
fn a_settled_oddity_is_precedent_and_a_new_one_is_not() {
    let project = with_settled_omission();
    project.write("log/e.json", log_of(OMISSION));
    assert!(severities(&project, "").iter().all(|found| found.ends_with("information")));

    let project = repository();
    for name in 0..8 {
        project.write(&format!("log/{name}.json"), log_of(OMISSION));
    }
    assert_eq!(
        severities(&project, "").iter().filter(|found| found.ends_with("warning")).count(),
        8
    );
}

#[test]
fn sub_folders_worktrees_and_shallow_clones_have_a_history() {
    let project = with_settled_omission();
    assert_eq!(severities(&project, "log"), SETTLED);
    git(&project, "worktree add -q --detach second");
    git(&project, &format!("clone -q --depth 1 file://{} shallow", project.root().display()));
    for copy in ["second", "shallow"] {
        assert_eq!(severities(&project, copy), [format!("{copy}/log/d.json information")]);
    }
}

#[test]
fn all_is_new_before_the_first_commit_and_where_git_cannot_be_read() {
    let project = Project::with_logs();
    git(project.write("log/d.json", log_of(OMISSION)), "init -q");
    let run = project.run("check");
    assert_eq!((run.status, run.stderr.as_str()), (1, ""));
    commit(&project);
    let run = project.write(".git/HEAD", "nonsense").run("check");
    assert_eq!((run.status, run.stderr.matches("everything counts as new").count()), (1, 1));
}

#[test]
fn a_file_that_is_broken_on_purpose_is_information_once_committed() {
    let project = repository();
    project.write("log/cut.json", "{\"app\": ");
    project.write("starter/app.json", "{\"port\": {{ port }}}");
    project.write("tests/invalid/comma.json", "[1,,2]");
    let errors = || severities(&project, "").into_iter().filter(|found| found.ends_with("error"));
    assert!(errors().count() >= 3);
    commit(&project);
    assert_eq!(Vec::from_iter(errors()), ["log/cut.json error"]);
}

#[test]
fn a_schema_that_a_build_makes_may_be_absent() {
    let project = Project::empty();
    project.write(".gitignore", "gen/\n");
    project.write("a.json", r#"{"$schema": "gen/app.json"}"#);
    project.write("b.json", r#"{"$schema": "lost/app.json"}"#);
    assert_eq!(severities(&project, ""), ["a.json information", "b.json warning"]);
}

#[test]
fn a_typo_does_not_make_a_schema_stale() {
    let project = Project::with_logs();
    project
        .link_schema("")
        .write("log/d.json", log_of(r#"{"type": "press", "uesr": "u", "key": "k"}"#));
    let found = project.findings();
    assert!(
        !found.is_empty() && found.iter().all(|one| one.starts_with("log/d.json")),
        "{found:?}"
    );
}

#[test]
fn a_schema_takes_settled_objects_as_ordinary_data() {
    let project = repository();
    project.write("log/d.json", log_of(OMISSION));
    let is_accepted =
        || accepts(&project.run("infer log --drop-outliers").stdout, &log_of(OMISSION));
    assert!(!is_accepted());
    commit(&project);
    assert!(is_accepted());

    let project = repository();
    commit(project.link_schema("").write("log/d.json", log_of(OMISSION)));
    assert_eq!(project.run("update").status, 0);
    assert!(accepts(&project.read("log.schema.json"), &log_of(OMISSION)));
}

#[test]
fn the_server_follows_commits_and_resets() {
    let project = repository();
    let mut client = Client::start(project.write("log/d.json", log_of(OMISSION)));
    client.shows(&["log/d.json:2:2 missing-property"]);
    commit(&project);
    client.shows(&[""; 0]);
    client.open("log/d.json", &log_of(OMISSION));
    let severity =
        |client: &Client| Some(client.diagnostics.get("log/d.json")?.first()?["severity"].clone());
    client.until(|client| severity(client) == Some(json!(3)));
    git(&project, "reset -q --soft HEAD~");
    client.until(|client| severity(client) == Some(json!(2)));
}
