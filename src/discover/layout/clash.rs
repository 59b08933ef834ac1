//! Finds out whether a merge would turn a record into a map.
//!
//! A merge goes on down through equal keys. Where a record meets a map on the way, its keys become
//! names, all that lies under them becomes one, and that may bring down the whole layout.

use foldhash::HashSet;

use super::{Layout, Relation, Slot};
use crate::model::KindCounts;

pub fn would_swallow_a_record(layout: &Layout, a: Relation, b: Relation) -> bool {
    let mut seen = HashSet::default();
    let mut pending: Vec<(Slot, Slot)> = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        let (ours, theirs) = (layout.relation(a), layout.relation(b));
        if !seen.insert((a, b)) {
            continue;
        }
        pending.extend(layout.items(a).zip(layout.items(b)).filter(|(a, b)| a != b));
        match (layout.map_values(ours), layout.map_values(theirs)) {
            _ if ours == theirs => continue,
            (Some(_), None) if is_unlike(layout, theirs, ours) => return true,
            (None, Some(_)) if is_unlike(layout, ours, theirs) => return true,
            (ours, theirs) => pending.extend(ours.zip(theirs)),
        }
        pending.extend(
            layout.fields(theirs).filter_map(|(key, slot)| Some((layout.field(ours, key)?, slot))),
        );
    }
    false
}

/// Whether much of a record is of kinds that a map hardly holds. A record of a few objects among
/// many maps does little harm, and is no reason to keep two places apart.
fn is_unlike(layout: &Layout, record: Relation, map: Relation) -> bool {
    let held = layout.map_values(map).map(|values| layout.kinds(values)).unwrap_or_default();
    let swallowed = layout.fields(record).filter(|&(key, _)| layout.field(map, key).is_none());
    let kinds: KindCounts = swallowed.flat_map(|(_, slot)| layout.kinds(slot).iter()).collect();
    let foreign = kinds.iter().filter(|&(kind, _)| held[kind] * 20 <= held.total());
    let foreign: u64 = foreign.map(|(_, count)| count).sum();
    foreign * 4 > kinds.total() && layout.objects(record) * 4 >= layout.objects(map)
}
