//! Two tags, one inside the other: what a variant of the outer leaves of the inner union.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Builder, standout};
use crate::discover::layout::{Bag, Relation, Slot};
use crate::model::{Narrowing, RecordId};
use crate::relation::Shape;

impl Builder<'_> {
    /// `rows` are those of the variant that `record` describes.
    pub(super) fn add_narrowings(&mut self, record: RecordId, relation: Relation, rows: &Bag) {
        let fields = self.model[record].fields.iter();
        let holders = fields.filter(|field| self.model.union_at(field.node).is_some());
        let mut members = None;
        for field in Vec::from_iter(holders.cloned()) {
            let Some(key) = self.layout.summary.symbol(&field.key) else { continue };
            if let Some(slot) =
                self.layout.field(relation, key).filter(|&slot| self.lies_alone(slot))
            {
                let values = &members.get_or_insert_with(|| rows.members(self.shapes))[&key];
                self.model.nodes[field.node.0].narrowing =
                    self.narrowing(slot, values).map(Arc::new);
            }
        }
    }

    /// Whether the objects of a slot are a kind of their own, and not the nodes of a tree.
    fn lies_alone(&self, slot: Slot) -> bool {
        let layout = self.layout;
        layout.paths(layout.relation(slot)).len() == layout.edges(slot).len()
    }

    fn narrowing(&mut self, slot: Slot, values: &Bag) -> Option<Narrowing> {
        let (shapes, relation) = (self.shapes, self.layout.relation(slot));
        let plan =
            self.plan(relation).filter(|plan| plan.holder.is_none() && plan.exact.is_none())?;
        let is_split = |rows: &Bag| rows.has(shapes, |shape| matches!(shape, Shape::Part(_)));
        if is_split(values)
            || is_split(&plan.population.rows)
            || !standout::objects_differ(self.layout, relation, values)
        {
            return None;
        }
        // The outer rows spell out less of these objects than their own do, but all of their keys.
        let keys_of = |(row, _)| Vec::from_iter(shapes.keys(row));
        let ours: HashSet<_> = values.iter().map(keys_of).collect();
        let column = plan.population.columns[&plan.tag].iter();
        let possible =
            column.filter(|(_, rows)| rows.iter().any(|row| ours.contains(&keys_of(row))));
        let tags = possible.map(|(&value, _)| self.layout.summary.tag_value(value)).collect();
        Some(Narrowing { record: self.own_record(relation, values, &[plan.tag]), values: tags })
    }
}
