//! The manual keeps up with the code.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::{MISTAKE, Project, log_of};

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
        ("[[references]]", "references."),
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
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn each_setting_in_the_manual_has_an_effect() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(r#"{"type": "press", "user": "u"}"#)).commit();
    let outcome = |settings: Value| {
        let mut client = Client::start_with(&project, json!({ "initializationOptions": settings }));
        let unions = client.wait_until_idle();
        let document = json!({ "textDocument": { "uri": client.uri("log/d.json") } });
        let found = client.request("textDocument/diagnostic", document)["items"].take();
        (unions, found, client.at("codeLens", "log/a.json", (0, 0)))
    };
    let (usual, other) = (outcome(json!({})), Project::with_logs());
    assert_eq!(outcome(json!({ "unknown": true })), usual);
    for setting in documented("editors", "Settings") {
        let (key, value) = match setting.trim_start_matches("tagwise.") {
            "server.path" => continue,
            key @ "learnFrom" => (key, json!([other.root()])),
            key @ "minSupport" => (key, json!(500)),
            key => (key, json!(key != "codeLens")),
        };
        assert_ne!(outcome(json!({ key: value })), usual, "{setting}");
    }
}

#[test]
fn each_initialization_option_in_the_manual_has_its_own_effect() {
    let effects = |options: Value| {
        let project = Project::with_logs();
        let capabilities = json!({
            "textDocument": { "diagnostic": {} },
            "workspace": {
                "diagnostics": { "refreshSupport": true },
                "didChangeWatchedFiles": { "dynamicRegistration": true },
            },
        });
        let params = json!({ "capabilities": capabilities, "initializationOptions": options });
        let mut client = Client::start_with(&project, params);
        client.execute("tagwise.generateSchema", "log/a.json", json!({}));
        client.open("log/d.json", &log_of(MISTAKE)[1..]);
        client.open("log/e.yaml", "a: b: c");
        // The second answer leaves after any message that was sent with the first.
        let _: [Value; 2] = [client.wait_until_idle(), client.wait_until_idle()];
        let document = json!({ "textDocument": { "uri": client.uri("log/d.json") } });
        let found = client.request("textDocument/diagnostic", document)["items"].take();
        let document = json!({ "textDocument": { "uri": client.uri("log/e.yaml") } });
        let in_yaml = client.request("textDocument/diagnostic", document)["items"].take();
        let effects = [
            ("clientChecksYaml", in_yaml == json!([])),
            ("pushDiagnostics", client.capabilities["diagnosticProvider"].is_null()),
            ("ownWatcher", client.count("client/registerCapability") == 0),
            ("clientChecksJson", found.as_array().unwrap().iter().all(|it| it["code"] != "syntax")),
            ("clientShowsResults", client.count("window/showMessage") == 0),
            ("statusNotifications", client.count("tagwise/status") > 0),
        ];
        sorted(effects.into_iter().filter_map(|(option, is_seen)| is_seen.then_some(option)))
    };
    assert_eq!(effects(json!({})), [""; 0]);
    for option in documented("protocol", "Capabilities and options") {
        assert_eq!(effects(json!({ &option: true })), [option]);
    }
}

/// The blocks of a page that are fenced as this language.
#[cfg(unix)]
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = read(format!("docs/{page}.md"));
    let fenced = text.split("```").filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'));
    fenced.map(str::to_owned).collect()
}

/// What a shell script prints to either stream.
#[cfg(unix)]
fn in_shell(project: &Project, script: &str) -> String {
    let folder = Path::new(crate::support::project::BINARY).parent().unwrap();
    let script = format!("PATH='{}':$PATH; exec 2>&1; {script}", folder.display());
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", &script]).current_dir(project.root()).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// A line with only `…` stands for any lines.
#[cfg(unix)]
#[test]
fn the_tour_goes_as_it_is_told() {
    let project = Project::empty();
    in_shell(&project, &format!("cp -r '{}/examples/dungeon/.' .", env!("CARGO_MANIFEST_DIR")));
    let tour = format!("\n{}", blocks("tour", "console").concat().replace("\n> ", "\0"));
    let steps = Vec::from_iter(tour.trim_end().split("\n$ ").skip(1));
    assert!(steps.len() > 5);
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let printed = in_shell(&project, &command.replace('\0', "\n"));
        let (mut lines, mut may_skip) = (printed.lines(), false);
        for line in shown.lines() {
            let is_next = line == "…" || lines.find(|it| !may_skip || *it == line) == Some(line);
            assert!(is_next, "{command} does not print\n{line}\nbut\n{printed}");
            may_skip = line == "…";
        }
        assert!(may_skip || lines.next().is_none(), "{command} prints more:\n{printed}");
    }
}

#[cfg(unix)]
#[test]
fn the_hook_for_agents_judges_one_file_by_the_others() {
    let project = Project::with_logs();
    project.write("hook", &blocks("ci", "sh")[0]).write("log/d.json", log_of(MISTAKE));
    let hook = |file: &str| in_shell(&project, &format!("sh hook {file}; echo status $?"));
    assert!(hook("log/d.json").contains("wrong-tag") && hook("log/d.json").ends_with("status 1\n"));
    assert!(hook("log/a.json").ends_with("status 0\n"));
    assert_eq!(hook("hook"), "status 0\n");
}
