//! A file is one file and a collection has one name, however the client spells or adds them.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::project::*;

fn names(client: &mut Client) -> Vec<Value> {
    let all = client.wait_until_idle()["collections"].take();
    all.as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
}

#[test]
fn an_untitled_buffer_leaves_its_collection_its_name() {
    let project = Project::with_logs();
    let mut client = Client::start(&project);
    client.open("untitled:Untitled-1", &project.read("log/a.json"));
    assert_eq!(names(&mut client), ["log"]);
    assert_eq!(client.wait_until_idle()["collections"][0]["files"], 4);
}

#[test]
fn collections_of_one_name_in_several_roots_are_told_apart() {
    let (project, logs) = (Project::empty(), Project::with_logs());
    let folder = |name: &str| {
        project.write(&format!("{name}/log/a.json"), logs.read("log/a.json"));
        json!({ "uri": url::Url::from_file_path(project.path(name)).unwrap(), "name": name })
    };
    let mut client = Client::start_with(
        &project,
        json!({ "workspaceFolders": [folder("east"), folder("west")] }),
    );
    assert_eq!(names(&mut client), ["east/a", "west/a"]);
}

#[test]
fn a_closed_file_is_named_as_the_client_spells_its_root() {
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    let plain = url::Url::from_file_path(project.path("log")).unwrap().to_string();
    let root = plain.replace("/C:", "/c%3A").replace("/Z:", "/z%3A").replace("/log", "/%6Cog");
    let mut client = Client::start_with(&project, json!({ "rootUri": root }));
    let published = client.expect(|it| it["method"] == "textDocument/publishDiagnostics");
    assert_eq!(published["params"]["uri"], format!("{root}/d.json"));
}

#[cfg(any(windows, target_os = "macos"))]
mod where_case_does_not_matter {
    use super::*;

    #[test]
    fn a_file_that_is_opened_in_another_case_is_the_same_file() {
        let project = Project::with_logs();
        let mut client = Client::start(project.write("log/d.json", log_of(MISTAKE)));
        let uri = format!("file{}", client.uri("log/d.json")[4..].to_uppercase());
        client.open(&uri, &log_of(MISTAKE));
        assert_eq!(client.wait_until_idle()["collections"][0]["files"], 4);
        client.until(|client| client.findings().len() == 1);
        let mut params = client.place(&uri, (1, 11));
        params["newName"] = "tap".into();
        let edit = client.request("textDocument/rename", params)["changes"].take();
        assert!(edit.as_object().unwrap().len() == 4 && edit[&uri].is_array(), "{edit}");
    }

    #[test]
    fn a_rename_of_letter_case_alone_leaves_one_file() {
        let project = Project::with_logs();
        let mut client = Client::start(project.write("log/d.json", log_of(MISTAKE)));
        client.shows(&["log/d.json:2:10 wrong-tag"]);
        // In two steps, as Wine takes one for no change at all.
        for (from, to) in [("log/d.json", "log/d"), ("log/d", "log/D.json")] {
            std::fs::rename(project.path(from), project.path(to)).unwrap();
        }
        let change = |(name, kind)| json!({ "uri": client.uri(name), "type": kind });
        let changes = [("log/d.json", 3), ("log/D.json", 1)].map(change);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
        client.shows(&["log/D.json:2:10 wrong-tag"]);
    }
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_named_and_left_whole() {
    use std::os::windows::fs::OpenOptionsExt;

    const SHARE_READING: u32 = 1;
    let project = Project::with_logs();
    project.write("log/d.json", log_of(MISTAKE));
    let hold = |sharing| {
        std::fs::File::options().read(true).share_mode(sharing).open(project.path("log/d.json"))
    };
    let held = hold(0).unwrap();
    assert_eq!(project.findings(), ["log/d.json:1:1 limit"]);
    drop(held);
    let _held = hold(SHARE_READING).unwrap();
    let run = project.run("check --fix");
    assert!(run.status == 1 && run.stderr.contains("not fixed"), "{}", run.stderr);
    assert_eq!(project.read("log/d.json"), log_of(MISTAKE));
    assert_eq!(project.path("log").read_dir().unwrap().count(), 4);
}
