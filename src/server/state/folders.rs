//! The workspace folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tower_lsp::lsp_types::Url;

use super::State;
use crate::config::CONFIG_FILE;
use crate::files::FilePath;
use crate::server::commits;
use crate::server::convert::path_of;
use crate::server::poller::Poller;
use crate::server::watcher::Watcher;
use crate::workspace::{Job, Outcome, Scanner, Workspace};

pub struct Folder {
    pub id: usize,
    pub workspace: Workspace,
    /// False for one that holds a single open document that no scan would find.
    pub is_scanned: bool,
    pub watcher: Option<Watcher>,
    /// One for each folder that it learns from. No client watches those.
    pub teaching_watchers: Vec<Watcher>,
    pub poller: Poller,
    /// Paths at or below which something has changed.
    pub dirty: BTreeSet<PathBuf>,
    /// Whether the rules for which files are data have changed.
    pub needs_rescan: bool,
    /// Whether the current round has yet to look for changes here.
    pub may_scan: bool,
}

impl Folder {
    /// The scanner for a path that is only learned from. The workspace's configuration is not for it.
    pub(super) fn teaching_scanner(&self, path: &Path) -> Option<Scanner> {
        let top = self.workspace.teaching_folder(path)?;
        let mut all = self.workspace.teaching_folders().iter().zip(&self.teaching_watchers);
        let watcher = all.find(|(folder, _)| *folder == top)?.1.clone();
        let mut scanner = Scanner::new(top, Arc::default(), self.workspace.reads_yaml());
        scanner.on_folder = Arc::new(move |folder| watcher.watch(folder));
        Some(scanner)
    }

    /// Polls those of a schema's files that lie where no scan goes, or behind a link.
    fn follow_unwatched<'a>(&mut self, sources: impl Iterator<Item = &'a PathBuf>) {
        let (root, mut scanner) = (self.workspace.root(), self.workspace.scanner());
        for path in sources {
            let Ok(inner) = path.strip_prefix(root) else { continue };
            let is_linked = path.ancestors().take(inner.iter().count()).any(Path::is_symlink);
            let is_watched = self.is_scanned && !is_linked && scanner.is_reached(path, false);
            // It may have changed between being read and being followed.
            if !is_watched && self.poller.follow(path) {
                self.dirty.insert(path.clone());
            }
        }
    }
}

impl State {
    /// Adds a workspace, and returns its index.
    pub fn add_workspace(&mut self, root: PathBuf, is_scanned: bool) -> usize {
        self.serial += 1;
        let watcher = (is_scanned && !self.client.watches_files)
            .then(|| Watcher::new(&root, self.on_disk_change.clone()));
        let open_config =
            Some(root.join(CONFIG_FILE)).filter(|path| self.document_at(path).is_some());
        let workspace = Workspace::new(root, self.settings.overrides.clone());
        self.folders.push(Folder {
            id: self.serial,
            workspace,
            is_scanned,
            watcher,
            teaching_watchers: Vec::new(),
            poller: Poller::start(self.on_disk_change.clone()),
            dirty: BTreeSet::from_iter(open_config),
            needs_rescan: is_scanned,
            may_scan: false,
        });
        self.renew_history(self.folders.len() - 1);
        self.folders.len() - 1
    }

    /// Has a folder's findings settled against the commit that is checked out now.
    pub(super) fn renew_history(&mut self, index: usize) {
        let (workspace, history) = (&mut self.folders[index].workspace, Arc::default());
        commits::follow(&history, workspace.root().to_owned(), self.on_disk_change.clone());
        workspace.set_history(history);
    }

    pub fn change_folders(&mut self, added: Vec<Url>, removed: &[Url]) {
        let removed = Vec::from_iter(removed.iter().filter_map(path_of));
        let flagged = self.folders.iter().flat_map(|folder| folder.workspace.flagged());
        self.to_publish.extend(flagged.cloned());
        self.folders.retain(|folder| {
            !folder.is_scanned || removed.iter().all(|root| root != folder.workspace.root())
        });
        for (root, uri) in added.into_iter().filter_map(|uri| Some((path_of(&uri)?, uri))) {
            self.spellings.add(root.clone(), uri);
            if self.owner(&root).is_none_or(|index| self.folders[index].workspace.root() != root) {
                self.add_workspace(root, true);
            }
        }
        // A folder inside another takes its files over.
        self.folders.iter_mut().for_each(|folder| folder.needs_rescan = folder.is_scanned);
        self.renew_teaching_folders();
        self.has_news = true;
    }

    /// Has each workspace learn from the folders that the settings name now.
    pub(super) fn renew_teaching_folders(&mut self) {
        for folder in self.folders.iter_mut().filter(|folder| folder.is_scanned) {
            let wanted = self.settings.teaching_folders(folder.workspace.root());
            if wanted != folder.workspace.teaching_folders() {
                let watcher = |path: &PathBuf| Watcher::new(path, self.on_disk_change.clone());
                folder.teaching_watchers = wanted.iter().map(watcher).collect();
                folder.dirty.extend(wanted.iter().cloned());
                folder.needs_rescan = true;
                folder.workspace.set_teaching_folders(wanted);
            }
        }
        self.rehome_documents();
    }

    pub fn missing_teaching_folders(&self) -> BTreeSet<PathBuf> {
        let all = self.workspaces().flat_map(Workspace::teaching_folders);
        all.filter(|folder| !folder.exists()).cloned().collect()
    }

    pub fn folder_index(&self, id: usize) -> Option<usize> {
        self.folders.iter().position(|folder| folder.id == id)
    }

    pub fn tell_time(&mut self) {
        let now = Instant::now();
        self.workspaces_mut().for_each(|workspace| workspace.set_clock(now));
    }

    pub fn begin_round(&mut self) {
        self.burst_start = None;
        for folder in &mut self.folders {
            folder.may_scan = true;
            folder.workspace.begin_round();
        }
    }

    /// The round's next job in a workspace that has one, and the id of its folder.
    pub fn next_job(&mut self) -> Option<(usize, Job)> {
        let mut folders = self.folders.iter_mut();
        folders.find_map(|folder| Some((folder.id, folder.workspace.next_in_round()?)))
    }

    /// The jobs of deferred files that can start now, each with the id of its folder.
    pub fn deferred_jobs(&mut self) -> Vec<(usize, FilePath, Job)> {
        let of_folder = |Folder { id, workspace, .. }: &mut Folder| {
            let id = *id;
            workspace.deferred_jobs().into_iter().map(move |(path, job)| (id, path, job))
        };
        self.folders.iter_mut().flat_map(of_folder).collect()
    }

    pub fn finish_deferred(&mut self, folder: usize, path: &FilePath, outcome: Option<Outcome>) {
        self.has_news = true;
        self.tell_time();
        if let Some(index) = self.folder_index(folder) {
            self.folders[index].workspace.finish_deferred(path, outcome);
        }
    }

    pub fn apply(&mut self, folder: usize, outcome: Outcome) {
        self.has_news = true;
        // The folder may have been removed meanwhile.
        if let Some(index) = self.folder_index(folder) {
            if let Outcome::Compiled(_, schemas) = &outcome {
                let sources = schemas.iter().flat_map(|(_, schema)| &schema.sources);
                self.folders[index].follow_unwatched(sources);
            }
            self.folders[index].workspace.apply(outcome);
        }
    }

    /// The index of the innermost scanned folder that holds `path`.
    pub fn owner(&self, path: &Path) -> Option<usize> {
        let holders =
            self.folders.iter().enumerate().filter(|(_, folder)| {
                folder.is_scanned && path.starts_with(folder.workspace.root())
            });
        holders
            .max_by_key(|(_, folder)| folder.workspace.root().as_os_str().len())
            .map(|(index, _)| index)
    }
}
