//! The frozen form of the relations, and the ways to read it.

use std::ops::Range;

use super::strings::Strings;
use super::{Format, Literal, ShapeId, Shapes, Symbol, TagValue};
use crate::syntax::{Kind, Step};

/// An edge's place in its table. A path is named by the edge that first reaches it.
pub type EdgeId = u32;

/// One step from a value to a value inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Link {
    Key(Symbol),
    /// Every key of an object that has too many to list.
    AnyKey,
    Items,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub parent: EdgeId,
    pub link: Link,
    /// The path that the edge leads to: its own, or an ancestor's where recursion was folded.
    pub target: EdgeId,
}

/// Something that is counted for the values on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Kind(Kind),
    /// A number that is not written as an integer.
    Float,
    Format(Format),
    /// Present where the edge has too many distinct values to be a tag.
    Overflow,
}

impl Mark {
    pub(super) const COUNT: usize = 13;

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        match self {
            Self::Kind(kind) => kind as usize,
            Self::Float => 6,
            Self::Format(format) => 7 + format as usize,
            Self::Overflow => 12,
        }
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        let kinds = Kind::ALL.into_iter().map(Self::Kind);
        kinds.chain([Self::Float]).chain(Format::ALL.map(Self::Format)).chain([Self::Overflow])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MarkCount {
    pub edge: EdgeId,
    pub mark: Mark,
    pub count: u64,
}

/// How many objects at a path have a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub path: EdgeId,
    pub shape: ShapeId,
    pub count: u64,
}

/// How many objects have a shape and, on the edge of a tag candidate, a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub edge: EdgeId,
    pub value: Literal,
    pub shape: ShapeId,
    pub count: u64,
}

/// All that tagwise keeps of some documents. Every table is sorted; edges are in breadth-first
/// order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub(super) strings: Strings,
    pub(super) shapes: Shapes,
    pub(super) edges: Vec<Edge>,
    pub(super) marks: Vec<MarkCount>,
    pub(super) rows: Vec<Row>,
    pub(super) cells: Vec<Cell>,
}

impl Summary {
    pub const ROOT: EdgeId = 0;

    /// How many documents or records were read.
    pub fn documents(&self) -> u64 {
        self.values(Self::ROOT)
    }

    /// How many values lie on an edge.
    pub fn values(&self, edge: EdgeId) -> u64 {
        self.marks(edge)
            .iter()
            .filter(|found| matches!(found.mark, Mark::Kind(_)))
            .map(|found| found.count)
            .sum()
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.strings.get(symbol)
    }

    pub fn tag_value(&self, literal: Literal) -> TagValue {
        TagValue { kind: literal.kind, text: self.text(literal.text).to_owned() }
    }

    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    pub fn edge_ids(&self) -> Range<EdgeId> {
        0..self.edges.len() as EdgeId
    }

    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges[id as usize]
    }

    /// The edges that leave `path`, in the order of their links.
    pub fn children(&self, path: EdgeId) -> Range<EdgeId> {
        let found = run_of(self.edges.get(1..).unwrap_or_default(), path, |edge| edge.parent);
        found.start as EdgeId + 1..found.end as EdgeId + 1
    }

    pub fn child(&self, path: EdgeId, link: Link) -> Option<EdgeId> {
        let Range { start, end } = self.children(path);
        let edges = self.edges.get(start as usize..end as usize)?;
        let index = edges.binary_search_by_key(&link, |edge| edge.link).ok()?;
        Some(start + index as EdgeId)
    }

    /// The steps from the root along `edge`.
    pub fn steps(&self, edge: EdgeId) -> Vec<Step<'_>> {
        self.trail(edge).into_iter().map(|id| self.step(self.edge(id).link)).collect()
    }

    /// `edge` and the edges above it, nearest first and without the root.
    pub fn ancestors(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(Some(edge), |&id| Some(self.edge(id).parent))
            .take_while(|&id| id != Self::ROOT)
    }

    /// The edges from the root, which is left out, up to and including `edge`.
    pub fn trail(&self, edge: EdgeId) -> Vec<EdgeId> {
        let mut trail: Vec<EdgeId> = self.ancestors(edge).collect();
        trail.reverse();
        trail
    }

    pub fn step(&self, link: Link) -> Step<'_> {
        match link {
            Link::Key(key) => Step::Key(self.text(key)),
            Link::AnyKey => Step::AnyKey,
            Link::Items => Step::Items,
        }
    }

    pub fn marks(&self, edge: EdgeId) -> &[MarkCount] {
        &self.marks[run_of(&self.marks, edge, |mark| mark.edge)]
    }

    pub fn count(&self, edge: EdgeId, mark: Mark) -> u64 {
        self.marks(edge).iter().find(|found| found.mark == mark).map_or(0, |found| found.count)
    }

    pub fn rows(&self, path: EdgeId) -> &[Row] {
        &self.rows[run_of(&self.rows, path, |row| row.path)]
    }

    pub fn cells(&self, edge: EdgeId) -> &[Cell] {
        &self.cells[run_of(&self.cells, edge, |cell| cell.edge)]
    }
}

/// The entries of a sorted table that belong to one edge.
fn run_of<T>(table: &[T], id: EdgeId, owner: impl Fn(&T) -> EdgeId) -> Range<usize> {
    let start = table.partition_point(|entry| owner(entry) < id);
    // Most runs are short, and doubling finds the end of a long one quickly too.
    let rest = &table[start..];
    let is_past = |&length: &usize| rest.get(length).is_none_or(|entry| owner(entry) != id);
    let bound =
        std::iter::successors(Some(2), |length| Some(length * 2)).find(is_past).unwrap_or(0);
    start..start + rest[..bound.min(rest.len())].partition_point(|entry| owner(entry) == id)
}
