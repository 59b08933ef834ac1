//! `tagwise accept`, and the entries of `tagwise.toml` that match nothing.

use crate::support::project::*;

const ODD: &str = r#"{"type": "press", "user": "u"}"#;

fn unused(project: &Project) -> Vec<String> {
    let all = project.diagnostics().into_iter().filter(|it| it["code"] == "unused-config");
    all.map(|it| format!("{}: {}", it["line"], it["message"].as_str().unwrap())).collect()
}

#[test]
fn a_warning_says_once_how_to_accept_it_and_that_works() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(ODD)).write("log/e.json", log_of(MISTAKE));
    for format in ["text", "github"] {
        let notes = project.run(&format!("check --format {format}")).stderr;
        assert_eq!(notes.matches("tagwise accept log/d.json:2\n").count(), 1, "{notes}");
    }
    let run = project.run("accept log/d.json:2:5 log/e.json:2 log/e.json:2");
    assert_eq!((run.status, run.stderr.matches("recorded in tagwise.toml").count()), (0, 2));
    assert_eq!(project.findings(), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn what_is_committed_can_be_accepted_for_a_strict_run() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(ODD)).commit();
    assert_eq!(project.run("accept log/d.json:2").status, 0);
    assert_eq!((project.warnings("--strict"), unused(&project)), (vec![], vec![]));
}

#[test]
fn nothing_is_recorded_unless_each_line_has_a_learned_finding() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(ODD)).write("log/e.json", "{");
    for (places, cause) in [
        ("log/d.json:2 log/d.json:1", "log/d.json:1 has no finding"),
        ("log/e.json:1", "takes no exception"),
        ("log/d.json", "is not FILE:LINE"),
        ("log/z.json:1", "cannot read log/z.json"),
    ] {
        let run = project.run(&format!("accept {places}"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
    assert!(!project.path("tagwise.toml").exists());
}

#[test]
fn a_file_is_a_pattern_only_with_a_wildcard() {
    let project = Project::with_logs();
    project.write("log/[d].json", log_of(ODD));
    for (file, count) in [("log/[d].json", 0), ("log/*.json", 0), ("**/?d?.json", 0), ("*.json", 1)]
    {
        project.write(
            "tagwise.toml",
            format!("[[exceptions]]\ncode = 'missing-property'\nfile = '{file}'"),
        );
        assert_eq!(project.warnings("").len(), count, "{file}");
    }
    std::fs::rename(project.path("log/[d].json"), project.path("log/d.json")).unwrap();
    project
        .write("tagwise.toml", "[[exceptions]]\ncode = 'missing-property'\nfile = 'log/[d].json'");
    assert_eq!(project.warnings("").len(), 1);
}

#[test]
fn an_entry_that_matches_nothing_is_information_with_its_reason() {
    let project = Project::with_logs();
    let config = "exceptions = [
        { code = 'missing-property', file = 'd.json' },
        { code = 'missing-property', file = 'log/d.json', property = 'user' },
        { code = 'wrong-tag' },
        { code = 'syntax' },
        { code = 'wrong-tag', file = 'notes.yaml' },
    ]
    [[collections]]
    name = 'old'
    files = ['old/**']
    schema = 's.json'";
    project
        .write("log/d.json", log_of(ODD))
        .write("notes.yaml", "a: 1")
        .write("tagwise.toml", config);
    expect_test::expect![[r#"
        9: the collection "old" has no files, so nothing is checked against "s.json"
        2: this exception excuses nothing: no data file is "d.json"; a path starts at this folder
        3: this exception excuses nothing: the missing-property there has tag = "type", value = "press", property = "key"
        4: this exception excuses nothing: there is no such wrong-tag
        5: this exception excuses nothing: syntax takes no exceptions; use `exclude` or `[severity]`"#]].assert_eq(&unused(&project).join("\n"));
    assert!(!project.run("check log/d.json").stdout.contains("unused-config"));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn untracked_files_are_passed_over_if_asked() {
    let project = Project::with_logs();
    project.commit().write("scratch.json", "{").write("log/d.json", log_of(ODD));
    assert_eq!(project.warnings("--tracked"), [""; 0]);
    project.git("add log/d.json");
    assert_eq!(project.warnings("--tracked"), ["missing-property"]);
}
