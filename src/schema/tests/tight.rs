use serde_json::json;

use super::*;
use crate::discover::{Settings, learn};
use crate::testing::{json_lines, summary_in_detail};

fn tight(count: usize, record: impl Fn(usize) -> Value) -> String {
    let settings = Settings { has_views: true, ..Settings::default() };
    let lines = json_lines(&Vec::from_iter((0..count).map(record)));
    let model = learn(summary_in_detail(&lines, settings.detail()), &settings);
    render(&generate(&model, Options { tight: true, ..Options::default() }))
}

#[test]
fn only_what_has_stopped_growing_is_closed() {
    let record = |n: usize| {
        let city = if n < 90 { "Ayr".to_owned() } else { format!("town{n}") };
        let mut record =
            json!({ "side": (["left", "right"][n % 2]), "city": city, "extra": { "n": n } });
        if n < 6 {
            record["extra"][format!("own{n}")] = json!([n]);
        }
        record
    };
    let text = tight(100, record);
    let with = |key: &str, value| {
        let mut record = record(50);
        record[key] = value;
        accepts(&text, &record)
    };
    assert!(with("city", json!("Oban")) && with("extra", json!({ "n": 1, "new": 1 })), "{text}");
    assert!(!with("side", json!("up")) && !with("new", json!(1)), "{text}");
    assert!(accepts(
        &tight(10, record),
        &json!({ "side": "up", "city": "", "extra": { "n": 1 }, "new": 1 })
    ));
}

#[test]
fn each_variant_has_the_lengths_of_its_own_arrays() {
    let record = |n: usize| match n % 2 {
        0 => json!({ "type": "dot", "at": [n, 0.5] }),
        _ => json!({ "type": "path", "at": vec![[0.5, 1.5, 2.5]; 2 + n % 7] }),
    };
    let text = tight(120, record);
    let fits = |tag: &str, at: Value| accepts(&text, &json!({ "type": tag, "at": at }));
    assert!(fits("dot", json!([1, 2])) && fits("path", json!(vec![[1, 2, 3]; 40])), "{text}");
    assert!(!fits("dot", json!([1])) && !fits("dot", json!([1, 2, 3])));
    assert!(!fits("path", json!([[1, 2, 3]])) && !fits("path", json!([[1, 2], [1, 2]])));
}

#[test]
fn constants_and_patterns_are_those_that_hold() {
    let record = |n: usize| {
        let name = "xyz".repeat(n + 1);
        json!({ "v": 2, "sku": format!("AB-{n:04}.{n}"), "icon": format!("{name}.png"), "name": name, "size": format!("{n}é") })
    };
    let schema: Value = tight(60, record).parse().unwrap();
    let of = |key: &str| &schema["properties"][key];
    assert_eq!(
        (&of("v")["const"], &of("sku")["pattern"]),
        (&json!(2), &json!(r"^[A-Z]+-[0-9]{4}\.[0-9]+$"))
    );
    assert_eq!(of("icon")["pattern"], r"\.png$");
    assert_eq!([of("name"), of("size")], [&json!({ "type": "string" }); 2]);
}
