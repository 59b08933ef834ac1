//! The order of work for a server, whose files change while it works.
//!
//! A round goes through every stage once, so that a stream of changes cannot starve the later ones.
//! Grouping and learning cost as much for one changed file as for hundreds. While changes on disk
//! keep coming, rounds therefore leave them out for a while, and check by the rules as they stand.

use std::time::Instant;

use super::Workspace;
use super::pace::Pace;
use crate::files::FilePath;
use crate::workspace::jobs::Job;

/// After this many jobs that check or tally, a round ends, and newer changes get their turn.
const MAX_CHECK_JOBS: u8 = 5;
/// How many files on each side of a new one are searched for one like it.
const NEIGHBOURS: usize = 8;

/// What a round has left undone, apart from deferred files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lag {
    #[default]
    None,
    /// Some closed files were checked by earlier rules.
    Rechecks,
    /// All is checked, by rules that are yet to take in some changes.
    Rules,
    Checks,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    Load,
    Group,
    Learn,
    /// With the number of jobs so far.
    Check(u8),
    #[default]
    Done,
}

#[derive(Default)]
pub struct Round {
    stage: Stage,
    lag: Lag,
    /// Of grouping and learning, with the checks that follow from them.
    pace: Pace,
    /// Whether jobs count towards that pace, and when the current one was handed out.
    is_timed: bool,
    job_started: Option<Instant>,
    is_hurried: bool,
    skips_learning: bool,
}

impl Workspace {
    /// Tells the time. A workspace that is never told defers nothing.
    pub fn set_clock(&mut self, now: Instant) {
        self.clock = Some(now);
    }

    pub fn begin_round(&mut self) {
        self.round.stage = Stage::Load;
    }

    /// The round's next job, or `None` at its end. Apply its outcome before asking again.
    pub fn next_in_round(&mut self) -> Option<Job> {
        let now = self.clock?;
        if let Some(started) = self.round.job_started.take() {
            self.round.pace.spend(now, now - started);
        }
        while self.round.stage != Stage::Done {
            let is_timed = self.round.stage != Stage::Load;
            if let Some(job) = self.step(now) {
                self.round.job_started = (is_timed && self.round.is_timed).then_some(now);
                return Some(job);
            }
        }
        None
    }

    /// What the last round has left undone.
    pub fn lag(&self) -> Lag {
        self.round.lag
    }

    /// When another round is due, even if nothing changes.
    pub fn next_round_at(&self) -> Option<Instant> {
        let now = self.clock?;
        let learning = match self.round.lag {
            Lag::None => None,
            Lag::Rechecks => Some(self.rechecks.due_at().unwrap_or(now)),
            Lag::Rules if self.round.is_hurried => Some(now),
            Lag::Rules => Some(self.round.pace.rests_until(now).unwrap_or(now)),
            Lag::Checks => Some(now),
        };
        learning.into_iter().chain(self.deferred.wakes_at).min()
    }

    /// Has the rules catch up without a rest, since the user is waiting for them.
    pub fn hurry_learning(&mut self) {
        self.round.is_hurried = true;
    }

    /// Takes the round back to learning, since a tally has changed how that is done.
    pub(super) fn learn_again(&mut self) {
        if matches!(self.round.stage, Stage::Check(_)) {
            self.round.stage = Stage::Learn;
        }
    }

    fn step(&mut self, now: Instant) -> Option<Job> {
        match self.round.stage {
            Stage::Load => {
                let job = self.load_job();
                if self.backlog.to_load.is_empty() {
                    self.round.stage = Stage::Group;
                }
                job
            }
            Stage::Group => {
                self.plan_learning(now);
                let skips = self.round.skips_learning;
                self.round.stage = if skips { Stage::Check(0) } else { Stage::Learn };
                if skips { None } else { self.group_job() }
            }
            Stage::Learn => {
                self.round.stage = Stage::Check(0);
                self.learn_job()
            }
            Stage::Check(jobs) => self.compile_job().or_else(|| self.check_step(jobs, now)),
            Stage::Done => None,
        }
    }

    fn plan_learning(&mut self, now: Instant) {
        let is_needed = self.backlog.needs_grouping || self.collections().any(|it| it.is_stale);
        let round = &mut self.round;
        let is_paced = !std::mem::take(&mut round.is_hurried) && is_needed;
        round.skips_learning = is_paced && round.pace.rests_until(now).is_some();
        if is_paced && !round.skips_learning {
            round.pace.begin(now);
            round.is_timed = true;
        }
    }

    fn check_step(&mut self, jobs: u8, now: Instant) -> Option<Job> {
        self.round.stage = Stage::Done;
        if jobs == MAX_CHECK_JOBS {
            self.round.lag = Lag::Checks;
            return None;
        }
        let skips = self.round.skips_learning;
        let has_rechecks = !skips && self.queue_rechecks(now);
        let job = if skips { self.check_job() } else { self.next_checking_job() };
        if job.is_some() {
            self.round.stage = Stage::Check(jobs + 1);
        } else {
            self.round.is_timed = false;
            let lag = if has_rechecks { Lag::Rechecks } else { Lag::None };
            self.round.lag = if skips { Lag::Rules } else { lag };
        }
        job
    }

    /// While grouping rests, puts a new file in the collection of a neighbour with the same keys.
    pub(super) fn place_provisionally(&mut self, path: &FilePath) -> Option<()> {
        self.round.pace.rests_until(self.clock?)?;
        let signature = &self.files.get(path)?.signature;
        let entry = |path: &FilePath| {
            let inner = path.strip_prefix(&self.root).unwrap_or(path);
            self.config.collection_of(inner).map(|entry| entry.name.get_ref())
        };
        let before = self.files.range::<FilePath, _>(..path).rev().take(NEIGHBOURS);
        let after = self.files.range::<FilePath, _>(path..).take(NEIGHBOURS + 1);
        let mut alike = before.chain(after).filter(|(other, file)| {
            (other.parent(), other.extension()) == (path.parent(), path.extension())
                && file.signature.has_keys_of(signature)
                && entry(other) == entry(path)
        });
        let name = alike.find_map(|(_, file)| file.collection.clone())?;
        let members = &mut self.collections.get_mut(&name)?.members;
        if let Err(index) = members.binary_search(path) {
            members.insert(index, path.clone());
        }
        self.files.get_mut(path)?.collection = Some(name);
        Some(())
    }
}
