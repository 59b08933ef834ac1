//! Names that are one letter apart, and are both right.

use serde_json::{Value, json};

use crate::support::project::*;

/// How many warnings a project has while it is new, and once it is committed.
fn warnings(project: &Project) -> (usize, usize) {
    (project.warnings("").len(), project.commit().warnings("").len())
}

/// Many records with `usual`, one with each of `others`, and one with `rare`. Where `key` is
/// "type", that is a tag.
fn table(key: &str, usual: &str, others: &[&str], rare: &str) -> Project {
    let record = |n: usize, value: &str| json!({ key: value, "width": n });
    let mut records = Vec::from_iter((0..200).map(|n| record(n, usual)));
    let sibling = if key == "type" { "depth" } else { "width" };
    records.extend((0..100).map(|n| json!({ key: "plain", sibling: n })));
    records.extend(others.iter().chain([&rare]).map(|value| record(0, value)));
    let project = Project::empty();
    project.write("a.jsonl", lines(&records));
    project
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_misspelt_word_in_a_closed_set_is_a_warning_for_good() {
    for key in ["finish", "type"] {
        assert_eq!(warnings(&table(key, "varnish", &[], "varnsh")), (1, 1), "{key}");
    }
    assert_eq!(warnings(&table("finish", "applicable", &[], "appliable")), (1, 1));
    assert_eq!(warnings(&table("type", "webhook", &[], "wehbook")), (1, 1));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn another_name_is_no_warning_once_committed_and_is_never_fixed() {
    let open_ended = ["oak", "birch", "cedar", "larch", "rowan"];
    for (usual, others, rare) in [
        ("walnut", &open_ended[..], "walnot"),
        ("xsmall", &[], "xxsmall"),
        ("decbytes", &[], "decmbytes"),
        ("#eeeeee", &[], "#eeeeef"),
        ("#eeeeee", &[], "#EEEEEE"),
        ("UmVjaXBlOmFh", &[], "UmVjaXBlOmFi"),
        ("above", &[], "abode"),
        ("stimulate", &[], "simulate"),
        ("increased", &[], "increases"),
    ] {
        for key in ["finish", "type"] {
            let project = table(key, usual, others, rare);
            let before = project.read("a.jsonl");
            project.run("check --fix");
            assert!(project.read("a.jsonl") == before, "{key}: {rare}");
            assert_eq!(warnings(&project).1, 0, "{key}: {rare}");
        }
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_translation_is_no_warning_even_while_new() {
    for (name, word) in
        [("de.json", "Implizit"), ("locales/dutch.json", "Impliciet"), ("x.json", "Implícit")]
    {
        let project = Project::empty();
        let texts = |n: usize, word| json!({ "greeting": format!("hello {n}"), "grant": word });
        let folder = if name.contains('/') { "locales/" } else { "" };
        for n in 0..30 {
            project.write(&format!("{folder}{n}.json"), texts(n, "Implicit").to_string());
        }
        assert_eq!(warnings(project.write(name, texts(0, word).to_string())), (0, 0), "{name}");
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn nor_is_a_value_that_is_only_near_one_of_another_variant() {
    for (usual, rare) in [("unlocked", "unblocked"), ("chmod", "chmode"), ("comment", "comments")] {
        let event = |n: usize| match n % 100 {
            0 => json!({ "type": "member", "action": "added", "member": n }),
            _ => json!({ "type": "ticket", "action": ([usual, "opened"][n % 2]), "ticket": n }),
        };
        let mut events: Vec<Value> = (0..1000).map(event).collect();
        events.push(json!({ "type": "member", "action": rare, "member": 1 }));
        assert_eq!(warnings(Project::empty().write("a.jsonl", lines(&events))), (0, 0), "{rare}");
    }
}
