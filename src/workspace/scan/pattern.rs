//! A glob that no shell has expanded, as npm scripts and Windows pass them.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use super::{Scan, Scanner};
use crate::files::Globs;

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

pub struct Pattern {
    /// The part before the first wildcard, as it was written.
    pub folder: PathBuf,
    rest: String,
    globs: Globs,
}

impl Pattern {
    /// `None` for a path that has no wildcard, or that exists as it is spelt.
    pub fn of(path: &Path) -> Result<Option<Self>, String> {
        let is_plain = |start: &&Path| {
            !start.to_string_lossy().contains(WILDCARDS) || start.symlink_metadata().is_ok()
        };
        let folder = path.ancestors().find(is_plain).unwrap_or(path);
        let Some(rest) = path.strip_prefix(folder).ok().filter(|_| folder != path) else {
            return Ok(None);
        };
        let rest = rest.to_string_lossy().replace('\\', "/");
        let globs = Globs::try_from(vec![rest.clone()])?;
        Ok(Some(Self { folder: Path::new(".").join(folder), rest, globs }))
    }

    /// Whether it has `**`, and so descends as a scan does.
    pub fn is_recursive(&self) -> bool {
        self.rest.contains("**")
    }

    /// The files and folders that a shell would put in its place, sorted.
    pub fn expand(&self) -> Vec<PathBuf> {
        let parts = || self.rest.split('/');
        let mut walker = WalkBuilder::new(&self.folder);
        walker.standard_filters(false).follow_links(true);
        walker.hidden(!parts().any(|part| part.starts_with('.')));
        walker.min_depth(Some(1)).max_depth((!self.is_recursive()).then(|| parts().count()));
        let paths = walker.build().flatten().map(ignore::DirEntry::into_path);
        let mut paths = Vec::from_iter(paths.filter(|path| {
            path.strip_prefix(&self.folder).is_ok_and(|inner| self.globs.matches_itself(inner))
        }));
        paths.sort();
        paths
    }
}

impl Scanner {
    /// As [`Scanner::scan`], for the files that a pattern matches. `folder` is the pattern's.
    pub fn scan_matching(&self, folder: &Path, pattern: &Pattern) -> Scan {
        self.scan_for(folder, &|path, reads_yaml| {
            let Ok(inner) = path.strip_prefix(folder) else { return false };
            pattern.globs.name_extension_of(inner)
                || (self.is_data_if(path, reads_yaml) && pattern.globs.matches(inner))
        })
    }
}
