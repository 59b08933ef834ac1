//! After any changes, a workspace shows what a fresh one would.

use super::*;
use crate::check::Finding;
use crate::testing::{Dice, any_drawing, seeded};
use crate::workspace::authoring::{SchemaTask, Suspects};

/// A new workspace on the same files, with the same open documents.
pub fn fresh(workspace: &Workspace) -> Workspace {
    let mut fresh = Workspace::new(workspace.root().to_owned(), Overrides::default());
    scan(&mut fresh);
    for (path, buffer) in workspace.sandbox().buffers {
        fresh.set_buffer(path, buffer.text.clone().into());
    }
    run_all_jobs(&mut fresh);
    fresh
}

/// All that a user can see of a workspace.
pub fn visible(workspace: &Workspace) -> impl PartialEq + std::fmt::Debug + use<> {
    let of_collection = |c: &Collection| {
        (
            c.name.clone(),
            c.members.clone(),
            c.rules.model.clone(),
            SchemaTask::new(workspace, c, Suspects::LeaveOut).generate(false),
        )
    };
    (workspace.collections().map(of_collection).collect::<Vec<_>>(), findings(workspace))
}

fn findings(workspace: &Workspace) -> Vec<(FilePath, Vec<Finding>)> {
    let of_file = |path: &FilePath| {
        (path.clone(), workspace.reports(path).flat_map(|report| report.findings.clone()).collect())
    };
    workspace.flagged().into_iter().map(of_file).collect()
}

#[derive(Clone, Debug)]
pub enum Change {
    Write(String),
    /// In an open document, which is not saved.
    Type(String),
    Delete,
}

pub fn any_change() -> impl Strategy<Value = Change> {
    let no_drawing = prop_oneof![Just("{\"figures\": ["), Just("{\"other\": 1}")];
    prop_oneof![
        4 => any_drawing().prop_map(|drawing| Change::Write(drawing.to_string())),
        3 => any_drawing().prop_map(|drawing| Change::Type(format!("{drawing:#}"))),
        1 => no_drawing.prop_map(|text| Change::Write(text.to_owned())),
        1 => Just(Change::Delete),
    ]
}

pub fn make(change: Change, path: FilePath, workspace: &mut Workspace) {
    workspace.close_buffer(&path);
    match change {
        Change::Write(text) => {
            fs::write(&path, text).unwrap();
            workspace.add(path);
        }
        Change::Type(text) => workspace.set_buffer(path, text.into()),
        Change::Delete => {
            let _ = fs::remove_file(&path);
            workspace.remove(&path);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Between changes only some jobs run, and one is overtaken by the next change.
    #[test]
    fn any_history_ends_as_a_fresh_start_would(
        history in prop::collection::vec((0..12usize, any_change(), 0..7usize), 1..40),
    ) {
        let folder = TempDir::new().unwrap();
        let mut workspace = open(folder.path());
        for (file, change, jobs) in history {
            let path: FilePath = folder.path().join(format!("{file}.json")).into();
            let overtaken = workspace.next_job().map(Job::run);
            make(change, path, &mut workspace);
            overtaken.into_iter().for_each(|outcome| workspace.apply(outcome));
            run_jobs(&mut workspace, jobs);
        }
        run_all_jobs(&mut workspace);
        prop_assert_eq!(visible(&workspace), visible(&fresh(&workspace)));
    }
}

#[test]
fn an_edit_rechecks_only_what_its_rules_touch() {
    let drawing = json!({ "figures": figures(60) });
    let folder = folder_with(&[
        ("a.json", drawing.clone()),
        ("b.json", drawing.clone()),
        ("c.json", drawing),
    ]);
    let mut workspace = open(folder.path());
    let mut rechecks = |figures: Vec<Value>| {
        let text = json!({ "figures": figures }).to_string();
        workspace.set_buffer(folder.path().join("a.json").into(), text.into());
        while let Some(job) = workspace.next_learning_job() {
            workspace.apply(job.run());
        }
        let (_, to_check) = workspace.backlog();
        run_all_jobs(&mut workspace);
        to_check
    };
    assert_eq!(rechecks(figures(63)), 1);
    let incomplete = json!({ "type": "circle", "id": 1, "centre": [1] });
    assert_eq!(rechecks([figures(63), vec![incomplete.clone()]].concat()), 1);
    // So many make the radius optional, which is no news to a file whose circles all have it.
    assert_eq!(rechecks([figures(63), vec![incomplete; 40]].concat()), 1);
}

/// An order that departs from the usual in one of many ways, `odd` times in a hundred.
fn order(dice: &mut Dice, ways: [usize; 2], odd: usize) -> Value {
    let kind = dice.pick(&["parcel", "parcel", "letter", "pallet"]);
    let mut order =
        json!({ "type": kind, "state": dice.pick(&["packed", "shipped"]), "opts": { "size": 1 } });
    match kind {
        "parcel" => order["grams"] = json!(5),
        "letter" => order[dice.pick(&["stamp", "franking"])] = json!([1]),
        _ => order["load"] = json!({ "crates": 2, "wrapped": true }),
    }
    let members = order.as_object_mut().unwrap();
    let mut set = |key: &str, value| drop(members.insert(key.to_owned(), value));
    match if dice.below(100) < odd { dice.pick(&ways) } else { usize::MAX } {
        0 => set("opts", json!({ "size": 1, "colour": "red" })),
        1 => set("colour", json!("red")),
        2 => set("opts", json!({ "szie": 1 })),
        3 => set("opts", json!({ "size": "1" })),
        4 => set("state", json!("shiped")),
        5 => set("state", json!("lost")),
        6 => set("type", json!("pracel")),
        7 => set("type", json!("letter")),
        8 => set("stamp", json!([1])),
        9 => set("opts", json!([{ "size": 1 }])),
        10 => ["from", "until"].into_iter().for_each(|key| set(key, json!(1))),
        11 => set("from", json!(1)),
        12 => drop(members.remove("type")),
        13 => drop(members.remove("opts")),
        14 => members.retain(|key, _| ["type", "state", "opts"].contains(&key.as_str())),
        _ => {}
    }
    order
}

proptest! {
    #![proptest_config(seeded(20))]

    /// The counts of a few anomalies rise and fall past the judge's thresholds.
    #[test]
    fn other_files_follow_each_change(seed: u64, ways in [0..15usize, 0..15usize]) {
        let (folder, mut dice) = (TempDir::new().unwrap(), Dice(seed));
        let mut workspace = open(folder.path());
        for _ in 0..12 {
            let path: FilePath = folder.path().join(format!("{}.json", dice.below(4))).into();
            let (count, odd) = (dice.pick(&[1, 4, 10, 30, 90]), dice.pick(&[0, 3, 15, 50, 100]));
            let orders = Value::from_iter((0..count).map(|_| order(&mut dice, ways, odd)));
            let change = dice.pick(&[Change::Write, Change::Type])(orders.to_string());
            make(change, path, &mut workspace);
            run_all_jobs(&mut workspace);
            prop_assert_eq!(findings(&workspace), findings(&fresh(&workspace)));
        }
    }
}

#[test]
fn a_key_is_out_of_place_once_another_file_shows_its_place() {
    let items = |count: usize, coloured: usize| {
        let opts = |n| {
            if n < coloured { json!({ "size": 1, "colour": "c" }) } else { json!({ "size": 1 }) }
        };
        Value::from_iter((0..count).map(|n| json!({ "id": n, "opts": opts(n) })))
    };
    let mut stray = items(10, 0);
    stray[0]["colour"] = json!("c");
    let folder = folder_with(&[("a.json", items(30, 4)), ("b.json", stray)]);
    let mut workspace = open(folder.path());
    assert!(workspace.flagged().is_empty());
    make(
        Change::Type(items(30, 5).to_string()),
        folder.path().join("a.json").into(),
        &mut workspace,
    );
    run_all_jobs(&mut workspace);
    assert_eq!(workspace.flagged(), [&folder.path().join("b.json").into()]);
}
