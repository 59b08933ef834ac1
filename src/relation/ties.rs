//! Ties: strings counted with something that their own object's row does not show.

use super::{EdgeId, ShapeId, Symbol};

/// How many positions of an array are told apart. An array with so many may have more.
pub const MAX_POSITIONS: usize = 8;
/// The most distinct strings that an edge may have and still be tied.
pub(super) const MAX_TIED_VALUES: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Context {
    /// The row of the object that holds the string's own.
    Outer(ShapeId),
    /// The array that the string starts, as an object whose keys are the positions. It is opaque
    /// where the arrays have too many shapes.
    Tuple(ShapeId),
    /// The string on another edge of the same object, or in one of its arrays.
    Beside(EdgeId, Symbol),
}

impl Context {
    pub(super) fn shape(self) -> Option<ShapeId> {
        match self {
            Self::Outer(shape) | Self::Tuple(shape) => Some(shape),
            Self::Beside(..) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tie {
    pub edge: EdgeId,
    /// `None` for an array that starts with no string, or with one of too many.
    pub text: Option<Symbol>,
    pub context: Context,
}

impl Tie {
    pub(super) fn symbols(self) -> impl Iterator<Item = Symbol> {
        let other = if let Context::Beside(_, text) = self.context { Some(text) } else { None };
        self.text.into_iter().chain(other)
    }

    /// The tie in another numbering. Of two strings side by side, the earlier edge comes first.
    pub(super) fn renumbered(
        self,
        edges: &[EdgeId],
        symbols: &[Symbol],
        shapes: &[ShapeId],
    ) -> Self {
        let (edge, text) =
            (edges[self.edge as usize], self.text.map(|text| symbols[text as usize]));
        let context = match self.context {
            Context::Outer(shape) => Context::Outer(shapes[shape as usize]),
            Context::Tuple(shape) => Context::Tuple(shapes[shape as usize]),
            Context::Beside(other, theirs) => {
                let (other, theirs) = (edges[other as usize], symbols[theirs as usize]);
                if let Some(ours) = text.filter(|_| other < edge) {
                    return Self {
                        edge: other,
                        text: Some(theirs),
                        context: Context::Beside(edge, ours),
                    };
                }
                Context::Beside(other, theirs)
            }
        };
        Self { edge, text, context }
    }
}
