//! Builds the model's types from a layout whose merges are done.
//!
//! Outside unions, a type describes everything at its path. Inside a variant it describes only that
//! variant's rows, as deep as the rows go and as long as they stand out.

mod forms;
mod limits;
mod narrowing;
mod plans;
mod standout;
mod tuples;
mod unions;
mod values;
mod views;

pub use limits::limits;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::layout::{Bag, Layout, Relation, Slot, rows};
use super::tags::Chooser;
use crate::model::{
    Basis, Field, Model, Node, NodeId, Object, Pairing, Record, RecordId, Vocabulary,
};
use crate::relation::{Format, Mark, Shape, Shapes, Symbol, TagValue};
use crate::syntax::Kind;

pub fn build(layout: &Layout, chooser: &Chooser, root: Slot) -> Model {
    let with_floats = layout.summary.marked(Mark::Float);
    let mut builder = Builder {
        layout,
        chooser,
        shapes: layout.summary.shapes(),
        model: Model::default(),
        float_keys: with_floats.filter_map(|(edge, _)| layout.name(edge)).collect(),
        scalars: HashMap::default(),
        path_nodes: HashMap::default(),
        path_records: HashMap::default(),
        keys: HashMap::default(),
        unions: unions::Unions::default(),
        tuples: tuples::Tuples::new(layout),
        pairings: HashMap::default(),
        is_of_texts: forms::is_of_texts(layout),
        within: None,
        basis: Basis::Variant,
    };
    builder.path_node(root);
    builder.finish_unions();
    mark_ways_to_unions(&mut builder.model);
    builder.model
}

struct Builder<'a> {
    layout: &'a Layout<'a>,
    chooser: &'a Chooser<'a>,
    shapes: &'a Shapes,
    model: Model,
    /// A key that holds floats in one place may well do so in another.
    float_keys: HashSet<Symbol>,
    scalars: HashMap<Slot, Node>,
    path_nodes: HashMap<Slot, NodeId>,
    path_records: HashMap<Relation, RecordId>,
    keys: HashMap<Relation, Arc<Vocabulary>>,
    unions: unions::Unions,
    tuples: tuples::Tuples,
    pairings: HashMap<Relation, Arc<[Pairing]>>,
    is_of_texts: bool,
    /// The tag and the value of the variant whose own records are being built.
    within: Option<(String, TagValue)>,
    /// That of the rows that are being described.
    basis: Basis,
}

impl Builder<'_> {
    /// The type of all values in a slot.
    fn path_node(&mut self, slot: Slot) -> NodeId {
        if let Some(&id) = self.path_nodes.get(&slot) {
            return id;
        }
        let node = self.scalars(slot);
        let has_arrays = node.count(Kind::Array) > 0;
        let has_objects = node.count(Kind::Object) > 0;
        let id = self.add_node(node);
        self.path_nodes.insert(slot, id);
        let items =
            self.layout.items(slot).filter(|_| has_arrays).map(|items| self.path_node(items));
        let tuple = has_arrays.then(|| self.tuple(slot)).flatten();
        let object = (has_objects && self.is_described(slot)).then(|| self.path_object(slot));
        let tag_counts = self.tag_counts(slot, object);
        let has_only_long_arrays = self.has_only_long_arrays(slot);
        let node = &mut self.model.nodes[id.0];
        node.has_only_long_arrays = has_only_long_arrays;
        node.items = items;
        node.tuple = tuple;
        node.object = object;
        node.tag_counts = tag_counts;
        id
    }

    /// False where the contents of all the objects were left out.
    fn is_described(&self, slot: Slot) -> bool {
        self.layout.objects(slot) > 0 || !self.layout.is_partial(slot)
    }

    fn path_object(&mut self, slot: Slot) -> Object {
        let layout = self.layout;
        let relation = layout.relation(slot);
        match (layout.map_values(relation), layout.fields(relation).next()) {
            (Some(values), None) => return Object::Map(self.path_node(values)),
            (Some(_), Some(_)) => return Object::Record(self.path_record(relation)),
            (None, _) => {}
        }
        let here = rows(layout.summary, &layout.paths_of_slot(slot));
        match self.union_for(relation, &here) {
            Some(union) => union,
            // These objects share a path with tagged ones, and are something else.
            None if self.has_union(relation) && !here.is_empty() => {
                let record = self.shared_record(relation, &here, &[]);
                self.outside_variant(|builder| builder.add_forms(record, relation, &here, &[]));
                Object::Record(record)
            }
            None => Object::Record(self.path_record(relation)),
        }
    }

    fn path_record(&mut self, relation: Relation) -> RecordId {
        if let Some(&id) = self.path_records.get(&relation) {
            return id;
        }
        // The id is taken first, since a field may lead back here.
        let id = self.add_record(Record::default());
        self.path_records.insert(relation, id);
        let all = rows(self.layout.summary, self.layout.paths(relation));
        self.outside_variant(|builder| {
            builder.model.records[id.0] =
                builder.record(relation, &all, &[], |builder, slot, _| builder.path_node(slot));
            builder.model.records[id.0].basis = Basis::Place;
            builder.add_forms(id, relation, &all, &[]);
        });
        id
    }

    /// A record with the keys of `bag`, whose values are described as all those at their paths.
    fn shared_record(&mut self, relation: Relation, bag: &Bag, tags: &[Symbol]) -> RecordId {
        let record = self.record(relation, bag, tags, |builder, slot, _| builder.path_node(slot));
        self.add_record(Record { basis: Basis::Place, ..record })
    }

    /// A record that describes `bag` alone.
    fn own_record(&mut self, relation: Relation, bag: &Bag, tags: &[Symbol]) -> RecordId {
        let record = self.record(relation, bag, tags, Self::own_node);
        self.add_record(record)
    }

    fn record(
        &mut self,
        relation: Relation,
        bag: &Bag,
        tags: &[Symbol],
        node: impl Fn(&mut Self, Slot, &Bag) -> NodeId,
    ) -> Record {
        let mut fields = Vec::new();
        for (key, values) in
            bag.members(self.shapes).into_iter().filter(|member| !tags.contains(&member.0))
        {
            if let Some(slot) = self.layout.field(relation, key) {
                let (key, count) = (self.layout.summary.text(key), values.values(self.shapes));
                fields.push(Field::new(key, count, node(self, slot, &values)));
            }
        }
        Record {
            count: bag.objects(self.shapes),
            basis: self.basis,
            count_at_path: self.layout.objects(relation),
            fields,
            keys_at_path: self.keys_at_path(relation),
            others: self.layout.map_values(relation).map(|values| self.path_node(values)),
            ..Record::default()
        }
    }

    fn keys_at_path(&mut self, relation: Relation) -> Arc<Vocabulary> {
        let layout = self.layout;
        let keys =
            layout.key_counts(relation).map(|(key, count)| (layout.summary.text(key), count));
        Arc::clone(self.keys.entry(relation).or_insert_with(|| Arc::new(keys.collect())))
    }

    /// The type of some of the values in a slot.
    fn own_node(&mut self, slot: Slot, bag: &Bag) -> NodeId {
        let at_path = self.scalars(slot);
        // Rows have a value of no known shape as a null.
        let is_real = |&(kind, _): &(Kind, u64)| kind != Kind::Null || at_path.count(kind) > 0;
        let counts = bag.kinds(self.shapes).iter().filter(is_real).collect();
        let mut node = Node { counts, basis: self.basis, ..at_path };
        let elements = bag.elements(self.shapes);
        node.items = match self.layout.items(slot) {
            Some(items) if !elements.is_empty() => {
                Some(self.on_basis(Basis::Estimate, |builder| builder.own_node(items, &elements)))
            }
            _ => None,
        };
        self.note_whole_arrays(slot, &node);
        node.tuple = node.items.and_then(|_| self.tuple(slot));
        node.has_only_long_arrays = self.has_only_long_arrays(slot);
        let has_objects = node.count(Kind::Object) > 0 && self.is_described(slot);
        node.object = has_objects.then(|| self.own_object(slot, bag));
        node.tag_counts = self.tag_counts(slot, node.object);
        self.add_node(node)
    }

    fn on_basis<T>(&mut self, basis: Basis, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.basis, basis);
        let built = build(self);
        self.basis = outer;
        built
    }

    /// A variant that has all the arrays in a slot has all their elements, whose number is known.
    fn note_whole_arrays(&mut self, slot: Slot, node: &Node) {
        let (Some(items), Some(id)) = (self.layout.items(slot), node.items) else { return };
        if node.stated_counts().map(|counts| counts[Kind::Array])
            == Some(self.tuples.arrays[&items])
        {
            self.model.nodes[id.0].basis = Basis::Place;
            self.note_whole_arrays(items, &self.model[id].clone());
        }
    }

    fn own_object(&mut self, slot: Slot, bag: &Bag) -> Object {
        let relation = self.layout.relation(slot);
        if self.layout.map_values(relation).is_some()
            || bag.has(self.shapes, |shape| matches!(shape, Shape::Opaque))
        {
            let shared = self.path_node(slot);
            return self.model[shared].object.unwrap_or_else(|| self.path_object(slot));
        }
        match self.union_for(relation, bag) {
            Some(union) => union,
            None if self.has_union(relation)
                || standout::objects_differ(self.layout, relation, bag) =>
            {
                let record = self.own_record(relation, bag, &[]);
                self.add_forms(record, relation, bag, &[]);
                Object::Record(record)
            }
            None => Object::Record(self.path_record(relation)),
        }
    }

    /// What is known of a slot's scalars. Rows hold only kinds, so variants share the rest.
    fn scalars(&mut self, slot: Slot) -> Node {
        let layout = self.layout;
        let counts = layout.kinds(slot);
        let strings = counts[Kind::String];
        let has_views = self.chooser.settings.has_views;
        let describe = || Node {
            counts,
            counts_at_path: counts,
            only_integers: layout.count(slot, Mark::Float) == 0
                && layout.name(slot).is_none_or(|name| !self.float_keys.contains(&name)),
            format: Format::ALL
                .into_iter()
                .find(|&f| strings > 0 && layout.count(slot, Mark::Format(f)) == strings),
            is_partial: layout.is_partial(slot),
            has_wide_objects: layout.wide_objects(layout.relation(slot)) > 0,
            views: has_views.then(|| views::of_slot(layout, slot)),
            place: layout.relation(slot),
            ..values::of_slot(layout, slot)
        };
        self.scalars.entry(slot).or_insert_with(describe).clone()
    }

    fn add_node(&mut self, node: Node) -> NodeId {
        self.model.nodes.push(node);
        NodeId(self.model.nodes.len() - 1)
    }

    fn add_record(&mut self, record: Record) -> RecordId {
        self.model.records.push(record);
        RecordId(self.model.records.len() - 1)
    }
}

fn mark_ways_to_unions(model: &mut Model) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        // Path nodes come before their children and variant nodes after, so both ways are swept.
        for index in (0..model.nodes.len()).rev().chain(0..model.nodes.len()) {
            let node = &model.nodes[index];
            let leads = |id: NodeId| model[id].leads_to_union;
            let is_way = || match node.object {
                Some(Object::Union(..)) => true,
                Some(Object::Map(values)) => leads(values),
                Some(Object::Record(record)) => model[record]
                    .fields
                    .iter()
                    .map(|field| field.node)
                    .chain(model[record].others)
                    .any(leads),
                None => false,
            };
            if !node.leads_to_union && (node.items.is_some_and(leads) || is_way()) {
                model.nodes[index].leads_to_union = true;
                has_changed = true;
            }
        }
    }
}
