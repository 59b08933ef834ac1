//! The repairs that rename, move or remove a key.

use super::{Proposals, Repair};
use crate::check::judge::{Cause, Evidence, Feature, MAX_ALIKE};
use crate::check::learned::anomaly::{Anomaly, AnomalyKind, Holder};
use crate::check::learned::evidence;
use crate::check::learned::fit::{takes, usually_has};
use crate::check::learned::forms::FormAnomaly;
use crate::check::learned::respelling::{self, Respelling};
use crate::check::learned::variants::home_of;
use crate::check::spelling::words;
use crate::model::Field;
use crate::syntax::{Kind, Value};

/// Keys for remarks, which may stand anywhere.
const ANNOTATIONS: [&str; 7] =
    ["comment", "comments", "description", "doc", "documentation", "note", "notes"];

impl<'c, 'a> Proposals<'c, 'a, '_> {
    /// The anomalies that `object` lacks `key`, alone or as one of several choices.
    fn lacks(&self, object: Value, key: &str) -> Vec<&'c Anomaly<'a>> {
        let is_lack = |other: &&Anomaly| match other.kind {
            AnomalyKind::Form(FormAnomaly::Unchosen(group), _) => group.set_of(key).is_some(),
            AnomalyKind::Unshared(shared) => shared.key == key,
            _ => other.is_missing() && other.name() == key,
        };
        self.anomalies.iter().filter(|other| other.at == object).filter(is_lack).collect()
    }

    /// Whether a record has a place for a member that `object` does not fill yet.
    fn vacancy(&self, holder: Holder<'a>, key: &str, member: Value) -> Option<&'a Field> {
        let field = self.model[holder.record].field(key)?;
        let is_usual = field.count >= 5 && field.count * 8 >= self.model[holder.record].count;
        (is_usual && takes(self.model, field.node, member) && holder.object.get(key).is_none())
            .then_some(field)
    }

    pub(super) fn repair_key(&mut self, anomaly: &'c Anomaly<'a>, evidence: Evidence) {
        let Some(holder) = anomaly.holder else { return };
        let (key, member) = (anomaly.name(), anomaly.at);
        let synonyms = member
            .as_str()
            .map(|value| respelling::synonyms(self.rules, holder.record, key, &value));
        let respellings = respelling::keys_meant(self.rules, holder.record, key);
        for Respelling { meant, cause, evidence, .. } in
            respellings.into_iter().chain(synonyms.into_iter().flatten())
        {
            let field = self.model[holder.record].field(meant);
            if holder.object.get(meant).is_none()
                && field.is_none_or(|field| takes(self.model, field.node, member))
            {
                let lack = self.lacks(holder.object, meant);
                let evidence = evidence.with(Feature::Missed, !lack.is_empty());
                self.propose(
                    Repair::Rename(meant),
                    cause,
                    evidence,
                    [anomaly].into_iter().chain(lack).collect(),
                );
            }
        }
        if words(key).first().is_none_or(|word| ANNOTATIONS.contains(&word.as_str())) {
            return;
        }
        let misplaced = evidence::misplacement(self.rules, holder.record, key);
        let strongest = misplaced.with(Feature::Missed, true);
        if misplaced.alike <= MAX_ALIKE
            && (strongest.may_suffice(Cause::Level) || misplaced.may_suffice(Cause::Stray))
        {
            self.move_key(anomaly, holder, misplaced);
            self.enclose_key(anomaly, holder, misplaced);
        }
        if let Some(tagged) = self
            .case
            .tagged
            .filter(|tagged| tagged.variant.is_some() && anomaly.is_of(self.case.object))
            && evidence.may_suffice(Cause::Foreign)
            && let Some(home) = home_of(self.rules, tagged.union, key)
        {
            self.propose(Repair::Remove(home), Cause::Foreign, evidence, vec![anomaly]);
        }
    }

    /// Proposes the object above, and each object just below, as the place for a key.
    fn move_key(&mut self, anomaly: &'c Anomaly<'a>, holder: Holder<'a>, evidence: Evidence) {
        let below =
            holder.object.children().filter(|&member| member != anomaly.at).filter_map(|member| {
                let node = self.model[holder.record].field(&member.key()?)?.node;
                let object = member.only_element().unwrap_or(member);
                let record = self
                    .model
                    .record_under(node)
                    .filter(|_| object.kind() == Some(Kind::Object))?;
                Some(Holder { object, record, is_implied: false })
            });
        for target in below.chain(anomaly.outer).collect::<Vec<_>>() {
            if let Some(field) = self.vacancy(target, anomaly.name(), anomaly.at) {
                let lack = self.lacks(target.object, anomaly.name());
                let (cause, evidence) = level(!lack.is_empty(), evidence);
                self.propose(
                    Repair::Move(target, field),
                    cause,
                    evidence,
                    [anomaly].into_iter().chain(lack).collect(),
                );
            }
        }
    }

    /// Proposes a member that the object lacks as the place for a key, and for its like.
    fn enclose_key(&mut self, anomaly: &'c Anomaly<'a>, holder: Holder<'a>, evidence: Evidence) {
        let record = &self.model[holder.record];
        for field in &record.fields {
            let Some(inner) = self
                .model
                .record_under(field.node)
                .filter(|_| field.count >= 5 && field.count * 4 >= record.count)
            else {
                continue;
            };
            let belongs = |other: &&Anomaly| {
                other.is_key()
                    && other.is_of(holder.object)
                    && usually_has(self.model, inner, other.name())
            };
            // In YAML, members that are indented too little leave a null behind.
            let own = holder.object.get(&field.key);
            let is_first =
                self.anomalies.iter().find(belongs).is_some_and(|it| it.at == anomaly.at);
            if is_first && own.is_none_or(|it| it.kind() == Some(Kind::Null)) {
                let mut lack = self.lacks(holder.object, &field.key);
                lack.extend(self.anomalies.iter().filter(|it| Some(it.at) == own));
                let (cause, evidence) = level(!lack.is_empty() || own.is_some(), evidence);
                let anomalies = self.anomalies.iter().filter(belongs).chain(lack).collect();
                self.propose(Repair::Enclose(field), cause, evidence, anomalies);
            }
        }
    }
}

fn level(is_missed: bool, evidence: Evidence) -> (Cause, Evidence) {
    (if is_missed { Cause::Level } else { Cause::Stray }, evidence.with(Feature::Missed, is_missed))
}
