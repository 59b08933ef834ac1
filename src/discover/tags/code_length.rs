//! How many bits it takes to write down one fact about every object, with and without a tag.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

/// The logarithm of the gamma function at `halves / 2`. Nearly all counts are small.
fn log_gamma(halves: u64) -> f64 {
    static SMALL: LazyLock<Vec<f64>> =
        LazyLock::new(|| (0..4096).map(|halves| libm::lgamma(f64::from(halves) / 2.0)).collect());
    SMALL.get(halves as usize).copied().unwrap_or_else(|| libm::lgamma(halves as f64 / 2.0))
}

/// The length of a Krichevsky-Trofimov code for a sequence with these counts of outcomes.
pub fn bits(counts: &[u64]) -> f64 {
    let alphabet = counts.len().max(1) as u64;
    let total = counts.iter().sum::<u64>();
    let likelihood: f64 = counts.iter().map(|&count| log_gamma(2 * count + 1) - log_gamma(1)).sum();
    (log_gamma(2 * total + alphabet) - log_gamma(alphabet) - likelihood) / LN_2
}

/// One fact's outcomes, split by the values of a candidate.
pub struct Split {
    totals: Vec<u64>,
    /// How many values always have each outcome and, last, how many have several.
    labels: Vec<u64>,
    mixed_bits: f64,
    /// Objects whose outcome is not the usual one for their value.
    pub exceptions: u64,
    /// For each outcome, the objects that have it where it is usual for a value seen twice or more.
    backed: Vec<u64>,
}

impl Split {
    pub fn new(outcomes: usize) -> Self {
        let zeros = vec![0; outcomes];
        Self {
            totals: zeros.clone(),
            labels: vec![0; outcomes + 1],
            mixed_bits: 0.0,
            exceptions: 0,
            backed: zeros,
        }
    }

    /// Adds a value whose objects have each outcome so many times.
    pub fn add(&mut self, counts: &[u64]) {
        let total: u64 = counts.iter().sum();
        let Some((usual, &most)) = counts.iter().enumerate().max_by_key(|entry| entry.1) else {
            return;
        };
        if most == total {
            return self.add_pure(usual, u64::from(total > 0), total);
        }
        self.totals.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        self.labels[counts.len()] += 1;
        self.mixed_bits += bits(counts);
        self.exceptions += total - most;
        self.backed[usual] += if most * 2 > total { most } else { 0 };
    }

    /// Adds `values` values, whose `objects` objects all have one outcome.
    pub fn add_pure(&mut self, outcome: usize, values: u64, objects: u64) {
        self.totals[outcome] += objects;
        self.labels[outcome] += values;
        self.backed[outcome] += if objects > values { objects } else { 0 };
    }

    pub fn varies(&self) -> bool {
        self.totals.iter().filter(|&&count| count > 0).count() > 1
    }

    /// Whether two outcomes are each the usual one for some repeated value.
    pub fn separates(&self) -> bool {
        self.backed.iter().filter(|&&count| count > 0).count() > 1
    }

    /// Whether under one object in twenty has an outcome.
    pub fn is_rare(&self, outcome: usize) -> bool {
        self.totals[outcome] * 20 < self.totals.iter().sum()
    }

    pub fn is_halved(&self) -> bool {
        self.tagged_bits() * 2.0 <= self.plain_bits()
    }

    pub fn plain_bits(&self) -> f64 {
        bits(&self.totals)
    }

    /// First, for each value, its one outcome or "mixed"; then the outcomes of the mixed ones.
    /// A code for each value alone would charge hundreds of variants for every key that they lack.
    pub fn tagged_bits(&self) -> f64 {
        bits(&self.labels) + self.mixed_bits
    }
}
