//! The unions of the model: their tags, their variants and the objects that lack the tag.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Builder;
use crate::discover::layout::{Bag, Population, Relation, RowIndex, Slot, column, naming};
use crate::discover::tags::{Subject, exact};
use crate::model::{Body, Candidate, Object, Union, UnionId, Variant, Verdict};
use crate::relation::{Link, Shape, Symbol, TagValue};

/// A variant needs this many objects before a second tag is looked for in it.
const MIN_FOR_SECOND_TAG: u64 = 8;

#[derive(Default)]
pub struct Unions {
    /// Each relation's union, once it has been looked for.
    found: HashMap<Relation, Option<Rc<Plan>>>,
    /// Variants are built in turn, since they refer to unions that may be their own.
    unbuilt: VecDeque<Rc<Plan>>,
    /// The unions whose untagged objects are yet to be described, and those asked for so far.
    unbuilt_rests: VecDeque<Rc<Plan>>,
    with_rest: HashSet<UnionId>,
    tag_counts: HashMap<Slot, Arc<[(TagValue, u64)]>>,
}

/// A union whose tag is chosen.
struct Plan {
    id: UnionId,
    relation: Relation,
    tag: Symbol,
    population: Rc<Population>,
    /// The rows without a recorded value for the tag.
    rest: Bag,
    /// For a second tag, the first.
    outer_tag: Option<Symbol>,
    exact: Option<exact::Rules>,
}

impl Plan {
    /// The keys that a variant's record leaves out.
    fn tags(&self) -> Vec<Symbol> {
        self.outer_tag.into_iter().chain([self.tag]).collect()
    }
}

impl Builder<'_> {
    pub(super) fn has_union(&mut self, relation: Relation) -> bool {
        self.plan(relation).is_some()
    }

    /// The relation's union, if some of the objects in `bag` belong to it.
    pub(super) fn union_for(&mut self, relation: Relation, bag: &Bag) -> Option<Object> {
        let plan = self.plan(relation)?;
        let with_tag =
            bag.iter().filter(|&(row, _)| self.shapes.keys(row).any(|key| key == plan.tag));
        let tagged: u64 = with_tag.map(|(_, count)| count).sum();
        if tagged == 0 && !bag.is_empty() {
            return None;
        }
        let untagged = bag.objects(self.shapes).saturating_sub(tagged);
        if untagged > 0 {
            self.ask_for_rest(&plan);
        }
        Some(Object::Union(plan.id, untagged))
    }

    /// The tag values of the objects in one slot, which may be few of a pooled union's.
    pub(super) fn tag_counts(
        &mut self,
        slot: Slot,
        object: Option<Object>,
    ) -> Arc<[(TagValue, u64)]> {
        let (layout, summary) = (self.layout, self.layout.summary);
        let is_union = matches!(object, Some(Object::Union(..)));
        let Some(plan) = is_union.then(|| self.plan(layout.relation(slot))).flatten() else {
            return Arc::default();
        };
        let count = || {
            let tags = layout
                .edges(slot)
                .iter()
                .filter_map(|&edge| summary.child(summary.edge(edge).target, Link::Key(plan.tag)));
            let values =
                column(summary, &tags.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>());
            let mut counts: Vec<_> = values
                .iter()
                .map(|(&value, rows)| (summary.tag_value(value), rows.objects(summary.shapes())))
                .collect();
            counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            counts.into()
        };
        Arc::clone(self.unions.tag_counts.entry(slot).or_insert_with(count))
    }

    pub(super) fn finish_unions(&mut self) {
        loop {
            if let Some(plan) = self.unions.unbuilt.pop_front() {
                self.build_variants(&plan);
            } else if let Some(plan) = self.unions.unbuilt_rests.pop_front() {
                self.build_rest(&plan);
            } else {
                break;
            }
        }
    }

    fn plan(&mut self, relation: Relation) -> Option<Rc<Plan>> {
        if let Some(known) = self.unions.found.get(&relation) {
            return known.clone();
        }
        let population = Rc::new(Population::of(self.layout.summary, self.layout.paths(relation)));
        let tags = if self.chooser.settings.exact {
            self.exact_tags(relation, &population)
        } else {
            Vec::from_iter(self.choose(relation, &population, None).map(|tag| (tag, None)))
        };
        let mut first: Option<Rc<Plan>> = None;
        for (tag, exact) in tags.into_iter().rev() {
            let id = self.add_union(relation, tag);
            let rest = population.rows_without(tag);
            self.model.unions[id.0].also = first.map(|plan| plan.id);
            first = Some(self.schedule(Plan {
                id,
                relation,
                tag,
                population: Rc::clone(&population),
                rest,
                outer_tag: None,
                exact,
            }));
        }
        self.unions.found.insert(relation, first.clone());
        first
    }

    fn exact_tags(
        &mut self,
        relation: Relation,
        population: &Population,
    ) -> Vec<(Symbol, Option<exact::Rules>)> {
        let outcomes = exact::rules(self.shapes, population, self.chooser.settings);
        let verdicts = outcomes.iter().map(|(key, outcome)| {
            (*key, outcome.as_ref().err().cloned().unwrap_or(Verdict::Exact))
        });
        self.record_verdicts(relation, verdicts.collect(), None);
        outcomes.into_iter().filter_map(|(key, outcome)| Some((key, Some(outcome.ok()?)))).collect()
    }

    fn choose(
        &mut self,
        relation: Relation,
        population: &Population,
        within: Option<&str>,
    ) -> Option<Symbol> {
        let subject = Subject {
            layout: self.layout,
            relations: &[relation],
            population,
            is_within_variant: within.is_some(),
        };
        let verdicts = self.chooser.choose(&subject);
        let tag = verdicts.iter().find(|(_, verdict)| verdict.is_taken()).map(|(key, _)| *key);
        self.record_verdicts(relation, verdicts, within);
        let total = population.rows.objects(self.shapes);
        let is_supported =
            |rows: &Bag| self.chooser.settings.supports(rows.objects(self.shapes), total);
        tag.filter(|tag| population.columns[tag].values().any(is_supported))
    }

    fn record_verdicts(
        &mut self,
        relation: Relation,
        mut verdicts: Vec<(Symbol, Verdict)>,
        within: Option<&str>,
    ) {
        if within.is_some() {
            verdicts.retain(|(_, verdict)| {
                verdict.is_taken()
                    || matches!(verdict, Verdict::Thin { .. } | Verdict::Marginal { .. })
            });
        }
        if verdicts.is_empty() {
            return;
        }
        verdicts.sort_by_key(|(key, verdict)| (!verdict.is_taken(), *key));
        let path = naming::path(self.layout, relation) + within.unwrap_or_default();
        let text = |key| self.layout.summary.text(key).to_owned();
        let candidates = verdicts.into_iter().map(|(key, verdict)| Candidate {
            path: path.clone(),
            key: text(key),
            verdict,
        });
        self.model.candidates.extend(candidates);
    }

    fn add_union(&mut self, relation: Relation, tag: Symbol) -> UnionId {
        self.model.unions.push(Union {
            tag: self.layout.summary.text(tag).to_owned(),
            name: naming::type_name(self.layout, relation),
            paths: naming::paths(self.layout, relation),
            ..Union::default()
        });
        UnionId(self.model.unions.len() - 1)
    }

    fn schedule(&mut self, plan: Plan) -> Rc<Plan> {
        let plan = Rc::new(plan);
        self.unions.unbuilt.push_back(Rc::clone(&plan));
        let has_odd_tags = plan.rest.members(self.shapes).contains_key(&plan.tag);
        if has_odd_tags || plan.outer_tag.is_some() || plan.exact.is_some() {
            self.ask_for_rest(&plan);
        }
        plan
    }

    fn ask_for_rest(&mut self, plan: &Rc<Plan>) {
        if !plan.rest.is_empty() && self.unions.with_rest.insert(plan.id) {
            self.unions.unbuilt_rests.push_back(Rc::clone(plan));
        }
    }

    fn build_variants(&mut self, plan: &Plan) {
        let summary = self.layout.summary;
        let total = plan.population.rows.objects(self.shapes);

        let is_split = self.is_split(plan);
        let index = self.row_index(plan);
        for (&literal, rows) in &plan.population.columns[&plan.tag] {
            let value = summary.tag_value(literal);
            let count = rows.objects(self.shapes);
            let implied =
                plan.exact.as_ref().map(|rules| rules.get(&literal).into_iter().flatten());
            let exactly_implied: Option<Vec<String>> =
                implied.map(|keys| keys.map(|&key| summary.text(key).to_owned()).collect());
            let has_rule = self.chooser.settings.supports(count, total)
                && exactly_implied.as_ref().is_none_or(|keys| !keys.is_empty());
            let record = self.own_record(plan.relation, rows, &plan.tags());
            let inner = index
                .as_ref()
                .filter(|_| has_rule)
                .and_then(|index| self.second_tag(plan, index, rows, Some(&value)));
            let rows = if is_split { Vec::new() } else { rows.0.clone() };
            let variant = Variant {
                value,
                count,
                body: Body { record, inner },
                has_rule,
                exactly_implied,
                rows,
            };
            self.model.unions[plan.id.0].count += count;
            self.model.unions[plan.id.0].variants.push(variant);
        }
        self.describe_uncovered(plan, &Bag::default());
    }

    fn build_rest(&mut self, plan: &Plan) {
        let record = self.own_record(plan.relation, &plan.rest, plan.outer_tag.as_slice());
        let inner =
            self.row_index(plan).and_then(|index| self.second_tag(plan, &index, &plan.rest, None));
        self.model.unions[plan.id.0].rest = Some(Body { record, inner });
        if inner.is_none() {
            self.describe_uncovered(plan, &plan.rest);
        }
    }

    /// Describes the variants without a rule, together with `rest`.
    fn describe_uncovered(&mut self, plan: &Plan, rest: &Bag) {
        let variants =
            self.model[plan.id].variants.iter().zip(plan.population.columns[&plan.tag].values());
        let ruleless =
            variants.filter(|(variant, _)| !variant.has_rule).flat_map(|(_, rows)| rows.iter());
        let rows: Bag = ruleless.chain(rest.iter()).collect();
        if !rows.is_empty() {
            self.model.unions[plan.id.0].uncovered =
                Some(self.shared_record(plan.relation, &rows, &plan.tags()));
        }
    }

    fn is_split(&self, plan: &Plan) -> bool {
        plan.population.rows.has(self.shapes, |shape| matches!(shape, Shape::Part(_)))
    }

    /// The index that second tags are found through, where there can be any.
    fn row_index<'p>(&self, plan: &'p Plan) -> Option<RowIndex<'p>> {
        let may_nest = plan.outer_tag.is_none() && plan.exact.is_none() && !self.is_split(plan);
        may_nest.then(|| plan.population.by_row())
    }

    /// The union within the variant of `value`, or among the objects that lack the tag.
    fn second_tag(
        &mut self,
        plan: &Plan,
        index: &RowIndex,
        rows: &Bag,
        value: Option<&TagValue>,
    ) -> Option<UnionId> {
        let count = rows.objects(self.shapes);
        let shared: u64 = rows
            .iter()
            .map(|(row, ours)| plan.population.rows.count(row).saturating_sub(ours))
            .sum();
        if count < MIN_FOR_SECOND_TAG || rows.0.len() < 2 || shared > count / 2 {
            return None;
        }
        let outer = self.model[plan.id].tag.clone();
        let place = value.map_or_else(
            || format!(" without {outer}"),
            |value| format!(" where {outer} = {value}"),
        );
        let population = index.within(rows, plan.tag);
        let tag = self.choose(plan.relation, &population, Some(&place))?;
        let id = self.add_union(plan.relation, tag);
        self.model.unions[id.0].within = value.map(|value| (outer, value.clone()));
        let relation = plan.relation;
        let rest = index.lacking(rows, tag);
        self.schedule(Plan {
            id,
            relation,
            tag,
            population: Rc::new(population),
            rest,
            outer_tag: Some(plan.tag),
            exact: None,
        });
        Some(id)
    }
}
