//! The limits that have changed what was learned, and where.

use std::collections::BTreeMap;

use crate::discover::layout::{Layout, Relation, naming};
use crate::model::{Limit, LimitKind};
use crate::relation::{EdgeId, Link, Mark};

/// Sorted by kind and path. `overfull` are the paths that are maps only because of a limit.
pub fn limits(layout: &Layout, overfull: &[EdgeId]) -> Vec<Limit> {
    let summary = layout.summary;
    let mut found: BTreeMap<(LimitKind, Relation), u64> = BTreeMap::new();
    let mut note = |kind, path: EdgeId, count: u64| {
        *found.entry((kind, layout.relation(path))).or_default() += count;
    };
    for (path, count) in summary.marked(Mark::Wide) {
        note(LimitKind::WideObjects, path, count);
    }
    for &path in overfull {
        note(LimitKind::Keys, path, summary.objects(path));
    }
    for (edge, count) in summary.marked(Mark::Pruned) {
        if summary.edge(edge).link != Link::WideKey {
            note(LimitKind::Paths, summary.edge(edge).parent, count);
        }
    }
    for path in summary.split_paths() {
        note(LimitKind::Shapes, path, summary.objects(path));
    }
    for (edge, _) in summary.marked(Mark::Overflow) {
        if matches!(layout.link(edge), Link::Key(key) if layout.is_conventional(key)) {
            note(LimitKind::TagValues, edge, summary.values(edge));
        }
    }
    let limit = |((kind, place), count)| Limit { kind, path: naming::path(layout, place), count };
    let mut limits = Vec::from_iter(found.into_iter().map(limit));
    limits.sort();
    limits
}
