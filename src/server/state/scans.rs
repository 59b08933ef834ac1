//! How changes on disk reach the workspaces: noted as they are reported, then scanned together.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::State;
use crate::config::{CONFIG_FILE, Config};
use crate::files::{FilePath, log, normalize};
use crate::server::commits;
use crate::server::watcher::Watcher;
use crate::workspace::Scanner;

/// Programs write a file in several steps, and many files in a row.
const DISK_DELAY: Duration = Duration::from_millis(25);

/// The data files that a scan of one folder has found: all of them, or those at each changed path.
pub struct Scanned {
    id: usize,
    all: Option<Vec<FilePath>>,
    changed: Vec<(Vec<FilePath>, PathBuf)>,
    sizes: Vec<(FilePath, u64)>,
}

impl State {
    pub fn watch_unaided(&mut self) {
        self.client.watches_files = false;
        for folder in self.folders.iter_mut().filter(|folder| folder.is_scanned) {
            folder.watcher =
                Some(Watcher::new(folder.workspace.root(), self.on_disk_change.clone()));
            folder.dirty.insert(folder.workspace.root().to_owned());
        }
    }

    pub fn disk_changed(&mut self, path: &Path) {
        let path = normalize(path);
        for index in 0..self.folders.len() {
            if path == self.folders[index].workspace.root().join(commits::SIGNAL) {
                self.renew_history(index);
            }
        }
        let mut is_first = false;
        for folder in
            self.folders.iter_mut().filter(|folder| path.starts_with(folder.workspace.root()))
        {
            folder.needs_rescan |= folder.is_scanned && Scanner::is_ignore_file(&path);
            is_first |= folder.dirty.is_empty();
            folder.dirty.insert(path.clone());
        }
        if is_first {
            self.put_off_round(DISK_DELAY);
        }
    }

    /// The round's next scan. Each folder has at most one.
    pub fn next_scan(&mut self) -> Option<impl FnOnce() -> Scanned + Send + use<>> {
        let index = self.folders.iter_mut().position(|folder| {
            std::mem::take(&mut folder.may_scan)
                && (folder.needs_rescan || !folder.dirty.is_empty())
        })?;
        let config = self.folders[index].workspace.root().join(CONFIG_FILE);
        let open_config = self.document_at(&config).map(|(_, document)| document.rope.to_string());
        let folder = &mut self.folders[index];
        let id = folder.id;
        let root = folder.workspace.root().to_owned();
        let mut dirty = Vec::from_iter(std::mem::take(&mut folder.dirty));
        dirty.dedup_by(|inner, outer| inner.starts_with(outer));
        let is_reconfigured = dirty.iter().any(|path| config.starts_with(path))
            && folder
                .workspace
                .set_config(open_config.map_or_else(|| Config::load(&root), Config::parse));
        let rescans =
            (std::mem::take(&mut folder.needs_rescan) || is_reconfigured) && folder.is_scanned;
        let mut scanner = folder.workspace.scanner();
        let is_scanned = folder.is_scanned;
        let poller = folder.poller.clone();
        if is_scanned && dirty.contains(&root) {
            // The root may be another folder by now, or none.
            poller.follow_afresh(&root);
            if let Some(watcher) = &mut folder.watcher {
                *watcher = Watcher::new(&root, self.on_disk_change.clone());
            }
        }
        let is_needed = |path: &&PathBuf| is_scanned && (**path == root || path.is_symlink());
        for path in [&root, &config].into_iter().filter(is_needed) {
            poller.follow(path);
        }
        scanner.on_link = Box::new(move |link| _ = poller.follow(link));
        if let Some(watcher) = folder.watcher.clone() {
            scanner.on_folder = Arc::new(move |folder| watcher.watch(folder));
        }
        Some(move || {
            let mut scan = |path: &Path| {
                let (files, failures) =
                    if is_scanned { scanner.scan_path(path) } else { Default::default() };
                failures.iter().for_each(|failure| log(&format!("skipped: {failure}")));
                files
            };
            let all = rescans.then(|| scan(&root));
            let changed: Vec<_> = dirty.into_iter().map(|path| (scan(&path), path)).collect();
            let found = all.iter().chain(changed.iter().map(|(found, _)| found)).flatten();
            let size = |path: &FilePath| Some((path.clone(), path.metadata().ok()?.len()));
            Scanned { id, sizes: found.filter_map(size).collect(), all, changed }
        })
    }

    pub fn store_scan(&mut self, Scanned { id, all, changed, sizes }: Scanned) {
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
            self.has_news = true;
        }
        // Moving documents between workspaces may have removed a folder.
        if let Some(index) = self.folder_index(id) {
            let workspace = &mut self.folders[index].workspace;
            sizes.iter().for_each(|(path, size)| workspace.set_size(path, *size));
        }
    }
}
