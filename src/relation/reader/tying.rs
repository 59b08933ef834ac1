//! Which ties a container gives as it closes.

use super::{Frame, Reader};
use crate::relation::shapes::Container;
use crate::relation::{Context, Detail, EdgeId, Link, MAX_POSITIONS, ShapeId, Symbol, Tie};
use crate::syntax::Kind;

/// In an object with more strings, only those under the name of a tag are tied.
const MAX_STRINGS: usize = 6;
/// An object with more members is too wide for one of them to decide the others.
const MAX_MEMBERS: usize = 16;
/// Objects below this depth are tied only in arrays. Elsewhere most are entries of maps, each of
/// which is a path of its own.
const MAX_DEPTH: usize = 2;

impl Reader<'_> {
    fn tie(&mut self, edge: EdgeId, text: Option<Symbol>, context: Context) {
        *self.tally.ties.entry(Tie { edge, text, context }).or_default() += self.delta;
    }

    /// Whether the object of a frame that lies in `depth` containers is tied.
    fn is_tied(&self, frame: Frame, depth: usize) -> bool {
        !frame.is_array
            && self.tally.detail != Detail::Literal
            && (depth <= MAX_DEPTH
                || self.tally.states[frame.edge as usize].edge.link == Link::Items)
    }

    /// Ties an array that starts with a string or mixes kinds. Any other is a plain list.
    #[inline(always)]
    pub(super) fn tie_positions(&mut self) {
        let start = self.positions.len() - self.frame.length.min(MAX_POSITIONS);
        let shapes = &self.tally.shapes.shapes;
        if let [first, others @ ..] = &self.positions[start..]
            && (*first == Kind::String as ShapeId
                || others
                    .iter()
                    .any(|other| other != first && shapes.kind(*other) != shapes.kind(*first)))
            && self.tally.detail != Detail::Literal
        {
            self.tie_tuple(start);
        }
        self.positions.truncate(start);
    }

    fn tie_tuple(&mut self, start: usize) {
        let strings = &mut self.tally.strings;
        let keys = self
            .position_keys
            .get_or_insert_with(|| std::array::from_fn(|index| strings.intern(&index.to_string())));
        let end = self.members.len();
        self.members.extend(keys.iter().copied().zip(self.positions[start..].iter().copied()));
        self.members[end..].sort_unstable();
        let shape = self.tally.shapes.intern(Container::Object, &self.members[end..]);
        self.members.truncate(end);
        let items = self.tally.states[self.frame.path as usize].items;
        self.tie(items, self.frame.head, Context::Tuple(shape));
    }

    /// Ties the strings of an object's members to its `row`, and its own strings to one another.
    /// It leaves the latter for the object that holds it.
    pub(super) fn tie_strings(&mut self, row: ShapeId) {
        let (frame, depth) = (self.frame, self.outer.len() - 1);
        if (2..=MAX_MEMBERS).contains(&(self.members.len() - frame.members)) {
            for index in frame.held..self.held.len() {
                let (edge, text) = self.held[index];
                self.tie(edge, Some(text), Context::Outer(row));
            }
        }
        self.held.truncate(frame.held);
        let is_held =
            frame.edge == frame.path && depth > 0 && self.is_tied(self.outer[depth], depth - 1);
        let is_tied = self.is_tied(frame, depth);
        if !is_held && !is_tied {
            return self.listed.truncate(frame.listed);
        }
        let is_wide = self.hold_strings() > MAX_STRINGS;
        let is_tag = |reader: &Self, edge: EdgeId| reader.tally.states[edge as usize].conventional;
        for first in (frame.held..self.held.len()).filter(|_| is_tied) {
            for second in first + 1..self.held.len() {
                let [(edge, ours), (other, theirs)] = [self.held[first], self.held[second]];
                if !is_wide || is_tag(self, edge) != is_tag(self, other) {
                    self.tie(edge, Some(ours), Context::Beside(other, theirs));
                }
            }
        }
        if is_tied {
            self.tie_listed();
        }
        self.listed.truncate(frame.listed);
        let states = &self.tally.states;
        let is_dropped = |(edge, _): &mut (EdgeId, Symbol)| {
            !is_held || (is_wide && !states[*edge as usize].conventional)
        };
        self.held.extract_if(frame.held.., is_dropped).for_each(drop);
    }

    /// Ties the strings in an object's arrays to what is named as its tag.
    fn tie_listed(&mut self) {
        for index in self.frame.listed..self.listed.len() {
            let (items, literal) = self.tally.values[self.listed[index] as usize];
            for index in self.frame.held..self.held.len() {
                let (edge, tag) = self.held[index];
                if self.tally.states[edge as usize].conventional {
                    self.tie(edge, Some(tag), Context::Beside(items, literal.text));
                }
            }
        }
    }

    /// Stacks the object's strings that are of small sets, and says how many strings it has.
    fn hold_strings(&mut self) -> usize {
        for &value in &self.candidates[self.frame.candidates..] {
            let (edge, literal) = self.tally.values[value as usize];
            let state = &self.tally.states[edge as usize];
            // Twice the limit, since broken records leave values in the table.
            if literal.kind == Kind::String
                && (state.conventional || state.load <= 2 * state.tied_load())
            {
                self.held.push((edge, literal.text));
            }
        }
        let members = &self.members[self.frame.members..];
        members.iter().filter(|&&(_, shape)| shape == Kind::String as ShapeId).count()
    }
}
