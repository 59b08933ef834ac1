//! The tree of paths, and what is counted for the values on each of its edges.

use std::ops::Range;

use super::{EdgeId, Format, Symbol};
use crate::syntax::Kind;

/// One step from a value to a value inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Link {
    Key(Symbol),
    /// Every key of the wide objects at a path that is no map.
    WideKey,
    /// Every key of a map.
    AnyKey,
    Items,
}

impl Link {
    /// Its number in the summary file. Read as unsigned, codes sort as links do.
    #[inline(always)]
    pub(super) fn code(self) -> i32 {
        match self {
            Self::Key(key) => key.cast_signed(),
            Self::WideKey => -3,
            Self::AnyKey => -2,
            Self::Items => -1,
        }
    }

    #[inline(always)]
    pub(super) fn from_code(code: i32) -> Self {
        match code {
            -3 => Self::WideKey,
            -2 => Self::AnyKey,
            -1 => Self::Items,
            key => Self::Key(key.cast_unsigned()),
        }
    }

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
    /// A value whose contents were left out of a sum.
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

/// The edges of a summary, breadth first, with their marks. They are most of tagwise's memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edges {
    edges: Vec<Packed>,
    /// Sorted. It lacks those that are an edge's `only_kind`.
    marks: Vec<MarkCount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Packed {
    parent: EdgeId,
    link: i32,
    target: EdgeId,
    /// Where its children end, and so where those of the next edge start.
    children_end: EdgeId,
    /// Most edges have a few values of one kind, and no other mark.
    only_kind: Option<(Kind, u16)>,
}

impl Edges {
    /// Children can be looked up only if `edges` are sorted by parent and link.
    pub fn new(edges: &[Edge], mut marks: Vec<MarkCount>) -> Self {
        let mut children_end = 1;
        let pack = |(id, &Edge { parent, link, target }): (EdgeId, &Edge)| {
            children_end += edges[children_end..].iter().take_while(|it| it.parent <= id).count();
            Packed {
                parent,
                link: link.code(),
                target,
                children_end: children_end as EdgeId,
                only_kind: None,
            }
        };
        let mut packed = Vec::with_capacity(edges.len());
        packed.extend((0..).zip(edges).map(pack));
        let mut mark_counts = vec![0u8; edges.len()];
        marks.iter().for_each(|it| {
            mark_counts[it.edge as usize] = mark_counts[it.edge as usize].saturating_add(1)
        });
        marks.retain(|&MarkCount { edge, mark, count }| match (mark, u16::try_from(count)) {
            (Mark::Kind(kind), Ok(count)) if mark_counts[edge as usize] == 1 => {
                packed[edge as usize].only_kind = Some((kind, count));
                false
            }
            _ => true,
        });
        marks.sort_unstable();
        Self { edges: packed, marks: marks.to_vec() }
    }

    pub fn ids(&self) -> Range<EdgeId> {
        0..self.edges.len() as EdgeId
    }

    #[inline(always)]
    pub fn get(&self, id: EdgeId) -> Edge {
        let Packed { parent, link, target, .. } = self.edges[id as usize];
        Edge { parent, link: Link::from_code(link), target }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Edge> + ExactSizeIterator {
        self.ids().map(|id| self.get(id))
    }

    #[inline(always)]
    pub fn children(&self, path: EdgeId) -> Range<EdgeId> {
        let Some(Packed { children_end, .. }) = self.edges.get(path as usize) else { return 0..0 };
        path.checked_sub(1).map_or(1, |before| self.edges[before as usize].children_end)
            ..*children_end
    }

    #[inline]
    pub fn child(&self, path: EdgeId, link: Link) -> Option<EdgeId> {
        let Range { start, end } = self.children(path);
        let children = self.edges.get(start as usize..end as usize)?;
        let index = children
            .binary_search_by_key(&link.code().cast_unsigned(), |it| it.link.cast_unsigned());
        Some(start + index.ok()? as EdgeId)
    }

    #[inline(always)]
    pub fn marks(&self, edge: EdgeId) -> impl Iterator<Item = (Mark, u64)> {
        let only = self.edges.get(edge as usize).and_then(|it| it.only_kind);
        let others = if only.is_some() { &[][..] } else { run_of(&self.marks, edge, |it| it.edge) };
        let only = only.map(|(kind, count)| (Mark::Kind(kind), count.into()));
        only.into_iter().chain(others.iter().map(|it| (it.mark, it.count)))
    }

    /// In no order.
    pub fn all_marks(&self) -> impl Iterator<Item = MarkCount> {
        let only = (0..).zip(&self.edges).filter_map(|(edge, it)| {
            let (kind, count) = it.only_kind?;
            Some(MarkCount { edge, mark: Mark::Kind(kind), count: count.into() })
        });
        only.chain(self.marks.iter().copied())
    }

    /// The edges that have a mark other than a kind, with its count.
    pub fn marked(&self, mark: Mark) -> impl Iterator<Item = (EdgeId, u64)> {
        self.marks.iter().filter(move |it| it.mark == mark).map(|it| (it.edge, it.count))
    }
}

/// The entries of a sorted table that belong to one edge.
pub fn run_of<T>(table: &[T], id: EdgeId, owner: impl Fn(&T) -> EdgeId) -> &[T] {
    let rest = &table[table.partition_point(|entry| owner(entry) < id)..];
    // Most runs are short, and doubling finds the end of a long one quickly too.
    let is_past = |&length: &usize| rest.get(length).is_none_or(|entry| owner(entry) != id);
    let bound =
        std::iter::successors(Some(2), |length| Some(length * 2)).find(is_past).unwrap_or(0);
    &rest[..rest[..bound.min(rest.len())].partition_point(|entry| owner(entry) == id)]
}
