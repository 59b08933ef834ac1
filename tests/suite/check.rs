//! `check` and `rules`.

use expect_test::expect;
use serde_json::json;

use crate::support::project::*;

fn flawed() -> Project {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    project
}

#[test]
fn check_shows_an_excerpt_and_exits_with_1() {
    let run = flawed().run("check");
    assert_eq!(run.status, 1);
    expect![[r#"
        warning[wrong-tag]: "type": "click" implies "at" (30 of 31 objects), but it is missing; the object fits "press"
         --> log/d.json:2:10
          |
        2 | {"type": "click", "user": "u", "key": "q"}
          |          ^^^^^^^
          |
          = help: change "type" to "press"
          = note: a conforming object is at log/a.json:5:7

        Checked 4 files against 1 tagged union and the usual form of 7 keys: 1 warning.
    "#]].assert_eq(&run.stdout);
    assert_eq!(Project::with_logs().run("check").status, 0);
}

#[test]
fn the_example_has_its_one_mistake() {
    let example = std::path::absolute("examples/dungeon").unwrap();
    let run = Project::empty().run(&format!("check {} --format json", example.display()));
    assert_eq!((run.status, run.json()["diagnostics"].as_array().unwrap().len()), (1, 1));
}

#[test]
fn json_has_the_promised_fields() {
    expect![[r#"
        {
          "file": "log/d.json",
          "line": 2,
          "column": 10,
          "end_line": 2,
          "end_column": 17,
          "pointer": "/events/0/type",
          "code": "wrong-tag",
          "severity": "warning",
          "message": "\"type\": \"click\" implies \"at\" (30 of 31 objects), but it is missing; the object fits \"press\"",
          "fixes": [
            {
              "title": "Change \"type\" to \"press\"",
              "safe": true,
              "edits": [
                {
                  "line": 2,
                  "column": 10,
                  "end_line": 2,
                  "end_column": 17,
                  "text": "\"press\""
                }
              ]
            }
          ]
        }"#]].assert_eq(&format!("{:#}", flawed().diagnostics()[0]));
}

#[test]
fn rules_as_a_table_and_as_json() {
    let project = flawed();
    expect![[r#"
        log (4 files)

          Root: 4 objects at $
            app     string   "demo" (4)
            events  Event[]

          Event: 91 objects, tag "type" at $.events[*]
            user  string  "u" (61), "ü0" (3), "ü12" (3), …
            "click": 31 objects
              at?   number[]  in 30
              key?  string    in 1; "q" (1)
            "press": 30 objects
              key  string  "k" (30)
            "scroll": 30 objects
              by  ScrollBy

          ScrollBy: 30 objects at $.events[*].by
            x  number  0 (30)
            y  number

          candidates at $
            refused  "app" has a single value

          candidates at $.events[*]
            taken    "type" tells apart 99% of the objects with different values, on 108 bits of evidence
            refused  "key" has values that seldom repeat
            refused  "user" explains less than "type"

          candidates at $.events[*].by
            refused  "x" has a single value
            refused  "y" decides neither the presence nor the shape of a sibling

        3 types and 1 tagged union in 1 collection.
    "#]]
    .assert_eq(&project.run("rules --explain").stdout);
    let union = &project.run("rules --format json").json()["unions"][0];
    assert_eq!(
        (&union["collection"], &union["paths"], &union["tag"]),
        (&json!("log"), &json!(["$.events[*]"]), &json!("type"))
    );
    let shape = "an array of numbers";
    let implied = json!([{ "property": "at", "shape": shape, "type": "number[]", "required": true, "count": 30 }]);
    assert_eq!(union["variants"][0], json!({ "value": "click", "count": 31, "implies": implied }));
}

#[test]
fn a_value_below_the_minimum_support_implies_nothing() {
    let run = Project::empty()
        .pipe("rules - --format json --min-support 11", lines(&events(31)).as_bytes());
    let has_rule = |variant: &serde_json::Value| variant["implies"] != json!([]);
    assert_eq!(
        run.json()["unions"][0]["variants"]
            .as_array()
            .unwrap()
            .iter()
            .map(has_rule)
            .collect::<Vec<_>>(),
        [true, false, false]
    );
}

#[test]
fn a_broken_file_takes_nothing_else_down() {
    assert_eq!(
        flawed().write("log/e.json", "{\"app\": ").findings(),
        ["log/d.json:2:10 wrong-tag", "log/e.json:1:9 syntax"]
    );
}

#[test]
fn ignored_hidden_and_generated_files_are_read_only_when_named() {
    let project = Project::empty();
    for name in ["out/x.json", ".cache/x.json", "node_modules/x.json", "x.txt"] {
        project.write(name, "{");
    }
    assert!(project.write(".gitignore", "out\n").findings().is_empty());
    assert_eq!(
        project.run("check out/x.json x.txt --format json").json()["diagnostics"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn what_cannot_run_exits_with_2() {
    for arguments in [
        "check absent.json",
        "rules --min-support lots",
        "infer .",
        "check --schema absent.json",
        "update",
    ] {
        let run = Project::empty().run(arguments);
        assert!(
            run.status == 2 && run.stderr.starts_with("error") && run.stdout.is_empty(),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[cfg(unix)]
#[test]
fn the_users_text_cannot_steer_a_terminal_or_a_workflow() {
    let project = Project::empty();
    let odd =
        |text: String| text.replace("click", "\\u001b[2J%\\n::error").replace("press", "\u{9b}{0}");
    project.write("a,b:\u{1b}\n.jsonl", odd(lines(&events(90)) + MISTAKE));
    for command in ["check", "rules --explain"] {
        assert!(!project.run(command).stdout.contains(['\u{1b}', '\u{9b}']));
    }
    let github = project.run("check --format github").stdout;
    assert!(
        github.starts_with("::warning file=a%2Cb%3A\u{1b}%0A.jsonl,line=91,")
            && github.lines().count() == 1,
        "{github}"
    );
    let result = &project.run("check --format sarif").json()["runs"][0]["results"][0];
    assert_eq!((&result["ruleId"], &result["level"]), (&json!("wrong-tag"), &json!("warning")));
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "a%2Cb%3A%1B%0A.jsonl"
    );
}

#[test]
fn version_help_and_completions() {
    let project = Project::empty();
    assert_eq!(project.run("--version").stdout, format!("tagwise {}\n", env!("CARGO_PKG_VERSION")));
    assert!(project.run("infer --help").stdout.contains("Examples:"));
    assert!(project.run("completions zsh").stdout.contains("--drop-outliers"));
}

#[test]
fn a_few_files_are_checked_by_the_rules_of_many() {
    let project = Project::with_logs();
    project.write("log/new.json", log_of(MISTAKE)).write("log/old/broken.json", "{");
    let flagged = |arguments: &str| {
        let found = project.run(&format!("check --format json {arguments}")).json();
        let found = found["diagnostics"].as_array().unwrap().iter();
        found.map(|finding| finding["file"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(flagged("log/new.json"), "");
    assert_eq!(flagged("log/new.json --learn-from log"), "log/new.json");
    assert_eq!(flagged("--learn-from log/old"), "log/new.json");
    let run = project.run("check log/a.json --learn-from log/b.json --learn-from log/old");
    assert!(run.status == 0 && run.stdout.starts_with("Checked 1 file "), "{}", run.stdout);
    assert_eq!(project.run("check log/a.json --learn-from nowhere").status, 2);

    project.link_schema("").write("log.schema.json", "{");
    assert_eq!(flagged("log/a.json --learn-from ."), "log.schema.json");
}
