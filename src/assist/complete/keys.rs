//! Completion of keys: a tag, and the properties that an object still lacks.

use std::cmp::Reverse;

use super::neighbours::Neighbours;
use super::values::{offer, ranked};
use super::{Completion, CompletionKind, with_listed};
use crate::assist::Knowledge;
use crate::check::{members_of_variant, sample, sample_of_type};
use crate::model::catalog::Values;
use crate::model::{FEW, Field, KeySet, Object, RecordId, Union, Variant};
use crate::schema::{Property, listed_properties};
use crate::syntax::{Cursor, Insertion, Value, counted, excerpt, printable, quote};

/// An object in which a key is being typed.
pub struct Keys<'a, 's, 'n> {
    pub known: &'a Knowledge<'s>,
    pub cursor: &'a Cursor<'a>,
    pub neighbours: &'a Neighbours<'n>,
    pub object: Value<'a>,
    pub typing: Option<Value<'a>>,
}

impl Keys<'_, '_, '_> {
    pub fn completions(&self) -> Vec<Completion> {
        let listed =
            self.known.schema.iter().flat_map(|guide| listed_properties(guide, self.object));
        let absent = listed.filter(|property| !self.has(property.key));
        with_listed(
            self.known,
            self.learned().unwrap_or_default(),
            absent.map(|it| self.listed(&it)),
        )
    }

    fn learned(&self) -> Option<Vec<Completion>> {
        let model = self.known.model;
        let node = model.node_of(self.object)?;
        let record = match model[node].object? {
            Object::Union(id, _) if model[id].holder.is_some() => {
                let commonest = || Some(model[id].by_frequency().first()?.body.record);
                model.resolve(id, self.object).1.or_else(commonest)?
            }
            Object::Union(id, _) if !self.has(&model[id].tag) => {
                let union = &model[id];
                let variants = ranked(model, self.neighbours, node, id)
                    .into_iter()
                    .filter(|_| !self.cursor.has_value());
                let mut all = vec![self.tag(union)];
                all.extend(variants.map(|variant| self.variant(union, variant)));
                let rest = union.rest.filter(|rest| model[rest.record].count > FEW);
                all.extend(rest.into_iter().flat_map(|rest| self.properties(rest.record)));
                return Some(all);
            }
            _ => model.record_of(node, self.object)?,
        };
        Some(self.properties(record))
    }

    fn has(&self, key: &str) -> bool {
        self.object
            .children()
            .any(|member| Some(member) != self.typing && member.key().is_some_and(|own| own == key))
    }

    fn property(
        &self,
        key: &str,
        mut value: Option<serde_json::Value>,
        detail: String,
    ) -> Completion {
        value.iter_mut().for_each(|it| self.neighbours.arrange(it));
        let insert = self.cursor.render(match self.cursor.has_value() {
            true => Insertion::Key(key),
            false => Insertion::Member(key, value.as_ref()),
        });
        let label = printable(key).into_owned();
        let kind = CompletionKind::Property;
        Completion { kind, label, detail, description: None, filter: quote(key), insert }
    }

    fn tag(&self, union: &Union) -> Completion {
        let detail = format!("the tag, with {}", counted(union.variants.len(), "value"));
        self.property(&union.tag, None, detail)
    }

    fn listed(&self, property: &Property) -> Completion {
        let presence =
            if property.is_required { "required by the schema" } else { "in the schema" };
        let value = Some(sample_of_type(property.type_name));
        let description = property.description.map(str::to_owned);
        Completion { description, ..self.property(property.key, value, presence.to_owned()) }
    }

    /// A variant's tag, with the siblings that it requires and the object lacks.
    fn variant(&self, union: &Union, variant: &Variant) -> Completion {
        let model = self.known.model;
        let mut members = members_of_variant(model, union, variant);
        members.retain(|key, _| !self.has(key));
        self.neighbours.arrange_members(&mut members);
        let insertion = Insertion::Variant { tag: &union.tag, members: &members };
        offer(model, union, variant, self.cursor.render(insertion))
    }

    /// The absent properties of a record that no present one excludes. Those that a present one
    /// brings along come first, and then the most frequent.
    fn properties(&self, id: RecordId) -> Vec<Completion> {
        let (model, record) = (self.known.model, &self.known.model[id]);
        let present = |set: &KeySet| set.keys.iter().find(|key| self.has(key)).cloned();
        let companion = |field: &Field| present(record.group_of(&field.key)?.1);
        let is_excluded = |field: &Field| {
            record.group_of(&field.key).is_some_and(|(group, own)| {
                present(own).is_none() && group.sets.iter().any(|set| present(set).is_some())
            })
        };
        // A key that one object has may be a misspelling, or the very text that is being typed.
        let is_odd = |field: &Field| field.count == 1 && record.doubts(field);
        let mut fields = Vec::from_iter(&record.fields);
        fields.retain(|field| !is_odd(field) && !self.has(&field.key) && !is_excluded(field));
        fields.sort_by_cached_key(|field| (companion(field).is_none(), Reverse(field.count)));
        let completion = |field: &Field| {
            let share =
                record.stated(field.count).map(|count| format!("in {count} of {}", record.count));
            let share = share.unwrap_or_else(|| "optional".to_owned());
            let presence = match (companion(field), record.group_of(&field.key)) {
                (Some(key), _) => format!("comes with {}", excerpt(&key)),
                (_, Some((group, _))) if group.is_choice() => {
                    format!("one of {} choices, {share}", group.sets.len())
                }
                _ if record.requires_of_new(field) => "required".to_owned(),
                _ => share,
            };
            let detail = format!("{}, {presence}", Values::of(model, field.node).notation(None));
            self.property(&field.key, Some(sample(model, field.node)), detail)
        };
        fields.into_iter().map(completion).collect()
    }
}
