//! Reads files for a rename, and finds what would stand in the way of editing them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use foldhash::HashSet;

use crate::assist::Spelling;
use crate::files::{FilePath, confine, identity, obstacle_to_editing, read_text, relative};
use crate::schema::Hop;
use crate::syntax::{Edit, Source, Tree, with_position};
use crate::workspace::Workspace;

/// Asked now and then during long work, which stops once nobody wants its result.
pub type IsCancelled<'a> = &'a (dyn Fn() -> bool + Sync);

pub struct FileEdits {
    pub path: FilePath,
    pub source: Arc<Source>,
    /// In order, each in place of a use.
    pub edits: Vec<Edit>,
}

/// What one file has of a name.
pub struct Found {
    pub file: FileEdits,
    /// The ways to its uses, and to what is spelt alike at other places, if a schema is linked.
    pub ways: Ways,
    pub other_ways: Ways,
    /// Why the new name cannot be given there.
    pub refusal: Option<String>,
    /// The size and time of a file that is not open, from before it was read.
    stamp: Option<(u64, SystemTime)>,
}

impl Found {
    /// Whether the file on disk no longer has the text that the edits are for. Lines that were
    /// appended since move no edit.
    fn is_stale(&self) -> bool {
        let FileEdits { path, source, edits } = &self.file;
        !edits.is_empty()
            && self.stamp.is_some_and(|stamp| Some(stamp) != stamp_of(path))
            && !read_text(path).is_ok_and(|now| now.text.starts_with(&source.text))
    }
}

fn stamp_of(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

type Ways = BTreeSet<Vec<Hop>>;

/// The files of a workspace, as any thread can read them.
pub struct Files {
    pub root: PathBuf,
    buffers: BTreeMap<FilePath, Arc<Source>>,
}

impl Files {
    pub fn of(workspace: &Workspace) -> Self {
        Self { root: workspace.root().to_owned(), buffers: workspace.sandbox().buffers }
    }

    pub fn read(&self, path: &FilePath) -> io::Result<Arc<Source>> {
        self.buffers.get(path).cloned().map_or_else(|| read_text(path).map(Arc::new), Ok)
    }

    /// A file in which nothing is found yet; `None` if it is gone.
    pub fn open(&self, path: &FilePath, is_to_edit: bool) -> Option<Found> {
        let stamp =
            (is_to_edit && !self.buffers.contains_key(path)).then(|| stamp_of(path)).flatten();
        let read = self.read(path);
        if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            return None;
        }
        let source = read.as_ref().map(Arc::clone).unwrap_or_default();
        Some(Found {
            file: FileEdits { path: path.clone(), source, edits: Vec::new() },
            ways: Ways::new(),
            other_ways: Ways::new(),
            stamp,
            refusal: read
                .err()
                .map(|error| format!("{} cannot be read: {error}", relative(&self.root, path))),
        })
    }

    /// A message with its place.
    pub fn at(&self, path: &FilePath, tree: &Tree, offset: usize, message: String) -> String {
        with_position(relative(&self.root, path), tree.text(), offset, message)
    }

    /// The first place where broken text may hide a use.
    pub fn broken(&self, path: &FilePath, tree: &Tree, old: &Spelling) -> Option<String> {
        let units = tree.syntax.units(tree.text()).filter(|_| !tree.errors.is_empty());
        let mut suspect = units.filter(|unit| tree.text()[unit.clone()].contains(old.text()));
        let error = suspect.find_map(|unit| {
            tree.errors.iter().find(|it| (unit.start..=unit.end).contains(&it.span.start))
        })?;
        Some(self.at(path, tree, error.span.start, format!("mend this first: {}", error.problem)))
    }

    /// Why a file's edits cannot be made. An open file is the editor's to save.
    pub fn obstacle(&self, FileEdits { path, source, edits }: &FileEdits) -> Option<String> {
        (!edits.is_empty() && !self.buffers.contains_key(path)).then_some(())?;
        let obstacle = obstacle_to_editing(path, source)?;
        Some(format!("{} cannot be edited, as {obstacle}", relative(&self.root, path)))
    }

    /// The edits to the data and to the schemas, unless one of them cannot be made.
    pub fn finish(
        &self,
        mut found: Vec<Found>,
        in_schemas: Result<Vec<FileEdits>, String>,
        is_cancelled: IsCancelled,
    ) -> Result<Vec<FileEdits>, String> {
        if is_cancelled() {
            return Err("it was cancelled".to_owned());
        }
        if let Some(refusal) = found.iter_mut().find_map(|it| it.refusal.take()) {
            return Err(refusal);
        }
        let mut schemas: Vec<FileEdits> = Vec::new();
        for file in in_schemas? {
            confine(&self.root, &file.path)?;
            self.obstacle(&file).map_or(Ok(()), Err)?;
            let Some(known) = schemas.iter_mut().find(|known| known.path == file.path) else {
                schemas.push(file);
                continue;
            };
            known.edits.extend(file.edits);
            known.edits.sort_by_key(|edit| edit.span.start);
            known.edits.dedup();
        }
        if let Some(stale) = found.iter().find(|it| it.is_stale()) {
            let name = relative(&self.root, &stale.file.path);
            return Err(format!("{name} was changed meanwhile; try again"));
        }
        let files = found.into_iter().map(|it| it.file).filter(|it| !it.edits.is_empty());
        Ok(self.without_aliases(files.chain(schemas).collect()))
    }

    /// A file with several names is edited once, by the name that is open if any.
    fn without_aliases(&self, mut files: Vec<FileEdits>) -> Vec<FileEdits> {
        files.sort_by_cached_key(|it| (!self.buffers.contains_key(&it.path), it.path.is_symlink()));
        let mut seen = HashSet::default();
        files.retain(|it| identity(&it.path).is_none_or(|file| seen.insert(file)));
        files
    }
}
