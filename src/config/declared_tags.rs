//! What has become of each `paths.tag`, so that one that has no effect can be reported.

use super::{Config, PathEntry};
use crate::check::{Code, Finding, Severity};
use crate::discover::Settings;
use crate::model::{Model, NodeId, Object, RecordId, Union};
use crate::syntax::{Kind, Step, excerpt};

/// How far a declared tag has got in one collection, the least first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TagOutcome {
    NoObjects,
    OnlyArrays,
    NoSuchKey,
    Refused(String),
    Taken,
}

impl Config {
    /// Whether it has entries that are reported if they have no effect.
    pub fn declares_anything(&self) -> bool {
        self.paths.iter().any(|entry| entry.tag.is_some())
            || !self.references.is_empty()
            || !self.exceptions.is_empty()
            || !self.collections.is_empty()
    }

    /// For each entry of `paths`, its outcome, if it declares a tag for this collection.
    pub fn tag_outcomes(
        &self,
        collection: &str,
        model: &Model,
        settings: &Settings,
    ) -> Vec<Option<TagOutcome>> {
        let outcome = |entry: &PathEntry| {
            let tag = entry.tag.as_ref().filter(|_| entry.applies_to(Some(collection)))?.get_ref();
            let nodes = (!model.is_empty())
                .then(|| entry.path.0.select(Model::ROOT.0, |node| below(model, NodeId(node))));
            let outcomes = nodes
                .into_iter()
                .flatten()
                .map(|node| outcome_at(model, NodeId(node), tag, settings));
            Some(outcomes.max().unwrap_or(TagOutcome::NoObjects))
        };
        self.paths.iter().map(outcome).collect()
    }

    /// A finding for each tag that no collection has taken. A run on some of the files cannot tell
    /// that something is absent, so those reasons need `has_all_files`.
    pub fn unused_tags(
        &self,
        collections: &[&[Option<TagOutcome>]],
        has_all_files: bool,
    ) -> Vec<Finding> {
        let finding = |(index, entry): (usize, &PathEntry)| {
            let tag = entry.tag.as_ref()?;
            let best =
                collections.iter().filter_map(|outcomes| outcomes.get(index)?.as_ref()).max();
            let reason = match (best, &entry.collection) {
                (Some(TagOutcome::Taken), _) => return None,
                (Some(TagOutcome::Refused(reason)), _) => reason.clone(),
                _ if !has_all_files => return None,
                (None, Some(name)) => format!("there is no collection called {}", excerpt(name)),
                (Some(TagOutcome::NoSuchKey), _) => {
                    "no object at this path has that key".to_owned()
                }
                (Some(TagOutcome::OnlyArrays), _) => {
                    "this path leads to arrays; add [*] for their elements".to_owned()
                }
                _ => "no object lies at this path".to_owned(),
            };
            let message = format!("{} is not used as a tag: {reason}", excerpt(tag.get_ref()));
            Some(Finding::new(Code::UnusedConfig, Severity::Information, tag.span(), message))
        };
        self.paths.iter().enumerate().filter_map(finding).collect()
    }
}

fn outcome_at(model: &Model, id: NodeId, tag: &str, settings: &Settings) -> TagOutcome {
    let refused = |reason: &str| TagOutcome::Refused(reason.to_owned());
    match model[id].object {
        None if model[id].count(Kind::Array) > 0 => return TagOutcome::OnlyArrays,
        None => return TagOutcome::NoObjects,
        Some(Object::Map(_)) => return refused("the objects at this path are maps"),
        _ if unions(model, id).any(|union| union.tag == tag && union.holder.is_none()) => {
            return TagOutcome::Taken;
        }
        _ => {}
    }
    let fields = records(model, id).into_iter().filter_map(|record| model[record].field(tag));
    let values = Vec::from_iter(fields.map(|field| &model[field.node]));
    let has = |kind| values.iter().any(|node| node.count(kind) > 0);
    let has_whole_numbers =
        values.iter().any(|node| node.count(Kind::Number) > 0 && node.only_integers);
    if values.is_empty() {
        TagOutcome::NoSuchKey
    } else if settings.exact {
        refused("the exact algorithm takes no declared tags")
    } else if !has(Kind::String) && !has(Kind::Boolean) && !has_whole_numbers {
        refused("its values are not strings, whole numbers or booleans")
    } else if let Some(other) = unions(model, id).find(|union| settings.declares_tag(&union.tag)) {
        refused(&format!("another entry makes {} the tag of these objects", other.tag_in_words()))
    } else if settings.min_support.is_some() {
        refused("none of its values has the minimum support, or they are too many or too long")
    } else {
        refused("its values are too many, or too long, or look like text or ids")
    }
}

/// The unions of the objects at a node.
fn unions(model: &Model, id: NodeId) -> impl Iterator<Item = &Union> {
    std::iter::successors(model.union_at(id), |&union| model[union].also).map(|union| &model[union])
}

/// The records that describe the objects at a node.
fn records(model: &Model, id: NodeId) -> Vec<RecordId> {
    if let Some(Object::Record(record)) = model[id].object {
        return vec![record];
    }
    let bodies = unions(model, id)
        .flat_map(|union| union.variants.iter().map(|variant| variant.body).chain(union.rest));
    bodies.map(|body| body.record).collect()
}

fn below(model: &Model, id: NodeId) -> Vec<(Step<'_>, usize)> {
    let mut steps = Vec::from_iter(model[id].items.map(|items| (Step::Items, items.0)));
    if let Some(Object::Map(values)) = model[id].object {
        steps.push((Step::AnyKey, values.0));
    }
    for record in records(model, id).into_iter().map(|record| &model[record]) {
        steps.extend(record.fields.iter().map(|field| (Step::Key(&field.key), field.node.0)));
        steps.extend(record.others.map(|others| (Step::AnyKey, others.0)));
    }
    steps
}
