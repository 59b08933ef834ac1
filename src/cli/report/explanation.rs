//! Why the judge took a finding for a mistake, for `check --explain`.

use serde_json::{Map, Value, json};

use crate::check::{Feature, Finding};

/// How many features are shown on each side.
const SHOWN: usize = 3;
/// A feature that changes the log odds by less is not shown.
const MIN_EFFECT: f64 = 0.05;

pub fn lines(finding: &Finding) -> Vec<String> {
    let Some(judgement) = finding.broken_rule.as_ref().map(|it| it.judgement) else {
        return Vec::new();
    };
    let mut effects = Vec::from_iter(judgement.effects());
    effects.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let side = |word: &'static str, sign: f64| {
        let own = effects.iter().filter(move |(_, effect)| effect * sign >= MIN_EFFECT).take(SHOWN);
        own.map(move |(feature, effect)| format!("{word} ({effect:+.1}): {}", feature.line()))
    };
    let head = format!("probability {:.2}, as {}", judgement.probability(), judgement.cause.line());
    [head].into_iter().chain(side("for", 1.0)).chain(side("against", -1.0)).collect()
}

pub fn json(finding: &Finding) -> Option<Value> {
    let broken_rule = finding.broken_rule.as_ref()?;
    let judgement = broken_rule.judgement;
    let rounded = |number: f64| json!((number * 1000.0).round() / 1000.0);
    let entry = |(feature, value): (Feature, f64)| (feature.name(), rounded(value));
    let mut explanation = json!({
        "kind": judgement.cause.name(),
        "probability": rounded(judgement.probability()),
        "features": Map::from_iter(judgement.features().map(entry)),
        "effects": Map::from_iter(judgement.effects().map(entry)),
    });
    if cfg!(feature = "fit") {
        explanation["settled"] = finding.is_settled.into();
        explanation["ceiling"] = format!("{:?}", judgement.ceiling).to_lowercase().into();
        explanation["anomaly"] = format!("{:x}", broken_rule.anomaly.0).into();
    }
    Some(explanation)
}
