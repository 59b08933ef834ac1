//! The part of a catalog that a JSONPath selects.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::{Catalog, Objects, Shape, Subject, TypeId, Values};
use crate::model::{Body, Model, NodeId, Object, UnionId};
use crate::relation::TagValue;
use crate::syntax::{PathPattern, Step, excerpt};

/// Something that a path can end at. A tag has no node: its values are the variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Node(NodeId),
    /// The tag of a union, in the objects at a node.
    Tag(UnionId, NodeId),
}

impl Catalog<'_> {
    /// Keeps the values at `path`, and their own types. There is no subject if it selects nothing.
    pub fn at(mut self, path: &PathPattern) -> Self {
        let model = self.model;
        if model.is_empty() {
            return self;
        }
        let targets = path.select(Target::Node(Model::ROOT), |target| below(model, target));
        let mut subjects = Vec::new();
        for subject in &self.subjects {
            subjects.extend(selected(&subject.values, &targets, (None, None, subject.count)));
        }
        for held in &self.types {
            for (premises, part) in held.objects.all_parts() {
                let premises = Vec::from_iter(held.within.iter().cloned().chain(premises));
                let within = (!premises.is_empty()).then(|| premises.join(" and "));
                for key in &part.keys {
                    let holders = part.count.filter(|_| key.name.is_some());
                    subjects.extend(selected(
                        &key.values,
                        &targets,
                        (within.clone(), holders, key.count),
                    ));
                }
            }
        }
        subjects.extend(tags(model, &targets));
        let shown: HashSet<TypeId> =
            subjects.iter().flat_map(|subject| subject.values.types()).collect();
        self.types.retain(|held| shown.contains(&held.id));
        let levels = subjects.iter().flat_map(|subject| subject.values.levels());
        let nodes = Vec::from_iter(levels.flat_map(|level| level.nodes.iter().copied()));
        self.types.iter_mut().for_each(|held| keep_variants_at(model, &nodes, &mut held.objects));
        Self { subjects, ..self }
    }
}

fn below(model: &Model, target: Target) -> Vec<(Step<'_>, Target)> {
    let Target::Node(id) = target else { return Vec::new() };
    let node = &model[id];
    let mut steps = Vec::new();
    let tuple = node.tuple.map(|tuple| tuple.object);
    steps.extend(
        node.items.filter(|_| tuple.is_none()).map(|items| (Step::Items, Target::Node(items))),
    );
    let (mut bodies, mut unions) = (Vec::new(), Vec::new());
    for object in node.object.into_iter().chain(tuple) {
        match object {
            Object::Map(values) => steps.push((Step::AnyKey, Target::Node(values))),
            Object::Record(record) => bodies.push(Body { record, inner: None }),
            Object::Union(union, _) => unions.push(union),
        }
    }
    while let Some(own) = unions.pop() {
        let union = &model[own];
        if union.holder.is_none() && !union.is_tuple {
            steps.push((Step::Key(&union.tag), Target::Tag(own, id)));
        }
        for (_, body) in union.bodies().filter(|(value, _)| occurs(model, id, own, *value)) {
            unions.extend(body.inner);
            bodies.push(body);
        }
        unions.extend(union.also);
    }
    for record in bodies.into_iter().map(|body| &model[body.record]) {
        let step = |key| if record.is_tuple { Step::Items } else { Step::Key(key) };
        steps
            .extend(record.fields.iter().map(|field| (step(&field.key), Target::Node(field.node))));
        steps.extend(record.others.map(|others| (Step::AnyKey, Target::Node(others))));
    }
    steps
}

/// Whether a variant may occur at a node. A union that lies at several paths has others elsewhere.
fn occurs(model: &Model, id: NodeId, union: UnionId, value: Option<&TagValue>) -> bool {
    match (model[id].object, value) {
        (Some(Object::Union(own, _)), Some(value)) if own == union => {
            model[id].tag_counts.iter().any(|(other, _)| other == value)
        }
        (Some(Object::Union(own, untagged)), None) if own == union => untagged > 0,
        _ => true,
    }
}

/// `values` lie within a variant, under a key that so many objects could have and so many do.
fn selected(
    values: &Values,
    targets: &BTreeSet<Target>,
    (within, holders, count): (Option<String>, Option<u64>, Option<u64>),
) -> Vec<Subject> {
    let is_target =
        |level: &&Values| level.nodes.iter().any(|&id| targets.contains(&Target::Node(id)));
    let subject = |level: &Values| {
        let (holders, count) = match std::ptr::eq(level, values) {
            true => (holders, count),
            false => (None, level.shapes.iter().map(|(_, count)| *count).sum()),
        };
        Subject {
            within: within.clone(),
            holders,
            count,
            values: level.clone(),
            conventions: Vec::new(),
        }
    };
    values.levels().into_iter().filter(is_target).map(subject).collect()
}

/// The values of each tag that is selected.
fn tags(model: &Model, targets: &BTreeSet<Target>) -> Vec<Subject> {
    let mut subjects: Vec<Subject> = Vec::new();
    for target in targets {
        let &Target::Tag(id, node) = target else { continue };
        let union = &model[id];
        let exact = union.by_frequency().into_iter().filter_map(|variant| {
            Some((variant.value.clone(), model[variant.body.record].stated(variant.count)?))
        });
        let common = if model.union_at(node) == Some(id) {
            model[node].tag_counts.to_vec()
        } else {
            exact.collect()
        };
        let mut kinds = Vec::from_iter(union.variants.iter().map(|variant| variant.value.kind));
        kinds.dedup();
        let shapes = kinds.into_iter().map(|kind| (Shape::Plain(kind), None)).collect();
        let within =
            union.within.as_ref().map(|(tag, value)| format!("{} is {value}", excerpt(tag)));
        if subjects.iter().all(|known| (&known.within, &known.values.common) != (&within, &common))
        {
            let values = Values { nodes: Vec::new(), shapes, common };
            subjects.push(Subject {
                within,
                holders: None,
                count: None,
                values,
                conventions: Vec::new(),
            });
        }
    }
    subjects
}

fn keep_variants_at(model: &Model, nodes: &[NodeId], objects: &mut Objects) {
    let TypeId::Union(id) = objects.id else { return };
    let nodes = Vec::from_iter(nodes.iter().filter(|&&node| model.union_at(node) == Some(id)));
    if let Some(first) = objects.unions.first_mut().filter(|_| !nodes.is_empty()) {
        first.all.retain(|(value, _)| nodes.iter().any(|&&node| occurs(model, node, id, *value)));
    }
}
