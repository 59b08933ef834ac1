//! `summarize`, `merge` and `--summary`.

use crate::support::project::*;

#[test]
fn any_merge_order_gives_the_schema_of_a_single_run() {
    let project = Project::empty();
    for (n, part) in events(100).chunks(40).enumerate() {
        project
            .write(&format!("{n}.jsonl"), lines(part))
            .run(&format!("summarize {n}.jsonl -o {n}.sum"));
    }
    project.run("merge 2.sum 0.sum -o two.sum");
    let merged = project.run("merge 1.sum two.sum").stdout;
    assert_eq!(merged, project.run("summarize .").stdout);
    assert_eq!(
        project.pipe("infer --summary -", merged.as_bytes()).stdout,
        project.run("infer .").stdout
    );
    assert!(project.pipe("rules --summary -", merged.as_bytes()).stdout.contains("100 documents"));
}

#[test]
fn a_damaged_summary_is_refused_by_name() {
    let project = Project::with_logs();
    let run = project
        .write("s.sum", project.run("summarize log").stdout.replace("click", "clack"))
        .run("infer --summary s.sum");
    assert!(run.status == 2 && run.stderr.contains("s.sum: the summary is damaged"));
}

/// The fixture is never written again: every later release must read it as it is.
#[test]
fn a_version_1_summary_still_opens_and_merges() {
    let project = Project::empty();
    let stored = project.pipe("merge -", include_bytes!("../fixtures/events.v1.summary"));
    let fresh = project.pipe("summarize -", lines(&events(30)).as_bytes());
    assert!(stored.stderr.contains("lengths and patterns are unknown"), "{}", stored.stderr);
    let schema =
        |summary: &Run| project.pipe("infer --summary -", summary.stdout.as_bytes()).json();
    assert_eq!(schema(&stored), schema(&fresh));
    project.write("old.sum", &stored.stdout).write("new.sum", &fresh.stdout);
    let twice = project.pipe("infer -", lines(&events(30)).repeat(2).as_bytes());
    assert_eq!(schema(&project.run("merge old.sum new.sum")), twice.json());
    assert_eq!(project.run("merge new.sum new.sum").stderr, "");
}
