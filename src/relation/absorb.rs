//! Adds a summary to a tally or takes it out, with some edges folded or pruned on the way.

use super::edges::MarkCount;
use super::shapes::{Container, LEAVES, Member, OPAQUE};
use super::summary::Cell;
use super::views::Bin;
use super::{Context, EdgeId, Link, Mark, ShapeId, Summary, Symbol, Tally, Tie};
use crate::syntax::Kind;

/// What becomes of an edge when its summary is added to a tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Keep,
    /// Its key becomes [`Link::AnyKey`], and rows forget it.
    Fold,
    /// Its values are counted, and their contents are left out.
    Prune,
}

/// Stands for an edge below a pruned one.
const LEFT_OUT: EdgeId = EdgeId::MAX;

impl Tally {
    pub fn add(&mut self, summary: &Summary) {
        self.absorb(summary, 1, &[]);
    }

    /// Counts `summary` in `times` over; -1 takes it out again (see [`Tally::is_exact`]). `routes`
    /// go by edge, and may be empty.
    pub fn absorb(&mut self, summary: &Summary, times: i64, routes: &[Route]) {
        let mut import = Import::new(self, summary, routes);
        let edges = import.edges();
        summary.edges.all_marks().for_each(|found| _ = import.mark(found, times, &edges));
        for row in &summary.rows {
            if let Some(path) = import.path(row.path, &edges) {
                let shape = import.shape_at(row.path, row.shape);
                import.tally.rows.add(path, shape, times * row.count as i64);
            }
        }
        for cells in summary.cells.chunk_by(|a, b| (a.edge, a.value) == (b.edge, b.value)) {
            import.cells(cells, times, &edges);
        }
        for &(tie, count) in &summary.ties {
            if let Some(tie) = import.tie(tie, &edges) {
                *import.tally.ties.entry(tie).or_default() += times * count as i64;
            }
        }
        for &(bin, count) in &summary.bins {
            if let Some(bin) = import.bin(bin, &edges) {
                *import.tally.bins.entry(bin).or_default() += times * count as i64;
            }
        }
    }
}

/// Translates a summary's symbols and shapes on demand: many are never needed.
struct Import<'a> {
    tally: &'a mut Tally,
    summary: &'a Summary,
    routes: &'a [Route],
    /// The paths that have a folded or pruned edge somewhere below them.
    has_folds: Vec<bool>,
    symbols: Vec<Option<Symbol>>,
    /// 0 where a shape is yet to be translated.
    shapes: Vec<ShapeId>,
    shapes_with_folds: foldhash::HashMap<(EdgeId, ShapeId), ShapeId>,
    members: Vec<Member>,
}

impl<'a> Import<'a> {
    fn new(tally: &'a mut Tally, summary: &'a Summary, routes: &'a [Route]) -> Self {
        Self {
            tally,
            summary,
            routes,
            has_folds: paths_with_folds(summary, routes),
            symbols: vec![None; summary.strings.len()],
            shapes: vec![0; summary.shapes.len()],
            shapes_with_folds: Default::default(),
            members: Vec::new(),
        }
    }

    fn route(&self, edge: EdgeId) -> Route {
        self.routes.get(edge as usize).copied().unwrap_or(Route::Keep)
    }

    fn symbol(&mut self, theirs: Symbol) -> Symbol {
        let intern = || self.tally.strings.intern(self.summary.text(theirs));
        *self.symbols[theirs as usize].get_or_insert_with(intern)
    }

    /// The tally's edge for each of the summary's.
    fn edges(&mut self) -> Vec<EdgeId> {
        let mut edges = Vec::with_capacity(self.summary.edge_ids().len());
        edges.push(Summary::ROOT);
        for (id, edge) in (0..).zip(self.summary.edges.iter()).skip(1) {
            let Some(parent) = self.path(edge.parent, &edges) else {
                edges.push(LEFT_OUT);
                continue;
            };
            let link = match edge.link {
                _ if self.route(id) == Route::Fold => Link::AnyKey,
                Link::Key(key) => Link::Key(self.symbol(key)),
                other => other,
            };
            edges.push(self.tally.edge(parent, link));
        }
        edges
    }

    /// The tally's path for what lies inside the values on an edge, unless that is left out.
    fn path(&self, edge: EdgeId, edges: &[EdgeId]) -> Option<EdgeId> {
        let ours = edges[edge as usize];
        (ours != LEFT_OUT && self.route(edge) != Route::Prune).then(|| self.tally.target(ours))
    }

    fn mark(&mut self, found: MarkCount, times: i64, edges: &[EdgeId]) -> Option<()> {
        let (mut edge, count) = (edges[found.edge as usize], times * found.count as i64);
        if found.mark == Mark::Wide {
            edge = self.path(found.edge, edges)?;
            // In a map they are objects like any other.
            let keys = self.summary.child(found.edge, Link::WideKey);
            if keys.is_some_and(|keys| self.route(keys) == Route::Fold) {
                self.tally.rows.add(edge, OPAQUE, count);
                return None;
            }
        }
        let is_container = matches!(found.mark, Mark::Kind(Kind::Array | Kind::Object));
        (edge != LEFT_OUT).then(|| self.tally.mark(edge, found.mark, count))?;
        if is_container && self.route(found.edge) == Route::Prune {
            self.tally.mark(edge, Mark::Pruned, count);
        }
        Some(())
    }

    /// Counts the cells of one value. A full table takes none, so its counts can only be too low.
    fn cells(&mut self, cells: &[Cell], times: i64, edges: &[EdgeId]) -> Option<()> {
        let Cell { edge: theirs, value, .. } = cells[0];
        let edge = edges[theirs as usize];
        let state = self.tally.states.get_mut(edge as usize)?;
        (state.edge.link != Link::AnyKey).then_some(())?;
        state.has_spilled |= state.is_full();
        (times < 0 || !state.is_full()).then_some(())?;
        let value = self.tally.value(edge, value.kind, self.summary.text(value.text))?;
        for cell in cells {
            let shape = self.shape_at(self.summary.edge(theirs).parent, cell.shape);
            self.tally.cells.add(value, shape, times * cell.count as i64);
        }
        Some(())
    }

    /// `None` where a key of the tie has become a name in a map, or has too many values.
    fn tie(&mut self, Tie { edge, text, context }: Tie, edges: &[EdgeId]) -> Option<Tie> {
        let summary = self.summary;
        let state = |edge: EdgeId| &self.tally.states[edges[edge as usize] as usize];
        let is_present = |edge: EdgeId| edges[edge as usize] != LEFT_OUT;
        let is_kept = |edge: EdgeId| {
            is_present(edge) && state(edge).edge.link != Link::AnyKey && !state(edge).is_full()
        };
        is_present(edge).then_some(())?;
        let context = match context {
            Context::Outer(row) => {
                let holder = summary.edge(edge).parent;
                let is_held = state(holder).edge.link != Link::AnyKey
                    && state(edge).edge.parent == edges[holder as usize];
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

    fn bin(&mut self, bin: Bin, edges: &[EdgeId]) -> Option<Bin> {
        let edge = Some(edges[bin.edge as usize]).filter(|&edge| edge != LEFT_OUT)?;
        let row =
            self.summary.holder_path(bin.edge).map_or(OPAQUE, |path| self.shape_at(path, bin.row));
        Some(Bin { edge, result: bin.result.map(|result| self.symbol(result)), row, ..bin })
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
            match import.route(edge) {
                Route::Keep => Some(import.shape_at(import.summary.edge(edge).target, inner)),
                Route::Fold => None,
                Route::Prune => import.without_members(inner),
            }
        });
        self.shapes_with_folds.insert((path, id), shape);
        shape
    }

    /// A shape whose objects are all opaque. `None` for a part, which is a member and no more.
    fn without_members(&mut self, id: ShapeId) -> Option<ShapeId> {
        Some(match self.summary.shapes.kind(id)? {
            Kind::Object => OPAQUE,
            _ => self.rebuild(id, |import, _, inner| import.without_members(inner)),
        })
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

fn paths_with_folds(summary: &Summary, routes: &[Route]) -> Vec<bool> {
    if routes.iter().all(|&route| route == Route::Keep) {
        return Vec::new();
    }
    let mut above = vec![false; routes.len()];
    // An edge that leads back to an ancestor takes another sweep.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, edge) in summary.edges.iter().enumerate().skip(1).rev() {
            let leads_to_fold = routes[id] != Route::Keep || above[edge.target as usize];
            if leads_to_fold && !above[edge.parent as usize] {
                (above[edge.parent as usize], has_changed) = (true, true);
            }
        }
    }
    above
}
