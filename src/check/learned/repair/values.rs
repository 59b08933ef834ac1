//! The repairs that change a value that is no tag.

use super::{Proposals, Repair};
use crate::check::conventions::OddLook;
use crate::check::judge::{Cause, Feature};
use crate::check::learned::anomaly::Anomaly;
use crate::check::learned::evidence::{invention, is_known};
use crate::check::learned::respelling::Respelling;
use crate::check::spelling::{Likeness, likeness};
use crate::model::NodeId;
use crate::relation::is_conventional_tag;
use crate::syntax::{Kind, Value};

/// How many elements of a list are searched for the other spelling.
const MAX_SIBLINGS: usize = 64;

impl<'c, 'a> Proposals<'c, 'a, '_> {
    pub(super) fn respell(
        &mut self,
        anomaly: &'c Anomaly<'a>,
        respelling: Respelling<'a>,
        id: NodeId,
    ) {
        let Respelling { meant, cause, evidence, .. } = respelling;
        let (node, written) = (&self.model[id], anomaly.at.as_str().unwrap_or_default());
        // A list that has both spellings means both.
        let list = anomaly.at.parent().filter(|_| anomaly.at.key().is_none());
        let mut siblings = list.into_iter().flat_map(Value::children).take(MAX_SIBLINGS);
        let has_both = siblings.any(|other| other.as_str().is_some_and(|text| text == meant));
        // Each variant has names of its own. Only a misspelt word is wrong in all of them.
        let is_of_other_variants =
            node.own_strings.as_ref().is_some_and(|own| own.count(meant) == 0)
                && (cause != Cause::Typo || likeness(&written, meant) < Likeness::MisspeltWord);
        if let Some(strings) =
            node.strings.as_deref().filter(|_| !has_both && !is_of_other_variants)
        {
            self.propose(Repair::Respell(meant, strings), cause, evidence, vec![anomaly]);
        }
    }

    /// A set of strings is closed only if the object's own variant has shown that.
    pub(super) fn choose(&mut self, anomaly: &'c Anomaly<'a>, id: NodeId) {
        let node = &self.model[id];
        let Some(strings) = node.own_strings.as_deref().or(node.strings.as_deref()) else { return };
        let text = anomaly.at.as_str().unwrap_or_default();
        if let Some(mut evidence) = invention(strings, &text) {
            evidence.following = evidence.following.min(node.count(Kind::String));
            let is_variant = is_conventional_tag(anomaly.name()) && is_known(self.rules, &text);
            let cause = if is_variant { Cause::Intruder } else { Cause::Invention };
            self.propose(Repair::Choose(strings, id), cause, evidence, vec![anomaly]);
        }
    }

    /// Many copies of a few values show less of a convention than as many different ones.
    pub(super) fn conform(&mut self, anomaly: &'c Anomaly<'a>, odd: OddLook<'a>, id: NodeId) {
        let strings = self.model[id].strings.as_deref().filter(|_| anomaly.at.as_str().is_some());
        let copies = strings.map_or(0, |strings| strings.total / strings.len().max(1) as u64);
        let evidence = odd.evidence.with_count(Feature::Repetition, copies.saturating_sub(1));
        self.propose(Repair::Conform(odd, id), odd.aspect.cause(), evidence, vec![anomaly]);
    }
}
