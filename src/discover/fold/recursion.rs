//! Finds records that contain themselves, such as the folders of a tree.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::discover::layout::{Layout, Relation};
use crate::relation::{Link, Symbol};

/// How many steps up a record looks for itself.
const REACH: usize = 8;

/// Merges each record with an ancestor that it repeats, and says whether there were any.
pub fn fold(layout: &mut Layout) -> bool {
    let relations = layout.relations();
    let usual: HashMap<Relation, BTreeSet<Symbol>> =
        relations.iter().map(|&relation| (relation, usual_keys(layout, relation))).collect();
    let mut merged = false;
    for relation in relations {
        if layout.relation(relation) == relation
            && let Some(ancestor) = repeated_ancestor(layout, relation, &usual)
        {
            merged |= layout.merge(ancestor, relation);
        }
    }
    merged
}

fn repeated_ancestor(
    layout: &Layout,
    relation: Relation,
    usual: &HashMap<Relation, BTreeSet<Symbol>>,
) -> Option<Relation> {
    let summary = layout.summary;
    summary.ancestors(relation).take(REACH).find_map(|edge| {
        let way_down = match layout.link(edge) {
            Link::Key(key) => Some(key),
            Link::AnyKey | Link::WideKey => None,
            Link::Items => return None,
        };
        let ancestor = layout.relation(summary.edge(edge).parent);
        let above = usual.get(&ancestor)?;
        let below = usual.get(&relation)?;
        // Under a map's key, sharing the map's fixed keys is enough.
        let goes_on = way_down.is_none_or(|key| layout.field(relation, key).is_some());
        let is_namesake = layout.name(ancestor) == layout.name(relation);
        let others =
            |keys: &BTreeSet<Symbol>| keys.iter().filter(|&&key| Some(key) != way_down).count();
        let shared = above.intersection(below).filter(|&&key| Some(key) != way_down).count();
        let is_alike = shared > 0 && shared * 3 >= others(above) + others(below);
        (ancestor != relation && (goes_on || is_namesake) && is_alike).then_some(ancestor)
    })
}

/// The keys that at least half of a relation's objects have.
fn usual_keys(layout: &Layout, relation: Relation) -> BTreeSet<Symbol> {
    let objects = layout.objects(relation);
    layout
        .key_counts(relation)
        .filter(|&(_, count)| count * 2 >= objects)
        .map(|(key, _)| key)
        .collect()
}
