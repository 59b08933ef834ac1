//! Where objects conform to a variant.

use std::sync::Arc;

use super::{Collection, File, Workspace};
use crate::check::PlaceKey;
use crate::files::FilePath;
use crate::syntax::{Source, Span};
use crate::workspace::jobs::Report;

/// The examples of a collection, which can leave the workspace's thread.
pub struct ExampleFinder(Vec<(FilePath, Arc<Report>)>);

impl ExampleFinder {
    pub fn find(&self, variant: PlaceKey) -> Option<(&FilePath, Span)> {
        self.0.iter().find_map(|(path, report)| Some((path, report.dependencies.example(variant)?)))
    }
}

impl Workspace {
    /// An example in the file `near`, or else in one that is quick to read.
    pub fn example<'a>(
        &'a self,
        collection: &'a Collection,
        variant: PlaceKey,
        near: Option<&'a FilePath>,
    ) -> Option<(&'a FilePath, Span)> {
        let found = |path: &'a FilePath| {
            let is_at_hand = || Some(path) == near || self.buffers.contains_key(path);
            let file = self.checked_file(path).filter(|file| !file.is_large() || is_at_hand())?;
            Some((path, file.report.dependencies.example(variant)?))
        };
        near.into_iter().chain(&collection.members).find_map(found)
    }

    /// The texts of a few small files of a collection, those next to `near` first.
    pub fn peers(&self, collection: &Collection, near: &FilePath) -> Vec<Arc<Source>> {
        const MAX_FILES: usize = 8;
        const MAX_BYTES: u64 = 256 << 10;
        let (before, after) =
            collection.members.split_at(collection.members.partition_point(|it| it < near));
        let mut all = Vec::from_iter(
            before.iter().rev().take(MAX_FILES).chain(after.iter().take(MAX_FILES + 1)),
        );
        all.sort_by_key(|it| it.parent() != near.parent());
        let mut room = MAX_BYTES;
        let fits = |path: &&FilePath| {
            let size = self.files.get(*path).map(|file| file.size).filter(|&size| size <= room);
            *path != near && size.inspect(|size| room -= size).is_some()
        };
        all.into_iter().filter(fits).take(MAX_FILES).filter_map(|path| self.text(path)).collect()
    }

    pub fn example_finder(&self, collection: &Collection) -> ExampleFinder {
        let report =
            |path: &FilePath| Some((path.clone(), Arc::clone(&self.checked_file(path)?.report)));
        ExampleFinder(collection.members.iter().filter_map(report).collect())
    }

    fn checked_file(&self, path: &FilePath) -> Option<&File> {
        self.files.get(path).filter(|file| file.checked == file.revision)
    }
}
