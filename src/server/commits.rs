//! Follows commits, checkouts and resets.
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

/// Reports once, when `history` is out of date. It ends when nobody else holds that.
pub fn follow(history: &Arc<History>, root: PathBuf, on_change: OnChange) {
    history.note(&root);
    history
        .problems()
        .iter()
        .for_each(|problem| log(&format!("everything counts as new: {problem}")));
    let history: Weak<History> = Arc::downgrade(history);
    spawn("commits", move || {
        loop {
            std::thread::sleep(INTERVAL);
            match history.upgrade().map(|history| history.has_moved(&root)) {
                Some(false) => {}
                Some(true) => return on_change(vec![root.join(SIGNAL)]),
                None => return,
            }
        }
    });
}
