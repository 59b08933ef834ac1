//! Interned shapes: what is left of a value when its scalars are reduced to their kinds.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Symbol;
use super::strings::widened;
use crate::syntax::Kind;

/// How many levels of objects a row spells out: its own keys and two more.
pub const ROW_DEPTH: usize = 3;

/// A shape's index in its table. A shape comes after the shapes inside it.
pub type ShapeId = u32;

/// The ids before this are the scalar kinds, in the order of [`Kind`].
pub const OPAQUE: ShapeId = 4;
/// The ids below this are the same in every table.
pub const LEAVES: ShapeId = 5;

/// A key and the shape of its value. The elements of an array all have key 0.
pub type Member = (Symbol, ShapeId);

#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Scalar(Kind),
    /// An object whose keys are not spelt out here; its own path has them.
    Opaque,
    /// The distinct shapes of the elements.
    Array(&'a [Member]),
    Object(&'a [Member]),
    /// One member of an object that is counted elsewhere. See the `bounds` module.
    Part(&'a [Member]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Container {
    Array,
    Object,
    Part,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shapes {
    /// For each shape after the leaves, where its members end.
    ends: Vec<(Container, u32)>,
    members: Vec<Member>,
}

impl Shapes {
    pub fn get(&self, id: ShapeId) -> Shape<'_> {
        match self.contents(id) {
            None if id == OPAQUE => Shape::Opaque,
            None => Shape::Scalar(Kind::ALL[id as usize]),
            Some((Container::Array, members)) => Shape::Array(members),
            Some((Container::Object, members)) => Shape::Object(members),
            Some((Container::Part, members)) => Shape::Part(members),
        }
    }

    /// The kind of value that the shape counts. A part counts none.
    pub fn kind(&self, id: ShapeId) -> Option<Kind> {
        match self.get(id) {
            Shape::Scalar(kind) => Some(kind),
            Shape::Array(_) => Some(Kind::Array),
            Shape::Object(_) | Shape::Opaque => Some(Kind::Object),
            Shape::Part(_) => None,
        }
    }

    /// The members of an object or a part; nothing for any other shape.
    pub fn fields(&self, id: ShapeId) -> &[Member] {
        match self.get(id) {
            Shape::Object(members) | Shape::Part(members) => members,
            _ => &[],
        }
    }

    /// The keys that a row counts as present. One that only leads to a deeper part is not.
    pub fn keys(&self, row: ShapeId) -> impl Iterator<Item = Symbol> {
        self.fields(row)
            .iter()
            .filter(|&&(_, shape)| self.kind(shape).is_some())
            .map(|&(key, _)| key)
    }

    /// The distinct shapes in an array; nothing for any other shape.
    pub fn elements(&self, id: ShapeId) -> impl Iterator<Item = ShapeId> {
        let members = if let Shape::Array(members) = self.get(id) { members } else { &[] };
        members.iter().map(|&(_, shape)| shape)
    }

    #[inline(always)]
    pub(super) fn contents(&self, id: ShapeId) -> Option<(Container, &[Member])> {
        let index = id.checked_sub(LEAVES)? as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before].1);
        let (container, end) = self.ends[index];
        Some((container, &self.members[start as usize..end as usize]))
    }

    /// The shapes after the leaves, in order.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Container, &[Member])> {
        (LEAVES..self.len() as ShapeId).filter_map(|id| self.contents(id))
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len() + LEAVES as usize
    }

    pub(super) fn member_count(&self) -> usize {
        self.members.len()
    }

    pub(super) fn push(
        &mut self,
        container: Container,
        members: impl IntoIterator<Item = Member>,
    ) -> ShapeId {
        self.members.extend(members);
        self.ends.push((container, self.members.len() as u32));
        self.len() as ShapeId - 1
    }

    pub(super) fn with_capacity(shapes: usize, members: usize) -> Self {
        Self { ends: Vec::with_capacity(shapes), members: Vec::with_capacity(members) }
    }
}

#[derive(Clone)]
pub struct ShapeInterner {
    pub shapes: Shapes,
    table: HashTable<(ShapeId, u32)>,
    hasher: RandomState,
    /// For each shape after the leaves, its known truncations; 0 where not yet worked out.
    truncations: Vec<[ShapeId; ROW_DEPTH]>,
    /// The members of the truncations that are being built.
    stack: Vec<Member>,
}

impl ShapeInterner {
    pub fn with_capacity(shapes: usize) -> Self {
        Self {
            shapes: Shapes::with_capacity(shapes, 4 * shapes),
            table: HashTable::with_capacity(shapes),
            hasher: RandomState::default(),
            truncations: Vec::with_capacity(shapes),
            stack: Vec::new(),
        }
    }

    /// `members` must be sorted and free of duplicates.
    #[inline]
    pub fn intern(&mut self, container: Container, members: &[Member]) -> ShapeId {
        let hash = self.hasher.hash_one((container, members)) as u32;
        let is_equal =
            |&(id, own): &_| own == hash && self.shapes.contents(id) == Some((container, members));
        if let Some(&(id, _)) = self.table.find(widened(hash), is_equal) {
            return id;
        }
        let id = self.shapes.push(container, members.iter().copied());
        self.truncations.push([0; ROW_DEPTH]);
        self.table.insert_unique(widened(hash), (id, hash), |&(_, hash)| widened(hash));
        id
    }

    /// Takes the members from `start` on off a stack, in any order, and interns them.
    pub fn intern_popped(
        &mut self,
        container: Container,
        stack: &mut Vec<Member>,
        start: usize,
    ) -> ShapeId {
        let members = &mut stack[start..];
        members.sort_unstable();
        let mut distinct = members.len().min(1);
        for index in 1..members.len() {
            members[distinct] = members[index];
            distinct += usize::from(members[distinct] != members[distinct - 1]);
        }
        let shape = self.intern(container, &members[..distinct]);
        stack.truncate(start);
        shape
    }

    /// The shape with only `depth` levels of objects spelt out.
    #[inline]
    pub fn truncate(&mut self, id: ShapeId, depth: usize) -> ShapeId {
        let Some(index) = id.checked_sub(LEAVES) else { return id };
        if self.truncations[index as usize][depth] == 0 {
            self.truncations[index as usize][depth] = self.build_truncation(id, depth);
        }
        self.truncations[index as usize][depth]
    }

    fn build_truncation(&mut self, id: ShapeId, depth: usize) -> ShapeId {
        let Some((container, members)) = self.shapes.contents(id) else { return id };
        let inner = if container == Container::Array { Some(depth) } else { depth.checked_sub(1) };
        let Some(inner) = inner else { return OPAQUE };
        if members.iter().all(|&(_, shape)| shape < LEAVES) {
            return id;
        }
        let start = self.stack.len();
        self.stack.extend_from_slice(members);
        for index in start..self.stack.len() {
            self.stack[index].1 = self.truncate(self.stack[index].1, inner);
        }
        let mut stack = std::mem::take(&mut self.stack);
        let shape = self.intern_popped(container, &mut stack, start);
        self.stack = stack;
        shape
    }
}
