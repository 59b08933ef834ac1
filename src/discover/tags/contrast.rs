//! How well a candidate's common values tell objects apart, pair by pair.
//!
//! Two values contrast in a fact if one of them decides it and the other often goes the other way.
//! Values that have no part in a contrast, and facts that have none, count for nothing either way:
//! neither a long tail nor a block of free-form options is an argument against a tag.

use std::collections::BTreeMap;

use super::code_length::{cost, saving};
use super::facts::{Claim, Fact, Facts};
use crate::discover::layout::Bag;
use crate::relation::{Shapes, Symbol};

/// The objects of one value that have a fact, and those that count for or against it.
#[derive(Clone, Copy)]
struct Share {
    hits: u64,
    all: u64,
}

impl Share {
    fn ratio(self) -> f64 {
        self.hits as f64 / self.all as f64
    }

    fn opposite(self) -> Self {
        Self { hits: self.all - self.hits, ..self }
    }

    fn is_rare(self) -> bool {
        self.all > 0 && self.hits * 10 <= self.all
    }

    fn is_common(self) -> bool {
        self.all > 0 && self.hits * 10 >= self.all * 3
    }
}

/// A fact in which some values contrast.
struct Contrast {
    fact: Fact,
    bits: f64,
    shares: Vec<Share>,
}

/// All the contrasts between the values of one candidate.
pub struct Contrasts {
    /// The strongest first.
    found: Vec<Contrast>,
    /// How many objects have each value.
    counts: Vec<u64>,
    /// How many facts vary, and so could have gone with the values by chance.
    pub trials: usize,
    /// The bits that the siblings cost where nothing is known.
    cost: f64,
    /// False if the values go with optional keys alone.
    pub has_rule: bool,
}

impl Contrasts {
    /// `values` has the rows of each common value.
    pub fn of(
        shapes: &Shapes,
        facts: &Facts,
        is_relevant: impl Fn(&Fact) -> bool,
        values: &[&Bag],
    ) -> Self {
        let counts: Vec<u64> = values.iter().map(|rows| rows.objects(shapes)).collect();
        let hits: Vec<Vec<u64>> = values.iter().map(|rows| facts.count(rows)).collect();
        let mut contrasts =
            Self { found: Vec::new(), counts, trials: 0, cost: 0.0, has_rule: false };
        let mut totals = vec![0; facts.facts.len()];
        hits.iter()
            .for_each(|hits| totals.iter_mut().zip(hits).for_each(|(sum, hits)| *sum += hits));
        // Among so few objects, one mistake leaves nothing to save.
        let least = if contrasts.counts.iter().sum::<u64>() <= 8 { -4.0 } else { 0.0 };
        let mut shares = Vec::new();
        for (id, &fact) in facts.facts.iter().enumerate() {
            if totals[id] < 2
                || !is_relevant(&fact)
                || matches!(fact.claim, Claim::Definite | Claim::Open)
            {
                continue;
            }
            let premise = facts.premises[id];
            shares.clear();
            shares.extend(hits.iter().zip(&contrasts.counts).map(|(hits, &count)| {
                let all = premise.map_or(count, |premise| hits[premise]);
                Share { hits: hits[id].min(all), all }
            }));
            if shares.iter().all(|s| s.hits == 0) || shares.iter().all(|s| s.hits == s.all) {
                continue;
            }
            contrasts.trials += 1;
            if fact.member.is_none() {
                contrasts.cost +=
                    cost(shares.iter().map(|s| s.hits).sum(), shares.iter().map(|s| s.all).sum());
            }
            let opposites = shares.iter().map(|share| share.opposite());
            let bits = bits_of(shares.iter().copied()).max(bits_of(opposites));
            if bits > least {
                contrasts.found.push(Contrast {
                    fact,
                    bits: bits.max(0.0),
                    shares: shares.clone(),
                });
            }
        }
        contrasts.found.sort_by(|a, b| b.bits.total_cmp(&a.bits).then(a.fact.cmp(&b.fact)));
        contrasts.has_rule = !contrasts.is_empty() && contrasts.finds_a_rule(shapes, values);
        contrasts
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// What is saved, as a share of what the siblings cost.
    pub fn share(&self) -> f64 {
        self.saved() / self.cost.max(1.0)
    }

    pub fn saved(&self) -> f64 {
        self.found.iter().map(|c| c.bits).sum()
    }

    /// The evidence against chance. Siblings tend to come and go together, so all but the best
    /// count for little.
    pub fn bits(&self) -> f64 {
        let ranked = self.found.iter().zip(1u32..);
        ranked.map(|(contrast, rank)| contrast.bits / f64::from(rank).powi(2)).sum()
    }

    /// For each sibling, the bits saved on it and on its members.
    pub fn by_sibling(&self) -> BTreeMap<Symbol, f64> {
        let mut bits = BTreeMap::new();
        for contrast in self.firm() {
            *bits.entry(contrast.fact.sibling).or_default() += contrast.bits;
        }
        bits
    }

    /// The siblings whose keys depend on the value.
    pub fn decided_within(&self) -> impl Iterator<Item = Symbol> {
        self.firm().filter(|found| found.fact.member.is_some()).map(|found| found.fact.sibling)
    }

    pub fn retain(&mut self, keeps_sibling: impl Fn(Symbol) -> bool) {
        self.found.retain(|contrast| keeps_sibling(contrast.fact.sibling));
    }

    /// The chance that two objects with different values can be told apart by a fact that one of
    /// the values decides.
    pub fn separation(&self) -> f64 {
        self.separation_by(|count| count as f64)
    }

    /// The same chance for two values, however many objects have them.
    pub fn separation_of_values(&self) -> f64 {
        self.separation_by(|_| 1.0)
    }

    fn separation_by(&self, weigh: impl Fn(u64) -> f64) -> f64 {
        let size = self.counts.len();
        let mut gaps = vec![0f64; size * size];
        for Contrast { shares, .. } in self.firm() {
            // The ratio of a value with no objects here is NaN, which is greater than no gap.
            let ratios = Vec::from_iter(shares.iter().map(|share| share.ratio()));
            let rows = shares.iter().zip(gaps.chunks_mut(size));
            for (ours, row) in rows.filter(|(s, _)| s.is_rare() || s.opposite().is_rare()) {
                let ours = ours.ratio();
                for (gap, theirs) in row.iter_mut().zip(&ratios) {
                    let distance = (ours - theirs).abs();
                    *gap = if distance > *gap { distance } else { *gap };
                }
            }
        }
        let pairs = (0..size).flat_map(|one| (one + 1..size).map(move |other| (one, other)));
        let (apart, all) = pairs.fold((0.0, 0.0), |(apart, all), (one, other)| {
            let weight = weigh(self.counts[one]) * weigh(self.counts[other]);
            (apart + weight * gaps[one * size + other].max(gaps[other * size + one]), all + weight)
        });
        apart / f64::max(all, 1.0)
    }

    /// Whether most objects with some value have a fact that sets them apart, or else one of
    /// several keys that do, between which a second tag may choose.
    fn finds_a_rule(&self, shapes: &Shapes, values: &[&Bag]) -> bool {
        let is_most = |hits: u64, all: u64| hits > 0 && hits * 4 >= all * 3;
        let has_alternatives = |(index, rows): (usize, &&Bag)| {
            let is_own = |found: &&Contrast| {
                (found.fact.claim, found.fact.member) == (Claim::Present, None)
                    && !found.shares[index].is_rare()
                    && found.shares.iter().any(|share| share.is_rare())
            };
            let keys = Vec::from_iter(self.firm().filter(is_own).map(|found| found.fact.sibling));
            let holders =
                rows.iter().filter(|&(row, _)| shapes.keys(row).any(|key| keys.contains(&key)));
            is_most(holders.map(|(_, count)| count).sum(), self.counts[index])
        };
        self.firm().flat_map(|found| &found.shares).any(|share| is_most(share.hits, share.all))
            || values.iter().enumerate().any(has_alternatives)
    }

    /// Whether each of the two commonest values often has a fact that the other hardly ever has.
    pub fn is_exclusive(&self) -> bool {
        let has_own = |one: usize, other: usize| {
            self.firm().any(|Contrast { shares, .. }| {
                shares[one].is_common() && shares[other].ratio() <= 0.02
            })
        };
        has_own(0, 1) && has_own(1, 0)
    }

    /// Whether all values but one are mere exceptions.
    pub fn is_lopsided(&self) -> bool {
        self.counts[0] * 50 >= self.counts.iter().sum::<u64>() * 49
    }

    pub fn has_formless_value(&self) -> bool {
        self.form_of_each().iter().any(Vec::is_empty)
    }

    /// How many distinct sets of facts the values imply.
    pub fn forms(&self) -> usize {
        let mut forms = self.form_of_each();
        forms.retain(|form| !form.is_empty());
        forms.sort_unstable();
        forms.dedup();
        forms.len()
    }

    /// For each value, the facts that it implies. Merely lacking facts does not count.
    fn form_of_each(&self) -> Vec<Vec<usize>> {
        let mut forms: Vec<Vec<usize>> = vec![Vec::new(); self.counts.len()];
        for (index, contrast) in self.firm().enumerate() {
            if contrast.shares.iter().any(|share| share.is_rare()) {
                let holders = forms.iter_mut().zip(&contrast.shares).filter(|(_, s)| s.is_common());
                holders.for_each(|(form, _)| form.push(index));
            }
        }
        forms
    }

    /// The contrasts that are not there by chance, or else the best there are.
    fn firm(&self) -> impl Iterator<Item = &Contrast> {
        let best = self.found.first().map_or(0.0, |best| best.bits);
        let least = ((self.trials as f64).log2() + 2.0).min(best / 2.0);
        self.found.iter().take_while(move |contrast| contrast.bits >= least)
    }
}

/// The bits saved among the values that hardly ever have a fact and those that often do.
fn bits_of(shares: impl Iterator<Item = Share> + Clone) -> f64 {
    if !shares.clone().any(Share::is_rare) || !shares.clone().any(Share::is_common) {
        return f64::NEG_INFINITY;
    }
    let sides = shares.filter(|share| share.is_rare() || share.is_common());
    saving(sides.map(|share| (share.hits, share.all)))
}
