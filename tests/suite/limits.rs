//! Input that is too much, or no file at all.

use std::fs;
use std::process::{Command, Stdio};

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
    fs::File::create(project.path("huge.json")).unwrap().set_len(2 << 30).unwrap();
    assert!(
        project.findings() == ["huge.json:1:1 limit"]
            && project.messages().contains("larger than the limit")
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
