//! Closed files that new rules may affect. In a large collection they cost more than learning does,
//! so they wait for a pause in typing.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::Workspace;
use crate::files::FilePath;

/// The pause is this many times the estimated cost of the checks, up to `MAX_PAUSE`.
const PAUSE_FACTOR: u32 = 32;
const MAX_PAUSE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Rechecks {
    files: BTreeSet<FilePath>,
    cost: Duration,
    pub last_edit: Option<Instant>,
    is_hurried: bool,
}

impl Rechecks {
    /// When the checks are due, if they are waiting for that.
    pub fn due_at(&self) -> Option<Instant> {
        let last_edit = self.last_edit.filter(|_| !self.files.is_empty() && !self.is_hurried)?;
        Some(last_edit + (self.cost * PAUSE_FACTOR).min(MAX_PAUSE))
    }
}

impl Workspace {
    pub(super) fn recheck(&mut self, path: FilePath) {
        if self.buffers.contains_key(&path) {
            self.backlog.to_check.insert(path);
        } else if !self.backlog.to_check.contains(&path) {
            let cost = self.files[&path].estimated_cost();
            self.rechecks.cost +=
                if self.rechecks.files.insert(path) { cost } else { Duration::ZERO };
        }
    }

    /// Has the closed files checked without a pause, since a request is waiting for them.
    pub fn hurry_rechecks(&mut self) {
        self.rechecks.is_hurried = !self.rechecks.files.is_empty();
    }

    /// Queues the files if they are due, and says whether any are left waiting.
    pub(super) fn queue_rechecks(&mut self, now: Instant) -> bool {
        if self.rechecks.due_at().is_some_and(|due| now < due) {
            return true;
        }
        let fresh = Rechecks { last_edit: self.rechecks.last_edit, ..Rechecks::default() };
        let files = std::mem::replace(&mut self.rechecks, fresh).files;
        self.backlog.to_check.extend(files.into_iter().filter(|it| self.files.contains_key(it)));
        false
    }
}
