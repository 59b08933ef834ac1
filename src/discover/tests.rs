use serde_json::{Value, json};

use super::*;
use crate::model::{Object, Union, Verdict};
use crate::testing::{Dice, figures, model_of, summary_of};

/// Each union as "tag at first path: values".
fn unions_of(model: &Model) -> Vec<String> {
    let line = |(_, union): (_, &Union)| {
        let ruled = union.variants.iter().filter(|variant| variant.has_rule);
        let values: Vec<String> = ruled.map(|variant| variant.value.to_string()).collect();
        format!("{} at {}: {}", union.tag, union.paths[0], values.join(" ").replace('"', ""))
    };
    model.unions().into_iter().map(line).collect()
}

fn unions(count: usize, record: impl FnMut(usize) -> Value) -> Vec<String> {
    unions_of(&model_of(&(0..count).map(record).collect::<Vec<_>>()))
}

fn with(settings: Settings, values: &[Value]) -> Model {
    learn(&summary_of(values), &settings)
}

fn declaration(path: &str, declaration: Declaration) -> Settings {
    Settings {
        overrides: vec![Override { path: path.parse().unwrap(), declaration }],
        ..Settings::default()
    }
}

fn is_map(model: &Model, key: &str) -> bool {
    let root = model.record_under(Model::ROOT).unwrap();
    matches!(model[model[root].field(key).unwrap().node].object, Some(Object::Map(_)))
}

#[test]
fn a_conventional_name_needs_only_four_objects() {
    let record = |tag: &'static str| {
        move |n| {
            if n < 2 {
                json!({ tag: "dot", "at": [1] })
            } else {
                json!({ tag: "path", "at": [[1]] })
            }
        }
    };
    assert_eq!(unions(4, record("type")), ["type at $: dot path"]);
    assert!(unions(4, record("glyph")).is_empty());
    assert_eq!(unions(40, |n| record("glyph")(n % 4)), ["glyph at $: dot path"]);
}

#[test]
fn values_that_are_independent_of_shapes_give_nothing() {
    for (seed, count) in (0..40).zip([30, 100, 400, 3000].into_iter().cycle()) {
        let mut dice = Dice(seed);
        let found = unions(count, |_| {
            let mut record = json!({
                "type": dice.pick(&["a", "b", "c"]),
                "mode": dice.pick(&["on", "off"]),
                "level": dice.below(5),
            });
            for key in ["p", "q", "r", "s"] {
                match dice.below(4) {
                    0 => record[key] = json!([1]),
                    1 => record[key] = json!({ dice.pick(&["x", "y"]): "text" }),
                    _ => {}
                }
            }
            record
        });
        assert!(found.is_empty(), "seed {seed}: {found:?}");
    }
}

#[test]
fn the_tag_beats_what_merely_goes_with_it() {
    let mut values = figures(90);
    for (n, figure) in values.iter_mut().enumerate() {
        figure["colour"] = json!(["#f00", "#0f0", "#00f"][n % 3]);
        figure["author"] = json!(["ann", "bob", "cyd"][n % 3]);
    }
    let model = model_of(&values);
    let verdict = |key: &str| {
        &model.candidates.iter().find(|candidate| candidate.key == key).unwrap().verdict
    };
    assert_eq!(unions_of(&model), ["type at $: circle label polyline"]);
    assert_eq!(*verdict("colour"), Verdict::NotWords);
    assert_eq!(*verdict("author"), Verdict::Outscored { by: "type".to_owned() });
}

#[test]
fn a_tag_may_decide_only_the_inside_of_a_sibling() {
    let model = model_of(&Vec::from_iter((0..40).map(|n| match n % 2 {
        0 => json!({ "event": "login", "payload": { "user": "u" } }),
        _ => json!({ "event": "sale", "payload": { "cents": n } }),
    })));
    let implied = model.ranked_implications(model.unions()[0].1);
    assert_eq!(
        implied.iter().map(|(_, facts)| facts[0].property()).collect::<Vec<_>>(),
        ["payload.user", "payload.cents"]
    );
}

#[test]
fn tags_may_be_integers_booleans_mixed_or_optional() {
    let tagged = |values: [Value; 2]| {
        unions(90, |n| match n % 3 {
            0 => json!({ "t": values[0], "k": 1.5 }),
            1 => json!({ "t": values[1], "k": [{ "at": 1 }] }),
            _ => json!({ "k": null }),
        })
    };
    assert_eq!(tagged([json!(0), json!(1.0)]), ["t at $: 0 1"]);
    assert_eq!(tagged([json!(true), json!(false)]), ["t at $: false true"]);
    assert_eq!(tagged([json!("still"), json!(2)]), ["t at $: 2 still"]);
}

#[test]
fn a_second_tag_divides_a_variant() {
    let found = unions(120, |n| match n % 4 {
        0 => json!({ "type": "shape", "size": 1, "form": "round", "radius": 1 }),
        1 => json!({ "type": "shape", "size": 1, "form": "square", "side": 1 }),
        _ => json!({ "type": "note", "text": "hi" }),
    });
    assert_eq!(found, ["type at $: note shape", "form at $: round square"]);
}

#[test]
fn hundreds_of_variants_are_one_union() {
    let model = model_of(&Vec::from_iter(
        (0..3000)
            .map(|n| json!({ "verb": format!("do_{}", n % 300), format!("arg{}", n % 300): "x" })),
    ));
    assert_eq!(
        model.unions().iter().map(|(_, union)| union.variants.len()).collect::<Vec<_>>(),
        [300]
    );
}

#[test]
fn a_union_under_arbitrary_keys_and_at_many_depths_is_one() {
    let mut figures = figures(60).into_iter();
    let mut named = |n: usize| {
        Value::from_iter((0..3).map(|k| (format!("part {n} {k}"), figures.next().unwrap())))
    };
    let found = unions(10, |n| {
        let mut parts = named(n);
        parts[format!("inner {n}")] = json!({ "type": "group", "id": 0, "parts": named(n + 10) });
        json!({ "parts": parts })
    });
    assert_eq!(found, ["type at $.parts.*: circle group label polyline"]);
}

#[test]
fn one_key_can_be_two_unrelated_tags() {
    let pets: Vec<Value> = (0..20)
        .map(|n| {
            if n % 2 == 0 {
                json!({ "type": "label", "bark": 1 })
            } else {
                json!({ "type": "cat", "purr": 1 })
            }
        })
        .collect();
    assert_eq!(
        unions(1, |_| json!({ "art": figures(30), "pets": pets })),
        ["type at $.art[*]: circle label polyline", "type at $.pets[*]: cat label"]
    );
}

#[test]
fn keys_that_never_repeat_make_a_map_unless_overruled() {
    let values: Vec<Value> = (0..5)
        .map(|n| json!({ "scores": { format!("p{n}"): n }, "size": { "w": 1, "h": 1, "d": 1 } }))
        .collect();
    assert!(is_map(&model_of(&values), "scores") && !is_map(&model_of(&values), "size"));
    assert!(!is_map(&with(declaration("$.scores", Declaration::Record), &values), "scores"));
    assert!(is_map(&with(declaration("$..size", Declaration::Map), &values), "size"));
}

#[test]
fn a_tag_can_be_forced_or_forbidden() {
    assert!(
        unions_of(&with(declaration("$", Declaration::NotTag("type".into())), &figures(30)))
            .is_empty()
    );
    let few = [json!({ "v": "a", "x": 1 }), json!({ "v": "b", "y": 1 })];
    assert_eq!(
        unions_of(&with(declaration("$", Declaration::Tag("v".into())), &few)),
        ["v at $: a b"]
    );
}

#[test]
fn the_exact_algorithm_keeps_the_heuristics_and_the_threshold() {
    let record = |n: usize| {
        let (kind, at) = if n < 7 { ("dot", json!([1])) } else { ("path", json!([[1]])) };
        json!({ "kind": kind, "at": at, "same": "x", "serial": format!("s{n}") })
    };
    let mut values: Vec<Value> = (0..10).map(record).collect();
    let exact = |support: &str, values: &[Value]| {
        unions_of(&with(
            Settings { exact: true, min_support: support.parse().ok(), overrides: Vec::new() },
            values,
        ))
    };
    assert_eq!(exact("30%", &values), ["kind at $: dot path"]);
    assert_eq!(exact("4", &values), ["kind at $: dot"]);
    values[0]["at"] = json!([[1]]);
    assert_eq!(exact("30%", &values), ["kind at $: path"]);
}

#[test]
fn a_tag_is_found_among_more_rows_than_a_summary_keeps() {
    let mut dice = Dice(1);
    let found = unions(8000, |n| {
        let mut record = figures(n % 3 + 1).swap_remove(n % 3);
        (0..14)
            .filter(|_| dice.below(2) == 0)
            .for_each(|k| record[format!("extra{k}")] = json!(1.5));
        record
    });
    assert_eq!(found, ["type at $: circle label polyline"]);
}
