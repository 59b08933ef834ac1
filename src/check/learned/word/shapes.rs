//! The words for a missing property or a wrong shape, and the one step that mends a shape.

use std::iter::successors;

use super::Wording;
use crate::check::Fix;
use crate::check::fixes::{convert, convert_elements, unwrap, wrap};
use crate::check::learned::anomaly::{Anomaly, AnomalyKind};
use crate::check::learned::fit::{Nesting, is_quoted, nesting};
use crate::check::learned::forms::FormAnomaly;
use crate::check::wording::{but_missing, describe_value};
use crate::model::{NodeId, describe_except, describe_kind, usual_kinds};
use crate::syntax::{Kind, alternatives, counted, excerpt, listing};

/// Arrays may contain themselves, so their levels are counted only this far.
const MAX_LEVELS: usize = 16;

impl Wording<'_, '_> {
    /// A property as a message names it: with its way down from the tag, or else by its own key.
    pub(super) fn property(&self, anomaly: &Anomaly) -> String {
        if self.is_positional(anomaly) {
            return format!("index {}", anomaly.name());
        }
        excerpt(&if self.is_implied() { anomaly.keys.join(".") } else { anomaly.name().to_owned() })
    }

    /// The rule that some omissions, or one wrong shape, break.
    pub(super) fn contradiction(&self, anomalies: &[&Anomaly]) -> String {
        let names = listing(anomalies.iter().map(|anomaly| self.property(anomaly)));
        let AnomalyKind::Shape { node, element } = self.anomaly.kind else {
            let counts = self.counts_of_omissions(anomalies);
            let form =
                if let AnomalyKind::Form(form, _) = self.anomaly.kind { Some(form) } else { None };
            let subject = if let Some(FormAnomaly::Apart { with, .. }) = form {
                format!("{}{} comes with", self.context(), excerpt(with))
            } else if let Some(FormAnomaly::Unwaived { waiver, .. }) = form {
                format!("{}objects without {} have", self.context(), excerpt(&waiver.key))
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
        let (subject, (counts, is_of_all)) = (self.subject(), self.counts_of_shape(node, element));
        if let Some((levels, how)) = self.misnesting(node) {
            return format!(
                "{}{subject} is nested one level too {how} ({counts} {})",
                self.context(),
                match counts.contains("elements") || is_of_all {
                    true => format!("are {}", describe_kind(self.usual_kind(element), 1)),
                    false => format!("have {}", counted(levels, "level")),
                }
            );
        }
        let premise = if self.is_implied() && !is_of_all {
            format!("{} implies ", self.premise())
        } else {
            String::new()
        };
        let is_quoted =
            self.anomaly.at.as_str().is_some() && is_quoted(self.model, node, self.anomaly.at);
        let found =
            if is_quoted { "in quotes".to_owned() } else { describe_value(self.anomaly.at) };
        let usual = match is_of_all && node == element.0 {
            // What lies inside may differ from one variant to the next.
            true => {
                let kinds = usual_kinds(self.model, node).filter(|&kind| kind != element.1);
                alternatives(kinds.map(|kind| describe_kind(kind, 0)))
            }
            false => describe_except(self.model, node, element),
        };
        format!("{premise}{subject} is {usual} ({counts}), but this is {found}")
    }

    fn usual_kind(&self, (node, odd): (NodeId, Kind)) -> Kind {
        usual_kinds(self.model, node).find(|&kind| kind != odd).unwrap_or(Kind::Array)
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
