//! The server's own file watcher, for clients that have none.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use notify::event::ModifyKind;
use notify::{
    Config, Event, EventKind, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode,
    Watcher as _,
};

use super::event_loop::Inbox;
use crate::workspace::{contained, log};

const POLL_INTERVAL: Duration = Duration::from_secs(2);
/// inotify needs a watch for each folder anyway, and this way the ignored ones cost none.
const WATCHES_EACH_FOLDER: bool = cfg!(target_os = "linux");

/// Watches the folders of one root as a scan meets them. If that fails, it polls.
#[derive(Clone)]
pub struct Watcher {
    root: PathBuf,
    inbox: Inbox,
    method: Arc<Mutex<Method>>,
}

enum Method {
    Native(RecommendedWatcher),
    Polling { _watcher: Option<PollWatcher> },
}

impl Watcher {
    pub fn new(root: &Path, inbox: Inbox) -> Self {
        let method = match RecommendedWatcher::new(handler(root, &inbox), config()) {
            Ok(native) => Method::Native(native),
            Err(error) => poll(root, &inbox, &error),
        };
        Self { root: root.to_owned(), inbox, method: Arc::new(Mutex::new(method)) }
    }

    pub fn watch(&self, folder: &Path) {
        let Ok(mut method) = self.method.lock() else { return };
        let Method::Native(native) = &mut *method else { return };
        let reach = if WATCHES_EACH_FOLDER {
            RecursiveMode::NonRecursive
        } else if folder == self.root {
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
            *method = poll(&self.root, &self.inbox, &error);
        }
    }
}

/// Merely reading a file is an event too by default, and would have it read again for ever.
fn config() -> Config {
    Config::default()
        .with_event_kinds(EventKindMask::CORE)
        .with_follow_symlinks(false)
        .with_poll_interval(POLL_INTERVAL)
}

fn poll(root: &Path, inbox: &Inbox, cause: &notify::Error) -> Method {
    log(&format!("cannot watch {} ({cause}); polling it instead", root.display()));
    let start = || {
        let mut watcher = PollWatcher::new(handler(root, inbox), config())?;
        watcher.watch(root, RecursiveMode::Recursive).map(|()| watcher)
    };
    Method::Polling {
        _watcher: start()
            .inspect_err(|error| log(&format!("changes on disk will be missed: {error}")))
            .ok(),
    }
}

fn handler(root: &Path, inbox: &Inbox) -> impl Fn(notify::Result<Event>) + Send + 'static {
    let (root, inbox) = (root.to_owned(), inbox.clone());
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
        inbox.post(move |state| paths.iter().for_each(|path| state.disk_changed(path)));
    }
}
