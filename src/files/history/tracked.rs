//! Which files git's index has.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::commits::Base;
use super::repository::Repository;
use super::top_of;
use crate::files::relative;

/// Opens each repository once.
#[derive(Default)]
pub struct Tracked {
    /// By folder, the top of its repository and its own real path.
    folders: HashMap<PathBuf, Option<(PathBuf, PathBuf)>>,
    indexes: HashMap<PathBuf, Option<gix::worktree::Index>>,
}

impl Tracked {
    /// True also where there is no repository to ask.
    pub fn has(&mut self, file: &Path) -> bool {
        self.look_up(file).unwrap_or(true)
    }

    fn look_up(&mut self, file: &Path) -> Option<bool> {
        let (folder, name) = file.parent().zip(file.file_name())?;
        let locate = || {
            let real = folder.canonicalize().ok()?;
            Some((top_of(&real)?.to_owned(), real))
        };
        let (top, real) = self.folders.entry(folder.to_owned()).or_insert_with(locate).as_ref()?;
        let open = || Repository::open(top, Base::Head).ok()?.index();
        let index = self.indexes.entry(top.clone()).or_insert_with(open).as_ref()?;
        Some(index.entry_by_path(relative(top, &real.join(name)).as_str().into()).is_some())
    }
}
