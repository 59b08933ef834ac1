//! The files that the baseline has below one folder.

use std::path::{Path, PathBuf};

use gix::ObjectId;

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
    listing: &'a Committed,
}

impl Committed {
    pub fn reader(&self) -> CommittedReader<'_> {
        CommittedReader { git: self.git.to_thread_local(), listing: self }
    }
}

impl<'a> CommittedReader<'a> {
    pub fn files(&self) -> impl Iterator<Item = (&'a str, Blob)> + use<'a> {
        self.listing.files.iter().map(|(name, id)| (name.as_str(), Blob(*id)))
    }

    /// Whether the file on disk is as it was committed.
    pub fn is_on_disk(&self, name: &str, Blob(id): Blob) -> bool {
        is_checkout(&self.git, id, &self.listing.top, &self.listing.inner.join(name))
    }

    pub fn text(&self, name: &str, Blob(id): Blob) -> Option<Source> {
        let inner: &Path = &self.listing.inner.join(name);
        text_of(&self.git, (inner, id), &self.listing.top, inner).ok()
    }
}
