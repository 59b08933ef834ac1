//! Which files are read: extensions, ignore files and globs.

use std::fs;

use crate::support::client::Client;
use crate::support::project::*;

/// A project of broken files, so that each one that is read has a finding.
fn broken(names: &[&str]) -> Project {
    let project = Project::empty();
    for name in names {
        project.write(name, "{");
    }
    project
}

fn read_by(project: &Project, arguments: &str) -> Vec<String> {
    let report = project.run(&format!("check --format json {arguments}")).json();
    let file = |finding: &serde_json::Value| finding["file"].as_str().unwrap().to_owned();
    report["diagnostics"].as_array().unwrap().iter().map(file).collect()
}

#[test]
fn scans_clients_and_hooks_take_the_extensions_that_the_manual_lists() {
    let manual = include_str!("../../docs/command-line.md");
    let list = manual.split("scanned for").nth(1).unwrap().split("files").next().unwrap();
    let extensions = Vec::from_iter(list.split('`').filter_map(|span| span.strip_prefix('.')));
    assert!(["json5", "har", "avsc", "gltf", "webmanifest"].iter().all(|e| extensions.contains(e)));
    let project = broken(&["a.sarif", "a.txt"]);
    let hooks = include_str!("../../.pre-commit-hooks.yaml");
    assert_eq!(hooks.matches(&format!("({})", extensions.join("|"))).count(), 2);
    for extension in &extensions {
        project.write(&format!("a.{extension}"), "{");
        // Editors know the first three by themselves, and have their own view of a notebook.
        if !["json", "jsonc", "json5", "ipynb"].contains(extension) {
            let vscode = include_str!("../../editors/vscode/package.json");
            let neovim = include_str!("../../editors/neovim/ftdetect/tagwise.lua");
            assert!(vscode.contains(&format!("\".{extension}\"")), "{extension}");
            assert!(neovim.contains(&format!(" {extension} = ")), "{extension}");
        }
    }
    assert_eq!(read_by(&project, ".").len(), extensions.len());
}

#[test]
fn a_run_that_reads_nothing_says_what_it_passed_over() {
    let project =
        broken(&[".data/a.json", "out/b.json", "node_modules/c.json", "old/d.json", "src/e.txt"]);
    project.write(".gitignore", "out").write("tagwise.toml", "exclude = [\"old\"]");
    let run = project.run("check");
    assert_eq!(run.status, 0);
    expect_test::expect![[r#"
        note: passed over old/: excluded by tagwise.toml
        note: passed over out/: ignored by git or an ignore file
        note: passed over .data/: hidden
        note: passed over node_modules/: filled by a tool
        note: passed over src/e.txt: another extension
        note: to read a file or a folder all the same, name it
    "#]]
    .assert_eq(&run.stderr);
    assert!(project.run("infer .").stderr.starts_with(&run.stderr));
    assert_eq!(project.write("f.json", "{}").run("check").stderr, "");
}

#[test]
fn toml_and_a_schema_in_yaml_are_refused_as_such_unless_they_hold_json() {
    let project = Project::with_logs();
    project.write("a.yml", "a: 1\n").write("b.toml", "[b]\nc = 1\n").write("c.yaml", "{\"a\": 1}");
    for (arguments, refusal) in [
        ("infer b.toml", "b.toml is TOML"),
        ("check log --schema a.yml", "a.yml is YAML"),
        ("update a.yml log", "a.yml is YAML"),
    ] {
        let run = project.run(arguments);
        assert!(run.status == 2 && run.stderr.contains(refusal), "{arguments}: {}", run.stderr);
    }
    assert_eq!(project.run("check c.yaml").status, 0);
}

#[test]
fn a_gitignore_above_a_repository_does_not_reach_into_it() {
    let project = broken(&["outer.json", "repo/data/a.json", "repo/data/own.json"]);
    fs::create_dir(project.path("repo/.git")).unwrap();
    project.write("repo/.gitignore", "own.json").write(".gitignore", "*");
    for folder in ["repo", "repo/data"] {
        assert_eq!(read_by(&project, folder), ["repo/data/a.json"]);
    }
    assert_eq!(read_by(project.write(".gitignore", "*.json"), "."), ["repo/data/a.json"]);

    let mut client = Client::start(&project);
    client.shows(&["repo/data/a.json:1:2 syntax"]);
    project.write("repo/own.json", "{").write("other.json", "{").write("repo/z.json", "{");
    client.shows(&["repo/data/a.json:1:2 syntax", "repo/z.json:1:2 syntax"]);
}

#[test]
fn a_quoted_glob_is_expanded() {
    let project = broken(&[
        "a.json",
        "[id].json",
        "d/b.json",
        "d/e/c.json",
        "d/e/f.level",
        "d/.g.json",
        "d/made.json",
        "node_modules/h.json",
    ]);
    project.write(".gitignore", "made.json");
    assert_eq!(read_by(&project, "**/*.json"), ["[id].json", "a.json", "d/b.json", "d/e/c.json"]);
    assert_eq!(read_by(&project, "d/**"), ["d/b.json", "d/e/c.json"]);
    assert_eq!(read_by(&project, "./d/**/*.{level,txt}"), ["d/e/f.level"]);
    assert_eq!(read_by(&project, "d/*.json"), ["d/b.json", "d/made.json"]);
    assert_eq!(read_by(&project, "?/e"), ["d/e/c.json"]);
    assert_eq!(read_by(&project, "[id].json"), ["[id].json"]);
    for pattern in ["*.jsonl", "**/h.json", "absent/**"] {
        let run = project.run(&format!("check {pattern}"));
        assert!(run.status == 2 && run.stderr.contains(&format!("no file matches {pattern}")));
    }
}

#[test]
fn merge_takes_a_quoted_glob_too() {
    let project = Project::with_logs();
    for name in ["a", "b", "c"] {
        project.run(&format!("summarize log/{name}.json -o parts/{name}.sum"));
    }
    assert_eq!(project.run("merge parts/*.sum").stdout, project.run("summarize log").stdout);
}

#[test]
fn backslashes_in_the_configuration_part_folders() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    for text in [
        r"exclude = ['.\log\d.json']",
        r"exclude = ['**\d.*']",
        r"exceptions = [{ file = 'log\d.json', code = 'wrong-tag' }]",
    ] {
        assert!(project.write("tagwise.toml", text).findings().is_empty(), "{text}");
    }
    let run = project.write("tagwise.toml", r"exclude = ['log/\[id\].json']").run("check");
    assert!(run.status == 2 && run.stderr.contains("escapes nothing"), "{}", run.stderr);
}

#[test]
fn a_generated_link_takes_in_the_files_that_come_later() {
    let project = Project::empty();
    let flow = format!("{:#}", serde_json::json!({ "app": "demo", "events": events(30) }));
    for name in ["a/flow/main.flow.json", "b/flow/main.flow.json", "c/x.flow.json", "d/odd.json"] {
        project.write(name, &flow);
    }
    project.write("e/other.flow.json", "[1]");
    Client::start(&project).run("c/x.flow.json", (0, 0), "Generate schema");
    project.write("new/flow/main.flow.json", log_of(MISTAKE));
    assert_eq!(project.findings(), ["new/flow/main.flow.json:2:10 schema"]);
}
