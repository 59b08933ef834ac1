//! How changes on disk reach the workspaces: noted as they are reported, then scanned together.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tower_lsp::lsp_types::request::RegisterCapability;
use tower_lsp::lsp_types::{Registration, RegistrationParams};

use super::event_loop::Task;
use super::state::State;
use super::watcher::Watcher;
use crate::workspace::{CONFIG_FILE, FilePath, Scanner, log, normalize};

/// Programs write a file in several steps, and many files in a row.
const DISK_DELAY: Duration = Duration::from_millis(25);

impl State {
    /// Asks the client to report changes on disk, and watches them itself if it will not.
    pub fn register_watcher(&self) {
        // Folders, ignore files and whatever the configuration includes all matter.
        let options = serde_json::json!({ "watchers": [{ "globPattern": "**/*" }] });
        let method = "workspace/didChangeWatchedFiles".to_owned();
        let registrations = vec![Registration {
            id: "tagwise/files".to_owned(),
            method,
            register_options: Some(options),
        }];
        let inbox = self.inbox.clone();
        self.outbox.request::<RegisterCapability>(
            RegistrationParams { registrations },
            move |accepted| {
                if accepted.is_none() {
                    inbox.post(Self::watch_unaided);
                }
            },
        );
    }

    fn watch_unaided(&mut self) {
        self.abilities.watches_files = false;
        for folder in self.folders.iter_mut().filter(|folder| folder.is_scanned) {
            folder.watcher = Some(Watcher::new(folder.workspace.root(), self.inbox.clone()));
            folder.dirty.insert(folder.workspace.root().to_owned());
        }
    }

    pub fn disk_changed(&mut self, path: &Path) {
        let path = normalize(path);
        for folder in
            self.folders.iter_mut().filter(|folder| path.starts_with(folder.workspace.root()))
        {
            folder.needs_rescan |= folder.is_scanned && Scanner::is_ignore_file(&path);
            if folder.dirty.is_empty() {
                self.quiet_until = self.quiet_until.max(Instant::now() + DISK_DELAY);
            }
            folder.dirty.insert(path.clone());
        }
    }

    /// The next scan of a folder that needs one.
    pub fn scan_task(&mut self) -> Option<Task> {
        let folder = self
            .folders
            .iter_mut()
            .find(|folder| folder.needs_rescan || !folder.dirty.is_empty())?;
        let id = folder.id;
        let root = folder.workspace.root().to_owned();
        let mut dirty = Vec::from_iter(std::mem::take(&mut folder.dirty));
        dirty.dedup_by(|inner, outer| inner.starts_with(outer));
        let is_reconfigured = dirty.iter().any(|path| root.join(CONFIG_FILE).starts_with(path))
            && folder.workspace.reload_config();
        let rescans =
            (std::mem::take(&mut folder.needs_rescan) || is_reconfigured) && folder.is_scanned;
        let mut scanner = folder.workspace.scanner();
        let is_scanned = folder.is_scanned;
        if let Some(watcher) = folder.watcher.clone() {
            scanner.on_folder = Box::new(move |folder| watcher.watch(folder));
        }
        Some(Box::new(move || {
            let mut scan = |path: &Path| {
                let (files, failures) =
                    if is_scanned { scanner.scan_path(path) } else { Default::default() };
                failures.iter().for_each(|failure| log(&format!("skipped: {failure}")));
                files
            };
            let all = rescans.then(|| scan(&root));
            let changed: Vec<_> = dirty.into_iter().map(|path| (scan(&path), path)).collect();
            Box::new(move |state: &mut State| state.store_scan(id, all, changed))
        }))
    }

    fn store_scan(
        &mut self,
        id: usize,
        all: Option<Vec<FilePath>>,
        changed: Vec<(Vec<FilePath>, PathBuf)>,
    ) {
        let Some(index) = self.folder_index(id) else { return };
        let owned = |state: &Self, mut files: Vec<FilePath>| {
            files.retain(|path| state.owner(path) == Some(index));
            files
        };
        for (found, path) in changed {
            let found = owned(self, found);
            self.folders[index].workspace.replace_under(&path, found);
        }
        if let Some(all) = all {
            let all = owned(self, all);
            self.folders[index].workspace.reconcile(all);
            self.rehome_documents();
        }
    }
}
