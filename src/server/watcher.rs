//! The server's own file watcher, for clients that have none.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use notify::event::ModifyKind;
use notify::{
    Config, Event, EventKind, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode,
    Watcher as _,
};

use crate::files::{contained, log};

const POLL_INTERVAL: Duration = Duration::from_secs(2);
/// inotify needs a watch for each folder anyway, and this way the ignored ones cost none.
const WATCHES_EACH_FOLDER: bool = cfg!(target_os = "linux");

/// Told, on any thread, of paths at or below which something has changed.
pub type OnChange = Arc<dyn Fn(Vec<PathBuf>) + Send + Sync>;

/// Watches the folders of one root as a scan meets them. If that fails, it polls.
#[derive(Clone)]
pub struct Watcher {
    /// As the client spells it.
    root: PathBuf,
    /// With links resolved, which is how the system watches it and names what has changed.
    real_root: PathBuf,
    on_change: OnChange,
    method: Arc<Mutex<Method>>,
}

enum Method {
    Native(RecommendedWatcher),
    Polling { _watcher: Option<PollWatcher> },
}

impl Watcher {
    pub fn new(root: &Path, on_change: OnChange) -> Self {
        let real_root = root.canonicalize().unwrap_or_else(|_| root.to_owned());
        let (from, to) = (real_root.clone(), root.to_owned());
        let on_change: OnChange = Arc::new(move |paths| {
            on_change(paths.iter().map(|path| rebased(path, &from, &to)).collect())
        });
        let method = match RecommendedWatcher::new(handler(&real_root, &on_change), config()) {
            Ok(native) => Method::Native(native),
            Err(error) => poll(&real_root, &on_change, &error),
        };
        Self { root: root.to_owned(), real_root, on_change, method: Arc::new(Mutex::new(method)) }
    }

    pub fn watch(&self, folder: &Path) {
        let folder = &rebased(folder, &self.root, &self.real_root);
        let Ok(mut method) = self.method.lock() else { return };
        let Method::Native(native) = &mut *method else { return };
        let reach = if WATCHES_EACH_FOLDER {
            RecursiveMode::NonRecursive
        } else if *folder == self.real_root {
            RecursiveMode::Recursive
        } else {
            return;
        };
        let outcome = contained("watching a folder", || native.watch(folder, reach))
            .unwrap_or_else(|| Err(notify::Error::generic("the watcher failed")));
        // A folder that has vanished or may not be read is the scan's to report.
        if let Err(error) = outcome
            && folder.read_dir().is_ok()
        {
            *method = poll(&self.real_root, &self.on_change, &error);
        }
    }
}

fn rebased(path: &Path, from: &Path, to: &Path) -> PathBuf {
    path.strip_prefix(from)
        .map_or_else(|_| path.to_owned(), |inner| to.iter().chain(inner).collect())
}

/// Merely reading a file is an event too by default, and would have it read again for ever.
fn config() -> Config {
    Config::default()
        .with_event_kinds(EventKindMask::CORE)
        .with_follow_symlinks(false)
        .with_poll_interval(POLL_INTERVAL)
}

fn poll(root: &Path, on_change: &OnChange, cause: &notify::Error) -> Method {
    log(&format!("cannot watch {} ({cause}); polling it instead", root.display()));
    let start = || {
        let mut watcher = PollWatcher::new(handler(root, on_change), config())?;
        watcher.watch(root, RecursiveMode::Recursive).map(|()| watcher)
    };
    Method::Polling {
        _watcher: start()
            .inspect_err(|error| log(&format!("changes on disk will be missed: {error}")))
            .ok(),
    }
}

fn handler(root: &Path, on_change: &OnChange) -> impl Fn(notify::Result<Event>) + Send + 'static {
    let (root, on_change) = (root.to_owned(), on_change.clone());
    move |event| {
        let paths = match event {
            Ok(event) if event.need_rescan() => vec![root.clone()],
            Ok(Event { kind: EventKind::Modify(kind), mut paths, .. })
                if !matches!(kind, ModifyKind::Name(_)) =>
            {
                paths.retain(|path| !path.is_dir());
                paths
            }
            Ok(event) => event.paths,
            Err(error) => return log(&format!("the file watcher reports: {error}")),
        };
        on_change(paths);
    }
}
