//! YAML on the command line: when it is read, and what is found and mended in it.

use serde_json::{Value, json};

use crate::support::project::*;

/// Events of three kinds under `events:`, and then some more lines.
pub fn log(more: &str) -> String {
    let member = |(key, value): (&String, &Value)| match value.as_str() {
        Some(text) => format!("{key}: {text}"),
        None => format!("{key}: {value}"),
    };
    let event = |event: &Value| {
        format!(
            "  - {}\n",
            Vec::from_iter(event.as_object().unwrap().iter().map(member)).join("\n    ")
        )
    };
    format!("events:\n{}{more}", String::from_iter(events(30).iter().map(event)))
}

pub fn logs() -> Project {
    let project = Project::empty();
    ["a", "b", "c"].iter().for_each(|name| _ = project.write(&format!("log/{name}.yaml"), log("")));
    project
}

const TYPO: &str = "  - type: press\n    user: u\n    kye: q  # why\n";

/// Each finding as `file code: text of its line`.
fn found(project: &Project, arguments: &str) -> Vec<String> {
    let all =
        project.run(format!("check --format json {arguments}").trim()).json()["diagnostics"].take();
    let brief = |it: &Value| {
        let (file, line) = (it["file"].as_str().unwrap(), it["line"].as_u64().unwrap() as usize);
        let text = project.read(file);
        format!(
            "{file} {}: {}",
            it["code"].as_str().unwrap(),
            text.lines().nth(line - 1).unwrap().trim()
        )
    };
    all.as_array().unwrap().iter().map(brief).collect()
}

#[test]
fn a_scan_reads_yaml_only_if_asked_and_else_says_how_much_it_passed_over() {
    let project = logs();
    project.write("log/d.yml", log(TYPO)).write("stray.json", "{}");
    let warning = ["log/d.yml foreign-property: kye: q  # why"];
    for arguments in [".", "log", "**", "log/**/*"] {
        let run = project.run(&format!("check {arguments}"));
        let notes = Vec::from_iter(run.stderr.lines().filter(|line| line.contains("YAML")));
        assert_eq!(notes, ["note: passed over 4 YAML files; --yaml reads them"], "{arguments}");
    }
    for arguments in
        ["--yaml", "**/*.{yaml,yml}", "log/*.y*ml", "log/a.yaml log/d.yml", "--yaml **"]
    {
        assert_eq!(found(&project, arguments), warning, "{arguments}");
    }
    for setting in ["yaml = true", "include = ['**/*.yml']"] {
        assert_eq!(found(project.write("tagwise.toml", setting), ""), warning);
    }
    assert_eq!(found(project.write("tagwise.toml", "include = ['log/**']"), ""), [""; 0]);
    assert_eq!(found(project.write("tagwise.toml", "yaml = false"), "--yaml"), warning);
    let schema = project.pipe("infer --yaml -", log("").as_bytes()).stdout;
    assert_eq!(schema, project.run("infer log/a.yaml").stdout);
}

#[test]
fn a_linked_collection_gains_yaml_only_by_its_extension() {
    let project = Project::with_logs();
    project.write("s.json", r#"{"required": ["events"]}"#).write("log/other.yaml", "a: 1\n");
    let config = |files| {
        format!("yaml = true\n[[collections]]\nname = 'l'\nschema = 's.json'\nfiles = {files}")
    };
    assert_eq!(found(project.write("tagwise.toml", config("['log/**', 'x/*.yaml']")), ""), [""; 0]);
    project.write("tagwise.toml", config("['log/*.{json,yaml}']"));
    assert_eq!(found(&project, ""), ["log/other.yaml schema: a: 1"]);
}

#[test]
fn workflows_are_read_from_their_hidden_folder_and_lock_files_keep_to_themselves() {
    let project = logs();
    project.write(".github/workflows/w.yml", "a: [\n").write(".github/broken.json", "{");
    project
        .write(".cache/broken.yml", "a: [\n")
        .write("log/pnpm-lock.yaml", log(TYPO).replace("key:", "kye:"));
    assert_eq!(found(&project, "--yaml"), [".github/workflows/w.yml syntax: a: ["]);
    assert!(project.run("check").stderr.contains("5 YAML files"));
    assert_eq!(found(&project, ".github"), [".github/broken.json syntax: {"]);
}

#[test]
fn a_collection_mixes_syntaxes_and_documents_are_records() {
    let project = Project::with_logs();
    project.write("log/d.yaml", format!("events:\n{TYPO}"));
    assert_eq!(found(&project, "--yaml"), ["log/d.yaml foreign-property: kye: q  # why"]);
    let documents = log("").replace("events:\n", "").replace("  - ", "---\n").replace("    ", "");
    project.write("all.yaml", utf16(&format!("\u{feff}{documents}"), u16::to_le_bytes));
    assert!(project.run("rules all.yaml").stdout.contains("\"press\""));
}

#[test]
fn an_anchor_counts_once_and_is_reported_and_mended_where_it_is_written() {
    for use_of in ["  - *slip\n", "  - <<: *slip\n    user: v\n"] {
        let project = logs();
        let text = log(&(TYPO.replacen("- ", "- &slip\n    ", 1) + &use_of.repeat(40)));
        project.write("log/d.yaml", &text);
        assert_eq!(found(&project, "--yaml"), ["log/d.yaml foreign-property: kye: q  # why"]);
        project.run("check --yaml --fix --unsafe-fixes");
        assert_eq!(project.read("log/d.yaml"), text.replace("kye", "key"));
        assert_eq!(found(&project, "--yaml"), [""; 0]);
    }
}

#[test]
fn a_schema_accepts_all_that_aliases_bring() {
    let project = Project::empty();
    project.write("a.yaml", "x: &x {n: 1}\ny: *x\nz: [{<<: *x, m: 1}, {<<: *x, m: 2}]\n");
    let schema = project.run("infer --closed a.yaml").stdout;
    let data =
        json!({ "x": { "n": 1 }, "y": { "n": 1 }, "z": [{ "n": 1, "m": 1 }, { "n": 1, "m": 2 }] });
    assert_eq!(
        schema,
        project.write("a.json", data.to_string()).run("infer --closed a.json").stdout
    );
}

#[test]
fn too_much_expansion_is_a_limit() {
    let level = |n: usize| format!("k{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9));
    let project = Project::empty();
    project.write("a.yaml", "k0: &a0 x\n".to_owned() + &String::from_iter((1..12).map(level)));
    assert_eq!(project.warnings("a.yaml"), ["limit"]);
    assert!(
        project.run("infer a.yaml").stderr.contains("a.yaml:8:10: aliases add more than the limit")
    );
}

#[test]
fn a_custom_tag_stands_for_any_shape_and_templates_are_passed_over() {
    let project = logs();
    let schema = project.run("infer --yaml log").stdout;
    let tagged =
        "  - type: press\n    user: !secret who\n    key: !Join [a, b]\n  - !include more.yaml\n";
    project.write("log/d.yaml", log(tagged)).write("log/empty.yaml", "# later\n");
    project.write("log/chart.yaml", "{{- range .Values.all }}\nevents: {{ . }}\n{{- end }}\n");
    assert_eq!(found(&project, "--yaml"), [""; 0]);
    assert!(!project.run("infer --yaml log").stdout.contains("null"));
    project.write("s.json", schema);
    assert_eq!(found(&project, "--yaml --schema s.json log"), [""; 0]);
}

#[test]
fn a_comment_links_a_schema_that_update_keeps_current() {
    let project = logs();
    project.write("s.json", project.run("infer --yaml --closed log").stdout);
    let link = "# yaml-language-server: $schema=../s.json\n";
    project.write(
        "log/d.yaml",
        link.to_owned() + &log("  - type: drag\n    user: u\n    path: [[1, 2]]\n"),
    );
    assert!(found(&project, "--yaml").contains(&"log/d.yaml schema: - type: drag".to_owned()));
    project.run("update --yaml");
    assert_eq!(found(&project, "--yaml"), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_committed_oddity_is_settled() {
    let project = logs();
    let odd = "  - type: press\n    user: u\n";
    project.write("log/d.yaml", log(odd));
    assert_eq!(project.warnings("--yaml"), ["missing-property"]);
    assert_eq!(project.commit().warnings("--yaml"), [""; 0]);
}

#[test]
fn the_mistakes_of_yaml_itself_get_their_repair() {
    let job = |n: usize| {
        let (country, version) = (["se", "dk", "fi", "de"][n % 4], format!("'1.{n}'"));
        format!(
            "- name: job{n}\n  country: {country}\n  version: {version}\n  script:\n    - make {n}\n  \
             limits:\n    cpu: {n}\n    disk: 9\n  mounts:\n    - from: a{n}\n      to: b\n"
        )
    };
    let good = String::from_iter((0..60).map(job));
    let cases = [
        ("- make 60", "- echo done: 60", "- 'echo done: 60'"),
        ("- from: a60\n", "  from: a60\n", "- from: a60\n"),
        ("    disk: 9", "  disk: 9", "    disk: 9"),
        (
            "  mounts:\n    - from: a60\n      to",
            "    mounts:\n      - from: a60\n        to",
            "  mounts:\n    - from: a60\n      to",
        ),
        ("    cpu: 60\n    disk: 9", "  cpu: 60\n  disk: 9", "    cpu: 60\n    disk: 9"),
        ("to: b\n", "to: b\n      from: c\n      to: b\n", "to: b\n    - from: c\n      to: b\n"),
        ("country: se", "country: no", "country: 'no'"),
        ("'1.60'", "1.10", "'1.10'"),
        ("name: job60", "name: job: 60", "name: \"job: 60\""),
    ];
    for (right, wrong, mended) in cases {
        let project = Project::empty();
        project.write("jobs.yaml", good.clone() + &job(60).replace(right, wrong));
        assert_eq!(project.warnings("--yaml").len(), 1, "{wrong}");
        project.run("check --yaml --fix --unsafe-fixes");
        assert_eq!(&project.read("jobs.yaml")[good.len()..], job(60).replace(right, mended));
    }
}
