//! The uses of a key, a tag value or a value of a small set, in one collection and in its schema.

use std::sync::Arc;

use rayon::prelude::*;

use super::schemas::LinkedSchema;
use super::search::{FileEdits, Files, Found, IsCancelled};
use crate::assist::{Name, Spelling};
use crate::check::Rules;
use crate::files::FilePath;
use crate::schema::Hop;
use crate::syntax::{Tree, Value};
use crate::workspace::{Collection, Workspace};

/// How many files are searched at once, where the search may end early.
const BATCH: usize = 64;

pub struct Renaming {
    pub name: Name,
    files: Files,
    members: Vec<FilePath>,
    rules: Arc<Rules>,
    schema: LinkedSchema,
}

impl Renaming {
    pub fn new(workspace: &Workspace, collection: &Collection, name: Name) -> Self {
        Self {
            name,
            files: Files::of(workspace),
            members: workspace.own_members(collection).cloned().collect(),
            rules: Arc::clone(&collection.rules),
            schema: LinkedSchema::of(workspace, collection),
        }
    }

    /// The uses in `first`, then in other members until there are `enough`, and then in the schema.
    pub fn uses(
        &self,
        first: &FilePath,
        enough: usize,
        is_cancelled: IsCancelled,
    ) -> [Vec<FileEdits>; 2] {
        let others = self.members.iter().filter(|path| *path != first);
        let (old, mut found) = (&self.name.spelling, Vec::new());
        for batch in Vec::from_iter([first].into_iter().chain(others)).chunks(BATCH) {
            found.extend(self.in_files(batch, None, is_cancelled));
            if found.iter().map(|it| it.file.edits.len()).sum::<usize>() >= enough {
                break;
            }
        }
        let mentions = self.schema.mentions(found.iter().flat_map(|it| &it.ways), old);
        let in_schema = self.schema.edits(&self.files, mentions, (old, old)).unwrap_or_default();
        [found.into_iter().map(|it| it.file).collect(), in_schema]
    }

    /// All the edits that spell the name as `new`, or why that cannot be done everywhere.
    pub fn edits(
        &self,
        new: &Spelling,
        is_cancelled: IsCancelled,
    ) -> Result<Vec<FileEdits>, String> {
        let found = self.in_files(&Vec::from_iter(&self.members), Some(new), is_cancelled);
        let (ways, others) =
            (found.iter().flat_map(|it| &it.ways), found.iter().flat_map(|it| &it.other_ways));
        let in_schema = self.schema.rename(&self.files, (&self.name.spelling, new), ways, others);
        self.files.finish(found, in_schema, is_cancelled)
    }

    fn in_files(
        &self,
        paths: &[&FilePath],
        new: Option<&Spelling>,
        is_cancelled: IsCancelled,
    ) -> Vec<Found> {
        let wanted = paths.par_iter().filter(|_| !is_cancelled());
        wanted.filter_map(|path| self.in_file(path, new, is_cancelled)).collect()
    }

    fn in_file(
        &self,
        path: &FilePath,
        new: Option<&Spelling>,
        is_cancelled: IsCancelled,
    ) -> Option<Found> {
        let mut found = self.files.open(path, new.is_some())?;
        let (source, old) = (Arc::clone(&found.file.source), &self.name.spelling);
        if [old].into_iter().chain(new).all(|spelling| !spelling.may_be_in(&source.text)) {
            return found.refusal.is_some().then_some(found);
        }
        let tree = Tree::of(&source);
        for value in tree.values().filter(|&value| old.is_on(value)) {
            if is_cancelled() {
                return None;
            }
            let is_use = self.name.shares_place(&self.rules.model, value);
            if is_use {
                found.file.edits.extend(new.unwrap_or(old).write(value));
            }
            if self.schema.is_linked() {
                let end = if let Spelling::Key(_) = old { value.parent()? } else { value };
                if is_use { &mut found.ways } else { &mut found.other_ways }
                    .insert(Hop::way_to(end));
            }
        }
        if let Some(new) = new {
            let conflict =
                self.files.broken(path, &tree, old).or_else(|| self.taken(path, &tree, new));
            found.refusal = conflict.or_else(|| self.files.obstacle(&found.file));
        }
        Some(found)
    }

    fn taken(&self, path: &FilePath, tree: &Tree, new: &Spelling) -> Option<String> {
        let has_old =
            |object: Value| object.children().any(|member| self.name.spelling.is_on(member));
        let collides = |&value: &Value| {
            new.is_on(value)
                && (matches!(new, Spelling::Value(_)) || value.parent().is_some_and(has_old))
                && self.name.shares_place(&self.rules.model, value)
        };
        let offset = new.span(tree.values().find(collides)?).start;
        Some(self.files.at(path, tree, offset, format!("{new} is taken here")))
    }
}
