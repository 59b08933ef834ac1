//! Conventions: what is said of a value that breaks one, and that its repair mends it.

use super::*;

/// Shipments, whose every value keeps to some convention.
fn shipments(count: usize) -> Vec<Value> {
    let word = |n: usize| ["ash", "birch", "cedar", "willow", "larch", "oak", "juniper"][n % 7];
    let shipment = |n: usize| {
        json!({
            "label": format!("{} {} lot {n} (sawn)", word(n), word(n / 7)),
            "sent": format!("20{:02}-{:02}-{:02}", 10 + n % 15, 1 + n % 12, 1 + n % 28),
            "page": format!("https://example.org/{}/{n}", word(n)),
            "photo": format!("{}{n}.png", word(n)),
            "slug": format!("{}-{}-{}", word(n), word(n / 7), word(n / 49)),
            "origin": (["U.K.", "Norway", "Latvia"][n % 3]),
            "mass": 1000 + 7 * n,
            "size": [n + 1, n + 2],
        })
    };
    (0..count).map(shipment).collect()
}

/// The message on a shipment that has `value` under `key`, and that value after its fix.
fn report(key: &str, value: Value) -> String {
    let mut shipment = shipments(12).remove(11);
    shipment[key] = value;
    let others = Vec::from_iter(shipments(600).chunks(20).map(json_lines));
    let text = shipment.to_string();
    let found = findings_beside(&others, &text);
    let [finding] = &found[..] else { return format!("{key}: {} findings\n", found.len()) };
    assert!(finding.clear_fix(Safety::SafeOnly).is_none());
    let fixed = finding.fixes.first().map(|fix| edit::apply(&text, &fix.edits));
    assert_eq!(fixed.as_ref().map(|it| findings_beside(&others, it)).unwrap_or_default(), []);
    let fixed = fixed.map(|it| format!(" => {}", it.parse::<Value>().unwrap()[key]));
    format!("{}: {}{}\n", finding.code.name(), finding.message, fixed.unwrap_or_default())
}

#[test]
fn a_message_gives_the_convention_its_count_and_an_example() {
    let reports = [
        report("sent", json!("2021-3-14")),
        report("page", json!("htps://example.org/ash/7")),
        report("photo", json!("ash7.pgn")),
        report("label", json!("ash oak lot 7 (sawn) ")),
        report("label", json!("ash (oak lot 7 (sawn)")),
        report("slug", json!("Ash-oak-oak")),
        report("origin", json!("UK")),
        report("mass", json!(-1200)),
        report("mass", json!(1_200_000)),
        report("size", json!([4])),
        report("size", json!([null, null])),
        report("photo", json!("")),
    ];
    expect![[r#"
        unusual-format: "sent" is written like "2010-01-01" (600 of 601 strings), but this is "2021-3-14" => "2021-03-14"
        unusual-format: "page" starts with "https://" (600 of 601 strings, such as "https://example.org/birch/120"), but this one starts with "htps://" => "https://example.org/ash/7"
        unusual-format: "photo" ends in ".png" (600 of 601 strings, such as "ash105.png"), but this one ends in ".pgn" => "ash7.png"
        unusual-format: "label" has no white space at its ends (600 of 601 strings, such as "birch ash lot 540 (sawn)"), but this one ends in some => "ash oak lot 7 (sawn)"
        unusual-format: "label" has no unmatched bracket (600 of 601 strings, such as "birch ash lot 540 (sawn)"), but this one does
        unusual-format: "slug" is in lower case (600 of 601 strings, such as "ash-birch-ash"), but this one is capitalized => "ash-oak-oak"
        unknown-value: "UK" in "origin" differs only in its punctuation from "U.K.", which occurs 200 times => "U.K."
        unusual-format: "mass" is positive (600 of 601 numbers, such as 1000), but this one is negative
        unusual-format: "mass" is between 1000 and 10000 in size (600 of 601 numbers, such as 1000), but this is 1200000
        unusual-size: "size" has 2 elements (600 of 601 arrays, such as [1,2]), but this one has 1
        unusual-size: each value in "size" is not null (1200 of 1202 values), but this one is
        unusual-size: "photo" is not empty (600 of 601 strings, such as "ash105.png"), but this one is
    "#]].assert_eq(&reports.concat());
}

#[test]
fn values_that_keep_to_the_conventions_get_nothing() {
    for (key, value) in [
        ("sent", json!("1999-12-31")),
        ("page", json!("https://example.org/yew/70000")),
        ("label", json!("yew yew lot 1 (planed)")),
        ("mass", json!(12_000)),
    ] {
        assert_eq!(report(key, value), format!("{key}: 0 findings\n"));
    }
}

#[test]
fn a_few_copies_get_a_warning_each_and_a_decision_one_at_most() {
    let warnings = |copies: usize| {
        let mut odd = shipments(copies);
        odd.iter_mut().for_each(|shipment| shipment["sent"] = json!("2021-3-14"));
        findings_among(&shipments(900), &json_lines(&odd)).len()
    };
    assert_eq!(warnings(3), 3);
    assert!(warnings(17) <= 1);
}

#[test]
fn a_new_variant_needs_the_keys_that_all_others_have() {
    let found = findings_among(&figures(600), r#"{"type": "spiral", "turns": 3}"#);
    expect![[r#"missing-common-property: objects here have "id" whatever their "type" (600 of 601 objects), but it is missing"#]].assert_eq(&format!("{}: {}", found[0].code.name(), found[0].message));
}

#[test]
fn only_an_object_that_inherits_may_leave_keys_out() {
    let room = |n: usize| {
        let mut room = json!({ "name": "room", "doors": n as f64 + 0.5, "area": n as f64 + 0.5 });
        if n.is_multiple_of(3) {
            let inherited = ["doors", "area"].into_iter().zip([n % 2, n / 6 % 2]);
            for (key, _) in inherited.filter(|(_, is_inherited)| *is_inherited == 1) {
                room.as_object_mut().unwrap().remove(key);
            }
            room["like"] = json!(format!("hall {n}"));
        }
        room
    };
    let others = Vec::from_iter((0..240).map(room));
    assert_eq!(findings_among(&others, r#"{"name": "room", "like": "hall 3"}"#), []);
    let found = findings_among(&others, r#"{"name": "room", "doors": 2.5}"#);
    expect![[r#"missing-common-property: objects without "like" have "area" (160 of 161 objects), but it is missing"#]].assert_eq(&format!("{}: {}", found[0].code.name(), found[0].message));
}
