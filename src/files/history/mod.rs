//! The committed versions of files, read through the gix library.
//!
//! `commits` chooses the commits that count, `repository` finds a file in them, and `contents`
//! gets its text.

mod commits;
mod committed;
mod contents;
mod repository;
mod tracked;

pub use committed::Committed;
pub use tracked::Tracked;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::paths::relative;
use crate::syntax::{Source, listing};
use commits::Base;
use contents::Unavailable;
use repository::Repository;

type Opened = Arc<Result<Repository, String>>;

/// The same commits of each repository that is asked about. They never change: see
/// [`History::has_moved`].
#[derive(Default)]
pub struct History {
    /// By the folder that holds `.git`.
    repositories: Mutex<BTreeMap<PathBuf, Opened>>,
    problems: Mutex<Problems>,
}

#[derive(Default)]
struct Problems {
    /// Why some repositories could not be read.
    repositories: Vec<String>,
    /// Every file whose committed text was asked for in vain.
    files: BTreeSet<PathBuf>,
    /// Those that have not been reported yet, by cause.
    unreported: BTreeMap<Unavailable, BTreeSet<PathBuf>>,
}

impl History {
    /// The history in which the repository of `folder` stands at the merge base of `revision` and
    /// `HEAD`, and its submodules stand where they did then.
    pub fn since(folder: &Path, revision: &str) -> Result<Self, String> {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let top = top_of(&folder)
            .ok_or_else(|| format!("{} is in no git repository", folder.display()))?;
        let opened = Arc::new(Ok(Repository::open(top, Base::Since(revision))?));
        Ok(Self { repositories: Mutex::new([(top.to_owned(), opened)].into()), ..Self::default() })
    }

    /// What a file was in the commits: its own texts, or those of the deleted files that it may
    /// have been. `None` where there is no commit to ask. A text that cannot be had is left out,
    /// and noted for [`History::take_problems`].
    pub fn versions(&self, path: &Path) -> Option<Vec<Source>> {
        let real = path
            .canonicalize()
            .ok()
            .or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))?;
        let top = top_of(real.parent()?)?;
        let (opened, inner) = (self.open(top)?, real.strip_prefix(top).ok()?);
        let versions = opened.as_ref().as_ref().ok()?.versions(inner)?;
        let available = |(name, text): (PathBuf, Result<_, _>)| {
            text.map_err(|cause| self.note_unavailable(top.join(name), cause)).ok()
        };
        Some(versions.into_iter().filter_map(available).collect())
    }

    /// The files that the first of the commits has below a folder, which may be gone.
    pub fn below(&self, folder: &Path) -> Option<Committed> {
        let existing = folder.ancestors().find(|above| above.exists())?;
        let real = existing.canonicalize().ok()?.join(folder.strip_prefix(existing).ok()?);
        let top = top_of(&real)?;
        self.open(top)?.as_ref().as_ref().ok()?.below(real.strip_prefix(top).ok()?)
    }

    /// Reads the repository of `folder`, if there is one, so that later commits can be told.
    pub fn note(&self, folder: &Path) {
        repository_root(folder).map(|top| self.open(&top));
    }

    fn open(&self, top: &Path) -> Option<Opened> {
        let mut repositories = self.repositories.lock().ok()?;
        Some(self.open_among(&mut repositories, top))
    }

    fn open_among(&self, known: &mut BTreeMap<PathBuf, Opened>, top: &Path) -> Opened {
        if let Some(opened) = known.get(top) {
            return Arc::clone(opened);
        }
        let is_in_the_past = |above: &Path| {
            known
                .get(above)
                .is_some_and(|it| it.as_ref().as_ref().is_ok_and(|it| it.is_in_the_past))
        };
        let outer = top.parent().and_then(top_of).filter(|_| top.ancestors().any(is_in_the_past));
        let outer = outer.map(|outer| self.open_among(known, outer));
        let base = outer.and_then(|outer| outer.as_ref().as_ref().ok()?.base_of_submodule(top));
        let opened = Repository::open(top, base.unwrap_or(Base::Head));
        if let (Err(problem), Ok(mut problems)) = (&opened, self.problems.lock()) {
            problems.repositories.push(format!("everything counts as new: {problem}"));
        }
        Arc::clone(known.entry(top.to_owned()).or_insert(Arc::new(opened)))
    }

    fn note_unavailable(&self, path: PathBuf, cause: Unavailable) {
        if let Ok(mut problems) = self.problems.lock()
            && problems.files.insert(path.clone())
        {
            problems.unreported.entry(cause).or_default().insert(path);
        }
    }

    /// What could not be read since the last call, in words for a user who is in `folder`.
    pub fn take_problems(&self, folder: &Path) -> Vec<String> {
        let Ok(mut problems) = self.problems.lock() else { return Vec::new() };
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let mut messages = std::mem::take(&mut problems.repositories);
        messages.sort();
        for (cause, paths) in std::mem::take(&mut problems.unreported) {
            let names = listing(paths.iter().map(|path| relative(&folder, path)));
            messages.push(format!(
                "cannot read what was committed as {names}, so its findings count as new: {cause}"
            ));
        }
        messages
    }

    /// Whether a repository has other commits by now, or `folder` has got a repository.
    pub fn has_moved(&self, folder: &Path) -> bool {
        let Ok(repositories) = self.repositories.lock().map(|all| all.clone()) else {
            return false;
        };
        let lacks_texts = self.problems.lock().is_ok_and(|problems| !problems.files.is_empty());
        repository_root(folder).is_some_and(|top| !repositories.contains_key(&top))
            || repositories.iter().any(|(top, opened)| match &**opened {
                // A new index may know a file to be unchanged that the old one did not.
                Ok(repository) => {
                    repository.has_moved() || (lacks_texts && repository.has_new_index())
                }
                Err(_) => Repository::open(top, Base::Head).is_ok(),
            })
    }
}

/// The root of the repository that `folder` lies in, with links resolved.
pub fn repository_root(folder: &Path) -> Option<PathBuf> {
    top_of(&folder.canonicalize().ok()?).map(Path::to_owned)
}

pub fn is_repository_root(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// As [`repository_root`], for a path that has no links in it.
pub fn top_of(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|above| is_repository_root(above))
}
