//! What scripts and coding agents use: fixes as data, and a file on standard input.

use serde_json::json;

use crate::support::project::*;

const TYPO: &str = r#"{"user": "ü", "type": "perss", "key": "q"}"#;

#[test]
fn each_format_carries_the_fixes() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(TYPO));
    let edit =
        json!({ "line": 2, "column": 23, "end_line": 2, "end_column": 30, "text": "\"press\"" });
    let fixes = json!([{ "title": "Change \"type\" to \"press\"", "safe": true, "edits": [edit] }]);
    assert_eq!(project.diagnostics()[0]["fixes"], fixes);
    let fix =
        project.run("check --format sarif").json()["runs"][0]["results"][0]["fixes"][0].take();
    let region = json!({ "startLine": 2, "startColumn": 23, "endLine": 2, "endColumn": 30 });
    let replacement =
        json!({ "deletedRegion": region, "insertedContent": { "text": "\"press\"" } });
    assert_eq!(fix["artifactChanges"][0]["replacements"], json!([replacement]));
    assert_eq!(fix["properties"]["safe"], true);
    assert!(
        project
            .run("check --format github")
            .stdout
            .ends_with("%0Ahelp: change \"type\" to \"press\"\n")
    );
}

#[test]
fn standard_input_stands_for_a_file_whose_neighbours_teach() {
    let project = Project::with_logs();
    let before = project.write("log/e.json", log_of(MISTAKE)).read("log/a.json");
    for file in ["log/a.json", "log/new/d.json"] {
        let arguments = format!("check --stdin-filename {file}");
        let run = project.pipe(&format!("{arguments} --format json"), log_of(TYPO).as_bytes());
        let files = Vec::from_iter(
            run.json()["diagnostics"].as_array().unwrap().iter().map(|it| it["file"].clone()),
        );
        assert_eq!((run.status, files), (1, vec![json!(file)]));
        let run = project.pipe(&format!("{arguments} --fix -"), log_of(TYPO).as_bytes());
        assert_eq!((run.status, run.stdout), (0, log_of(&TYPO.replace("perss", "press"))));
        let run = project.pipe(&format!("{arguments} --fix"), b"{ broken");
        assert!(
            run.status == 1 && run.stdout == "{ broken" && run.stderr.contains("error[syntax]")
        );
    }
    assert_eq!((project.read("log/a.json"), project.read("log/e.json")), (before, log_of(MISTAKE)));
}

#[test]
fn a_file_that_is_checked_alone_names_its_unread_peers() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(TYPO)).write("lone/only.json", "{}");
    let note = "not from 3 similar files nearby; add --learn-from .";
    assert!(project.run("check log/d.json").stderr.contains(note));
    for arguments in ["log/d.json --learn-from .", "log", "log/*.json", "lone/only.json"] {
        assert!(
            !project.run(&format!("check {arguments}")).stderr.contains("nearby"),
            "{arguments}"
        );
    }
}
