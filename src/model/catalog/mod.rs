//! A model as named types with true counts, for all that prints one: `rules`, hovers, the editor's
//! tree, and the names in a schema.

mod json;
mod names;
mod select;
mod tree;
mod values;
pub mod words;

pub use names::{Name, Names};
pub use tree::TypeId;
pub use values::{Shape, Values};

use std::cmp::Reverse;

use foldhash::HashMap;

use super::{Basis, Body, CommonKey, Field, Form, FoundForm, Model, RecordId, Union, UnionId};
use crate::relation::TagValue;
use tree::{Entry, Role};

pub struct Catalog<'m> {
    pub model: &'m Model,
    pub names: Names,
    /// What it is about: whole documents, or the values that a path selects.
    pub subjects: Vec<Subject>,
    /// The shallowest first.
    pub types: Vec<Type<'m>>,
}

pub struct Subject {
    /// The variant that the values lie in, in words.
    pub within: Option<String>,
    /// How many objects could have them, if they are under a key.
    pub holders: Option<u64>,
    pub count: Option<u64>,
    pub values: Values,
    /// In words. A model has none, so they are for the caller to add.
    pub conventions: Vec<String>,
}

pub struct Type<'m> {
    pub id: TypeId,
    pub paths: Vec<String>,
    /// The variant that it describes the objects of, in words, if not all at its paths.
    pub within: Option<String>,
    pub objects: Objects<'m>,
}

/// The objects of a type, or of one variant. A count is left out where only a rough one is known.
pub struct Objects<'m> {
    pub id: TypeId,
    pub count: Option<u64>,
    /// Those that no tag bears on.
    pub keys: Vec<Key<'m>>,
    pub forms: Vec<&'m FoundForm>,
    pub unions: Vec<Variants<'m>>,
}

pub struct Variants<'m> {
    pub union: &'m Union,
    /// Each with its tag's value, the most frequent first. The objects without the tag come last.
    pub all: Vec<(Option<&'m TagValue>, Objects<'m>)>,
}

pub struct Key<'m> {
    /// `None` stands for all other keys, which are names.
    pub name: Option<&'m str>,
    pub count: Option<u64>,
    /// Whether every object has it.
    pub is_required: bool,
    pub values: Values,
}

impl<'m> Catalog<'m> {
    pub fn of(model: &'m Model) -> Self {
        let entries = tree::entries(model);
        let mut forms: HashMap<RecordId, Vec<&FoundForm>> = HashMap::default();
        model
            .forms()
            .into_iter()
            .for_each(|found| forms.entry(found.record).or_default().push(found));
        let writer = Writer { model, forms };
        // The notation spells out wrappers and plain tuples.
        let is_listed = |entry: &&Entry| match entry.id {
            _ if entry.role != Role::Held => false,
            TypeId::Record(id) => !model[id].is_wrapper() && !model[id].is_tuple,
            TypeId::Union(_) => true,
        };
        let describe = |entry: &Entry| Type {
            id: entry.id,
            paths: entry.place.paths.clone(),
            within: within(model, &entries, entry),
            objects: match entry.id {
                TypeId::Record(record) => writer.objects(Body { record, inner: None }, &[]),
                TypeId::Union(union) => writer.tagged(union, &[]),
            },
        };
        let documents = model.nodes.first().map(|root| Subject {
            within: None,
            holders: None,
            conventions: Vec::new(),
            count: Some(root.counts.total()),
            values: Values::of(model, Model::ROOT),
        });
        Self {
            model,
            names: Names::of_entries(model, &entries),
            subjects: Vec::from_iter(documents),
            types: entries.iter().filter(is_listed).map(describe).collect(),
        }
    }

    pub fn notation(&self, values: &Values) -> String {
        values.notation(Some(&self.names))
    }
}

/// `"type" is "door"`, or `"type" is absent`.
pub fn premise(union: &Union, value: Option<&TagValue>) -> String {
    let value = value.map_or_else(|| "absent".to_owned(), TagValue::to_string);
    format!("{} is {value}", union.tag_in_words())
}

/// The nearest variant above a record that describes that variant's objects alone.
fn within(model: &Model, entries: &[Entry], entry: &Entry) -> Option<String> {
    matches!(entry.id, TypeId::Record(id) if model[id].basis != Basis::Place).then_some(())?;
    let mut above = std::iter::successors(Some(entry), |entry| Some(&entries[entry.parent?]));
    above.find_map(|entry| match (entry.role, entries[entry.parent?].id) {
        (Role::Variant(index), TypeId::Union(id)) => {
            Some(premise(&model[id], index.map(|index| &model[id].variants[index].value)))
        }
        _ => None,
    })
}

struct Writer<'m> {
    model: &'m Model,
    forms: HashMap<RecordId, Vec<&'m FoundForm>>,
}

impl<'m> Writer<'m> {
    /// The keys in `stated` are described further out.
    fn objects(&self, body: Body, stated: &[&str]) -> Objects<'m> {
        let (model, record) = (self.model, &self.model[body.record]);
        let (id, count) = (TypeId::Record(body.record), record.stated(record.count));
        if let Some(inner) = body.inner {
            return Objects { id, count, ..self.tagged(inner, stated) };
        }
        let key = |field: &'m Field| Key {
            name: Some(&field.key),
            count: record.stated(field.count),
            is_required: field.count >= record.count,
            values: Values::of_field(model, record, field),
        };
        let others = record.others.map(|node| Key {
            name: None,
            count: Some(model[node].counts.total()),
            is_required: false,
            values: Values::of(model, node),
        });
        let fields = record.fields.iter().filter(|field| !stated.contains(&field.key.as_str()));
        let forms = self.forms.get(&body.record).cloned().unwrap_or_default();
        Objects {
            id,
            count,
            keys: fields.map(key).chain(others).collect(),
            forms,
            unions: Vec::new(),
        }
    }

    fn tagged(&self, id: UnionId, stated: &[&str]) -> Objects<'m> {
        let (model, first) = (self.model, &self.model[id]);
        let unions =
            Vec::from_iter(std::iter::successors(Some(first), |union| Some(&model[union.also?])));
        let further = unions[1..].iter().filter(|union| union.is_partial());
        let decided = Vec::from_iter(
            further.flat_map(|union| union.siblings.iter().chain([&union.tag])).map(String::as_str),
        );
        let common = model.common_keys(first).into_iter();
        let common = common.filter(|key| !stated.contains(&key.key) && !decided.contains(&key.key));
        let keys = Vec::from_iter(common.filter_map(|key| self.common_key(&key)));
        let stated =
            Vec::from_iter(stated.iter().copied().chain(keys.iter().filter_map(|key| key.name)));
        let mut forms = Vec::new();
        let mut variants = |(index, union): (usize, &'m Union)| {
            let stated = if index == 0 { [&stated[..], &decided].concat() } else { stated.clone() };
            let mut bodies = Vec::from_iter(union.bodies());
            bodies
                .sort_by_key(|(value, body)| (value.is_none(), Reverse(model[body.record].count)));
            let mut all = Vec::from_iter(
                bodies.into_iter().map(|(value, body)| (value, self.objects(body, &stated))),
            );
            // A value that decides values does so in all variants.
            for (_, variant) in &mut all {
                forms.extend(
                    variant.forms.extract_if(.., |found| matches!(found.form, Form::Values(_))),
                );
            }
            Variants { union, all }
        };
        let unions = Vec::from_iter(unions.into_iter().enumerate().map(&mut variants));
        let count = unions[0].all.iter().map(|(_, variant)| variant.count).sum();
        Objects { id: TypeId::Union(id), count, keys, forms, unions }
    }

    /// `None` if the tag bears on its type, or on whether it is required.
    fn common_key(&self, common: &CommonKey<'m>) -> Option<Key<'m>> {
        let CommonKey { key, holders, is_universal, node } = common;
        let mut required = holders.iter().filter(|(record, field)| field.count == record.count);
        if !is_universal && required.any(|(record, _)| record.count > 2 * super::FEW) {
            return None;
        }
        let nodes = holders.iter().map(|(_, field)| field.node).collect();
        Some(Key {
            name: Some(key),
            count: holders.iter().map(|(record, field)| record.stated(field.count)).sum(),
            is_required: *is_universal,
            values: Values::of_variants(self.model, nodes, (*node)?),
        })
    }
}

impl<'m> Objects<'m> {
    /// These, and then their variants, each with the premises that lead to it.
    pub fn all_parts(&self) -> Vec<(Vec<String>, &Self)> {
        let mut parts = vec![(Vec::new(), self)];
        for Variants { union, all } in &self.unions {
            for (value, variant) in all {
                let own = [premise(union, *value)];
                parts.extend(
                    variant
                        .all_parts()
                        .into_iter()
                        .map(|(inner, part)| ([&own[..], &inner].concat(), part)),
                );
            }
        }
        parts
    }
}
