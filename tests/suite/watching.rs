//! Changes on disk that a watch on each scanned folder would miss.

use std::fs;
use std::os::unix::fs::symlink;

use serde_json::json;

use crate::support::client::Client;
use crate::support::project::*;

const NONE: [&str; 0] = [];

#[test]
fn a_schema_in_a_hidden_folder_is_followed_from_before_it_exists() {
    let project = Project::empty();
    project.write("a.json", r#"{"$schema": ".hidden/deep/s.json"}"#);
    let mut client = Client::start(&project);
    client.shows(&["a.json:1:13 schema"]);
    project.write(".parts/p.json", "{}");
    project.write(".hidden/deep/s.json", r#"{"$ref": "../../.parts/p.json"}"#);
    client.shows(&NONE);
    client.wait_until_idle();
    project.write(".parts/p.json", r#"{"required": ["b"]}"#);
    client.shows(&["a.json:1:1 schema"]);
}

#[test]
fn a_root_may_be_reached_through_a_link() {
    let project = Project::empty();
    project.write("real/sub/a.json", "{}").write("other/c.json", "{");
    symlink("real", project.path("link")).unwrap();
    let root = url::Url::from_file_path(project.path("link")).unwrap();
    let mut client = Client::start_with(&project, json!({ "rootUri": root.as_str() }));
    client.wait_until_idle();
    project.write("real/b.json", "{").write("real/sub/a.json", "{");
    client.shows(&["link/b.json:1:2 syntax", "link/sub/a.json:1:2 syntax"]);
    fs::remove_file(project.path("link")).unwrap();
    symlink("other", project.path("link")).unwrap();
    client.shows(&["link/c.json:1:2 syntax"]);
}

#[test]
fn a_linked_file_follows_its_target() {
    let project = Project::empty();
    project.write("plain.txt", "{}");
    symlink("plain.txt", project.path("a.json")).unwrap();
    symlink(".store/later", project.path("b.json")).unwrap();
    let mut client = Client::start(&project);
    client.wait_until_idle();
    project.write("plain.txt", "{").write(".store/later", "{");
    client.shows(&["a.json:1:2 syntax", "b.json:1:2 syntax"]);
    fs::remove_file(project.path("plain.txt")).unwrap();
    client.shows(&["b.json:1:2 syntax"]);
}

#[test]
fn a_root_may_be_deleted_and_made_again() {
    let project = Project::empty();
    project.write("root/sub/a.json", "{");
    let root = url::Url::from_file_path(project.path("root")).unwrap();
    let mut client = Client::start_with(&project, json!({ "rootUri": root.as_str() }));
    client.shows(&["root/sub/a.json:1:2 syntax"]);
    fs::remove_dir_all(project.path("root")).unwrap();
    client.shows(&NONE);
    client.wait_until_idle();
    project.write("root/sub/b.json", "{");
    client.shows(&["root/sub/b.json:1:2 syntax"]);
    fs::remove_dir_all(project.path("root")).unwrap();
    project.write("root/sub/c.json", "{");
    client.shows(&["root/sub/c.json:1:2 syntax"]);
    project.write("root/sub/c.json", "{}");
    client.shows(&NONE);
}
