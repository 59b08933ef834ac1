//! What earlier releases wrote. These fixtures are never written again: every later release must
//! read them as they are.

use std::path::Path;

use crate::support::project::*;

const SCHEMA: &str = include_str!("../fixtures/0.1.0/schemas/stock.schema.json");
const CONFIG: &str = include_str!("../fixtures/0.1.0/tagwise.toml");

fn stock() -> Project {
    let project = Project::empty();
    project
        .write("stock/north.json", include_str!("../fixtures/0.1.0/stock/north.json"))
        .write("stock/south.json", include_str!("../fixtures/0.1.0/stock/south.json"))
        .write("schemas/stock.schema.json", SCHEMA);
    project
}

#[test]
fn a_recorded_exception_still_excuses_its_object() {
    let project = stock();
    assert_eq!(project.findings(), ["stock/south.json:2:4 missing-property"]);
    let exception = CONFIG.split("[[collections]]").next().unwrap();
    assert!(project.write("tagwise.toml", exception).findings().is_empty());
}

#[test]
fn a_linked_schema_is_still_enforced_and_needs_no_update() {
    let project = stock();
    project.write("tagwise.toml", CONFIG);
    assert!(project.findings().is_empty());
    assert_eq!(project.run("update --check").status, 0);
    project.write("stock/west.json", r#"{"shop": "west", "items": [{"kind": "pot", "sku": "p"}]}"#);
    assert!(project.messages().contains("stock.schema.json requires \"litres\""));
}

#[test]
fn a_summary_still_gives_the_schema_of_its_data() {
    let project = stock();
    let stored =
        project.pipe("infer --summary -", include_bytes!("../fixtures/0.1.0/stock.summary"));
    assert_eq!((stored.status, stored.stdout), (0, project.run("infer stock").stdout));
}

#[test]
fn a_summary_merges_with_one_of_today() {
    let project = stock();
    project.write("old.summary", include_bytes!("../fixtures/0.1.0/stock.summary"));
    project.write("more/west.json", r#"{"shop": "west", "tags": ["a", "b"], "items": []}"#);
    assert_eq!(project.run("summarize more -o new.summary").status, 0);
    assert_eq!(project.run("merge old.summary new.summary -o all.summary").status, 0);
    assert_eq!(
        project.run("infer --summary all.summary").stdout,
        project.run("infer stock more").stdout
    );
}

/// Some of the files that the release b34606a wrote, beside their data.
fn rota(names: &[&str]) -> Project {
    let (project, folder) = (Project::empty(), Path::new("tests/fixtures/b34606a"));
    for name in ["rota/east.json", "rota/west.json"].iter().chain(names) {
        project.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    project
}

#[test]
fn an_exception_of_each_code_still_excuses_its_finding() {
    let project = rota(&["tagwise.toml", "schemas/rota.schema.json"]);
    assert_eq!((project.warnings("").len(), project.run("update --check").status), (0, 0));
    let config = project.read("tagwise.toml");
    let exceptions = Vec::from_iter(config.split("\n\n").filter(|it| it.contains("tag = ")));
    assert_eq!(exceptions.len(), 7);
    assert_eq!(project.write("tagwise.toml", "").findings().len(), 7);
    for exception in exceptions {
        assert_eq!(project.write("tagwise.toml", exception).findings().len(), 6, "{exception}");
    }
}

#[test]
fn a_generated_schema_of_each_style_is_still_up_to_date() {
    for style in ["if-then", "if-then-else", "one-of"] {
        let schema = format!("schemas/{style}.schema.json");
        let run = rota(&[&schema]).run(&format!("update --check {schema} rota/east.json"));
        assert_eq!(run.status, 0, "{}", run.stderr);
    }
}

#[test]
fn a_summary_of_format_2_still_gives_the_schema_of_its_data_and_merges() {
    let project = rota(&["rota.summary"]);
    assert_eq!(
        project.run("infer --summary rota.summary").json(),
        project.run("infer rota").json()
    );
    project.write("more/north.json", r#"{"garden": "north", "jobs": [{"task": "sow"}]}"#);
    project.run("summarize more -o new.summary");
    assert_eq!(project.run("merge rota.summary new.summary -o all.summary").status, 0);
    assert_eq!(
        project.run("infer --summary all.summary").json(),
        project.run("infer rota more").json()
    );
}

#[test]
fn a_summary_of_format_3_opens_with_all_its_views() {
    let (project, stored) = (rota(&[]), include_str!("../fixtures/format-3/rota.summary"));
    let merged = project.pipe("merge -", stored.as_bytes());
    assert_eq!((merged.stderr.as_str(), merged.stdout), ("", project.run("summarize rota").stdout));
}

#[test]
fn an_exception_outlasts_its_tag() {
    let package = |n: usize| match n % 2 {
        0 => serde_json::json!({ "version": "1.0.0", "size": n, "old": n }),
        _ => serde_json::json!({ "version": "2.0.0", "size": n, "new": n }),
    };
    let odd = "{\"version\": \"2.0.0\", \"size\": [], \"new\": 1}\n";
    let project = Project::empty();
    project.write("all.jsonl", lines(&Vec::from_iter((0..200).map(package))) + odd);
    let exception = |version: &str| {
        let keys = format!("tag = \"version\"\nvalue = \"{version}\"\nproperty = \"size\"");
        project.write("tagwise.toml", format!("[[exceptions]]\ncode = \"wrong-shape\"\n{keys}"));
        project.warnings("").len()
    };
    assert_eq!([exception("2.0.0"), exception("1.0.0")], [0, 1]);
}
