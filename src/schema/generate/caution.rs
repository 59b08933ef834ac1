//! How many objects a schema wants to see before it insists on what they all do.
//!
//! The well-known parts of a collection show how often a key turns out to be optional, and a value
//! to have several kinds. Where that is common, a few objects that agree prove little.

use crate::model::{Model, Node};
use crate::syntax::Kind;

/// With this many objects, what all of them do is a rule in any collection.
const WELL_KNOWN: u64 = 20;

#[derive(Default)]
pub struct Caution {
    /// How many objects must have a key for it to be required.
    pub to_require: u64,
    /// How many values must keep to their kinds for others to be refused.
    to_fix_kinds: u64,
}

impl Caution {
    pub fn of(model: &Model) -> Self {
        let records = model.records.iter().filter(|record| record.count >= WELL_KNOWN);
        let keys =
            records.flat_map(|record| record.fields.iter().map(|field| field.count < record.count));
        let nodes: Vec<&Node> =
            model.nodes.iter().filter(|node| node.definite() >= WELL_KNOWN / 4).collect();
        let is_mixed =
            |node: &&Node| Kind::DEFINITE.iter().all(|&kind| node.count(kind) < node.definite());
        let objects = |share: f64| ((share * WELL_KNOWN as f64) as u64).min(WELL_KNOWN);
        Self {
            to_require: objects(2.0 * share(keys)),
            to_fix_kinds: objects(20.0 * share(nodes.iter().map(is_mixed))),
        }
    }

    /// Whether `count` objects are too few, in so irregular a collection, to be worth describing.
    pub fn is_anecdotal(&self, count: u64) -> bool {
        count * 5 < self.to_require.min(2 * self.to_fix_kinds)
    }

    /// Whether enough numbers are whole to rule out fractions.
    pub fn trusts_integers(&self, node: &Node) -> bool {
        node.only_integers && node.counts_at_path[Kind::Number] >= self.to_fix_kinds
    }

    /// Whether a variant has too few values to show that it never has the kinds that others do.
    pub fn doubts_kinds(&self, node: &Node) -> bool {
        let (own, all) = (node.counts, node.counts_at_path);
        let missed: u64 =
            all.iter().filter(|&(kind, _)| own[kind] == 0).map(|(_, count)| count).sum();
        own.total() < self.to_fix_kinds.min(WELL_KNOWN / 2)
            && missed * 10 >= all.total()
            && !node.leads_to_union
    }
}

/// The share of the outcomes that are true. A few outcomes say little, so some false ones are
/// added.
fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let (hits, all) = outcomes.fold((0, 30), |(hits, all), hit| (hits + u32::from(hit), all + 1));
    f64::from(hits) / f64::from(all)
}
