//! What a candidate's values say about its siblings: their presence and their outlines.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::code_length::Split;
use crate::discover::layout::{Bag, Column, Layout, Relation};
use crate::relation::{Shape, ShapeId, Shapes, Symbol};
use crate::syntax::Kind;

/// A kind inside so many levels of arrays. Null and the empty array have none: they fit any rule.
type Outline = Option<(u32, Kind)>;

fn outline(shapes: &Shapes, shape: ShapeId) -> Outline {
    match shapes.get(shape) {
        Shape::Scalar(Kind::Null) | Shape::Part(_) => None,
        // Shapes are numbered by height, so the last element is the deepest.
        Shape::Array(elements) => {
            outline(shapes, elements.last()?.1).map(|(depth, kind)| (depth + 1, kind))
        }
        _ => shapes.kind(shape).map(|kind| (0, kind)),
    }
}

/// A sibling, or a member of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Feature {
    sibling: Option<Symbol>,
    member: Option<Symbol>,
}

impl Feature {
    const OBJECT: Self = Self { sibling: None, member: None };

    fn container(self) -> Self {
        if self.member.is_some() { Self { member: None, ..self } } else { Self::OBJECT }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Fact {
    /// The feature is an object, or holds some, whose keys are spelt out.
    Opens(Feature),
    Has(Feature, Outline),
}

/// What a candidate explains.
#[derive(Clone, Debug, Default)]
pub struct Gain {
    /// The bits saved on each fact whose cost the candidate at least halves, most first.
    pub savings: Vec<f64>,
    /// The bits that the siblings cost without it. Their members count only where it explains them.
    pub cost: f64,

    /// How many siblings there are, and how many of them are rare and do not go with its values.
    pub siblings: usize,
    pub stray_siblings: usize,
    /// How many objects have each of its values.
    pub counts: Vec<u64>,
    /// How many facts vary, and so could have gone with it by chance.
    pub trials: usize,
    /// Whether its values tell apart the outlines or the presence of a sibling, all but once.
    pub separates: bool,
}

impl Gain {
    /// Whether the objects are bags of attributes and the candidate is one of those: keys and
    /// values both keep coming, and some always go together by the way.
    pub fn is_free_form(&self) -> bool {
        let rare = self.counts.iter().filter(|&&count| count <= 3).count() as u64;
        let is_open_ended = rare >= 16 && rare * 100 >= self.counts.iter().sum();
        is_open_ended && self.stray_siblings >= 10 && self.stray_siblings * 2 > self.siblings
    }
}

/// The facts that hold for each row of a population.
pub struct Facts {
    facts: Vec<Fact>,
    of_row: HashMap<ShapeId, Vec<u32>>,
}

impl Facts {
    /// `looks_into` says for which relations the keys of a sibling count as facts.
    pub fn new(
        layout: &Layout,
        relations: &[Relation],
        rows: &Bag,
        looks_into: impl Fn(Relation) -> bool,
    ) -> Self {
        let shapes = layout.summary.shapes();
        let mut opens: HashMap<Symbol, bool> = HashMap::default();
        let mut is_open = |key: Symbol| {
            *opens.entry(key).or_insert_with(|| {
                let slots = relations.iter().filter_map(|&relation| layout.field(relation, key));
                let mut nested = slots.flat_map(|slot| [Some(slot), layout.items(slot)]).flatten();
                nested.all(|slot| looks_into(layout.relation(slot)))
            })
        };
        let mut ids: HashMap<Fact, u32> = HashMap::default();
        let mut facts = Vec::new();
        let mut of_row = HashMap::default();
        for (row, _) in rows.iter() {
            let mut id = |fact: Fact| {
                *ids.entry(fact).or_insert_with(|| {
                    facts.push(fact);
                    facts.len() as u32 - 1
                })
            };
            of_row.insert(
                row,
                facts_of(shapes, row, &mut is_open).into_iter().map(&mut id).collect(),
            );
        }
        Self { facts, of_row }
    }

    pub fn gain(&self, key: Symbol, column: &Column) -> Gain {
        let counts = self.count_by_value(column);
        let containers: HashMap<Feature, Container> = (counts.iter())
            .filter_map(|(fact, counts)| match fact {
                Fact::Opens(feature) => Some((*feature, Container::new(counts))),
                Fact::Has(..) => None,
            })
            .collect();
        let mut features: BTreeMap<Feature, Vec<(Outline, &Counts)>> = BTreeMap::new();
        for (fact, counts) in &counts {
            if let Fact::Has(feature, outline) = fact
                && feature.sibling != Some(key)
            {
                features.entry(*feature).or_default().push((*outline, counts));
            }
        }
        let objects =
            containers.get(&Feature::OBJECT).map(|all| all.counts.iter().map(|entry| entry.1));
        let mut gain = Gain { counts: objects.into_iter().flatten().collect(), ..Gain::default() };
        for (feature, outlines) in features {
            let presence = containers.get(&feature.container()).map(|c| c.presence(&outlines));
            let is_sibling = feature.member.is_none();
            gain.siblings += usize::from(is_sibling);
            gain.stray_siblings += usize::from(
                is_sibling
                    && presence
                        .as_ref()
                        .is_some_and(|split| split.is_rare(1) && !split.is_halved()),
            );
            for split in presence.into_iter().chain(outline_split(&outlines)).filter(Split::varies)
            {
                let plain = split.plain_bits();
                let tagged = split.tagged_bits();
                let is_halved = tagged * 2.0 <= plain;
                gain.cost += if is_sibling || is_halved { plain } else { 0.0 };
                gain.trials += 1;
                gain.separates |=
                    split.separates() && split.exceptions <= 1 && tagged < plain + 4.0;
                gain.savings.extend(is_halved.then_some(plain - tagged));
            }
        }
        gain.savings.sort_by(|a, b| b.total_cmp(a));
        gain
    }

    fn count_by_value(&self, column: &Column) -> BTreeMap<Fact, Counts> {
        let mut counts: Vec<Counts> = vec![Vec::new(); self.facts.len()];
        for (value, rows) in column.values().enumerate() {
            for (row, count) in rows.iter() {
                for &fact in self.of_row.get(&row).into_iter().flatten() {
                    match counts[fact as usize].last_mut() {
                        Some(last) if last.0 == value => last.1 += count,
                        _ => counts[fact as usize].push((value, count)),
                    }
                }
            }
        }
        self.facts.iter().copied().zip(counts).filter(|(_, counts)| !counts.is_empty()).collect()
    }
}

fn facts_of(shapes: &Shapes, row: ShapeId, mut is_open: impl FnMut(Symbol) -> bool) -> Vec<Fact> {
    let mut facts = Vec::from_iter(shapes.kind(row).map(|_| Fact::Opens(Feature::OBJECT)));
    for &(key, shape) in shapes.fields(row) {
        let sibling = Feature { sibling: Some(key), member: None };
        facts.extend(shapes.kind(shape).map(|_| Fact::Has(sibling, outline(shapes, shape))));
        let objects = match shapes.get(shape) {
            Shape::Array(elements) => elements,
            Shape::Object(_) | Shape::Part(_) => &[(key, shape)],
            _ => continue,
        };
        if !is_open(key) {
            continue;
        }
        if objects.iter().any(|&(_, object)| matches!(shapes.get(object), Shape::Object(_))) {
            facts.push(Fact::Opens(sibling));
        }
        let members: BTreeMap<Symbol, ShapeId> =
            objects.iter().flat_map(|&(_, object)| shapes.fields(object)).copied().collect();
        for (member, shape) in members.into_iter().filter(|m| shapes.kind(m.1).is_some()) {
            facts.push(Fact::Has(
                Feature { member: Some(member), ..sibling },
                outline(shapes, shape),
            ));
        }
    }
    facts
}

/// For the values that a fact comes with, in their order, how many objects it holds for.
type Counts = Vec<(usize, u64)>;

/// The objects in which a feature could be present.
struct Container<'a> {
    counts: &'a Counts,
    objects: u64,
}

impl<'a> Container<'a> {
    fn new(counts: &'a Counts) -> Self {
        Self { counts, objects: counts.iter().map(|entry| entry.1).sum() }
    }

    fn presence(&self, outlines: &[(Outline, &Counts)]) -> Split {
        let mut present: BTreeMap<usize, u64> = BTreeMap::new();
        for &(value, count) in outlines.iter().flat_map(|(_, counts)| counts.iter()) {
            *present.entry(value).or_default() += count;
        }
        let mut split = Split::new(2);
        let mut values = self.counts.len() as u64;
        let mut objects = self.objects;
        for (value, present) in present {
            let Ok(index) = self.counts.binary_search_by_key(&value, |entry| entry.0) else {
                continue;
            };
            let total = self.counts[index].1;
            split.add(&[total.saturating_sub(present), present.min(total)]);
            (values, objects) = (values - 1, objects - total);
        }
        split.add_pure(0, values, objects);
        split
    }
}

fn outline_split(outlines: &[(Outline, &Counts)]) -> Option<Split> {
    let definite: Vec<&Counts> =
        outlines.iter().filter_map(|(outline, counts)| outline.and(Some(*counts))).collect();
    if definite.len() < 2 {
        return None;
    }
    let mut by_value: BTreeMap<usize, Vec<u64>> = BTreeMap::new();
    for (outcome, counts) in definite.iter().enumerate() {
        for &(value, count) in *counts {
            by_value.entry(value).or_insert_with(|| vec![0; definite.len()])[outcome] = count;
        }
    }
    let mut split = Split::new(definite.len());
    by_value.values().for_each(|counts| split.add(counts));
    Some(split)
}
