//! `tagwise.toml`.

use crate::support::project::*;

fn configured(text: &str) -> Project {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE)).write("tagwise.toml", text);
    project
}

#[test]
fn each_way_to_silence_a_finding() {
    for text in [
        "exclude = [\"log/d.json\"]",
        "[severity]\nwrong-tag = \"off\"",
        "[discovery]\nmin-support = \"50%\"",
        "[[paths]]\npath = \"$..events[*]\"\nnot-tags = [\"type\"]",
        "[[exceptions]]\nfile = \"log/d.json\"\ncode = \"wrong-tag\"\nvalue = \"click\"",
        "[[collections]]\nname = \"apart\"\nfiles = [\"log/*\"]\nexclude = [\"**/[abc].json\"]",
    ] {
        assert!(configured(text).findings().is_empty(), "{text}");
    }
    assert_eq!(
        configured("[[exceptions]]\nfile = \"log/a.json\"\ncode = \"wrong-tag\"").findings().len(),
        1
    );
}

#[test]
fn a_severity_decides_the_exit_status() {
    assert_eq!(configured("severity.wrong-tag = \"hint\"").run("check").status, 0);
    assert_eq!(configured("severity.wrong-tag = \"error\"").diagnostics()[0]["severity"], "error");
}

#[test]
fn include_adds_other_extensions_and_hidden_folders() {
    let project = configured("include = [\"**/*.event\", \".data/*.json\"]\nexclude = [\"log\"]");
    assert_eq!(
        project.write("x.event", "{").write(".data/y.json", "{").findings(),
        [".data/y.json:1:2 syntax", "x.event:1:2 syntax"]
    );
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    for text in [
        "\n\nexclud = []",
        "\n[severity]\nwrong-tga = \"off\"",
        "\n[[paths]]\npath = \"events\"",
        "\n\nexclude = [\"[\"]",
        "\n\n= 1",
    ] {
        let run = configured(text).run("check log");
        assert!(
            run.status == 2 && run.stderr.starts_with("error: tagwise.toml:3:"),
            "{text}: {}",
            run.stderr
        );
    }
}

#[test]
fn the_documented_example_is_valid() {
    let example = include_str!("../../docs/configuration.md")
        .split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let run = Project::empty().write("tagwise.toml", example).run("check");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}
