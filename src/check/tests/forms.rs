//! A mistake in each form gets one warning, and a fix that clears it.

use super::*;
use crate::testing::forms::{self, Example};

/// The one finding, and the text after its first fix.
fn account(records: &[Value], mistake: &Value) -> String {
    let text = mistake.to_string();
    let found = findings_among(records, &text);
    let [finding] = &found[..] else { panic!("{text}: {found:#?}") };
    assert_eq!(finding.severity, Severity::Warning, "{text}");
    let fixed = edit::apply(&text, &finding.fixes[0].edits);
    assert_eq!(findings_among(records, &fixed), [], "{fixed}");
    format!("{}: {}\n    {fixed}\n", finding.code.name(), finding.message)
}

#[test]
fn each_form_is_checked() {
    let line = |example: Example| account(&example.records, &example.mistake);
    expect![[r#"
        wrong-tag: under "Water", objects here have "litres" (40 of 41 objects), but it is missing; the value fits "Mulch"
            {"Mulch":{"bags":2}}
        missing-property: "lat" comes with "lon" (80 of 81 objects), but it is missing
            {"title":"t","lat":1.5,"lon":0}
        foreign-property: objects here have one of "path", "pixels" or "grey" (120 of 121 objects), but this one has both "path" and "pixels"
            {"alt":"a","path":"p"}
        missing-property: "insurer" comes with "worth" (40 of 41 objects), but it is missing
            {"grams":1,"insurer":"i","worth":0}
        missing-tag: objects without "type" have "words" (40 of 41 objects), but it is missing; the object fits "link"
            {"type":"link","line":1,"href":"h"}
        wrong-tag: "head.kind": "bill" implies "sum" (60 of 61 objects), but it is missing; the object fits "invitation"
            {"head":{"kind":"invitation","to":1},"guests":2}
        wrong-tag: "type": "lent" implies "data.item.shelf" (60 of 61 objects), but it is missing; the object fits "late"
            {"type":"late","data":{"item":{"fine":1,"days":2}}}
        wrong-tag: "kind": "limit" with "version": 1 implies "most" (30 of 31 objects), but it is missing; the object fits 2
            {"kind":"limit","version":2,"range":[1],"strict":true}
        wrong-shape: index 0 is a string (120 of 121 arrays), but this is a number; it belongs at index 1
            ["gauge",7,true]
        wrong-tag: "turn" at index 0 implies index 1 is a number (40 of 41 arrays), but this is a string; the array fits "shout"
            ["shout","left"]
        unknown-value: "course": "soup" implies "served" is "bowl" or "mug" (40 of 41 objects), but this is "cone", which goes with "ice"
            {"course":"ice","served":"cone","price":1}
    "#]].assert_eq(&String::from_iter(forms::all().into_iter().map(line)));
}

#[test]
fn the_other_ways_to_break_a_form() {
    let mistakes = [
        ("key is tag", json!({ "Wtaer": { "litres": 2 } })),
        ("one of three keys", json!({ "alt": "a" })),
        ("tuple", json!(["gauge", 7])),
        ("tuple", json!(["gauge", 7, true, 1])),
        ("tagged tuple", json!(["jmup", 1, 2])),
    ];
    let lines = mistakes.map(|(name, mistake)| account(&forms::records(name), &mistake));
    expect![[r#"
        foreign-property: "Wtaer" looks like a misspelling of "Water", which occurs 40 times
            {"Water":{"litres":2}}
        missing-property: objects here have one of "grey", "path" or "pixels" (120 of 121 objects), but this one has none
            {"alt":"a","grey":0}
        missing-property: arrays here have index 2 (120 of 121 arrays), but it is missing
            ["gauge",7, false]
        foreign-property: arrays here have at most 3 elements (120 of 121 arrays), but this one has 4
            ["gauge",7,true]
        unknown-tag: "jmup" at index 0 looks like a misspelling of "jump", which occurs 40 times
            ["jump",1,2]
    "#]].assert_eq(&lines.concat());
}

#[test]
fn data_that_keeps_its_form_is_clean() {
    for Example { name, records, .. } in forms::all() {
        let found = findings_among(&records[12..], &json_lines(&records[..12]));
        assert_eq!(found, [], "{name}");
    }
}

#[test]
fn a_scalar_is_not_judged_as_the_objects_at_its_place() {
    let record = |n: usize| json!({ "size": if n.is_multiple_of(2) { json!(n) } else { json!({ "of": n }) } });
    assert_eq!(findings_among(&Vec::from_iter((0..80).map(record)), r#"{"size": 1}"#), []);
}

#[test]
fn a_string_is_wrapped_only_where_arrays_of_one_occur() {
    for (shortest, fixes) in [(1, 1), (2, 0)] {
        let record = |n: usize| json!({ "size": vec![format!("{n}%"); shortest + n % 2] });
        let found = findings_among(&Vec::from_iter((0..200).map(record)), r#"{"size": "full"}"#);
        assert_eq!((found[0].fixes.len(), found[0].has_clear_fix), (fixes, fixes == 1));
    }
}
