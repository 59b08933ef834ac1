//! The values that a place has, and the strings that each variant has there.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Builder;
use super::plans::Plan;
use crate::discover::layout::{Layout, Slot, value_counts};
use crate::model::{Model, Node, RecordId};
use crate::relation::{Context, EdgeId, Link, Literal, ShapeId, Symbol, Tie};
use crate::syntax::Kind;

/// The most distinct values that a place keeps whatever their kind.
const MAX_LITERALS: usize = 8;
/// Fewer values than this say nothing of which are usual.
const MIN_VALUES: u64 = 4;

/// A node with the values of a slot. It has no strings if most were not recorded, or if many were
/// seen once, as names are.
pub fn of_slot(layout: &Layout, slot: Slot) -> Node {
    let (summary, kinds) = (layout.summary, layout.kinds(slot));
    let scalars = kinds[Kind::String] + kinds[Kind::Number] + kinds[Kind::Boolean];
    if scalars < MIN_VALUES {
        return Node::default();
    }
    let mut counts = value_counts(summary, layout.edges(slot));
    let is_whole = counts.iter().map(|entry| entry.1).sum::<u64>() == kinds.definite();
    let literals = (is_whole && counts.len() <= MAX_LITERALS.min(scalars as usize / 2))
        .then(|| counts.iter().map(|&(value, count)| (summary.tag_value(value), count)).collect());
    counts.retain(|(value, _)| value.kind == Kind::String);
    let repeated: u64 = counts.iter().map(|entry| entry.1).filter(|&count| count > 1).sum();
    let texts = counts.into_iter().map(|(value, count)| (summary.text(value.text), count));
    let repeats = kinds[Kind::String] >= MIN_VALUES && repeated * 3 >= kinds[Kind::String] * 2;
    Node { literals, strings: repeats.then(|| Arc::new(texts.collect())), ..Node::default() }
}

/// A key of the tagged objects, and whether the strings lie in its array.
type Sibling = (Symbol, bool);
type Counts = BTreeMap<Symbol, u64>;

/// What a summary shows of the strings beside each value of a tag.
#[derive(Default)]
pub struct OwnStrings {
    /// Those in the rows that only one variant has.
    by_rows: HashMap<(Literal, Symbol), Counts>,
    /// The keys under which a variant has strings in a row that others have too.
    unclear: HashSet<(Literal, Symbol)>,
    /// Those that are tied to the tag's string, and their number for each sibling.
    by_ties: HashMap<(Symbol, Sibling), Counts>,
    tied: HashMap<Sibling, u64>,
}

impl OwnStrings {
    pub fn of(layout: &Layout, plan: &Plan) -> Self {
        let mut all = Self::default();
        all.count_rows(layout, plan);
        if plan.holder.is_none() && plan.outer_tag.is_none() {
            all.count_ties(layout, plan);
        }
        all
    }

    fn count_rows(&mut self, layout: &Layout, plan: &Plan) {
        let (summary, shapes) = (layout.summary, layout.summary.shapes());
        let mut owners: HashMap<ShapeId, Literal> = HashMap::default();
        for (&value, rows) in &plan.population.columns[&plan.tag] {
            for (row, count) in rows.iter() {
                let is_alone =
                    count == plan.population.rows.count(row) && plan.shared_rows.count(row) == 0;
                if is_alone && shapes.kind(row).is_some() {
                    owners.insert(row, value);
                } else {
                    let strings =
                        shapes.fields(row).iter().filter(|it| it.1 == Kind::String as ShapeId);
                    self.unclear.extend(strings.map(|&(key, _)| (value, key)));
                }
            }
        }
        for (key, slot) in layout.fields(plan.relation) {
            for cell in layout.edges(slot).iter().flat_map(|&edge| summary.cells(edge)) {
                if cell.value.kind == Kind::String
                    && let Some(&owner) = owners.get(&cell.shape)
                {
                    let counts = self.by_rows.entry((owner, key)).or_default();
                    *counts.entry(cell.value.text).or_default() += cell.count;
                }
            }
        }
    }

    fn count_ties(&mut self, layout: &Layout, plan: &Plan) {
        let summary = layout.summary;
        for &path in layout.paths(plan.relation) {
            let Some(tag) = summary.child(path, Link::Key(plan.tag)) else { continue };
            let mut siblings: BTreeMap<EdgeId, Sibling> = BTreeMap::new();
            for edge in summary.children(path) {
                if let Link::Key(key) = layout.link(edge) {
                    siblings.insert(edge, (key, false));
                    siblings
                        .extend(summary.child(edge, Link::Items).map(|items| (items, (key, true))));
                }
            }
            for &(Tie { edge, text, context }, count) in
                siblings.keys().flat_map(|&edge| summary.ties(edge))
            {
                let (value, sibling, text) = match (text, context) {
                    (Some(ours), Context::Beside(other, theirs)) if edge == tag => {
                        (ours, other, theirs)
                    }
                    (Some(ours), Context::Beside(other, theirs)) if other == tag => {
                        (theirs, edge, ours)
                    }
                    _ => continue,
                };
                if let Some(&sibling) = siblings.get(&sibling) {
                    *self.by_ties.entry((value, sibling)).or_default().entry(text).or_default() +=
                        count;
                    *self.tied.entry(sibling).or_default() += count;
                }
            }
        }
    }

    /// The strings of the variant `value` at `node`, if all of them are known.
    fn get(&self, value: Literal, sibling: Sibling, node: &Node) -> Option<&Counts> {
        let (key, is_listed) = sibling;
        if !is_listed && !self.unclear.contains(&(value, key)) {
            return self.by_rows.get(&(value, key));
        }
        let counts =
            self.by_ties.get(&(value.text, sibling)).filter(|_| value.kind == Kind::String)?;
        let has_all = self.tied[&sibling] == node.strings.as_ref()?.total
            || (!is_listed && counts.values().sum::<u64>() == node.count(Kind::String));
        has_all.then_some(counts)
    }
}

impl Builder<'_> {
    /// Gives the fields of the variant with the tag `value` their own strings.
    pub(super) fn add_own_strings(&mut self, record: RecordId, all: &OwnStrings, value: Literal) {
        let summary = self.layout.summary;
        let Model { records, nodes, .. } = &mut self.model;
        for field in &records[record.0].fields {
            let items = nodes[field.node.0].items.map(|items| (items, true));
            for (id, is_listed) in [(field.node, false)].into_iter().chain(items) {
                let node = &mut nodes[id.0];
                if node.strings.is_some()
                    && node.stated_strings().is_none()
                    && let Some(key) = summary.symbol(&field.key)
                    && let Some(counts) = all.get(value, (key, is_listed), node)
                {
                    let texts = counts.iter().map(|(&text, &count)| (summary.text(text), count));
                    node.own_strings = Some(Arc::new(texts.collect()));
                }
            }
        }
    }
}
