//! Finds the types of a model from its root, each once, with where it lies.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use super::words::singular;
use crate::model::{Model, NodeId, Object, RecordId, UnionId};
use crate::syntax::{Step, json_path};

/// The most paths that are kept for one type.
const MAX_PATHS: usize = 8;

/// A variant is known by its record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeId {
    Record(RecordId),
    Union(UnionId),
}

impl TypeId {
    pub fn of(object: Object) -> Option<Self> {
        match object {
            Object::Record(record) => Some(Self::Record(record)),
            Object::Union(union, _) => Some(Self::Union(union)),
            Object::Map(_) => None,
        }
    }
}

pub struct Entry {
    pub id: TypeId,
    /// The index of the type that holds it. For one that several variants hold, their union's.
    pub parent: Option<usize>,
    pub role: Role,
    pub place: Place,
    /// How many keys lead to it.
    pub depth: usize,
}

#[derive(Clone, Default)]
pub struct Place {
    pub paths: Vec<String>,
    /// The nearest key above, in the singular if that holds a list or a map. Empty at the root.
    pub noun: String,
}

impl Place {
    fn below(&self, step: Step) -> Self {
        let noun = if let Step::Key(key) = step { key.to_owned() } else { singular(&self.noun) };
        let step = json_path(&[step]);
        Self {
            paths: self.paths.iter().map(|path| format!("{path}{}", &step[1..])).collect(),
            noun,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is the type of the values at its paths.
    Held,
    /// It is a variant of its parent: the one at this index, or else the objects without the tag.
    Variant(Option<usize>),
    /// It is a further union of its parent's objects.
    FurtherTag,
    /// It describes objects that other types describe too, for a schema's sake.
    Auxiliary,
}

/// The types, each after its parent and the shallowest first.
pub fn entries(model: &Model) -> Vec<Entry> {
    let mut search =
        Search { model, entries: Vec::new(), index: HashMap::default(), pending: VecDeque::new() };
    if !model.is_empty() {
        let root = Place { paths: vec!["$".to_owned()], noun: String::new() };
        search.node(Model::ROOT, None, &root, &mut HashSet::default());
        search.finish();
    }
    // A union may lie only where a tuple has no position.
    for id in (0..model.unions.len()).map(UnionId) {
        search.add(TypeId::Union(id), None, Role::Held, &Place::default());
        search.finish();
    }
    for holder in 0..search.entries.len() {
        for (record, noun) in auxiliary_records(model, search.entries[holder].id) {
            let place = Place { paths: Vec::new(), noun: noun.to_owned() };
            search.add(TypeId::Record(record), Some(holder), Role::Auxiliary, &place);
        }
    }
    search.finish();
    search.entries
}

/// Each with the noun for it.
fn auxiliary_records(model: &Model, id: TypeId) -> Vec<(RecordId, &str)> {
    match id {
        TypeId::Union(union) => {
            Vec::from_iter(model[union].uncovered.map(|record| (record, "other")))
        }
        TypeId::Record(record) => (model[record].fields.iter())
            .filter_map(|field| Some((model[field.node].narrowing.as_ref()?.record, &*field.key)))
            .collect(),
    }
}

struct Search<'m> {
    model: &'m Model,
    entries: Vec<Entry>,
    index: HashMap<TypeId, usize>,
    pending: VecDeque<usize>,
}

impl Search<'_> {
    fn finish(&mut self) {
        let model = self.model;
        while let Some(at) = self.pending.pop_front() {
            let TypeId::Record(id) = self.entries[at].id else { continue };
            let (record, place) = (&model[id], self.entries[at].place.clone());
            let step = |key| if record.is_tuple { Step::Items } else { Step::Key(key) };
            let fields = record.fields.iter().map(|field| (step(&field.key), field.node));
            for (step, node) in fields.chain(record.others.map(|node| (Step::AnyKey, node))) {
                if model[node].object.is_some() || model[node].items.is_some() {
                    self.node(node, Some(at), &place.below(step), &mut HashSet::default());
                }
            }
        }
    }

    /// Arrays and maps may contain themselves, so those that were `seen` are passed over.
    fn node(
        &mut self,
        id: NodeId,
        holder: Option<usize>,
        place: &Place,
        seen: &mut HashSet<NodeId>,
    ) {
        let node = &self.model[id];
        if !seen.insert(id) {
            return;
        }
        let tuple = node.tuple.map(|tuple| tuple.object);
        for held in node.object.into_iter().chain(tuple).filter_map(TypeId::of) {
            self.add(held, holder, Role::Held, place);
        }
        if let Some(Object::Map(values)) = node.object {
            self.node(values, holder, &place.below(Step::AnyKey), seen);
        }
        if let Some(items) = node.items.filter(|_| node.tuple.is_none_or(|tuple| tuple.others > 0))
        {
            self.node(items, holder, &place.below(Step::Items), seen);
        }
    }

    fn add(&mut self, id: TypeId, parent: Option<usize>, role: Role, place: &Place) {
        let holder = parent.map(|parent| &self.entries[parent]);
        let is_auxiliary = holder.is_some_and(|holder| holder.role == Role::Auxiliary);
        if let Some(&known) = self.index.get(&id) {
            if let Some(parent) = parent.filter(|_| !is_auxiliary) {
                self.meet_again(known, parent, place);
            }
            return;
        }
        let depth = holder.map_or(0, |holder| holder.depth + usize::from(role == Role::Held));
        let role = if is_auxiliary { Role::Auxiliary } else { role };
        let at = self.entries.len();
        let mut place = place.clone();
        if let TypeId::Union(union) = id {
            place.paths = self.model[union].paths.iter().take(MAX_PATHS).cloned().collect();
        }
        self.entries.push(Entry { id, parent, role, place: place.clone(), depth });
        self.index.insert(id, at);
        self.pending.push_back(at);
        let TypeId::Union(union) = id else { return };
        let union = &self.model[union];
        for (index, (value, body)) in union.bodies().enumerate() {
            let variant = self.entries.len();
            self.add(
                TypeId::Record(body.record),
                Some(at),
                Role::Variant(value.map(|_| index)),
                &place,
            );
            if let Some(inner) = body.inner {
                self.add(TypeId::Union(inner), Some(variant), Role::FurtherTag, &place);
            }
        }
        if let Some(also) = union.also {
            self.add(TypeId::Union(also), Some(at), Role::FurtherTag, &place);
        }
    }

    fn meet_again(&mut self, known: usize, holder: usize, place: &Place) {
        let way_up = |from| std::iter::successors(from, |&at: &usize| self.entries[at].parent);
        let ours = Vec::from_iter(way_up(Some(holder)));
        let common = way_up(self.entries[known].parent).find(|at| ours.contains(at));
        let entry = &mut self.entries[known];
        entry.parent = common;
        for path in place.paths.iter().filter(|_| matches!(entry.id, TypeId::Record(_))) {
            if entry.place.paths.len() < MAX_PATHS && !entry.place.paths.contains(path) {
                entry.place.paths.push(path.clone());
            }
        }
    }
}
