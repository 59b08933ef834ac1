//! Paths and names for relations, as people read them.

use std::collections::BTreeSet;

use super::{Layout, Relation, Slot};
use crate::model::catalog::words::singular;
use crate::relation::{EdgeId, Link, Summary};
use crate::syntax::{Step, json_path};

/// Up to this many paths are listed with the keys of their maps spelt out.
const MAX_LITERAL_PATHS: usize = 12;
/// A recursive union has endless paths; the shallowest ones stand for the others.
const MAX_PATHS: usize = 32;

/// The paths at which a relation has objects, shallowest first.
pub fn paths(layout: &Layout, relation: Relation) -> Vec<String> {
    let paths = layout.paths(relation).iter().copied();
    listed(layout, paths.filter(|&path| !layout.summary.rows(path).is_empty()).collect())
}

/// The paths of the arrays whose elements are in a slot.
pub fn paths_of_arrays(layout: &Layout, items: Slot) -> Vec<String> {
    listed(
        layout,
        layout.edges(items).iter().map(|&edge| layout.summary.edge(edge).parent).collect(),
    )
}

fn listed(layout: &Layout, mut ids: Vec<EdgeId>) -> Vec<String> {
    let summary = layout.summary;
    ids.sort_unstable();
    // The entries of a map are never listed one by one, but a few lists under one may be.
    let is_entry = |&path: &EdgeId| path != Summary::ROOT && layout.link(path) == Link::AnyKey;
    if ids.len() <= MAX_LITERAL_PATHS && !ids.iter().any(is_entry) {
        return ids.into_iter().map(|path| json_path(&summary.steps(path))).collect();
    }
    let mut seen = BTreeSet::new();
    ids.into_iter()
        .map(|id| path(layout, id))
        .filter(|path| seen.insert(path.clone()))
        .take(MAX_PATHS)
        .collect()
}

/// One path, with the keys of maps folded.
pub fn path(layout: &Layout, path: EdgeId) -> String {
    let steps: Vec<Step> = layout
        .summary
        .trail(path)
        .into_iter()
        .map(|edge| layout.summary.step(layout.link(edge)))
        .collect();
    json_path(&steps)
}

/// A type name from the key that a relation lies under: `layers[*]` gives `Layer`.
pub fn type_name(layout: &Layout, relation: Relation) -> String {
    let Some(key) = layout.name(relation) else {
        return if relation == Summary::ROOT { "Root" } else { "Item" }.to_owned();
    };
    let key = layout.summary.text(key);
    let is_direct = matches!(layout.link(relation), Link::Key(_));
    if is_direct { key.to_owned() } else { singular(key) }
}
