//! The ways in which an object departs from a record. They are not yet mistakes.

use std::borrow::Cow;

use super::evidence::Evidence;
use crate::model::{Field, Model, NodeId, Object, RecordId};
use crate::relation::SCHEMA_KEY;
use crate::syntax::{Kind, Value};

/// An object is judged by at most this many, as they are weighed against one another.
const MAX_DEVIATIONS: usize = 200;

/// Something with the structure of a JSON value: a value in a document, or a shape in a summary.
pub trait Subject<'a>: Copy {
    fn kind(self) -> Option<Kind>;
    fn elements(self) -> impl Iterator<Item = Self>;
    /// `None` for an object whose keys are unknown.
    fn members(self) -> Option<impl Iterator<Item = (Cow<'a, str>, Self)>>;
}

impl<'a> Subject<'a> for Value<'a> {
    fn kind(self) -> Option<Kind> {
        Value::kind(self)
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        self.children()
    }

    fn members(self) -> Option<impl Iterator<Item = (Cow<'a, str>, Self)>> {
        let members = self.children().filter_map(|child| Some((child.key()?, child)));
        Some(members.filter(move |(key, _)| key != SCHEMA_KEY || self.parent().is_some()))
    }
}

#[derive(Clone, Debug)]
pub struct Deviation<'a, S> {
    /// The object that lacks a property, or the value that is foreign or of the wrong shape.
    pub at: S,
    /// The keys from the tagged object down to the property.
    pub keys: Vec<Cow<'a, str>>,
    /// The record that the property belongs to, or would.
    pub record: RecordId,
    pub departure: Departure<'a, S>,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug)]
pub enum Departure<'a, S> {
    Missing(&'a Field),
    Foreign {
        object: S,
    },
    /// `expected` describes what should stand at the deviation's place.
    Shape {
        field: &'a Field,
        expected: NodeId,
    },
}

impl<S> Deviation<'_, S> {
    pub fn key(&self) -> &str {
        self.keys.last().map_or("", |key| key)
    }

    pub fn property(&self) -> String {
        self.keys.join(".")
    }

    pub fn is_nested(&self) -> bool {
        self.keys.len() > 1
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.departure, Departure::Missing(_))
    }

    pub fn is_lack_of(&self, wanted: &Field) -> bool {
        matches!(self.departure, Departure::Missing(field) if std::ptr::eq(field, wanted))
    }

    pub fn is_foreign(&self) -> bool {
        matches!(self.departure, Departure::Foreign { .. })
    }

    pub fn is_shape(&self) -> bool {
        matches!(self.departure, Departure::Shape { .. })
    }
}

/// How `object` departs from `record`, down to the next tagged objects. `tags` are passed over.
pub fn deviations<'a, S: Subject<'a>>(
    model: &'a Model,
    record: RecordId,
    object: S,
    tags: &[&str],
) -> Vec<Deviation<'a, S>> {
    let mut search = Search {
        model,
        keys: Vec::with_capacity(4),
        present: Vec::with_capacity(32),
        found: Vec::new(),
    };
    search.object(record, object, tags);
    search.found.truncate(MAX_DEVIATIONS);
    search.found
}

struct Search<'a, S> {
    model: &'a Model,
    keys: Vec<Cow<'a, str>>,
    /// The positions of the fields that the open objects have.
    present: Vec<usize>,
    found: Vec<Deviation<'a, S>>,
}

impl<'a, S: Subject<'a>> Search<'a, S> {
    fn object(&mut self, id: RecordId, object: S, tags: &[&str]) {
        let record = &self.model[id];
        let Some(members) = object.members() else { return };
        let start = self.present.len();
        for (key, value) in members.filter(|(key, _)| !tags.contains(&key.as_ref())) {
            let index = record.position(&key);
            let field = index.map(|index| &record.fields[index]);
            self.present.extend(index);
            self.keys.push(key);
            if let Some(evidence) =
                Evidence::against(field.map_or(0, |field| field.count), record.count)
            {
                self.push(value, id, Departure::Foreign { object }, evidence);
            } else if let Some(field) = field {
                self.value(id, field, field.node, value);
            }
            self.keys.pop();
        }
        self.present[start..].sort_unstable();
        for (index, field) in record.fields.iter().enumerate() {
            if let Some(evidence) =
                Evidence::against(record.count.saturating_sub(field.count), record.count)
                && self.present[start..].binary_search(&index).is_err()
            {
                self.keys.push(field.key.as_str().into());
                self.push(object, id, Departure::Missing(field), evidence);
                self.keys.pop();
            }
        }
        self.present.truncate(start);
    }

    fn value(&mut self, record: RecordId, field: &'a Field, id: NodeId, value: S) {
        let node = &self.model[id];
        let Some(kind) = value.kind().filter(|&kind| kind != Kind::Null) else { return };
        if let Some(evidence) = Evidence::against(node.count(kind), node.definite()) {
            // An array counts once for each shape in it, and the evidence is in objects.
            let following = evidence.following.min(field.count.saturating_sub(node.count(kind)));
            let evidence = Evidence { following, ..evidence };
            return self.push(value, record, Departure::Shape { field, expected: id }, evidence);
        }
        match (kind, node.items, node.object) {
            (Kind::Array, Some(items), _) => self.array(record, field, (id, items), value),
            (Kind::Object, _, Some(Object::Record(inner))) => self.object(inner, value, &[]),
            (Kind::Object, _, Some(Object::Map(values))) => {
                for (_, entry) in value.members().into_iter().flatten() {
                    self.value(record, field, values, entry);
                }
            }
            _ => {}
        }
    }

    /// Where every element is of the wrong shape, the array is, and that is one deviation.
    fn array(
        &mut self,
        record: RecordId,
        field: &'a Field,
        (id, items): (NodeId, NodeId),
        array: S,
    ) {
        let start = self.found.len();
        let mut all_wrong = true;
        for element in array.elements() {
            let before = self.found.len();
            self.value(record, field, items, element);
            all_wrong &= match &self.found[before..] {
                [Deviation { departure: Departure::Shape { expected, .. }, .. }] => {
                    *expected == items
                }
                _ => false,
            };
        }
        if all_wrong && let Some(first) = self.found.get(start) {
            let evidence = first.evidence;
            self.found.truncate(start);
            self.push(array, record, Departure::Shape { field, expected: id }, evidence);
        }
    }

    fn push(&mut self, at: S, record: RecordId, departure: Departure<'a, S>, evidence: Evidence) {
        if self.found.len() < MAX_DEVIATIONS || matches!(departure, Departure::Shape { .. }) {
            self.found.push(Deviation { at, keys: self.keys.clone(), record, departure, evidence });
        }
    }
}
