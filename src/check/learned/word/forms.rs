//! The words for the mistakes in tuples, and in the forms that have no tag.

use super::{MAX_CHOICES, Wording, Words};
use crate::check::fixes::{insert, remove_all, rename, replace};
use crate::check::{Code, Fix, sample};
use crate::model::{KeyGroup, KeySet, Pairing, Vocabulary, key_of};
use crate::syntax::{Operation, Value, alternatives, counted, excerpt, quote};

impl<'a> Wording<'_, 'a> {
    pub(super) fn wrong_key(&self, member: Value<'a>, key: &str) -> Words<'a> {
        let under = if self.anomaly.at == member && self.anomaly.is_shape() {
            String::new()
        } else {
            format!("under {}, ", excerpt(&member.key().unwrap_or_default()))
        };
        let message = format!(
            "{under}{}; the value fits {}",
            self.contradiction(&[self.anomaly]),
            excerpt(key)
        );
        let fixes = [rename(member, key)].into_iter().chain(self.reshape()).collect();
        Words { code: Code::WrongTag, at: member, span: member.head_span(), message, fixes }
    }

    fn choice(&self, group: &KeyGroup) -> String {
        format!(
            "{}objects here have one of {} ({})",
            self.context(),
            group.in_words(),
            self.counts()
        )
    }

    pub(super) fn no_choice(&self, group: &KeyGroup) -> Words<'a> {
        let at = self.anomaly.at;
        let record = self.anomaly.holder.map(|holder| &self.model[holder.record]);
        let fix = |set: &KeySet| {
            let fields = set.keys.iter().filter_map(|key| record?.field(key));
            insert(
                at,
                &Vec::from_iter(
                    fields.map(|field| (field.key.as_str(), sample(self.model, field.node))),
                ),
            )
        };
        Words {
            code: Code::MissingProperty,
            at,
            span: at.head_span(),
            message: format!("{}, but this one has none", self.choice(group)),
            fixes: group.sets.iter().take(MAX_CHOICES).map(fix).collect(),
        }
    }

    pub(super) fn rivals(&self, group: &KeyGroup, members: [Value<'a>; 2]) -> Words<'a> {
        let [first, second] = members.map(|member| excerpt(&member.key().unwrap_or_default()));
        let remove_set = |member: Value| {
            let set = group.set_of(&member.key()?)?;
            let object = member.parent()?;
            Some(remove_all(&Vec::from_iter(set.keys.iter().filter_map(|key| object.get(key)))))
        };
        Words {
            code: Code::ForeignProperty,
            at: members[1],
            span: members[1].head_span(),
            message: format!("{}, but this one has both {first} and {second}", self.choice(group)),
            fixes: members.into_iter().rev().filter_map(remove_set).collect(),
        }
    }

    pub(super) fn mismatch(&self, pairing: &Pairing, strings: &Vocabulary) -> Words<'a> {
        let at = self.anomaly.at;
        let written = at.as_str().unwrap_or_default();
        let decider = at.parent().and_then(|object| object.get(&pairing.key));
        let usual = strings.usual();
        let following: u64 = usual.iter().map(|(_, count)| count).sum();
        let home = pairing.cases.iter().max_by_key(|(_, strings)| strings.count(&written));
        let message = format!(
            "{}: {} implies {} is {} ({following} of {} objects), but this is {}{}",
            excerpt(&pairing.key),
            excerpt(&decider.and_then(Value::as_str).unwrap_or_default()),
            excerpt(&pairing.decides),
            alternatives(usual.iter().map(|(text, _)| excerpt(text))),
            strings.total,
            excerpt(&written),
            home.map(|(value, _)| format!(", which goes with {}", excerpt(value)))
                .unwrap_or_default(),
        );
        // A tag cannot be changed alone: the other siblings depend on it.
        let other_way = decider.filter(|&decider| Some(decider) != self.tag).zip(home).map(
            |(decider, (value, _))| Fix {
                title: format!("Change {} to {}", excerpt(&pairing.key), excerpt(value)),
                ..replace(decider, quote(value))
            },
        );
        let changes = usual.iter().take(MAX_CHOICES).map(|(text, _)| replace(at, quote(text)));
        let fixes = other_way.into_iter().chain(changes).collect();
        Words { code: Code::UnknownValue, at, span: at.span(), message, fixes }
    }

    pub(super) fn swapped(&self, other: Value<'a>) -> Words<'a> {
        let at = self.anomaly.at;
        let position = key_of(other).unwrap_or_default();
        Words {
            code: Code::WrongShape,
            at,
            span: at.span(),
            message: format!(
                "{}; it belongs at index {position}",
                self.contradiction(&[self.anomaly])
            ),
            fixes: vec![Fix::new(
                format!("Swap with index {position}"),
                Operation::Swap(at, other),
            )],
        }
    }

    pub(super) fn surplus(&self) -> Words<'a> {
        let at = self.anomaly.at;
        let elements = Vec::from_iter(at.parent().into_iter().flat_map(Value::children));
        let usual = elements.iter().position(|&element| element == at).unwrap_or_default();
        let message = format!(
            "{}arrays here have at most {} ({}), but this one has {}",
            self.context(),
            counted(usual, "element"),
            self.counts(),
            elements.len()
        );
        Words {
            code: Code::ForeignProperty,
            at,
            span: at.span(),
            message,
            fixes: vec![remove_all(&elements[usual..])],
        }
    }
}
