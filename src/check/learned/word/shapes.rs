//! The words for a missing property or a wrong shape, and the one step that mends a shape.

use std::iter::successors;

use super::Wording;
use crate::check::Fix;
use crate::check::fixes::{convert, convert_elements, unwrap, wrap};
use crate::check::learned::anomaly::{Anomaly, AnomalyKind};
use crate::check::learned::fit::{Nesting, is_quoted, nesting};
use crate::check::learned::forms::FormAnomaly;
use crate::check::wording::{but_missing, describe_value};
use crate::model::{NodeId, describe_except, key_of};
use crate::syntax::{Kind, counted, excerpt, listing};

/// Arrays may contain themselves, so their levels are counted only this far.
const MAX_LEVELS: usize = 16;

impl Wording<'_, '_> {
    /// A property as a message names it: with its way down from the tag, or else by its own key.
    fn property(&self, anomaly: &Anomaly) -> String {
        if self.is_positional(anomaly) {
            return format!("index {}", anomaly.name());
        }
        excerpt(&if self.is_implied() { anomaly.keys.join(".") } else { anomaly.name().to_owned() })
    }

    /// The rule that some omissions, or one wrong shape, break.
    pub(super) fn contradiction(&self, anomalies: &[&Anomaly]) -> String {
        let names = listing(anomalies.iter().map(|anomaly| self.property(anomaly)));
        let counts = self.counts();
        let AnomalyKind::Shape { node, element } = self.anomaly.kind else {
            let subject =
                if let AnomalyKind::Form(FormAnomaly::Apart { with, .. }, _) = self.anomaly.kind {
                    format!("{}{} comes with", self.context(), excerpt(with))
                } else if self.is_implied() {
                    format!("{} implies", self.premise())
                } else if self.is_positional(self.anomaly) {
                    "arrays here have".to_owned()
                } else if self.is_of_default() {
                    format!("objects without {} have", self.tag_in_words())
                } else {
                    "objects here have".to_owned()
                };
            return format!("{subject} {names} ({counts}), {}", but_missing(anomalies.len()));
        };
        let subject = match (
            self.anomaly.keys.is_empty(),
            key_of(self.anomaly.at).as_deref() == Some(self.anomaly.name())
                && self.anomaly.at.parent() == self.anomaly.holder.map(|holder| holder.object),
        ) {
            (true, _) => "each value here".to_owned(),
            (false, true) => names,
            (false, false) => format!("each value in {names}"),
        };
        if let Some((levels, how)) = self.misnesting(node) {
            return format!(
                "{}{subject} is nested one level too {how} ({counts} have {})",
                self.context(),
                counted(levels, "level")
            );
        }
        let premise =
            if self.is_implied() { format!("{} implies ", self.premise()) } else { String::new() };
        let is_quoted =
            self.anomaly.at.as_str().is_some() && is_quoted(self.model, node, self.anomaly.at);
        let found =
            if is_quoted { "in quotes".to_owned() } else { describe_value(self.anomaly.at) };
        format!(
            "{premise}{subject} is {} ({counts}), but this is {found}",
            describe_except(self.model, node, element)
        )
    }

    /// How many levels of arrays are usual at a node, if the array in question has one more or
    /// less.
    fn misnesting(&self, id: NodeId) -> Option<(usize, &'static str)> {
        let inner = |&id: &NodeId| {
            self.model[id].items.filter(|_| self.model[id].kinds().first() == Some(&Kind::Array))
        };
        let usual = successors(Some(id), inner).take(MAX_LEVELS).count() - 1;
        let arrays = successors(Some(self.anomaly.at), |value| value.children().next());
        let found = arrays.take_while(|value| value.kind() == Some(Kind::Array)).count();
        let how = if found > usual { "deep" } else { "shallow" };
        (usual > 0 && found > 0 && usual.abs_diff(found) == 1).then_some((usual, how))
    }

    /// The one small change that gives the value its usual shape.
    pub(super) fn reshape(&self) -> Option<Fix> {
        let (AnomalyKind::Shape { node: id, .. }, value) = (self.anomaly.kind, self.anomaly.at)
        else {
            return None;
        };
        let usual = *self.model[id].kinds().first()?;
        let items =
            self.model[id].items.filter(|_| usual == Kind::Array && value.kind() == Some(usual));
        match (nesting(self.model, id, value), items) {
            (Some(Nesting::TooDeep), _) => unwrap(value),
            (Some(Nesting::TooShallow), _) => Some(wrap(value)),
            (None, Some(items)) => convert_elements(value, *self.model[items].kinds().first()?),
            (None, None) => convert(value, usual),
        }
    }
}
