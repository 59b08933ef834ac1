//! Which tags the objects of a relation have, before their variants are built.

use std::cell::LazyCell;
use std::rc::Rc;

use super::Builder;
use crate::discover::layout::{Bag, Population, Relation, Slot, naming};
use crate::discover::tags::{Choice, Tag, exact};
use crate::model::{Candidate, Union, UnionId, Verdict};
use crate::relation::Symbol;
use crate::syntax::Kind;

/// A variant needs this many objects before a second tag is looked for in it.
pub const MIN_FOR_SECOND_TAG: u64 = 8;
/// How well a tag in a member must tell the outer objects apart, whatever its name.
const MIN_HELD_SEPARATION: f64 = 0.8;

/// A union whose tag is chosen.
pub struct Plan {
    pub id: UnionId,
    pub relation: Relation,
    pub tag: Symbol,
    /// The member that has the tag, if the objects do not.
    pub holder: Option<Symbol>,
    pub population: Rc<Population>,
    /// The rows without a recorded value for the tag.
    pub rest: Bag,
    /// For a second tag, the first.
    pub outer_tag: Option<Symbol>,
    /// For a second tag, the rows that other variants of the first have too.
    pub shared_rows: Bag,
    /// For a tag beside the first, the siblings that are not its own.
    pub left_out: Vec<Symbol>,
    pub exact: Option<exact::Rules>,
}

impl Plan {
    /// The keys that a variant's record leaves out.
    pub fn tags(&self) -> Vec<Symbol> {
        let own = self.holder.is_none().then_some(self.tag);
        self.left_out.iter().copied().chain(self.outer_tag).chain(own).collect()
    }
}

impl Builder<'_> {
    pub(super) fn exact_plans(&mut self, relation: Relation) -> Vec<Plan> {
        let summary = self.layout.summary;
        let population = Rc::new(Population::of(summary, self.layout.paths(relation), |_, _| true));
        let mut outcomes = exact::rules(self.shapes, &population, self.chooser.settings);
        outcomes.sort_by_key(|(key, outcome)| (outcome.is_err(), *key));
        let verdicts = outcomes.iter().map(|(key, outcome)| {
            (
                summary.text(*key).to_owned(),
                outcome.as_ref().err().cloned().unwrap_or(Verdict::Exact),
            )
        });
        self.record_verdicts(relation, verdicts, "");
        let rules = outcomes.into_iter().filter_map(|(tag, outcome)| Some((tag, outcome.ok()?)));
        rules
            .map(|(tag, rules)| Plan {
                exact: Some(rules),
                ..self.new_plan(relation, tag, &population)
            })
            .collect()
    }

    pub(super) fn chosen_plans(&mut self, relation: Relation) -> Vec<Plan> {
        let (layout, summary) = (self.layout, self.layout.summary);
        let mut choice = self.chooser.choose(layout, &[relation]);
        if choice.tags.is_empty() && layout.objects(relation) >= MIN_FOR_SECOND_TAG {
            choice = self
                .chooser
                .choose_deep(layout, relation)
                .filter(|deep| !deep.tags.is_empty())
                .unwrap_or(choice);
        }
        self.record_verdicts(relation, choice.verdicts.iter().cloned(), "");
        if choice.tags.is_empty() {
            return Vec::from_iter(self.held_plan(relation));
        }
        let is_tag = |key| choice.tags.iter().any(|tag| tag.key == summary.text(key));
        let population =
            Rc::new(Population::of(summary, layout.paths(relation), |key, _| is_tag(key)));
        let mut plans: Vec<Plan> = Vec::new();
        for (key, tag) in self.supported(&choice, &population) {
            let mut plan = self.new_plan(relation, key, &population);
            if !plans.is_empty() {
                let keys = layout.fields(relation).map(|(key, _)| key);
                let is_own = |other| {
                    other == key || tag.siblings.iter().any(|own| own == summary.text(other))
                };
                plan.left_out = keys.filter(|&other| !is_own(other)).collect();
                self.model.unions[plan.id.0].siblings = tag.siblings.clone();
            }
            plans.push(plan);
        }
        plans
    }

    /// The union whose tag is in a member. A tag that sorts the member's own keys is the member's.
    fn held_plan(&mut self, relation: Relation) -> Option<Plan> {
        let (layout, summary, chooser) = (self.layout, self.layout.summary, self.chooser);
        let objects = layout.objects(relation);
        let could_hold = |&(_, slot): &(Symbol, Slot)| {
            let inner = layout.relation(slot);
            layout.kinds(slot)[Kind::Object] * 5 >= objects.max(2 * MIN_FOR_SECOND_TAG) * 4
                && layout.map_values(inner).is_none()
                && chooser.choose(layout, &[inner]).tags.is_empty()
        };
        let tags = layout.fields(relation).filter(could_hold).filter_map(|(holder, _)| {
            let choice = chooser.choose_held(layout, relation, holder);
            let key = &choice.tags.first()?.key;
            match choice.verdicts.iter().find(|(own, _)| own == key)?.1 {
                Verdict::Taken { bits, separation } if separation >= MIN_HELD_SEPARATION => {
                    Some((holder, summary.symbol(key)?, bits, separation))
                }
                _ => None,
            }
        });
        let (holder, tag, bits, separation) = tags.max_by(|a, b| a.2.total_cmp(&b.2))?;
        let population = Rc::new(Population::held(summary, layout.paths(relation), holder));
        let supports = |rows: &Bag| chooser.settings.supports(rows.objects(self.shapes), objects);
        population.columns[&tag].values().any(supports).then_some(())?;
        let plan = Plan { holder: Some(holder), ..self.new_plan(relation, tag, &population) };
        self.model.unions[plan.id.0].holder = Some(summary.text(holder).to_owned());
        let verdict = (self.model[plan.id].tag_path(), Verdict::Taken { bits, separation });
        self.record_verdicts(relation, std::iter::once(verdict), "");
        Some(plan)
    }

    /// The chosen tags that have a value with the support that the settings ask for.
    pub(super) fn supported<'c>(
        &self,
        choice: &'c Choice,
        population: &Population,
    ) -> Vec<(Symbol, &'c Tag)> {
        let total = population.rows.objects(self.shapes);
        let is_supported =
            |rows: &Bag| self.chooser.settings.supports(rows.objects(self.shapes), total);
        let tags =
            choice.tags.iter().filter_map(|tag| Some((self.layout.summary.symbol(&tag.key)?, tag)));
        tags.filter(|(key, _)| population.columns[key].values().any(is_supported)).collect()
    }

    pub(super) fn record_verdicts(
        &mut self,
        relation: Relation,
        verdicts: impl Iterator<Item = (String, Verdict)>,
        within: &str,
    ) {
        let path = LazyCell::new(|| naming::path(self.layout, relation) + within);
        let candidate = |(key, verdict)| Candidate { path: path.clone(), key, verdict };
        self.model.candidates.extend(verdicts.map(candidate));
    }

    pub(super) fn new_plan(
        &mut self,
        relation: Relation,
        tag: Symbol,
        population: &Rc<Population>,
    ) -> Plan {
        Plan {
            id: self.add_union(relation, tag),
            relation,
            tag,
            holder: None,
            population: Rc::clone(population),
            rest: population.rows_without(tag),
            outer_tag: None,
            shared_rows: Bag::default(),
            left_out: Vec::new(),
            exact: None,
        }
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
}
