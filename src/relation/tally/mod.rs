//! The relations as tables of counts, to which summaries are added and from which they are taken.

mod counts;

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::edges::{Edge, MarkCount};
use super::shapes::ShapeInterner;
use super::strings::{StringInterner, widened};
use super::ties::MAX_TIED_VALUES;
use super::views::Bin;
use super::{EdgeId, Link, Literal, Mark, ShapeId, Summary, Tie, is_conventional_tag};
use crate::syntax::{Kind, is_same_text};
use counts::Counts;

/// The most distinct values that a tag may have: by kind, and under a conventional name.
pub const MAX_INTEGERS: u32 = 256;
pub const MAX_STRINGS: u32 = 1024;
pub const MAX_CONVENTIONAL: u32 = 4096;
/// A path's edges are searched one by one until it has more than this.
const FEW_EDGES: u32 = 6;

/// How much of the data is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// Recursion is folded, and values that look like data are passed over.
    #[default]
    Bounded,
    /// As `Bounded`, with the views of values.
    WithViews,
    /// Every path and every value, as in the paper.
    Literal,
}

pub(super) type ValueId = u32;

/// What a tally keeps for each edge. The root, which is no one's child, stands for "none".
#[derive(Clone)]
pub(super) struct EdgeState {
    pub edge: Edge,
    /// How many edges leave this path, and the latest of them.
    pub children: u32,
    last_child: EdgeId,
    earlier_sibling: EdgeId,
    /// A bit for each key from the root to here, which several keys may share, and how many of
    /// those keys were repeats.
    key_bits: u32,
    repeats: u8,
    pub conventional: bool,
    /// What the edge's distinct values weigh against [`MAX_CONVENTIONAL`].
    pub load: u32,
    /// The only one of its values that is not in the hash table.
    first_value: ValueId,
    /// Whether some values were turned away because the table was full.
    pub has_spilled: bool,
    /// The edge of the elements.
    pub items: EdgeId,
    /// Guesses that save a look-up: the edge of the first key, and of the key after this one.
    pub first: EdgeId,
    pub next: EdgeId,
}

impl EdgeState {
    fn new(edge: Edge) -> Self {
        Self {
            edge,
            children: 0,
            last_child: Summary::ROOT,
            earlier_sibling: Summary::ROOT,
            key_bits: 0,
            repeats: 0,
            conventional: false,
            load: 0,
            first_value: 0,
            has_spilled: false,
            items: Summary::ROOT,
            first: Summary::ROOT,
            next: Summary::ROOT,
        }
    }

    pub fn weight(&self, kind: Kind) -> u32 {
        match kind {
            _ if self.conventional => 1,
            Kind::Number => MAX_CONVENTIONAL / MAX_INTEGERS,
            _ => MAX_CONVENTIONAL / MAX_STRINGS,
        }
    }

    /// The load up to which the edge's strings are tied.
    pub fn tied_load(&self) -> u32 {
        MAX_TIED_VALUES * self.weight(Kind::String)
    }

    /// The table takes twice the limit, so that removing a few values still leaves an overflow.
    pub fn is_full(&self) -> bool {
        self.load > 2 * MAX_CONVENTIONAL
    }

    pub fn overflows(load: u32) -> bool {
        load > MAX_CONVENTIONAL
    }
}

/// Entries are never removed: a count of zero marks what was taken out again.
#[derive(Clone)]
pub struct Tally {
    pub(super) detail: Detail,
    pub(super) strings: StringInterner,
    pub(super) shapes: ShapeInterner,
    pub(super) states: Vec<EdgeState>,
    /// The edges of the paths that have more than a few.
    edge_table: HashMap<(EdgeId, Link), EdgeId>,
    pub(super) values: Vec<(EdgeId, Literal)>,
    value_table: HashTable<(ValueId, u32)>,
    hasher: RandomState,
    /// By edge: the marks of kinds, the other marks, and the rows of its path.
    kinds: Counts<Mark>,
    marks: Counts<Mark>,
    pub(super) rows: Counts<ShapeId>,
    /// By value.
    pub(super) cells: Counts<ShapeId>,
    pub(super) ties: HashMap<Tie, i64>,
    pub(super) bins: HashMap<Bin, i64>,
}

impl Tally {
    pub fn new(detail: Detail) -> Self {
        Self::for_text(detail, 0)
    }

    /// With room for what a text of this length usually brings.
    pub fn for_text(detail: Detail, bytes: usize) -> Self {
        let edges = (bytes / 32).min(256 + bytes / 256).clamp(8, 8192);
        let root = Edge { parent: Summary::ROOT, link: Link::Items, target: Summary::ROOT };
        let mut states = Vec::with_capacity(edges);
        states.push(EdgeState::new(root));
        Self {
            detail,
            strings: StringInterner::with_capacity(edges),
            shapes: ShapeInterner::with_capacity(edges / 2),
            states,
            edge_table: HashMap::default(),
            values: Vec::with_capacity(edges),
            value_table: HashTable::new(),
            hasher: RandomState::default(),
            kinds: Counts::with_capacity(edges),
            marks: Counts::with_capacity(0),
            rows: Counts::with_capacity(edges),
            cells: Counts::with_capacity(edges),
            ties: HashMap::default(),
            bins: HashMap::default(),
        }
    }

    /// About the number of table entries, those with a count of zero included.
    pub fn size(&self) -> usize {
        let interned = self.strings.strings.len() + self.shapes.shapes.member_count() / 4;
        interned
            + self.states.len()
            + self.rows.size()
            + self.cells.size()
            + self.ties.len()
            + self.bins.len()
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, edge: EdgeId, mark: Mark, count: i64) {
        let counts = if let Mark::Kind(_) = mark { &mut self.kinds } else { &mut self.marks };
        counts.add(edge, mark, count);
    }

    /// The marks that are counted, in no order.
    pub(super) fn live_marks(&self) -> Vec<MarkCount> {
        let mut marks = Vec::with_capacity(self.kinds.size() + self.marks.size() / 4);
        for counts in [&self.kinds, &self.marks] {
            counts.each(|edge, mark, count| marks.push(MarkCount { edge, mark, count }));
        }
        marks
    }

    #[inline(always)]
    pub(super) fn target(&self, edge: EdgeId) -> EdgeId {
        self.states[edge as usize].edge.target
    }

    /// The edges that leave a path, the latest first.
    #[inline(always)]
    pub(super) fn children(&self, path: EdgeId) -> impl Iterator<Item = EdgeId> {
        let existing = |id: EdgeId| (id != Summary::ROOT).then_some(id);
        let last = existing(self.states[path as usize].last_child);
        std::iter::successors(last, move |&id| existing(self.states[id as usize].earlier_sibling))
    }

    #[inline(always)]
    pub(super) fn find_edge(&self, parent: EdgeId, link: Link) -> Option<EdgeId> {
        if self.states[parent as usize].children > FEW_EDGES {
            return self.edge_table.get(&(parent, link)).copied();
        }
        self.children(parent).find(|&id| self.states[id as usize].edge.link == link)
    }

    /// The edge that leaves `parent` by `link`, made if it is new.
    #[inline]
    pub(super) fn edge(&mut self, parent: EdgeId, link: Link) -> EdgeId {
        self.find_edge(parent, link).unwrap_or_else(|| self.add_edge(parent, link))
    }

    fn add_edge(&mut self, parent: EdgeId, link: Link) -> EdgeId {
        let id = self.states.len() as EdgeId;
        let above = &mut self.states[parent as usize];
        above.children += 1;
        above.items = if link == Link::Items { id } else { above.items };
        let EdgeState { children, key_bits, repeats, .. } = *above;
        let earlier_sibling = std::mem::replace(&mut above.last_child, id);
        let mut state = EdgeState {
            earlier_sibling,
            key_bits,
            repeats,
            ..EdgeState::new(Edge { parent, link, target: id })
        };
        if let Link::Key(key) = link {
            state.conventional = is_conventional_tag(self.strings.strings.get(key));
            state.key_bits |= 1 << (key % u32::BITS);
            if state.key_bits == key_bits && self.detail != Detail::Literal {
                self.fold_recursion(&mut state);
            }
        }
        self.states.push(state);
        if children > FEW_EDGES + 1 {
            self.edge_table.insert((parent, link), id);
        } else if children > FEW_EDGES {
            let mut edges = std::mem::take(&mut self.edge_table);
            edges.extend(
                self.children(parent).map(|id| ((parent, self.states[id as usize].edge.link), id)),
            );
            self.edge_table = edges;
        }
        id
    }

    /// Where a key comes a third time in one path, or is the third key to come again, it leads back
    /// to its last occurrence. That keeps the paths of trees few.
    fn fold_recursion(&self, state: &mut EdgeState) {
        let edge = |id: EdgeId| self.states[id as usize].edge;
        let above = std::iter::successors(Some(state.edge.parent), |&id| Some(edge(id).parent));
        let link = state.edge.link;
        let mut same =
            above.take_while(|&id| id != Summary::ROOT).filter(|&id| edge(id).link == link);
        match same.next() {
            Some(last) if state.repeats >= 2 || same.next().is_some() => state.edge.target = last,
            Some(_) => state.repeats += 1,
            None => {}
        }
    }

    /// The id of a value on an edge, or `None` if it is new and the edge's table is full.
    #[inline]
    pub(super) fn value(&mut self, edge: EdgeId, kind: Kind, text: &str) -> Option<ValueId> {
        let Self { strings, values, value_table, hasher, states, .. } = self;
        let (state, id) = (&mut states[edge as usize], values.len() as ValueId);
        let is_equal = |id: ValueId| {
            let (owner, literal) = values[id as usize];
            (owner, literal.kind) == (edge, kind)
                && is_same_text(strings.strings.bytes(literal.text), text.as_bytes())
        };
        if state.load == 0 {
            state.first_value = id;
        } else if is_equal(state.first_value) {
            return Some(state.first_value);
        } else {
            let hash = hasher.hash_one((edge, text.as_bytes())) as u32;
            if let Some(&(id, _)) =
                value_table.find(widened(hash), |it| it.1 == hash && is_equal(it.0))
            {
                return Some(id);
            } else if state.is_full() {
                return None;
            }
            value_table.insert_unique(widened(hash), (id, hash), |&(_, hash)| widened(hash));
        }
        state.load += state.weight(kind);
        values.push((edge, Literal { kind, text: strings.intern(text) }));
        Some(id)
    }
}
