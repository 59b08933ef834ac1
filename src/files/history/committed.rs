//! The files that the baseline has below one folder.

use std::path::{Path, PathBuf};

use gix::ObjectId;
use gix::bstr::ByteSlice;
use gix::index::entry::Flags;

use super::contents::{is_checkout, text_of};
use crate::syntax::Source;

pub struct Committed {
    pub(super) git: gix::ThreadSafeRepository,
    pub(super) top: PathBuf,
    /// The way from `top` to the folder.
    pub(super) inner: PathBuf,
    /// By their paths from the folder, with forward slashes.
    pub(super) files: Vec<(String, ObjectId)>,
}

/// The content that a file was committed with.
#[derive(Clone, Copy)]
pub struct Blob(ObjectId);

/// Reads a [`Committed`] on one thread.
pub struct CommittedReader<'a> {
    git: gix::Repository,
    index: Option<gix::worktree::Index>,
    listing: &'a Committed,
}

impl Committed {
    pub fn reader(&self) -> CommittedReader<'_> {
        let git = self.git.to_thread_local();
        CommittedReader { index: git.try_index().ok().flatten(), git, listing: self }
    }
}

impl<'a> CommittedReader<'a> {
    pub fn files(&self) -> impl Iterator<Item = (&'a str, Blob)> + use<'a> {
        self.listing.files.iter().map(|(name, id)| (name.as_str(), Blob(*id)))
    }

    /// Whether the file on disk is as it was committed.
    pub fn is_on_disk(&self, name: &str, Blob(id): Blob) -> bool {
        let index = self.index.as_ref().map(|index| &***index);
        is_checkout((&self.git, index), id, &self.listing.top, &self.listing.inner.join(name))
    }

    /// Whether a sparse checkout leaves the file off the disk.
    pub fn is_left_out(&self, name: &str) -> bool {
        let Some(index) = &self.index else { return false };
        let inner = self.listing.inner.join(name).to_string_lossy().replace('\\', "/");
        let entry = index.entry_by_path(inner.as_str().into());
        entry.map_or(index.is_sparse(), |it| it.flags.contains(Flags::SKIP_WORKTREE))
    }

    pub fn text(&self, name: &str, Blob(id): Blob) -> Option<Source> {
        let inner: &Path = &self.listing.inner.join(name);
        text_of(&self.git, (inner, id), &self.listing.top, inner).ok()
    }
}

pub(super) fn files_in_tree(git: &gix::Repository, tree: ObjectId) -> Vec<(String, ObjectId)> {
    let (mut files, mut folders) = (Vec::new(), vec![(String::new(), tree)]);
    while let Some((folder, tree)) = folders.pop() {
        let Ok(tree) = git.find_tree(tree) else { continue };
        for entry in tree.iter().flatten() {
            let name = [&*folder, &entry.filename().to_str_lossy()].concat();
            if entry.mode().is_tree() {
                folders.push((name + "/", entry.object_id()));
            } else if entry.mode().is_blob() {
                files.push((name, entry.object_id()));
            }
        }
    }
    files
}

/// The files below `inner`, if the index holds just the tree `root`. That saves unpacking folders.
pub(super) fn files_in_index(
    git: &gix::Repository,
    root: ObjectId,
    inner: &Path,
) -> Option<Vec<(String, ObjectId)>> {
    let index = git.try_index().ok()??;
    index.tree().filter(|tree| tree.num_entries.is_some() && tree.id == root)?;
    let folder =
        String::from_iter(inner.iter().flat_map(|part| [part.to_string_lossy(), "/".into()]));
    let blobs = index
        .entries()
        .iter()
        .filter(|it| it.mode.to_tree_entry_mode().is_some_and(|mode| mode.is_blob()));
    let named =
        blobs.filter_map(|it| Some((it.path(&index).strip_prefix(folder.as_bytes())?, it.id)));
    Some(named.map(|(name, id)| (name.to_str_lossy().into_owned(), id)).collect())
}
