//! The keywords for groups of keys, and for values that decide values.

use std::sync::Arc;

use serde_json::{Value, json};

use super::description::Description;
use super::tags::{condition, joined};
use super::{Draft, Keywords, Options, keywords, tight};
use crate::discover::MIN_SUPPORT;
use crate::model::{Field, KeyGroup, Model, Pairing, Record, RecordId, Vocabulary};
use crate::relation::TagValue;
use crate::syntax::Kind;

const MAX_FREE_KEYS: usize = 12;

pub struct Constraints<'a> {
    pub model: &'a Model,
    pub options: Options,
    /// How many objects must have a key for it to be required.
    pub to_require: u64,
}

impl Constraints<'_> {
    /// What a record's groups and pairings ask of its objects.
    pub fn of_record(&self, id: RecordId) -> Vec<Keywords> {
        let record = &self.model[id];
        let groups = record.groups.iter().filter(|group| {
            group.exceptions() == 0 && !self.options.no_required && !is_loose(record, group)
        });
        let mut all = Vec::new();
        let mut dependencies = Keywords::new();
        for group in groups {
            if group.is_choice() {
                all.extend(self.choice(record, group));
            } else if group.sets[0].count.min(group.with_none) >= self.to_require {
                dependencies.extend(together(&group.sets[0].keys));
            }
        }
        if !dependencies.is_empty() {
            let keyword = if self.options.draft == Draft::Seven {
                "dependencies"
            } else {
                "dependentRequired"
            };
            all.push(keywords(json!({ keyword: dependencies })));
        }
        // Examples would only add to those of the property itself.
        let is_enforced = |pairing: &&Pairing| {
            (self.options.has_enums() || self.options.tight)
                && record.field(&pairing.key).is_some()
                && self.has_only_strings(record, &pairing.decides)
        };
        for Pairing { key, decides, cases } in record.pairings.iter().filter(is_enforced) {
            let branch = |(value, strings): &(String, Arc<Vocabulary>)| {
                let value = TagValue { kind: Kind::String, text: value.clone() };
                let then = json!({ "properties": { decides: { "enum": listed(strings) } } });
                keywords(json!({ "if": condition(key, &[&value]), "then": then }))
            };
            let closed = cases.iter().filter(|(_, strings)| self.enforces(strings));
            all.push(joined(closed.map(branch).collect(), self.options.style));
        }
        all
    }

    fn enforces(&self, strings: &Vocabulary) -> bool {
        (self.options.has_enums() && is_closed(strings))
            || (self.options.tight && tight::is_closed(strings))
    }

    fn has_only_strings(&self, record: &Record, key: &str) -> bool {
        record.field(key).is_some_and(|field| self.model[field.node].kinds() == [Kind::String])
    }

    /// Gives the properties of a variant the strings that its tag leaves them.
    pub fn narrow(
        &self,
        id: RecordId,
        (tag, value): (&str, &TagValue),
        description: &mut Description,
    ) {
        let record = &self.model[id];
        for pairing in record
            .pairings
            .iter()
            .filter(|pairing| pairing.key == tag && value.kind == Kind::String)
        {
            if let Some(strings) = pairing.case(&value.text).filter(|strings| {
                is_closed(strings) && self.has_only_strings(record, &pairing.decides)
            }) {
                let keyword = if self.enforces(strings) { "enum" } else { "examples" };
                let schema = json!({ "type": "string", keyword: listed(strings) });
                description.properties.insert(pairing.decides.clone(), schema);
            }
        }
    }

    /// Where some alternatives are rare, more are to come, and the choice is not closed.
    fn is_complete(&self, group: &KeyGroup) -> bool {
        let least = MIN_SUPPORT.max(self.to_require);
        self.options.closed || group.sets.iter().all(|set| set.count >= least)
    }

    fn choice(&self, record: &Record, group: &KeyGroup) -> Option<Keywords> {
        if self.is_complete(group) {
            let branches = group.sets.iter().map(|set| json!({ "required": set.keys }));
            return Some(keywords(json!({ "oneOf": branches.collect::<Value>() })));
        }
        // A root may have a `$schema` besides.
        let is_root = self
            .model
            .record_under(Model::ROOT)
            .is_some_and(|root| std::ptr::eq(&self.model[root], record));
        (has_lone_keys(record, group) && !is_root)
            .then(|| keywords(json!({ "minProperties": 1, "maxProperties": 1 })))
    }
}

/// Whether so many other keys come and go as they please that a group may be a mere habit.
fn is_loose(record: &Record, group: &KeyGroup) -> bool {
    let is_free = |field: &&Field| !record.expects(field) && record.group_of(&field.key).is_none();
    !group.is_tag && record.fields.iter().filter(is_free).count() > MAX_FREE_KEYS
}

/// Whether each object has one key, and all of them are the group's.
pub fn has_lone_keys(record: &Record, group: &KeyGroup) -> bool {
    group.is_tag && group.sets.len() == record.fields.len()
}

/// The first key requires all others, and each of those the first.
fn together(keys: &[String]) -> impl Iterator<Item = (String, Value)> {
    let others = keys[1..].iter().map(|key| (key.clone(), json!([keys[0]])));
    std::iter::once((keys[0].clone(), json!(keys[1..]))).chain(others)
}

/// Whether each string comes so often that no new one seems likely.
fn is_closed(strings: &Vocabulary) -> bool {
    strings.total >= MIN_SUPPORT * strings.len() as u64
}

fn listed(strings: &Vocabulary) -> Value {
    strings.iter().map(|(text, _)| text).collect()
}
