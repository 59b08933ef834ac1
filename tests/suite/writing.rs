//! A file that is written keeps its permissions and its other names, also when Ctrl-C comes.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use notify::{RecursiveMode, Watcher};
use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const SLIP: &str = r#"{"type": "press", "uesr": "u", "key": "q"}"#;
const ACCESS: &str = "system.posix_acl_access";

/// An access control list as Linux stores it: the owner and user 4242 may write, and nobody else.
fn acl() -> Vec<u8> {
    let entries: [(u16, u16, u32); 5] =
        [(1, 6, u32::MAX), (2, 6, 4242), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let bytes = entries.into_iter().flat_map(|(kind, rights, id)| {
        [&kind.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    2u32.to_le_bytes().into_iter().chain(bytes).collect()
}

#[test]
fn modes_access_control_lists_and_extended_attributes_stay_as_they_were() {
    let project = Project::with_logs();
    project.write("log/shared.json", log_of(SLIP));
    project.write("log/private.json", log_of(&SLIP.replace("uesr", "usre")));
    let paths = ["log/shared.json", "log/private.json"].map(|name| project.path(name));
    fs::set_permissions(&paths[1], fs::Permissions::from_mode(0o600)).unwrap();
    // A file system without these has none to lose, and the modes are still compared.
    let _ = xattr::set(&paths[0], ACCESS, &acl());
    let _ = xattr::set(&paths[0], "user.origin", b"survey");
    let _ = xattr::set(project.path("log"), "system.posix_acl_default", &acl());
    let attributes = || {
        paths.each_ref().map(|path| {
            let values = [ACCESS, "user.origin"].map(|name| xattr::get(path, name).ok());
            (path.metadata().unwrap().permissions().mode(), values)
        })
    };
    let before = attributes();
    assert_eq!(project.run("check --fix").status, 0);
    assert_eq!(project.read("log/private.json"), log_of(PRESS));
    assert_eq!(attributes(), before);
}

#[test]
fn an_interrupted_write_is_finished_and_leaves_no_draft() {
    let project = Project::with_logs();
    let padded = |event| log_of(event) + &" ".repeat(4 << 20);
    project.write("log/d.json", padded(SLIP));
    fs::hard_link(project.path("log/d.json"), project.path("twin")).unwrap();
    let (sender, events) = std::sync::mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender).unwrap();
    watcher.watch(&project.path("log"), RecursiveMode::NonRecursive).unwrap();
    // The shell is ready before the draft appears, so that its signal comes during the write.
    let mut child = project.command("check --fix").stderr(Stdio::null()).spawn().unwrap();
    let mut interrupter = Command::new("sh")
        .args(["-c", &format!("read line; kill -TERM {}", child.id())])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    events.iter().find(|event| event.as_ref().is_ok_and(|event| event.kind.is_create()));
    drop(interrupter.stdin.take());
    interrupter.wait().unwrap();
    let status = child.wait().unwrap();
    assert!(status.signal() == Some(15) || status.success(), "{status}");
    assert!(project.read("twin") == padded(PRESS));
    assert_eq!(project.path("log").read_dir().unwrap().count(), 4);
}

#[test]
fn a_file_with_several_names_is_fixed_once() {
    let project = Project::empty();
    project.write("log/a.json", json!({ "app": "demo", "events": events(900) }).to_string());
    project.write("log/d.json", log_of(SLIP));
    fs::hard_link(project.path("log/d.json"), project.path("log/hard.json")).unwrap();
    symlink("d.json", project.path("log/b.json")).unwrap();
    let run = project.run("check --fix");
    assert!(run.stderr.ends_with("fixed 1 slip in 1 file\n"), "{}", run.stderr);
    assert!(!run.stderr.contains("warning") && run.status == 0, "{}", run.stderr);
    assert_eq!(project.read("log/hard.json"), log_of(PRESS));
    assert!(project.path("log/b.json").is_symlink());
}

#[test]
fn a_file_with_several_names_is_renamed_in_once() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(PRESS));
    fs::hard_link(project.path("log/d.json"), project.path("log/hard.json")).unwrap();
    let mut client = Client::start(&project);
    let mut params = client.place("log/d.json", (1, 20));
    params["newName"] = json!("user_name");
    let edit = client.request("textDocument/rename", params);
    client.apply(&edit);
    assert_eq!(project.read("log/hard.json"), log_of(&PRESS.replace("user", "user_name")));
}
