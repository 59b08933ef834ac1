//! The relations as tables of counts, to which summaries are added and from which they are taken.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::shapes::{Container, LEAVES, ShapeInterner};
use super::strings::StringInterner;
use super::summary::Edge;
use super::{EdgeId, Link, Literal, Mark, ShapeId, Summary, Symbol, is_conventional_tag};
use crate::syntax::Kind;

/// The most distinct values that a tag may have: by kind, and under a conventional name.
const MAX_INTEGERS: u32 = 256;
const MAX_STRINGS: u32 = 1024;
const MAX_CONVENTIONAL: u32 = 4096;

/// How much of the data is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// Recursion is folded, and values that look like data are passed over.
    #[default]
    Bounded,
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
        }
    }

    pub fn add(&mut self, summary: &Summary) {
        self.absorb(summary, 1, |_, link| link);
    }

    /// Takes out a summary that was added before. See [`Tally::is_exact`].
    pub fn subtract(&mut self, summary: &Summary) {
        self.absorb(summary, -1, |_, link| link);
    }

    /// The number of table entries, those with a count of zero included.
    pub fn size(&self) -> usize {
        let interned = self.strings.strings.len() + self.shapes.shapes.member_count() / 4;
        interned + self.slots.len() + self.rows.len() + self.cells.len()
    }

    /// Counts `summary` in `times` over. `route` may redirect each link out of one of its paths.
    pub(super) fn absorb(
        &mut self,
        summary: &Summary,
        times: i64,
        route: impl Fn(EdgeId, Link) -> Link,
    ) {
        let mut import = Import::new(summary);
        let edges = self.import_edges(&mut import, route);
        for mark in &summary.marks {
            let slot = &mut self.slots[edges[mark.edge as usize] as usize];
            slot.marks[mark.mark.index()] += times * mark.count as i64;
        }
        let shapes = self.import_shapes(&mut import);
        for row in &summary.rows {
            let path = self.target(edges[row.path as usize]);
            *self.rows.entry((path, shapes[row.shape as usize])).or_default() +=
                times * row.count as i64;
        }
        for cells in summary.cells.chunk_by(|a, b| (a.edge, a.value) == (b.edge, b.value)) {
            let edge = edges[cells[0].edge as usize];
            let value = cells[0].value;
            if self.slots[edge as usize].edge.link == Link::AnyKey {
                continue;
            }
            let value = self.value(edge, value.kind, summary.text(value.text));
            for cell in cells {
                *match value {
                    Some(value) => {
                        self.cells.entry((value, shapes[cell.shape as usize])).or_default()
                    }
                    None => &mut self.slots[edge as usize].spilled,
                } += times * cell.count as i64;
            }
        }
    }

    fn import_edges(
        &mut self,
        import: &mut Import,
        route: impl Fn(EdgeId, Link) -> Link,
    ) -> Vec<EdgeId> {
        let mut edges = vec![Summary::ROOT];
        for edge in import.summary.edges.iter().skip(1) {
            let link = match route(edge.parent, edge.link) {
                Link::Key(key) => Link::Key(import.symbol(key, &mut self.strings)),
                other => other,
            };
            edges.push(self.edge(self.target(edges[edge.parent as usize]), link));
        }
        edges
    }

    fn import_shapes(&mut self, import: &mut Import) -> Vec<ShapeId> {
        let source = &import.summary.shapes;
        let mut shapes: Vec<ShapeId> = (0..LEAVES).collect();
        let mut members = Vec::new();
        for (container, theirs) in
            (LEAVES..source.len() as ShapeId).filter_map(|id| source.contents(id))
        {
            members.clear();
            for &(key, shape) in theirs {
                let is_element = container == Container::Array;
                let key = if is_element { 0 } else { import.symbol(key, &mut self.strings) };
                members.push((key, shapes[shape as usize]));
            }
            members.sort_unstable();
            shapes.push(self.shapes.intern(container, &members));
        }
        shapes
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

/// Translates a summary's symbols on demand: most values of a full table are never needed.
struct Import<'a> {
    summary: &'a Summary,
    symbols: Vec<Option<Symbol>>,
}

impl<'a> Import<'a> {
    fn new(summary: &'a Summary) -> Self {
        Self { summary, symbols: vec![None; summary.strings.len()] }
    }

    fn symbol(&mut self, theirs: Symbol, ours: &mut StringInterner) -> Symbol {
        *self.symbols[theirs as usize].get_or_insert_with(|| ours.intern(self.summary.text(theirs)))
    }
}
