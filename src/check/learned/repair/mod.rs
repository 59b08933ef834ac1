//! Proposes the repairs that would make a case ordinary, and keeps the likeliest that do not
//! overlap.

mod tags;
mod values;

use foldhash::{HashMap, HashSet};

use super::anomaly::{Anomaly, AnomalyKind, Case, Holder};
use super::caution::may_be_meant;
use super::fit::{is_quoted, nesting, takes, usually_has};
use super::forms::{FormAnomaly, is_traded};
use super::novelty::{self, Respelling};
use super::rules::Rules;
use super::score::{Cause, Evidence, MAX_ALIKE};
use super::variants::home_of;
use crate::check::spelling::words;
use crate::check::{AnomalyKey, Confidence};
use crate::model::{Field, KeyGroup, Model, NodeId, Pairing, Variant, Vocabulary};

use crate::syntax::{Kind, Value};

/// Keys for remarks, which may stand anywhere.
const ANNOTATIONS: [&str; 7] =
    ["comment", "comments", "description", "doc", "documentation", "note", "notes"];

#[derive(Clone)]
pub enum Repair<'a> {
    /// Write this key.
    Rename(&'a str),
    /// Write this one of the place's strings.
    Respell(&'a str, &'a Vocabulary),
    RespellTag(&'a Variant),
    ChangeTag(Vec<&'a Variant>),
    /// Give the value the usual shape, where one step does that.
    Reshape,
    /// Move the member into this object, which has the field.
    Move(Holder<'a>, &'a Field),
    /// Put the members into a new object under this field.
    Enclose(&'a Field),
    Insert,
    InsertTag(Vec<&'a Variant>),
    /// Rename this member, which has a value of the tag.
    RenameToTag(Value<'a>),
    /// Remove a member that belongs to this variant.
    Remove(&'a Variant),
    /// Take one of these strings.
    Choose(&'a Vocabulary),
    /// Give this member, whose key is a tag, another key.
    ChangeKey(Value<'a>, &'a str),
    /// Insert one of the sets of keys.
    InsertChoice(&'a KeyGroup),
    /// Remove one of two members that exclude one another.
    RemoveRival(&'a KeyGroup, [Value<'a>; 2]),
    /// Take one of the strings that a sibling allows.
    Match(&'a Pairing, &'a Vocabulary),
    /// Swap the element of a tuple with this one.
    Swap(Value<'a>),
    /// Remove the element of a tuple, and those after it.
    Shorten,
}

impl Repair<'_> {
    /// Whether it neither makes up a value nor drops one.
    pub fn keeps_data(&self) -> bool {
        !matches!(
            self,
            Self::Insert
                | Self::Remove(_)
                | Self::InsertChoice(_)
                | Self::RemoveRival(..)
                | Self::Shorten
        )
    }

    /// Whether it puts an unrelated value in the place of the one that was written.
    pub fn replaces_data(&self) -> bool {
        matches!(self, Self::Choose(_) | Self::Match(..))
    }
}

pub struct Mistake<'c, 'a> {
    pub repair: Repair<'a>,
    /// The anomalies that the repair removes. The first is the one to show.
    pub anomalies: Vec<&'c Anomaly<'a>>,
    pub cause: Cause,
    pub evidence: Evidence,
    pub confidence: Confidence,
    /// Whether another repair of the same kind would do as well.
    pub has_rival: bool,
    odds: f64,
}

impl<'a> Mistake<'_, 'a> {
    /// The object that the repair gives a key, by its offset, and that key.
    fn new_key(&self) -> Option<(usize, &'a str)> {
        let (object, key) = match self.repair {
            Repair::Rename(key) => (self.anomalies[0].at.parent()?, key),
            Repair::ChangeKey(member, key) => (member.parent()?, key),
            Repair::Enclose(field) => (self.anomalies[0].at.parent()?, field.key.as_str()),
            Repair::Move(target, field) => (target.object, field.key.as_str()),
            _ => return None,
        };
        Some((object.span().start, key))
    }
}

/// The mistakes behind some `anomalies` of a case. `copies` says how often each anomaly occurs in
/// the document.
pub fn mistakes<'c, 'a>(
    rules: &'a Rules,
    case: &'c Case<'a>,
    anomalies: &'c [Anomaly<'a>],
    copies: &HashMap<AnomalyKey, u64>,
) -> Vec<Mistake<'c, 'a>> {
    let mut proposals =
        Proposals { rules, model: &rules.model, case, anomalies, copies, all: Vec::new() };
    proposals.change_tag();
    anomalies.iter().for_each(|anomaly| proposals.repair(anomaly));
    let mut all = proposals.all;
    mark_rivals_for_a_key(&mut all);
    // Inserting and removing are last resorts: where another repair will do, data is kept.
    let rank = |mistake: &Mistake| {
        (
            mistake.confidence.min(Confidence::Unusual),
            mistake.repair.keeps_data(),
            mistake.anomalies.len(),
        )
    };
    all.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.odds.total_cmp(&a.odds)));
    let mut explained: HashSet<*const Anomaly> = HashSet::default();
    all.retain(|mistake| {
        let addresses = mistake.anomalies.iter().map(|&anomaly| std::ptr::from_ref(anomaly));
        let is_new = addresses.clone().all(|address| !explained.contains(&address));
        explained.extend(addresses.filter(|_| is_new));
        is_new
    });
    joined_insertions(all)
}

/// Where two members would take the same key, one would hide the other.
fn mark_rivals_for_a_key(all: &mut [Mistake]) {
    let mut takers: HashMap<_, HashSet<usize>> = HashMap::default();
    for mistake in all.iter() {
        takers.entry(mistake.new_key()).or_default().insert(mistake.anomalies[0].at.span().start);
    }
    for mistake in all.iter_mut().filter(|mistake| mistake.new_key().is_some()) {
        mistake.has_rival |= takers[&mistake.new_key()].len() > 1;
    }
}

/// All that one object lacks is one mistake.
fn joined_insertions<'c, 'a>(all: Vec<Mistake<'c, 'a>>) -> Vec<Mistake<'c, 'a>> {
    let mut joined: Vec<Mistake> = Vec::new();
    for mistake in all {
        let is_insertion = |mistake: &Mistake| matches!(mistake.repair, Repair::Insert);
        let is_same = |other: &&mut Mistake| {
            is_insertion(other) && other.anomalies[0].at == mistake.anomalies[0].at
        };
        match joined.iter_mut().filter(|_| is_insertion(&mistake)).find(is_same) {
            Some(first) if first.confidence == mistake.confidence => {
                first.anomalies.extend(mistake.anomalies)
            }
            Some(_) => {}
            None => joined.push(mistake),
        }
    }
    joined
}

struct Proposals<'c, 'a, 'o> {
    rules: &'a Rules,
    model: &'a Model,
    case: &'c Case<'a>,
    anomalies: &'c [Anomaly<'a>],
    copies: &'o HashMap<AnomalyKey, u64>,
    all: Vec<Mistake<'c, 'a>>,
}

impl<'c, 'a> Proposals<'c, 'a, '_> {
    fn propose(
        &mut self,
        repair: Repair<'a>,
        cause: Cause,
        evidence: Evidence,
        anomalies: Vec<&'c Anomaly<'a>>,
    ) {
        let copies = self.copies[&anomalies[0].key];
        let confidence = match evidence.confidence(cause, copies) {
            Some(Confidence::Slip)
                if may_be_meant(self.model, self.case, anomalies[0], &repair) =>
            {
                evidence.confidence_while_new(cause, copies)
            }
            confidence => confidence,
        };
        if let Some(confidence) = confidence.filter(|_| !is_overridden(anomalies[0].at)) {
            let is_rival = |other: &&mut Mistake| {
                std::ptr::eq(other.anomalies[0], anomalies[0])
                    && other.anomalies.len() == anomalies.len()
                    && other.confidence == confidence
            };
            let rivals =
                self.all.iter_mut().filter(is_rival).map(|other| other.has_rival = true).count();
            let has_rival = match anomalies[0].kind {
                AnomalyKind::Misspelt(meant, _) | AnomalyKind::Tag(meant) if meant.has_rival => {
                    true
                }
                _ => rivals > 0,
            };
            self.all.push(Mistake {
                repair,
                anomalies,
                cause,
                evidence,
                confidence,
                has_rival,
                odds: evidence.odds(cause, copies),
            });
        }
    }

    /// What speaks against an anomaly of structure, taken alone.
    fn evidence(&self, anomaly: &Anomaly<'a>) -> Option<Evidence> {
        let record = anomaly.holder.map(|holder| holder.record);
        match anomaly.kind {
            AnomalyKind::Missing(field) => Some(novelty::omission(self.rules, record?, field)),
            AnomalyKind::Key => Some(novelty::addition(self.rules, record?, anomaly.name())),
            AnomalyKind::Shape { element: (node, kind), .. } => {
                Some(novelty::shape(self.rules, record, anomaly.name(), node, kind))
            }
            AnomalyKind::Form(_, evidence) => Some(evidence),
            _ => None,
        }
    }

    fn repair(&mut self, anomaly: &'c Anomaly<'a>) {
        let evidence = self.evidence(anomaly);
        let holder = anomaly.holder.map(|holder| (&self.model[holder.record], holder.object));
        if let Some(evidence) = evidence.filter(|_| anomaly.is_missing() || anomaly.is_shape()) {
            self.change_key(anomaly, evidence);
        }
        let is_tuple = holder.is_some_and(|(record, _)| record.is_tuple);
        match (anomaly.kind, evidence) {
            (AnomalyKind::Missing(field), _)
                if holder.is_some_and(|(record, object)| is_traded(record, object, &field.key)) => {
            }
            (AnomalyKind::Missing(_), Some(evidence)) => {
                self.propose(Repair::Insert, Cause::Omission, evidence, vec![anomaly])
            }
            (AnomalyKind::Key, Some(evidence)) if is_tuple => {
                let is_surplus =
                    |other: &&Anomaly| other.is_key() && other.at.parent() == anomaly.at.parent();
                let surplus = self.anomalies.iter().filter(is_surplus).collect();
                self.propose(Repair::Shorten, Cause::Foreign, evidence, surplus);
            }
            (AnomalyKind::Key, Some(evidence)) => self.repair_key(anomaly, evidence),
            (AnomalyKind::Form(form_anomaly, evidence), _) => {
                let (repair, cause) = match form_anomaly {
                    FormAnomaly::Apart { .. } => (Repair::Insert, Cause::Omission),
                    FormAnomaly::Unchosen(group) => (Repair::InsertChoice(group), Cause::Omission),
                    FormAnomaly::Rivals { group, members, .. } => {
                        (Repair::RemoveRival(group, members), Cause::Rival)
                    }
                    FormAnomaly::Mismatch { pairing, strings, .. } => {
                        (Repair::Match(pairing, strings), Cause::Foreign)
                    }
                };
                self.propose(repair, cause, evidence, vec![anomaly]);
            }
            (AnomalyKind::Shape { node, .. }, Some(evidence)) => {
                let cause = if is_quoted(self.model, node, anomaly.at) {
                    Cause::Quotes
                } else if nesting(self.model, node, anomaly.at).is_some() {
                    Cause::Nesting
                } else {
                    Cause::Shape
                };
                self.propose(Repair::Reshape, cause, evidence, vec![anomaly]);
                if let Some(other) = self.swapped_with(anomaly, node).filter(|_| is_tuple) {
                    self.propose(
                        Repair::Swap(other.at),
                        Cause::Shape,
                        evidence,
                        vec![anomaly, other],
                    );
                }
            }
            (AnomalyKind::Misspelt(respelling, node), _) => self.respell(anomaly, respelling, node),
            (AnomalyKind::Invented(node), _) => self.choose(anomaly, node),
            (AnomalyKind::Tag(respelling), _) => self.respell_tag(anomaly, respelling),
            (AnomalyKind::Untagged(evidence), _) => self.insert_tag(anomaly, evidence),
            _ => {}
        }
    }

    /// A later element of a tuple that has the shape of `node`, and whose place the odd one would
    /// fit.
    fn swapped_with(&self, anomaly: &Anomaly<'a>, node: NodeId) -> Option<&'c Anomaly<'a>> {
        let is_later = |other: &&Anomaly| {
            other.at.parent() == anomaly.at.parent()
                && other.at.span().start > anomaly.at.span().start
        };
        self.anomalies.iter().filter(is_later).find(|other| {
            let AnomalyKind::Shape { node: theirs, .. } = other.kind else { return false };
            takes(self.model, theirs, anomaly.at) && takes(self.model, node, other.at)
        })
    }

    /// The anomalies that `object` lacks `key`, alone or as one of several choices.
    fn lacks(&self, object: Value, key: &str) -> Vec<&'c Anomaly<'a>> {
        let is_lack = |other: &&Anomaly| match other.kind {
            AnomalyKind::Form(FormAnomaly::Unchosen(group), _) => group.set_of(key).is_some(),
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

    fn repair_key(&mut self, anomaly: &'c Anomaly<'a>, evidence: Evidence) {
        let Some(holder) = anomaly.holder else { return };
        let (key, member) = (anomaly.name(), anomaly.at);
        for Respelling { meant, cause, evidence, .. } in
            novelty::keys_meant(self.rules, holder.record, key)
        {
            let field = self.model[holder.record].field(meant);
            if holder.object.get(meant).is_none()
                && field.is_none_or(|field| takes(self.model, field.node, member))
            {
                let lack = self.lacks(holder.object, meant);
                let evidence =
                    lack.first().map_or(evidence, |_| novelty::with_second_sign(evidence));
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
        let misplaced = novelty::misplacement(self.rules, holder.record, key);
        if misplaced.alike <= MAX_ALIKE
            && misplaced.confidence(Cause::Level, misplaced.alike).is_some()
        {
            self.move_key(anomaly, holder, misplaced);
            self.enclose_key(anomaly, holder, misplaced);
        }
        if let Some(tagged) = self
            .case
            .tagged
            .filter(|tagged| tagged.variant.is_some() && anomaly.is_of(self.case.object))
            && evidence.confidence(Cause::Foreign, evidence.alike).is_some()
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
                let (cause, evidence) = level(lack.first().copied(), evidence);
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
            if belongs(&anomaly) && holder.object.get(&field.key).is_none() {
                let lack = self.lacks(holder.object, &field.key);
                let (cause, evidence) = level(lack.first().copied(), evidence);
                let anomalies = self.anomalies.iter().filter(belongs).chain(lack).collect();
                self.propose(Repair::Enclose(field), cause, evidence, anomalies);
            }
        }
    }
}

/// Whether a later member has the same key, so that readers never see this one.
fn is_overridden(member: Value) -> bool {
    member.parent().zip(member.key()).is_some_and(|(object, key)| object.get(&key) != Some(member))
}

fn level(lack: Option<&Anomaly>, evidence: Evidence) -> (Cause, Evidence) {
    match lack {
        Some(_) => (Cause::Level, novelty::with_second_sign(evidence)),
        None => (Cause::Stray, evidence),
    }
}
