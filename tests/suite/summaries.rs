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
fn a_version_1_summary_still_opens() {
    let project = Project::empty();
    let stored = project.pipe("merge -", include_bytes!("../fixtures/events.v1.summary"));
    let fresh = project.pipe("summarize -", lines(&events(30)).as_bytes());
    let tables =
        |run: Run| run.stdout.lines().nth(1).unwrap().parse::<serde_json::Value>().unwrap();
    let (stored, fresh) = (tables(stored), tables(fresh));
    // Version 1 has no ties, nor the shapes that only those use.
    for table in ["strings", "edges", "marks", "rows", "cells"] {
        assert_eq!(stored[table], fresh[table], "{table}");
    }
}
