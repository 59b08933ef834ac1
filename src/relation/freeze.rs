//! From a tally to its summary: only what is counted, numbered afresh.

use super::edges::{Edge, Edges, MarkCount};
use super::shapes::{Container, LEAVES, Member};
use super::strings::Strings;
use super::summary::{Cell, Row};
use super::tally::EdgeState;
use super::ties::Tie;
use super::views::{self, Bin};
use super::{EdgeId, Link, Mark, ShapeId, Shapes, SortPrefix, Summary, Symbol, Tally, bounds};

/// How strings and shapes are numbered.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    /// By their content.
    Canonical,
    AsMet,
}

impl Tally {
    pub fn summary(&self) -> Summary {
        bounds::bounded(self.freeze(), self.detail)
    }

    /// A summary that is only to be added to others, and so is spared the sorting.
    pub fn term(&self) -> Summary {
        bounds::bounded(self.freeze_in(Order::AsMet), self.detail)
    }

    /// False once subtraction has brought a full value table back under the limit. The values
    /// that it turned away are unknown, so the tally must be summed afresh.
    pub fn is_exact(&self) -> bool {
        let loads = self.live_loads();
        self.states
            .iter()
            .zip(loads)
            .all(|(state, load)| !state.has_spilled || EdgeState::overflows(load))
    }

    /// The canonical summary of exactly what is counted, however large.
    pub fn freeze(&self) -> Summary {
        self.freeze_in(Order::Canonical)
    }

    fn freeze_in(&self, order: Order) -> Summary {
        let (mut summary, marks) = self.live_counts();
        let mut is_live = vec![false; self.states.len()];
        marks.iter().for_each(|found| is_live[found.edge as usize] = true);
        let live_shapes = self.live_shapes(&summary);
        let symbols = self.number_strings(&mut summary, &is_live, &live_shapes, order);
        let shapes = self.number_shapes(&mut summary, live_shapes, &symbols, order);
        let edges = self.number_edges(&mut summary, marks, &is_live, &symbols);
        renumber(&mut summary, &edges, &symbols, &shapes);
        summary
    }

    /// The tables of counts within their limits, unsorted and in the tally's numbering.
    fn live_counts(&self) -> (Summary, Vec<MarkCount>) {
        let loads = self.live_loads();
        let mut overflowed = Vec::from_iter(loads.iter().map(|&load| EdgeState::overflows(load)));
        let mut marks = self.live_marks();
        for found in marks.extract_if(.., |found| found.mark == Mark::Overflow) {
            overflowed[found.edge as usize] = true;
        }
        let is_marked = |&edge: &EdgeId| {
            overflowed[edge as usize] && !self.states[edge as usize].edge.link.is_unlisted()
        };
        let marked = (0..self.states.len() as EdgeId).filter(is_marked);
        marks.extend(marked.map(|edge| MarkCount { edge, mark: Mark::Overflow, count: 1 }));

        let mut rows = Vec::with_capacity(self.rows.size() / 2);
        self.rows.each(|path, shape, count| rows.push(Row { path, shape, count }));
        let mut cells = Vec::with_capacity(self.cells.size());
        self.cells.each(|value, shape, count| {
            let (edge, value) = self.values[value as usize];
            if !overflowed[edge as usize] {
                cells.push(Cell { edge, value, shape, count });
            }
        });
        let bins = self.bins.iter().filter(|(_, count)| **count > 0);
        let mut bins = Vec::from_iter(bins.map(|(&bin, &count)| (bin, count as u64)));
        views::bound(&mut bins);
        let ties = self.live_ties(&loads, &overflowed);
        (Summary { rows, cells, ties, bins, ..Summary::default() }, marks)
    }

    /// For each edge, what its counted values weigh against the limit.
    fn live_loads(&self) -> Vec<u32> {
        let mut seen = vec![false; self.values.len()];
        let mut loads = vec![0; self.states.len()];
        self.cells.each(|value, _, _| {
            if !std::mem::replace(&mut seen[value as usize], true) {
                let (edge, literal) = self.values[value as usize];
                loads[edge as usize] += self.states[edge as usize].weight(literal.kind);
            }
        });
        loads
    }

    /// The shapes in use after the leaves, each after those inside it.
    fn live_shapes(&self, counts: &Summary) -> Vec<ShapeId> {
        let shapes = &self.shapes.shapes;
        let mut used = vec![false; shapes.len()];
        (counts.rows.iter().map(|row| row.shape))
            .chain(counts.cells.iter().map(|cell| cell.shape))
            .chain(counts.ties.iter().filter_map(|(tie, _)| tie.context.shape()))
            .chain(counts.bins.iter().map(|(bin, _)| bin.row))
            .for_each(|shape| used[shape as usize] = true);
        let mut live = Vec::with_capacity(shapes.len());
        for id in (LEAVES..shapes.len() as ShapeId).rev() {
            if let Some((_, members)) = shapes.contents(id).filter(|_| used[id as usize]) {
                live.push(id);
                members.iter().for_each(|&(_, inner)| used[inner as usize] = true);
            }
        }
        live.reverse();
        live
    }

    /// Gives the summary its strings, and returns the new symbol of each old one.
    fn number_strings(
        &self,
        summary: &mut Summary,
        is_live: &[bool],
        shapes: &[ShapeId],
        order: Order,
    ) -> Vec<Symbol> {
        let strings = &self.strings.strings;
        let mut used = vec![false; strings.len()];
        let key = |(state, &is_live): (&EdgeState, &bool)| match state.edge.link {
            Link::Key(key) if is_live => Some(key),
            _ => None,
        };
        (self.states.iter().zip(is_live).filter_map(key))
            .chain(shapes.iter().flat_map(|&id| self.shapes.shapes.fields(id)).map(|it| it.0))
            .chain(summary.cells.iter().map(|cell| cell.value.text))
            .chain(summary.ties.iter().flat_map(|(tie, _)| tie.symbols()))
            .chain(summary.bins.iter().filter_map(|(bin, _)| bin.result))
            .for_each(|symbol| used[symbol as usize] = true);
        let mut live = Vec::from_iter(0..strings.len() as Symbol);
        live.retain(|&old| used[old as usize]);
        if order == Order::Canonical {
            sort_symbols(&mut live, strings);
        }
        let mut symbols = vec![0; strings.len()];
        (0..).zip(&live).for_each(|(new, &old)| symbols[old as usize] = new);
        summary.strings = strings.select(&live);
        symbols
    }

    /// Gives the summary its shapes, and returns the new id of each old one. The canonical order is
    /// by height, and then by the renumbered members.
    fn number_shapes(
        &self,
        summary: &mut Summary,
        mut live: Vec<ShapeId>,
        symbols: &[Symbol],
        order: Order,
    ) -> Vec<ShapeId> {
        let old = &self.shapes.shapes;
        let contents = |id: ShapeId| old.contents(id).unwrap_or((Container::Object, &[]));
        let renumbered = |container, (key, inner): Member, ids: &[ShapeId]| {
            (
                if container == Container::Array { 0 } else { symbols[key as usize] },
                ids[inner as usize],
            )
        };
        let mut ids = Vec::from_iter(0..old.len() as ShapeId);
        let shapes = &mut summary.shapes;
        *shapes =
            Shapes::with_capacity(live.len(), live.iter().map(|&id| contents(id).1.len()).sum());
        if order == Order::AsMet {
            for id in live {
                let (container, members) = contents(id);
                ids[id as usize] = shapes
                    .push(container, members.iter().map(|&it| renumbered(container, it, &ids)));
            }
            return ids;
        }
        let mut heights = vec![0u32; old.len()];
        for &id in &live {
            let inner = contents(id).1.iter().map(|&(_, shape)| heights[shape as usize]).max();
            heights[id as usize] = 1 + inner.unwrap_or(0);
        }
        live.sort_by_key(|&id| heights[id as usize]);
        let mut members = Vec::new();
        for level in live.chunk_by(|&a, &b| heights[a as usize] == heights[b as usize]) {
            members.clear();
            let renumber = |&id: &ShapeId| {
                let ((container, old), start) = (contents(id), members.len());
                members.extend(old.iter().map(|&member| renumbered(container, member, &ids)));
                members[start..].sort_unstable();
                (container, start..members.len(), id)
            };
            let mut level: Vec<_> = level.iter().map(renumber).collect();
            level.sort_unstable_by_key(|(container, range, _)| {
                (*container, &members[range.clone()])
            });
            for (container, range, id) in level {
                ids[id as usize] = shapes.push(container, members[range].iter().copied());
            }
        }
        ids
    }

    /// Gives the summary its edges, breadth first, and returns the new id of each old one.
    fn number_edges(
        &self,
        summary: &mut Summary,
        mut marks: Vec<MarkCount>,
        is_live: &[bool],
        symbols: &[Symbol],
    ) -> Vec<EdgeId> {
        let size = 1 + is_live[1..].iter().filter(|&&is_live| is_live).count();
        let mut ids = vec![Summary::ROOT; self.states.len()];
        // Until its turn comes, an edge has its old id in place of its target.
        let mut edges = Vec::with_capacity(size);
        edges.push(self.states[0].edge);
        let mut parent = Summary::ROOT;
        while let Some(&Edge { target: old, .. }) = edges.get(parent as usize) {
            ids[old as usize] = parent;
            edges[parent as usize].target = ids[self.target(old) as usize];
            let start = edges.len();
            for child in self.children(old).filter(|&child| is_live[child as usize]) {
                let link = match self.states[child as usize].edge.link {
                    Link::Key(key) => Link::Key(symbols[key as usize]),
                    other => other,
                };
                edges.push(Edge { parent, link, target: child });
            }
            edges[start..].reverse();
            edges[start..].sort_unstable_by_key(|edge| edge.link);
            parent += 1;
        }
        marks.iter_mut().for_each(|found| found.edge = ids[found.edge as usize]);
        summary.edges = Edges::new(&edges, marks);
        ids
    }
}

fn sort_symbols(symbols: &mut [Symbol], strings: &Strings) {
    let mut sorted =
        Vec::from_iter(symbols.iter().map(|&it| (SortPrefix::of(strings.get(it)), it)));
    sorted.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| strings.bytes(a.1).cmp(strings.bytes(b.1)))
    });
    symbols.iter_mut().zip(sorted).for_each(|(symbol, (_, sorted))| *symbol = sorted);
}

/// Puts the tables of counts into the new numbering, and sorts them.
fn renumber(summary: &mut Summary, edges: &[EdgeId], symbols: &[Symbol], shapes: &[ShapeId]) {
    let mut ends = vec![0; summary.edge_ids().len() + 1];
    let Summary { rows, cells, ties, bins, .. } = summary;
    for Row { path, shape, .. } in &mut *rows {
        (*path, *shape) = (edges[*path as usize], shapes[*shape as usize]);
    }
    for Cell { edge, value, shape, .. } in &mut *cells {
        (*edge, *shape) = (edges[*edge as usize], shapes[*shape as usize]);
        value.text = symbols[value.text as usize];
    }
    ties.iter_mut().for_each(|(tie, _)| *tie = Tie::renumbered(*tie, edges, symbols, shapes));
    for (Bin { edge, result, row, .. }, _) in &mut *bins {
        (*edge, *row) = (edges[*edge as usize], shapes[*row as usize]);
        *result = result.map(|result| symbols[result as usize]);
    }
    sort_by_edge(rows, &mut ends, |row| row.path);
    sort_by_edge(cells, &mut ends, |cell| cell.edge);
    merge(ties);
    merge(bins);
}

/// A counting sort, since most edges have one entry. `ends` is scratch space.
fn sort_by_edge<T: Copy + Ord>(table: &mut Vec<T>, ends: &mut [u32], edge: impl Fn(&T) -> EdgeId) {
    ends.fill(0);
    table.iter().for_each(|entry| ends[edge(entry) as usize + 1] += 1);
    (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
    let mut sorted = table.clone();
    for entry in table.iter() {
        let end = &mut ends[edge(entry) as usize];
        sorted[*end as usize] = *entry;
        *end += 1;
    }
    sorted.chunk_by_mut(|a, b| edge(a) == edge(b)).for_each(<[T]>::sort_unstable);
    *table = sorted;
}

/// Sorts a table, and adds up the counts of equal entries.
fn merge<T: Ord>(table: &mut Vec<(T, u64)>) {
    table.sort_unstable();
    table.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        kept.1 += if is_same { next.1 } else { 0 };
        is_same
    });
    table.shrink_to_fit();
}
