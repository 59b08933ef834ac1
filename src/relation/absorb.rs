//! Adds a summary to a tally or takes it out, with the keys of some maps folded on the way.

use super::shapes::{Container, LEAVES, Member};
use super::{Context, EdgeId, Link, ShapeId, Summary, Symbol, Tally, Tie};

impl Tally {
    pub fn add(&mut self, summary: &Summary) {
        self.absorb(summary, 1, &[]);
    }

    /// Counts `summary` in `times` over; -1 takes it out again (see [`Tally::is_exact`]). The keys of
    /// the edges that `folded` marks become [`Link::AnyKey`], and rows forget them.
    pub fn absorb(&mut self, summary: &Summary, times: i64, folded: &[bool]) {
        let mut import = Import::new(self, summary, folded);
        let edges = import.edges();
        for mark in &summary.marks {
            let slot = &mut import.tally.slots[edges[mark.edge as usize] as usize];
            slot.marks[mark.mark.index()] += times * mark.count as i64;
        }
        for row in &summary.rows {
            let path = import.tally.target(edges[row.path as usize]);
            let shape = import.shape_at(row.path, row.shape);
            *import.tally.rows.entry((path, shape)).or_default() += times * row.count as i64;
        }
        for cells in summary.cells.chunk_by(|a, b| (a.edge, a.value) == (b.edge, b.value)) {
            let (edge, value) = (edges[cells[0].edge as usize], cells[0].value);
            if import.tally.slots[edge as usize].edge.link == Link::AnyKey {
                continue;
            }
            let value = import.tally.value(edge, value.kind, summary.text(value.text));
            for cell in cells {
                let count = match value {
                    Some(value) => {
                        let shape = import.shape_at(summary.edge(cell.edge).parent, cell.shape);
                        import.tally.cells.entry((value, shape)).or_default()
                    }
                    None => &mut import.tally.slots[edge as usize].spilled,
                };
                *count += times * cell.count as i64;
            }
        }
        for &(tie, count) in &summary.ties {
            if let Some(tie) = import.tie(tie, &edges) {
                *import.tally.ties.entry(tie).or_default() += times * count as i64;
            }
        }
    }
}

/// Translates a summary's symbols and shapes on demand: many are never needed.
struct Import<'a> {
    tally: &'a mut Tally,
    summary: &'a Summary,
    folded: &'a [bool],
    /// The paths that have a folded key somewhere below them.
    has_folds: Vec<bool>,
    symbols: Vec<Option<Symbol>>,
    /// 0 where a shape is yet to be translated.
    shapes: Vec<ShapeId>,
    shapes_with_folds: foldhash::HashMap<(EdgeId, ShapeId), ShapeId>,
    members: Vec<Member>,
}

impl<'a> Import<'a> {
    fn new(tally: &'a mut Tally, summary: &'a Summary, folded: &'a [bool]) -> Self {
        Self {
            tally,
            summary,
            folded,
            has_folds: paths_above(summary, folded),
            symbols: vec![None; summary.strings.len()],
            shapes: vec![0; summary.shapes.len()],
            shapes_with_folds: Default::default(),
            members: Vec::new(),
        }
    }

    fn is_folded(&self, edge: EdgeId) -> bool {
        self.folded.get(edge as usize) == Some(&true)
    }

    fn symbol(&mut self, theirs: Symbol) -> Symbol {
        let intern = || self.tally.strings.intern(self.summary.text(theirs));
        *self.symbols[theirs as usize].get_or_insert_with(intern)
    }

    fn edges(&mut self) -> Vec<EdgeId> {
        let mut edges = vec![Summary::ROOT];
        for (id, edge) in (0..).zip(&self.summary.edges).skip(1) {
            let link = match edge.link {
                Link::Key(_) if self.is_folded(id) => Link::AnyKey,
                Link::Key(key) => Link::Key(self.symbol(key)),
                other => other,
            };
            edges.push(self.tally.edge(self.tally.target(edges[edge.parent as usize]), link));
        }
        edges
    }

    /// `None` where a key of the tie has become a name in a map, or has too many values.
    fn tie(&mut self, Tie { edge, text, context }: Tie, edges: &[EdgeId]) -> Option<Tie> {
        let summary = self.summary;
        let slot = |edge: EdgeId| &self.tally.slots[edges[edge as usize] as usize];
        let is_kept = |edge: EdgeId| slot(edge).edge.link != Link::AnyKey && !slot(edge).is_full();
        let context = match context {
            Context::Outer(row) => {
                let holder = summary.edge(edge).parent;
                let is_held = slot(holder).edge.link != Link::AnyKey
                    && slot(edge).edge.parent == edges[holder as usize];
                (is_kept(edge) && is_held).then_some(())?;
                Context::Outer(self.shape_at(summary.outer_path(edge), row))
            }
            Context::Tuple(shape) if self.has_folds.get(edge as usize) == Some(&true) => {
                Context::Tuple(
                    self.rebuild(shape, |import, _, inner| Some(import.shape_at(edge, inner))),
                )
            }
            Context::Tuple(shape) => Context::Tuple(self.shape(shape)),
            Context::Beside(other, text) => {
                (is_kept(edge) && is_kept(other)).then_some(())?;
                Context::Beside(edges[other as usize], self.symbol(text))
            }
        };
        Some(Tie { edge: edges[edge as usize], text: text.map(|text| self.symbol(text)), context })
    }

    fn shape(&mut self, id: ShapeId) -> ShapeId {
        if id >= LEAVES && self.shapes[id as usize] == 0 {
            self.shapes[id as usize] =
                self.rebuild(id, |import, _, inner| Some(import.shape(inner)));
        }
        if id < LEAVES { id } else { self.shapes[id as usize] }
    }

    /// The shape of a value at `path`, without its folded keys.
    fn shape_at(&mut self, path: EdgeId, id: ShapeId) -> ShapeId {
        if id < LEAVES || self.has_folds.get(path as usize) != Some(&true) {
            return self.shape(id);
        }
        if let Some(&known) = self.shapes_with_folds.get(&(path, id)) {
            return known;
        }
        let shape = self.rebuild(id, |import, link, inner| {
            let edge = import.summary.child(path, link)?;
            let is_kept = link == Link::Items || !import.is_folded(edge);
            is_kept.then(|| import.shape_at(import.summary.edge(edge).target, inner))
        });
        self.shapes_with_folds.insert((path, id), shape);
        shape
    }

    fn rebuild(
        &mut self,
        id: ShapeId,
        member: impl Fn(&mut Self, Link, ShapeId) -> Option<ShapeId>,
    ) -> ShapeId {
        let Some((container, theirs)) = self.summary.shapes.contents(id) else { return id };
        let start = self.members.len();
        for &(key, inner) in theirs {
            let link = if container == Container::Array { Link::Items } else { Link::Key(key) };
            if let Some(inner) = member(self, link, inner) {
                let key = if link == Link::Items { 0 } else { self.symbol(key) };
                self.members.push((key, inner));
            }
        }
        self.tally.shapes.intern_popped(container, &mut self.members, start)
    }
}

fn paths_above(summary: &Summary, marked: &[bool]) -> Vec<bool> {
    let mut above = vec![false; marked.len()];
    // An edge that leads back to an ancestor takes another sweep.
    let mut is_settled = !marked.contains(&true);
    while !is_settled {
        is_settled = true;
        for (id, edge) in summary.edges.iter().enumerate().skip(1).rev() {
            if (marked[id] || above[edge.target as usize]) && !above[edge.parent as usize] {
                above[edge.parent as usize] = true;
                is_settled = false;
            }
        }
    }
    above
}
