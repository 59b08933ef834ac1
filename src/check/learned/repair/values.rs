//! The repairs that change a string that is no tag.

use super::{Proposals, Repair};
use crate::check::learned::anomaly::Anomaly;
use crate::check::learned::novelty::{Respelling, invention};
use crate::check::learned::score::{Cause, Evidence};
use crate::check::spelling::{Likeness, likeness};
use crate::model::NodeId;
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
        let evidence = invention(strings, &anomaly.at.as_str().unwrap_or_default());
        let following = evidence.following.min(node.count(Kind::String));
        if (Evidence { following, ..evidence })
            .confidence(Cause::Invention, evidence.alike)
            .is_some()
        {
            self.propose(Repair::Choose(strings), Cause::Invention, evidence, vec![anomaly]);
        }
    }
}
