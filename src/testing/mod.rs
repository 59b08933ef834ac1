//! Generators and settings that the unit tests share.

pub mod collections;
pub mod forms;
pub mod schemas;
mod yaml_suite;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::discover::{Settings, learn};
use crate::model::Model;
use crate::relation::{Detail, Reading, Summary, Tally};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Any JSON value. Keys and strings come from small sets, so that they meet again.
pub fn any_json() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (-3..4i64).prop_map(Value::from),
        (-40..40i32).prop_map(|n| Value::from(f64::from(n) / 8.0)),
        "dot|line|ring|2024-05-06|[a-c\"\\\\\né😀]{0,3}".prop_map(Value::from),
    ];
    scalar.prop_recursive(5, 40, 5, |inner| {
        let member = ("type|kind|at|to|a/b|~", inner.clone());
        prop_oneof![
            1 => prop::collection::vec(inner, 0..4).prop_map(Value::from),
            2 => prop::collection::vec(member, 0..5).prop_map(Value::from_iter),
        ]
    })
}

pub fn summary_of_text(lines: &str) -> Summary {
    summary_in_detail(lines, Detail::Bounded)
}

pub fn summary_in_detail(lines: &str, detail: Detail) -> Summary {
    let mut tally = Tally::new(detail);
    let source = lines.to_owned().into();
    tally.read(Reading::of_lines(&source)).unwrap();
    tally.summary()
}

pub fn json_lines(values: &[Value]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}

pub fn summary_of(values: &[Value]) -> Summary {
    summary_of_text(&json_lines(values))
}

pub fn model_of(values: &[Value]) -> Model {
    learn(summary_of(values), &Settings::default())
}

/// A small seeded generator, for data that is too large or too regular for a strategy.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// Figures of three kinds, taken in turn.
pub fn figures(count: usize) -> Vec<Value> {
    let figure = |n: usize| match n % 3 {
        0 => json!({ "type": "circle", "id": n, "centre": [n, 1.5], "radius": n }),
        1 => {
            let style = json!({ "width": 2, "dashed": false });
            json!({ "type": "polyline", "id": n, "points": [[0, n], [1, 1]], "style": style })
        }
        _ => json!({ "type": "label", "id": n, "centre": [0, 0], "text": format!("text {n}") }),
    };
    (0..count).map(figure).collect()
}

/// A drawing of nested, mostly well-formed figures, with optional members, novelties and mistakes.
pub fn any_drawing() -> impl Strategy<Value = Value> {
    let anomaly = prop::option::weighted(
        0.1,
        ("type|id|radius|points|style|note", prop::option::of(any_json())),
    );
    let figure = (0..30usize, anomaly).prop_map(|(n, anomaly)| {
        let mut figure = figures(n + 1).swap_remove(n);
        match (anomaly, figure.as_object_mut()) {
            (Some((key, Some(value))), Some(members)) => drop(members.insert(key, value)),
            (Some((key, None)), Some(members)) => drop(members.remove(&key)),
            _ => {}
        }
        figure
    });
    let nested = figure.prop_recursive(2, 12, 4, |inner| {
        prop::collection::vec(inner, 0..4)
            .prop_map(|parts| json!({ "type": "group", "id": 0, "parts": parts }))
    });
    prop::collection::vec(nested, 0..14)
        .prop_map(|figures| json!({ "title": "t", "version": 1, "figures": figures }))
}
