//! Whether the data inside a sibling is regular enough for an oddity in it to be a mistake.
//!
//! Where many different things are each done by a few objects, as in free-form options, the next
//! rare thing is most likely one more of those.

use foldhash::HashSet;

use super::evidence::{Evidence, FEW};
use crate::discover::{Model, Node, NodeId, Object, Record};
use crate::syntax::Kind;

/// How many oddities a regular sibling may hold: the one being judged, and one other mistake.
const MAX_ODDITIES: usize = 2;

/// `of_shapes` asks about the kinds of values; otherwise it is about which keys are present.
pub fn is_regular(model: &Model, sibling: NodeId, of_shapes: bool) -> bool {
    let (mut pending, mut seen, mut oddities) = (vec![sibling], HashSet::default(), 0);
    while let Some(id) = pending.pop().filter(|_| oddities <= MAX_ODDITIES) {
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
    oddities <= MAX_ODDITIES
}

pub fn optional_keys(record: &Record) -> usize {
    record.fields.iter().filter(|field| field.count + FEW < record.count).count()
}

/// Whether two kinds of value are both usual at a node.
pub fn is_mixed(node: &Node) -> bool {
    Kind::ALL[1..]
        .iter()
        .filter(|&&kind| Evidence::against(node.count(kind), node.definite()).is_none())
        .count()
        > 1
}
