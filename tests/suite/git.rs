//! New against settled: what git's history does to a finding.

use std::fs;

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

/// Unusual, and no slip.
const OMISSION: &str = r#"{"type": "click", "user": "u"}"#;
const WARNED: [&str; 1] = ["log/d.json warning"];
const SETTLED: [&str; 1] = ["log/d.json information"];

fn git(project: &Project, arguments: &str) {
    let output = project.git(arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn repository() -> Project {
    repository_with("")
}

/// `flags` are for `git init`.
fn repository_with(flags: &str) -> Project {
    let project = Project::empty();
    project.write("log/a.json", json!({ "app": "demo", "events": events(600) }).to_string());
    git(&project, format!("init -qb main {flags}").trim());
    project.commit();
    project
}

fn with_settled_omission() -> Project {
    let project = repository();
    project.write("log/d.json", log_of(OMISSION)).commit();
    project
}

fn severities(project: &Project, arguments: &str) -> Vec<String> {
    let report = project.run(format!("check --format json {arguments}").trim()).json();
    let brief = |d: &Value| format!("{} {}", d["file"], d["severity"]).replace('"', "");
    report["diagnostics"].as_array().unwrap().iter().map(brief).collect()
}

fn severity_shown(client: &Client) -> Option<Value> {
    Some(client.diagnostics.get("log/d.json")?.first()?["severity"].clone())
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_commit_settles_what_is_unusual_but_not_a_slip() {
    let project = repository();
    project.write("log/d.json", log_of(OMISSION));
    project
        .write("log/e.json", log_of(r#"{"type": "scorll", "user": "u", "by": {"x": 0, "y": 1}}"#));
    assert_eq!(severities(&project, ""), ["log/d.json warning", "log/e.json warning"]);
    project.commit();
    assert_eq!(severities(&project, ""), ["log/d.json information", "log/e.json warning"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn every_format_says_what_it_holds_back() {
    let project = with_settled_omission();
    for format in ["text", "json", "github", "sarif"] {
        let run = project.run(&format!("check --format {format}"));
        assert_eq!((run.status, run.stdout.contains("d.json")), (0, format == "json"), "{format}");
        assert!(run.stderr.contains("held back 1 finding") && run.stderr.contains("--strict"));
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn strictness_or_a_severity_of_its_own_outranks_a_commit() {
    let project = with_settled_omission();
    assert_eq!(severities(&project, "--strict"), WARNED);
    assert_eq!(severities(project.write("tagwise.toml", "strict = true"), ""), WARNED);
    project.write("tagwise.toml", "[severity]\nmissing-property = \"error\"");
    assert_eq!(severities(&project, ""), ["log/d.json error"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn since_goes_back_to_the_merge_base() {
    let project = repository();
    git(&project, "checkout -qb topic");
    project.write("log/d.json", log_of(OMISSION)).commit();
    assert_eq!(severities(&project, "--since main"), WARNED);
    assert_eq!(severities(&project, "--since topic"), SETTLED);
    let run = project.run("check --since nowhere");
    assert_eq!((run.status, run.stderr.contains("nowhere")), (2, true));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn reformatting_and_renaming_unsettle_nothing() {
    let project = with_settled_omission();
    let reordered = "{\"events\": [{\n\"user\": \"u\",\n\"type\": \"click\"}], \"app\": \"demo\"}";
    assert_eq!(severities(project.write("log/d.json", reordered), ""), SETTLED);
    fs::rename(project.path("log/d.json"), project.path("log/moved.json")).unwrap();
    assert_eq!(severities(&project, ""), ["log/moved.json information"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_settled_anomaly_is_precedent_and_a_new_one_is_not() {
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
#[cfg_attr(wine, ignore = "needs a Windows git")]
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
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn all_is_new_before_the_first_commit_and_where_git_cannot_be_read() {
    let project = Project::with_logs();
    git(project.write("log/d.json", log_of(OMISSION)), "init -q");
    let run = project.run("check");
    assert_eq!((run.status, run.stderr.contains("counts as new")), (1, false));
    project.commit();
    let run = project.write(".git/HEAD", "nonsense").run("check");
    assert_eq!((run.status, run.stderr.matches("everything counts as new").count()), (1, 1));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_file_that_is_broken_on_purpose_is_information_once_committed() {
    let project = repository();
    project.write("log/cut.json", "{\"app\": ");
    project.write("starter/app.json", "{\"port\": {{ port }}}");
    project.write("tests/invalid/comma.json", "[1,,2]");
    let errors = || severities(&project, "").into_iter().filter(|found| found.ends_with("error"));
    assert!(errors().count() >= 3);
    project.commit();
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
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_schema_takes_settled_objects_as_ordinary_data() {
    let project = repository();
    project.write("log/d.json", log_of(OMISSION));
    let is_accepted =
        || accepts(&project.run("infer log --drop-outliers").stdout, &log_of(OMISSION));
    assert!(!is_accepted());
    project.commit();
    assert!(is_accepted());

    let project = repository();
    project.link_schema("").write("log/d.json", log_of(OMISSION)).commit();
    assert_eq!(project.run("update").status, 0);
    assert!(accepts(&project.read("log.schema.json"), &log_of(OMISSION)));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn the_server_follows_commits_and_resets() {
    let project = repository();
    let mut client = Client::start(project.write("log/d.json", log_of(OMISSION)));
    client.shows(&["log/d.json:2:2 missing-property"]);
    project.commit();
    client.shows(&[""; 0]);
    client.open("log/d.json", &log_of(OMISSION));
    client.until(|client| severity_shown(client) == Some(json!(3)));
    git(&project, "reset -q --soft HEAD~");
    client.until(|client| severity_shown(client) == Some(json!(2)));
}

/// On `main`. The last commit of `topic` has the omission, and conflicts with `main` in a note.
fn with_diverged_topic() -> Project {
    let project = repository();
    git(&project, "checkout -qb topic");
    project.write("log/d.json", log_of(OMISSION)).write("note", "theirs").commit();
    git(&project, "checkout -q main");
    project.write("note", "ours").commit();
    project
}

fn conflict(project: &Project, arguments: &str) {
    let output = project.git(arguments);
    assert!(String::from_utf8_lossy(&output.stdout).contains("CONFLICT"), "{output:?}");
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn what_an_unfinished_merge_brings_is_settled_and_what_is_added_to_it_is_not() {
    for command in ["merge topic", "merge --squash topic", "cherry-pick topic", "rebase main topic"]
    {
        let project = with_diverged_topic();
        conflict(&project, command);
        assert_eq!(severities(&project, ""), SETTLED, "{command}");
        project.write("log/d.json", log_of(r#"{"type": "press", "user": "u"}"#));
        assert_eq!(severities(&project, ""), WARNED, "{command}");
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn what_an_unfinished_revert_brings_back_is_settled() {
    let project = with_settled_omission();
    project.write("log/d.json", log_of(PRESS)).commit();
    git(&project, "revert --no-commit HEAD");
    assert_eq!(severities(&project, ""), SETTLED);
    git(&project, "revert --quit");
    assert_eq!(severities(&project, ""), WARNED);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn since_gives_during_a_merge_what_it_will_give_after_it() {
    let project = with_diverged_topic();
    conflict(&project, "merge topic");
    assert_eq!(severities(&project, "--since topic"), SETTLED);
    assert_eq!(severities(&project, "--since main"), WARNED);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn the_server_follows_a_merge_that_leaves_head_alone() {
    let project = with_diverged_topic();
    let mut client = Client::start(&project);
    client.open("log/d.json", &log_of(OMISSION));
    client.until(|client| severity_shown(client) == Some(json!(2)));
    conflict(&project, "merge topic");
    client.until(|client| severity_shown(client) == Some(json!(3)));
    git(&project, "merge --quit");
    client.until(|client| severity_shown(client) == Some(json!(2)));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_sha256_repository_has_a_history() {
    let project = repository_with("--object-format=sha256");
    project.write("log/d.json", log_of(OMISSION)).commit();
    assert_eq!(severities(&project, ""), SETTLED);
    assert_eq!(severities(project.write("log/d.json", log_of(OMISSION) + "\n"), ""), SETTLED);
    assert_eq!(severities(&project, "--since HEAD~"), WARNED);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_reftable_repository_is_named_as_one() {
    let project = with_settled_omission();
    // What `git init --ref-format=reftable` leaves, which older versions of git lack.
    project.write(".git/HEAD", "ref: refs/heads/.invalid\n").write(".git/reftable/tables.list", "");
    for (arguments, status) in [("check", 1), ("check --since main", 2)] {
        let run = project.run(arguments);
        assert_eq!((run.status, run.stderr.contains("reftable format")), (status, true));
    }
}

/// Git stores `log/d.json`, which has the omission, as the shell command `clean` prints it.
#[cfg(unix)]
fn filtered_by(clean: &str) -> Project {
    let project = repository();
    project.write(".git/clean", clean).write(".gitattributes", "d.json filter=own");
    let filter = "[filter \"own\"]\nclean = sh .git/clean\nrequired = true\n";
    project.write(".git/config", project.read(".git/config") + filter);
    project.write("log/d.json", log_of(OMISSION)).commit();
    project
}

#[cfg(unix)]
#[test]
fn a_filtered_file_is_settled_while_the_index_knows_it_to_be_unchanged() {
    let project = filtered_by("od -An -tx1");
    assert_eq!(severities(&project, ""), SETTLED);
    assert!(!project.run("check").stderr.contains("cannot read"));
    let run = project.write("log/d.json", log_of(OMISSION) + "\n").run("check");
    let note = "cannot read what was committed as log/d.json, so its findings count as new";
    assert!(run.status == 1 && run.stderr.contains(note) && run.stderr.contains("filter"));
    git(&project, "add -A");
    assert_eq!(severities(&project, ""), WARNED);
}

#[cfg(unix)]
#[test]
fn a_filter_may_store_other_json_and_the_index_may_be_as_old_as_the_file() {
    let project = filtered_by("tr a-z b-za");
    let time = project.path("log/d.json").metadata().unwrap().modified().unwrap();
    let index = fs::File::options().write(true).open(project.path(".git/index")).unwrap();
    index.set_modified(time).unwrap();
    assert_eq!(severities(&project, ""), SETTLED);
}

#[cfg(unix)]
#[test]
fn an_edited_lfs_file_is_compared_with_the_one_in_the_local_store() {
    let hash = "ab".repeat(32);
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{hash}\nsize 9\n");
    let project = filtered_by(&format!("cat >/dev/null; printf '{pointer}'"));
    assert_eq!(severities(&project, ""), SETTLED);
    let run = project.write("log/d.json", log_of(OMISSION) + "\n").run("check");
    assert!(run.status == 1 && run.stderr.contains("LFS pointer"), "{}", run.stderr);
    project.write(&format!(".git/lfs/objects/ab/ab/{hash}"), log_of(OMISSION));
    assert_eq!(severities(&project, ""), SETTLED);

    for name in ["a.json", "a.jsonl", "a.json5"] {
        let messages = Project::empty().write(name, &pointer).messages();
        assert_eq!(
            messages,
            "this is a Git LFS pointer, not the file itself; run `git lfs pull`\n"
        );
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn an_edit_that_keeps_the_size_and_time_of_a_file_is_new() {
    let project = repository();
    let sound = log_of(PRESS);
    project.write("log/d.json", &sound).commit();
    let time = project.path("log/d.json").metadata().unwrap().modified().unwrap();
    project.write("log/d.json", format!("{:1$}", log_of(OMISSION), sound.len()));
    let file = fs::File::options().write(true).open(project.path("log/d.json")).unwrap();
    file.set_modified(time).unwrap();
    assert_eq!(severities(&project, ""), WARNED);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_partial_clone_says_what_it_lacks_until_that_is_fetched() {
    for filter in ["blob:none", "tree:0"] {
        let origin = with_settled_omission();
        git(&origin, "config uploadpack.allowFilter true");
        origin.write("log/d.json", log_of(OMISSION) + "\n").commit();
        let clone = Project::empty();
        git(&clone, &format!("clone -q --filter={filter} file://{} .", origin.root().display()));
        assert_eq!(severities(&clone, ""), SETTLED);
        let run = clone.run("check --since HEAD~");
        let is_said = run.stderr.contains("log/d.json") && run.stderr.contains("partial clone");
        assert!(run.status == 1 && is_said, "{}", run.stderr);
        git(&clone, "diff --stat HEAD~");
        assert_eq!(severities(&clone, "--since HEAD~"), SETTLED);
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn since_sees_what_a_submodule_brings() {
    let (inner, outer) = (with_settled_omission(), Project::empty());
    outer.write("note", "").commit();
    git(&outer, &format!("submodule add -q file://{} sub", inner.root().display()));
    outer.commit();
    assert_eq!(severities(&outer, "--since HEAD~"), ["sub/log/d.json warning"]);

    inner.write("log/e.json", log_of(r#"{"type": "press", "user": "u"}"#)).commit();
    git(&outer, "submodule update -q --remote");
    outer.commit();
    let (old, new) = ("sub/log/d.json information", "sub/log/e.json information");
    assert_eq!(severities(&outer, "--since HEAD~"), [old, "sub/log/e.json warning"]);
    assert_eq!(severities(&outer, "--since HEAD"), [old, new]);

    let clone = Project::empty();
    let flags = "-q --recurse-submodules --shallow-submodules";
    git(&clone, &format!("clone {flags} file://{} .", outer.root().display()));
    let run = clone.run("check --since HEAD~");
    assert!(run.stderr.contains("lacks the commit") && run.stderr.contains("shallow"));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn since_leaves_a_repository_that_is_no_submodule_at_its_head() {
    let (inner, outer) = (with_settled_omission(), Project::empty());
    outer.write("note", "").commit();
    git(&outer, &format!("clone -q file://{} apart", inner.root().display()));
    assert_eq!(severities(&outer, "--since HEAD"), ["apart/log/d.json information"]);
}
