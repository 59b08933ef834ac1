//! A panic costs one piece of work, and is never silent. Debug builds panic where a test asks them
//! to.

use serde_json::Value;

use crate::support::client::Client;
use crate::support::project::*;

const ELSEWHERE: &str = "stream/all.jsonl:91:10 wrong-tag";

/// Two collections, each with a mistake.
fn panicking_while(activity: &'static str) -> Project {
    let project = Project::with_logs().panicking_while(activity);
    project.write("log/d.json", log_of(MISTAKE));
    project.write("stream/all.jsonl", lines(&events(90)) + MISTAKE);
    project
}

#[test]
fn a_panic_in_analysis_is_logged_and_shown_and_spares_the_rest() {
    for (activity, expected) in [
        ("reading log/d.json", &["log/d.json:1:1 limit", ELSEWHERE][..]),
        ("checking log/d.json", &["log/d.json:1:1 limit", ELSEWHERE]),
        ("learning from log", &["log/a.json:1:1 limit", ELSEWHERE]),
        ("grouping the files", &["log/a.json:1:1 limit"]),
    ] {
        let project = panicking_while(activity);
        assert_eq!(project.findings(), expected, "{activity}");

        let mut client = Client::start(&project);
        client.shows(expected);
        let log = client.log();
        assert!(log.contains("panicked at") && log.contains(&format!("while {activity}")), "{log}");
        client.open("log/d.json", &log_of(MISTAKE));
        client.open("typed.json", "{");
        client.shows(&[expected, &["typed.json:1:2 syntax"]].concat());
    }
}

#[test]
fn a_schema_that_panics_leaves_the_learned_rules_in_force() {
    let project = panicking_while("compiling log.schema.json");
    assert_eq!(
        project.link_schema("").findings(),
        ["log/d.json:2:10 wrong-tag", ELSEWHERE, "tagwise.toml:4:10 schema"]
    );
}

#[test]
fn a_request_that_panics_gets_an_error_and_the_server_goes_on() {
    let project = panicking_while("answering a request");
    let mut client = Client::start(&project);
    let id = client.ask("tagwise/unions", Value::Null);
    assert_eq!(client.response(id)["error"]["code"], -32603);
    client.open("log/d.json", &log_of(""));
    client.shows(&[ELSEWHERE]);
}

#[test]
fn a_failed_watcher_gives_way_to_polling() {
    let project = panicking_while("watching a folder");
    let mut client = Client::start(&project);
    client.shows(&["log/d.json:2:10 wrong-tag", ELSEWHERE]);
    assert!(client.log().contains("polling it instead"));
    std::fs::remove_file(project.path("log/d.json")).unwrap();
    client.shows(&[ELSEWHERE]);
}

#[test]
fn a_command_that_cannot_finish_exits_with_2() {
    for (activity, command) in
        [("running the command", "infer log"), ("learning from log", "rules")]
    {
        let run = panicking_while(activity).run(command);
        assert!(run.status == 2 && run.stdout.is_empty(), "{command}");
        assert!(run.stderr.lines().last().unwrap().contains("internal error"), "{}", run.stderr);
    }
}
