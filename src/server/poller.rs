//! Looks each second at the few paths whose changes a watcher can miss: the root itself, links, and
//! schemas where scans do not go. Any folder or link on the way to them may be replaced.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::spawn;
use super::watcher::OnChange;

const INTERVAL: Duration = Duration::from_secs(1);

/// Its thread ends with the last clone.
#[derive(Clone)]
pub struct Poller(Arc<Mutex<BTreeMap<PathBuf, Option<Stamp>>>>);

impl Poller {
    pub fn start(on_change: OnChange) -> Self {
        let poller = Self(Arc::default());
        let stamps = Arc::downgrade(&poller.0);
        spawn("poller", move || {
            while let Some(changed) = stamps.upgrade().map(|stamps| Self(stamps).changed()) {
                if !changed.is_empty() {
                    on_change(changed);
                }
                std::thread::sleep(INTERVAL);
            }
        });
        poller
    }

    /// Reports changes to `path` from now on. Says whether it is new here.
    pub fn follow(&self, path: &Path) -> bool {
        let stamp = Stamp::of(path);
        self.0.lock().is_ok_and(|mut stamps| {
            !stamps.contains_key(path) && stamps.insert(path.to_owned(), stamp).is_none()
        })
    }

    /// As [`Poller::follow`], for a path that is about to be read, whatever has become of it.
    pub fn follow_afresh(&self, path: &Path) {
        let stamp = Stamp::of(path);
        if let Ok(mut stamps) = self.0.lock() {
            stamps.insert(path.to_owned(), stamp);
        }
    }

    fn changed(&self) -> Vec<PathBuf> {
        let known = self.0.lock().map(|stamps| stamps.clone()).unwrap_or_default();
        let changed = known.into_iter().filter(|(path, stamp)| Stamp::of(path) != *stamp);
        changed.map(|(path, _)| path).inspect(|path| self.follow_afresh(path)).collect()
    }
}

/// Which file or folder a path leads to, and for a file which version.
#[derive(Clone, PartialEq)]
struct Stamp {
    inode: u64,
    created: Option<SystemTime>,
    contents: Option<(u64, Option<SystemTime>)>,
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let inode = 0;
        let contents = metadata.is_file().then(|| (metadata.len(), metadata.modified().ok()));
        Some(Self { inode, created: metadata.created().ok(), contents })
    }
}
