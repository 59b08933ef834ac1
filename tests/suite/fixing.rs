//! `check --fix`, and the action that does the same in an editor.

use serde_json::{Value, json};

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
    assert_eq!(
        project.write("a.jsonl", lines(&records)).run("check --fix --unsafe-fixes").status,
        1
    );
    assert_eq!(project.read("a.jsonl"), lines(&records).replace("wasehr", "washer"));
}

#[test]
fn an_unsafe_fix_is_made_only_when_asked_for() {
    let order = |n: usize| {
        let state = ["packed", "shipped"][n % 2];
        json!({ "state": state, "sizes": [n, 2], "serial": n, "mysql": 1, "box": { "grams": n, "sealed": true } })
    };
    let clean = lines(&Vec::from_iter((0..300).map(order)));
    for (right, wrong) in [
        ("shipped", "shiped"),
        ("[7,2]", "[[7,2]]"),
        (r#""box":{"grams":7,"sealed":true}"#, r#""grams":7,"box":{"sealed":true}"#),
        (r#""serial":7,"#, r#""serial":"12345678901234567890","#),
        (r#""serial":7,"#, r#""serial":"1.10","#),
        ("mysql", "mssql"),
    ] {
        let (project, flawed) = (Project::empty(), clean.replacen(right, wrong, 1));
        let run = project.write("a.jsonl", &flawed).run("check --fix");
        assert!(run.status == 1 && project.read("a.jsonl") == flawed, "{wrong}");
        assert!(run.stderr.contains("1 finding can be fixed, but not safely"), "{}", run.stderr);
        assert_eq!(project.run("check --fix --unsafe-fixes").status, 0, "{wrong}");
    }
}

#[test]
fn a_tag_is_not_changed_safely_where_the_value_may_be_what_is_wrong() {
    let option = |n: usize| match n % 2 {
        0 => json!({ "type": "text", "value": "v" }),
        _ => json!({ "type": "count", "value": n }),
    };
    let text = lines(&Vec::from_iter((0..300).map(option))) + r#"{"type":"text","value":5}"#;
    let project = Project::empty();
    assert_eq!(project.write("a.jsonl", &text).warnings("--fix"), ["wrong-tag"]);
    assert_eq!(project.read("a.jsonl"), text);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_committed_tag_is_not_changed_safely_for_one_key() {
    let (project, text) = (Project::empty(), lines(&events(90)) + MISTAKE);
    assert_eq!(project.write("a.jsonl", &text).commit().warnings("--fix"), ["wrong-tag"]);
    assert_eq!(project.warnings("--fix --unsafe-fixes"), [""; 0]);
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_fixture_is_never_fixed_safely_and_an_invalid_one_settles() {
    for (name, once_committed) in [("tests/invalid/a.jsonl", 0), ("tests/a.jsonl", 1)] {
        let (project, text) = (Project::empty(), lines(&events(90)) + MISTAKE);
        assert_eq!(project.write(name, &text).warnings("--fix"), ["wrong-tag"]);
        assert_eq!(project.commit().warnings("--fix").len(), once_committed);
        let folder = project.path(name).parent().unwrap().to_owned();
        project.command("check --fix --strict").current_dir(folder).output().unwrap();
        assert_eq!(project.read(name), text);
    }
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn a_diff_shows_all_rounds_and_writes_nothing() {
    let project = Project::with_logs();
    let run = project.write("log/d.json", log_of(SLIPS)).run("check --fix --diff");
    assert_eq!((run.status, project.read("log/d.json")), (1, log_of(SLIPS)));
    assert_eq!(run.stderr, "note: would fix 3 slips in 1 file\n");
    assert!(project.write("patch", run.stdout).git("apply -p0 patch").status.success());
    assert_eq!(project.read("log/d.json"), log_of(MENDED));
    assert_eq!(project.run("check --diff").status, 2);
}

#[test]
fn a_second_run_changes_nothing_however_many_slips_there_were() {
    // Each key is quoted in one row, which gives more slips than a report has room for.
    let table = |t: usize, is_flawed: bool| {
        let cell = |row: usize, column: usize| {
            let value = if is_flawed && row == column { json!("7") } else { json!(7) };
            (format!("t{t}c{column}"), value)
        };
        let row = |row| Value::from_iter((0..14).map(|column| cell(row, column)));
        (format!("table{t}"), Value::from_iter((0..24).map(row)))
    };
    let tables = |is_flawed| {
        let group = |g: usize| {
            (format!("group{g}"), Value::from_iter((0..10).map(|t| table(10 * g + t, is_flawed))))
        };
        format!("{:#}", Value::from_iter((0..9).map(group)))
    };
    let project = Project::empty();
    let run = project.write("a.json", tables(true)).run("check --fix");
    assert!(
        run.stderr.ends_with("fixed 1260 slips in 1 file\n"),
        "{:?}",
        run.stderr.lines().last()
    );
    assert!(project.read("a.json") == tables(false));
    assert!(project.run("check --fix").stderr.ends_with("fixed 0 slips in 0 files\n"));
}

#[test]
fn no_fix_changes_which_of_two_members_counts() {
    let door = |n: usize| match n % 3 {
        0 => json!({ "to": n }),
        _ => json!({ "to": n, "locked": true }),
    };
    let doors = lines(&Vec::from_iter((0..300).map(door)));
    for members in [r#""lokced":true,"lokced":false"#, r#""lokced":true,"lcoked":false"#] {
        let (project, text) = (Project::empty(), format!("{doors}{{\"to\":1,{members}}}"));
        project.write("a.jsonl", &text).run("check --fix --unsafe-fixes");
        assert!(project.read("a.jsonl") == text, "{members}");
    }
    let project = Project::empty();
    project.write("a.jsonl", doors + r#"{"to":1,"lokced":true,"lokced":false}"#);
    let mut client = Client::start(&project);
    let rename = client.action("a.jsonl", (300, 24), "Rename");
    client.apply(&rename["edit"]);
    assert!(project.read("a.jsonl").ends_with(r#"{"to":1,"locked":true,"locked":false}"#));
}

/// Makes the edit of "fix all", and returns what the server then says.
fn fix_all(client: &mut Client, name: &str, trigger_kind: Value) -> Option<String> {
    client.wait_until_idle();
    let mut params = client.place(name, (0, 0));
    params["context"] =
        json!({ "diagnostics": [], "only": ["source.fixAll"], "triggerKind": trigger_kind });
    let action = client.request("textDocument/codeAction", params).get(0)?.clone();
    client.apply(&action["edit"]);
    client.received.clear();
    client.request("workspace/executeCommand", action["command"].clone());
    let shown = client.expect(|message| message["method"] == "window/showMessage");
    Some(shown["params"]["message"].as_str()?.to_owned())
}

#[test]
fn fix_all_makes_as_many_rounds_as_the_command_line() {
    let project = Project::with_logs();
    let mut client = Client::start(project.write("log/d.json", log_of(SLIPS)));
    assert!(fix_all(&mut client, "log/d.json", json!(1)).unwrap().starts_with("Fixed 3 slips"));
    assert_eq!(project.read("log/d.json"), log_of(MENDED));
}

#[test]
#[cfg_attr(wine, ignore = "needs a Windows git")]
fn on_save_only_what_is_new_is_fixed_and_the_user_is_told() {
    for (config, trigger_kind) in [("", json!(2)), ("strict = true", Value::Null)] {
        let project = Project::with_logs();
        let old = PRESS.replace("press", "perss");
        project.write("tagwise.toml", config).write("log/d.json", log_of(&old)).commit();
        assert_eq!(fix_all(&mut Client::start(&project), "log/d.json", trigger_kind.clone()), None);
        let with = |event: &str| log_of(&format!("{old},\n{event}"));
        project.write("log/d.json", with(&PRESS.replace("user", "uesr")));
        assert_eq!(
            fix_all(&mut Client::start(&project), "log/d.json", trigger_kind).unwrap(),
            r#"Fixed 1 slip in log/d.json: rename to "user" (was "uesr") on line 3."#
        );
        assert_eq!(project.read("log/d.json"), with(PRESS));
        assert!(fix_all(&mut Client::start(&project), "log/d.json", json!(1)).is_some());
        assert!(project.findings().is_empty());
    }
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
        client.wait_until_idle();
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
