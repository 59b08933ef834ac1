//! The frozen form of the relations, and the ways to read it.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use super::EdgeId;
use super::shapes::{Container, LEAVES};
use super::strings::Strings;
use super::views::{Bin, View};
use super::{Context, Format, Literal, ShapeId, Shapes, Symbol, TagValue, Tie};
use crate::syntax::{Kind, Step};

/// One step from a value to a value inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Link {
    Key(Symbol),
    /// Every key of a map.
    AnyKey,
    /// Every key of the wide objects at a path that is no map.
    WideKey,
    Items,
}

impl Link {
    /// Whether it stands for many keys, whose values can be no tags.
    pub(super) fn is_unlisted(self) -> bool {
        matches!(self, Self::AnyKey | Self::WideKey)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub parent: EdgeId,
    pub link: Link,
    /// The path that the edge leads to: its own, or an ancestor's where recursion was folded.
    pub target: EdgeId,
}

/// Something that is counted for the values on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    Kind(Kind),
    /// A number that is not written as an integer.
    Float,
    Format(Format),
    /// Present where the edge has too many distinct values to be a tag.
    Overflow,
    /// A wide object at the edge's path. It has no row.
    Wide,
    /// A value whose contents were left out by [`Route::Prune`](super::Route::Prune).
    Pruned,
}

impl Mark {
    /// Its number in the summary file.
    pub(super) fn index(self) -> usize {
        match self {
            Self::Kind(kind) => kind as usize,
            Self::Float => 6,
            Self::Format(format) => 7 + format as usize,
            Self::Overflow => 12,
            Self::Wide => 13,
            Self::Pruned => 14,
        }
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        let kinds = Kind::ALL.into_iter().map(Self::Kind);
        let limits = [Self::Overflow, Self::Wide, Self::Pruned];
        kinds.chain([Self::Float]).chain(Format::ALL.map(Self::Format)).chain(limits)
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
    pub(super) edges: Vec<Edge>,
    pub(super) marks: Vec<MarkCount>,
    pub(super) rows: Vec<Row>,
    pub(super) cells: Vec<Cell>,
    pub(super) ties: Vec<(Tie, u64)>,
    pub(super) bins: Vec<(Bin, u64)>,
    /// For each edge, and one past the last, where its children and its marks start.
    pub(super) starts: Vec<(EdgeId, u32)>,
}

impl Summary {
    pub const ROOT: EdgeId = 0;

    /// How many documents or records were read.
    pub fn documents(&self) -> u64 {
        self.values(Self::ROOT)
    }

    /// How many values lie on an edge.
    pub fn values(&self, edge: EdgeId) -> u64 {
        self.kinds(edge).map(|(_, count)| count).sum()
    }

    pub fn kinds(&self, edge: EdgeId) -> impl Iterator<Item = (Kind, u64)> {
        self.marks(edge).iter().filter_map(|found| match found.mark {
            Mark::Kind(kind) => Some((kind, found.count)),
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
        0..self.edges.len() as EdgeId
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges[id as usize]
    }

    /// The edges that leave `path`, in the order of their links.
    #[inline]
    pub fn children(&self, path: EdgeId) -> Range<EdgeId> {
        self.starts.get(path as usize..path as usize + 2).map_or(0..0, |pair| pair[0].0..pair[1].0)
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
            Link::AnyKey | Link::WideKey => Step::AnyKey,
            Link::Items => Step::Items,
        }
    }

    #[inline]
    pub fn marks(&self, edge: EdgeId) -> &[MarkCount] {
        let starts = self.starts.get(edge as usize..edge as usize + 2);
        starts.map_or(&[], |pair| &self.marks[pair[0].1 as usize..pair[1].1 as usize])
    }

    #[inline]
    pub fn count(&self, edge: EdgeId, mark: Mark) -> u64 {
        self.marks(edge).iter().find(|found| found.mark == mark).map_or(0, |found| found.count)
    }

    /// The edges that have a mark, with its count.
    pub fn marked(&self, mark: Mark) -> impl Iterator<Item = (EdgeId, u64)> {
        self.marks.iter().filter(move |it| it.mark == mark).map(|it| (it.edge, it.count))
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
        let mut digests = vec![0u64; self.edges.len()];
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
        &self.rows[run_of(&self.rows, path, |row| row.path)]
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
        &self.ties[run_of(&self.ties, edge, |(tie, _)| tie.edge)]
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
