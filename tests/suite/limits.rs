//! Input that is too much, or no file at all.

use std::fs;
#[cfg(unix)]
use std::process::Command;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::project::*;

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_past_it() {
    let project = Project::empty();
    project.write(
        "deep.json",
        (0..2048).map(|n| format!("{{\"k{n}\":")).collect::<String>() + "1" + &"}".repeat(2048),
    );
    assert!(
        project.run("infer deep.json").stdout.contains("k2047") && project.findings().is_empty()
    );
    assert!(
        project
            .write("deep.json", "[".repeat(1_000_000))
            .messages()
            .contains("limit of 2048 levels")
    );
    assert_eq!(project.run("infer deep.json").status, 2);
}

#[test]
fn an_object_with_very_many_keys_is_a_map() {
    let text = format!(
        "{{{}}}",
        (0..50_000).map(|n| format!("\"key{n}\": {n}")).collect::<Vec<_>>().join(",")
    );
    assert_eq!(
        Project::empty().pipe("infer -", text.as_bytes()).json()["additionalProperties"]["type"],
        "integer"
    );
}

#[test]
fn a_file_too_large_to_check_is_named() {
    let project = Project::empty();
    fs::File::create(project.path("huge.json")).unwrap().set_len(300 << 20).unwrap();
    assert!(
        project.findings() == ["huge.json:1:1 limit"]
            && project.messages().contains("larger than the limit of 256 MiB")
    );
}

#[test]
fn findings_are_cut_off_with_a_note() {
    let found = Project::empty().write("a.jsonl", "{\n".repeat(5000).replace('{', "{x")).findings();
    assert_eq!((found.len(), found[1000].as_str()), (1001, "a.jsonl:1001:2 limit"));
}

/// With a search for each element's place, this would take many minutes.
#[test]
fn a_schema_may_reject_every_element_of_a_long_array() {
    let project = Project::empty();
    let schema = r#"{
        "properties": {"z": {"const": 1}},
        "additionalProperties": {"anyOf": [{"type": "null"}, {"items": {"type": "string"}}]}
    }"#;
    project.write("s.json", schema);
    project.write("x.json", format!("{{\"a\": [{}1], \"z\": 2}}", "1,".repeat(100_000)));
    let found = project.run("check x.json --schema s.json --format json").json();
    assert_eq!([0, 1].map(|n| &found["diagnostics"][n]["pointer"]), ["/a", "/z"]);
}

#[test]
fn an_update_of_too_many_changes_is_refused() {
    let project = Project::empty();
    project
        .write("s.json", r#"{"items": {"enum": [0]}}"#)
        .write("x.json", format!("{:?}", Vec::from_iter(0..20_000)));
    let run = project.run("update s.json x.json");
    assert!(run.status == 2 && run.stderr.contains("limit of 10000"), "{}", run.stderr);
    assert_eq!(project.read("s.json"), r#"{"items": {"enum": [0]}}"#);
}

#[cfg(unix)]
#[test]
fn loops_pipes_and_dangling_links_do_not_stop_a_scan() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    std::os::unix::fs::symlink(project.root(), project.path("log/loop")).unwrap();
    std::os::unix::fs::symlink("absent", project.path("log/dangling.json")).unwrap();
    assert!(Command::new("mkfifo").arg(project.path("log/pipe.json")).status().unwrap().success());
    assert_eq!(project.findings(), ["log/d.json:2:10 wrong-tag", "log/pipe.json:1:1 limit"]);
    let stderr = project.run("infer log").stderr;
    assert!(
        stderr.contains("skipped log/pipe.json") && stderr.contains("dangling.json"),
        "{stderr}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_unreadable_file_or_folder_is_named_and_does_not_stop_a_scan() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::with_logs();
    project
        .write("log/d.json", log_of(MISTAKE))
        .write("log/e.json", "{}")
        .write("log/shut/f.json", "{}");
    let set_modes = |mode| {
        for name in ["log/e.json", "log/shut"] {
            fs::set_permissions(project.path(name), fs::Permissions::from_mode(mode)).unwrap();
        }
    };
    set_modes(0o000);
    // Root reads anything, unless it gives up its capabilities.
    let is_root = fs::read(project.path("log/e.json")).is_ok();
    let mut check = Command::new(if is_root { "setpriv" } else { "env" });
    check.args(is_root.then_some("--bounding-set=-all")).args([BINARY, "check"]);
    let output = check.current_dir(project.root()).output().unwrap();
    set_modes(0o700);
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(stderr.contains("log/shut") && stderr.contains("Permission denied"), "{stderr}");
    for part in ["warning[wrong-tag]", "not checked: Permission denied", "log/e.json"] {
        assert!(stdout.contains(part), "{stdout}");
    }
}

#[test]
fn a_closed_output_is_no_failure() {
    let (project, (reader, writer)) = (Project::with_logs(), std::io::pipe().unwrap());
    drop(reader);
    let output = project.command("infer .").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

/// An object with `count` keys that no other has.
fn wide(count: usize) -> String {
    let members = Vec::from_iter((0..count).map(|n| format!("\"key{n}\": {n}")));
    format!("{{\"type\": \"click\", {}}}", members.join(", "))
}

fn limits_named(project: &Project) -> Vec<String> {
    let limits = project.run("rules --explain --format json").json()["limits"].take();
    let describe = |it: &Value| format!("{} {} {}", it["limit"], it["path"], it["count"]);
    limits.as_array().unwrap().iter().map(|it| describe(it).replace('"', "")).collect()
}

#[test]
fn a_wide_object_is_passed_over_alone_and_named() {
    let (project, records) = (Project::empty(), lines(&events(60)));
    project.write("a.jsonl", format!("{MISTAKE}\n{records}{}\n{records}", wide(2100)));
    assert_eq!(project.findings(), ["a.jsonl:1:10 wrong-tag"]);
    assert_eq!(limits_named(&project), ["object-keys $ 1"]);
    let effect = "passed over 1 object with more than 2048 keys";
    assert!(project.run("check").stderr.contains(effect));
    assert!(project.run("rules --explain").stdout.contains(effect));
    for flags in ["--style if-then", "--closed", "--style one-of"] {
        let schema = project.run(&format!("infer a.jsonl {flags}")).stdout;
        assert!(accepts(&schema, &wide(2100)) && !accepts(&schema, r#"{"type": "click"}"#));
    }
}

#[test]
fn many_variants_with_keys_of_their_own_are_still_checked() {
    let record = |n: usize, first: Value| {
        let [a, b, c] = ["left", "middle", "right"].map(|key| format!("{key}{n}"));
        json!({ "type": format!("sort{n}"), a: first, b: "x", c: true })
    };
    let records = Vec::from_iter((0..700 * 12).map(|n| record(n % 700, n.into())));
    let project = Project::empty();
    project.write("a.jsonl", lines(&[record(5, "7".into())]) + &lines(&records));
    assert_eq!(project.findings(), ["a.jsonl:1:25 wrong-shape"]);
    assert_eq!(
        (limits_named(&project).len(), project.run("check").stderr.contains("limit")),
        (0, false)
    );
}

#[test]
fn each_limit_that_changes_the_rules_is_named_and_leaves_the_schema_sound() {
    let named = |count: usize, record: &dyn Fn(usize) -> Value| {
        let (project, records) = (Project::empty(), Vec::from_iter((0..count).map(record)));
        project.write("a.jsonl", lines(&records));
        assert!(project.run("check").stderr.contains("limit at $"));
        let schema = project.run("infer a.jsonl --closed").json();
        let validator = jsonschema::validator_for(&schema).unwrap();
        assert!(records.iter().all(|record| validator.is_valid(record)));
        limits_named(&project)
    };
    assert_eq!(named(3000, &|n| json!({ format!("key{n}"): n })), ["path-keys $ 3000"]);
    assert_eq!(named(5000, &|n| json!({ "type": format!("t{n}x") })), ["tag-values $.type 5000"]);
    let flags =
        |n: usize| (0..13).filter(move |bit| n >> bit & 1 == 1).map(|bit| (format!("f{bit}"), 1));
    assert_eq!(named(5000, &|n| Value::from_iter(flags(n))), ["shapes $ 5000"]);
    let own = |n: usize| Value::from_iter((0..8).map(|inner| (format!("in{n}_{inner}"), 1)));
    let nested = |n: usize| json!({ "type": "item", format!("key{n}"): own(n) });
    assert_eq!(named(1100, &nested), ["inner-paths $ 1100"]);
}

#[test]
fn a_mistake_is_found_after_any_number_of_rare_keys() {
    let note = |n: usize| json!({ "sort": "plain", "size": n, format!("extra{}", n / 2): n });
    let mut notes = Vec::from_iter((0..3000).map(note));
    notes.push(json!({ "sort": "plain", "size": "7" }));
    let project = Project::empty();
    let found = project.write("a.json", json!({ "notes": notes }).to_string()).diagnostics();
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it["pointer"])), ["/notes/3000/size"]);
}
