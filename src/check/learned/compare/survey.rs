//! Counts the looks of the values that the walk meets, and notes those that break a convention.

use super::Walk;
use crate::check::conventions::{Conventions, Counter, Look, MIN_VALUES, Surroundings, is_text};
use crate::check::finding::hash;
use crate::check::learned::anomaly::{AnomalyKind, Holder};
use crate::check::learned::contexts::MAX_DECIDERS;
use crate::model::{Field, Node, NodeId};
use crate::syntax::{Kind, Tree, Value};

/// The members of an object that may decide the looks of others, each with its hash.
type Deciders<'a> = [Option<(u64, Value<'a>)>; MAX_DECIDERS];

/// Whether a node has enough values for their looks to be counted.
pub fn is_surveyed(node: &Node) -> bool {
    node.counts.total() >= MIN_VALUES
}

pub struct Survey<'a> {
    conventions: &'a Conventions,
    scope: u64,
    /// Whether the file has a language, so that its texts are counted elsewhere.
    has_texts: bool,
    /// The looks of the file's strings, by the numbers of their texts.
    known: Vec<Option<Look>>,
    pub counter: Counter<'a>,
}

impl<'a> Survey<'a> {
    pub fn new(surroundings: Surroundings<'a>, tree: &Tree) -> Self {
        Self {
            conventions: surroundings.conventions,
            scope: surroundings.scope(),
            has_texts: surroundings.series.is_some(),
            known: Vec::new(),
            counter: Counter::for_text(tree.text()),
        }
    }

    /// Most strings come again, and are then known by the number of their `text`.
    #[inline]
    pub fn look_of(&mut self, value: Value, kind: Kind, text: Option<u32>) -> Look {
        let Some(text) = text.filter(|_| kind == Kind::String).map(|number| number as usize) else {
            return Look::of(value, kind);
        };
        if self.known.len() <= text {
            self.known.resize(2 * text + 16, None);
        }
        let mut look = *self.known[text].get_or_insert_with(|| Look::of(value, kind));
        look.is_ambiguous = value.is_ambiguous();
        look
    }
}

impl<'a> Walk<'a> {
    /// Counts a value's look at its node, or else among the values `beside` one value of a sibling.
    #[inline]
    pub(super) fn look(
        &mut self,
        id: NodeId,
        value: Value<'a>,
        look: Look,
        beside: Option<(u64, Value<'a>)>,
    ) {
        let Some(Survey { conventions, scope, has_texts, counter, .. }) = &mut self.survey else {
            return;
        };
        if *has_texts && is_text(value) {
            return;
        }
        let place = *scope ^ self.rules.node_key(id) ^ beside.map_or(0, |(context, _)| context);
        if let Some(odd) = counter.count(conventions, place, value, look)
            && self.found.last().is_none_or(|last| last.at != value || !last.is_look())
        {
            let kind = AnomalyKind::Look(odd, id, beside.map(|(_, sibling)| sibling));
            self.note(hash((place, odd.aspect, odd.result)), kind, value);
        }
    }

    pub(super) fn deciders(&self, holder: Holder<'a>) -> Deciders<'a> {
        let is_counted = self.is_thorough && self.survey.is_some();
        let deciders =
            if is_counted { &self.rules.contexts(holder.record).deciders[..] } else { &[] };
        std::array::from_fn(|index| {
            let (key, common) = deciders.get(index)?;
            let (member, text) = holder.object.get(key).and_then(|it| Some((it, it.as_str()?)))?;
            common.iter().any(|it| *it == text).then(|| (hash((key, text)), member))
        })
    }

    /// Counts a string once more beside each sibling that may decide its look.
    #[inline]
    pub(super) fn look_beside(
        &mut self,
        deciders: Deciders<'a>,
        holder: Holder,
        field: &Field,
        value: Value<'a>,
    ) {
        if deciders.iter().any(Option::is_some)
            && value.kind() == Some(Kind::String)
            && !value.is_repeat()
            && self.rules.contexts(holder.record).decided.binary_search(&field.key).is_ok()
            && let Some(look) = Look::of(value, Kind::String).beside_sibling()
        {
            for beside in deciders.into_iter().flatten().filter(|it| it.1 != value) {
                self.look(field.node, value, look, Some(beside));
            }
        }
    }
}
