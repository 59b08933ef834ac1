//! A document and the learned rules to findings, in four steps:
//!
//! 1. `compare` lists the anomalies of each object: what few others at its place do.
//! 2. `repair` proposes the small changes that would make them ordinary. Each is a candidate, with
//!    its features from `evidence` and `respelling`.
//! 3. The judge gives each candidate a probability, and `caution` limits what may follow from it.
//! 4. `word` makes a finding of the best one.

mod anomaly;
mod blame;
mod caution;
mod changes;
mod compare;
mod contexts;
mod evidence;
mod fit;
mod forms;
mod repair;
mod respelling;
mod rules;
mod variants;
mod word;

pub use blame::blame_what_changed;
pub use changes::{Changes, Dependencies};
pub use compare::index_of;
pub use rules::Rules;

use foldhash::{HashMap, HashSet};

use super::conventions::{Looks, Surroundings};
use super::ids::{IdDependencies, check_ids};
use super::{AnomalyKey, Code, Confidence, Finding};
use crate::ids::Index;
use crate::syntax::Tree;
use compare::{Comparison, compare};

/// How many anomalies of one case are weighed against one another at a time.
const BATCH: usize = 1200;

#[derive(Default)]
pub struct Checked {
    pub findings: Vec<Finding>,
    pub dependencies: Dependencies,
    pub id_dependencies: IdDependencies,
    /// What the document has to teach about conventions, and about ids.
    pub looks: Looks,
    pub index: Index,
}

/// Judges the objects of `tree` that have no syntax error in them, until there are `limit`
/// findings. Without `surroundings`, conventions and ids are left out.
pub fn check_rules(
    rules: &Rules,
    surroundings: Option<Surroundings>,
    tree: &Tree,
    limit: usize,
) -> Checked {
    if rules.model.is_empty() {
        return Checked::default();
    }
    let (comparison, counted) = compare(rules, surroundings, tree);
    let mut checked = Checked {
        findings: findings(rules, &comparison, limit),
        dependencies: Dependencies::new(rules, &comparison),
        ..Checked::default()
    };
    if let Some((surroundings, (counter, indexed))) = surroundings.zip(counted) {
        let findings = &mut checked.findings;
        let explained: HashSet<String> = findings.iter().map(|it| it.pointer.clone()).collect();
        let is_news =
            |it: &Finding| it.code == Code::UnusualSyntax || !explained.contains(&it.pointer);
        let of_file;
        (of_file, checked.looks) = surroundings.check_file(tree, counter);
        findings.extend(of_file.into_iter().filter(is_news));
        findings.truncate(limit);
        checked.id_dependencies = check_ids(surroundings.ids, &indexed, findings, limit);
        checked.index = indexed.index;
    }
    checked
}

fn findings(rules: &Rules, comparison: &Comparison, limit: usize) -> Vec<Finding> {
    let mut copies: HashMap<AnomalyKey, u64> = HashMap::default();
    for anomaly in comparison.cases.iter().flat_map(|case| &case.anomalies) {
        let count = copies.entry(anomaly.key).or_default();
        *count = if rules.is_reference {
            1
        } else {
            (*count + u64::from(!anomaly.at.is_repeat())).max(1)
        };
    }
    let (mut findings, mut decisions) = (Vec::<Finding>::new(), HashSet::default());
    for case in &comparison.cases {
        // An object with two tags is a case of each, and one explanation is enough.
        let is_explained = (findings.last().filter(|last| !last.code.is_of_convention()))
            .and_then(|last| last.broken_rule.as_ref())
            .is_some_and(|last| case.tagged.is_some() && last.object == case.object.span());
        for batch in case.anomalies.chunks(BATCH).filter(|_| !is_explained) {
            let room = limit - findings.len();
            if room > 0 {
                let mut mistakes = repair::mistakes(rules, case, batch, &copies);
                mistakes.retain(|mistake| {
                    mistake.confidence == Confidence::Slip
                        || !mistake.judgement.is_decision()
                        || decisions.insert(mistake.anomalies[0].key)
                });
                findings.extend(
                    mistakes.iter().take(room).filter_map(|it| word::finding(rules, case, it)),
                );
            }
        }
    }
    findings
}
