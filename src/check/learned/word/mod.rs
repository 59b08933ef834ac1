//! A mistake to its finding: what is odd, what the others do and how many, and the fixes.

mod counts;
mod forms;
mod shapes;

use super::anomaly::{Anomaly, AnomalyKind, Case};
use super::forms::FormAnomaly;
use super::repair::{Mistake, Repair};
use super::rules::Rules;
use crate::check::fixes::{copies_of, enclose, insert, relocate, remove, rename, replace};
use crate::check::judge::{Cause, Evidence};
use crate::check::spelling::{Difference, difference};
use crate::check::{BrokenRule, Code, Finding, Fix, PlaceKey, Severity, sample};
use crate::model::{Basis, Model, NodeId, Variant, Vocabulary, key_of};
use crate::relation::TagValue;
use crate::syntax::{Kind, Operation, Span, Value, alternatives, excerpt, listing, quote};

/// How many values that would fit are offered.
const MAX_CHOICES: usize = 3;

pub fn finding<'a>(
    rules: &'a Rules,
    case: &Case<'a>,
    mistake: &Mistake<'_, 'a>,
) -> Option<Finding> {
    let anomaly = mistake.anomalies[0];
    let tag = case.tagged.and_then(|tagged| tagged.union.tag_in(case.object));
    let wording = Wording { model: &rules.model, case, mistake, anomaly, tag };
    let words = wording.words();
    let example = match (&mistake.repair, case.tagged) {
        (Repair::RespellTag(meant), Some(tagged)) => Some(rules.key(tagged.id, Some(&meant.value))),
        (Repair::InsertTag(fits), Some(tagged)) => {
            fits.first().map(|fit| rules.key(tagged.id, Some(&fit.value)))
        }
        (Repair::RenameToTag(_) | Repair::Respell(..) | Repair::Choose(..), _) => None,
        (Repair::Conform(..) | Repair::InsertShared(_), _) => None,
        (_, Some(tagged)) if wording.is_implied() => {
            Some(rules.key(tagged.id, tagged.variant.map(|own| &own.value)))
        }
        _ => anomaly.holder.map(|holder| PlaceKey(rules.record_key(holder.record))),
    };
    let holder = anomaly.holder.map_or(case.object, |holder| holder.object);
    let broken_rule = BrokenRule {
        tag: case.tagged.map(|tagged| tagged.union.tag_path()),
        value: tag.and_then(TagValue::of),
        property: (!anomaly.keys.is_empty()).then(|| anomaly.keys.join(".")),
        example,
        object: if case.tagged.is_some() { case.object.span() } else { holder.span() },
        anomaly: anomaly.key,
        judgement: mistake.judgement,
        other_end: None,
        other_side: wording.other_side().map(|words| Box::new(words.into_finding())),
    };
    let subject = if let Repair::RenameToTag(member) = mistake.repair { member } else { words.at };
    let has_clear_fix = words.fixes.len() == 1
        && mistake.repair.keeps_data()
        && !mistake.repair.replaces_data()
        && !mistake.has_rival
        && copies_of(subject).len() == 1;
    let broken_rule = Some(Box::new(broken_rule));
    Finding { has_clear_fix, broken_rule, ..words.into_finding() }.rejudged(|same| same)
}

struct Words<'a> {
    code: Code,
    at: Value<'a>,
    span: Span,
    message: String,
    fixes: Vec<Fix>,
}

impl Words<'_> {
    fn into_finding(self) -> Finding {
        let Self { code, at, span, message, fixes } = self;
        Finding { fixes, ..Finding::on(at, span, code, Severity::Warning, message) }
    }
}

struct Wording<'w, 'a> {
    model: &'a Model,
    case: &'w Case<'a>,
    mistake: &'w Mistake<'w, 'a>,
    anomaly: &'w Anomaly<'a>,
    tag: Option<Value<'a>>,
}

impl<'a> Wording<'_, 'a> {
    fn words(&self) -> Words<'a> {
        let (at, name) = (self.anomaly.at, excerpt(self.anomaly.name()));
        let on_key = |message, fixes| Words {
            code: Code::ForeignProperty,
            at,
            span: at.head_span(),
            message,
            fixes,
        };
        let on_value = |code, message, fixes| Words { code, at, span: at.span(), message, fixes };
        match &self.mistake.repair {
            Repair::Rename(meant) => {
                let message = format!(
                    "{}{name} {}",
                    self.context(),
                    self.resembles(self.anomaly.name(), meant)
                );
                on_key(message, vec![rename(at, meant)])
            }
            Repair::Respell(meant, _) => {
                let written = at.as_str().unwrap_or_default();
                let place = match self.anomaly.keys.is_empty() {
                    true => String::new(),
                    false if self.is_positional(self.anomaly) => {
                        format!(" at index {}", self.anomaly.name())
                    }
                    false => format!(" in {name}"),
                };
                let message =
                    format!("{}{place} {}", excerpt(&written), self.resembles(&written, meant));
                on_value(Code::UnknownValue, message, vec![replace(at, quote(meant))])
            }
            Repair::RespellTag(meant) => {
                let written = TagValue::of(at).map(|value| value.text).unwrap_or_default();
                let resembles = self
                    .resembles(&written, &meant.value.text)
                    .replace(&excerpt(&meant.value.text), &meant.value.to_string());
                on_value(
                    Code::UnknownTag,
                    format!("{} {resembles}", self.premise()),
                    vec![self.change_tag(meant)],
                )
            }
            Repair::Choose(strings, node) => self.invention(strings, *node),
            Repair::Conform(odd, node) => {
                let is_own = self.model[*node].basis != Basis::Place;
                let premise = if is_own { self.variant() } else { String::new() };
                let sibling =
                    if let AnomalyKind::Look(.., it) = self.anomaly.kind { it } else { None };
                let named = sibling.and_then(|it| it.key().zip(it.as_str()));
                let beside = named
                    .map(|(key, text)| format!("where {} is {}, ", excerpt(&key), excerpt(&text)));
                let premise = premise + &beside.unwrap_or_default();
                let message = format!("{premise}{} {}", self.subject(), odd.in_words(at));
                on_value(odd.code(), message, Vec::from_iter(odd.fix(at)))
            }
            Repair::InsertShared(shared) => {
                let total = self.case.tagged.map_or(0, |tagged| tagged.union.count);
                let message = format!(
                    "objects here have {name} whatever their {} ({} of {total} objects), but it is missing",
                    self.tag_in_words(),
                    shared.count,
                );
                let fixes = vec![insert(at, &[(&shared.key, sample(self.model, shared.node))])];
                let span = self.tag.map_or(at.head_span(), Value::member_span);
                Words { code: Code::MissingCommonProperty, at, span, message, fixes }
            }
            Repair::ChangeKey(member, key) => self.wrong_key(*member, key),
            Repair::InsertChoice(group) => self.no_choice(group),
            Repair::RemoveRival(group, members) => self.rivals(group, *members),
            Repair::Match(pairing, strings) => self.mismatch(pairing, strings),
            Repair::Swap(other) => self.swapped(*other),
            Repair::Shorten => self.surplus(),
            Repair::ChangeTag(fits) if self.tag.is_none() => {
                let object = self.case.object;
                let message = format!(
                    "{}; the object fits {}",
                    self.contradiction(&[self.anomaly]),
                    fits[0].value
                );
                let fixes = fits.iter().take(MAX_CHOICES).map(|fit| self.insert_tag(fit)).collect();
                Words {
                    code: Code::MissingTag,
                    at: object,
                    span: object.head_span(),
                    message,
                    fixes,
                }
            }
            Repair::ChangeTag(fits) => {
                let tag = self.tag.unwrap_or(at);
                let noun = self.case.object.kind().map_or("", Kind::name);
                let message = format!(
                    "{}; the {noun} fits {}",
                    self.contradiction(&[self.anomaly]),
                    fits[0].value
                );
                let changes = fits.iter().take(MAX_CHOICES).map(|fit| self.change_tag(fit));
                Words {
                    code: Code::WrongTag,
                    at: tag,
                    span: tag.span(),
                    message,
                    fixes: changes.chain(self.reshape()).collect(),
                }
            }
            Repair::Reshape => on_value(
                Code::WrongShape,
                self.contradiction(&[self.anomaly]),
                Vec::from_iter(self.reshape()),
            ),
            Repair::Insert => self.omission(self.mistake.anomalies.clone()),
            Repair::Move(target, field) => {
                let is_up = at.ancestors().any(|above| above == target.object);
                let key = target.object.ancestors().find_map(Value::key).unwrap_or_default();
                let place = if is_up {
                    "one level up".to_owned()
                } else {
                    format!("into {}", excerpt(&key))
                };
                let record = &self.model[target.record];
                let having =
                    record.stated(field.count).map(|it| format!("{it} of {}", record.count));
                let message = format!(
                    "{}{name} belongs {}, where {} objects have it",
                    self.context(),
                    place.replacen("into", "in", 1),
                    having.as_deref().unwrap_or("other"),
                );
                on_key(message, vec![relocate(at, target.object, &place)])
            }
            Repair::Enclose(field) => {
                let strays: Vec<Value> = self
                    .mistake
                    .anomalies
                    .iter()
                    .filter(|one| one.is_key())
                    .map(|one| one.at)
                    .collect();
                let names = listing(strays.iter().filter_map(|stray| Some(excerpt(&stray.key()?))));
                let verb = if strays.len() == 1 { "belongs" } else { "belong" };
                let message = format!(
                    "{}{names} {verb} in {}, which {} objects have and this one lacks",
                    self.context(),
                    excerpt(&field.key),
                    (self.anomaly.holder.and_then(|it| self.model[it.record].stated(field.count)))
                        .map_or("other".to_owned(), |count| count.to_string())
                );
                let run = at
                    .parent()
                    .into_iter()
                    .flat_map(Value::children)
                    .skip_while(|&member| member != at);
                let in_array = self.model[field.node].kinds().first() == Some(&Kind::Array);
                let fix = run
                    .take(strays.len())
                    .eq(strays.iter().copied())
                    .then(|| enclose(at, strays[strays.len() - 1], &field.key, in_array));
                on_key(message, Vec::from_iter(fix))
            }
            Repair::Remove(home) => {
                let message = format!(
                    "{} implies there is no {name} ({}); it belongs to {}",
                    self.premise(),
                    self.counts(),
                    home.value
                );
                on_key(message, vec![remove(at)])
            }
            Repair::InsertTag(fits) => {
                let hint = fits.first().map(|best| format!("; the object fits {}", best.value));
                self.no_tag(
                    at.head_span(),
                    &hint.unwrap_or_default(),
                    fits.iter().take(MAX_CHOICES).map(|fit| self.insert_tag(fit)).collect(),
                )
            }
            Repair::RenameToTag(member) => self.no_tag(
                member.head_span(),
                "; this key looks like a misspelling of it",
                vec![rename(*member, self.tag_key())],
            ),
        }
    }

    /// How a wrong tag reads if its siblings are at fault.
    fn other_side(&self) -> Option<Words<'a>> {
        self.tag.filter(|_| matches!(self.mistake.repair, Repair::ChangeTag(_)))?;
        let at = self.anomaly.at;
        if self.anomaly.is_missing() {
            let is_lack = |other: &&Anomaly| other.is_missing() && other.at == at;
            return Some(
                self.omission(self.mistake.anomalies.iter().copied().filter(is_lack).collect()),
            );
        }
        let (message, fixes) =
            (self.contradiction(&[self.anomaly]), Vec::from_iter(self.reshape()));
        Some(Words { code: Code::WrongShape, at, span: at.span(), message, fixes })
    }

    /// Whether the odd value is itself a member of its object, and does not lie deeper in one.
    fn is_member(&self) -> bool {
        let Anomaly { at, holder, .. } = *self.anomaly;
        key_of(at).as_deref() == Some(self.anomaly.name())
            && at.parent() == holder.map(|it| it.object)
    }

    /// The odd value's place, as the start of a sentence about all values there.
    fn subject(&self) -> String {
        match (self.anomaly.keys.is_empty(), self.is_member()) {
            (true, _) => "each value here".to_owned(),
            (false, true) => self.property(self.anomaly),
            (false, false) if self.is_positional(self.anomaly) => {
                format!("each value at {}", self.property(self.anomaly))
            }
            (false, false) => format!("each value in {}", self.property(self.anomaly)),
        }
    }

    /// Names the variant that the object lies in, if any.
    fn variant(&self) -> String {
        match (self.tag, self.case.tagged) {
            (Some(_), _) => format!("for {}, ", self.premise()),
            (None, Some(_)) => format!("without {}, ", self.tag_in_words()),
            (None, None) => String::new(),
        }
    }

    fn tag_key(&self) -> &str {
        self.case.tagged.map_or("", |tagged| &tagged.union.tag)
    }

    fn tag_in_words(&self) -> String {
        self.case.tagged.map(|tagged| tagged.union.tag_in_words()).unwrap_or_default()
    }

    /// Whether the anomaly is at a position of a tuple.
    fn is_positional(&self, anomaly: &Anomaly) -> bool {
        anomaly.holder.is_some_and(|holder| self.model[holder.record].is_tuple)
    }

    /// Whether the evidence is that of the object's variant.
    fn is_implied(&self) -> bool {
        self.tag.is_some() && self.anomaly.holder.is_some_and(|holder| holder.is_implied)
    }

    /// Whether the evidence is that of the objects that leave the tag out.
    fn is_of_default(&self) -> bool {
        let default = self.case.tagged.and_then(|tagged| tagged.union.default_variant());
        default.is_some() && default == self.anomaly.holder.map(|holder| holder.record)
    }

    /// The tag and its value as they are written: `"type": "Point"`.
    fn premise(&self) -> String {
        let value = self.tag.and_then(TagValue::of).map(|value| value.to_string());
        match (value.unwrap_or_default(), self.case.object.kind()) {
            (value, Some(Kind::Array)) => format!("{value} at index 0"),
            (value, _) => {
                let first = self.case.tagged.and_then(|tagged| tagged.union.within.as_ref());
                let first = first.map(|(tag, value)| format!("{}: {value} with ", excerpt(tag)));
                format!("{}{}: {value}", first.unwrap_or_default(), self.tag_in_words())
            }
        }
    }

    fn context(&self) -> String {
        if self.is_implied() { format!("for {}, ", self.premise()) } else { String::new() }
    }

    fn resembles(&self, written: &str, meant: &str) -> String {
        let relation = match difference(written, meant) {
            _ if self.mistake.judgement.cause == Cause::Synonym => "looks like another name for",
            Some(Difference::UnicodeForm) => "is another Unicode form of",
            Some(Difference::Marks) => "differs only in its punctuation from",
            None => "differs only in its quotes from",
            _ => "looks like a misspelling of",
        };
        format!(
            "{relation} {}, which occurs {} times",
            excerpt(meant),
            self.mistake.judgement.evidence.following
        )
    }

    fn omission(&self, mut missing: Vec<&Anomaly<'a>>) -> Words<'a> {
        missing.sort_by(|a, b| a.name().cmp(b.name()));
        let member = |anomaly: &&Anomaly<'a>| {
            anomaly.missing().map(|field| (field.key.as_str(), sample(self.model, field.node)))
        };
        let at = self.anomaly.at;
        let span =
            self.tag.filter(|_| at == self.case.object).map_or(at.head_span(), Value::member_span);
        let fixes = vec![insert(at, &Vec::from_iter(missing.iter().filter_map(member)))];
        let is_waivable =
            matches!(self.anomaly.kind, AnomalyKind::Form(FormAnomaly::Unwaived { .. }, _));
        Words {
            code: if is_waivable { Code::MissingCommonProperty } else { Code::MissingProperty },
            at,
            span,
            message: self.contradiction(&missing),
            fixes,
        }
    }

    fn invention(&self, strings: &Vocabulary, id: NodeId) -> Words<'a> {
        let (at, alike) = (self.anomaly.at, self.mistake.judgement.evidence.alike);
        let (node, written) = (&self.model[id], at.as_str().unwrap_or_default());
        let mut known = Vec::from_iter(strings.iter());
        known.retain(|&(_, count)| count > alike.max(1));
        known.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let following: u64 = known.iter().map(|(_, count)| count).sum();
        let (premise, total, scope) = match (&node.own_strings, node.stated_counts()) {
            (Some(_), own) => {
                (self.variant(), own.map_or(strings.total, |it| it[Kind::String]), "")
            }
            _ if node.stated_strings().is_some() => {
                (String::new(), node.counts_at_path[Kind::String], "")
            }
            _ => (String::new(), node.counts_at_path[Kind::String], " in all variants"),
        };
        let message = format!(
            "{premise}{} is {} ({following} of {total} strings{scope}), but this is {}",
            self.subject(),
            alternatives(known.iter().map(|(text, _)| excerpt(text))),
            excerpt(&written)
        );
        known.sort_by(|a, b| strsim::jaro(b.0, &written).total_cmp(&strsim::jaro(a.0, &written)));
        let fixes =
            known.iter().take(MAX_CHOICES).map(|(text, _)| replace(at, quote(text))).collect();
        Words { code: Code::UnknownValue, at, span: at.span(), message, fixes }
    }

    fn no_tag(&self, span: Span, hint: &str, fixes: Vec<Fix>) -> Words<'a> {
        let Evidence { following, alike, .. } = self.mistake.judgement.evidence;
        let message = format!(
            "objects here have a {} ({following} of {} objects), but this one has none{hint}",
            excerpt(self.tag_key()),
            following + alike
        );
        Words { code: Code::MissingTag, at: self.anomaly.at, span, message, fixes }
    }

    fn insert_tag(&self, of: &Variant) -> Fix {
        let title = format!("Insert {}: {}", excerpt(self.tag_key()), of.value);
        let (object, key, value) = (self.case.object, self.tag_key(), of.value.to_json());
        Fix::new(title, Operation::PrependMember { object, key, value })
    }

    fn change_tag(&self, to: &Variant) -> Fix {
        let title = format!("Change {} to {}", self.tag_in_words(), to.value);
        Fix { title, ..replace(self.tag.unwrap_or(self.anomaly.at), &to.value) }
    }
}
