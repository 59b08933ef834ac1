//! Files that are only learned from: those of `--learn-from`, or in the folders of an editor's
//! setting.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Workspace;
use crate::files::FilePath;

impl Workspace {
    /// Makes some files the reference for the others. It is for a workspace that has learned
    /// nothing yet.
    pub fn set_learned_from(&mut self, files: BTreeSet<FilePath>) {
        self.learned_from = files;
    }

    /// Makes the files in some folders the reference from now on. The caller scans them next, and
    /// the root too.
    pub fn set_teaching_folders(&mut self, folders: Vec<PathBuf>) {
        for folder in std::mem::take(&mut self.teaching_folders) {
            let outside =
                |path: &&FilePath| path.starts_with(&folder) && !path.starts_with(&self.root);
            let gone = Vec::from_iter(self.files.keys().filter(outside).cloned());
            gone.iter().for_each(|path| self.remove(path));
        }
        self.other_files.retain(|path| path.starts_with(&self.root));
        self.teaching_folders = folders;
        let taught = self.files.keys().filter(|path| self.teaching_folder(path).is_some());
        let taught = taught.cloned().collect();
        let before = std::mem::replace(&mut self.learned_from, taught);
        self.changed.extend(before.symmetric_difference(&self.learned_from).cloned());
        self.backlog.has_new_names = true;
        self.start_over(self.settings_for(None).exact);
    }

    pub fn teaching_folders(&self) -> &[PathBuf] {
        &self.teaching_folders
    }

    /// The folder through which a path is only learned from. The root may lie within one.
    pub fn teaching_folder(&self, path: &Path) -> Option<&PathBuf> {
        let is_own = |folder: &Path| self.root.starts_with(folder) && path.starts_with(&self.root);
        self.teaching_folders.iter().find(|folder| path.starts_with(folder) && !is_own(folder))
    }

    /// Whether a scan of `folder` speaks for a path below it. A teaching folder has its own scan.
    pub fn is_scanned_with(&self, folder: &Path, path: &Path) -> bool {
        self.teaching_folder(folder) == self.teaching_folder(path)
    }
}
