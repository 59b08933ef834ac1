//! Renames an id: its definition and its uses, in every collection.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::schemas::LinkedSchema;
use super::search::{FileEdits, Files, Found, IsCancelled};
use crate::assist::Spelling;
use crate::check::{Rules, index_of};
use crate::files::{FilePath, relative};
use crate::ids::{Id, Ids, Indexed, is_token_name, stem_of};
use crate::relation::TagValue;
use crate::schema::Hop;
use crate::syntax::{Kind, Tree, excerpt};
use crate::workspace::Workspace;

pub struct IdRenaming {
    id: Id,
    /// As the id is written where the user asked, less any namespace.
    pub spelling: Spelling,
    files: Files,
    ids: Arc<Ids>,
    parts: Vec<Part>,
}

/// A use as it is spelt before and after, and the way to it. Only a linked schema needs those.
type Respelt = ([Spelling; 2], Vec<Hop>);

/// One collection.
struct Part {
    name: Arc<str>,
    members: Vec<FilePath>,
    rules: Arc<Rules>,
    schema: LinkedSchema,
}

impl IdRenaming {
    /// Says why if the id cannot be renamed.
    pub fn new(workspace: &Workspace, id: Id, is_number: bool) -> Result<Self, String> {
        let (ids, name) = (Arc::clone(workspace.ids()), excerpt(id.text()));
        let homes = ids.files_defining(&id);
        if let Some(file) =
            homes.iter().find(|it| matches!(id, Id::File(_)) || stem_of(it) == id.text())
        {
            return Err(format!(
                "{name} is the name of the file {file}, and tagwise renames no files"
            ));
        }
        let is_foreign = |file: &&&str| workspace.only_teaches(&workspace.navigator().path(file));
        if let Some(file) = homes.iter().find(is_foreign) {
            return Err(format!("{name} is defined in {file}, which is only learned from"));
        }
        let parts = workspace.collections().map(|collection| Part {
            name: Arc::clone(&collection.name),
            members: workspace.own_members(collection).cloned().collect(),
            rules: Arc::clone(&collection.rules),
            schema: LinkedSchema::of(workspace, collection),
        });
        let kind = if is_number { Kind::Number } else { Kind::String };
        let spelling = Spelling::Value(TagValue { kind, text: id.text().to_owned() });
        Ok(Self { id, spelling, files: Files::of(workspace), parts: parts.collect(), ids })
    }

    /// All the edits that spell the id as `new`, or why that cannot be done everywhere.
    pub fn edits(
        &self,
        new: &Spelling,
        is_cancelled: IsCancelled,
    ) -> Result<Vec<FileEdits>, String> {
        let (mut data, mut schemas) = (Vec::new(), Vec::new());
        for part in &self.parts {
            let members = part.members.par_iter().filter(|_| !is_cancelled());
            let (found, respelt): (Vec<_>, Vec<_>) =
                members.filter_map(|path| self.in_file(part, path, new)).unzip();
            // A schema may list an id as a value, as a key, and with each of its namespaces.
            let mut by_spelling: BTreeMap<_, Vec<Vec<Hop>>> = BTreeMap::new();
            for (spellings, way) in respelt.into_iter().flatten() {
                by_spelling.entry(spellings).or_default().push(way);
            }
            for ([old, new], ways) in &by_spelling {
                let others = found.iter().flat_map(|it| &it.other_ways);
                schemas.push(part.schema.rename(&self.files, (old, new), ways.iter(), others));
            }
            data.extend(found);
        }
        let schemas: Result<Vec<_>, _> = schemas.into_iter().collect();
        self.files.finish(
            data,
            schemas.map(|all| all.into_iter().flatten().collect()),
            is_cancelled,
        )
    }

    fn in_file(
        &self,
        part: &Part,
        path: &FilePath,
        new: &Spelling,
    ) -> Option<(Found, Vec<Respelt>)> {
        let mut found = self.files.open(path, true)?;
        let (source, old) = (Arc::clone(&found.file.source), &self.spelling);
        if !old.may_be_in(&source.text) && !new.may_be_in(&source.text) {
            return found.refusal.is_some().then_some((found, Vec::new()));
        }
        let (tree, mut respelt, mut uses) = (Tree::of(&source), Vec::new(), Vec::new());
        let indexed =
            index_of(&part.rules, &tree, (&relative(&self.files.root, path).into(), &part.name));
        for (run, mention) in self.ids.mentions_of(&self.id, &indexed.index) {
            let (value, span) = (indexed.value(mention), indexed.span(run, mention));
            let namespace = mention.text().strip_suffix(old.text())?;
            let texts = [mention.text().to_owned(), [namespace, new.text()].concat()];
            found.file.edits.extend(indexed.respell(run, mention, &texts[1]));
            uses.push(value);
            match (run.brackets, value.kind()) {
                (Some(_), _) if !is_token_name(new.text()) => {
                    found.refusal = Some(self.files.at(
                        path,
                        &tree,
                        span.start,
                        format!("{new} cannot stand in brackets"),
                    ));
                }
                _ if run.brackets.is_some() || !part.schema.is_linked() => {}
                (_, Some(kind)) if span == value.span() => respelt.push((
                    texts.map(|text| Spelling::Value(TagValue { kind, text })),
                    Hop::way_to(value),
                )),
                _ => respelt.push((texts.map(Spelling::Key), Hop::way_to(value.parent()?))),
            }
        }
        found.file.edits.sort_by_key(|edit| edit.span.start);
        let alike = tree
            .values()
            .filter(|&it| part.schema.is_linked() && old.is_on(it) && !uses.contains(&it));
        found.other_ways.extend(alike.map(Hop::way_to));
        let conflict =
            || self.files.broken(path, &tree, old).or_else(|| self.taken(path, &indexed, new));
        found.refusal =
            found.refusal.take().or_else(conflict).or_else(|| self.files.obstacle(&found.file));
        Some((found, respelt))
    }

    fn taken(&self, path: &FilePath, indexed: &Indexed, new: &Spelling) -> Option<String> {
        let id = self.id.respelt(new.text());
        let mut all = self.ids.mentions_of(&id, &indexed.index).into_iter();
        let (run, mention) = all.find(|(run, _)| id.is_defined_in(run))?;
        Some(self.files.at(
            path,
            indexed.tree,
            indexed.span(run, mention).start,
            format!("{new} is taken here"),
        ))
    }
}
