//! A document and the learned rules to findings, in four steps:
//!
//! 1. `compare` lists the anomalies of each object: what few others at its place do.
//! 2. `repair` proposes the small changes that would make them ordinary.
//! 3. `score` weighs each repair against `novelty`: how often the place does something new.
//!    `caution` limits what follows from that.
//! 4. `word` makes a finding of the best one.

mod anomaly;
mod caution;
mod changes;
mod compare;
mod fit;
mod forms;
mod novelty;
mod repair;
mod rules;
mod score;
mod suspects;
mod variants;
mod word;

pub use changes::{Changes, Dependencies};
pub use rules::Rules;
pub use suspects::count_suspects;

use foldhash::HashMap;

use super::{AnomalyKey, Finding};
use crate::syntax::Tree;
use compare::compare;

/// How many anomalies of one case are weighed against one another at a time.
const BATCH: usize = 1200;

/// Judges the objects of `tree` that have no syntax error in them, until there are `limit`
/// findings.
pub fn check_rules(rules: &Rules, tree: &Tree, limit: usize) -> (Vec<Finding>, Dependencies) {
    if rules.model.is_empty() {
        return Default::default();
    }
    let comparison = compare(rules, tree);
    let mut copies: HashMap<AnomalyKey, u64> = HashMap::default();
    for anomaly in comparison.cases.iter().flat_map(|case| &case.anomalies) {
        *copies.entry(anomaly.key).or_default() += 1;
    }
    let mut findings: Vec<Finding> = Vec::new();
    for case in &comparison.cases {
        // An object with two tags is a case of each, and one explanation is enough.
        let is_explained = findings
            .last()
            .and_then(|last| last.broken_rule.as_ref())
            .is_some_and(|last| case.tagged.is_some() && last.object == case.object.span());
        for batch in case.anomalies.chunks(BATCH).filter(|_| !is_explained) {
            let room = limit - findings.len();
            if room > 0 {
                let mistakes = repair::mistakes(rules, case, batch, &copies);
                findings
                    .extend(mistakes.iter().take(room).map(|it| word::finding(rules, case, it)));
            }
        }
    }
    (findings, Dependencies::new(rules, &comparison))
}
