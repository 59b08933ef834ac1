//! Searches files for the uses of a name, and for what would stand in the way of another.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use rayon::prelude::*;

use crate::assist::{Name, Spelling};
use crate::files::{FilePath, obstacle_to_editing, read_text, relative};
use crate::model::Model;
use crate::schema::Hop;
use crate::syntax::{Edit, Source, Tree, Value, with_position};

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
    pub fn is_stale(&self) -> bool {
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

/// All that a search of one file needs, on any thread.
pub struct Search<'a> {
    pub root: &'a Path,
    pub buffers: &'a BTreeMap<FilePath, Arc<Source>>,
    pub model: &'a Model,
    pub name: &'a Name,
    pub wants_ways: bool,
    pub is_cancelled: IsCancelled<'a>,
}

impl Search<'_> {
    pub fn in_files(&self, paths: &[&FilePath], new: Option<&Spelling>) -> Vec<Found> {
        let wanted = paths.par_iter().filter(|_| !(self.is_cancelled)());
        wanted.filter_map(|path| self.in_file(path, new)).collect()
    }

    fn in_file(&self, path: &FilePath, new: Option<&Spelling>) -> Option<Found> {
        let old = &self.name.spelling;
        let buffer = self.buffers.get(path).cloned();
        let stamp = new.filter(|_| buffer.is_none()).and_then(|_| stamp_of(path));
        let read = buffer.map_or_else(|| read_text(path).map(Arc::new), Ok);
        if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            return None;
        }
        let source = read.as_ref().map(Arc::clone).unwrap_or_default();
        let mut found = Found {
            file: FileEdits { path: path.clone(), source: Arc::clone(&source), edits: Vec::new() },
            ways: Ways::new(),
            other_ways: Ways::new(),
            stamp,
            refusal: read
                .err()
                .map(|error| format!("{} cannot be read: {error}", relative(self.root, path))),
        };
        if [old].into_iter().chain(new).all(|spelling| !spelling.may_be_in(&source.text)) {
            return found.refusal.is_some().then_some(found);
        }
        let tree = Tree::of(&source);
        for value in tree.values().filter(|&value| old.is_on(value)) {
            if (self.is_cancelled)() {
                return None;
            }
            let is_use = self.name.shares_place(self.model, value);
            if is_use {
                found.file.edits.extend(new.unwrap_or(old).write(value));
            }
            if self.wants_ways {
                let end = if let Spelling::Key(_) = old { value.parent()? } else { value };
                if is_use { &mut found.ways } else { &mut found.other_ways }
                    .insert(Hop::way_to(end));
            }
        }
        if let Some(new) = new {
            let obstacle = || self.obstacle(path, &source).filter(|_| !found.file.edits.is_empty());
            found.refusal = self.conflict(path, &tree, new).or_else(obstacle);
        }
        Some(found)
    }

    /// The first place where the new name is taken, or where broken text may hide the old one.
    fn conflict(&self, path: &FilePath, tree: &Tree, new: &Spelling) -> Option<String> {
        let old = &self.name.spelling;
        let at = |offset, message| {
            with_position(relative(self.root, path), tree.text(), offset, message)
        };
        let has_old = |object: Value| object.children().any(|member| old.is_on(member));
        let collides = |&value: &Value| {
            new.is_on(value)
                && (matches!(new, Spelling::Value(_)) || value.parent().is_some_and(has_old))
                && self.name.shares_place(self.model, value)
        };
        let units = tree.syntax.units(tree.text()).filter(|_| !tree.errors.is_empty());
        let mut suspect = units.filter(|unit| tree.text()[unit.clone()].contains(old.text()));
        let error = suspect.find_map(|unit| {
            tree.errors.iter().find(|it| (unit.start..=unit.end).contains(&it.span.start))
        });
        let broken =
            error.map(|error| at(error.span.start, format!("mend this first: {}", error.problem)));
        broken.or_else(|| {
            Some(at(new.span(tree.values().find(collides)?).start, format!("{new} is taken here")))
        })
    }

    /// An open file is the editor's to save.
    pub fn obstacle(&self, path: &FilePath, source: &Source) -> Option<String> {
        let obstacle =
            obstacle_to_editing(path, source).filter(|_| !self.buffers.contains_key(path))?;
        Some(format!("{} cannot be edited, as {obstacle}", relative(self.root, path)))
    }
}
