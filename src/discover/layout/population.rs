//! The objects that discovery looks at together: those of some paths, or of one variant.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use foldhash::{HashMap, HashMapExt};

use crate::model::KindCounts;
use crate::relation::{
    Context, EdgeId, Link, Literal, Mark, Shape, ShapeId, Shapes, Summary, Symbol, Tie,
};
use crate::syntax::Kind;

/// Shapes with their counts, sorted by shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bag(pub Vec<(ShapeId, u64)>);

impl FromIterator<(ShapeId, u64)> for Bag {
    fn from_iter<I: IntoIterator<Item = (ShapeId, u64)>>(all: I) -> Self {
        let mut entries: Vec<_> = all.into_iter().filter(|entry| entry.1 > 0).collect();
        entries.sort_unstable();
        entries.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 += if is_same { next.1 } else { 0 };
            is_same
        });
        Self(entries)
    }
}

impl Bag {
    pub fn iter(&self) -> impl Iterator<Item = (ShapeId, u64)> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self, shape: ShapeId) -> u64 {
        self.0.binary_search_by_key(&shape, |entry| entry.0).map_or(0, |index| self.0[index].1)
    }

    pub fn kinds(&self, shapes: &Shapes) -> KindCounts {
        self.iter().filter_map(|(shape, count)| Some((shapes.kind(shape)?, count))).collect()
    }

    pub fn values(&self, shapes: &Shapes) -> u64 {
        self.kinds(shapes).total()
    }

    pub fn objects(&self, shapes: &Shapes) -> u64 {
        self.kinds(shapes)[Kind::Object]
    }

    pub fn has(&self, shapes: &Shapes, test: impl Fn(Shape) -> bool) -> bool {
        self.iter().any(|(shape, _)| test(shapes.get(shape)))
    }

    /// For each key of the objects, the shapes of its values.
    pub fn members(&self, shapes: &Shapes) -> BTreeMap<Symbol, Self> {
        let of = |(shape, count): (ShapeId, u64)| {
            shapes.fields(shape).iter().map(move |&(key, inner)| (key, (inner, count)))
        };
        group(self.iter().flat_map(of))
    }

    /// The shapes of the arrays' elements. Each counts once for each array that holds it.
    pub fn elements(&self, shapes: &Shapes) -> Self {
        let of = |(shape, count)| shapes.elements(shape).map(move |inner| (inner, count));
        self.iter().flat_map(of).collect()
    }

    fn without(&self, other: &Self) -> Self {
        self.iter()
            .map(|(shape, count)| (shape, count.saturating_sub(other.count(shape))))
            .collect()
    }
}

fn group<K: Ord + Hash>(entries: impl Iterator<Item = (K, (ShapeId, u64))>) -> BTreeMap<K, Bag> {
    let mut groups: HashMap<K, Vec<(ShapeId, u64)>> = HashMap::default();
    for (key, entry) in entries {
        groups.entry(key).or_default().push(entry);
    }
    groups.into_iter().map(|(key, entries)| (key, entries.into_iter().collect())).collect()
}

/// For each value of a tag candidate, the rows of the objects that have it.
pub type Column = BTreeMap<Literal, Bag>;

/// The column of some edges.
pub fn column(summary: &Summary, edges: &[EdgeId]) -> Column {
    let cells = edges.iter().flat_map(|&edge| summary.cells(edge));
    let cells = cells.map(|cell| (cell.value, (cell.shape, cell.count)));
    if edges.len() > 1 {
        return group(cells);
    }
    // One edge's cells are sorted already.
    let cells = Vec::from_iter(cells);
    let by_value = cells.chunk_by(|a, b| a.0 == b.0);
    by_value.map(|cells| (cells[0].0, Bag(cells.iter().map(|cell| cell.1).collect()))).collect()
}

/// How many objects have each value on some edges, the most frequent first. Cheaper than a column.
pub fn value_counts(summary: &Summary, edges: &[EdgeId]) -> Vec<(Literal, u64)> {
    let runs =
        edges.iter().flat_map(|&edge| summary.cells(edge).chunk_by(|a, b| a.value == b.value));
    let mut counts = Vec::from_iter(runs.map(|cells| {
        let whole = cells.iter().filter(|cell| summary.shapes().kind(cell.shape).is_some());
        (cells[0].value, whole.map(|cell| cell.count).sum::<u64>())
    }));
    if edges.len() > 1 {
        let mut sums = HashMap::with_capacity(counts.len().min(1024));
        counts.drain(..).for_each(|(value, count)| *sums.entry(value).or_default() += count);
        counts.extend(sums);
    }
    counts.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
    counts
}

/// The edges that leave some paths, by key.
fn keyed_edges(summary: &Summary, paths: &[EdgeId]) -> BTreeMap<Symbol, Vec<EdgeId>> {
    let mut edges: BTreeMap<Symbol, Vec<EdgeId>> = BTreeMap::new();
    for edge in paths.iter().flat_map(|&path| summary.children(path)) {
        if let Link::Key(key) = summary.edge(edge).link {
            edges.entry(key).or_default().push(edge);
        }
    }
    edges
}

fn has_overflowed(summary: &Summary, edges: &[EdgeId]) -> bool {
    edges.iter().any(|&edge| summary.count(edge, Mark::Overflow) > 0)
}

#[derive(Clone, Default)]
pub struct Population {
    pub rows: Bag,
    pub columns: BTreeMap<Symbol, Column>,
    /// The keys with too many distinct values to be a tag.
    pub overflowed: BTreeSet<Symbol>,
}

impl Population {
    /// The objects at some paths, with the columns of the keys and edges that are `wanted`.
    pub fn of(
        summary: &Summary,
        paths: &[EdgeId],
        mut wanted: impl FnMut(Symbol, &[EdgeId]) -> bool,
    ) -> Self {
        let mut population = Self { rows: rows(summary, paths), ..Self::default() };
        for (key, edges) in keyed_edges(summary, paths) {
            if has_overflowed(summary, &edges) {
                population.overflowed.insert(key);
            } else if edges.iter().any(|&edge| !summary.cells(edge).is_empty())
                && wanted(key, &edges)
            {
                population.columns.insert(key, column(summary, &edges));
            }
        }
        population
    }

    /// The objects at some paths, with the columns of the keys of their member `holder`. A key with
    /// strings that were not tied has none.
    pub fn held(summary: &Summary, paths: &[EdgeId], holder: Symbol) -> Self {
        let (shapes, rows) = (summary.shapes(), rows(summary, paths));
        let holders =
            Vec::from_iter(paths.iter().filter_map(|&path| summary.child(path, Link::Key(holder))));
        let members = rows.members(shapes).remove(&holder).unwrap_or_default().members(shapes);
        let column = |(key, edges): (Symbol, Vec<EdgeId>)| {
            let ties = edges.iter().flat_map(|&edge| summary.ties(edge));
            let column =
                group(ties.filter_map(|&(Tie { text, context, .. }, count)| match context {
                    Context::Outer(row) => {
                        Some((Literal { kind: Kind::String, text: text? }, (row, count)))
                    }
                    _ => None,
                }));
            let tied: u64 = column.values().map(|rows| rows.objects(shapes)).sum();
            (tied > 0 && tied == members.get(&key)?.kinds(shapes)[Kind::String])
                .then_some((key, column))
        };
        let columns = keyed_edges(summary, &holders).into_iter().filter_map(column).collect();
        Self { rows, columns, ..Self::default() }
    }

    /// The tied arrays with elements on some edges, with the column of their first strings.
    pub fn of_arrays(summary: &Summary, edges: &[EdgeId]) -> Self {
        let ties = edges.iter().flat_map(|&edge| summary.ties(edge));
        let arrays = ties.filter_map(|&(Tie { text, context, .. }, count)| match context {
            Context::Tuple(shape) if !summary.shapes().fields(shape).is_empty() => {
                Some((text, (shape, count)))
            }
            _ => None,
        });
        let heads = arrays
            .clone()
            .filter_map(|(text, entry)| Some((Literal { kind: Kind::String, text: text? }, entry)));
        let columns = summary.symbol("0").map(|key| (key, group(heads))).into_iter().collect();
        Self { rows: arrays.map(|(_, entry)| entry).collect(), columns, ..Self::default() }
    }

    /// The rows of the objects that have no recorded value for `key`.
    pub fn rows_without(&self, key: Symbol) -> Bag {
        let valued =
            self.columns.get(&key).into_iter().flat_map(Column::values).flat_map(Bag::iter);
        self.rows.without(&valued.collect())
    }

    /// For each row, the candidates' values that come with it.
    pub fn by_row(&self) -> RowIndex {
        let mut cells = Vec::new();
        for (&key, column) in &self.columns {
            for (&value, rows) in column {
                cells.extend(rows.iter().map(|(shape, count)| (shape, key, value, count)));
            }
        }
        cells.sort_unstable();
        RowIndex { rows: self.rows.clone(), cells }
    }
}

pub fn rows(summary: &Summary, paths: &[EdgeId]) -> Bag {
    paths.iter().flat_map(|&path| summary.rows(path)).map(|row| (row.shape, row.count)).collect()
}

pub struct RowIndex {
    rows: Bag,
    cells: Vec<(ShapeId, Symbol, Literal, u64)>,
}

impl RowIndex {
    /// The part of the population that has `rows`.
    ///
    /// A summary does not pair two candidates' values, but both go with a row, and variants seldom
    /// share rows. Where they do, each gets every value of the row, which keeps the schema sound.
    pub fn within(&self, rows: &Bag) -> Population {
        let mut cells: BTreeMap<Symbol, Vec<_>> = BTreeMap::new();
        for (shape, part) in rows.iter() {
            let whole = self.rows.count(shape).max(part);
            let start = self.cells.partition_point(|cell| cell.0 < shape);
            for &(_, key, value, count) in
                self.cells[start..].iter().take_while(|cell| cell.0 == shape)
            {
                let share = (u128::from(count) * u128::from(part)).div_ceil(u128::from(whole));
                cells.entry(key).or_default().push((value, (shape, share as u64)));
            }
        }
        let columns =
            cells.into_iter().map(|(key, cells)| (key, group(cells.into_iter()))).collect();
        Population { rows: rows.clone(), columns, overflowed: BTreeSet::new() }
    }
}
