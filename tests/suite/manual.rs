//! The manual keeps up with the code.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::client::Client;
use crate::support::project::Project;

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The code spans in the first column of the tables of one section.
fn documented(page: &str, heading: &str) -> Vec<String> {
    let text = read(format!("docs/{page}.md"));
    let section = text
        .split("\n## ")
        .find(|section| section.lines().next().unwrap().ends_with(heading))
        .unwrap();
    let names =
        section.lines().filter_map(|line| line.strip_prefix("| `")?.split([' ', '`']).next());
    sorted(names)
}

/// The string literals that follow `mark` in a source file.
fn quoted_after(source: &str, mark: &str) -> Vec<String> {
    sorted(
        read(source)
            .split(&format!("{mark}\""))
            .skip(1)
            .map(|rest| rest.split('"').next().unwrap()),
    )
}

fn sorted<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    names.into_iter().map(str::to_owned).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_manual_lists_every_flag() {
    let project = Project::empty();
    let help = project.run("--help").stdout;
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help") {
        let help = project.run(&format!("{command} -h")).stdout;
        let declarations = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let flags = declarations
            .filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--")));
        let common = documented("command-line", "Common flags");
        let own =
            flags.filter(|flag| *flag != "--help" && !common.iter().any(|known| known == flag));
        assert_eq!(documented("command-line", command), sorted(own), "{command}");
    }
}

#[test]
fn the_manual_lists_every_code() {
    let rules =
        Project::empty().run("check --format sarif").json()["runs"][0]["tool"]["driver"]["rules"]
            .take();
    assert_eq!(
        documented("diagnostics", "Codes"),
        sorted(rules.as_array().unwrap().iter().map(|rule| rule["id"].as_str().unwrap()))
    );
}

/// An unknown key is refused with a list of the known ones.
#[test]
fn the_manual_lists_every_configuration_key() {
    let mut keys = Vec::new();
    for (table, prefix) in [
        ("", ""),
        ("[discovery]", "discovery."),
        ("[schema]", "schema."),
        ("[[collections]]", "collections."),
        ("[[paths]]", "paths."),
        ("[[exceptions]]", "exceptions."),
    ] {
        let refusal = Project::empty()
            .write("tagwise.toml", format!("{table}\nunknown = 1"))
            .run("check")
            .stderr;
        keys.extend(refusal.split('`').skip(3).step_by(2).map(|key| format!("{prefix}{key}")));
    }
    let leaves =
        keys.iter().filter(|key| !keys.iter().any(|other| other.starts_with(&format!("{key}."))));
    assert_eq!(documented("configuration", "Keys"), sorted(leaves.map(String::as_str)));
}

#[test]
fn the_manual_lists_every_editor_setting_and_command() {
    let manifest: Value = read("editors/vscode/package.json").parse().unwrap();
    let settings = sorted(
        manifest["contributes"]["configuration"]["properties"]
            .as_object()
            .unwrap()
            .keys()
            .map(String::as_str),
    );
    let read_by_server = quoted_after("src/server/settings.rs", "ours[");
    let read_by_server: Vec<String> =
        read_by_server.iter().map(|key| format!("tagwise.{key}")).collect();
    assert_eq!(
        settings,
        sorted(read_by_server.iter().map(String::as_str).chain(["tagwise.server.path"]))
    );
    assert_eq!(documented("editors", "Settings"), settings);

    let commands =
        Client::start(&Project::empty()).capabilities["executeCommandProvider"]["commands"].take();
    assert_eq!(
        documented("protocol", "Commands"),
        sorted(commands.as_array().unwrap().iter().filter_map(Value::as_str))
    );
    assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn the_manual_lists_every_initialization_option() {
    assert_eq!(
        documented("protocol", "Capabilities and options"),
        quoted_after("src/server/capabilities.rs", "option(")
    );
}
