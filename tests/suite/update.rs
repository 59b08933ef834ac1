//! `update`.

use serde_json::json;

use crate::support::project::*;

#[test]
fn check_and_diff_write_nothing_and_update_then_satisfies_them() {
    let project = Project::with_logs();
    assert_eq!(project.link_schema("").run("update --check").status, 0);
    let before = project.write("log/d.json", log_of(DRAG)).read("log.schema.json");
    assert_eq!(project.findings(), ["log.schema.json:1:1 stale-schema"]);
    assert_eq!(project.run("update --check").status, 1);
    assert!(
        project
            .run("update --diff")
            .stdout
            .lines()
            .any(|line| line.starts_with('+') && line.contains("\"const\": \"drag\""))
    );
    assert_eq!(project.read("log.schema.json"), before);

    assert!(
        project.run("update log.schema.json").stderr.contains("add the variant \"type\": \"drag\"")
    );
    assert!(!accepts(&project.read("log.schema.json"), &log_of(&DRAG.replace("[[1, 2]]", "1"))));
    assert!(project.run("update --check").status == 0 && project.findings().is_empty());
}

#[test]
fn suspects_widen_the_schema_only_when_asked() {
    let project = Project::with_logs();
    project.link_schema("").write("log/d.json", log_of(MISTAKE));
    let admits = |arguments| {
        project.run(arguments).status == 0
            && accepts(&project.read("log.schema.json"), &log_of(MISTAKE))
    };
    assert!(!admits("update") && admits("update --admit-outliers"));
    assert!(project.findings().is_empty());
}

#[test]
fn only_prune_removes() {
    let project = Project::with_logs();
    project.write("extra/d.json", log_of(&[DRAG; 3].join(","))).run("infer log extra -o s.json");
    let keeps =
        |arguments| project.run(arguments).status == 0 && project.read("s.json").contains("drag");
    assert!(keeps("update s.json log") && !keeps("update s.json log --prune"));
}

#[test]
fn prune_refuses_to_judge_by_part_of_the_data() {
    let run = Project::with_logs().link_schema("").write("log/d.json", "{").run("update --prune");
    assert!(run.status == 2 && run.stderr.contains("log/d.json:1:2"), "{}", run.stderr);
}

#[test]
fn prune_refuses_beside_a_file_that_may_have_lost_its_link() {
    let project = Project::empty();
    project.write("s.json", r#"{"properties": {"a": {}, "b": {}}}"#);
    project
        .write("d/1.json", r#"{"a": 1, "$schema": "../s.json"}"#)
        .write("d/2.json", r#"{"b": 1,"#);
    let run = project.run("update --prune");
    assert!(run.status == 2 && run.stderr.contains("d/2.json"), "{}", run.stderr);
}

#[test]
fn what_belongs_in_another_file_is_named_and_fails_the_check() {
    let project = Project::empty();
    let part = r#"{"properties": {"name": {"type": "string"}}}"#;
    project.write("s.json", r#"{"properties": {"owner": {"$ref": "parts/person.json"}}}"#);
    project.write("parts/person.json", part).write("d.json", r#"{"owner": {"name": "n"}}"#);
    assert_eq!(project.run("update s.json d.json --check").status, 0);
    project.write("d.json", r#"{"owner": {"name": "n", "age": 1}}"#);
    let run = project.run("update s.json d.json --check");
    assert!(
        run.status == 1 && run.stderr.contains("\"age\" at parts/person.json#"),
        "{}",
        run.stderr
    );
    assert_eq!(project.run("update s.json d.json").status, 0);
    let run = project.write("d.json", r#"{"owner": {"name": 1}}"#).run("update s.json d.json");
    let rejecting = "parts/person.json#/properties/name/type still rejects data";
    assert!(run.status == 1 && run.stderr.contains(rejecting), "{}", run.stderr);
    assert_eq!(project.read("parts/person.json"), part);
}

#[test]
fn a_schema_that_refers_to_its_own_file_is_judged_as_updated() {
    for file in ["order.json", "order"] {
        let project = Project::empty();
        let schema = json!({
            "properties": { "n": { "$ref": format!("{file}#/definitions/n") } },
            "definitions": { "n": { "required": ["a"] } },
        });
        project.write("order.json", schema.to_string());
        project.write("d.jsonl", "{\"n\": {\"b\": 1}}\n".repeat(3));
        let run = project.run("update order.json d.jsonl");
        assert_eq!(run.status, 0, "{}", run.stderr);
        assert!(!project.read("order.json").contains(r#""a""#));
    }
}

#[test]
fn the_numbers_of_json5_reach_the_schema_as_json() {
    let project = Project::empty();
    project.write("s.json", r#"{"properties": {"a": {"enum": [1]}, "b": {"minimum": 1}}}"#);
    assert_eq!(project.write("d.json5", "{a: 0x1E, b: .5}").run("update s.json d.json5").status, 0);
    assert_eq!(
        project.read("s.json"),
        r#"{"properties": {"a": {"enum": [1, 30]}, "b": {"minimum": 0.5}}}"#
    );
}

#[test]
fn a_broken_schema_is_named_and_left_alone() {
    let project = Project::with_logs();
    let run = project.write("s.json", "{\n\"type\": 7}").run("update s.json log");
    assert!(
        run.status == 2 && run.stderr.contains("s.json:2:1: the schema is invalid"),
        "{}",
        run.stderr
    );
    assert_eq!(project.read("s.json"), "{\n\"type\": 7}");
}

#[test]
fn a_schema_keeps_its_encoding() {
    let project = Project::with_logs();
    let text = "\u{feff}{\"title\": \"café\", \"properties\": {}}";
    project
        .write("plain.json", &text[3..])
        .write("marked.json", text)
        .write("wide.json", utf16(text, u16::to_le_bytes));
    for schema in ["plain.json", "marked.json", "wide.json"] {
        assert_eq!(project.run(&format!("update {schema} log")).status, 0);
    }
    let updated = format!("\u{feff}{}", project.read("plain.json"));
    assert!(updated.contains("café") && updated.contains("events"));
    assert_eq!(project.read("marked.json"), updated);
    assert_eq!(
        std::fs::read(project.path("wide.json")).unwrap(),
        utf16(&updated, u16::to_le_bytes)
    );
}

#[test]
fn a_schema_in_a_legacy_code_page_is_not_garbled() {
    let project = Project::with_logs();
    let bytes = b"{\"title\": \"caf\xe9\", \"properties\": {}}";
    for command in ["update s.json log", "infer log --base s.json"] {
        let run = project.write("s.json", bytes).run(command);
        assert!(run.status == 2 && run.stderr.contains("s.json:1:15: byte 0xE9"), "{}", run.stderr);
        assert_eq!(std::fs::read(project.path("s.json")).unwrap(), bytes);
    }
}

/// JSON Lines with each record as often as given.
fn records(counts: &[(usize, &str)]) -> String {
    counts.iter().map(|(count, record)| format!("{record}\n").repeat(*count)).collect()
}

fn accepts_all(project: &Project, data: &str) -> bool {
    project.read(data).lines().all(|line| accepts(&project.read("s.json"), line))
}

#[test]
fn prune_keeps_the_branch_that_only_a_suspect_uses() {
    let project = Project::empty();
    let (door, chest) = (r#"{"type":"door"}"#, r#"{"type":"chest"}"#);
    let data = [(3, r#"{"type":"door","to":1}"#), (3, door), (6, chest), (1, "{}")];
    project.write("d.jsonl", records(&data)).run("infer d.jsonl --style one-of --closed -o s.json");
    let before = project.read("s.json");
    assert_eq!(project.run("update s.json d.jsonl --prune").status, 0);
    assert!(project.read("s.json") == before && accepts_all(&project, "d.jsonl"));

    let run = project.write("d.jsonl", records(&data[..3])).run("update s.json d.jsonl --prune");
    assert!(run.status == 0 && !run.stderr.contains("chest"), "{}", run.stderr);
}

const LOOSE: &str =
    r#"{"properties": {"type": {"type": "string"}, "to": {"type": ["string", "integer"]}}}"#;
const ROOMS: [(usize, &str); 2] =
    [(12, r#"{"type":"door","to":"hall"}"#), (12, r#"{"type":"chest","gold":5}"#)];

#[test]
fn a_new_branch_leaves_a_valid_suspect_valid_and_learns_nothing_from_it() {
    for suspect in [r#"{"type":"door","to":7}"#, r#"{"type":"chest","glod":5}"#] {
        let project = Project::empty();
        project.write("s.json", LOOSE).write("d.jsonl", records(&ROOMS) + suspect);
        let run = project.run("update s.json d.jsonl");
        assert!(run.status == 0 && run.stderr.contains("1 suspect object"), "{}", run.stderr);
        let schema = project.read("s.json");
        assert!(accepts_all(&project, "d.jsonl") && !schema.contains("glod"), "{schema}");
        assert!(!accepts(&schema, r#"{"type":"door"}"#), "{schema}");
        assert_eq!(project.run("update s.json d.jsonl --check").status, 0);
    }
}

#[test]
fn an_update_leaves_the_other_collections_of_its_schema_valid() {
    let project = Project::empty();
    let entry = |name: &str, link: &str| {
        format!("[[collections]]\nname = '{name}'\nfiles = ['{name}.jsonl']\nschema = '{link}'\n")
    };
    let schema =
        format!(r##"{{"$ref": "#/definitions/room", "definitions": {{"room": {LOOSE}}}}}"##);
    project
        .write("tagwise.toml", entry("new", "s.json#/definitions/room") + &entry("old", "s.json"))
        .write("s.json", schema)
        .write("new.jsonl", records(&ROOMS))
        .write("old.jsonl", r#"{"type":"door","to":7}"#);
    assert_eq!(project.run("update s.json#/definitions/room").status, 0);
    assert!(project.read("s.json").contains("gold") && accepts_all(&project, "old.jsonl"));
}

#[test]
fn a_new_schema_is_up_to_date_with_an_id_for_a_tag_or_a_number_for_a_link() {
    let id = r#"{"type":"123e4567-e89b-12d3-a456-426614174000","to":"cellar"}"#;
    for data in [records(&[ROOMS[0], ROOMS[1], (6, id)]), r#"{"$schema":1}"#.to_owned()] {
        for flags in ["--style if-then", "--closed", "--style one-of --closed"] {
            let project = Project::empty();
            project.write("d.jsonl", &data).run(&format!("infer d.jsonl -o s.json {flags}"));
            let run = project.run("update s.json d.jsonl --check");
            assert!(run.status == 0 && accepts_all(&project, "d.jsonl"), "{}", run.stderr);
        }
    }
}

#[test]
fn a_new_schema_is_up_to_date_where_a_union_shows_only_without_the_suspects() {
    let data = records(&[
        (20, r#"{"head":{"kind":"bill","to":1},"sum":1}"#),
        (20, r#"{"head":{"kind":"invitation","to":1},"guests":1}"#),
        (1, r#"{"head":{"kind":["a",1],"to":1},"guests":1}"#),
        (1, r#"{"head":{"kind":"bill","to":1}}"#),
    ]);
    for flags in ["", " --drop-outliers"] {
        let project = Project::empty();
        project.write("d.jsonl", &data).run(&format!("infer d.jsonl -o s.json{flags}"));
        let run = project.run("update s.json d.jsonl --check");
        assert!(run.status == 0 && run.stderr.contains("suspect object"), "{}", run.stderr);
    }
}
