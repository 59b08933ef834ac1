//! The fitted weights and thresholds.

use std::sync::OnceLock;

use serde_json::Value as Json;

use super::{Cause, Feature};

static WEIGHTS: OnceLock<Weights> = OnceLock::new();

pub struct Weights {
    pub intercepts: Vec<f64>,
    pub features: Vec<f64>,
    /// The probabilities for a warning on new work, for one on committed work, and for a safe fix.
    pub new: f64,
    pub committed: f64,
    pub safe: f64,
}

pub fn weights() -> &'static Weights {
    WEIGHTS.get_or_init(|| Weights::parse(include_str!("weights.json")))
}

/// Lets `benches/judge` try other weights without a new build.
#[cfg(feature = "fit")]
pub fn replace_weights(json: &str) {
    WEIGHTS.get_or_init(|| Weights::parse(json));
}

impl Weights {
    fn parse(json: &str) -> Self {
        let all: Json = serde_json::from_str(json).unwrap_or_default();
        let get = |table: &str, name: &str| all[table][name].as_f64().unwrap_or_default();
        Self {
            intercepts: Cause::ALL.iter().map(|cause| get("kinds", &cause.name())).collect(),
            features: Feature::ALL.iter().map(|feature| get("features", &feature.name())).collect(),
            new: get("thresholds", "new"),
            committed: get("thresholds", "committed"),
            safe: get("thresholds", "safe"),
        }
    }
}

#[test]
fn the_weights_were_fitted_for_these_causes_and_features() {
    let all: Json = serde_json::from_str(include_str!("weights.json")).unwrap();
    let causes = Vec::from_iter(Cause::ALL.iter().map(|cause| cause.name()));
    let features = Vec::from_iter(Feature::ALL.iter().map(|feature| feature.name()));
    for (table, mut names) in [("kinds", causes), ("features", features)] {
        let mut fitted = Vec::from_iter(all[table].as_object().unwrap().keys().cloned());
        fitted.sort();
        names.sort();
        assert_eq!(fitted, names, "run benches/judge/run");
    }
}
