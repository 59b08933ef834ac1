//! Proposes the repairs that would make a case ordinary, and keeps the likeliest that do not
//! overlap.

use foldhash::{HashMap, HashSet};

use super::compare::{Case, Departure, Holder, Oddity, compare_with};
use super::fit::{is_quoted, nesting, takes, usually_has, usually_has_path};
use super::novelty::{self, Respelling};
use super::rules::Rules;
use super::score::{Cause, Evidence, MAX_ALIKE};
use super::variants::{fitting, home_of};
use crate::check::spelling::{is_near_miss, words};
use crate::check::{Confidence, OddityKey};
use crate::model::{Field, Model, NodeId, Variant};
use crate::relation::is_conventional_tag;
use crate::syntax::{Kind, Value};

/// Keys for remarks, which may stand anywhere.
const ANNOTATIONS: [&str; 7] =
    ["comment", "comments", "description", "doc", "documentation", "note", "notes"];

#[derive(Clone)]
pub enum Repair<'a> {
    /// Write this key, value or tag value.
    Rename(&'a str),
    Respell(&'a str),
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
    /// Take one of the values of this node.
    Choose(NodeId),
}

pub struct Mistake<'c, 'a> {
    pub repair: Repair<'a>,
    /// The oddities that the repair removes. The first is the one to show.
    pub oddities: Vec<&'c Oddity<'a>>,
    pub evidence: Evidence,
    pub confidence: Confidence,
    odds: f64,
}

/// Whether the mistakes of a case rest on more than the counts at its own places.
pub fn is_far_reaching(rules: &Rules, case: &Case, mistakes: &[Mistake]) -> bool {
    let is_near_miss = |oddity: &Oddity| match (oddity.departure, oddity.holder) {
        (Departure::Missing(_) | Departure::Shape { .. }, _) => false,
        (Departure::Key, Some(holder)) => {
            !novelty::keys_meant(rules, holder.record, oddity.name()).is_empty()
        }
        _ => true,
    };
    mistakes.iter().any(|mistake| !matches!(mistake.repair, Repair::Insert | Repair::Reshape))
        || case.oddities.iter().any(is_near_miss)
}

/// `copies` says how often each oddity occurs in the document.
pub fn mistakes<'c, 'a>(
    rules: &'a Rules,
    case: &'c Case<'a>,
    copies: &HashMap<OddityKey, u64>,
) -> Vec<Mistake<'c, 'a>> {
    let mut proposals = Proposals { rules, model: &rules.model, case, copies, all: Vec::new() };
    proposals.change_tag();
    case.oddities.iter().for_each(|oddity| proposals.repair(oddity));
    let mut all = proposals.all;
    // Inserting and removing are last resorts: where another repair will do, data is kept.
    let keeps_data =
        |mistake: &Mistake| !matches!(mistake.repair, Repair::Insert | Repair::Remove(_));
    let rank = |mistake: &Mistake| {
        (mistake.confidence.min(Confidence::Unusual), keeps_data(mistake), mistake.oddities.len())
    };
    all.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.odds.total_cmp(&a.odds)));
    let mut explained: HashSet<*const Oddity> = HashSet::default();
    all.retain(|mistake| {
        let addresses = mistake.oddities.iter().map(|&oddity| std::ptr::from_ref(oddity));
        let is_new = addresses.clone().all(|address| !explained.contains(&address));
        explained.extend(addresses.filter(|_| is_new));
        is_new
    });
    joined_insertions(all)
}

/// All that one object lacks is one mistake.
fn joined_insertions<'c, 'a>(all: Vec<Mistake<'c, 'a>>) -> Vec<Mistake<'c, 'a>> {
    let mut joined: Vec<Mistake> = Vec::new();
    for mistake in all {
        let is_insertion = |mistake: &Mistake| matches!(mistake.repair, Repair::Insert);
        let is_same = |other: &&mut Mistake| {
            is_insertion(other) && other.oddities[0].at == mistake.oddities[0].at
        };
        match joined.iter_mut().filter(|_| is_insertion(&mistake)).find(is_same) {
            Some(first) if first.confidence == mistake.confidence => {
                first.oddities.extend(mistake.oddities)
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
    copies: &'o HashMap<OddityKey, u64>,
    all: Vec<Mistake<'c, 'a>>,
}

impl<'c, 'a> Proposals<'c, 'a, '_> {
    fn propose(
        &mut self,
        repair: Repair<'a>,
        cause: Cause,
        evidence: Evidence,
        oddities: Vec<&'c Oddity<'a>>,
    ) {
        let copies = self.copies[&oddities[0].key];
        if let Some(confidence) = evidence.confidence(cause, copies) {
            self.all.push(Mistake {
                repair,
                oddities,
                evidence,
                confidence,
                odds: evidence.odds(cause, copies),
            });
        }
    }

    /// What speaks against an oddity of structure, taken alone.
    fn evidence(&self, oddity: &Oddity<'a>) -> Option<Evidence> {
        let record = oddity.holder.map(|holder| holder.record);
        match oddity.departure {
            Departure::Missing(field) => Some(novelty::omission(self.rules, record?, field)),
            Departure::Key => Some(novelty::addition(self.rules, record?, oddity.name())),
            Departure::Shape { element: (node, kind), .. } => {
                Some(novelty::shape(self.rules, record, oddity.name(), node, kind))
            }
            _ => None,
        }
    }

    fn repair(&mut self, oddity: &'c Oddity<'a>) {
        match (oddity.departure, self.evidence(oddity)) {
            (Departure::Missing(_), Some(evidence)) => {
                self.propose(Repair::Insert, Cause::Omission, evidence, vec![oddity])
            }
            (Departure::Key, Some(evidence)) => self.repair_key(oddity, evidence),
            (Departure::Shape { node, .. }, Some(evidence)) => {
                let cause = if is_quoted(self.model, node, oddity.at) {
                    Cause::Quotes
                } else if nesting(self.model, node, oddity.at).is_some() {
                    Cause::Nesting
                } else {
                    Cause::Shape
                };
                self.propose(Repair::Reshape, cause, evidence, vec![oddity]);
            }
            (Departure::Misspelt(Respelling { meant, cause, evidence }), _) => {
                // A list that has both spellings means both.
                let mut siblings =
                    oddity.at.parent().into_iter().flat_map(Value::children).take(64);
                if oddity.at.key().is_some()
                    || !siblings.any(|other| other.as_str().is_some_and(|text| text == meant))
                {
                    self.propose(Repair::Respell(meant), cause, evidence, vec![oddity]);
                }
            }
            (Departure::Invented(evidence, node), _) => {
                self.propose(Repair::Choose(node), Cause::Invention, evidence, vec![oddity])
            }
            (Departure::Tag(respelling), _) => self.respell_tag(oddity, respelling),
            (Departure::Untagged(evidence), _) => self.insert_tag(oddity, evidence),
            _ => {}
        }
    }

    /// The oddity that `object` lacks `key`, if it is one.
    fn lack(&self, object: Value, key: &str) -> Option<&'c Oddity<'a>> {
        self.case
            .oddities
            .iter()
            .find(|other| other.is_missing() && other.at == object && other.name() == key)
    }

    /// Whether a record has a place for a member that `object` does not fill yet.
    fn vacancy(&self, holder: Holder<'a>, key: &str, member: Value) -> Option<&'a Field> {
        let field = self.model[holder.record].field(key)?;
        let is_usual = field.count >= 5 && field.count * 8 >= self.model[holder.record].count;
        (is_usual && takes(self.model, field.node, member) && holder.object.get(key).is_none())
            .then_some(field)
    }

    fn repair_key(&mut self, oddity: &'c Oddity<'a>, evidence: Evidence) {
        let Some(holder) = oddity.holder else { return };
        let (key, member) = (oddity.name(), oddity.at);
        for Respelling { meant, cause, evidence } in
            novelty::keys_meant(self.rules, holder.record, key)
        {
            let field = self.model[holder.record].field(meant);
            if holder.object.get(meant).is_none()
                && field.is_none_or(|field| takes(self.model, field.node, member))
            {
                let lack = self.lack(holder.object, meant);
                let evidence = lack.map_or(evidence, |_| novelty::with_second_sign(evidence));
                self.propose(
                    Repair::Rename(meant),
                    cause,
                    evidence,
                    [oddity].into_iter().chain(lack).collect(),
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
            self.move_key(oddity, holder, misplaced);
            self.enclose_key(oddity, holder, misplaced);
        }
        if let Some(tagged) = self
            .case
            .tagged
            .filter(|tagged| tagged.variant.is_some() && oddity.is_of(self.case.object))
            && evidence.confidence(Cause::Foreign, evidence.alike).is_some()
            && let Some(home) = home_of(self.rules, tagged.union, key)
        {
            self.propose(Repair::Remove(home), Cause::Foreign, evidence, vec![oddity]);
        }
    }

    /// Proposes the object above, and each object just below, as the place for a key.
    fn move_key(&mut self, oddity: &'c Oddity<'a>, holder: Holder<'a>, evidence: Evidence) {
        let below =
            holder.object.children().filter(|&member| member != oddity.at).filter_map(|member| {
                let node = self.model[holder.record].field(&member.key()?)?.node;
                let object = member.only_element().unwrap_or(member);
                let record = self
                    .model
                    .record_under(node)
                    .filter(|_| object.kind() == Some(Kind::Object))?;
                Some(Holder { object, record, is_implied: false })
            });
        for target in below.chain(oddity.outer).collect::<Vec<_>>() {
            if let Some(field) = self.vacancy(target, oddity.name(), oddity.at) {
                let lack = self.lack(target.object, oddity.name());
                let (cause, evidence) = level(lack, evidence);
                self.propose(
                    Repair::Move(target, field),
                    cause,
                    evidence,
                    [oddity].into_iter().chain(lack).collect(),
                );
            }
        }
    }

    /// Proposes a member that the object lacks as the place for a key, and for its like.
    fn enclose_key(&mut self, oddity: &'c Oddity<'a>, holder: Holder<'a>, evidence: Evidence) {
        let record = &self.model[holder.record];
        for field in &record.fields {
            let Some(inner) = self
                .model
                .record_under(field.node)
                .filter(|_| field.count >= 5 && field.count * 4 >= record.count)
            else {
                continue;
            };
            let belongs = |other: &&Oddity| {
                other.is_key()
                    && other.is_of(holder.object)
                    && usually_has(self.model, inner, other.name())
            };
            if belongs(&oddity) && holder.object.get(&field.key).is_none() {
                let lack = self.lack(holder.object, &field.key);
                let (cause, evidence) = level(lack, evidence);
                let oddities = self.case.oddities.iter().filter(belongs).chain(lack).collect();
                self.propose(Repair::Enclose(field), cause, evidence, oddities);
            }
        }
    }

    fn change_tag(&mut self) {
        let (case, rules) = (self.case, self.rules);
        let Some((union, own)) =
            case.tagged.and_then(|tagged| Some((tagged.union, tagged.variant?)))
        else {
            return;
        };
        let is_sign = |oddity: &&Oddity| {
            oddity.keys.len() <= 2 && oddity.holder.is_some_and(|holder| holder.is_implied)
        };
        let signs = || case.oddities.iter().filter(is_sign);
        // One extra key is no reason to change the tag, and what an object lacks points nowhere.
        let leads = signs().filter(|sign| sign.is_missing() || sign.is_shape());
        let leads = leads.filter_map(|lead| Some((lead, self.evidence(lead)?)));
        let Some((lead, evidence)) =
            leads.min_by_key(|(lead, evidence)| (evidence.alike, !lead.is_shape()))
        else {
            return;
        };
        if signs().all(|sign| sign.is_missing()) {
            return;
        }
        let fits = fitting(rules, union, case.object, Some(own));
        let Some((best, left)) = fits.first() else { return };
        let is_resolved = |sign: &&Oddity| left.iter().all(|other| other.at != sign.at);
        let points_there = |sign: &&Oddity| {
            !sign.is_missing() && usually_has_path(self.model, best.body.record, &sign.keys)
        };
        let pointers = signs().filter(is_resolved).filter(points_there).count();
        if pointers == 0
            || left.iter().filter(|other| other.is_of(case.object)).count() > pointers.div_ceil(2)
        {
            return;
        }
        // Each further sign makes a form of its own less likely, however loose the variant.
        let strength = (pointers + signs().filter(|sign| sign.is_missing()).count()).min(3);
        // A key that is not named as tags are may be a category, whose forms are only habits.
        let doubt = if is_conventional_tag(&union.tag) { 0.0 } else { 2.0 };
        let inventiveness = evidence.inventiveness / strength as f64 + doubt;
        let evidence = Evidence { inventiveness, ..evidence };
        // What lies deeper, in a block of options, may differ without the object being another.
        let is_plain = lead.is_of(case.object) && left.is_empty();
        let cause = if is_plain { Cause::Tag } else { Cause::Variation };
        let others = case
            .oddities
            .iter()
            .filter(|other| !std::ptr::eq(*other, lead) && self.evidence(other).is_some());
        let variants = fits.iter().filter(|fit| fit.1.len() == left.len()).map(|fit| fit.0);
        self.propose(
            Repair::ChangeTag(variants.collect()),
            cause,
            evidence,
            [lead].into_iter().chain(others).collect(),
        );
    }

    fn respell_tag(
        &mut self,
        oddity: &'c Oddity<'a>,
        Respelling { meant, cause, evidence }: Respelling<'a>,
    ) {
        let Some(tagged) = self.case.tagged else { return };
        let is_meant =
            |other: &&Variant| other.value.text == meant && other.count == evidence.following;
        let Some(variant) = tagged.union.variants.iter().find(is_meant) else { return };
        // A value that comes with siblings of its own is a variant of its own.
        let left = compare_with(self.rules, tagged.union, variant, self.case.object);
        let differs =
            left.iter().filter(|other| !other.is_key() && other.is_of(self.case.object)).count();
        let evidence = Evidence {
            inventiveness: evidence.inventiveness * (1 + 8 * differs) as f64,
            ..evidence
        };
        self.propose(Repair::RespellTag(variant), cause, evidence, vec![oddity]);
    }

    fn insert_tag(&mut self, oddity: &'c Oddity<'a>, evidence: Evidence) {
        let Some(union) = self.case.tagged.map(|tagged| tagged.union) else { return };
        let object = self.case.object;
        let misspelt = object.children().find(|member| {
            member.key().is_some_and(|key| is_near_miss(&key, &union.tag))
                && union.variant_of(*member).is_some()
        });
        if let Some(member) = misspelt {
            return self.propose(Repair::RenameToTag(member), Cause::Typo, evidence, vec![oddity]);
        }
        let mut fits = fitting(self.rules, union, object, None);
        fits.retain(|(_, left)| left.iter().all(|other| !other.is_of(object)));
        // An object unlike any variant is some other thing that shares their place.
        let cause = if fits.is_empty() { Cause::Invention } else { Cause::Omission };
        self.propose(
            Repair::InsertTag(fits.into_iter().map(|fit| fit.0).collect()),
            cause,
            evidence,
            vec![oddity],
        );
    }
}

fn level(lack: Option<&Oddity>, evidence: Evidence) -> (Cause, Evidence) {
    match lack {
        Some(_) => (Cause::Level, novelty::with_second_sign(evidence)),
        None => (Cause::Stray, evidence),
    }
}
