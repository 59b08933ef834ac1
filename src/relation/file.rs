//! The summary file. Its layout is a promise to users: see `docs/summaries.md`.

use serde::{Deserialize, Serialize};

use super::edges::{Edge, Edges, MarkCount};
use super::shapes::{Container, Member};
use super::summary::{Cell, Row};
use super::views::{Bin, View};
use super::{Context, Detail, Link, Literal, Mark, Shapes, Summary, Tally, Tie};
use crate::syntax::Kind;

const MAGIC: &str = "tagwise-summary";
/// Version 2 has no views or wide objects. Version 1 also lacks ties, and cells for the strings in
/// arrays.
const VERSION: u32 = 3;
const CONTAINERS: [Container; 3] = [Container::Array, Container::Object, Container::Part];
/// Far above any real count, and low enough that sums of counts cannot wrap.
const MAX_COUNT: u64 = 1 << 48;

#[derive(Serialize, Deserialize)]
struct Body {
    strings: Vec<String>,
    shapes: Vec<(usize, Vec<Member>)>,
    edges: Vec<(u32, i32)>,
    marks: Vec<(u32, usize, u64)>,
    rows: Vec<(u32, u32, u64)>,
    cells: Vec<(u32, usize, u32, u32, u64)>,
    #[serde(default)]
    ties: Vec<TieEntry>,
    #[serde(default)]
    views: Vec<(u32, usize, Option<u32>, u32, u64)>,
}

/// An edge and its string; the kind of context and its two numbers; the count.
type TieEntry = (u32, Option<u32>, usize, u32, u32, u64);

impl Summary {
    /// A header line with the version and a checksum, then the tables as one line of JSON.
    pub fn to_bytes(&self) -> Vec<u8> {
        let body = serde_json::to_vec(&Body::of(self)).unwrap_or_default();
        let header = format!("{MAGIC} {VERSION} {:08x}\n", checksum(&body));
        [header.as_bytes(), &body, b"\n"].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        let (header, body) = bytes.split_at(memchr::memchr(b'\n', bytes).unwrap_or(bytes.len()));
        let header = String::from_utf8_lossy(header);
        let [MAGIC, version, sum] = header.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err("not a tagwise summary; make one with `tagwise summarize`".to_owned());
        };
        let damaged = |cause: &str| format!("the summary is damaged: {cause}");
        match version.parse::<u32>() {
            Ok(1..=VERSION) => {}
            Ok(newer) if newer > VERSION => {
                return Err(format!(
                    "the summary has format version {newer}, newer than the {VERSION} that this \
                     tagwise reads; upgrade tagwise"
                ));
            }
            _ => return Err(damaged("its version is unreadable")),
        }
        let body = body.trim_ascii();
        if u32::from_str_radix(sum, 16) != Ok(checksum(body)) {
            return Err(damaged("its checksum does not match, so it was cut off or altered"));
        }
        let body: Body =
            serde_json::from_slice(body).map_err(|error| damaged(&error.to_string()))?;
        let mut tally = Tally::new(Detail::Bounded);
        tally.add(&body.tables().ok_or_else(|| damaged("its tables contradict one another"))?);
        Ok(tally.summary())
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

impl Body {
    fn of(summary: &Summary) -> Self {
        let shapes = summary.shapes.iter();
        let mut marks = Vec::from_iter(summary.edges.all_marks());
        marks.sort_unstable();
        let cell = |c: &Cell| (c.edge, c.value.kind as usize, c.value.text, c.shape, c.count);
        let tie = |&(Tie { edge, text, context }, count): &(Tie, u64)| match context {
            Context::Outer(shape) => (edge, text, 0, shape, 0, count),
            Context::Tuple(shape) => (edge, text, 1, shape, 0, count),
            Context::Beside(other, theirs) => (edge, text, 2, other, theirs, count),
        };
        let bin = |&(b, count): &(Bin, u64)| (b.edge, b.view as usize, b.result, b.row, count);
        Self {
            strings: summary.strings.iter().map(str::to_owned).collect(),
            shapes: shapes
                .map(|(container, members)| (container as usize, members.to_vec()))
                .collect(),
            edges: summary.edges.iter().map(|edge| (edge.parent, edge.link.code())).collect(),
            marks: marks.iter().map(|m| (m.edge, m.mark.index(), m.count)).collect(),
            rows: summary.rows.iter().map(|row| (row.path, row.shape, row.count)).collect(),
            cells: summary.cells.iter().map(cell).collect(),
            ties: summary.ties.iter().map(tie).collect(),
            views: summary.bins.iter().map(bin).collect(),
        }
    }

    /// The tables with every reference checked. They are fit to be added to a tally, no more.
    fn tables(&self) -> Option<Summary> {
        let below = |id: u32, limit: usize| ((id as usize) < limit).then_some(id);
        let symbol = |id: u32| below(id, self.strings.len());
        let optional = |id: Option<u32>| id.map_or(Some(None), |id| symbol(id).map(Some));
        let edge = |id: u32| below(id, self.edges.len());
        let count = |count: u64| (count < MAX_COUNT).then_some(count);

        let mut shapes = Shapes::default();
        for (container, members) in &self.shapes {
            let container = *CONTAINERS.get(*container)?;
            for &(key, inner) in members {
                below(inner, shapes.len())?;
                symbol(key).or((container == Container::Array).then_some(0))?;
            }
            shapes.push(container, members.iter().copied());
        }
        let shape = |id: u32| below(id, shapes.len());
        let edges = (0..).zip(&self.edges).map(|(id, &(parent, link))| {
            let link = Link::from_code(link);
            if let Link::Key(key) = link {
                symbol(key)?;
            }
            Some(Edge { parent: below(parent, id.max(1) as usize)?, link, target: id })
        });
        let marks = self.marks.iter().map(|&(id, mark, n)| {
            Some(MarkCount { edge: edge(id)?, mark: Mark::all().nth(mark)?, count: count(n)? })
        });
        let rows = (self.rows.iter()).map(|&(path, id, n)| {
            Some(Row { path: edge(path)?, shape: shape(id)?, count: count(n)? })
        });
        let cells = self.cells.iter().map(|&(id, kind, text, row, n)| {
            let value = Literal { kind: *Kind::ALL.get(kind)?, text: symbol(text)? };
            Some(Cell { edge: edge(id)?, value, shape: shape(row)?, count: count(n)? })
        });
        let ties = self.ties.iter().map(|&(id, text, kind, first, second, n)| {
            let context = match kind {
                0 => Context::Outer(shape(first)?),
                1 => Context::Tuple(shape(first)?),
                2 => Context::Beside(edge(first)?, symbol(second)?),
                _ => return None,
            };
            Some((Tie { edge: edge(id)?, text: optional(text)?, context }, count(n)?))
        });
        let bins = self.views.iter().map(|&(id, view, result, row, n)| {
            let view = *View::ALL.get(view)?;
            Some((
                Bin { edge: edge(id)?, view, result: optional(result)?, row: shape(row)? },
                count(n)?,
            ))
        });
        Some(Summary {
            strings: self.strings.iter().map(String::as_str).collect(),
            edges: Edges::new(&edges.collect::<Option<Vec<_>>>()?, marks.collect::<Option<_>>()?),
            rows: rows.collect::<Option<_>>()?,
            cells: cells.collect::<Option<_>>()?,
            ties: ties.collect::<Option<_>>()?,
            bins: bins.collect::<Option<_>>()?,
            shapes,
        })
    }
}
