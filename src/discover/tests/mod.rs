mod forms;
mod strays;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::model::{Object, Union, Verdict};
use crate::testing::{Dice, figures, model_of, seeded, summary_of};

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
    learn(summary_of(values), &settings)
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
            Settings { exact: true, min_support: support.parse().ok(), ..Settings::default() },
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

#[test]
fn two_independent_tags_are_both_found() {
    let model = model_of(&Vec::from_iter((0..120).map(|n| {
        let mut figure = figures(n % 3 + 1).swap_remove(n % 3);
        let (edge, key) = [("soft", "blur"), ("hard", "stroke")][n % 2];
        (figure["edge"], figure[key]) = (json!(edge), json!(1.5));
        figure
    })));
    assert_eq!(unions_of(&model), ["type at $: circle label polyline", "edge at $: hard soft"]);
    let implied = model.ranked_implications(model.unions()[1].1);
    assert!(implied.iter().all(|(_, facts)| facts.len() == 1));
}

#[test]
fn neither_spaces_nor_an_unfamiliar_name_hide_a_tag() {
    let found = unions(60, |n| match n % 2 {
        0 => json!({ "control": "Check Box", "ticked": true }),
        _ => json!({ "control": "Text Area", "lines": 4 }),
    });
    assert_eq!(found, ["control at $: Check Box Text Area"]);
}

#[test]
fn options_that_a_tag_decides_are_no_map_however_many() {
    let mut dice = Dice(3);
    let model = model_of(&Vec::from_iter((0..600).map(|n| {
        let step = if n % 2 == 0 { n % 8 } else { 8 + dice.below(200) };
        let options = (0..6).filter(|&k| k == 0 || dice.below(2) == 0);
        let options =
            Value::from_iter(options.map(|k| (format!("option_{step}_{k}"), "a b c d e")));
        json!({ "type": format!("step{step}"), "options": options })
    })));
    let (variant, implied) = &model.ranked_implications(model.unions()[0].1)[0];
    assert_eq!(implied[0].property(), variant.value.text.replace("step", "options.option_") + "_0");
}

#[test]
fn two_maps_that_share_a_name_stay_apart() {
    let found = unions(30, |n| {
        let name = |k: usize| if k == 0 { "main".to_owned() } else { format!("n{n}x{k}") };
        let input = |k| json!({ "type": (["text", "number"][k % 2]), "hint": "h" });
        let inputs = Value::from_iter((0..3).map(|k| (name(k), input(k))));
        let parts = Value::from_iter((0..3).map(name).zip(figures(3)));
        json!({ "inputs": inputs, "parts": parts })
    });
    assert_eq!(found, ["type at $.parts.*: circle label polyline"]);
}

#[test]
fn a_map_with_a_popular_key_is_a_map() {
    let record = |n: usize| {
        let popular = if n == 0 { "base" } else { "core" }.to_owned();
        let needs = [popular, format!("lib{n}"), format!("tool{n}"), format!("kit{n}")];
        json!({ "needs": Value::from_iter(needs.map(|name| (name, "1"))) })
    };
    assert!(is_map(&model_of(&Vec::from_iter((0..20).map(record))), "needs"));
}

#[test]
fn keys_that_every_object_has_stand_beside_free_ones() {
    for free in [|n: usize| format!("{}", 1900 + n), |n: usize| format!("bird{n}")] {
        let record = |n: usize| {
            let mut record = Value::from_iter((0..5).map(|k| (free(3 * n + 7 * k), k)));
            (record["site"], record["wet"]) = (json!(format!("site {n}")), json!(n < 9));
            record
        };
        let model = model_of(&Vec::from_iter((0..20).map(|n| record(n * n))));
        let root = &model[model.record_under(Model::ROOT).unwrap()];
        assert_eq!(Vec::from_iter(root.fields.iter().map(|field| &field.key)), ["site", "wet"]);
        assert!(root.others.is_some());
    }
}

#[test]
fn a_map_may_have_a_key_that_is_no_name() {
    let topic = |n: usize| {
        let about = json!({ "about": { "since": n, "owner": "o" } });
        let mut topic = about.clone();
        (0..3).for_each(|k| topic[format!("topic{n}x{k}")] = about.clone());
        topic
    };
    let model = model_of(&Vec::from_iter((0..20).map(topic)));
    let root = &model[model.record_under(Model::ROOT).unwrap()];
    assert_eq!(root.fields.iter().map(|field| &field.key).collect::<Vec<_>>(), ["about"]);
    assert_eq!(model.record_under(root.others.unwrap()), model.record_under(Model::ROOT));
}

#[test]
fn an_embedded_schema_leaves_its_host_a_record() {
    let field = json!({ "type": "string" });
    let row = json!({ "type": "object", "properties": { "a": field, "b": field, "c": field } });
    let schema = json!({ "properties": { "d": field, "rows": { "type": "array", "items": row } } });
    let table = json!({ "type": "table", "properties": { "type": "tsv", "layout": schema } });
    let model = model_of(&[json!({ "assets": [table, { "type": "task" }] })]);
    let assets = model[model.record_under(Model::ROOT).unwrap()].field("assets").unwrap().node;
    let asset = &model[model.record_under(assets).unwrap()];
    assert_eq!(asset.field("type").unwrap().count, asset.count);
}

#[test]
fn a_verdict_is_kept_while_its_relation_stays_the_same() {
    let part =
        |notes: Value| Arc::new(summary_of(&[json!({ "art": figures(30), "notes": notes })]));
    let mut learner = Learner::default();
    let mut verdicts = |notes: Value| {
        learner.learn(vec![part(notes)], &Settings::default());
        let mut taken = learner.verdicts.values().filter(|choice| !choice.tags.is_empty());
        Arc::clone(taken.next().unwrap())
    };
    assert!(Arc::ptr_eq(&verdicts(json!({ "a": 1 })), &verdicts(json!({ "a": 1, "b": 2 }))));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn more_evidence_never_loses_a_well_supported_union(
        tag in prop::sample::select(&["type", "sort"][..]),
        variants in 2..7usize,
        each in 20..60usize,
        noise in 0..12usize,
        additions in prop::collection::vec((0..3usize, 1..4usize), 1..8),
        seed in any::<u64>(),
    ) {
        let mut dice = Dice(seed);
        let mut record = |value: String, own: String| {
            let mut record = json!({ tag: value, own: 1.5 });
            (0..noise).filter(|_| dice.below(3) == 0).for_each(|k| record[format!("option{k}")] = json!([1]));
            record
        };
        let words = ["harbour", "meadow", "quarry", "orchard", "glacier", "volcano"];
        let mut values = Vec::from_iter(
            (0..variants * each).map(|n| record(words[n % variants].into(), format!("own{}", n % variants))),
        );
        for (turn, (addition, count)) in additions.into_iter().enumerate() {
            values.extend(match addition {
                0 => vec![record("harbuor".into(), "own0".into())],
                1 => Vec::from_iter((0..count).map(|k| record(format!("rare_{turn}_{k}"), format!("new{k}")))),
                _ => vec![json!({ "title": "another file", tag: words[0] }); count],
            });
            let model = model_of(&values);
            prop_assert_eq!(model.unions().first().map(|(_, union)| &*union.tag), Some(tag));
        }
    }

    /// The files have maps of every size, so that folds come and go.
    #[test]
    fn a_learner_that_has_seen_other_files_learns_as_a_new_one(
        history in prop::collection::vec((0..10usize, 0..12usize, 0..3usize), 1..14),
    ) {
        let part = |file: usize, names: usize, form: usize| {
            let entry = |(k, figure): (usize, Value)| {
                (format!("n{file}x{k}"), if form == 0 { json!(k) } else { figure })
            };
            let parts = Value::from_iter(figures(names).into_iter().enumerate().map(entry));
            Arc::new(summary_of(&[json!({ "parts": parts, "more": { "parts": { "parts": parts } } })]))
        };
        let mut parts = Vec::from_iter((0..10).map(|file| part(file, 2, 1)));
        let mut learner = Learner::default();
        for (file, names, form) in history {
            parts[file] = part(file, names, form);
            let settings = Settings::default();
            let fresh = Learner::default().learn(parts.clone(), &settings);
            prop_assert_eq!(learner.learn(parts.clone(), &settings), fresh);
        }
    }
}
