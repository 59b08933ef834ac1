//! The unions of the model: their variants, and the objects that lack the tag.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Builder;
use super::plans::{MIN_FOR_SECOND_TAG, Plan};
use super::values::OwnStrings;
use crate::discover::forms::MIN_SUPPORT;
use crate::discover::layout::{Bag, Population, Relation, RowIndex, Slot, value_counts};
use crate::model::{Basis, Body, Field, Letters, Object, RecordId, UnionId, Variant, Verdict};
use crate::relation::{Link, Shape, SortPrefix, Symbol, TagValue};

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

impl<'a> Builder<'a> {
    pub(super) fn has_union(&mut self, relation: Relation) -> bool {
        self.plan(relation).is_some()
    }

    /// The relation's union, if some of the objects in `bag` belong to it.
    pub(super) fn union_for(&mut self, relation: Relation, bag: &Bag) -> Option<Object> {
        let plan = self.plan(relation)?;
        let with_tag = bag.iter().filter(|&(row, _)| {
            self.shapes.keys(row).any(|key| key == plan.holder.unwrap_or(plan.tag))
        });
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
            let paths = layout.paths_of_slot(slot).into_iter().filter_map(|path| {
                plan.holder.map_or(Some(path), |holder| summary.child(path, Link::Key(holder)))
            });
            let tags =
                Vec::from_iter(paths.filter_map(|path| summary.child(path, Link::Key(plan.tag))));
            let counts = value_counts(summary, &tags).into_iter();
            counts.map(|(value, count)| (summary.tag_value(value), count)).collect()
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

    pub(super) fn plan(&mut self, relation: Relation) -> Option<Rc<Plan>> {
        if let Some(known) = self.unions.found.get(&relation) {
            return known.clone();
        }
        let plans = if self.chooser.settings.exact {
            self.exact_plans(relation)
        } else {
            self.chosen_plans(relation)
        };
        let mut first: Option<Rc<Plan>> = None;
        for plan in plans.into_iter().rev() {
            self.model.unions[plan.id.0].also = first.map(|next| next.id);
            first = Some(self.schedule(plan));
        }
        self.unions.found.insert(relation, first.clone());
        first
    }

    fn schedule(&mut self, plan: Plan) -> Rc<Plan> {
        let plan = Rc::new(plan);
        self.unions.unbuilt.push_back(Rc::clone(&plan));
        let has_odd_tags = plan.rest.members(self.shapes).contains_key(&plan.tag);
        if has_odd_tags
            || plan.holder.is_some()
            || plan.outer_tag.is_some()
            || plan.exact.is_some()
            || self.model[plan.id].is_partial()
        {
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

        let index = self.row_index(plan);
        let strings = OwnStrings::of(self.layout, plan);
        for (&literal, rows) in &plan.population.columns[&plan.tag] {
            let value = summary.tag_value(literal);
            let count = rows.objects(self.shapes);
            let implied =
                plan.exact.as_ref().map(|rules| rules.get(&literal).into_iter().flatten());
            let exactly_implied: Option<Vec<String>> =
                implied.map(|keys| keys.map(|&key| summary.text(key).to_owned()).collect());
            let has_rule = self.chooser.settings.supports(count, total)
                && exactly_implied.as_ref().is_none_or(|keys| !keys.is_empty());
            self.within = Some((self.model[plan.id].tag_path(), value.clone()));
            let record = self.variant_record(plan, rows, &plan.tags());
            self.add_own_strings(record, &strings, literal);
            let inner =
                has_rule.then(|| self.second_tag(plan, &index, rows, Some(&value))).flatten();
            self.add_variant_forms(plan, Body { record, inner }, rows);
            self.within = None;
            let variant = Variant {
                letters: Letters::of(&value.text),
                prefix: SortPrefix::of(&value.text),
                value,
                count,
                body: Body { record, inner },
                has_rule,
                exactly_implied,
            };
            self.model.unions[plan.id.0].count += count;
            self.model.unions[plan.id.0].variants.push(variant);
        }
        self.describe_uncovered(plan, &Bag::default());
    }

    fn variant_record(&mut self, plan: &Plan, rows: &Bag, tags: &[Symbol]) -> RecordId {
        let is_shared_out = rows.iter().any(|(row, _)| plan.shared_rows.count(row) > 0);
        self.on_basis(if is_shared_out { Basis::Estimate } else { Basis::Variant }, |builder| {
            let record = builder.own_record(plan.relation, rows, tags);
            builder.add_own_lengths(record, plan.relation, rows);
            builder.add_narrowings(record, plan.relation, rows);
            record
        })
    }

    fn build_rest(&mut self, plan: &Plan) {
        let left_out = Vec::from_iter(plan.tags().into_iter().filter(|&key| key != plan.tag));
        let record = self.variant_record(plan, &plan.rest, &left_out);
        let inner = self.second_tag(plan, &self.row_index(plan), &plan.rest, None);
        self.model.unions[plan.id.0].rest = Some(Body { record, inner });
        self.add_variant_forms(plan, Body { record, inner }, &plan.rest);
        let has_default =
            plan.exact.is_none() && plan.holder.is_none() && self.is_default(plan, record);
        self.model.unions[plan.id.0].has_default = has_default;
        if inner.is_none() && !has_default {
            self.describe_uncovered(plan, &plan.rest);
        }
    }

    /// Whether the objects without the tag are many, and all have a key that some variant lacks.
    fn is_default(&self, plan: &Plan, rest: RecordId) -> bool {
        let (union, rest) = (&self.model[plan.id], &self.model[rest]);
        let is_own = |field: &Field| {
            let mut variants =
                union.variants.iter().map(|variant| &self.model[variant.body.record]);
            rest.expects(field) && variants.any(|other| other.field(&field.key).is_none())
        };
        rest.count >= 2 * MIN_SUPPORT
            && rest.field(&union.tag).is_none()
            && rest.fields.iter().any(is_own)
    }

    /// Keys that a further tag decides are not searched for groups.
    fn add_variant_forms(&mut self, plan: &Plan, body: Body, rows: &Bag) {
        if body.inner.is_none() && !self.model[plan.id].is_partial() {
            let others = std::iter::successors(self.model[plan.id].also, |&id| self.model[id].also);
            let decided =
                others.flat_map(|id| self.model[id].siblings.iter().chain([&self.model[id].tag]));
            self.add_forms(body.record, plan.relation, rows, &Vec::from_iter(decided.cloned()));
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

    /// The index that second tags are found through. Most are remembered, and never need it.
    fn row_index(&self, plan: &Plan) -> LazyCell<RowIndex, impl FnOnce() -> RowIndex + use<'a>> {
        let (layout, chooser, relation) = (self.layout, self.chooser, plan.relation);
        LazyCell::new(move || {
            // A tag of all the objects does not divide each variant again.
            let choice = chooser.choose(layout, &[relation]);
            let is_candidate = |key, edges: &[_]| {
                choice.tags.iter().all(|tag| tag.key != layout.summary.text(key))
                    && chooser.could_be_tag(layout, &[relation], key, edges)
            };
            Population::of(layout.summary, layout.paths(relation), is_candidate).by_row()
        })
    }

    /// The union within the variant of `value`, or among the objects that lack the tag.
    fn second_tag(
        &mut self,
        plan: &Plan,
        index: &LazyCell<RowIndex, impl FnOnce() -> RowIndex>,
        rows: &Bag,
        value: Option<&TagValue>,
    ) -> Option<UnionId> {
        let count = rows.objects(self.shapes);
        let is_first =
            plan.outer_tag.is_none() && plan.holder.is_none() && !self.model[plan.id].is_partial();
        if count < MIN_FOR_SECOND_TAG || rows.0.len() < 2 || !is_first || plan.exact.is_some() {
            return None;
        }
        let all = &plan.population.rows;
        let shared_rows: Bag =
            rows.iter().map(|(row, ours)| (row, all.count(row).saturating_sub(ours))).collect();
        if shared_rows.iter().map(|(_, others)| others).sum::<u64>() > count / 2
            || rows.has(self.shapes, |shape| matches!(shape, Shape::Part(_)))
        {
            return None;
        }
        let outer = self.model[plan.id].tag.clone();
        let place = value.map_or_else(
            || format!(" without {outer}"),
            |value| format!(" where {outer} = {value}"),
        );
        let choice =
            self.chooser.choose_within(self.layout, plan.relation, &place, || index.within(rows));
        let is_notable = |(_, verdict): &&(String, Verdict)| {
            verdict.is_taken()
                || matches!(verdict, Verdict::Thin { .. } | Verdict::Overlapping { .. })
        };
        self.record_verdicts(
            plan.relation,
            choice.verdicts.iter().filter(is_notable).cloned(),
            &place,
        );
        let key = self.layout.summary.symbol(&choice.tags.first()?.key)?;
        let whole =
            Population::of(self.layout.summary, self.layout.paths(plan.relation), |other, _| {
                other == key
            });
        let population = Rc::new(whole.by_row().within(rows));
        self.supported(&choice, &population).first()?;
        let lacking = whole.rows_without(key);
        let rest = rows.iter().map(|(row, count)| (row, count.min(lacking.count(row)))).collect();
        let inner = Plan {
            rest,
            outer_tag: Some(plan.tag),
            shared_rows,
            ..self.new_plan(plan.relation, key, &population)
        };
        self.model.unions[inner.id.0].within = value.map(|value| (outer, value.clone()));
        Some(self.schedule(inner).id)
    }
}
