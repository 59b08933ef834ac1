//! Keeps a summary bounded however many records it covers.
//!
//! - A *wide* object, one with too many keys, is counted apart from the others at its path.
//! - A path with too many distinct keys becomes a map.
//! - A path with too many distinct rows has them split into parts, one for each member. That
//!   forgets which members came together, and keeps how often each came with each tag value.
//!
//! No step is ever undone, and each commutes with addition, so the result does not depend on when
//! they were taken.

use foldhash::HashMap;

use super::edges::Edge;
use super::shapes::{Container, OPAQUE, ROW_DEPTH};
use super::{Context, Detail, EdgeId, Link, Route, Shape, ShapeId, Summary, Symbol, Tally, Tie};
use crate::syntax::Value;

/// The most keys that are listed for one object, and for all the objects at a path.
pub const MAX_OBJECT_KEYS: usize = 2048;
pub const MAX_KEYS: usize = 8192;
pub const MAX_ROWS: usize = 4096;

pub fn is_wide(object: Value) -> bool {
    // A member takes at least four bytes, which saves counting those of nearly all objects.
    object.span().len() > 4 * MAX_OBJECT_KEYS && object.children().nth(MAX_OBJECT_KEYS).is_some()
}

pub fn bounded(mut summary: Summary, detail: Detail) -> Summary {
    let has_map = || summary.edges.iter().any(|edge| edge.link == Link::AnyKey);
    let has_parts = || summary.shapes.iter().any(|(container, _)| container == Container::Part);
    if summary.edge_ids().len() <= MAX_KEYS
        && summary.rows.len() <= MAX_ROWS
        && !has_map()
        && !has_parts()
    {
        return summary;
    }
    loop {
        let maps: Vec<bool> = summary.edge_ids().map(|path| is_map(&summary, path)).collect();
        let route = |edge: Edge| match edge.link {
            Link::Key(_) | Link::WideKey if maps[edge.parent as usize] => Route::Fold,
            _ => Route::Keep,
        };
        let routes = Vec::from_iter(summary.edges.iter().map(route));
        if !routes.contains(&Route::Fold) {
            return split_rows(summary, &maps, detail);
        }
        let mut tally = Tally::new(detail);
        tally.absorb(&summary, 1, &routes);
        summary = tally.freeze();
    }
}

fn is_map(summary: &Summary, path: EdgeId) -> bool {
    let links = summary.children(path).map(|id| summary.edge(id).link);
    // Keys sort before the other links.
    let mut others = links.clone().rev().take_while(|link| !matches!(link, Link::Key(_)));
    links.len() - others.clone().count() > MAX_KEYS || others.any(|link| link == Link::AnyKey)
}

fn split_rows(summary: Summary, maps: &[bool], detail: Detail) -> Summary {
    let crowded = crowded_paths(&summary, maps);
    if !crowded.contains(&true) {
        return summary;
    }
    let mut whole = summary.clone();
    whole.rows.retain(|row| !crowded[row.path as usize]);
    whole.cells.retain(|cell| {
        let edge = summary.edge(cell.edge);
        edge.link == Link::Items || !crowded[edge.parent as usize]
    });
    let is_split = |(tie, _): &mut (Tie, u64)| {
        matches!(tie.context, Context::Outer(_)) && crowded[summary.outer_path(tie.edge) as usize]
    };
    let split_ties: Vec<_> = whole.ties.extract_if(.., is_split).collect();
    for (bin, _) in &mut whole.bins {
        if summary.holder_path(bin.edge).is_some_and(|path| crowded[path as usize]) {
            bin.row = OPAQUE;
        }
    }
    let mut tally = Tally::new(detail);
    // Interned first and in order, symbols, edges and shapes keep the ids that the summary gave
    // them.
    for string in summary.strings.iter() {
        tally.strings.intern(string);
    }
    for (container, members) in summary.shapes.iter() {
        tally.shapes.intern(container, members);
    }
    tally.add(&whole);

    let mut splitter = Splitter {
        summary: &summary,
        maps,
        tally,
        parts: HashMap::default(),
        member_parts: HashMap::default(),
        sums: Vec::new(),
    };
    for path in summary.edge_ids().filter(|&path| crowded[path as usize]) {
        splitter.split_path(path);
    }
    for (tie, count) in split_ties {
        let row = tie.context.shape().map(|row| (row, count));
        for (part, count) in splitter.sum_parts(summary.outer_path(tie.edge), row.into_iter()) {
            *splitter
                .tally
                .ties
                .entry(Tie { context: Context::Outer(part), ..tie })
                .or_default() += count;
        }
    }
    splitter.tally.freeze()
}

/// The paths with too many rows, those that were split before, and those whose rows reach a map.
/// The last may have been split in a part of the data where the map's keys were still listed.
fn crowded_paths(summary: &Summary, maps: &[bool]) -> Vec<bool> {
    let mut crowded = maps.to_vec();
    if maps.contains(&true) {
        for _ in 1..ROW_DEPTH {
            let mut reaches = crowded.clone();
            for edge in summary.edges.iter().skip(1).rev().filter(|edge| edge.link == Link::Items) {
                reaches[edge.parent as usize] |= reaches[edge.target as usize];
            }
            for edge in summary.edges.iter().skip(1).filter(|edge| edge.link != Link::Items) {
                crowded[edge.parent as usize] |= reaches[edge.target as usize];
            }
        }
    }
    for rows in summary.rows.chunk_by(|a, b| a.path == b.path) {
        let was_split = rows.iter().any(|row| summary.shapes.kind(row.shape).is_none());
        crowded[rows[0].path as usize] |= was_split || rows.len() > MAX_ROWS;
    }
    crowded
}

struct Splitter<'a> {
    summary: &'a Summary,
    maps: &'a [bool],
    tally: Tally,
    parts: HashMap<(EdgeId, ShapeId), Vec<ShapeId>>,
    member_parts: HashMap<(EdgeId, Symbol, ShapeId), Vec<ShapeId>>,
    /// Scratch counts by shape; all zero between uses.
    sums: Vec<u64>,
}

impl Splitter<'_> {
    fn split_path(&mut self, path: EdgeId) {
        let summary = self.summary;
        for (part, count) in
            self.sum_parts(path, summary.rows(path).iter().map(|r| (r.shape, r.count)))
        {
            self.tally.rows.add(path, part, count);
        }
        for edge in summary.children(path).filter(|&id| summary.edge(id).link != Link::Items) {
            for cells in summary.cells(edge).chunk_by(|a, b| a.value == b.value) {
                let value = cells[0].value;
                let Some(value) = self.tally.value(edge, value.kind, summary.text(value.text))
                else {
                    continue;
                };
                for (part, count) in self.sum_parts(path, cells.iter().map(|c| (c.shape, c.count)))
                {
                    self.tally.cells.add(value, part, count);
                }
            }
        }
    }

    fn sum_parts(
        &mut self,
        path: EdgeId,
        rows: impl Iterator<Item = (ShapeId, u64)>,
    ) -> Vec<(ShapeId, i64)> {
        let mut seen = Vec::new();
        for (shape, count) in rows {
            self.split(path, shape);
            self.sums.resize(self.tally.shapes.shapes.len(), 0);
            for &part in &self.parts[&(path, shape)] {
                if self.sums[part as usize] == 0 {
                    seen.push(part);
                }
                self.sums[part as usize] += count;
            }
        }
        seen.into_iter()
            .map(|part| (part, std::mem::take(&mut self.sums[part as usize]) as i64))
            .collect()
    }

    /// Records the parts of `shape`: an empty object that counts it, and a chain for each member.
    fn split(&mut self, path: EdgeId, shape: ShapeId) {
        if self.parts.contains_key(&(path, shape)) {
            return;
        }
        let is_map = self.maps[path as usize];
        let mut parts = Vec::new();
        match self.summary.shapes.get(shape) {
            Shape::Object(_) if is_map => parts.push(OPAQUE),
            Shape::Object(_) => parts.push(self.tally.shapes.intern(Container::Object, &[])),
            Shape::Part(_) => {}
            _ => parts.push(self.tally.shapes.truncate(shape, 0)),
        }
        if !is_map {
            for &(key, inner) in self.summary.shapes.fields(shape) {
                self.split_member(path, key, inner, &mut parts);
            }
        }
        self.parts.insert((path, shape), parts);
    }

    fn split_member(
        &mut self,
        path: EdgeId,
        key: Symbol,
        shape: ShapeId,
        parts: &mut Vec<ShapeId>,
    ) {
        if let Some(known) = self.member_parts.get(&(path, key, shape)) {
            return parts.extend(known);
        }
        let Some(edge) = self.summary.child(path, Link::Key(key)) else { return };
        let child = self.summary.edge(edge).target;
        self.split(child, shape);
        let chain = |&part: &ShapeId| self.tally.shapes.intern(Container::Part, &[(key, part)]);
        let chains: Vec<ShapeId> = self.parts[&(child, shape)].iter().map(chain).collect();
        parts.extend(&chains);
        self.member_parts.insert((path, key, shape), chains);
    }
}
