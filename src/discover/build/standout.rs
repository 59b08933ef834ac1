//! Whether the objects nested in one variant differ from all those at their path.
//!
//! Where they do not, the variant shares the path's description: it has more evidence behind it,
//! and the schema says it once.

use crate::discover::layout::{Bag, Layout, Relation, Slot};
use crate::model::KindCounts;
use crate::relation::Shape;
use crate::syntax::Kind;

/// How surprising a difference must be, in bits.
const SIGNIFICANT: f64 = 6.0;

pub fn objects_differ(layout: &Layout, relation: Relation, bag: &Bag) -> bool {
    let shapes = layout.summary.shapes();
    let ours = bag.objects(shapes);
    if ours == 0
        || layout.map_values(relation).is_some()
        || bag.has(shapes, |shape| matches!(shape, Shape::Opaque))
    {
        return false;
    }
    let all = layout.objects(relation);
    let members = bag.members(shapes);
    let presence_differs = layout.key_counts(relation).any(|(key, everywhere)| {
        let here = members.get(&key).map_or(0, |values| values.values(shapes));
        is_surprising((here, ours), (everywhere, all))
            || is_surprising(
                (ours.saturating_sub(here), ours),
                (all.saturating_sub(everywhere), all),
            )
    });
    presence_differs
        || members.iter().any(|(&key, values)| {
            layout.field(relation, key).is_some_and(|slot| values_differ(layout, slot, values))
        })
}

fn values_differ(layout: &Layout, slot: Slot, bag: &Bag) -> bool {
    let shapes = layout.summary.shapes();
    let ours = bag.kinds(shapes);
    let all = layout.kinds(slot);
    let share = |counts: KindCounts, kind: Kind| (counts[kind], counts.definite());
    let elements = bag.elements(shapes);
    Kind::DEFINITE.iter().any(|&kind| is_surprising(share(ours, kind), share(all, kind)))
        || objects_differ(layout, layout.relation(slot), bag)
        || (!elements.is_empty()
            && layout.items(slot).is_some_and(|items| values_differ(layout, items, &elements)))
}

/// Whether something holds for nearly all of a part, which is unlikely given its share of the
/// whole.
fn is_surprising((hits, part): (u64, u64), (all_hits, whole): (u64, u64)) -> bool {
    if hits == 0 || hits * 8 < part * 7 || all_hits >= whole {
        return false;
    }
    let observed = hits as f64 / part as f64;
    let expected = all_hits as f64 / whole as f64;
    let term = |p: f64, q: f64| if p > 0.0 { p * (p / q).log2() } else { 0.0 };
    let divergence = term(observed, expected) + term(1.0 - observed, 1.0 - expected);
    observed > expected && part as f64 * divergence >= SIGNIFICANT
}
