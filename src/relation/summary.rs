//! The frozen form of the relations, and the ways to read it.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use super::EdgeId;
use super::edges::{Edge, Edges, Link, Mark, run_of};
use super::shapes::{Container, LEAVES};
use super::strings::Strings;
use super::views::{Bin, View};
use super::{Context, Literal, ShapeId, Shapes, Symbol, TagValue, Tie};
use crate::syntax::{Kind, Step};

/// How many objects at a path have a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub path: EdgeId,
    pub shape: ShapeId,
    pub count: u64,
}

/// How many objects have a shape and, on the edge of a tag candidate, a value. On the edge of an
/// array's elements, it counts the strings with that value, and its shape is that of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub edge: EdgeId,
    pub value: Literal,
    pub shape: ShapeId,
    pub count: u64,
}

/// All that tagwise keeps of some documents. Every table of counts is sorted, and edges are in
/// breadth-first order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub(super) strings: Strings,
    pub(super) shapes: Shapes,
    pub(super) edges: Edges,
    pub(super) rows: Vec<Row>,
    pub(super) cells: Vec<Cell>,
    pub(super) ties: Vec<(Tie, u64)>,
    pub(super) bins: Vec<(Bin, u64)>,
}

impl Summary {
    pub const ROOT: EdgeId = 0;

    /// How many documents or records were read.
    pub fn documents(&self) -> u64 {
        self.values(Self::ROOT)
    }

    /// How many values lie on an edge.
    #[inline]
    pub fn values(&self, edge: EdgeId) -> u64 {
        self.kinds(edge).map(|(_, count)| count).sum()
    }

    #[inline]
    pub fn kinds(&self, edge: EdgeId) -> impl Iterator<Item = (Kind, u64)> {
        self.edges.marks(edge).filter_map(|(mark, count)| match mark {
            Mark::Kind(kind) => Some((kind, count)),
            _ => None,
        })
    }

    /// How many objects are counted at a path.
    pub fn objects(&self, path: EdgeId) -> u64 {
        self.objects_in(self.rows(path))
    }

    /// Each path that has rows, ascending, with the number of its objects.
    pub fn objects_by_path(&self) -> impl Iterator<Item = (EdgeId, u64)> {
        self.rows
            .chunk_by(|a, b| a.path == b.path)
            .map(|rows| (rows[0].path, self.objects_in(rows)))
    }

    fn objects_in(&self, rows: &[Row]) -> u64 {
        let whole = rows.iter().filter(|row| self.shapes.kind(row.shape).is_some());
        whole.map(|row| row.count).sum()
    }

    /// The path of the objects on an edge or in its arrays, and how many of its values are either.
    #[inline]
    pub fn nested_objects(&self, edge: EdgeId) -> Option<(EdgeId, u64)> {
        let target = self.edge(edge).target;
        match [Kind::Object, Kind::Array].map(|kind| self.count(edge, Mark::Kind(kind))) {
            [0, 0] => None,
            [0, arrays] => {
                let items = self.child(target, Link::Items)?;
                (self.count(items, Mark::Kind(Kind::Object)) > 0).then_some((items, arrays))
            }
            [objects, _] => Some((target, objects)),
        }
    }

    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        self.strings.get(symbol)
    }

    /// Only for a canonical summary.
    pub fn symbol(&self, text: &str) -> Option<Symbol> {
        self.strings.find(text)
    }

    /// The keys and values, in the order of their symbols.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.strings.iter()
    }

    pub fn tag_value(&self, literal: Literal) -> TagValue {
        TagValue { kind: literal.kind, text: self.text(literal.text).to_owned() }
    }

    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    pub fn edge_ids(&self) -> Range<EdgeId> {
        self.edges.ids()
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges.get(id)
    }

    /// The edges that leave `path`, in the order of their links.
    #[inline]
    pub fn children(&self, path: EdgeId) -> Range<EdgeId> {
        self.edges.children(path)
    }

    #[inline]
    pub fn child(&self, path: EdgeId, link: Link) -> Option<EdgeId> {
        self.edges.child(path, link)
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
            Link::AnyKey | Link::WideKey => Step::AnyKey,
            Link::Items => Step::Items,
        }
    }

    #[inline]
    pub fn count(&self, edge: EdgeId, mark: Mark) -> u64 {
        self.edges.marks(edge).find(|&(own, _)| own == mark).map_or(0, |(_, count)| count)
    }

    /// The edges that have a mark other than a kind, with its count.
    pub fn marked(&self, mark: Mark) -> impl Iterator<Item = (EdgeId, u64)> {
        self.edges.marked(mark)
    }

    /// For each path, a hash of its rows and its keys' values that does not depend on how the
    /// summary is numbered.
    pub fn digests(&self) -> Vec<u64> {
        let state = FixedState::default();
        let texts: Vec<u64> = self.texts().map(|text| state.hash_one(text)).collect();
        let mut shapes: Vec<u64> = (0..u64::from(LEAVES)).collect();
        for (container, members) in self.shapes.iter() {
            let key = |key| if container == Container::Array { 0 } else { texts[key as usize] };
            let hashes = members.iter().map(|&(k, inner)| (key(k), shapes[inner as usize]));
            let sum = hashes.fold(0u64, |sum, member| sum.wrapping_add(state.hash_one(member)));
            shapes.push(state.hash_one((container, sum)));
        }
        let mut digests = vec![0u64; self.edge_ids().len()];
        let mut add = |path: EdgeId, hash: u64| {
            digests[path as usize] = digests[path as usize].wrapping_add(hash);
        };
        let key_of = |edge: EdgeId| match self.edge(edge).link {
            Link::Key(key) => Some((self.edge(edge).parent, texts[key as usize])),
            _ => None,
        };
        for row in &self.rows {
            add(row.path, state.hash_one((shapes[row.shape as usize], row.count)));
        }
        for Cell { edge, value, shape, count } in &self.cells {
            if let Some((path, key)) = key_of(*edge) {
                let value = (value.kind, texts[value.text as usize]);
                add(path, state.hash_one((key, value, shapes[*shape as usize], count)));
            }
        }
        for &(Tie { edge, text, context }, count) in &self.ties {
            if let Context::Outer(shape) = context
                && let Some((holder, key)) = key_of(edge)
                && let Some((path, outer_key)) = key_of(holder)
            {
                let value = text.map(|text| texts[text as usize]);
                add(path, state.hash_one((outer_key, key, value, shapes[shape as usize], count)));
            }
        }
        let overflowed = self.marked(Mark::Overflow).filter_map(|(edge, _)| key_of(edge));
        overflowed.for_each(|(path, key)| add(path, key));
        digests
    }

    pub fn rows(&self, path: EdgeId) -> &[Row] {
        run_of(&self.rows, path, |row| row.path)
    }

    /// The paths whose rows were split into parts.
    pub fn split_paths(&self) -> impl Iterator<Item = EdgeId> {
        let by_path = self.rows.chunk_by(|a, b| a.path == b.path);
        let is_part = |row: &Row| {
            !self.shapes.fields(row.shape).is_empty() && self.shapes.kind(row.shape).is_none()
        };
        by_path.filter(move |rows| rows.iter().any(is_part)).map(|rows| rows[0].path)
    }

    pub fn ties(&self, edge: EdgeId) -> &[(Tie, u64)] {
        run_of(&self.ties, edge, |(tie, _)| tie.edge)
    }

    /// The histogram of a view on an edge. `None` means unknown: some values there were counted
    /// without their views, and so the others prove nothing.
    pub fn histogram(&self, edge: EdgeId, view: View) -> Option<&[(Bin, u64)]> {
        let start = self.bins.partition_point(|(bin, _)| (bin.edge, bin.view) < (edge, view));
        let end = self.bins.partition_point(|(bin, _)| (bin.edge, bin.view) <= (edge, view));
        let viewed = self.kinds(edge).filter(|&(kind, _)| View::of_kind(kind).contains(&view));
        let counted: u64 = self.bins[start..end].iter().map(|(_, count)| count).sum();
        (counted == viewed.map(|(_, count)| count).sum::<u64>()).then(|| &self.bins[start..end])
    }

    /// How many edges have a view that is unknown.
    pub fn edges_without_views(&self) -> usize {
        let is_unknown =
            |&edge: &EdgeId| View::ALL.iter().any(|&view| self.histogram(edge, view).is_none());
        self.edge_ids().filter(is_unknown).count()
    }

    /// The path of the nearest objects around the values on an edge.
    pub(super) fn holder_path(&self, edge: EdgeId) -> Option<EdgeId> {
        let mut edges = self.ancestors(edge).map(|id| self.edge(id));
        edges.find(|edge| edge.link != Link::Items).map(|edge| edge.parent)
    }

    /// The path of the objects that hold those with the key of `edge`.
    pub(super) fn outer_path(&self, edge: EdgeId) -> EdgeId {
        self.edge(self.edge(edge).parent).parent
    }

    pub fn cells(&self, edge: EdgeId) -> &[Cell] {
        run_of(&self.cells, edge, |cell| cell.edge)
    }
}
