//! `.gitignore` and `.ignore`. As in git, a `.gitignore` above a repository does not reach into it.
//!
//! The ignore crate stops at a repository's root only if it is told to require one, and then
//! honours no `.gitignore` outside repositories. So each repository that is met outside all others
//! gets a walk of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

use ignore::{DirEntry, IncrementalIgnore, WalkBuilder, WalkState};

use crate::files::{is_repository_root, repository_root};

/// Takes a path, and whether it is a folder.
type Filter = Arc<dyn Fn(&Path, bool) -> bool + Send + Sync>;

/// Is told of each folder before it is listed.
pub type OnFolder = Arc<dyn Fn(&Path) + Send + Sync>;

/// Visits `folder`, and all below it that is not ignored and passes `filter`.
pub fn walk(
    folder: &Path,
    filter: Filter,
    on_folder: &OnFolder,
    visit: &mut (dyn FnMut(Result<DirEntry, ignore::Error>) + Send),
) {
    let (mut walker, is_in_repository) = walker(folder);
    let (set_aside, repositories) = channel();
    let (passes, tell) = (Arc::clone(&filter), Arc::clone(on_folder));
    walker.filter_entry(move |entry| {
        let (path, is_folder) = (entry.path(), entry.file_type().is_some_and(|t| t.is_dir()));
        let is_apart = || is_folder && !is_in_repository && is_repository_root(path);
        let is_taken =
            passes(path, is_folder) && !(is_apart() && set_aside.send(path.to_owned()).is_ok());
        if is_taken && is_folder {
            tell(path);
        }
        is_taken
    });
    on_folder(folder);
    // Only the parallel walker finds ignore files in a folder's listing, without asking for each.
    let shared = Mutex::new(&mut *visit);
    walker.threads(1).build_parallel().run(|| {
        Box::new(|entry| {
            shared.lock().map_or(WalkState::Quit, |mut visit| {
                visit(entry);
                WalkState::Continue
            })
        })
    });
    repositories.try_iter().for_each(|top| walk(&top, Arc::clone(&filter), on_folder, visit));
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
