//! `infer`.

use serde_json::json;

use crate::support::project::*;

#[test]
fn suspects_are_admitted_and_counted_or_dropped() {
    let project = Project::empty();
    let input = lines(&events(90)) + MISTAKE;
    let admitting = project.pipe("infer -", input.as_bytes());
    let dropping = project.pipe("infer - --drop-outliers", input.as_bytes());
    assert!(
        accepts(&admitting.stdout, MISTAKE)
            && admitting.stderr.contains("admits 1 suspect object;")
    );
    assert!(
        !accepts(&dropping.stdout, MISTAKE)
            && dropping.stderr.contains("left out 1 suspect object")
    );
    assert_eq!(project.pipe("infer -", lines(&events(90)).as_bytes()).stderr, "");
}

#[test]
fn a_schema_among_the_inputs_is_no_data_and_an_input_is_never_overwritten() {
    let project = Project::with_logs();
    project.run("infer log -o log/out.json");
    assert_eq!(project.run("infer log").stdout, project.read("log/out.json"));
    assert_eq!(project.run("infer log/a.json -o log/a.json").status, 2);
}

#[test]
fn drafts_and_styles_reject_the_same_mistake() {
    let project = Project::with_logs();
    for (flags, keyword) in [
        ("--draft 2020-12", "2020-12"),
        ("--style if-then-else", "\"else\""),
        ("--style one-of", "\"oneOf\""),
        ("--closed", "\"enum\""),
        ("--exact", "\"if\""),
    ] {
        let schema = project.run(&format!("infer log {flags}")).stdout;
        assert!(accepts(&schema, &project.read("log/a.json")), "{flags}");
        assert!(
            flags == "--exact" || (schema.contains(keyword) && !accepts(&schema, &log_of(MISTAKE))),
            "{flags}"
        );
    }
}

#[test]
fn a_base_decides_all_but_the_unions() {
    let project = Project::with_logs();
    let schema = project
        .write("base.json", json!({ "required": ["events"] }).to_string())
        .run("infer log --base base.json")
        .stdout;
    assert!(
        accepts(&schema, r#"{"app": 7, "events": []}"#)
            && !accepts(&schema, "{}")
            && !accepts(&schema, &log_of(MISTAKE))
    );
}

#[test]
fn a_stream_gives_one_result_on_any_number_of_threads() {
    let project = Project::empty();
    let input = lines(&events(70_000)) + "{\"type\": \n" + &lines(&events(3));
    let [one, many] = ["1", "5"]
        .map(|threads| project.pipe(&format!("summarize - --threads {threads}"), input.as_bytes()));
    assert_eq!(one.stdout, many.stdout);
    assert!(many.stderr.starts_with("warning: skipped -:70001:10:"), "{}", many.stderr);
}
