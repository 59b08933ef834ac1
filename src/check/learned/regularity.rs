//! Whether the data inside a sibling is regular enough for an oddity in it to be a mistake.
//!
//! Where many different things are each done by a few objects, as in free-form options, the next
//! rare thing is most likely one more of those.

use foldhash::HashSet;

use super::evidence::Evidence;
use crate::model::{FEW, Field, Model, Node, Object, Record};
use crate::syntax::Kind;

/// Besides those being judged, a regular sibling may hold one oddity, and one more for so many
/// objects.
const OBJECTS_PER_ODDITY: u64 = 60;
const MOST_ODDITIES: u64 = 6;

/// `of_shapes` asks about the kinds of values; otherwise it is about which keys are present.
/// `own` of the oddities are those of the object being judged.
pub fn is_regular(model: &Model, sibling: &Field, of_shapes: bool, own: usize) -> bool {
    let allowed = own + (1 + sibling.count / OBJECTS_PER_ODDITY).min(MOST_ODDITIES) as usize;
    let mut pending = vec![sibling.node];
    let mut seen = HashSet::default();
    let mut oddities = 0;
    while let Some(id) = pending.pop().filter(|_| oddities <= allowed) {
        if !seen.insert(id) {
            continue;
        }
        let node = &model[id];
        pending.extend(node.items);
        oddities += usize::from(
            of_shapes && node.kinds().iter().filter(|&&kind| kind != Kind::Null).count() > 1,
        );
        match node.object {
            Some(Object::Map(values)) => pending.push(values),
            Some(Object::Record(record)) => {
                let record = &model[record];
                let is_odd =
                    |count: u64| count > 0 && Evidence::against(count, record.count).is_some();
                let odd = record.fields.iter().filter(|field| {
                    is_odd(field.count) || is_odd(record.count.saturating_sub(field.count))
                });
                oddities += if of_shapes { 0 } else { odd.count() };
                pending.extend(record.fields.iter().map(|field| field.node));
            }
            _ => {}
        }
    }
    oddities <= allowed
}

pub fn optional_keys(record: &Record) -> usize {
    record.fields.iter().filter(|field| field.count + FEW < record.count).count()
}

/// Whether two kinds of value are both usual at a node.
pub fn is_mixed(node: &Node) -> bool {
    Kind::DEFINITE
        .iter()
        .filter(|&&kind| Evidence::against(node.count(kind), node.definite()).is_none())
        .count()
        > 1
}
