//! Generators and settings that the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::relation::{Detail, Reading, Summary, Tally};
use crate::syntax::Form;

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
        prop_oneof![
            1 => prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            2 => prop::collection::vec(("type|kind|at|to|a/b|~", inner), 0..5).prop_map(Value::from_iter),
        ]
    })
}

pub fn summary_of_text(lines: &str) -> Summary {
    let mut tally = Tally::new(Detail::Bounded);
    let source = lines.to_owned().into();
    tally.read(Reading { source: &source, form: Form::Lines, omitted: &[] }).unwrap();
    tally.summary()
}

pub fn json_lines(values: &[Value]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}

pub fn summary_of(values: &[Value]) -> Summary {
    summary_of_text(&json_lines(values))
}
