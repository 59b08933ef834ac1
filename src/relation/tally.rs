//! The relations as tables of counts, to which summaries are added and from which they are taken.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::shapes::ShapeInterner;
use super::strings::StringInterner;
use super::summary::Edge;
use super::ties::MAX_TIED_VALUES;
use super::views::Bin;
use super::{EdgeId, Link, Literal, Mark, ShapeId, Summary, Tie, is_conventional_tag};
use crate::syntax::Kind;

/// The most distinct values that a tag may have: by kind, and under a conventional name.
pub const MAX_INTEGERS: u32 = 256;
pub const MAX_STRINGS: u32 = 1024;
pub const MAX_CONVENTIONAL: u32 = 4096;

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

#[derive(Clone)]
pub(super) struct Slot {
    pub edge: Edge,
    pub marks: [i64; Mark::COUNT],
    /// How many keys leave this path.
    pub keys: u32,
    pub conventional: bool,
    /// What the values in the table weigh against [`MAX_CONVENTIONAL`].
    pub load: u32,
    /// Objects whose value found the table full.
    pub spilled: i64,
    /// Guesses that save a look-up: the edge of the elements, of the first key, of the next key.
    pub items: EdgeId,
    pub first: EdgeId,
    pub next: EdgeId,
}

impl Slot {
    fn new(edge: Edge, conventional: bool) -> Self {
        Self {
            edge,
            marks: [0; Mark::COUNT],
            keys: 0,
            conventional,
            load: 0,
            spilled: 0,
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
    pub(super) slots: Vec<Slot>,
    edges: HashMap<(EdgeId, Link), EdgeId>,
    pub(super) values: Vec<(EdgeId, Literal)>,
    value_table: HashTable<ValueId>,
    hasher: RandomState,
    pub(super) rows: HashMap<(EdgeId, ShapeId), i64>,
    pub(super) cells: HashMap<(ValueId, ShapeId), i64>,
    pub(super) ties: HashMap<Tie, i64>,
    pub(super) bins: HashMap<Bin, i64>,
}

impl Tally {
    pub fn new(detail: Detail) -> Self {
        let root = Edge { parent: Summary::ROOT, link: Link::Items, target: Summary::ROOT };
        Self {
            detail,
            strings: StringInterner::default(),
            shapes: ShapeInterner::default(),
            slots: vec![Slot::new(root, false)],
            edges: HashMap::default(),
            values: Vec::new(),
            value_table: HashTable::new(),
            hasher: RandomState::default(),
            rows: HashMap::default(),
            cells: HashMap::default(),
            ties: HashMap::default(),
            bins: HashMap::default(),
        }
    }

    /// The number of table entries, those with a count of zero included.
    pub fn size(&self) -> usize {
        let interned = self.strings.strings.len() + self.shapes.shapes.member_count() / 4;
        let counts = self.rows.len() + self.cells.len() + self.ties.len() + self.bins.len();
        interned + self.slots.len() + counts
    }

    #[inline(always)]
    pub(super) fn target(&self, edge: EdgeId) -> EdgeId {
        self.slots[edge as usize].edge.target
    }

    /// The edge that leaves `parent` by `link`, made if it is new.
    pub(super) fn edge(&mut self, parent: EdgeId, link: Link) -> EdgeId {
        if let Some(&id) = self.edges.get(&(parent, link)) {
            return id;
        }
        let id = self.slots.len() as EdgeId;
        let target = self.recursion_target(parent, link).unwrap_or(id);
        let conventional = match link {
            Link::Key(key) => is_conventional_tag(self.strings.strings.get(key)),
            _ => false,
        };
        self.slots[parent as usize].keys += u32::from(link != Link::Items);
        self.slots.push(Slot::new(Edge { parent, link, target }, conventional));
        self.edges.insert((parent, link), id);
        id
    }

    pub(super) fn find_edge(&self, path: EdgeId, key: &str) -> Option<EdgeId> {
        self.edges.get(&(path, Link::Key(self.strings.find(key)?))).copied()
    }

    /// Where a key comes a third time in one path, or is the third key to come again, it leads back
    /// to its last turn. That keeps the paths of trees few.
    fn recursion_target(&self, parent: EdgeId, link: Link) -> Option<EdgeId> {
        if self.detail == Detail::Literal || !matches!(link, Link::Key(_)) {
            return None;
        }
        let edge = |id: EdgeId| self.slots[id as usize].edge;
        let above = std::iter::successors(Some(parent), |&id| Some(edge(id).parent))
            .take_while(|&id| id != Summary::ROOT);
        let mut turns = above.clone().filter(|&id| edge(id).link == link);
        let last_turn = turns.next()?;
        let mut keys: Vec<Link> =
            above.map(|id| edge(id).link).filter(|link| matches!(link, Link::Key(_))).collect();
        keys.sort_unstable();
        let repeats = keys.windows(2).filter(|pair| pair[0] == pair[1]).count();
        (turns.next().is_some() || repeats >= 2).then_some(last_turn)
    }

    /// The id of a value on an edge, or `None` if it is new and the edge's table is full.
    #[inline]
    pub(super) fn value(&mut self, edge: EdgeId, kind: Kind, text: &str) -> Option<ValueId> {
        let Self { strings, values, value_table, hasher, slots, .. } = self;
        let hash = hasher.hash_one((edge, text.as_bytes()));
        let is_equal = |&id: &ValueId| {
            let (owner, literal) = values[id as usize];
            (owner, literal.kind) == (edge, kind)
                && strings.strings.bytes(literal.text) == text.as_bytes()
        };
        if let Some(&id) = value_table.find(hash, is_equal) {
            return Some(id);
        }
        let slot = &mut slots[edge as usize];
        if slot.is_full() {
            return None;
        }
        slot.load += slot.weight(kind);
        let id = values.len() as ValueId;
        values.push((edge, Literal { kind, text: strings.intern(text) }));
        value_table.insert_unique(hash, id, |&id| {
            let (edge, literal) = values[id as usize];
            hasher.hash_one((edge, strings.strings.bytes(literal.text)))
        });
        Some(id)
    }
}
