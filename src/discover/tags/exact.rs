//! The paper's algorithm: unary constant dependencies `[A.value = c] -> [B.type = t]` that hold
//! without exception, pruned by its heuristics.

use std::collections::{BTreeMap, BTreeSet};

use crate::discover::Settings;
use crate::discover::layout::{Bag, Population};
use crate::model::Verdict;
use crate::relation::{Literal, Shape, ShapeId, Shapes, Symbol};
use crate::syntax::Kind;

/// The levels of detail at which a subschema is tried: the paper's `k`.
const LEVELS: usize = 6;

/// For each value of a tag that has a rule, the siblings whose subschema it implies.
pub type Rules = BTreeMap<Literal, BTreeSet<Symbol>>;

/// Each candidate's rules, or why it has none.
pub fn rules(
    shapes: &Shapes,
    population: &Population,
    settings: &Settings,
) -> Vec<(Symbol, Result<Rules, Verdict>)> {
    let total = population.rows.objects(shapes);
    // A subschema that all objects share is a single-valued attribute, which implies nothing.
    let first_varying: BTreeMap<Symbol, usize> = (population.rows.members(shapes).iter())
        .filter_map(|(&key, values)| {
            Some((key, (1..=LEVELS).find(|&level| !agree(shapes, values, level))?))
        })
        .collect();
    let implied = |tag: Symbol, rows: &Bag| -> BTreeSet<Symbol> {
        let holds = |key: &Symbol, values: &Bag| {
            values.values(shapes) == rows.objects(shapes)
                && first_varying.get(key).is_some_and(|&level| agree(shapes, values, level))
        };
        rows.members(shapes)
            .into_iter()
            .filter(|(key, values)| *key != tag && holds(key, values))
            .map(|m| m.0)
            .collect()
    };
    let candidates = population.columns.iter().map(|(&tag, column)| {
        let supported =
            column.iter().filter(|(_, rows)| settings.supports(rows.objects(shapes), total));
        let outcome = if column.len() < 2 {
            Err(Verdict::SingleValued)
        } else if column.values().all(|rows| rows.objects(shapes) == 1) {
            Err(Verdict::Unique)
        } else {
            let rules: Rules = supported
                .map(|(&value, rows)| (value, implied(tag, rows)))
                .filter(|rule| !rule.1.is_empty())
                .collect();
            if rules.is_empty() { Err(Verdict::NoExactRule) } else { Ok(rules) }
        };
        (tag, outcome)
    });
    candidates
        .chain(population.overflowed.iter().map(|&key| (key, Err(Verdict::TooManyValues))))
        .collect()
}

/// Whether all values have one subschema when it is spelt out to `level`.
fn agree(shapes: &Shapes, values: &Bag, level: usize) -> bool {
    let whole = values.iter().filter(|&(shape, _)| shapes.kind(shape).is_some());
    whole.map(|(shape, _)| subschema(shapes, shape, level)).collect::<BTreeSet<_>>().len() <= 1
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subschema(Option<Kind>, BTreeSet<(Symbol, Subschema)>);

fn subschema(shapes: &Shapes, shape: ShapeId, level: usize) -> Subschema {
    let members = match shapes.get(shape) {
        Shape::Array(members) | Shape::Object(members) if level > 1 => members,
        _ => &[],
    };
    let inner = members.iter().map(|&(key, shape)| (key, subschema(shapes, shape, level - 1)));
    Subschema(shapes.kind(shape), inner.collect())
}
