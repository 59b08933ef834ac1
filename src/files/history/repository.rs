//! Finds the blobs of a file in the commits of one repository.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};
use gix::bstr::ByteSlice;
use gix::objs::tree::EntryMode;
use gix::{ObjectId, ThreadSafeRepository};

use super::commits::{Base, heads, merge_bases, tree_of};
use super::committed::{Committed, files_in_index, files_in_tree};
use super::contents::{Unavailable, hash_of, text_of};
use crate::syntax::Source;

/// How many deleted files are tried as the old name of one that a commit lacks.
const MAX_RENAME_CANDIDATES: usize = 16;
const REFTABLE: &str = "it keeps its branches in the reftable format, which tagwise cannot read; \
                        a clone made with `--ref-format=files` works";

pub struct Repository {
    shared: ThreadSafeRepository,
    top: PathBuf,
    /// What [`heads`] gave when it was opened.
    heads: Vec<ObjectId>,
    index_time: Option<SystemTime>,
    /// Whether the commits are other than those.
    pub is_in_the_past: bool,
    commits: Vec<Commit>,
    listings: Mutex<HashMap<ObjectId, Arc<Listing>>>,
}

struct Commit {
    tree: ObjectId,
    /// Its files that are not on disk, sorted.
    deleted: OnceLock<Vec<(PathBuf, ObjectId)>>,
}

/// The object of each name in a folder, and its kind.
type Listing = HashMap<OsString, (ObjectId, EntryMode)>;

/// A file's path in a commit, and its text there.
type Version = (PathBuf, Result<Source, Unavailable>);

impl Repository {
    pub fn open(top: &Path, base: Base) -> Result<Self, String> {
        let unreadable =
            |cause: String| format!("cannot read the git repository in {}: {cause}", top.display());
        // Isolated, so that gix does not run git to ask for its configuration.
        let shared = ThreadSafeRepository::open_opts(top, gix::open::Options::isolated())
            .map_err(|error| unreadable(error.to_string()))?;
        let git = shared.to_thread_local();
        if git.common_dir().join("reftable").is_dir() {
            return Err(unreadable(REFTABLE.to_owned()));
        }
        let heads = heads(&git).map_err(unreadable)?;
        let is_in_the_past = !matches!(base, Base::Head);
        let bases = match base {
            Base::Head => heads.clone(),
            Base::Since(revision) => merge_bases(&git, revision, &heads)?,
            Base::Recorded(commits) => commits,
        };
        let mut trees = bases.into_iter().map(|commit| tree_of(&git, commit));
        let first = trees.next().transpose().map_err(unreadable)?;
        // A submodule that is new has no commit, and yet all of it is known to be new.
        let first = first.or(is_in_the_past.then(|| ObjectId::empty_tree(git.object_hash())));
        let commit = |tree| Commit { tree, deleted: OnceLock::new() };
        let commits = first.into_iter().chain(trees.flatten()).map(commit).collect();
        let (top, index_time, listings) = (top.to_owned(), index_time(&git), Mutex::default());
        Ok(Self { shared, top, heads, index_time, is_in_the_past, commits, listings })
    }

    pub fn has_moved(&self) -> bool {
        heads(&self.shared.to_thread_local()).unwrap_or_default() != self.heads
    }

    pub fn index(&self) -> Option<gix::worktree::Index> {
        self.shared.to_thread_local().index_or_empty().ok()
    }

    pub fn has_new_index(&self) -> bool {
        index_time(&self.shared.to_thread_local()) != self.index_time
    }

    /// Where the repository in `folder` stood in the commits. `None` if it is no submodule of this.
    pub fn base_of_submodule(&self, folder: &Path) -> Option<Base<'static>> {
        let (git, inner) = (self.shared.to_thread_local(), folder.strip_prefix(&self.top).ok()?);
        let recorded = |tree| {
            let (id, mode) = self.entry(&git, tree, inner).ok()??;
            mode.is_commit().then_some(id)
        };
        let then = Vec::from_iter(self.commits.iter().filter_map(|commit| recorded(commit.tree)));
        let now = self.heads.first().and_then(|&head| recorded(tree_of(&git, head).ok()?));
        (self.is_in_the_past && (now.is_some() || !then.is_empty())).then_some(Base::Recorded(then))
    }

    /// The versions of the file at `inner`, or `None` if there is no commit.
    pub fn versions(&self, inner: &Path) -> Option<Vec<Version>> {
        let git = self.shared.to_thread_local();
        let (mut versions, mut seen) = (Vec::new(), HashSet::default());
        for commit in &self.commits {
            let blobs = match self.entry(&git, commit.tree, inner) {
                Ok(Some((blob, mode))) if mode.is_blob() => vec![(inner, blob)],
                Ok(_) => self.rename_candidates(&git, commit, inner),
                Err(cause) => {
                    versions.push((inner.to_owned(), Err(cause)));
                    continue;
                }
            };
            for (name, blob) in blobs.into_iter().filter(|&(_, blob)| seen.insert(blob)) {
                versions.push((name.to_owned(), text_of(&git, (name, blob), &self.top, inner)));
            }
        }
        (!self.commits.is_empty()).then_some(versions)
    }

    /// The files of the first commit below the folder at `inner`.
    pub fn below(&self, inner: &Path) -> Option<Committed> {
        let git = self.shared.to_thread_local();
        let root = self.commits.first()?.tree;
        let files = match files_in_index(&git, root, inner) {
            Some(files) => files,
            None => files_in_tree(&git, self.entry(&git, root, inner).ok()??.0),
        };
        Some(Committed {
            git: self.shared.clone(),
            top: self.top.clone(),
            inner: inner.into(),
            files,
        })
    }

    fn entry(
        &self,
        git: &gix::Repository,
        tree: ObjectId,
        inner: &Path,
    ) -> Result<Option<(ObjectId, EntryMode)>, Unavailable> {
        let root = (tree, gix::objs::tree::EntryKind::Tree.into());
        inner.iter().try_fold(Some(root), |found: Option<(_, EntryMode)>, name: &OsStr| {
            let Some((folder, _)) = found.filter(|(_, mode)| mode.is_tree()) else {
                return Ok(None);
            };
            Ok(self.listing(git, folder).ok_or(Unavailable::Missing)?.get(name).copied())
        })
    }

    /// The deleted files that the one at `inner` may have been, the likeliest first.
    fn rename_candidates<'a>(
        &self,
        git: &gix::Repository,
        commit: &'a Commit,
        inner: &Path,
    ) -> Vec<(&'a Path, ObjectId)> {
        let deleted = commit.deleted.get_or_init(|| {
            let mut deleted = Vec::new();
            self.find_deleted(git, commit.tree, Path::new(""), &mut deleted);
            deleted.sort();
            deleted
        });
        let alike = deleted.iter().filter(|(path, _)| path.extension() == inner.extension());
        let mut candidates = Vec::from_iter(alike.map(|(path, id)| (path.as_path(), *id)));
        if candidates.len() > MAX_RENAME_CANDIDATES {
            let own = hash_of(git, &self.top.join(inner));
            let shared = |path: &Path| {
                path.iter().rev().zip(inner.iter().rev()).take_while(|(a, b)| a == b).count()
            };
            candidates.sort_by_cached_key(|(path, id)| {
                std::cmp::Reverse((Some(*id) == own, shared(path)))
            });
        }
        candidates.truncate(MAX_RENAME_CANDIDATES);
        candidates
    }

    fn find_deleted(
        &self,
        git: &gix::Repository,
        tree: ObjectId,
        folder: &Path,
        deleted: &mut Vec<(PathBuf, ObjectId)>,
    ) {
        let present = self.top.join(folder).read_dir().into_iter().flatten().flatten();
        let present: HashSet<OsString> = present.map(|entry| entry.file_name()).collect();
        for (name, &(id, mode)) in self.listing(git, tree).iter().flat_map(|listing| listing.iter())
        {
            if mode.is_tree() {
                self.find_deleted(git, id, &folder.join(name), deleted);
            } else if mode.is_blob() && !present.contains(name) {
                deleted.push((folder.join(name), id));
            }
        }
    }

    fn listing(&self, git: &gix::Repository, id: ObjectId) -> Option<Arc<Listing>> {
        if let Some(known) = self.listings.lock().ok()?.get(&id) {
            return Some(Arc::clone(known));
        }
        let tree = git.find_tree(id).ok()?;
        let entries = tree.iter().filter_map(|entry| {
            let entry = entry.ok()?;
            Some((entry.filename().to_os_str().ok()?.to_owned(), (entry.object_id(), entry.mode())))
        });
        let listing = Arc::new(entries.collect());
        self.listings.lock().ok()?.insert(id, Arc::clone(&listing));
        Some(listing)
    }
}

fn index_time(git: &gix::Repository) -> Option<SystemTime> {
    git.index_path().metadata().ok()?.modified().ok()
}
