//! Follows commits, checkouts, resets and merges.
//!
//! It asks git each second. Watching would not do: editors hide `.git` from their watchers, and it
//! may lie above the folder, elsewhere for a worktree, or not exist yet.

use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::Duration;

use super::spawn;
use super::watcher::OnChange;
use crate::files::{History, log};

const INTERVAL: Duration = Duration::from_secs(1);
/// Under a folder, the path whose change stands for a new commit.
pub const SIGNAL: &str = ".git/tagwise";

/// Logs what `history` cannot read, and reports once, when it is out of date. It ends when nobody
/// else holds `history`.
pub fn follow(history: &Arc<History>, root: PathBuf, on_change: OnChange) {
    history.note(&root);
    let history: Weak<History> = Arc::downgrade(history);
    spawn("commits", move || {
        while let Some(current) = history.upgrade() {
            current.take_problems(&root).iter().for_each(|problem| log(problem));
            if current.has_moved(&root) {
                return on_change(vec![root.join(SIGNAL)]);
            }
            drop(current);
            std::thread::sleep(INTERVAL);
        }
    });
}
