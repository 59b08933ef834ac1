//! A mistake to its finding: what is odd, what the others do and how many, and the fixes.

use std::iter::successors;

use super::compare::{Case, Departure, Oddity};
use super::fit::{Nesting, is_quoted, nesting};
use super::repair::{Mistake, Repair};
use super::rules::Rules;
use crate::check::fixes::{
    convert, enclose, insert, relocate, remove, rename, replace, unwrap, wrap,
};
use crate::check::spelling::{Difference, difference};
use crate::check::wording::{but_missing, describe_value};
use crate::check::{Breach, Code, Confidence, Finding, Fix, PlaceKey, Severity, sample};
use crate::model::{Model, NodeId, Variant, describe_except};
use crate::relation::TagValue;
use crate::syntax::{Kind, Span, Value, alternatives, counted, edit, excerpt, listing, quote};

/// How many values that would fit are offered.
const MAX_CHOICES: usize = 3;
/// Arrays may contain themselves, so their levels are counted only this far.
const MAX_LEVELS: usize = 16;

pub fn finding<'a>(rules: &'a Rules, case: &Case<'a>, mistake: &Mistake<'_, 'a>) -> Finding {
    let oddity = mistake.oddities[0];
    let tag = case.tagged.and_then(|tagged| case.object.get(&tagged.union.tag));
    let wording = Wording { model: &rules.model, case, mistake, oddity, tag };
    let Words { code, at, span, message, fixes } = wording.words();
    let example = match (&mistake.repair, case.tagged) {
        (Repair::RespellTag(meant), Some(tagged)) => Some(rules.key(tagged.id, Some(&meant.value))),
        (Repair::InsertTag(fits), Some(tagged)) => {
            fits.first().map(|fit| rules.key(tagged.id, Some(&fit.value)))
        }
        (Repair::RenameToTag(_) | Repair::Respell(_) | Repair::Choose(_), _) => None,
        (_, Some(tagged)) if wording.is_implied() => {
            Some(rules.key(tagged.id, tagged.variant.map(|own| &own.value)))
        }
        _ => oddity.holder.map(|holder| PlaceKey(rules.record_key(holder.record))),
    };
    let holder = oddity.holder.map_or(case.object, |holder| holder.object);
    let breach = Breach {
        tag: case.tagged.map(|tagged| tagged.union.tag.clone()),
        value: tag.and_then(TagValue::of),
        property: (!oddity.keys.is_empty()).then(|| oddity.keys.join(".")),
        example,
        object: if case.tagged.is_some() { case.object.span() } else { holder.span() },
        oddity: oddity.key,
        confidence: mistake.confidence,
    };
    let severity = if mistake.confidence == Confidence::Thin {
        Severity::Information
    } else {
        Severity::Warning
    };
    Finding { fixes, breach: Some(breach), ..Finding::on(at, span, code, severity, message) }
}

struct Words<'a> {
    code: Code,
    at: Value<'a>,
    span: Span,
    message: String,
    fixes: Vec<Fix>,
}

struct Wording<'w, 'a> {
    model: &'a Model,
    case: &'w Case<'a>,
    mistake: &'w Mistake<'w, 'a>,
    oddity: &'w Oddity<'a>,
    tag: Option<Value<'a>>,
}

impl<'a> Wording<'_, 'a> {
    fn words(&self) -> Words<'a> {
        let (at, name) = (self.oddity.at, excerpt(self.oddity.name()));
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
                    self.resembles(self.oddity.name(), meant)
                );
                on_key(message, vec![rename(at, meant)])
            }
            Repair::Respell(meant) => {
                let written = at.as_str().unwrap_or_default();
                let place =
                    if self.oddity.keys.is_empty() { String::new() } else { format!(" in {name}") };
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
            Repair::Choose(node) => self.invention(*node),
            Repair::ChangeTag(fits) => {
                let tag = self.tag.unwrap_or(at);
                let message =
                    format!("{}; the object fits {}", self.breach(&[self.oddity]), fits[0].value);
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
                self.breach(&[self.oddity]),
                Vec::from_iter(self.reshape()),
            ),
            Repair::Insert => self.omission(),
            Repair::Move(target, field) => {
                let is_up = at.ancestors().any(|above| above == target.object);
                let key = target.object.ancestors().find_map(Value::key).unwrap_or_default();
                let place = if is_up {
                    "one level up".to_owned()
                } else {
                    format!("into {}", excerpt(&key))
                };
                let message = format!(
                    "{}{name} belongs {}, where {} of {} objects have it",
                    self.context(),
                    place.replacen("into", "in", 1),
                    field.count,
                    self.model[target.record].count
                );
                on_key(message, vec![relocate(at, target.object, &place)])
            }
            Repair::Enclose(field) => {
                let strays: Vec<Value> = self
                    .mistake
                    .oddities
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
                    field.count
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
                let insert = |fit: &&Variant| Fix {
                    title: format!("Insert {}: {}", excerpt(self.tag_key()), fit.value),
                    edits: edit::prepend(at, self.tag_key(), fit.value.to_json()),
                };
                let hint = fits.first().map(|best| format!("; the object fits {}", best.value));
                self.no_tag(
                    at.head_span(),
                    &hint.unwrap_or_default(),
                    fits.iter().take(MAX_CHOICES).map(insert).collect(),
                )
            }
            Repair::RenameToTag(member) => self.no_tag(
                member.head_span(),
                "; this key looks like a misspelling of it",
                vec![rename(*member, self.tag_key())],
            ),
        }
    }

    fn tag_key(&self) -> &str {
        self.case.tagged.map_or("", |tagged| &tagged.union.tag)
    }

    /// Whether the evidence is that of the object's variant.
    fn is_implied(&self) -> bool {
        self.tag.is_some() && self.oddity.holder.is_some_and(|holder| holder.is_implied)
    }

    /// The tag and its value as they are written: `"type": "Point"`.
    fn premise(&self) -> String {
        let value = self.tag.and_then(TagValue::of).map(|value| value.to_string());
        format!("{}: {}", excerpt(self.tag_key()), value.unwrap_or_default())
    }

    fn context(&self) -> String {
        if self.is_implied() { format!("for {}, ", self.premise()) } else { String::new() }
    }

    fn counts(&self) -> String {
        let evidence = self.mistake.evidence;
        let is_of_elements = match self.oddity.departure {
            Departure::Shape { node, element } => {
                node != element.0 || self.oddity.at.key().is_none()
            }
            _ => false,
        };
        let total = evidence.following + evidence.alike.max(1);
        format!(
            "{} of {total} {}",
            evidence.following,
            if is_of_elements { "values" } else { "objects" }
        )
    }

    fn resembles(&self, written: &str, meant: &str) -> String {
        let relation = match difference(written, meant) {
            Some(Difference::UnicodeForm) => "is another Unicode form of",
            None => "differs only in its quotes from",
            _ => "looks like a misspelling of",
        };
        format!(
            "{relation} {}, which occurs {} times",
            excerpt(meant),
            self.mistake.evidence.following
        )
    }

    /// A property as a message names it: with its way down from the tag, or else by its own key.
    fn property(&self, oddity: &Oddity) -> String {
        excerpt(&if self.is_implied() { oddity.keys.join(".") } else { oddity.name().to_owned() })
    }

    /// The rule that some omissions, or one wrong shape, break.
    fn breach(&self, oddities: &[&Oddity]) -> String {
        let names = listing(oddities.iter().map(|oddity| self.property(oddity)));
        let counts = self.counts();
        let Departure::Shape { node, element } = self.oddity.departure else {
            let subject = if self.is_implied() {
                format!("{} implies", self.premise())
            } else {
                "objects here have".to_owned()
            };
            return format!("{subject} {names} ({counts}), {}", but_missing(oddities.len()));
        };
        let subject = match (
            self.oddity.keys.is_empty(),
            self.oddity.at.key().as_deref() == Some(self.oddity.name()),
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
            self.oddity.at.as_str().is_some() && is_quoted(self.model, node, self.oddity.at);
        let found = if is_quoted { "in quotes".to_owned() } else { describe_value(self.oddity.at) };
        format!(
            "{premise}{subject} is {} ({counts}), but this is {found}",
            describe_except(self.model, node, element)
        )
    }

    /// How many levels of arrays are usual at a node, if the array in question has one more or less.
    fn misnesting(&self, id: NodeId) -> Option<(usize, &'static str)> {
        let inner = |&id: &NodeId| {
            self.model[id].items.filter(|_| self.model[id].kinds().first() == Some(&Kind::Array))
        };
        let usual = successors(Some(id), inner).take(MAX_LEVELS).count() - 1;
        let arrays = successors(Some(self.oddity.at), |value| value.children().next());
        let found = arrays.take_while(|value| value.kind() == Some(Kind::Array)).count();
        let how = if found > usual { "deep" } else { "shallow" };
        (usual > 0 && found > 0 && usual.abs_diff(found) == 1).then_some((usual, how))
    }

    /// The one small change that gives the value its usual shape.
    fn reshape(&self) -> Option<Fix> {
        let (Departure::Shape { node: id, .. }, value) = (self.oddity.departure, self.oddity.at)
        else {
            return None;
        };
        let usual = *self.model[id].kinds().first()?;
        let items =
            self.model[id].items.filter(|_| usual == Kind::Array && value.kind() == Some(usual));
        match (nesting(self.model, id, value), items) {
            (Some(Nesting::TooDeep), _) => unwrap(value),
            (Some(Nesting::TooShallow), _) => Some(wrap(value)),
            (None, Some(items)) => {
                let kind = *self.model[items].kinds().first()?;
                let fixes: Option<Vec<Fix>> =
                    value.children().map(|element| convert(element, kind)).collect();
                let edits = fixes?.into_iter().flat_map(|fix| fix.edits).collect();
                Some(Fix { title: format!("Change the elements to {}s", kind.name()), edits })
            }
            (None, None) => convert(value, usual),
        }
    }

    fn omission(&self) -> Words<'a> {
        let mut missing = self.mistake.oddities.clone();
        missing.sort_by(|a, b| a.name().cmp(b.name()));
        let member = |oddity: &&Oddity<'a>| match oddity.departure {
            Departure::Missing(field) => Some((field.key.as_str(), sample(self.model, field.node))),
            _ => None,
        };
        let at = self.oddity.at;
        let span =
            self.tag.filter(|_| at == self.case.object).map_or(at.head_span(), Value::member_span);
        let fixes = vec![insert(at, &Vec::from_iter(missing.iter().filter_map(member)))];
        Words { code: Code::MissingProperty, at, span, message: self.breach(&missing), fixes }
    }

    fn invention(&self, node: NodeId) -> Words<'a> {
        let (at, alike) = (self.oddity.at, self.mistake.evidence.alike);
        let written = at.as_str().unwrap_or_default();
        let mut known =
            Vec::from_iter(self.model[node].strings.iter().flat_map(|strings| strings.iter()));
        known.retain(|&(_, count)| count > alike.max(1));
        known.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let subject = if self.oddity.keys.is_empty() {
            "each value here".to_owned()
        } else {
            excerpt(self.oddity.name())
        };
        let values = alternatives(known.iter().map(|(text, _)| excerpt(text)));
        let message =
            format!("{subject} is {values} ({}), but this is {}", self.counts(), excerpt(&written));
        known.sort_by(|a, b| strsim::jaro(b.0, &written).total_cmp(&strsim::jaro(a.0, &written)));
        let fixes =
            known.iter().take(MAX_CHOICES).map(|(text, _)| replace(at, quote(text))).collect();
        Words { code: Code::UnknownValue, at, span: at.span(), message, fixes }
    }

    fn no_tag(&self, span: Span, hint: &str, fixes: Vec<Fix>) -> Words<'a> {
        let message = format!(
            "objects here have a {} ({}), but this one has none{hint}",
            excerpt(self.tag_key()),
            self.counts()
        );
        Words { code: Code::MissingTag, at: self.oddity.at, span, message, fixes }
    }

    fn change_tag(&self, to: &Variant) -> Fix {
        let title = format!("Change {} to {}", excerpt(self.tag_key()), to.value);
        Fix { title, ..replace(self.tag.unwrap_or(self.oddity.at), &to.value) }
    }
}
