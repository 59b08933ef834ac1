//! How changes on disk reach the workspaces: noted as they are reported, then scanned together.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::State;
use crate::config::{CONFIG_FILE, Config};
use crate::files::{FilePath, log, normalize};
use crate::server::commits;
use crate::server::watcher::Watcher;
use crate::workspace::{Scan, Scanner, Workspace};

/// Programs write a file in several steps, and many files in a row.
const DISK_DELAY: Duration = Duration::from_millis(25);

/// The files that a scan of one folder has found: all of them, or those at each changed path.
pub struct Scanned {
    id: usize,
    all: Option<Scan>,
    changed: Vec<(Scan, PathBuf)>,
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
        let path = self.spellings.under_root(&normalize(path));
        let on_disk = self.spellings.on_disk(&path);
        if on_disk != path {
            self.note_change(on_disk);
        }
        self.follow_respelt_documents(&path);
        self.note_change(path);
    }

    fn note_change(&mut self, path: PathBuf) {
        for index in 0..self.folders.len() {
            if path == self.folders[index].workspace.root().join(commits::SIGNAL) {
                self.renew_history(index);
            }
        }
        let mut is_first = false;
        let has_it =
            |it: &Workspace| path.starts_with(it.root()) || it.teaching_folder(&path).is_some();
        for folder in self.folders.iter_mut().filter(|folder| has_it(&folder.workspace)) {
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
        dirty.sort_by_key(|path| folder.workspace.teaching_folder(path));
        dirty.dedup_by(|inner, outer| {
            inner.starts_with(&outer) && folder.workspace.is_scanned_with(outer, inner)
        });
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
        let scanners = dirty.iter().map(|path| folder.teaching_scanner(path));
        let dirty = Vec::from_iter(scanners.zip(dirty.iter().cloned()));
        Some(move || {
            let mut scan = |path: &Path, mut own: Option<Scanner>| {
                let scanner = own.as_mut().unwrap_or(&mut scanner);
                let scan = if is_scanned { scanner.scan_path(path) } else { Scan::default() };
                scan.failures.iter().for_each(|failure| log(&format!("skipped: {failure}")));
                scan
            };
            let all = rescans.then(|| scan(&root, None));
            let changed: Vec<_> =
                dirty.into_iter().map(|(own, path)| (scan(&path, own), path)).collect();
            let found =
                all.iter().chain(changed.iter().map(|(found, _)| found)).flat_map(|it| &it.data);
            let size = |path: &FilePath| Some((path.clone(), path.metadata().ok()?.len()));
            Scanned { id, sizes: found.filter_map(size).collect(), all, changed }
        })
    }

    pub fn store_scan(&mut self, Scanned { id, all, changed, sizes }: Scanned) {
        let Some(index) = self.folder_index(id) else { return };
        let owned = |state: &Self, folder: &Path, mut scan: Scan| {
            let workspace = &state.folders[index].workspace;
            let is_taught = workspace.teaching_folder(folder).is_some();
            scan.others.retain(|path| workspace.is_scanned_with(folder, path));
            scan.data.retain(|path| {
                workspace.is_scanned_with(folder, path)
                    && (is_taught || state.owner(path) == Some(index))
            });
            scan
        };
        for (found, path) in changed {
            let (found, workspace) =
                (owned(self, &path, found), &mut self.folders[index].workspace);
            workspace.replace_under(&path, found.data);
            workspace.replace_others_under(&path, found.others);
        }
        if let Some(all) = all {
            let root = self.folders[index].workspace.root().to_owned();
            let (all, workspace) = (owned(self, &root, all), &mut self.folders[index].workspace);
            workspace.reconcile(all.data);
            workspace.replace_others_under(&root, all.others);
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
