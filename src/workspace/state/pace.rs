//! Backs off from work that keeps coming back, by its cost and by how often it has.

use std::time::{Duration, Instant};

/// The longest rest, as a multiple of the work's cost.
const MAX_FACTOR: u32 = 16;
/// This many runs in a row need no rest between them. Programs write a file in several steps.
const FREE_RUNS: u32 = 3;
/// Work that would rest for less than this is too cheap to hold back.
const MIN_REST: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Pace {
    /// How many runs in a row have come soon after the one before.
    streak: u32,
    /// Of the latest run.
    cost: Duration,
    ended: Option<Instant>,
}

impl Pace {
    /// Starts a run, whose cost `spend` adds up.
    pub fn begin(&mut self, now: Instant) {
        self.streak = if self.is_recent(now) { self.streak.saturating_add(1) } else { 1 };
        self.cost = Duration::ZERO;
    }

    pub fn spend(&mut self, now: Instant, cost: Duration) {
        self.cost += cost;
        self.ended = Some(now);
    }

    /// When the rest after the latest run ends, if that is still to come.
    pub fn rests_until(&self, now: Instant) -> Option<Instant> {
        let factor = 2u32.saturating_pow(self.streak.checked_sub(FREE_RUNS)? + 2).min(MAX_FACTOR);
        let rest = Some(self.cost * factor).filter(|rest| *rest >= MIN_REST)?;
        Some(self.ended? + rest).filter(|end| now < *end)
    }

    /// Whether the work has used up its free runs, and has not been quiet since.
    pub fn is_backing_off(&self, now: Instant) -> bool {
        // A run that has cost nothing yet is under way.
        self.streak >= FREE_RUNS && (self.cost.is_zero() || self.is_recent(now))
    }

    fn is_recent(&self, now: Instant) -> bool {
        self.ended.is_some_and(|ended| now < ended + self.cost * 2 * MAX_FACTOR)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rests, in milliseconds, after runs that each start `gap` after the last rest.
    fn rests(cost: u64, gap: u64) -> Vec<u128> {
        let (mut pace, mut now) = (Pace::default(), Instant::now());
        let run = |_| {
            pace.begin(now);
            now += Duration::from_millis(cost);
            pace.spend(now, Duration::from_millis(cost));
            let rest = pace.rests_until(now).map_or(Duration::ZERO, |end| end - now);
            now += rest + Duration::from_millis(gap);
            rest.as_millis()
        };
        (0..6).map(run).collect()
    }

    #[test]
    fn the_rest_grows_with_the_cost_and_the_rate() {
        assert_eq!(rests(100, 10), [0, 0, 400, 800, 1600, 1600]);
        assert_eq!(rests(1000, 10), [0, 0, 4000, 8000, 16000, 16000]);
        assert_eq!(rests(100, 60_000), [0; 6]);
        assert_eq!(rests(1, 10), [0; 6]);
    }
}
