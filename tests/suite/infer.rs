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

#[test]
fn enums_close_the_values_and_leave_the_keys_open() {
    let project = Project::with_logs();
    let flagged = project.run("infer log --enums").stdout;
    assert!(!accepts(&flagged, &log_of(DRAG)));
    assert!(accepts(&flagged, &log_of(r#"{"type": "press", "user": "u", "key": "k", "new": 1}"#)));
    assert_eq!(
        project.write("tagwise.toml", "schema.enums = true").run("infer log").stdout,
        flagged
    );
}

#[test]
fn with_nothing_required_a_tag_still_selects_its_branch() {
    let project = Project::with_logs();
    for style in ["if-then", "one-of"] {
        let schema = project.run(&format!("infer log --no-required --style {style}")).stdout;
        assert!(accepts(&schema, r#"{"events": [{"type": "press"}]}"#));
        assert!(!accepts(&schema, r#"{"events": [{"type": "press", "key": 1}]}"#));
    }
    let flagged = project.run("infer log --no-required").stdout;
    assert_eq!(
        project.write("tagwise.toml", "schema.no-required = true").run("infer log").stdout,
        flagged
    );
}

#[test]
fn at_describes_the_values_at_a_path() {
    let project = Project::with_logs();
    for path in ["$.events[*]", "$..[*]..by", "$.*[*]"] {
        let schema = project.run(&format!("infer log --at {path}")).stdout;
        let own =
            if path.ends_with("by") { json!({ "x": 1, "y": 2 }) } else { events(1).remove(0) };
        assert!(accepts(&schema, &own.to_string()) && !accepts(&schema, MISTAKE), "{path}");
    }
    let nowhere = project.run("infer log --at $.event");
    assert!(nowhere.status == 2 && nowhere.stderr.contains("no value at this path"));
}

#[test]
fn a_number_that_is_not_finite_costs_nothing_and_is_pointed_out() {
    let project = Project::empty();
    let run = project
        .write("a.jsonl", "{\"n\": 1}\n{\"n\": NaN, \"why\": \"dry\"}\n")
        .run("infer a.jsonl");
    assert!(run.stderr.contains("a.jsonl:2:7: NaN"), "{}", run.stderr);
    assert!(
        accepts(&run.stdout, r#"{"n": 0.5}"#) && !accepts(&run.stdout, r#"{"n": 1, "why": 2}"#)
    );
    assert_eq!(project.findings(), ["a.jsonl:2:7 syntax"]);
}

#[test]
fn tight_is_a_flag_and_a_setting_and_works_from_a_summary() {
    let project = Project::with_logs();
    let schema = project.run("infer log --tight").stdout;
    assert!(accepts(&schema, &project.read("log/a.json")) && !accepts(&schema, &log_of(DRAG)));
    assert!(schema.contains("\"maxItems\": 2"), "{schema}");
    project.run("summarize log -o log.summary");
    assert_eq!(project.run("infer --summary log.summary --tight").stdout, schema);
    assert_eq!(
        project.write("tagwise.toml", "schema.tight = true").run("infer log").stdout,
        schema
    );
}

#[test]
fn blending_collections_is_pointed_out() {
    let project = Project::with_logs();
    assert_eq!(project.run("infer log").stderr, "");
    let note = project.write("prices/tea.json", r#"[{"grams": 1}]"#).run("infer .").stderr;
    assert!(
        note.contains("blends 2 collections that `check` keeps apart: log (3 files) and"),
        "{note}"
    );
}
