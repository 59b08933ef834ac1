mod ids;
mod incremental;
mod renaming;
mod rounds;
mod syntaxes;

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::authoring::covering;
use super::*;
use crate::config::Overrides;
use crate::files::{FilePath, Globs, relative, write_atomically};
use crate::testing::figures;

fn run_jobs(workspace: &mut Workspace, most: usize) {
    for _ in 0..most {
        let Some(job) = workspace.next_job() else { return };
        workspace.apply(job.run());
    }
}

fn scan(workspace: &mut Workspace) {
    let root = workspace.root().to_owned();
    let found = workspace.scanner().scan(&root);
    workspace.reconcile(found.data);
    workspace.replace_others_under(&root, found.others);
}

fn run_all_jobs(workspace: &mut Workspace) {
    run_jobs(workspace, usize::MAX);
}

fn open(root: &Path) -> Workspace {
    let mut workspace = Workspace::new(root.to_owned(), Overrides::default());
    scan(&mut workspace);
    run_all_jobs(&mut workspace);
    workspace
}

fn folder_with(files: &[(&str, Value)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, value) in files {
        write_atomically(&folder.path().join(name), value.to_string().as_bytes()).unwrap();
    }
    folder
}

fn collections(files: &[(&str, Value)]) -> Vec<String> {
    let folder = folder_with(files);
    let line = |collection: &Collection| {
        let members: Vec<String> =
            collection.members.iter().map(|path| relative(folder.path(), path)).collect();
        format!("{}: {}", collection.name, members.join(" "))
    };
    open(folder.path()).collections().map(line).collect()
}

#[test]
fn a_half_typed_document_keeps_its_last_good_contribution() {
    let folder = folder_with(&[
        ("a.json", json!(figures(60))),
        ("b.json", json!([{ "type": "circle", "id": 1, "centre": [1] }])),
    ]);
    let mut workspace = open(folder.path());
    workspace.take_changed();
    workspace.set_buffer(folder.path().join("a.json").into(), "[{\"type\": ".to_owned().into());
    run_all_jobs(&mut workspace);
    assert_eq!(workspace.flagged().len(), 2);
    assert_eq!(Vec::from_iter(workspace.take_changed()), [folder.path().join("a.json").into()]);
}

#[test]
fn a_file_may_vanish_at_any_point_of_a_scan() {
    let flawed = json!([{ "type": "circle", "id": 600, "centre": [1] }]);
    for jobs in 0..4 {
        let folder = folder_with(&[
            ("a.json", json!(figures(600))),
            ("b.json", flawed.clone()),
            ("gone.json", flawed.clone()),
        ]);
        let mut workspace = Workspace::new(folder.path().to_owned(), Overrides::default());
        workspace.reconcile(workspace.scanner().scan(folder.path()).data);
        run_jobs(&mut workspace, jobs);
        fs::remove_file(folder.path().join("gone.json")).unwrap();
        run_all_jobs(&mut workspace);
        let gone = folder.path().join("gone.json");
        let mut findings = workspace.reports(&gone).flat_map(|report| &report.findings);
        assert!(findings.all(|finding| finding.broken_rule.is_some()), "after {jobs} jobs");
        drop(findings);
        workspace.remove(&gone);
        run_all_jobs(&mut workspace);
        assert_eq!(
            workspace.flagged(),
            [&folder.path().join("b.json").into()],
            "after {jobs} jobs"
        );
    }
}

#[test]
fn collections_follow_names_folders_and_structure() {
    let [circle, polyline, label] = figures(3).try_into().unwrap();
    let found = collections(&[
        ("art/a.json", circle.clone()),
        ("art/b.json", polyline),
        ("art/old/c.json", label),
        ("art/untagged.json", json!({ "id": 1, "centre": [1], "radius": 1 })),
        ("art/package.json", json!({ "type": "module", "id": "x" })),
        ("art/art.schema.json", json!({ "type": "object" })),
        ("text/en.json", json!({ "hello": "Hello", "bye": "Bye" })),
        ("text/fr.json", json!({ "hello": "Salut", "bye": "Adieu" })),
        ("node_modules/x/d.json", circle),
        ("one.json", json!({ "$schema": "https://example.org/tool.json", "a": 1 })),
        ("two/two.json", json!({ "$schema": "https://example.org/tool.json", "b": 1 })),
    ]);
    assert_eq!(
        found,
        [
            "art: art/a.json art/b.json art/old/c.json art/untagged.json",
            "package: art/package.json",
            "text: text/en.json text/fr.json",
            "tool: one.json two/two.json"
        ]
    );
}

#[test]
fn patterns_cover_a_collection_and_nothing_else() {
    let covering = |members: &[&str], others: &[&str]| {
        let patterns = covering::covering(members, others);
        format!("{:?}", (patterns.files, patterns.exclude))
    };
    assert_eq!(covering(&["a/x.geojson", "a/y.geojson"], &["c.json"]), r#"(["**/*.geojson"], [])"#);
    assert_eq!(
        covering(&["d/[1]/x.json", "d/[1]/e/y.json"], &["d/z.json"]),
        r#"(["d/[[]1[]]/**/*.json"], [])"#
    );
    assert_eq!(
        covering(&["d/x.json", "d/y.json"], &["d/z.json"]),
        r#"(["d/*.json"], ["d/z.json"])"#
    );
    assert_eq!(covering(&["x.json"], &[]), r#"(["x.json"], [])"#);
    assert_eq!(
        covering(
            &["a/x.flow.json", "b/c/y.flow.json", "d/z.flow.json", "d/odd.json"],
            &["e/1.flow.json", "e/2.flow.json"]
        ),
        r#"(["**/*.flow.json", "d/**/*.json"], ["e/**"])"#
    );
    assert_eq!(
        covering(&["a/meta.json", "b/c/meta.json"], &["a/x.json", "d/meta.json"]),
        r#"(["**/meta.json"], ["d/meta.json"])"#
    );
    assert_eq!(
        covering(&["a/flow/x.json", "b/flow/y.json", "c/flow/z.json"], &["a/x.json"]),
        r#"(["*/flow/*.json"], [])"#
    );
}

proptest! {
    #[test]
    fn patterns_take_every_member_and_no_other_file(
        files in prop::collection::btree_map(r"([ab\[]/){0,3}[xy*](\.f)?\.(json|geojson)", any::<bool>(), 1..30)
    ) {
        let [members, others] = [true, false].map(|wanted| {
            Vec::from_iter(files.iter().filter(|file| *file.1 == wanted).map(|file| file.0.as_str()))
        });
        let patterns = covering::covering(&members, &others);
        let [taken, excluded] = [patterns.files, patterns.exclude].map(|list| Globs::try_from(list).unwrap());
        for (file, &is_member) in &files {
            let path = Path::new(file);
            prop_assert_eq!(taken.matches(path) && !excluded.matches(path), is_member, "{}", file);
        }
    }
}

#[test]
fn one_variant_in_each_folder_is_one_collection() {
    let pet = |kind: &str, own: [&str; 3]| json!({ "kind": kind, "name": "n", own[0]: 1, own[1]: 1, own[2]: 1 });
    let (cat, fish) = (pet("cat", ["a", "b", "c"]), pet("fish", ["x", "y", "z"]));
    let found = collections(&[
        ("pets/cats/1/1.json", cat.clone()),
        ("pets/cats/2/2.json", cat),
        ("pets/fish/3/3.json", fish.clone()),
        ("pets/fish/4/4.json", fish),
    ]);
    assert!(found.len() == 1 && found[0].starts_with("pets: "), "{found:?}");
}

#[test]
fn unrelated_tables_in_a_folder_are_apart() {
    let table =
        |types: [&str; 2], own: [&str; 2]| {
            Value::from_iter((0..10).map(
                |n| json!({ "id": n, "name": "n", "type": types[n % 2], own[0]: 1, own[1]: 1 }),
            ))
        };
    let found = collections(&[
        ("db/rivers.json", table(["brook", "canal"], ["km", "flow"])),
        ("db/songs.json", table(["hymn", "jig"], ["key", "bars"])),
    ]);
    assert_eq!(found, ["rivers: db/rivers.json", "songs: db/songs.json"]);
}

#[test]
fn files_belong_together_under_names_of_their_own_or_without_optional_keys() {
    let level = json!({ "width": 3, "tiles": [1] });
    let full = json!({ "steps": [1], "title": "t", "inputs": 1, "outputs": 1, "notes": "n" });
    let found = collections(&[
        ("levels/a.json", json!({ "Attic": level })),
        ("levels/b.json", json!({ "Barn": level })),
        ("flows/a.json", full.clone()),
        ("flows/b.json", full),
        ("flows/old/c.json", json!({ "steps": [1], "title": "t" })),
    ]);
    assert_eq!(
        found,
        [
            "flows: flows/a.json flows/b.json flows/old/c.json",
            "levels: levels/a.json levels/b.json"
        ]
    );
}
