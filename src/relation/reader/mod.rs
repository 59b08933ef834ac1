//! Parser events to counts, with no allocation for each value.

mod events;
mod tying;
mod viewing;
mod wide;

use std::fmt;

use super::shapes::{self, Container, LEAVES, Member, ROW_DEPTH};
use super::tally::ValueId;
use super::values::is_small_integer;
use super::views::Viewed;
use super::{
    Detail, EdgeId, Format, Link, MAX_POSITIONS, Mark, ShapeId, Summary, Symbol, Tally,
    looks_like_data,
};
use crate::syntax::{Kind, Problem, Source, Span, Syntax, SyntaxError, Token};
use viewing::Viewer;

const MAX_PATHS: usize = 2_000_000;
/// The most tag candidates of one object, conventional names aside. Keeps wide objects linear.
pub const MAX_CANDIDATES: usize = 96;

/// A depth of skipping that lasts to the end of the record.
const STOPPED: usize = usize::MAX / 2;

/// The data has more distinct paths than tagwise keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyPaths;

impl fmt::Display for TooManyPaths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the data has more distinct key paths than the limit of {MAX_PATHS}")
    }
}

impl std::error::Error for TooManyPaths {}

/// How what an alias stands for is counted.
#[derive(Clone, Copy, PartialEq)]
pub enum Aliases {
    /// Each time, since a schema must accept all that a reader gets.
    Expanded,
    /// Once, so that a slip in an anchor does not pass for a habit.
    CountedOnce,
}

/// A text to count.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub source: &'a Source,
    /// Given outright, since a part of a text cannot tell the syntax of the whole.
    pub syntax: Syntax,
    /// The offsets, ascending, of objects whose contents are left out.
    pub omitted: &'a [usize],
    pub aliases: Aliases,
}

impl<'a> Reading<'a> {
    /// For some whole lines of JSON Lines.
    pub fn of_lines(source: &'a Source) -> Self {
        Self { source, syntax: Syntax::JsonLines, omitted: &[], aliases: Aliases::Expanded }
    }
}

/// What a reading found besides the data.
#[derive(Debug, Default)]
pub struct Remarks {
    pub errors: Vec<SyntaxError>,
    /// Where the first `NaN` or `Infinity` is, which JSON does not have.
    pub non_finite: Option<usize>,
    /// The link in a comment, or else the first root `$schema`.
    pub schema: Option<String>,
}

impl Tally {
    /// Counts a text. A broken text or line leaves no trace.
    pub fn read(&mut self, reading: Reading) -> Result<Remarks, TooManyPaths> {
        let mut reader = Reader::new(self, reading);
        let (text, syntax) = (&reading.source.text, reading.syntax);
        let mut errors = Vec::new();
        let mut undecoded = reading.source.errors.iter().peekable();
        for span in syntax.units(text) {
            let result = match undecoded.next_if(|error| error.span.start < span.end) {
                Some(error) => Err(error.clone()),
                None => reader.record(span),
            };
            match result {
                Ok(0) if !syntax.may_be_empty() => {
                    errors.push(SyntaxError { span: 0..0, problem: Problem::Empty });
                }
                Ok(_) => {}
                Err(error) => errors.push(error),
            }
        }
        let schema = syntax.link_in_comment(text).map(str::to_owned).or(reader.schema);
        let remarks = Remarks { errors, non_finite: reader.non_finite, schema };
        if self.states.len() > MAX_PATHS { Err(TooManyPaths) } else { Ok(remarks) }
    }
}

/// An open container.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// The edge that the container itself lies on, and the path that it leads to.
    edge: EdgeId,
    path: EdgeId,
    is_array: bool,
    is_wide: bool,
    /// Where its entries start in the reader's stacks.
    members: usize,
    candidates: usize,
    /// How many members or elements it has had so far.
    length: usize,
    /// For an array, a bit for each leaf shape among its elements.
    leaves: u8,
    /// For an array, its first element if that is a string.
    head: Option<Symbol>,
    /// For an object, where the strings of its members start on their stack.
    held: usize,
    /// For an object, where the strings of its arrays start on theirs.
    listed: usize,
}

struct Reader<'a> {
    tally: &'a mut Tally,
    source: &'a Source,
    syntax: Syntax,
    omitted: &'a [usize],
    aliases: Aliases,
    /// The offsets, ascending, of the record's wide objects; `None` until the text has shown one.
    wide: Option<Vec<usize>>,
    viewer: Option<Viewer>,
    /// 1, or -1 while a broken record is taken out again.
    delta: i64,
    frame: Frame,
    outer: Vec<Frame>,
    /// The edge of the next value. Within an object, that of the latest key.
    edge: EdgeId,
    /// While positive, how many containers deep the reader is in a value that it leaves out.
    skipping: usize,
    skips_value: bool,
    schema: Option<String>,
    non_finite: Option<usize>,
    members: Vec<Member>,
    candidates: Vec<ValueId>,
    /// The shapes of the first elements of the open arrays.
    positions: Vec<ShapeId>,
    held: Vec<(EdgeId, Symbol)>,
    listed: Vec<ValueId>,
    /// The keys that stand for positions, once one is needed.
    position_keys: Option<[Symbol; MAX_POSITIONS]>,
    /// The shapes of arrays that hold only leaves, by their bits.
    leaf_arrays: [ShapeId; 1 << LEAVES],
}

impl<'a> Reader<'a> {
    fn new(tally: &'a mut Tally, reading: Reading<'a>) -> Self {
        let viewer = (tally.detail == Detail::WithViews).then(Viewer::default);
        Self {
            tally,
            source: reading.source,
            syntax: reading.syntax,
            omitted: reading.omitted,
            aliases: reading.aliases,
            // Views cannot be undone, so each record is parsed first.
            wide: viewer.is_some().then(Vec::new),
            viewer,
            delta: 1,
            frame: Frame::default(),
            outer: Vec::with_capacity(16),
            edge: Summary::ROOT,
            skipping: 0,
            skips_value: false,
            schema: None,
            non_finite: None,
            members: Vec::with_capacity(16),
            candidates: Vec::with_capacity(16),
            positions: Vec::with_capacity(16),
            held: Vec::with_capacity(16),
            listed: Vec::new(),
            position_keys: None,
            leaf_arrays: [0; 1 << LEAVES],
        }
    }

    /// Errors and wide objects are rare, so a record is counted as it is parsed, and parsed again
    /// to undo that if it has either. After a wide object, each record is searched for them first.
    fn record(&mut self, span: Span) -> Result<usize, SyntaxError> {
        if self.wide.is_none() {
            let result = self.pass(span.clone(), 1);
            let has_stopped = self.skipping > STOPPED / 2;
            if result.is_err() || has_stopped {
                let _ = self.pass(span.clone(), -1);
            }
            if !has_stopped {
                return result;
            }
        }
        self.wide = Some(wide::offsets(self.source, self.syntax, span.clone())?);
        let result = self.pass(span, 1);
        self.count_views(shapes::OPAQUE);
        result
    }

    #[inline(always)]
    fn view(&mut self, edge: EdgeId, value: Viewed) {
        if let Some(viewer) = &mut self.viewer {
            viewer.view(self.tally, edge, value);
        }
    }

    #[inline(always)]
    fn count_views(&mut self, row: ShapeId) {
        if let Some(viewer) = &mut self.viewer {
            viewer.close_object(self.tally, row);
        }
    }

    fn pass(&mut self, span: Span, delta: i64) -> Result<usize, SyntaxError> {
        self.delta = delta;
        self.frame = Frame { is_array: true, ..Frame::default() };
        self.edge = Summary::ROOT;
        self.skipping = 0;
        self.skips_value = false;
        self.outer.clear();
        self.members.clear();
        self.candidates.clear();
        self.positions.clear();
        self.held.clear();
        self.listed.clear();
        self.source.parse(self.syntax, span, self)
    }

    #[inline(always)]
    fn mark(&mut self, mark: Mark) {
        self.tally.mark(self.edge, mark, self.delta);
    }

    /// Hands a finished value's shape to its container.
    #[inline(always)]
    fn finish(&mut self, shape: ShapeId) {
        if !self.frame.is_array {
            if let Link::Key(key) = self.tally.states[self.edge as usize].edge.link {
                self.members.push((key, shape));
            }
            return;
        }
        if self.frame.length < MAX_POSITIONS {
            self.positions.push(shape);
        }
        self.frame.length += 1;
        if shape < LEAVES {
            self.frame.leaves |= 1 << shape;
        } else if !self.members[self.frame.members..].iter().rev().take(8).any(|m| m.1 == shape) {
            self.members.push((0, shape));
        }
    }

    #[inline(always)]
    fn wants_candidate(&self) -> bool {
        !self.frame.is_array && !self.tally.states[self.edge as usize].is_full()
    }

    #[inline]
    fn candidate(&mut self, kind: Kind, text: &str) {
        let state = &self.tally.states[self.edge as usize];
        if state.edge.link.is_unlisted() {
            return;
        }
        if self.candidates.len() - self.frame.candidates >= MAX_CANDIDATES && !state.conventional {
            self.mark(Mark::Overflow);
        } else if let Some(value) = self.tally.value(self.edge, kind, text) {
            self.candidates.push(value);
        }
    }

    #[inline(always)]
    fn string(&mut self, text: &str) {
        self.view(self.edge, Viewed::String(text));
        if let Some(format) = Format::of(text) {
            self.mark(Mark::Format(format));
        }
        if self.frame.is_array && self.frame.length == 0 && !looks_like_data(text) {
            self.frame.head = Some(self.tally.strings.intern(text));
        }
        if self.tally.states[self.edge as usize].is_full()
            || (self.tally.detail != Detail::Literal && looks_like_data(text))
        {
            return;
        }
        if !self.frame.is_array {
            self.candidate(Kind::String, text);
        } else if !self.outer.is_empty()
            && let Some(value) = self.tally.value(self.edge, Kind::String, text)
        {
            self.tally.cells.add(value, Kind::String as ShapeId, self.delta);
            if self.outer.last().is_some_and(|outer| !outer.is_array) {
                self.listed.push(value);
            }
        }
    }

    #[inline(always)]
    fn number(&mut self, token: Token) {
        if self.viewer.is_some() {
            self.view(self.edge, Viewed::Number(token.as_float()));
        }
        if self.wants_candidate()
            && let Some(text) = token.as_integer().filter(|it| is_small_integer(it))
        {
            self.candidate(Kind::Number, &text);
        }
    }

    fn close_array(&mut self) -> ShapeId {
        self.view(self.frame.edge, Viewed::Array { length: self.frame.length });
        self.tie_positions();
        let Frame { members: start, leaves, .. } = self.frame;
        let only_leaves = self.members.len() == start;
        if only_leaves && self.leaf_arrays[usize::from(leaves)] != 0 {
            return self.leaf_arrays[usize::from(leaves)];
        }
        if leaves != 0 {
            self.members
                .extend((0..LEAVES).filter(|leaf| leaves & 1 << leaf != 0).map(|leaf| (0, leaf)));
        }
        self.sort_members();
        let shape = self.tally.shapes.intern(Container::Array, &self.members[start..]);
        if only_leaves {
            self.leaf_arrays[usize::from(leaves)] = shape;
        }
        shape
    }

    fn close_object(&mut self) -> ShapeId {
        if self.frame.is_wide {
            self.tally.mark(self.frame.path, Mark::Wide, self.delta);
            self.held.truncate(self.frame.held);
            self.listed.truncate(self.frame.listed);
            self.count_views(shapes::OPAQUE);
            return shapes::OPAQUE;
        }
        self.sort_members();
        let tally = &mut *self.tally;
        let row = tally.shapes.intern(Container::Object, &self.members[self.frame.members..]);
        tally.rows.add(self.frame.path, row, self.delta);
        for &value in &self.candidates[self.frame.candidates..] {
            tally.cells.add(value, row, self.delta);
        }
        self.count_views(row);
        self.tie_strings(row);
        self.candidates.truncate(self.frame.candidates);
        self.tally.shapes.truncate(row, ROW_DEPTH - 1)
    }

    /// Sorts the open container's members and drops repeats. Of duplicate keys the last one stays.
    #[inline(always)]
    fn sort_members(&mut self) {
        let Frame { members: start, is_array, .. } = self.frame;
        let identity = |member: &Member| if is_array { member.1 } else { member.0 };
        let members = &mut self.members[start..];
        if members.is_sorted_by(|a, b| identity(a) < identity(b)) {
            return;
        }
        members.sort_by_key(identity);
        let mut kept = 0;
        for index in 1..members.len() {
            kept += usize::from(identity(&members[index]) != identity(&members[kept]));
            members[kept] = members[index];
        }
        self.members.truncate(start + kept + 1);
    }
}
