//! What a scan has passed over, and why. It takes a walk of its own, so that scans pay nothing.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::{Scan, Scanner, is_workflow_folder, omission};
use crate::config::CONFIG_FILE;
use crate::files::{has_yaml_extension, uncompressed_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    Excluded,
    Ignored,
    Hidden,
    Generated,
    Linked,
    Compressed,
    Extension,
}

impl fmt::Display for Omission {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Excluded => "excluded by tagwise.toml",
            Self::Ignored => "ignored by git or an ignore file",
            Self::Hidden => "hidden",
            Self::Generated => "filled by a tool",
            Self::Linked => "a link to a folder",
            Self::Compressed => "compressed; a gzipped file is read if it is named",
            Self::Extension => "another extension",
        })
    }
}

impl Scanner {
    /// The files and the outermost folders that a scan of `folder` leaves out, sorted.
    pub fn omissions(&mut self, folder: &Path) -> BTreeMap<Omission, Vec<PathBuf>> {
        let mut omitted: BTreeMap<Omission, Vec<PathBuf>> = BTreeMap::new();
        let mut folders = vec![folder.to_owned()];
        while let Some(next) = folders.pop() {
            for entry in next.read_dir().into_iter().flatten().flatten() {
                let path = entry.path();
                let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
                if path.ends_with(".git")
                    || path.ends_with(CONFIG_FILE)
                    || Self::is_ignore_file(&path)
                {
                    continue;
                }
                match self.reason(folder, &path, is_folder) {
                    Some(reason) => omitted.entry(reason).or_default().push(path),
                    None => folders.extend(is_folder.then_some(path)),
                }
            }
        }
        omitted.values_mut().for_each(|paths| paths.sort());
        omitted
    }

    fn reason(&mut self, start: &Path, path: &Path, is_folder: bool) -> Option<Omission> {
        let is_other = !is_folder && !self.is_data_if(path, true);
        let has_no_yaml = |scan: Scan| {
            !scan.data.iter().chain(&scan.unread_yaml).any(|it| has_yaml_extension(it))
        };
        if (is_folder
            && is_workflow_folder(path)
            && has_no_yaml(self.scan(path))
            && !self.config.names(path))
            || (!is_folder && self.is_beside_workflows(start, path))
        {
            return Some(Omission::Hidden);
        }
        if is_other && uncompressed_name(path).is_some_and(|path| self.is_data(&path)) {
            return Some(Omission::Compressed);
        } else if is_other {
            return Some(if path.is_dir() { Omission::Linked } else { Omission::Extension });
        }
        omission(&self.root, &self.config, path, is_folder)
            .or_else(|| self.ignores.hide(start, path, is_folder).then_some(Omission::Ignored))
    }
}
