mod conventions;
mod counts;
mod forms;

use expect_test::{Expect, expect};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::discover::{Settings, learn};
use crate::model::Letters;
use crate::syntax::{Tree, edit};
use crate::testing::{figures, json_lines, seeded, summary_of_text};

/// The findings in `text` when it lies beside a file of `others`.
fn findings_among(others: &[Value], text: &str) -> Vec<Finding> {
    findings_beside(&[json_lines(others)], text)
}

/// The findings in `text` by the rules and conventions of it and some other files.
fn findings_beside(others: &[String], text: &str) -> Vec<Finding> {
    let texts = || others.iter().map(String::as_str).chain([text]);
    let trees = Vec::from_iter(texts().map(Tree::of_json));
    let all = Vec::from_iter(trees.iter().flat_map(Tree::roots).map(|root| root.to_json()));
    let rules = Rules::new(learn(summary_of_text(&json_lines(&all)), &Settings::default()));
    let check = |conventions: &Conventions, tree| {
        let (ids, name) = (&Default::default(), &"".into());
        let surroundings = Surroundings {
            conventions,
            ids,
            file: name,
            collection: name,
            strict_extension: None,
            series: None,
        };
        check_rules(&rules, Some(surroundings), tree, 100)
    };
    let none = Conventions::default();
    let (conventions, _) =
        none.updated(trees.iter().map(|it| check(&none, it).looks.into()).collect());
    check(&conventions, &trees[others.len()]).findings
}

fn findings(text: &str) -> Vec<Finding> {
    findings_among(&figures(180), text)
}

/// Shows the one finding in `text` and the text after its first fix, which must clear it.
fn check(text: &str, expected: Expect) {
    let found = findings(text);
    let [finding] = &found[..] else { panic!("{found:#?}") };
    let fixed = finding.fixes.first().map(|fix| edit::apply(text, &fix.edits));
    assert_eq!(fixed.as_deref().map(findings).unwrap_or_default(), []);
    let code = finding.code.name();
    let severity = finding.severity.name();
    expected.assert_eq(&format!(
        "{severity}[{code}] on {}\n{}\n{}",
        &text[finding.span.clone()],
        finding.message,
        fixed.unwrap_or_default()
    ));
}

#[test]
fn wrong_tag() {
    check(
        r#"{"type": "label", "id": 1, "centre": [0, 0], "radius": 2}"#,
        expect![[r#"
        warning[wrong-tag] on "label"
        "type": "label" implies "text" (60 of 61 objects), but it is missing; the object fits "circle"
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 2}"#]],
    );
}

#[test]
fn wrong_shape() {
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "radius": "7"}"#,
        expect![[r#"
            warning[wrong-shape] on "7"
            "type": "circle" implies "radius" is a number (60 of 61 objects), but this is in quotes
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [[0, 0]], "radius": 7}"#,
        expect![[r#"
            warning[wrong-shape] on [[0, 0]]
            for "type": "circle", "centre" is nested one level too deep (60 of 61 objects have 1 level)
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "polyline", "id": 1, "points": [0, 0], "style": {"width": 1, "dashed": true}}"#,
        expect![[r#"
            warning[wrong-shape] on [0, 0]
            for "type": "polyline", "points" is nested one level too shallow (120 of 122 elements are arrays)
            {"type": "polyline", "id": 1, "points": [[0, 0]], "style": {"width": 1, "dashed": true}}"#]],
    );
}

#[test]
fn wrong_shape_at_depth() {
    check(
        r#"{"type": "polyline", "id": 1, "points": [], "style": {"width": 1, "dashed": "true"}}"#,
        expect![[r#"
            warning[wrong-shape] on "true"
            "type": "polyline" implies "style.dashed" is a boolean (60 of 61 objects), but this is in quotes
            {"type": "polyline", "id": 1, "points": [], "style": {"width": 1, "dashed": true}}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, "1"], "radius": 7}"#,
        expect![[r#"
            warning[wrong-shape] on "1"
            each value in "centre" is a number (241 of 242 values in all variants), but this is in quotes
            {"type": "circle", "id": 1, "centre": [0, 1], "radius": 7}"#]],
    );
}

#[test]
fn missing_property() {
    check(
        r#"{"type": "polyline", "id": 1}"#,
        expect![[r#"
        warning[missing-property] on "type": "polyline"
        "type": "polyline" implies "points" and "style" (60 of 61 objects), but they are missing
        {"type": "polyline", "id": 1, "points": [], "style": { "dashed": false, "width": 0 }}"#]],
    );
}

#[test]
fn foreign_property() {
    check(
        r#"{"type": "circle", "id": 1, "points": [[1]], "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
            warning[foreign-property] on "points"
            "type": "circle" implies there is no "points" (60 of 61 objects); it belongs to "polyline"
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "raduis": 7}"#,
        expect![[r#"
            warning[foreign-property] on "raduis"
            for "type": "circle", "raduis" looks like a misspelling of "radius", which occurs 60 times
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn unknown_tag() {
    check(
        r#"{"type": "Circle", "id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
            warning[unknown-tag] on "Circle"
            "type": "Circle" looks like a misspelling of "circle", which occurs 60 times
            {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn a_tag_in_another_unicode_form_is_a_near_miss() {
    let orders = [json!({ "type": "café", "cups": 1 }), json!({ "type": "tea", "pots": 1 })];
    let others: Vec<Value> = orders.into_iter().cycle().take(40).collect();
    let message = |tag: &str| {
        let found = findings_among(&others, &json!({ "type": tag, "cups": 1 }).to_string());
        found[0].message.clone()
    };
    assert!(message("cafe\u{301}").contains("is another Unicode form of \"café\""));
    assert!(message("ｃａｆé").contains("a misspelling of \"café\""));
}

#[test]
fn missing_tag() {
    check(
        r#"{"id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
        warning[missing-tag] on {
        objects here have a "type" (180 of 181 objects), but this one has none; the object fits "circle"
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
    check(
        r#"{"tpye": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#,
        expect![[r#"
        warning[missing-tag] on "tpye"
        objects here have a "type" (180 of 181 objects), but this one has none; this key looks like a misspelling of it
        {"type": "circle", "id": 1, "centre": [0, 0], "radius": 7}"#]],
    );
}

#[test]
fn fixes_keep_comments_indentation_and_line_ends() {
    let fixed = |text: &str| edit::apply(text, &findings(text)[0].fixes[0].edits);
    let head = "{\r\n\t\"type\": \"circle\",\r\n\t\"id\": 1,\r\n\t\"centre\": [0, 0]";
    assert_eq!(
        fixed(&format!("{head} // here, yes\r\n}}")),
        format!("{head}, // here, yes\r\n\t\"radius\": 0\r\n}}")
    );
    assert_eq!(fixed(&format!("{head},\r\n}}")), format!("{head},\r\n\t\"radius\": 0,\r\n}}"));
    assert_eq!(
        fixed(&format!("{head},\r\n\t\"radius\": 1, /* r */\r\n\t\"points\": [[1]]\r\n}}")),
        format!("{head},\r\n\t\"radius\": 1 /* r */\r\n}}")
    );
}

#[test]
fn ordinary_variation_is_no_mistake() {
    for text in [
        r#"{"type": "circle", "id": 1.5, "centre": [0, 0], "radius": 7}"#,
        r#"{"type": "circle", "id": 1, "centre": [0, 0], "radius": 7, "comment": "new"}"#,
        r#"{"type": "spiral", "id": 1, "turns": 3}"#,
    ] {
        assert_eq!(findings(text), [], "{text}");
    }
}

#[test]
fn a_few_copies_of_a_mistake_are_each_flagged_and_very_many_are_intended() {
    let copies = |count| {
        let circle = "{\"type\": \"circle\", \"id\": 1, \"centre\": [0, 0], \"radius\": \"7\"}\n";
        let found = findings(&circle.repeat(count));
        assert!(found.iter().all(|finding| finding.message.contains("is a number (60 of")));
        assert!(found.is_empty() || found.len() == count);
        found.first().and_then(|finding| finding.broken_rule.as_ref()?.judgement.confidence())
    };
    let confidences = [1, 2, 3, 10, 30, 60].map(copies);
    assert!(confidences.is_sorted_by(|fewer, more| fewer >= more), "{confidences:?}");
    assert!(confidences[2].is_some() && confidences[5].is_none(), "{confidences:?}");
}

/// A table with no tag.
fn plants(count: usize) -> Vec<Value> {
    let plant = |n: usize| {
        let (habit, zone) = (["climbing", "creeping", "upright"][n % 3], ["AB1", "CD2"][n % 2]);
        json!({
            "name": format!("plant number {n} of the garden"),
            "habit": habit,
            "zone": zone,
            "hardy": n.is_multiple_of(4),
            "height": n,
            "seasons": ["spring", "autumn"],
            "care": { "water": n % 5, "colour": "green" },
        })
    };
    (0..count).map(plant).collect()
}

/// The finding on a plant in which `from` is replaced, whose fix must bring back the plant.
fn slip(from: &str, to: &str) -> Option<Finding> {
    let plant = plants(1).remove(0);
    let text = plant.to_string().replacen(from, to, 1);
    assert_ne!(text, plant.to_string());
    let found = findings_among(&plants(240), &text);
    assert!(found.len() <= 1, "{found:#?}");
    let finding = found.first()?;
    assert_eq!(edit::apply(&text, &finding.fixes[0].edits).parse::<Value>().unwrap(), plant);
    Some(finding.clone())
}

#[test]
fn objects_with_no_tag_have_slips_too() {
    let found = [
        ("climbing", "climbnig"),
        ("autumn", "autum"),
        ("climbing", "Climbing"),
        ("height", "heigth"),
        ("colour", "color"),
        ("true", r#""true""#),
        (r#""green"}"#, r#"["green"]}"#),
        (r#""care":{"water":0,"#, r#""water":0,"care":{"#),
        (r#""care":{"water":0,"colour":"green"}"#, r#""water":0,"colour":"green""#),
    ];
    let found = found.map(|(from, to)| slip(from, to).unwrap());
    let lines = found.map(|finding| format!("{}: {}\n", finding.code.name(), finding.message));
    expect![[r#"
        unknown-value: "climbnig" in "habit" looks like a misspelling of "climbing", which occurs 80 times
        unknown-value: "autum" in "seasons" looks like a misspelling of "autumn", which occurs 240 times
        unknown-value: "Climbing" in "habit" looks like a misspelling of "climbing", which occurs 80 times
        foreign-property: "heigth" looks like a misspelling of "height", which occurs 240 times
        foreign-property: "color" looks like a misspelling of "colour", which occurs 240 times
        wrong-shape: "hardy" is a boolean (240 of 241 objects), but this is in quotes
        wrong-shape: "colour" is a string (240 of 241 objects), but this is an array of strings
        foreign-property: "water" belongs in "care", where 240 of 241 objects have it
        foreign-property: "water" and "colour" belong in "care", which 240 objects have and this one lacks
    "#]].assert_eq(&lines.concat());
}

#[test]
fn plurals_codes_and_remarks_are_no_slips() {
    let plural = plants(1)[0].to_string().replacen("spring", "springs", 1);
    let found = findings_among(&plants(240), &plural);
    assert!(found.iter().all(|it| it.clear_fix(Safety::SafeOnly).is_none()), "{found:#?}");
    for (from, to) in [("AB1", "AB2"), ("\"care\"", "\"note\":1,\"care\"")] {
        let text = plants(1)[0].to_string().replacen(from, to, 1);
        assert_eq!(findings_among(&plants(24), &text), [], "{text}");
    }
}

#[test]
fn copies_of_many_names_are_no_closed_set() {
    let name = |n: usize| String::from_iter([n % 26, n / 26].map(|it| char::from(b'a' + it as u8)));
    let rows = Vec::from_iter((0..1600).map(|n| json!({ "cell": name(n / 4) })));
    assert_eq!(findings_among(&rows[1..], &rows[0].to_string()), []);
}

#[test]
fn a_tag_with_one_value_so_far_can_be_misspelt() {
    let others = Vec::from_iter((0..30).map(|n| json!({ "kind": "recipe", "serves": n })));
    let found = findings_among(&others, r#"{"kind": "recpie", "serves": 2}"#);
    assert_eq!(Vec::from_iter(found.iter().map(|finding| finding.code)), [Code::UnknownValue]);
}

#[test]
fn what_lies_in_an_object_that_lacks_its_tag_is_still_judged() {
    let others = Vec::from_iter(figures(180).into_iter().map(|mut figure| {
        figure["finish"] = "glossy".into();
        figure
    }));
    let found =
        findings_among(&others, r#"{"id": 1, "centre": [0, 0], "radius": 7, "finish": "golssy"}"#);
    let codes = Vec::from_iter(found.iter().map(|finding| finding.code));
    assert!(codes.contains(&Code::MissingTag) && codes.contains(&Code::UnknownValue), "{found:#?}");
}

/// `object` with one of four slips in its member `key`.
fn spoilt(object: &Value, key: &str, how: usize) -> Value {
    let swapped = |text: &str| {
        let mut letters = Vec::from_iter(text.chars());
        let last = letters.len() - 1;
        letters.swap(last - 1, last);
        String::from_iter(letters)
    };
    let mut object = object.as_object().unwrap().clone();
    let (key, value) = match (how, object.remove(key).unwrap()) {
        (0, _) => return object.into(),
        (1, value) => (swapped(key), value),
        (2, value) => (key.to_owned(), json!([value])),
        (_, Value::String(text)) => (key.to_owned(), swapped(&text).into()),
        (_, Value::Array(mut elements)) => (key.to_owned(), elements.swap_remove(0)),
        (_, Value::Object(mut members)) => {
            let inner = members.keys().next().unwrap().clone();
            object.extend(members.remove_entry(&inner));
            (key.to_owned(), members.into())
        }
        (_, scalar) => (key.to_owned(), scalar.to_string().into()),
    };
    object.insert(key, value);
    object.into()
}

fn scalar_count(value: &Value) -> usize {
    match value {
        Value::Array(elements) => elements.iter().map(scalar_count).sum(),
        Value::Object(members) => members.values().map(scalar_count).sum(),
        _ => 1,
    }
}

#[test]
fn each_slip_gets_one_finding_whose_fix_leaves_the_object_clean_and_whole() {
    let (figures, plants, mut unnoticed) = (figures(120), plants(120), Vec::new());
    for (others, index) in [(&figures, 0), (&figures, 1), (&figures, 2), (&plants, 0)] {
        let keys = others[index].as_object().unwrap().keys();
        for (key, how) in keys.flat_map(|key| (0..4).map(move |how| (key, how))) {
            let object = spoilt(&others[index], key, how);
            let text = format!("{object:#}");
            let found = findings_among(others, &text);
            assert!(found.len() <= 1, "{found:#?}");
            unnoticed.extend(found.is_empty().then(|| format!("{key}: {}\n", object[key])));
            if let Some(fix) = found.first().and_then(|finding| finding.fixes.first()) {
                let fixed = edit::apply(&text, &fix.edits);
                assert_eq!(findings_among(others, &fixed), [], "{fixed}");
                assert!(scalar_count(&fixed.parse().unwrap()) >= scalar_count(&object));
            }
        }
    }
    // Nothing shows how prose or a code is spelt. That a tag in an array passes is a known gap.
    expect![[r#"
        type: ["circle"]
        type: ["polyline"]
        type: ["label"]
        text: "text2 "
        name: "plant number 0 of the gardne"
        zone: "A1B"
    "#]]
    .assert_eq(&unnoticed.concat());
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_quick_test_passes_every_near_miss(
        stem in "[a-cé]{2,4}", ends in ["[aBé1_ ßİｃ\u{301}ж]{0,3}", "[aBé1_ ßİｃ\u{301}ж]{0,3}"],
    ) {
        let [written, meant] = ends.map(|end| format!("{stem}{end}"));
        let may_be_near = Letters::of(&written).may_be_one_edit_from(Letters::of(&meant));
        prop_assert!(may_be_near || spelling::difference(&written, &meant).is_none());
    }
}

#[test]
fn thin_evidence_gives_information() {
    let others =
        [("dot", json!([1])), ("dot", json!([2])), ("path", json!([[1]])), ("path", json!([[2]]))];
    let found = findings_among(
        &others.map(|(kind, at)| json!({ "type": kind, "at": at })),
        r#"{"type": "dot", "at": [[3]]}"#,
    );
    assert!(found[0].message.contains("is nested one level too deep (2 of 3 objects"));
    assert_eq!(
        (found.len(), found[0].code, found[0].severity),
        (1, Code::WrongTag, Severity::Information)
    );
}

#[test]
fn a_duplicate_key_is_noted() {
    let found = check_syntax(&Tree::of_json(r#"{"a": 1, "b": 2, "\u0061": 3}"#), 10);
    assert_eq!((found.len(), found[0].span.clone()), (1, 1..4));
}

#[test]
fn a_tag_that_decides_only_the_inside_of_a_sibling_can_be_wrong() {
    let event = |kind: &str, keys: [&str; 3]| {
        let data = Value::from_iter(keys.map(|key| (key, 1)));
        json!({ "type": kind, "data": data })
    };
    let others: Vec<Value> = (0..60)
        .flat_map(|_| [event("in", ["a", "b", "c"]), event("out", ["x", "y", "z"])])
        .collect();
    let codes = |flawed: Value| {
        findings_among(&others, &flawed.to_string())
            .iter()
            .map(|finding| finding.code)
            .collect::<Vec<_>>()
    };
    assert_eq!(codes(event("in", ["x", "y", "z"])), [Code::WrongTag]);
    assert_eq!(codes(json!({ "type": "in", "data": {} })), [Code::MissingProperty]);
}
