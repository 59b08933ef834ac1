//! Follows the parser's events from edge to edge, and passes over what is not counted.

use super::{Aliases, Frame, MAX_PATHS, Reader, STOPPED};
use crate::relation::values::boolean_text;
use crate::relation::{
    Link, MAX_KEYS, MAX_OBJECT_KEYS, Mark, SCHEMA_KEY, ShapeId, Summary, shapes,
};
use crate::syntax::{Kind, Scalar, Sink, Token};

impl Sink for Reader<'_> {
    fn non_finite(&mut self, at: usize) {
        self.non_finite.get_or_insert(at);
    }

    fn takes_repeats(&self) -> bool {
        self.aliases == Aliases::Expanded
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, at: usize) {
        if self.skipping > 0 || self.skips_value {
            self.skipping += 1;
            self.skips_value = false;
            return;
        }
        self.mark(Mark::Kind(kind));
        if !self.omitted.is_empty() && self.omitted.binary_search(&at).is_ok() {
            self.finish(shapes::OPAQUE);
            self.skipping = 1;
            return;
        }
        let path = self.tally.target(self.edge);
        let members = self.members.len();
        let candidates = self.candidates.len();
        let is_array = kind == Kind::Array;
        let frame = Frame {
            edge: self.edge,
            path,
            is_array,
            is_wide: self.wide.as_ref().is_some_and(|wide| wide.binary_search(&at).is_ok()),
            members,
            candidates,
            held: self.held.len(),
            listed: self.listed.len(),
            ..Frame::default()
        };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        if let Some(viewer) = self.viewer.as_mut().filter(|_| !is_array) {
            viewer.open_object();
        }
        if is_array && self.tally.states[path as usize].items == Summary::ROOT {
            self.tally.edge(path, Link::Items);
        }
        self.edge = if is_array { self.tally.states[path as usize].items } else { Summary::ROOT };
    }

    #[inline(always)]
    fn close(&mut self, kind: Kind, _: usize) {
        if self.skipping > 0 {
            self.skipping -= 1;
            return;
        }
        let shape = if kind == Kind::Array { self.close_array() } else { self.close_object() };
        self.members.truncate(self.frame.members);
        self.edge = self.frame.edge;
        self.frame = self.outer.pop().unwrap_or_default();
        self.finish(shape);
    }

    #[inline(always)]
    fn key(&mut self, token: Token) {
        if self.skipping > 0 {
            return;
        }
        self.frame.length += 1;
        if self.frame.length > MAX_OBJECT_KEYS && self.wide.is_none() {
            self.skipping = STOPPED;
            return;
        }
        let states = &self.tally.states;
        let guess = match self.edge {
            Summary::ROOT => states[self.frame.path as usize].first,
            previous => states[previous as usize].next,
        };
        match states[guess as usize].edge.link {
            Link::Key(key)
                if token.is_plainly(self.tally.strings.strings.bytes(key))
                    && !self.frame.is_wide =>
            {
                self.edge = guess;
            }
            _ => self.look_up(token),
        }
    }

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar, token: Token) {
        if self.skipping > 0 || self.skips_value {
            if std::mem::take(&mut self.skips_value) && scalar == Scalar::String {
                self.schema.get_or_insert_with(|| token.as_str().into_owned());
            }
            return;
        }
        let kind = match scalar {
            // A row has it as a null, which says nothing of a shape. Its path does not count it.
            Scalar::Unknown => return self.finish(Kind::Null as ShapeId),
            Scalar::Null => Kind::Null,
            Scalar::Boolean => {
                if self.wants_candidate() {
                    self.candidate(Kind::Boolean, boolean_text(token.as_bool()));
                }
                Kind::Boolean
            }
            Scalar::Integer | Scalar::Float => {
                if scalar == Scalar::Float {
                    self.mark(Mark::Float);
                }
                self.number(token);
                Kind::Number
            }
            Scalar::String => {
                self.string(&token.as_str());
                Kind::String
            }
        };
        self.mark(Mark::Kind(kind));
        self.finish(kind as ShapeId);
    }
}

impl Reader<'_> {
    /// The edge for a key that the guess did not foresee.
    #[inline(never)]
    fn look_up(&mut self, token: Token) {
        let key = token.as_str();
        let (tally, path) = (&mut *self.tally, self.frame.path);
        if (self.outer.len() == 1 && key == SCHEMA_KEY) || tally.states.len() > MAX_PATHS {
            self.skips_value = true;
            return;
        }
        if self.frame.is_wide {
            self.edge = tally.edge(path, Link::WideKey);
            return;
        }
        // The margin is for the keys that broken records leave in the table.
        let edge = if tally.states[path as usize].children as usize > 2 * MAX_KEYS {
            let known = tally.strings.find(&key).ok();
            known
                .and_then(|key| tally.find_edge(path, Link::Key(key)))
                .unwrap_or_else(|| tally.edge(path, Link::AnyKey))
        } else {
            let key = tally.strings.intern(&key);
            tally.edge(path, Link::Key(key))
        };
        match self.edge {
            Summary::ROOT => tally.states[path as usize].first = edge,
            previous => tally.states[previous as usize].next = edge,
        }
        self.edge = edge;
    }
}
