//! Proposes the repairs that would make a case ordinary, and keeps the likeliest that do not
//! overlap.

mod keys;
mod tags;
mod values;

use foldhash::{HashMap, HashSet};

use super::anomaly::{Anomaly, AnomalyKind, Case, Holder};
use super::caution::ceiling;
use super::evidence;
use super::fit::{is_quoted, nesting, takes};
use super::forms::{FormAnomaly, is_traded};
use super::rules::{Rules, SharedKey};
use crate::check::AnomalyKey;
use crate::check::conventions::OddLook;
use crate::check::judge::{Cause, Ceiling, Confidence, Evidence, Feature, Judgement};
use crate::model::{Field, KeyGroup, Model, NodeId, Pairing, Variant, Vocabulary};
use crate::syntax::{Kind, Value};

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
    Choose(&'a Vocabulary, NodeId),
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
    /// Insert a key that the other variants have.
    InsertShared(&'a SharedKey),
    /// Keep to the convention, where a small edit does that.
    Conform(OddLook<'a>, NodeId),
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
                | Self::InsertShared(_)
        )
    }

    /// Whether it puts an unrelated value in the place of the one that was written.
    pub fn replaces_data(&self) -> bool {
        matches!(self, Self::Choose(..) | Self::Match(..))
    }
}

pub struct Mistake<'c, 'a> {
    pub repair: Repair<'a>,
    /// The anomalies that the repair removes. The first is the one to show.
    pub anomalies: Vec<&'c Anomaly<'a>>,
    pub judgement: Judgement,
    pub confidence: Confidence,
    /// Whether another repair of the same kind would do as well.
    pub has_rival: bool,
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
            !mistake.anomalies[0].is_look(),
            mistake.confidence.min(Confidence::Unusual),
            mistake.repair.keeps_data(),
            mistake.anomalies.len(),
            mistake.judgement.cause.is_slip(),
        )
    };
    let probability = |mistake: &Mistake| mistake.judgement.probability();
    all.sort_by(|a, b| {
        rank(b).cmp(&rank(a)).then_with(|| probability(b).total_cmp(&probability(a)))
    });
    let mut explained: HashSet<*const Anomaly> = HashSet::default();
    all.retain(|mistake| {
        let addresses = mistake.anomalies.iter().map(|&anomaly| std::ptr::from_ref(anomaly));
        let is_new = addresses.clone().all(|address| !explained.contains(&address));
        explained.extend(addresses.filter(|_| is_new));
        is_new
    });
    drop_explained_looks(&mut all);
    joined_insertions(all)
}

/// A value's look says nothing new if the value, or its object's tag, has another finding. The
/// elements of one array that look alike are one mistake.
fn drop_explained_looks(all: &mut Vec<Mistake>) {
    let is_retagged = all.iter().any(|it| matches!(it.repair, Repair::ChangeTag(_)));
    let anomalies = all.iter().flat_map(|mistake| &mistake.anomalies);
    let explained: HashSet<usize> =
        anomalies.filter(|it| !it.is_look()).map(|it| it.at.span().start).collect();
    let mut arrays = HashSet::default();
    all.retain(|mistake| {
        let Anomaly { at, key, .. } = *mistake.anomalies[0];
        let array = at.parent().filter(|_| at.key().is_none()).unwrap_or(at);
        !mistake.anomalies[0].is_look()
            || !(is_retagged || explained.contains(&at.span().start))
                && arrays.insert((array.span().start, key))
    });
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
        let is_plain = |it: &Mistake| matches!(it.anomalies[0].kind, AnomalyKind::Missing(_));
        let is_same = |other: &&mut Mistake| {
            is_insertion(other) && other.anomalies[0].at == mistake.anomalies[0].at
        };
        match joined.iter_mut().filter(|_| is_insertion(&mistake)).find(is_same) {
            Some(first)
                if first.confidence == mistake.confidence
                    && is_plain(first)
                    && is_plain(&mistake) =>
            {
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
        let judgement = Judgement {
            cause,
            evidence,
            copies: self.copies[&anomalies[0].key],
            ceiling: Ceiling::Committed,
        };
        // The ceiling takes long to find, and most candidates fail under any.
        let judgement = judgement.confidence().map(|_| Judgement {
            ceiling: ceiling(self.model, self.case, (&repair, &anomalies), (cause, evidence)),
            ..judgement
        });
        if let Some(judgement) = judgement.filter(|_| !is_overridden(anomalies[0].at))
            && let Some(confidence) = judgement.confidence()
        {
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
            self.all.push(Mistake { repair, anomalies, judgement, confidence, has_rival });
        }
    }

    /// What speaks against an anomaly of structure, taken alone.
    fn evidence(&self, anomaly: &Anomaly<'a>) -> Option<Evidence> {
        let record = anomaly.holder.map(|holder| holder.record);
        match anomaly.kind {
            AnomalyKind::Missing(field) => Some(evidence::omission(self.rules, record?, field)),
            AnomalyKind::Key => Some(evidence::addition(self.rules, record?, anomaly.name())),
            AnomalyKind::Shape { element: (node, kind), .. } => {
                Some(evidence::shape(self.rules, record, anomaly.name(), node, kind))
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
                    FormAnomaly::Unwaived { .. } => (Repair::Insert, Cause::Waiver),
                    FormAnomaly::Unchosen(group) => (Repair::InsertChoice(group), Cause::Omission),
                    FormAnomaly::Rivals { group, members, .. } => {
                        (Repair::RemoveRival(group, members), Cause::Rival)
                    }
                    FormAnomaly::Mismatch { pairing, strings, .. } => {
                        (Repair::Match(pairing, strings), Cause::Pairing)
                    }
                };
                self.propose(repair, cause, evidence, vec![anomaly]);
            }
            (AnomalyKind::Shape { node, .. }, Some(evidence)) => {
                let cause = if is_quoted(self.model, node, anomaly.at) {
                    Cause::Quotes
                } else if nesting(self.model, node, anomaly.at).is_none() {
                    Cause::Shape
                } else if (self.model[node].kinds()[0] == Kind::Array)
                    == (anomaly.at.kind() == Some(Kind::Array))
                {
                    Cause::Nesting
                } else {
                    // Many formats take either.
                    Cause::Listing
                };
                self.propose(Repair::Reshape, cause, evidence, vec![anomaly]);
                if let Some(other) = self.swapped_with(anomaly, node).filter(|_| is_tuple) {
                    self.propose(
                        Repair::Swap(other.at),
                        Cause::Shape,
                        evidence.with(Feature::Signs, 1),
                        vec![anomaly, other],
                    );
                }
            }
            (AnomalyKind::Misspelt(respelling, node), _) => self.respell(anomaly, respelling, node),
            (AnomalyKind::Invented(node), _) => self.choose(anomaly, node),
            (AnomalyKind::Tag(respelling), _) => self.respell_tag(anomaly, respelling),
            (AnomalyKind::Untagged(evidence), _) => self.insert_tag(anomaly, evidence),
            (AnomalyKind::Unshared(key), _) => self.insert_shared(anomaly, key),
            (AnomalyKind::Look(odd, node, _), _) => self.conform(anomaly, odd, node),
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
}

/// Whether a later member has the same key, so that readers never see this one.
fn is_overridden(member: Value) -> bool {
    member.parent().zip(member.key()).is_some_and(|(object, key)| object.get(&key) != Some(member))
}
