//! `check --fix`, and the action that does the same in an editor.

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const SLIPS: &str = r#"{"type": "scrol", "user": "u", "by": {"x": "0", "y": 1}}, // Ours.
{"type": "press", "uesr": "u", "key": "k"}"#;
const MENDED: &str = r#"{"type": "scroll", "user": "u", "by": {"x": 0, "y": 1}}, // Ours.
{"type": "press", "user": "u", "key": "k"}"#;

#[test]
fn slips_are_repaired_in_the_files_own_encoding_and_layout() {
    let project = Project::with_logs();
    let saved = |events| {
        utf16(&format!("\u{feff}{}", log_of(events).replace('\n', "\r\n")), u16::to_be_bytes)
    };
    let run = project.write("log/d.json", saved(SLIPS)).run("check --fix");
    assert_eq!(std::fs::read(project.path("log/d.json")).unwrap(), saved(MENDED));
    assert!(
        run.stderr.contains(r#"fixed: log/d.json:3:19: rename to "user" (was "uesr")"#),
        "{}",
        run.stderr
    );
    assert!(run.stderr.ends_with("fixed 3 slips in 1 file\n") && run.status == 0, "{}", run.stderr);
}

#[test]
fn no_value_is_made_up_or_dropped_and_the_status_is_of_what_is_left() {
    let project = Project::with_logs();
    let events = r#"{"type": "press", "user": "u"}, {"type": "click", "user": 1, "at": [1, 2], "by": {"x": 0, "y": 0}}"#;
    let run = project.write("log/d.json", log_of(events)).run("check --fix");
    assert_eq!((run.status, project.read("log/d.json")), (1, log_of(events)));
}

#[test]
fn a_slip_with_two_repairs_is_left() {
    let record = |word: &str| json!({ "part": word });
    let mut records =
        Vec::from_iter((0..90).map(|n| record(["bracket", "brackel", "washer"][n % 3])));
    records.extend([record("brackez"), record("wasehr")]);
    let project = Project::empty();
    assert_eq!(project.write("a.jsonl", lines(&records)).run("check --fix").status, 1);
    assert_eq!(project.read("a.jsonl"), lines(&records).replace("wasehr", "washer"));
}

#[test]
fn what_is_only_learned_from_or_cannot_be_written_is_left() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(SLIPS)).write("log/e.json", log_of(MISTAKE));
    assert_eq!(project.run("check --fix log/e.json --learn-from log").status, 0);
    assert_eq!(project.read("log/d.json"), log_of(SLIPS));
    assert_eq!(project.pipe("check --fix -", b"").status, 2);

    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(
        &mut packed,
        lines(&[events(90), vec![MISTAKE.parse().unwrap()]].concat()).as_bytes(),
    )
    .unwrap();
    let run = project.write("a.jsonl.gz", packed.finish().unwrap()).run("check --fix a.jsonl.gz");
    assert!(run.status == 1 && run.stderr.contains("it is gzipped"), "{}", run.stderr);
}

#[test]
fn an_editor_fixes_all_in_one_edit_with_or_without_a_schema() {
    for is_linked in [false, true] {
        let project = Project::with_logs();
        is_linked.then(|| project.link_schema(""));
        let events = format!("{MISTAKE},\n{}", r#"{"type": "press", "uesr": "u", "key": "k"}"#);
        let mut client = Client::start(project.write("log/d.json", log_of(&events)));
        client.settle();
        let mut params = client.place("log/d.json", (0, 0));
        params["context"]["only"] = json!(["source.fixAll"]);
        let actions = client.request("textDocument/codeAction", params);
        assert_eq!(
            (actions.as_array().unwrap().len(), &actions[0]["kind"]),
            (1, &json!("source.fixAll.tagwise"))
        );
        client.apply(&actions[0]["edit"]);
        assert_eq!(
            project.read("log/d.json"),
            log_of(&events.replace("click", "press").replace("uesr", "user"))
        );
    }
}
