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
        configured("[[exceptions]]\nfile = \"log/a.json\"\ncode = \"wrong-tag\"")
            .warnings("")
            .len(),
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

#[test]
fn a_declared_tag_that_has_no_effect_says_why() {
    let row = |n: usize| serde_json::json!({ "mode": n % 2, "side": n % 3, "at": [n], "serial": format!("s{n}") });
    let project = Project::empty();
    project.write(
        "a.json",
        serde_json::json!({ "rows": Vec::from_iter((0..3000).map(row)) }).to_string(),
    );
    let entry = |path: &str, tag: &str| format!("[[paths]]\npath = '{path}'\ntag = '{tag}'\n");
    let rows = |tag| entry("$.rows[*]", tag);
    for (config, reason) in [
        (rows("mode"), ""),
        (entry("$..[*]", "mode"), ""),
        (entry("$.lines[*]", "mode"), "no object lies at this path"),
        (entry("$.rows", "mode"), "add [*]"),
        (rows("kind"), "has that key"),
        (rows("at"), "are not strings"),
        (rows("serial"), "too many"),
        (rows("mode") + &rows("side"), "another entry makes \"mode\""),
        (rows("mode") + "collection = 'b'", "no collection called \"b\""),
        (rows("mode") + "map = true", "are maps"),
        (rows("mode") + "[discovery]\nmin-support = 2000", "minimum support"),
    ] {
        let found = project.write("tagwise.toml", &config).diagnostics();
        assert_eq!(found.len(), usize::from(!reason.is_empty()), "{config}: {found:?}");
        for note in found {
            assert!(note["code"] == "unused-config" && note["severity"] == "information");
            assert!(note["message"].as_str().unwrap().contains(reason), "{config}: {note}");
        }
    }
    project.write("tagwise.toml", rows("mode")).write("b.json", "{}");
    assert!(!project.run("check b.json").stdout.contains("unused-config"));
    project.write("tagwise.toml", rows("kind"));
    crate::support::client::Client::start(&project).shows(&["tagwise.toml:3:7 unused-config"]);
}
