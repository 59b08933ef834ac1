//! Files that are read and checked beside the rounds, each in a job of its own: large ones, and
//! those that change or need checking so often that they must rest in between.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{File, Workspace};
use crate::files::FilePath;
use crate::workspace::jobs::{Check, Job, Outcome};

/// A file of this size would hold up a round noticeably.
const LARGE_BYTES: u64 = 4 << 20;
/// An open document of this size would hold up the server if it were checked at every edit.
const HUGE_BYTES: u64 = 8 << 20;
/// What reading or checking is taken to cost where it is not timed.
const NANOS_PER_BYTE: u64 = 5;
/// How many jobs run at once. Those of a file over `MUCH_LARGER` times the size do not count.
const MAX_RUNNING: usize = 2;
const MUCH_LARGER: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Load,
    Check,
}

/// Whether a request for finished results waits for a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    BackingOff,
    Awaited,
}

#[derive(Default)]
pub struct Deferred {
    files: BTreeMap<FilePath, Entry>,
    /// When the first rest ends.
    pub wakes_at: Option<Instant>,
}

#[derive(Default)]
struct Entry {
    load: Option<Urgency>,
    check: Option<Urgency>,
    running: Option<Running>,
}

struct Running {
    urgency: Urgency,
    started: Instant,
    size: u64,
    /// What the file is being checked against; `None` while it is read.
    check: Option<Check>,
}

impl Entry {
    fn urgencies(&mut self) -> impl Iterator<Item = &mut Urgency> {
        let running = self.running.as_mut().map(|running| &mut running.urgency);
        self.load.iter_mut().chain(&mut self.check).chain(running)
    }

    fn is_awaited(&self) -> bool {
        let running = self.running.as_ref().map(|running| running.urgency);
        [self.load, self.check, running].contains(&Some(Urgency::Awaited))
    }
}

impl File {
    pub(super) fn is_large(&self) -> bool {
        self.size >= LARGE_BYTES
    }

    pub(super) fn estimated_cost(&self) -> Duration {
        Duration::from_nanos(self.size.saturating_mul(NANOS_PER_BYTE))
    }

    /// Reading starts a run, and the check that follows belongs to it.
    fn continues_run(&self, step: Step) -> bool {
        step == Step::Check && self.owes_check
    }

    fn start(&mut self, step: Step, now: Instant) {
        if !self.continues_run(step) {
            self.pace.begin(now);
        }
        self.owes_check = step == Step::Load;
    }
}

impl Workspace {
    /// Notes how many bytes a file has on disk.
    pub fn set_size(&mut self, path: &FilePath, size: u64) {
        if let Some(file) = self.files.get_mut(path).filter(|_| !self.buffers.contains_key(path)) {
            file.size = size;
        }
    }

    /// Whether a round may take this step for a file. If not, the step is deferred.
    pub(super) fn admit(&mut self, path: &FilePath, step: Step) -> bool {
        let Some(now) = self.clock else { return true };
        let Some(file) = self.files.get_mut(path) else { return false };
        let rests = !file.continues_run(step) && file.pace.rests_until(now).is_some();
        if !(rests || file.is_large() || self.deferred.files.contains_key(path)) {
            file.start(step, now);
            file.pace.spend(now, file.estimated_cost());
            return true;
        }
        let backs_off = file.pace.is_backing_off(now);
        let entry = self.deferred.files.entry(path.clone()).or_default();
        let wanted = if step == Step::Load { &mut entry.load } else { &mut entry.check };
        *wanted =
            (*wanted).max(Some(if backs_off { Urgency::BackingOff } else { Urgency::Awaited }));
        false
    }

    /// Whether an edited document may be checked on the spot.
    pub(super) fn admit_keystroke(&mut self, path: &FilePath) -> bool {
        let huge = self.files.get(path).filter(|file| file.size >= HUGE_BYTES);
        let Some((file, now)) = huge.zip(self.clock) else { return true };
        let is_admitted = self.typing_pace.rests_until(now).is_none();
        if is_admitted {
            self.typing_pace.begin(now);
            self.typing_pace.spend(now, file.estimated_cost());
        }
        is_admitted
    }

    /// The jobs of deferred files that can start now, the cheapest first. Ask between rounds.
    pub fn deferred_jobs(&mut self) -> Vec<(FilePath, Job)> {
        let Some(now) = self.clock else { return Vec::new() };
        let entries = &mut self.deferred.files;
        entries.retain(|path, entry| entry.running.is_some() || self.files.contains_key(path));
        let (mut due, mut rests, mut running) = (Vec::new(), Vec::new(), Vec::new());
        for (path, entry) in &self.deferred.files {
            if let Some(Running { size, .. }) = entry.running {
                running.push(size);
                continue;
            }
            let file = &self.files[path];
            let checks = entry.load.is_none() || (entry.check.is_some() && file.owes_check);
            let step = if checks { Step::Check } else { Step::Load };
            let has_rules = match file.collection {
                Some(_) => !file.is_unlearned,
                None => !self.backlog.needs_grouping,
            };
            match file.pace.rests_until(now) {
                Some(end) if !entry.is_awaited() && !file.continues_run(step) => rests.push(end),
                _ if checks && !has_rules => {}
                // Files of a like size are read first, as they may change the rules.
                _ => {
                    due.push((file.size * if checks { MUCH_LARGER } else { 1 }, path.clone(), step))
                }
            }
        }
        self.deferred.wakes_at = rests.into_iter().min();
        due.sort_by_key(|&(rank, ..)| rank);
        let start = |(_, path, step): (u64, FilePath, Step)| {
            let size = self.files.get(&path)?.size;
            let rivals = running.iter().filter(|&&other| other / MUCH_LARGER <= size);
            (rivals.count() < MAX_RUNNING).then(|| running.push(size))?;
            Some((path.clone(), self.start_deferred(&path, step, now)?))
        };
        due.into_iter().filter_map(start).collect()
    }

    fn start_deferred(&mut self, path: &FilePath, step: Step, now: Instant) -> Option<Job> {
        let (job, check) = match step {
            Step::Load => (self.load_of(vec![path.clone()]), None),
            Step::Check => (self.check_all(std::slice::from_ref(path)), self.check_of(path)),
        };
        let (file, entry) = (self.files.get_mut(path)?, self.deferred.files.get_mut(path)?);
        file.start(step, now);
        let urgency = if step == Step::Load { entry.load.take() } else { entry.check.take() }?;
        if step == Step::Load {
            entry.check = entry.check.max(Some(urgency));
        }
        entry.running = Some(Running { urgency, started: now, size: file.size, check });
        Some(job)
    }

    /// Takes in the outcome of one of the [`Workspace::deferred_jobs`], unless it has failed.
    pub fn finish_deferred(&mut self, path: &FilePath, outcome: Option<Outcome>) -> Option<()> {
        outcome.into_iter().for_each(|outcome| self.apply(outcome));
        let (now, entry) = (self.clock?, self.deferred.files.get_mut(path)?);
        let Running { urgency, started, check, .. } = entry.running.take()?;
        if entry.urgencies().next().is_none() {
            self.deferred.files.remove(path);
        }
        self.files.get_mut(path)?.pace.spend(now, now - started);
        let has_more_to_read = self.deferred.files.values().any(|it| it.load == Some(urgency));
        match check {
            // Rounds went on meanwhile, and could not know what this report rests on.
            Some(check) if !is_judged_alike(&check, &self.check_of(path)?) => {
                self.backlog.to_check.insert(path.clone());
            }
            None if urgency == Urgency::Awaited && !has_more_to_read => self.hurry_learning(),
            _ => {}
        }
        Some(())
    }

    /// The deferred files that a request for finished results waits for.
    pub fn awaited(&self) -> impl Iterator<Item = &FilePath> {
        self.deferred.files.iter().filter(|(_, entry)| entry.is_awaited()).map(|(path, _)| path)
    }

    /// Cuts short the rest of the deferred files that pass a test, and makes them awaited.
    pub fn hurry_files(&mut self, is_wanted: impl Fn(&Self, &Path) -> bool) {
        let paths = self.deferred.files.keys().filter(|path| is_wanted(self, path));
        for path in Vec::from_iter(paths.cloned()) {
            let entry = self.deferred.files.entry(path).or_default();
            entry.urgencies().for_each(|urgency| *urgency = Urgency::Awaited);
            self.deferred.wakes_at = self.clock;
        }
    }
}

/// Whether two checks of a file hold it against the same rules, schema, settings and commits.
fn is_judged_alike(a: &Check, b: &Check) -> bool {
    let grounds = |check: &Check| {
        (
            check.rules.as_ref().map(|(_, rules)| Arc::as_ptr(rules)),
            (Arc::as_ptr(&check.conventions), Arc::as_ptr(&check.ids)),
            check.schema.as_ref().map(|(_, schema)| Arc::as_ptr(schema)),
            check.baseline.history.as_ref().map(Arc::as_ptr),
            Arc::as_ptr(&check.config),
        )
    };
    grounds(a) == grounds(b) && a.baseline.precedents == b.baseline.precedents
}
