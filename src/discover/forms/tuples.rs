//! Tells tuples from lists. Both are given as rows whose keys are positions.

use super::{MIN_SUPPORT, NEEDED_BITS};
use crate::discover::layout::Bag;
use crate::discover::tags::bits;
use crate::model::KindCounts;
use crate::relation::{MAX_POSITIONS, Shapes};
use crate::syntax::Kind;

/// Whether a good part of the arrays hold more than strings. In a list of words, the first one
/// often goes with the length.
pub fn mixes_kinds(shapes: &Shapes, rows: &Bag) -> bool {
    let is_other = |shape| !matches!(shapes.kind(shape), Some(Kind::String | Kind::Null));
    let mixed =
        rows.iter().filter(|&(row, _)| shapes.fields(row).iter().any(|member| is_other(member.1)));
    mixed.map(|row| row.1).sum::<u64>() * 5 >= rows.objects(shapes)
}

/// Whether the arrays have much the same length, and a position says much of an element's kind.
pub fn has_fixed_positions(shapes: &Shapes, rows: &Bag) -> bool {
    let arrays = rows.objects(shapes);
    let mut lengths = [0; MAX_POSITIONS + 1];
    rows.iter()
        .for_each(|(row, count)| lengths[shapes.fields(row).len().min(MAX_POSITIONS)] += count);
    // A short tuple may leave out its end. A list that takes turns between kinds has any length.
    let is_regular = lengths.iter().any(|&count| count * 5 >= arrays * 4)
        || lengths[4..].iter().all(|&count| count == 0);
    let positions =
        Vec::from_iter(rows.members(shapes).values().map(|values| values.kinds(shapes)));
    let pooled: KindCounts = positions.iter().flat_map(|kinds| kinds.iter()).collect();
    let seen = Vec::from_iter(Kind::DEFINITE.into_iter().filter(|&kind| pooled[kind] > 0));
    let cost = |kinds: &KindCounts| bits(&Vec::from_iter(seen.iter().map(|&kind| kinds[kind])));
    let saved = cost(&pooled) - positions.iter().map(cost).sum::<f64>();
    arrays >= MIN_SUPPORT && is_regular && saved >= NEEDED_BITS.max(0.4 * cost(&pooled))
}
