//! What `rules` and the editors show of the forms without a tag, and of a large workspace.

use expect_test::expect;
use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

fn stops() -> Project {
    let stop = |n: usize| {
        let (line, colour) = [("north", "red"), ("south", "blue")][n / 2 % 2];
        let mut stop = json!({ "line": line, "colour": colour, "opens": [format!("day {n}"), n] });
        stop[["street", "lat"][n % 2]] = n.into();
        stop
    };
    let project = Project::empty();
    project.write("stops.jsonl", lines(&Vec::from_iter((0..80).map(stop))));
    project
}

#[test]
fn forms_are_listed_with_their_cases() {
    expect![[r#"
        stops (1 file)

          exactly one of "lat" or "street" at $
            keys      objects  holding
            "lat"          40  a number
            "street"       40  a number

          "colour" decides the values of "line" at $
            value   objects  allows
            "blue"       40  "south"
            "red"        40  "north"

          a tuple of 2 elements at $.opens
            index   arrays  holding
            0           80  a string
            1           80  a number

        0 tagged unions and 3 forms without a tag in 1 collection.
    "#]]
    .assert_eq(&stops().run("rules").stdout);
}

#[test]
fn forms_have_a_list_of_their_own_in_json_and_in_editors() {
    let project = stops();
    let rules = project.run("rules --format json").json();
    let kinds = Vec::from_iter(rules["forms"].as_array().unwrap().iter().map(|form| &form["form"]));
    assert_eq!(
        (kinds, &rules["unions"]),
        (vec![&json!("alternatives"), &json!("values"), &json!("tuple")], &json!([]))
    );
    assert_eq!(
        rules["forms"][0]["cases"][0],
        json!({ "keys": ["lat"], "count": 40, "shapes": ["a number"] })
    );
    let shown = Client::start(&project).wait_until_idle();
    assert_eq!(shown["collections"][0]["forms"][0]["rule"], r#"exactly one of "lat" or "street""#);
}

#[test]
fn rules_on_many_collections_open_with_one_screen() {
    let project = Project::empty();
    assert!(
        !project.write("0/a.jsonl", lines(&events(30))).run("rules").stdout.contains("main unions")
    );
    let mut config = String::new();
    for n in 0..30 {
        project.write(&format!("{n}/a.jsonl"), lines(&events(30 + 30 * n)));
        config += &format!("[[collections]]\nname = \"part{n}\"\nfiles = [\"{n}\"]\n");
    }
    let text = project.write("tagwise.toml", config).run("rules").stdout;
    let screen = Vec::from_iter(text.lines().take(24));
    assert_eq!(screen[0], "30 files in 30 collections");
    assert_eq!(screen[3], r#"  part29            1  "type" (3 variants) at $"#);
    assert!(screen.contains(&"  and 12 other collections, with 12 files"), "{text}");
}

#[test]
fn a_folder_of_files_that_are_broken_on_purpose_has_no_rules() {
    let project = Project::empty();
    project.write("a.json", "{\"port\": {{port}}}").write("tests/invalid/b.json", "{");
    assert_eq!((project.run("rules").status, project.run("rules a.json").status), (0, 2));
    assert_eq!(project.write("page.json", "<html>").run("rules").status, 2);
}
