//! The counts that a message gives. Each can be verified in the data, so where a variant's own
//! count is only a rough one, that of the whole place is given, or none.

use super::Wording;
use crate::check::learned::anomaly::{Anomaly, AnomalyKind};
use crate::model::{Basis, KindCounts, NodeId, usual_kinds};
use crate::syntax::Kind;

/// Fewer values of a variant than this are not worth naming, if the whole place agrees with them.
const MIN_OWN: u64 = 5;

impl Wording<'_, '_> {
    fn noun(&self) -> &'static str {
        if self.is_positional(self.anomaly) { "arrays" } else { "objects" }
    }

    /// The counts of the evidence, which are those of the object's record.
    pub(super) fn counts(&self) -> String {
        let (evidence, noun) = (self.mistake.judgement.evidence, self.noun());
        match self.anomaly.holder.map(|holder| self.model[holder.record].basis) {
            Some(Basis::Estimate) => format!("nearly all {noun}"),
            _ => {
                format!("{} of {} {noun}", evidence.following, evidence.following + evidence.alike)
            }
        }
    }

    /// How many objects have the keys that one lacks.
    pub(super) fn counts_of_omissions(&self, anomalies: &[&Anomaly]) -> String {
        let having = anomalies.iter().filter_map(|anomaly| match anomaly.kind {
            AnomalyKind::Missing(field) => Some(field.count),
            _ => None,
        });
        let holder = self.anomaly.holder.map(|holder| &self.model[holder.record]);
        let (Some(record), Some(least), Some(most)) = (holder, having.clone().min(), having.max())
        else {
            return self.counts();
        };
        let noun = self.noun();
        let at_path = anomalies.iter().map(|it| record.keys_at_path.count(it.name())).min();
        match (record.basis, at_path.unwrap_or_default()) {
            (Basis::Estimate, at_path)
                if record.count_at_path - at_path <= record.count - least =>
            {
                let bound = if anomalies.len() > 1 { "at least " } else { "" };
                format!("{bound}{at_path} of {} {noun} in all variants", record.count_at_path)
            }
            (Basis::Estimate, _) => format!("nearly all {noun}"),
            _ if least < most => format!("at least {least} of {} {noun}", record.count),
            _ => format!("{least} of {} {noun}", record.count),
        }
    }

    /// How many values at `id` are not of the `odd` kind there, or at a node inside. The flag says
    /// whether those of all variants were counted.
    pub(super) fn counts_of_shape(&self, id: NodeId, odd: (NodeId, Kind)) -> (String, bool) {
        let (node, inner, kind) = (&self.model[id], &self.model[odd.0], odd.1);
        let holder = self.anomaly.holder.map(|holder| &self.model[holder.record]);
        let of = |following: u64, total: u64| {
            let is_of_objects = holder.is_some_and(|it| it.count == total) && self.is_member();
            format!("{following} of {total} {}", if is_of_objects { self.noun() } else { "values" })
        };
        let agrees = inner.counts_at_path[kind] <= inner.count(kind);
        match node.stated_counts() {
            // A rough count of elements is one of the arrays that have such elements.
            Some(counts) if id != odd.0 && inner.basis == Basis::Estimate => {
                (of(counts[Kind::Array].saturating_sub(inner.count(kind)), counts.total()), false)
            }
            Some(counts)
                if id == odd.0 && (!agrees || counts.definite() - counts[kind] >= MIN_OWN) =>
            {
                (of(self.usual_count(id, counts, kind), counts.total()), false)
            }
            _ if agrees || inner.basis == Basis::Place => {
                let all = inner.counts_at_path;
                let noun = if id == odd.0 { "values" } else { "elements" };
                let counts =
                    format!("{} of {} {noun}", self.usual_count(odd.0, all, kind), all.total());
                match inner.basis {
                    Basis::Place => (counts, false),
                    _ => (counts + " in all variants", true),
                }
            }
            _ => ("nearly all values".to_owned(), false),
        }
    }

    /// How many of `counts` are of the kinds that a message names as usual at a node.
    fn usual_count(&self, id: NodeId, counts: KindCounts, odd: Kind) -> u64 {
        let usual = usual_kinds(self.model, id).filter(|&kind| kind != odd);
        usual.map(|kind| counts[kind]).sum()
    }
}
