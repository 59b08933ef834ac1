//! The strings that a place has, and those that each variant has there.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Builder;
use crate::discover::layout::{Layout, Relation, Slot, value_counts};
use crate::model::{RecordId, Vocabulary};
use crate::relation::{Context, EdgeId, Link, Symbol, Tie};
use crate::syntax::Kind;

/// The strings of a slot, unless most were not recorded or many were seen once, as names are.
pub fn of_slot(layout: &Layout, slot: Slot) -> Option<Arc<Vocabulary>> {
    let all = layout.kinds(slot)[Kind::String];
    if all < 4 {
        return None;
    }
    let mut counts = value_counts(layout.summary, layout.edges(slot));
    counts.retain(|(value, _)| value.kind == Kind::String);
    let repeated: u64 = counts.iter().map(|entry| entry.1).filter(|&count| count > 1).sum();
    let texts = counts.into_iter().map(|(value, count)| (layout.summary.text(value.text), count));
    (repeated * 3 >= all * 2).then(|| Arc::new(texts.collect()))
}

/// By the value of a tag, and then by a sibling's key and whether they lie in its array.
pub type ByVariant = BTreeMap<Symbol, BTreeMap<(Symbol, bool), BTreeMap<Symbol, u64>>>;

/// The strings that stand beside each string of `tag`.
pub fn by_variant(layout: &Layout, relation: Relation, tag: Symbol) -> ByVariant {
    let summary = layout.summary;
    let mut all = ByVariant::new();
    for &path in layout.paths(relation) {
        let Some(tag) = summary.child(path, Link::Key(tag)) else { continue };
        let mut siblings: BTreeMap<EdgeId, (Symbol, bool)> = BTreeMap::new();
        for edge in summary.children(path) {
            if let Link::Key(key) = layout.link(edge) {
                siblings.insert(edge, (key, false));
                siblings.extend(summary.child(edge, Link::Items).map(|items| (items, (key, true))));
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
                *all.entry(value)
                    .or_default()
                    .entry(sibling)
                    .or_default()
                    .entry(text)
                    .or_default() += count;
            }
        }
    }
    all
}

impl Builder<'_> {
    /// Gives the fields of the variant with the tag `value` their own strings.
    pub(super) fn add_own_strings(&mut self, record: RecordId, all: &ByVariant, value: Symbol) {
        let summary = self.layout.summary;
        for (&(key, is_listed), counts) in all.get(&value).into_iter().flatten() {
            let field = self.model[record].field(summary.text(key)).map(|field| field.node);
            let id = if is_listed { field.and_then(|id| self.model[id].items) } else { field };
            let Some(node) = id.map(|id| &mut self.model.nodes[id.0]) else { continue };
            if node.count(Kind::String) < node.counts_at_path[Kind::String] {
                let texts = counts.iter().map(|(&text, &count)| (summary.text(text), count));
                node.own_strings = Some(Arc::new(texts.collect()));
            }
        }
    }
}
