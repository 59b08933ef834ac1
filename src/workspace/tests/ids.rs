//! Ids that are kept current equal those of a fresh start.

use super::incremental::{Change, fresh, make, visible};
use super::*;
use crate::testing::seeded;

fn name(n: usize) -> String {
    format!(
        "{}_{}",
        ["iron", "oak", "silk", "clay", "wax"][n % 5],
        ["cup", "pin", "box", "rod"][n / 5 % 4]
    )
}

/// Files of goods and of orders. An order also names one of the boxes in its own file.
fn any_file() -> impl Strategy<Value = (String, Change)> {
    let numbers = || prop::collection::vec(0..22usize, 0..14);
    let goods = (0..3usize, numbers()).prop_map(|(file, numbers)| {
        let good = |n: usize| json!({ "id": format!("{}{}", name(n), "s".repeat(n / 20 + file)), "grams": n });
        (format!("goods/{file}.json"), Value::from_iter(numbers.into_iter().map(good)))
    });
    let orders = (0..6usize, numbers(), 1..5usize).prop_map(|(file, numbers, boxes)| {
        let order = |n: usize| json!({ "good": name(n), "box": 1 + n % boxes + n / 21, "icon": format!("{}.png", name(n)) });
        let boxes = Value::from_iter((1..=boxes).map(|id| json!({ "id": id })));
        (format!("orders/{file}.json"), json!({ "boxes": boxes, "orders": Value::from_iter(numbers.into_iter().map(order)) }))
    });
    (prop_oneof![goods, orders], 0..8).prop_map(|((file, value), how)| match how {
        0 => (file, Change::Delete),
        1..4 => (file, Change::Type(value.to_string())),
        _ => (file, Change::Write(value.to_string())),
    })
}

fn references(workspace: &Workspace) -> Vec<Value> {
    workspace.ids().sorted_references().iter().map(|reference| reference.to_json()).collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn any_history_of_ids_ends_as_a_fresh_start_would(
        history in prop::collection::vec((any_file(), 0..12usize, 0..20usize), 1..30),
    ) {
        let all = Value::from_iter((0..19).map(|n| json!({ "id": name(n), "grams": n })));
        let orders = Value::from_iter((0..57).map(|n| json!({ "good": name(n % 19), "box": 1, "icon": format!("{}.png", name(n % 19)) })));
        let folder = folder_with(&[("goods/all.json", all), ("orders/all.json", json!({ "boxes": [{ "id": 1 }], "orders": orders }))]);
        let icon = |n| folder.path().join(format!("{}.png", name(n)));
        (0..19).for_each(|n| fs::write(icon(n), "").unwrap());
        let mut workspace = open(folder.path());
        prop_assert!(references(&workspace).len() >= 2);
        for ((file, change), jobs, toggled) in history {
            let overtaken = workspace.next_job().map(Job::run);
            make(change, folder.path().join(file).into(), &mut workspace);
            if jobs == 0 {
                fs::remove_file(icon(toggled)).or_else(|_| fs::write(icon(toggled), "")).unwrap();
                workspace.replace_others_under(&icon(toggled), workspace.scanner().scan_path(&icon(toggled)).others);
            }
            overtaken.into_iter().for_each(|outcome| workspace.apply(outcome));
            run_jobs(&mut workspace, jobs);
        }
        run_all_jobs(&mut workspace);
        let fresh = fresh(&workspace);
        prop_assert_eq!(references(&workspace), references(&fresh));
        prop_assert_eq!(visible(&workspace), visible(&fresh));
    }
}
