//! From a tally to its canonical summary: only what is counted, numbered by content.

use super::shapes::{Container, LEAVES, Member};
use super::strings::Strings;
use super::summary::{Cell, Edge, MarkCount, Row};
use super::tally::Slot;
use super::ties::Tie;
use super::views::{self, Bin};
use super::{EdgeId, Link, Literal, Mark, ShapeId, Shapes, Summary, Symbol, Tally, bounds};

impl Tally {
    pub fn summary(&self) -> Summary {
        bounds::bounded(self.freeze(), self.detail)
    }

    /// False once subtraction has brought a full value table back under the limit. The values
    /// that it turned away are unknown, so the tally must be summed afresh.
    pub fn is_exact(&self) -> bool {
        let loads = self.live_loads();
        self.slots.iter().zip(loads).all(|(slot, load)| slot.spilled == 0 || Slot::overflows(load))
    }

    /// The summary of exactly what is counted, however large.
    pub fn freeze(&self) -> Summary {
        let loads = self.live_loads();
        let overflowed: Vec<bool> = (self.slots.iter().zip(&loads))
            .map(|(slot, &load)| Slot::overflows(load) || slot.marks[Mark::Overflow.index()] > 0)
            .collect();
        let mut rows: Vec<Row> = (self.rows.iter().filter(|(_, count)| **count > 0))
            .map(|(&(path, shape), &count)| Row { path, shape, count: count as u64 })
            .collect();
        let mut cells: Vec<Cell> = Vec::new();
        for (&(value, shape), &count) in &self.cells {
            let (edge, value) = self.values[value as usize];
            if count > 0 && !overflowed[edge as usize] {
                cells.push(Cell { edge, value, shape, count: count as u64 });
            }
        }

        let ties = self.live_ties(&loads, &overflowed);
        let live_bins = self.bins.iter().filter(|(_, count)| **count > 0);
        let mut bins = Vec::from_iter(live_bins.map(|(&bin, &count)| (bin, count as u64)));
        views::bound(&mut bins);
        let live_edges = self.live_edges();
        let live_shapes = self.live_shapes(
            (rows.iter().map(|row| row.shape))
                .chain(cells.iter().map(|cell| cell.shape))
                .chain(ties.iter().filter_map(|(tie, _)| tie.context.shape()))
                .chain(bins.iter().map(|(bin, _)| bin.row)),
        );
        let values = cells
            .iter()
            .map(|cell| cell.value.text)
            .chain(ties.iter().flat_map(|(tie, _)| tie.symbols()))
            .chain(bins.iter().filter_map(|(bin, _)| bin.result));
        let (strings, symbols) = self.number_strings(&live_edges, &live_shapes, values);
        let (shapes, shape_ids) = self.number_shapes(&live_shapes, &symbols);
        let (edges, order, edge_ids) = self.number_edges(&live_edges, &symbols);

        for row in &mut rows {
            row.path = edge_ids[row.path as usize];
            row.shape = shape_ids[row.shape as usize];
        }
        for cell in &mut cells {
            cell.value = Literal { text: symbols[cell.value.text as usize], ..cell.value };
            cell.edge = edge_ids[cell.edge as usize];
            cell.shape = shape_ids[cell.shape as usize];
        }
        let renumber =
            |(tie, count): (Tie, u64)| (tie.renumbered(&edge_ids, &symbols, &shape_ids), count);
        let ties = merged(ties.into_iter().map(renumber).collect());
        for (Bin { edge, result, row, .. }, _) in &mut bins {
            (*edge, *row) = (edge_ids[*edge as usize], shape_ids[*row as usize]);
            *result = result.map(|result| symbols[result as usize]);
        }
        let bins = merged(bins);
        rows.sort_unstable();
        cells.sort_unstable();
        let mut marks = Vec::new();
        for (edge, &old) in (0..).zip(&order) {
            let slot = &self.slots[old as usize];
            let mut counts = slot.marks;
            let is_overflowed = overflowed[old as usize] && !slot.edge.link.is_unlisted();
            counts[Mark::Overflow.index()] = is_overflowed.into();
            let counted = Mark::all().zip(counts).filter(|&(_, count)| count > 0);
            marks.extend(counted.map(|(mark, count)| MarkCount {
                edge,
                mark,
                count: count as u64,
            }));
        }
        rows.shrink_to_fit();
        cells.shrink_to_fit();
        marks.shrink_to_fit();
        let starts = starts(&edges, &marks);
        Summary { strings, shapes, edges, marks, rows, cells, ties, bins, starts }
    }

    /// For each edge, what its counted values weigh against the limit.
    fn live_loads(&self) -> Vec<u32> {
        let mut seen = vec![false; self.values.len()];
        let mut loads = vec![0; self.slots.len()];
        for (&(value, _), &count) in &self.cells {
            if count > 0 && !std::mem::replace(&mut seen[value as usize], true) {
                let (edge, literal) = self.values[value as usize];
                loads[edge as usize] += self.slots[edge as usize].weight(literal.kind);
            }
        }
        loads
    }

    fn live_edges(&self) -> Vec<EdgeId> {
        let is_live = |&id: &EdgeId| self.slots[id as usize].marks.iter().any(|&count| count > 0);
        (1..self.slots.len() as EdgeId).filter(is_live).collect()
    }

    /// The shapes in use after the leaves, each after those inside it.
    fn live_shapes(&self, counted: impl Iterator<Item = ShapeId>) -> Vec<ShapeId> {
        let shapes = &self.shapes.shapes;
        let mut used = vec![false; shapes.len()];
        for shape in counted {
            used[shape as usize] = true;
        }
        let mut live = Vec::new();
        for id in (LEAVES..shapes.len() as ShapeId).rev() {
            if let Some((_, members)) = shapes.contents(id).filter(|_| used[id as usize]) {
                live.push(id);
                members.iter().for_each(|&(_, inner)| used[inner as usize] = true);
            }
        }
        live.reverse();
        live
    }

    fn number_strings(
        &self,
        edges: &[EdgeId],
        shapes: &[ShapeId],
        values: impl Iterator<Item = Symbol>,
    ) -> (Strings, Vec<Symbol>) {
        let strings = &self.strings.strings;
        let mut used = vec![false; strings.len()];
        let edge_keys = edges.iter().filter_map(|&id| match self.slots[id as usize].edge.link {
            Link::Key(key) => Some(key),
            _ => None,
        });
        let shape_keys = shapes.iter().flat_map(|&id| self.shapes.shapes.fields(id)).map(|m| m.0);
        for symbol in edge_keys.chain(shape_keys).chain(values) {
            used[symbol as usize] = true;
        }
        let live = (0..strings.len() as Symbol).filter(|&old| used[old as usize]);
        let mut order = Vec::from_iter(live.map(|old| (sort_prefix(strings.bytes(old)), old)));
        order.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| strings.bytes(a.1).cmp(strings.bytes(b.1)))
        });
        let mut symbols = vec![0; strings.len()];
        for (new, &(_, old)) in (0..).zip(&order) {
            symbols[old as usize] = new;
        }
        (order.into_iter().map(|(_, old)| strings.get(old)).collect(), symbols)
    }

    /// Numbers the shapes by height, and those of one height by their renumbered members.
    fn number_shapes(&self, live: &[ShapeId], symbols: &[Symbol]) -> (Shapes, Vec<ShapeId>) {
        let old = &self.shapes.shapes;
        let contents = |id: ShapeId| old.contents(id).unwrap_or((Container::Object, &[]));
        let mut heights = vec![0u32; old.len()];
        for &id in live {
            let inner = contents(id).1.iter().map(|&(_, shape)| heights[shape as usize]).max();
            heights[id as usize] = 1 + inner.unwrap_or(0);
        }
        let mut by_height = live.to_vec();
        by_height.sort_by_key(|&id| heights[id as usize]);

        let (mut shapes, mut members) = (Shapes::default(), Vec::<Member>::new());
        let mut ids: Vec<ShapeId> = (0..old.len() as ShapeId).collect();
        for level in by_height.chunk_by(|&a, &b| heights[a as usize] == heights[b as usize]) {
            members.clear();
            let renumber = |&id: &ShapeId| {
                let ((container, old), start) = (contents(id), members.len());
                let key = |key: Symbol| {
                    if container == Container::Array { 0 } else { symbols[key as usize] }
                };
                members.extend(old.iter().map(|&(name, shape)| (key(name), ids[shape as usize])));
                members[start..].sort_unstable();
                (container, start..members.len(), id)
            };
            let mut level: Vec<_> = level.iter().map(renumber).collect();
            level.sort_unstable_by_key(|(container, range, _)| {
                (*container, &members[range.clone()])
            });
            for (container, range, id) in level {
                ids[id as usize] = shapes.push(container, &members[range]);
            }
        }
        shapes.shrink_to_fit();
        (shapes, ids)
    }

    /// Numbers the edges breadth first. Returns them, their old ids, and the new id of each old
    /// one.
    fn number_edges(
        &self,
        live: &[EdgeId],
        symbols: &[Symbol],
    ) -> (Vec<Edge>, Vec<EdgeId>, Vec<EdgeId>) {
        let old = |id: EdgeId| self.slots[id as usize].edge;
        let link = |id: EdgeId| match old(id).link {
            Link::Key(key) => Link::Key(symbols[key as usize]),
            other => other,
        };
        let mut by_parent: Vec<_> = live.iter().map(|&id| (old(id).parent, link(id), id)).collect();
        by_parent.sort_unstable();

        let mut order = vec![Summary::ROOT];
        let mut ids = vec![Summary::ROOT; self.slots.len()];
        let mut visited = 0;
        while let Some(&parent) = order.get(visited) {
            ids[parent as usize] = visited as EdgeId;
            let start = by_parent.partition_point(|child| child.0 < parent);
            order.extend(by_parent[start..].iter().take_while(|c| c.0 == parent).map(|c| c.2));
            visited += 1;
        }
        let renumber = |&id: &EdgeId| {
            let Edge { parent, target, .. } = old(id);
            Edge { parent: ids[parent as usize], link: link(id), target: ids[target as usize] }
        };
        (order.iter().map(renumber).collect(), order, ids)
    }
}

/// The first bytes of a string as a number, which settles most comparisons.
fn sort_prefix(bytes: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded))
}

fn starts(edges: &[Edge], marks: &[MarkCount]) -> Vec<(EdgeId, u32)> {
    let (mut child, mut mark) = (1, 0);
    let start = |id: EdgeId| {
        child += edges[child..].iter().take_while(|edge| edge.parent < id).count();
        mark += marks[mark..].iter().take_while(|found| found.edge < id).count();
        (child as EdgeId, mark as u32)
    };
    (0..=edges.len() as EdgeId).map(start).collect()
}

/// Sorted, with the counts of equal entries added up.
fn merged<T: Ord>(mut entries: Vec<(T, u64)>) -> Vec<(T, u64)> {
    entries.sort_unstable();
    entries.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        kept.1 += if is_same { next.1 } else { 0 };
        is_same
    });
    entries.shrink_to_fit();
    entries
}
