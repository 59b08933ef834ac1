//! Keeps the ties bounded. Each limit goes one way and commutes with addition, so a summary does
//! not depend on how its data was split.

use foldhash::HashMap;

use super::shapes::OPAQUE;
use super::ties::MAX_TIED_VALUES;
use super::{Context, EdgeId, Link, ShapeId, Symbol, Tally, Tie};
use crate::syntax::Kind;

const MAX_TUPLE_SHAPES: usize = 1024;

/// What the arrays on one edge are like.
#[derive(Default)]
struct Arrays {
    heads: Vec<Symbol>,
    shapes: Vec<ShapeId>,
    has_lost_heads: bool,
}

impl Tally {
    /// The ties that are counted and within their limits. `loads` and `overflowed` go by edge.
    pub(super) fn live_ties(&self, loads: &[u32], overflowed: &[bool]) -> Vec<(Tie, u64)> {
        let live = self.ties.iter().filter(|(_, count)| **count > 0);
        let mut ties: Vec<(Tie, u64)> = live.map(|(&tie, &count)| (tie, count as u64)).collect();
        let arrays = self.arrays(&ties);
        let is_small = |edge: EdgeId| {
            !overflowed[edge as usize]
                && loads[edge as usize] <= self.states[edge as usize].tied_load()
        };
        let is_listed = |edge: EdgeId| self.states[edge as usize].edge.link == Link::Items;
        ties.retain_mut(|(Tie { edge, text, context }, _)| match context {
            Context::Beside(other, _) if is_listed(*edge) || is_listed(*other) => {
                !overflowed[*edge as usize] && !overflowed[*other as usize]
            }
            Context::Beside(other, _) => is_small(*edge) && is_small(*other),
            Context::Outer(_) => {
                is_small(*edge)
                    || (self.states[*edge as usize].conventional && !overflowed[*edge as usize])
            }
            Context::Tuple(shape) => {
                let Arrays { heads, shapes, has_lost_heads } = &arrays[edge];
                if shapes.len() > MAX_TUPLE_SHAPES || shapes.contains(&OPAQUE) {
                    (*text, *shape) = (None, OPAQUE);
                } else if *has_lost_heads || heads.len() > MAX_TIED_VALUES as usize {
                    *text = None;
                }
                true
            }
        });
        ties
    }

    fn arrays(&self, ties: &[(Tie, u64)]) -> HashMap<EdgeId, Arrays> {
        let mut all: HashMap<EdgeId, Arrays> = HashMap::default();
        let starts_with_string = |shape| {
            let members = self.shapes.shapes.fields(shape);
            members.iter().any(|&(key, inner)| {
                inner == Kind::String as ShapeId && self.strings.strings.get(key) == "0"
            })
        };
        for (tie, _) in ties {
            if let Context::Tuple(shape) = tie.context {
                let arrays = all.entry(tie.edge).or_default();
                arrays.heads.extend(tie.text);
                arrays.shapes.push(shape);
                arrays.has_lost_heads |= tie.text.is_none() && starts_with_string(shape);
            }
        }
        for list in all.values_mut().flat_map(|arrays| [&mut arrays.heads, &mut arrays.shapes]) {
            list.sort_unstable();
            list.dedup();
        }
        all
    }
}
