//! Picks the tag of a population from among its candidates.

use std::cell::LazyCell;
use std::cmp::Reverse;

use foldhash::HashMap;

use super::code_length;
use super::features::{Facts, Gain};
use super::prior::Prior;
use crate::discover::layout::{Column, Layout, Population, Relation};
use crate::discover::{Declaration, Settings};
use crate::model::{MAX_SCORED, Verdict};
use crate::relation::{EdgeId, Summary, Symbol, is_conventional_tag};

/// Up to this many objects, a conventional name needs only to tell two shapes apart.
const HANDFUL: u64 = 16;

/// The objects to choose a tag for.
pub struct Subject<'a> {
    pub layout: &'a Layout<'a>,
    pub relations: &'a [Relation],
    pub population: &'a Population,
    /// Whether these are the objects of one variant, where a second tag needs more to be believed.
    pub is_within_variant: bool,
}

struct Shortlisted<'a> {
    prior: Prior,
    key: Symbol,
    column: &'a Column,
}

pub struct Chooser<'a> {
    summary: &'a Summary,
    pub settings: &'a Settings,
    declarations: HashMap<EdgeId, Vec<&'a Declaration>>,
}

impl<'a> Chooser<'a> {
    pub fn new(summary: &'a Summary, settings: &'a Settings) -> Self {
        let mut declarations: HashMap<EdgeId, Vec<&Declaration>> = HashMap::default();
        for rule in &settings.overrides {
            let has_objects = |&path: &EdgeId| !summary.rows(path).is_empty();
            for path in summary.edge_ids().filter(has_objects) {
                if rule.path.matches(&summary.steps(path)) {
                    declarations.entry(path).or_default().push(&rule.declaration);
                }
            }
        }
        Self { summary, settings, declarations }
    }

    /// What the user has said of any path of these relations.
    pub fn declarations(&self, layout: &Layout, relations: &[Relation]) -> Vec<&'a Declaration> {
        if self.declarations.is_empty() {
            return Vec::new();
        }
        let paths = relations.iter().flat_map(|&relation| layout.paths(relation));
        paths.filter_map(|path| self.declarations.get(path)).flatten().copied().collect()
    }

    /// A verdict on each candidate. At most one is taken.
    pub fn choose(&self, subject: &Subject) -> Vec<(Symbol, Verdict)> {
        let (shortlist, mut verdicts) = self.shortlist(subject);
        let forced = verdicts.extract_if(.., |(_, verdict)| verdict.is_taken());
        let mut passed: Vec<_> =
            forced.map(|(key, verdict)| (f64::INFINITY, key, verdict)).collect();
        let facts = LazyCell::new(|| self.facts(subject));
        for &Shortlisted { prior, key, column } in &shortlist {
            let gain = facts.gain(key, column);
            let verdict = self.judge(subject, prior, &gain, shortlist.len());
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
    fn shortlist<'c>(
        &self,
        subject: &Subject<'c>,
    ) -> (Vec<Shortlisted<'c>>, Vec<(Symbol, Verdict)>) {
        let Population { columns, overflowed, .. } = subject.population;
        let declarations = self.declarations(subject.layout, subject.relations);
        // Columns that go one to one have the same counts.
        let mut twins: HashMap<Vec<u64>, usize> = HashMap::default();
        for column in columns.values() {
            *twins.entry(self.spread(column)).or_default() += 1;
        }
        let mut verdicts: Vec<_> =
            overflowed.iter().map(|&key| (key, Verdict::TooManyValues)).collect();
        let mut shortlist = Vec::new();
        for (&key, column) in columns {
            match self.screen(key, column, &declarations) {
                Ok(prior) if twins[&self.spread(column)] > prior.twins_of_an_identifier() => {
                    verdicts.push((key, Verdict::Identifier));
                }
                Ok(prior) => shortlist.push(Shortlisted { prior, key, column }),
                Err(verdict) => verdicts.push((key, verdict)),
            }
        }
        shortlist.sort_by_key(|candidate| {
            (Reverse(candidate.prior), candidate.column.len(), candidate.key)
        });
        let unscored = shortlist.drain(shortlist.len().min(MAX_SCORED)..);
        verdicts.extend(unscored.map(|candidate| (candidate.key, Verdict::NotScored)));
        (shortlist, verdicts)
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
        declarations: &[&Declaration],
    ) -> Result<Prior, Verdict> {
        let name = self.summary.text(key);
        for declaration in declarations {
            match declaration {
                Declaration::Tag(tag) if tag == name => return Err(Verdict::Forced),
                Declaration::NotTag(tag) if tag == name => return Err(Verdict::Forbidden),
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

    fn facts(&self, subject: &Subject) -> Facts {
        let layout = subject.layout;
        // The keys of a map are data, and those of a tagged object are decided by its own tag.
        let looks_into = |relation: Relation| {
            let is_own_tag = |(key, _)| is_conventional_tag(self.summary.text(key));
            layout.map_values(relation).is_none() && !layout.fields(relation).any(is_own_tag)
        };
        Facts::new(layout, subject.relations, &subject.population.rows, looks_into)
    }

    fn judge(&self, subject: &Subject, prior: Prior, gain: &Gain, rivals: usize) -> Verdict {
        let objects = subject.population.rows.objects(self.summary.shapes());
        let saved: f64 = gain.savings.iter().sum();
        // Siblings tend to come and go together, so all but the best count for little as evidence.
        let bits = gain
            .savings
            .iter()
            .zip(1..)
            .map(|(saving, rank)| saving / f64::from(rank * rank))
            .sum();
        let luck = if prior == Prior::Conventional { gain.trials } else { gain.trials * rivals };
        let caution = if subject.is_within_variant { 10.0 } else { 0.0 };
        let needed = prior.needed_bits() + caution + (luck.max(1) as f64).log2();
        let share = saved / gain.cost.max(1.0);
        let coverage = gain.counts.iter().sum::<u64>() as f64 / objects.max(1) as f64;
        let is_unusual = prior != Prior::Conventional && coverage < 0.8;
        let needed_share =
            prior.needed_share(subject.is_within_variant || is_unusual || gain.is_free_form());
        let repaid = saved / code_length::bits(&gain.counts).max(1.0);
        let is_first_of_few = objects <= HANDFUL && !subject.is_within_variant;
        let common_values = gain.counts.iter().filter(|&&count| count >= 5).count();
        let verdict = if gain.savings.is_empty() {
            Verdict::ExplainsNothing
        } else if is_unusual && subject.is_within_variant {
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
