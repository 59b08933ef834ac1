//! Picks the tag of a population from among its candidates.

use std::cell::LazyCell;
use std::cmp::Reverse;

use foldhash::HashMap;

use super::features::{Facts, Gain};
use super::layout::{Layout, Relation};
use super::population::{Column, Population};
use super::prior::Prior;
use super::{Ruling, Settings, Verdict, code_length};
use crate::relation::{EdgeId, Summary, Symbol, is_conventional_tag};

/// The most candidates of one population that are scored, the likeliest first.
pub const MAX_SCORED: usize = 32;
/// Up to this many objects, a conventional name needs only to tell two shapes apart.
const HANDFUL: u64 = 16;

/// The objects to choose a tag for.
pub struct Contest<'a> {
    pub layout: &'a Layout<'a>,
    pub relations: &'a [Relation],
    pub population: &'a Population,
    /// Whether these are the objects of one variant, where a second tag needs more to be believed.
    pub is_within_variant: bool,
}

struct Entrant<'a> {
    prior: Prior,
    key: Symbol,
    column: &'a Column,
}

pub struct Chooser<'a> {
    summary: &'a Summary,
    pub settings: &'a Settings,
    rulings: HashMap<EdgeId, Vec<&'a Ruling>>,
}

impl<'a> Chooser<'a> {
    pub fn new(summary: &'a Summary, settings: &'a Settings) -> Self {
        let mut rulings: HashMap<EdgeId, Vec<&Ruling>> = HashMap::default();
        for rule in &settings.overrides {
            let has_objects = |&path: &EdgeId| !summary.rows(path).is_empty();
            for path in summary.edge_ids().filter(has_objects) {
                if rule.path.matches(&summary.steps(path)) {
                    rulings.entry(path).or_default().push(&rule.ruling);
                }
            }
        }
        Self { summary, settings, rulings }
    }

    /// What the user has said of any path of these relations.
    pub fn rulings(&self, layout: &Layout, relations: &[Relation]) -> Vec<&'a Ruling> {
        if self.rulings.is_empty() {
            return Vec::new();
        }
        let paths = relations.iter().flat_map(|&relation| layout.paths(relation));
        paths.filter_map(|path| self.rulings.get(path)).flatten().copied().collect()
    }

    /// A verdict on each candidate. At most one is taken.
    pub fn choose(&self, contest: &Contest) -> Vec<(Symbol, Verdict)> {
        let (entrants, mut verdicts) = self.shortlist(contest);
        let forced = verdicts.extract_if(.., |(_, verdict)| verdict.is_taken());
        let mut passed: Vec<_> =
            forced.map(|(key, verdict)| (f64::INFINITY, key, verdict)).collect();
        let facts = LazyCell::new(|| self.facts(contest));
        for &Entrant { prior, key, column } in &entrants {
            let gain = facts.gain(key, column);
            let verdict = self.judge(contest, prior, &gain, entrants.len());
            if verdict.is_taken() {
                let score = (1.0 + gain.savings.iter().sum::<f64>()) * prior.weight();
                passed.push((score, key, verdict));
            } else {
                verdicts.push((key, verdict));
            }
        }
        passed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut passed = passed.into_iter();
        if let Some((_, winner, verdict)) = passed.next() {
            let outscored = Verdict::Outscored { by: self.summary.text(winner).to_owned() };
            verdicts.extend(passed.map(|(_, key, _)| (key, outscored.clone())));
            verdicts.push((winner, verdict));
        }
        verdicts
    }

    /// The candidates that are worth scoring, the likeliest first, and a verdict on each other one.
    fn shortlist<'c>(&self, contest: &Contest<'c>) -> (Vec<Entrant<'c>>, Vec<(Symbol, Verdict)>) {
        let Population { columns, overflowed, .. } = contest.population;
        let rulings = self.rulings(contest.layout, contest.relations);
        // Columns that go one to one have the same counts.
        let mut twins: HashMap<Vec<u64>, usize> = HashMap::default();
        for column in columns.values() {
            *twins.entry(self.spread(column)).or_default() += 1;
        }
        let mut verdicts: Vec<_> =
            overflowed.iter().map(|&key| (key, Verdict::TooManyValues)).collect();
        let mut entrants = Vec::new();
        for (&key, column) in columns {
            match self.screen(key, column, &rulings) {
                Ok(prior) if twins[&self.spread(column)] > prior.twins_of_an_identifier() => {
                    verdicts.push((key, Verdict::Identifier));
                }
                Ok(prior) => entrants.push(Entrant { prior, key, column }),
                Err(verdict) => verdicts.push((key, verdict)),
            }
        }
        entrants.sort_by_key(|entrant| (Reverse(entrant.prior), entrant.column.len(), entrant.key));
        let unscored = entrants.drain(entrants.len().min(MAX_SCORED)..);
        verdicts.extend(unscored.map(|entrant| (entrant.key, Verdict::NotScored)));
        (entrants, verdicts)
    }

    /// How many objects have each value, ascending.
    fn spread(&self, column: &Column) -> Vec<u64> {
        let mut counts: Vec<u64> =
            column.values().map(|rows| rows.objects(self.summary.shapes())).collect();
        counts.sort_unstable();
        counts
    }

    /// The prior of a candidate worth scoring, or the verdict that needs no score.
    pub fn screen(
        &self,
        key: Symbol,
        column: &Column,
        rulings: &[&Ruling],
    ) -> Result<Prior, Verdict> {
        let name = self.summary.text(key);
        for ruling in rulings {
            match ruling {
                Ruling::Tag(tag) if tag == name => return Err(Verdict::Forced),
                Ruling::NotTag(tag) if tag == name => return Err(Verdict::Forbidden),
                _ => {}
            }
        }
        if column.len() < 2 {
            return Err(Verdict::SingleValued);
        }
        let counts = self.spread(column);
        let singles = counts.iter().filter(|&&count| count == 1).count() as u64;
        if singles * 2 > counts.iter().sum() {
            return Err(Verdict::Unique);
        }
        match Prior::of(self.summary, name, column) {
            Prior::Implausible => Err(Verdict::NotWords),
            prior => Ok(prior),
        }
    }

    fn facts(&self, contest: &Contest) -> Facts {
        let layout = contest.layout;
        // The keys of a map are data, and those of a tagged object are decided by its own tag.
        let looks_into = |relation: Relation| {
            let is_own_tag = |(key, _)| is_conventional_tag(self.summary.text(key));
            layout.map_values(relation).is_none() && !layout.fields(relation).any(is_own_tag)
        };
        Facts::new(layout, contest.relations, &contest.population.rows, looks_into)
    }

    fn judge(&self, contest: &Contest, prior: Prior, gain: &Gain, rivals: usize) -> Verdict {
        let objects = contest.population.rows.objects(self.summary.shapes());
        let saved: f64 = gain.savings.iter().sum();
        // Siblings tend to come and go together, so all but the best count for little as evidence.
        let bits = gain
            .savings
            .iter()
            .zip(1..)
            .map(|(saving, rank)| saving / f64::from(rank * rank))
            .sum();
        let luck = if prior == Prior::Conventional { gain.trials } else { gain.trials * rivals };
        let caution = if contest.is_within_variant { 10.0 } else { 0.0 };
        let needed = prior.needed_bits() + caution + (luck.max(1) as f64).log2();
        let share = saved / gain.cost.max(1.0);
        let coverage = gain.counts.iter().sum::<u64>() as f64 / objects.max(1) as f64;
        let is_unusual = prior != Prior::Conventional && coverage < 0.8;
        let needed_share =
            prior.needed_share(contest.is_within_variant || is_unusual || gain.is_free_form());
        let repaid = saved / code_length::bits(&gain.counts).max(1.0);
        let is_first_of_few = objects <= HANDFUL && !contest.is_within_variant;
        let common_values = gain.counts.iter().filter(|&&count| count >= 5).count();
        let verdict = if gain.savings.is_empty() {
            Verdict::ExplainsNothing
        } else if is_unusual && contest.is_within_variant {
            Verdict::Optional
        } else if prior == Prior::Doubtful && common_values < 2 {
            Verdict::Unique
        } else if bits < needed {
            Verdict::Thin { bits, needed }
        } else if share < needed_share {
            Verdict::Marginal { share, needed: needed_share }
        } else if repaid < prior.needed_repayment() {
            Verdict::Wasteful { repaid }
        } else {
            return Verdict::Taken { bits: saved, share };
        };
        if prior == Prior::Conventional && is_first_of_few && gain.separates {
            Verdict::Conventional
        } else {
            verdict
        }
    }
}
