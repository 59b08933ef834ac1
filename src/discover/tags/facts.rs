//! What can be true of an object: it has a sibling, or a member of one, with some nested kind.

use std::ops::Range;

use foldhash::HashMap;

use crate::discover::layout::Bag;
use crate::relation::{Shape, ShapeId, Shapes, Symbol};
use crate::syntax::Kind;

/// A kind inside so many levels of arrays. Null and the empty array have none: they fit any rule.
type NestedKind = Option<(u32, Kind)>;

fn nested_kind(shapes: &Shapes, shape: ShapeId) -> NestedKind {
    match shapes.get(shape) {
        Shape::Scalar(Kind::Null) | Shape::Part(_) => None,
        Shape::Array(elements) => {
            let deepest =
                elements.iter().filter_map(|&(_, inner)| nested_kind(shapes, inner)).max();
            deepest.map(|(depth, kind)| (depth + 1, kind))
        }
        _ => shapes.kind(shape).map(|kind| (0, kind)),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    pub sibling: Symbol,
    pub member: Option<Symbol>,
    /// A member of that member.
    pub inner: Option<Symbol>,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Claim {
    Present,
    HasKind(u32, Kind),
    /// It has some nested kind. Only such objects count for or against one kind.
    Definite,
    /// It holds objects whose keys are spelt out. Only such objects count for or against a member.
    Open,
}

/// The facts of a population's rows. Rows have most members in common, so facts go by member.
#[derive(Default)]
pub struct Facts {
    pub facts: Vec<Fact>,
    /// For each fact, the one that an object must have to count for or against it, unless all do.
    pub premises: Vec<Option<usize>>,
    ids: HashMap<Fact, u32>,
    of_row: HashMap<ShapeId, Range<usize>>,
    row_members: Vec<u32>,
    /// For each member, where its facts are in `member_facts`.
    of_member: Vec<Range<usize>>,
    member_facts: Vec<u32>,
    claims: Vec<(Option<Symbol>, Option<Symbol>, Claim)>,
}

impl Facts {
    /// The members of the siblings in `closed` give no facts. The members in `deep`, each with its
    /// sibling, give those of their own members too. Both are sorted.
    pub fn new(
        shapes: &Shapes,
        rows: impl Iterator<Item = ShapeId>,
        closed: &[Symbol],
        deep: &[(Symbol, Symbol)],
    ) -> Self {
        let mut facts = Self::default();
        let mut members: HashMap<(Symbol, ShapeId), u32> = HashMap::default();
        for row in rows {
            if facts.of_row.contains_key(&row) {
                continue;
            }
            let start = facts.row_members.len();
            for &(key, shape) in shapes.fields(row) {
                let member = *members.entry((key, shape)).or_insert_with(|| {
                    facts.add_member(shapes, key, shape, closed.binary_search(&key).is_err(), deep)
                });
                facts.row_members.push(member);
            }
            facts.of_row.insert(row, start..facts.row_members.len());
        }
        facts.premises = facts.facts.iter().map(|&fact| facts.premise(fact)).collect();
        facts
    }

    /// For each fact, how many of `rows` it holds for.
    pub fn count(&self, rows: &Bag) -> Vec<u64> {
        let mut members: HashMap<u32, u64> = HashMap::default();
        for (row, count) in rows.iter() {
            for &member in &self.row_members[self.of_row.get(&row).cloned().unwrap_or_default()] {
                *members.entry(member).or_default() += count;
            }
        }
        let mut counts = vec![0; self.facts.len()];
        for (member, count) in members {
            let facts = &self.member_facts[self.of_member[member as usize].clone()];
            facts.iter().for_each(|&fact| counts[fact as usize] += count);
        }
        counts
    }

    fn premise(&self, fact: Fact) -> Option<usize> {
        let premise = match (fact.claim, fact.member) {
            (Claim::HasKind(..), _) => Fact { claim: Claim::Definite, ..fact },
            _ if fact.inner.is_some() => Fact { inner: None, claim: Claim::Open, ..fact },
            (_, Some(_)) => Fact { member: None, claim: Claim::Open, ..fact },
            _ => return None,
        };
        self.ids.get(&premise).map(|&id| id as usize)
    }

    fn add_member(
        &mut self,
        shapes: &Shapes,
        sibling: Symbol,
        shape: ShapeId,
        is_open: bool,
        deep: &[(Symbol, Symbol)],
    ) -> u32 {
        let claims = &mut self.claims;
        claims.extend(claims_on(shapes, shape).map(|claim| (None, None, claim)));
        let objects = match shapes.get(shape) {
            Shape::Array(elements) if is_open => elements,
            Shape::Object(_) | Shape::Part(_) if is_open => &[(sibling, shape)],
            _ => &[][..],
        };
        for &(_, object) in objects {
            claims.extend(matches!(shapes.get(object), Shape::Object(_)).then_some((
                None,
                None,
                Claim::Open,
            )));
            for &(member, inner) in shapes.fields(object) {
                claims.extend(claims_on(shapes, inner).map(|claim| (Some(member), None, claim)));
                if deep.binary_search(&(sibling, member)).is_ok() {
                    claims.extend(matches!(shapes.get(inner), Shape::Object(_)).then_some((
                        Some(member),
                        None,
                        Claim::Open,
                    )));
                    for &(key, value) in shapes.fields(inner) {
                        claims.extend(
                            claims_on(shapes, value).map(|claim| (Some(member), Some(key), claim)),
                        );
                    }
                }
            }
        }
        claims.sort_unstable();
        claims.dedup();
        let id = |(member, inner, claim)| {
            let fact = Fact { sibling, member, inner, claim };
            *self.ids.entry(fact).or_insert_with(|| {
                self.facts.push(fact);
                self.facts.len() as u32 - 1
            })
        };
        let start = self.member_facts.len();
        self.member_facts.extend(claims.drain(..).map(id));
        self.of_member.push(start..self.member_facts.len());
        self.of_member.len() as u32 - 1
    }
}

fn claims_on(shapes: &Shapes, shape: ShapeId) -> impl Iterator<Item = Claim> {
    let of_kind = nested_kind(shapes, shape)
        .map(|(depth, kind)| [Claim::Definite, Claim::HasKind(depth, kind)]);
    shapes.kind(shape).map(|_| Claim::Present).into_iter().chain(of_kind.into_iter().flatten())
}
