//! The committed versions of files, read through the gix library.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use gix::bstr::ByteSlice;
use gix::{ObjectId, ThreadSafeRepository};

use super::disk::unpacked_bytes;
use crate::syntax::{Decoded, decode};

/// How many deleted files are tried as the earlier self of one that the commit lacks.
const MAX_RENAME_CANDIDATES: usize = 16;

/// One commit of each repository that is asked about. It never changes: see [`History::has_moved`].
#[derive(Default)]
pub struct History {
    /// By the folder that holds `.git`.
    repositories: Mutex<BTreeMap<PathBuf, Arc<Result<Commit, String>>>>,
}

struct Commit {
    repository: ThreadSafeRepository,
    top: PathBuf,
    /// What `HEAD` was, and the tree of the commit. A new repository has neither.
    head: Option<ObjectId>,
    tree: Option<ObjectId>,
    listings: Mutex<HashMap<ObjectId, Arc<Listing>>>,
    deleted: OnceLock<Vec<(PathBuf, ObjectId)>>,
}

/// For each name in a folder, its object and whether that is a folder.
type Listing = HashMap<OsString, (ObjectId, bool)>;

impl History {
    /// The history in which the repository of `folder` stands at the merge base of `revision` and
    /// `HEAD`.
    pub fn since(folder: &Path, revision: &str) -> Result<Self, String> {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let top = top_of(&folder)
            .ok_or_else(|| format!("{} is in no git repository", folder.display()))?;
        let commit = Commit::open(top, Some(revision))?;
        Ok(Self { repositories: Mutex::new([(top.to_owned(), Arc::new(Ok(commit)))].into()) })
    }

    /// What a file was in the commit: its own text, or those of the deleted files that it may have
    /// been. `None` where there is no commit to ask.
    pub fn versions(&self, path: &Path) -> Option<Vec<Decoded>> {
        let real = path
            .canonicalize()
            .ok()
            .or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))?;
        let opened = self.open(real.parent()?)?;
        let commit = opened.as_ref().as_ref().ok()?;
        commit.versions(real.strip_prefix(&commit.top).ok()?)
    }

    /// Reads the repository of `folder`, if there is one, so that later commits can be told.
    pub fn note(&self, folder: &Path) {
        self.open(&folder.canonicalize().unwrap_or_else(|_| folder.to_owned()));
    }

    fn open(&self, folder: &Path) -> Option<Arc<Result<Commit, String>>> {
        let top = top_of(folder)?;
        let mut repositories = self.repositories.lock().ok()?;
        Some(Arc::clone(
            repositories.entry(top.to_owned()).or_insert_with(|| Arc::new(Commit::open(top, None))),
        ))
    }

    /// Why some repositories could not be read.
    pub fn problems(&self) -> Vec<String> {
        let repositories = self.repositories.lock();
        repositories
            .iter()
            .flat_map(|all| all.values())
            .filter_map(|opened| opened.as_ref().as_ref().err().cloned())
            .collect()
    }

    /// Whether a repository has another `HEAD` by now, or `folder` has got one.
    pub fn has_moved(&self, folder: &Path) -> bool {
        let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let Ok(repositories) = self.repositories.lock().map(|all| all.clone()) else {
            return false;
        };
        top_of(&real).is_some_and(|top| !repositories.contains_key(top))
            || repositories.iter().any(|(top, opened)| match &**opened {
                Ok(commit) => {
                    head_of(&commit.repository.to_thread_local()).ok().flatten() != commit.head
                }
                Err(_) => Commit::open(top, None).is_ok(),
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

fn top_of(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|above| is_repository_root(above))
}

fn head_of(repository: &gix::Repository) -> Result<Option<ObjectId>, String> {
    let mut head = repository.head().map_err(|error| error.to_string())?;
    Ok(head.try_peel_to_id().map_err(|error| error.to_string())?.map(gix::Id::detach))
}

impl Commit {
    fn open(top: &Path, since: Option<&str>) -> Result<Self, String> {
        let unreadable =
            |cause: String| format!("cannot read the git repository in {}: {cause}", top.display());
        // Isolated, so that gix does not run git to ask for its configuration.
        let shared = ThreadSafeRepository::open_opts(top, gix::open::Options::isolated())
            .map_err(|error| unreadable(error.to_string()))?;
        let repository = shared.to_thread_local();
        let head = head_of(&repository).map_err(unreadable)?;
        let base = match since {
            Some(revision) => Some(merge_base(&repository, revision, head)?),
            None => head,
        };
        let tree_of = |id| {
            let commit = repository.find_commit(id).map_err(|error| error.to_string())?;
            commit.tree_id().map(gix::Id::detach).map_err(|error| error.to_string())
        };
        let tree = base.map(tree_of).transpose().map_err(unreadable)?;
        Ok(Self {
            repository: shared,
            top: top.to_owned(),
            head,
            tree,
            listings: Mutex::default(),
            deleted: OnceLock::new(),
        })
    }

    fn versions(&self, inner: &Path) -> Option<Vec<Decoded>> {
        let repository = self.repository.to_thread_local();
        let root = self.tree?;
        let entry = |folder, name| Some(self.listing(&repository, folder)?.get(name)?.0);
        let blobs = match inner.iter().try_fold(root, entry) {
            Some(blob) => vec![blob],
            None => self.earlier_selves(&repository, root, inner),
        };
        let text = |id| Some(decode(unpacked_bytes(repository.find_blob(id).ok()?.take_data())?));
        Some(blobs.into_iter().filter_map(text).collect())
    }

    /// The deleted files that the one at `inner` may have been, the likeliest first.
    fn earlier_selves(
        &self,
        repository: &gix::Repository,
        root: ObjectId,
        inner: &Path,
    ) -> Vec<ObjectId> {
        let deleted = self.deleted.get_or_init(|| {
            let mut deleted = Vec::new();
            self.find_deleted(repository, root, Path::new(""), &mut deleted);
            deleted.sort();
            deleted
        });
        let mut candidates = Vec::from_iter(
            deleted.iter().filter(|(path, _)| path.extension() == inner.extension()),
        );
        if candidates.len() > MAX_RENAME_CANDIDATES {
            let bytes = std::fs::read(self.top.join(inner)).unwrap_or_default();
            let own =
                gix::objs::compute_hash(repository.object_hash(), gix::objs::Kind::Blob, &bytes)
                    .ok();
            let shared = |path: &Path| {
                path.iter().rev().zip(inner.iter().rev()).take_while(|(a, b)| a == b).count()
            };
            candidates.sort_by_cached_key(|(path, id)| {
                std::cmp::Reverse((Some(*id) == own, shared(path)))
            });
        }
        candidates.into_iter().take(MAX_RENAME_CANDIDATES).map(|(_, id)| *id).collect()
    }

    fn find_deleted(
        &self,
        repository: &gix::Repository,
        tree: ObjectId,
        folder: &Path,
        deleted: &mut Vec<(PathBuf, ObjectId)>,
    ) {
        let present = self.top.join(folder).read_dir().into_iter().flatten().flatten();
        let present: foldhash::HashSet<OsString> = present.map(|entry| entry.file_name()).collect();
        for (name, &(id, is_folder)) in
            self.listing(repository, tree).iter().flat_map(|listing| listing.iter())
        {
            if is_folder {
                self.find_deleted(repository, id, &folder.join(name), deleted);
            } else if !present.contains(name) {
                deleted.push((folder.join(name), id));
            }
        }
    }

    fn listing(&self, repository: &gix::Repository, id: ObjectId) -> Option<Arc<Listing>> {
        if let Some(known) = self.listings.lock().ok()?.get(&id) {
            return Some(Arc::clone(known));
        }
        let tree = repository.find_tree(id).ok()?;
        let entries = tree.iter().filter_map(|entry| {
            let entry = entry.ok()?;
            Some((
                entry.filename().to_os_str().ok()?.to_owned(),
                (entry.object_id(), entry.mode().is_tree()),
            ))
        });
        let listing = Arc::new(entries.collect());
        self.listings.lock().ok()?.insert(id, Arc::clone(&listing));
        Some(listing)
    }
}

fn merge_base(
    repository: &gix::Repository,
    revision: &str,
    head: Option<ObjectId>,
) -> Result<ObjectId, String> {
    let advice = if repository.is_shallow().unwrap_or(false) {
        "; this clone is shallow, so fetch more of it"
    } else {
        ""
    };
    let theirs = repository.rev_parse_single(format!("{revision}^{{commit}}").as_str());
    let theirs = theirs.map_err(|_| format!("git knows no revision {revision:?}{advice}"))?;
    let base = head.and_then(|head| repository.merge_base(theirs, head).ok().flatten());
    base.map(gix::Id::detach)
        .ok_or_else(|| format!("{revision:?} and HEAD have no commit in common{advice}"))
}
