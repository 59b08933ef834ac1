//! What earlier releases wrote. These fixtures are never written again: every later release must
//! read them as they are.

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
