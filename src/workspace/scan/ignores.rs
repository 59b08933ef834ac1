//! `.gitignore` and `.ignore`. As in git, a `.gitignore` above a repository does not reach into it.
//!
//! The ignore crate stops at a repository's root only if it is told to require one, and then
//! honours no `.gitignore` outside repositories. So each repository that is met outside all others
//! gets a walk of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::channel;

use ignore::{DirEntry, IncrementalIgnore, WalkBuilder};

use crate::files::{is_repository_root, repository_root};

/// Takes a path, and whether it is a folder.
type Filter = Arc<dyn Fn(&Path, bool) -> bool + Send + Sync>;

/// Visits `folder`, and all below it that is not ignored and passes `filter`.
pub fn walk(folder: &Path, filter: Filter, visit: &mut dyn FnMut(Result<DirEntry, ignore::Error>)) {
    let (mut walker, is_in_repository) = walker(folder);
    let (set_aside, repositories) = channel();
    let passes = Arc::clone(&filter);
    walker.filter_entry(move |entry| {
        let (path, is_folder) = (entry.path(), entry.file_type().is_some_and(|t| t.is_dir()));
        let is_apart = || is_folder && !is_in_repository && is_repository_root(path);
        passes(path, is_folder) && !(is_apart() && set_aside.send(path.to_owned()).is_ok())
    });
    walker.build().for_each(&mut *visit);
    repositories.try_iter().for_each(|top| walk(&top, Arc::clone(&filter), visit));
}

/// Answers for single paths as [`walk`] would.
#[derive(Default)]
pub struct Ignores {
    /// By the folder that a walk starts at, with whether that lies in a repository.
    matchers: BTreeMap<PathBuf, (Option<IncrementalIgnore>, bool)>,
}

impl Ignores {
    /// Whether a walk from `start` leaves `path` out.
    pub fn hide(&mut self, start: &Path, path: &Path, is_folder: bool) -> bool {
        let (matcher, is_in_repository) =
            self.matchers.entry(start.to_owned()).or_insert_with(|| {
                let (walker, is_in_repository) = walker(start);
                (walker.build_matchers().pop(), is_in_repository)
            });
        let between = path.ancestors().skip(1).take_while(|folder| *folder != start);
        let top = between.filter(|folder| !*is_in_repository && is_repository_root(folder)).last();
        let Ok(inner) = top.unwrap_or(path).strip_prefix(start) else { return false };
        let is_hidden = |matcher: &mut IncrementalIgnore| {
            matcher.matched(inner, is_folder || top.is_some()).is_ignore()
        };
        matcher.as_mut().is_some_and(is_hidden)
            || top.is_some_and(|top| self.hide(top, path, is_folder))
    }
}

fn walker(folder: &Path) -> (WalkBuilder, bool) {
    let is_in_repository = repository_root(folder).is_some();
    let mut walker = WalkBuilder::new(folder);
    walker.require_git(is_in_repository).hidden(false);
    (walker, is_in_repository)
}
