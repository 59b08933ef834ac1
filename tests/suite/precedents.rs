//! What excuses an anomaly, and what must not pass in silence.

use serde_json::json;

use crate::support::project::*;

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_key_given_twice_warns_while_it_is_new_and_loses_a_value() {
    let project = Project::empty();
    let warnings = |text: &str| project.write("a.json", text).warnings("").len();
    assert_eq!(warnings(r#"{"//": "a", "n": 1, "//": "b", "_comment": 1, "_comment": 2}"#), 0);
    assert!(project.findings().is_empty());
    assert_eq!((warnings(r#"{"n": [1], "n": [ 1 ]}"#), project.findings().len()), (0, 1));
    assert_eq!(warnings(r#"{"n": 1, "n": 2}"#), 1);
    project.commit();
    assert_eq!((warnings(r#"{"m": 0, "n":1, "n":3}"#), project.findings().len()), (0, 1));
    assert_eq!(project.warnings("--strict"), ["syntax"]);
    assert_eq!(warnings(r#"{"m": 0, "m": 1, "n": 1, "n": 2}"#), 1);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn new_work_is_no_precedent_against_the_files_that_are_learned_from() {
    let omission = json!({ "type": "click", "user": "u" });
    for copies in [5, 40, 2000] {
        let project = Project::empty();
        project.write("log/known.jsonl", lines(&events(900)));
        project.write("log/new.jsonl", lines(&vec![omission.clone(); copies]));
        let warnings = || project.warnings("log/new.jsonl --learn-from log").len();
        assert!(warnings() >= copies.min(1000), "{copies}");
        project.commit().write("log/new.jsonl", lines(&vec![omission.clone(); copies + 1]));
        assert_eq!(warnings(), 0, "{copies}");
    }
}

#[test]
fn new_work_still_teaches_what_those_files_do_not_know() {
    let project = Project::empty();
    project.write("log/known.jsonl", lines(&events(90)));
    let drags = format!("{DRAG}\n").repeat(60) + &DRAG.replace("path", "ptah");
    project.write("log/new.jsonl", lines(&events(30)) + &drags);
    assert_eq!(project.warnings("log/new.jsonl --learn-from log"), ["foreign-property"]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn the_side_that_changed_is_blamed() {
    let shape = |n: usize| match n % 2 {
        0 => json!({ "name": format!("shape {n}"), "type": "path", "points": [[n, 1], [2, 3]] }),
        _ => json!({ "name": format!("shape {n}"), "type": "area", "points": [[[n, 1], [2, 3]]] }),
    };
    let blamed = |key: &str, value| {
        let project = Project::empty();
        let mut shapes = Vec::from_iter((0..200).map(shape));
        project.write("a.jsonl", lines(&shapes)).commit();
        shapes[7][key] = value;
        shapes.insert(0, shape(200));
        let pointer = project.write("a.jsonl", lines(&shapes)).diagnostics()[0]["pointer"].clone();
        (
            pointer,
            project
                .run("check")
                .stdout
                .lines()
                .find_map(|it| Some(it.split_once("help: ")?.1.to_owned())),
        )
    };
    assert_eq!(
        blamed("points", json!([[7, 1], [2, 3]])),
        (json!("/points"), Some("wrap in an array".to_owned()))
    );
    assert_eq!(blamed("type", json!("path")).0, "/type");
}
