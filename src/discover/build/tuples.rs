//! The tuples of the model, with or without a tag at index 0.

use foldhash::{HashMap, HashSet};

use super::Builder;
use crate::discover::forms::{MIN_SUPPORT, has_fixed_positions, mixes_kinds};
use crate::discover::layout::{Bag, Layout, Population, Slot, naming};
use crate::model::{
    Basis, Body, Field, Form, Letters, Object, Record, Tuple, Union, UnionId, Variant, is_exception,
};
use crate::relation::{Mark, SortPrefix};
use crate::syntax::Kind;

pub struct Tuples {
    /// By the slot of their elements, how many arrays there are, and their tuple once it is known.
    pub arrays: HashMap<Slot, u64>,
    found: HashMap<Slot, Option<Tuple>>,
    /// The slots of the elements of arrays that never hold just one string.
    long: HashSet<Slot>,
}

impl Tuples {
    pub fn new(layout: &Layout) -> Self {
        let mut arrays: HashMap<Slot, u64> = HashMap::default();
        for edge in layout.summary.edge_ids() {
            if let Some(items) = layout.items(edge) {
                *arrays.entry(items).or_default() +=
                    layout.summary.count(edge, Mark::Kind(Kind::Array));
            }
        }
        Self { arrays, found: HashMap::default(), long: HashSet::default() }
    }
}

impl Builder<'_> {
    /// Of a slot whose tuple has been looked for.
    pub(super) fn has_only_long_arrays(&self, slot: Slot) -> bool {
        self.layout.items(slot).is_some_and(|items| self.tuples.long.contains(&items))
    }

    /// What the arrays in a slot are, if they are no lists.
    pub(super) fn tuple(&mut self, slot: Slot) -> Option<Tuple> {
        let items = self.layout.items(slot)?;
        if let Some(&known) = self.tuples.found.get(&items) {
            return known;
        }
        self.tuples.found.insert(items, None);
        let arrays = self.tuples.arrays[&items];
        let population = Population::of_arrays(self.layout.summary, self.layout.edges(items));
        let lengths = || population.rows.iter().map(|(row, _)| self.shapes.fields(row).len());
        if population.rows.objects(self.shapes) >= 2 * MIN_SUPPORT
            && lengths().all(|length| length > 1)
        {
            self.tuples.long.insert(items);
        }
        let others =
            |count: u64| arrays.checked_sub(count).filter(|&others| is_exception(others, arrays));
        let unrecorded = others(population.rows.objects(self.shapes))?;
        if arrays < MIN_SUPPORT || !mixes_kinds(self.shapes, &population.rows) {
            return None;
        }
        let heads = population.columns.values().flat_map(|column| column.values());
        let headless = others(heads.map(|rows| rows.objects(self.shapes)).sum());
        self.outside_variant(|builder| match headless {
            Some(others) if builder.chooser.decider().is_head_a_tag(&population) => {
                Some(builder.tagged_tuple(slot, items, &population, others))
            }
            _ if has_fixed_positions(builder.shapes, &population.rows) => {
                // The id is taken first, since an element may lead back here.
                let id = builder.add_record(Record::default());
                let tuple = Tuple { object: Object::Record(id), others: unrecorded };
                builder.tuples.found.insert(items, Some(tuple));
                builder.model.records[id.0] = builder.positions(items, &population.rows, 0);
                builder.note_form(naming::paths_of_arrays(builder.layout, items), id, Form::Tuple);
                Some(tuple)
            }
            _ => None,
        })
    }

    fn tagged_tuple(
        &mut self,
        slot: Slot,
        items: Slot,
        population: &Population,
        others: u64,
    ) -> Tuple {
        let id = UnionId(self.model.unions.len());
        self.model.unions.push(Union {
            tag: "0".to_owned(),
            is_tuple: true,
            name: naming::type_name(self.layout, slot),
            paths: naming::paths_of_arrays(self.layout, items),
            ..Union::default()
        });
        let tuple = Tuple { object: Object::Union(id, 0), others };
        self.tuples.found.insert(items, Some(tuple));
        for (&head, rows) in population.columns.values().flatten() {
            let record = self.positions(items, rows, 1);
            let count = record.count;
            let body = Body { record: self.add_record(record), inner: None };
            let value = self.layout.summary.tag_value(head);
            let union = &mut self.model.unions[id.0];
            union.count += count;
            union.variants.push(Variant {
                letters: Letters::of(&value.text),
                prefix: SortPrefix::of(&value.text),
                value,
                count,
                body,
                has_rule: true,
                exactly_implied: None,
            });
        }
        tuple
    }

    /// The record of some arrays, from the position `first` on.
    fn positions(&mut self, items: Slot, rows: &Bag, first: usize) -> Record {
        let mut fields = Vec::new();
        for (key, values) in rows.members(self.shapes).into_iter().skip(first) {
            let (key, count) = (self.layout.summary.text(key), values.values(self.shapes));
            let node = self.on_basis(Basis::Variant, |builder| builder.own_node(items, &values));
            fields.push(Field::new(key, count, node));
        }
        Record {
            count: rows.objects(self.shapes),
            fields,
            basis: if first == 0 { Basis::Place } else { Basis::Variant },
            is_tuple: true,
            ..Record::default()
        }
    }
}
