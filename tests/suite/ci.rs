//! What code hosts and commit hooks get.

use serde_json::Value;

use crate::support::project::*;

#[test]
fn annotations_have_paths_from_the_root_of_the_repository() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    std::fs::create_dir(project.path(".git")).unwrap();
    let from_log = |format: &str| {
        let mut command = project.command(&format!("check --format {format}"));
        String::from_utf8(command.current_dir(project.path("log")).output().unwrap().stdout)
            .unwrap()
    };
    assert!(from_log("github").starts_with("::warning file=log/d.json,"));
    assert!(from_log("sarif").contains(r#""uri": "log/d.json""#));
    assert!(from_log("json").contains(r#""file": "d.json""#));
}

#[test]
fn each_sarif_rule_has_what_code_scanning_shows() {
    let log = Project::empty().run("check --format sarif").json();
    for rule in log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap() {
        let [short, full, help] = ["shortDescription", "fullDescription", "help"]
            .map(|part| rule[part]["text"].as_str().unwrap().len());
        assert!(short < full && full < help && full <= 1024, "{rule}");
        assert!(rule["help"]["markdown"].is_string());
    }
}

#[test]
fn sarif_keeps_the_most_severe_results_that_github_takes() {
    let project = Project::empty();
    for n in 0..25 {
        project.write(&format!("{n}.jsonl"), "{\"a\": 1, \"a\": 1}\n".repeat(1000));
    }
    let run = project.write("z.json", "{").run("check --format sarif");
    let log = run.json();
    let results: &Vec<Value> = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!((results.len(), &results[24_999]["level"]), (25_000, &"error".into()));
    let notice = &log["runs"][0]["invocations"][0]["toolExecutionNotifications"][0]["message"];
    assert!(run.status == 1 && run.stderr.contains(notice["text"].as_str().unwrap()));
}

#[test]
fn the_hooks_pass_where_no_schema_is_linked_yet() {
    let hooks = include_str!("../../.pre-commit-hooks.yaml").lines();
    let entries = hooks.filter_map(|line| line.trim().strip_prefix("entry: tagwise "));
    let statuses = Vec::from_iter(entries.map(|entry| Project::with_logs().run(entry).status));
    assert_eq!(statuses, [0, 0]);
    assert_eq!(Project::with_logs().write("s.json", "{}").run("update s.json --check").status, 2);
}

#[test]
fn information_is_a_notice_on_github() {
    let run = Project::empty().write("a.json", r#"{"a": 1, "a": 1}"#).run("check --format github");
    assert!(run.status == 0 && run.stdout.starts_with("::notice file=a.json"), "{}", run.stdout);
}
