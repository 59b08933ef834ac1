//! Picks the tag of a population from among its candidates.

use std::fmt;

use foldhash::HashMap;

use super::features::{Facts, Gain};
use super::layout::{Layout, Relation};
use super::population::{Column, Population};
use super::prior::Prior;
use super::{Ruling, Settings};
use crate::relation::{EdgeId, Summary, Symbol, is_conventional_tag};

/// The most candidates of one population that are scored, the likeliest first.
const MAX_SCORED: usize = 32;
/// Up to this many objects, a conventional name needs only to tell two shapes apart.
const HANDFUL: u64 = 16;

/// Why a candidate was taken or refused.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Taken { bits: f64, share: f64 },
    Conventional,
    Forced,
    Forbidden,
    SingleValued,
    Unique,
    TooManyValues,
    NotWords,
    Identifier,
    NotScored,
    ExplainsNothing,
    Optional,
    Thin { bits: f64, needed: f64 },
    Marginal { share: f64, needed: f64 },
    Wasteful { repaid: f64 },
    Outscored { by: String },
    Exact,
    NoExactRule,
}

impl Verdict {
    pub fn is_taken(&self) -> bool {
        matches!(self, Self::Taken { .. } | Self::Conventional | Self::Forced | Self::Exact)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Taken { bits, share } => {
                write!(
                    f,
                    "saves {bits:.0} bits, {:.0}% of what its siblings' shapes cost",
                    share * 100.0
                )
            }
            Self::Conventional => {
                write!(f, "is named as tags are, and tells the few objects apart")
            }
            Self::Forced => write!(f, "is declared a tag in tagwise.toml"),
            Self::Forbidden => write!(f, "is declared no tag in tagwise.toml"),
            Self::SingleValued => write!(f, "has a single value"),
            Self::Unique => write!(f, "has values that seldom repeat"),
            Self::TooManyValues => write!(f, "has too many distinct values"),
            Self::NotWords => write!(f, "has values that look like text or measurements"),
            Self::Identifier => write!(
                f,
                "goes one to one with several siblings, as the name of a copied thing does"
            ),
            Self::NotScored => write!(f, "is not among the {MAX_SCORED} likeliest candidates"),
            Self::ExplainsNothing => {
                write!(f, "decides neither the presence nor the shape of a sibling")
            }
            Self::Optional => write!(f, "is absent from too many of the variant's objects"),
            Self::Thin { bits, needed } => {
                write!(
                    f,
                    "has {bits:.0} bits of evidence, and needs {needed:.0} to rule out chance"
                )
            }
            Self::Marginal { share, needed } => write!(
                f,
                "explains {:.0}% of what its siblings' shapes cost, and needs {:.0}%",
                share * 100.0,
                needed * 100.0
            ),
            Self::Wasteful { repaid } => write!(
                f,
                "has many values for few shapes: it saves only {:.0}% of its own cost",
                repaid * 100.0
            ),
            Self::Outscored { by } => write!(f, "explains less than {}", crate::syntax::quote(by)),
            Self::Exact => {
                write!(f, "has a value that decides a sibling's shape without exception")
            }
            Self::NoExactRule => {
                write!(f, "has no value with enough support that decides a sibling's shape")
            }
        }
    }
}

/// The objects to choose a tag for.
pub struct Contest<'a> {
    pub layout: &'a Layout<'a>,
    pub relations: &'a [Relation],
    pub population: &'a Population,
    /// Whether these are the objects of one variant, where a second tag needs more to be believed.
    pub is_within_variant: bool,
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
        let rulings = self.rulings(contest.layout, contest.relations);
        let mut verdicts = Vec::from_iter(
            contest.population.overflowed.iter().map(|&key| (key, Verdict::TooManyValues)),
        );
        let spread = |column: &Column| {
            let mut counts: Vec<u64> =
                column.values().map(|rows| rows.objects(self.summary.shapes())).collect();
            counts.sort_unstable();
            counts
        };
        let mut alike: HashMap<Vec<u64>, usize> = HashMap::default();
        contest
            .population
            .columns
            .values()
            .for_each(|column| *alike.entry(spread(column)).or_default() += 1);
        let mut entrants = Vec::new();
        let mut passed: Vec<(f64, Symbol, Verdict)> = Vec::new();
        for (&key, column) in &contest.population.columns {
            match self.screen(key, column, &rulings) {
                Ok(prior) if alike[&spread(column)] > prior.twins_of_an_identifier() => {
                    verdicts.push((key, Verdict::Identifier))
                }
                Ok(prior) => entrants.push((prior, key, column)),
                Err(Verdict::Forced) => passed.push((f64::INFINITY, key, Verdict::Forced)),
                Err(verdict) => verdicts.push((key, verdict)),
            }
        }
        entrants.sort_by_key(|&(prior, key, column)| (std::cmp::Reverse(prior), column.len(), key));
        verdicts.extend(
            entrants.drain(entrants.len().min(MAX_SCORED)..).map(|e| (e.1, Verdict::NotScored)),
        );

        if !entrants.is_empty() {
            let facts = self.facts(contest);
            for &(prior, key, column) in &entrants {
                let gain = facts.gain(key, column);
                match self.judge(contest, prior, &gain, entrants.len()) {
                    verdict if verdict.is_taken() => {
                        passed.push((
                            (1.0 + gain.savings.iter().sum::<f64>()) * prior.weight(),
                            key,
                            verdict,
                        ));
                    }
                    verdict => verdicts.push((key, verdict)),
                }
            }
        }
        passed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut passed = passed.into_iter();
        if let Some((_, winner, verdict)) = passed.next() {
            let by = self.summary.text(winner);
            verdicts
                .extend(passed.map(|(_, key, _)| (key, Verdict::Outscored { by: by.to_owned() })));
            verdicts.push((winner, verdict));
        }
        verdicts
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
        let counts: Vec<u64> =
            column.values().map(|rows| rows.objects(self.summary.shapes())).collect();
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
        let repaid = saved / super::code_length::bits(&gain.counts).max(1.0);
        let is_first_of_few = objects <= HANDFUL && !contest.is_within_variant;
        let verdict = match () {
            () if gain.savings.is_empty() => Verdict::ExplainsNothing,
            () if is_unusual && contest.is_within_variant => Verdict::Optional,
            () if prior == Prior::Doubtful
                && gain.counts.iter().filter(|&&count| count >= 5).count() < 2 =>
            {
                Verdict::Unique
            }
            () if bits < needed => Verdict::Thin { bits, needed },
            () if share < needed_share => Verdict::Marginal { share, needed: needed_share },
            () if repaid < prior.needed_repayment() => Verdict::Wasteful { repaid },
            () => return Verdict::Taken { bits: saved, share },
        };
        if prior == Prior::Conventional && is_first_of_few && gain.separates {
            Verdict::Conventional
        } else {
            verdict
        }
    }
}
