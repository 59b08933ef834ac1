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

/// The bits saved on a fact by knowing a candidate's value. For each value, `counts` has the
/// objects that have the fact and those that could.
///
/// With the value, the code first says whether the fact holds never, always or sometimes, and then
/// spells out the last kind. A code for each value alone would charge every variant for every key
/// that it lacks.
pub fn saving(counts: impl Iterator<Item = (u64, u64)>) -> f64 {
    let (mut totals, mut labels, mut mixed_bits) = ([0; 2], [0; 3], 0.0);
    for (hits, all) in counts {
        let outcomes = [all - hits, hits];
        totals = [totals[0] + outcomes[0], totals[1] + hits];
        match outcomes {
            [_, 0] => labels[0] += 1,
            [0, _] => labels[1] += 1,
            _ => {
                labels[2] += 1;
                mixed_bits += bits(&outcomes);
            }
        }
    }
    bits(&totals) - bits(&labels) - mixed_bits
}

/// The bits that a fact costs where nothing is known.
pub fn cost(hits: u64, all: u64) -> f64 {
    bits(&[hits, all - hits])
}
