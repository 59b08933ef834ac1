//! The uses of a name in a collection and in its schema, and the edits that give it another.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use super::search::{FileEdits, Found, Search};
use crate::assist::{Name, Spelling};
use crate::files::{FilePath, confine, identity, normalize, relative};
use crate::schema::{Guide, Hop, Mention, mentions_of_key, mentions_of_value};
use crate::syntax::{Edit, Form, Tree, quote};
use crate::workspace::{Collection, Workspace};

/// How many files are searched at once, where the search may end early.
const BATCH: usize = 64;

pub struct Renaming<'a> {
    pub workspace: &'a Workspace,
    pub collection: &'a Collection,
    pub name: &'a Name,
}

impl Renaming<'_> {
    /// The uses in `first`, then in other members until there are `enough`, and then in the schema.
    pub fn uses(&self, first: &FilePath, enough: usize) -> [Vec<FileEdits>; 2] {
        let others = self.collection.members.iter().filter(|path| *path != first);
        let (search, mut found) = (self.new_search(), Vec::new());
        for batch in Vec::from_iter([first].into_iter().chain(others)).chunks(BATCH) {
            found.extend(search.in_files(batch, None));
            if found.iter().map(|it| it.file.edits.len()).sum::<usize>() >= enough {
                break;
            }
        }
        let mentions = self.mentions(found.iter().flat_map(|it| &it.ways), &self.name.spelling);
        let in_schema = self.schema_edits(mentions, &self.name.spelling).unwrap_or_default();
        [found.into_iter().map(|it| it.file).collect(), in_schema]
    }

    /// All the edits that spell the name as `new`, or why that cannot be done everywhere.
    pub fn edits(&self, new: &Spelling) -> Result<Vec<FileEdits>, String> {
        let search = self.new_search();
        let mut found = search.in_files(&Vec::from_iter(&self.collection.members), Some(new));
        if let Some(refusal) = found.iter_mut().find_map(|it| it.refusal.take()) {
            return Err(refusal);
        }
        let in_schema = self.schema_edits(self.renamed_mentions(&found, new)?, new)?;
        for FileEdits { path, source, .. } in &in_schema {
            confine(self.workspace.root(), path)?;
            search.obstacle(path, source).map_or(Ok(()), Err)?;
        }
        let files = found.into_iter().map(|it| it.file).filter(|it| !it.edits.is_empty());
        Ok(self.without_aliases(files.chain(in_schema).collect()))
    }

    fn new_search(&self) -> Search<'_> {
        Search {
            root: self.workspace.root().to_owned(),
            buffers: self.workspace.sandbox().buffers,
            model: &self.collection.rules.model,
            name: self.name,
            wants_ways: self.collection.schema.is_some(),
        }
    }

    /// A file with several names is edited once, by the name that is open if any.
    fn without_aliases(&self, mut files: Vec<FileEdits>) -> Vec<FileEdits> {
        files.sort_by_cached_key(|it| {
            (self.workspace.buffer(&it.path).is_none(), it.path.is_symlink())
        });
        let mut seen = HashSet::default();
        files.retain(|it| identity(&it.path).is_none_or(|file| seen.insert(file)));
        files
    }

    fn mentions<'w>(
        &self,
        ways: impl Iterator<Item = &'w Vec<Hop>>,
        spelling: &Spelling,
    ) -> BTreeSet<Mention> {
        let Some(schema) = self.workspace.compiled_schema(self.collection) else {
            return BTreeSet::new();
        };
        let (guide, ways) =
            (Guide::new(schema), BTreeSet::from_iter(ways).into_iter().cloned().collect());
        match spelling {
            Spelling::Key(key) => mentions_of_key(&guide, &ways, key),
            Spelling::Value(_) => mentions_of_value(&guide, &ways, &spelling.to_json()),
        }
    }

    /// The mentions to rename, unless other data would then break the schema.
    fn renamed_mentions(
        &self,
        found: &[Found],
        new: &Spelling,
    ) -> Result<BTreeSet<Mention>, String> {
        let Some(link) = &self.collection.schema else { return Ok(BTreeSet::new()) };
        let (workspace, old) = (self.workspace, &self.name.spelling);
        let schema = relative(workspace.root(), link);
        if let Some(problem) = workspace.schema_problem(link).filter(|_| link.exists()) {
            return Err(problem);
        }
        let ways = || found.iter().flat_map(|it| &it.ways);
        let mut mentions = self.mentions(ways(), old);
        let taken = self.mentions(ways(), new).into_iter().find(|it| it.asserts);
        if let Some(taken) = taken.filter(|_| !mentions.is_empty()) {
            return Err(format!("{schema} has {new} already, at {}#{}", taken.file, taken.pointer));
        }
        for shared in self.mentions(found.iter().flat_map(|it| &it.other_ways), old) {
            if mentions.remove(&shared) && shared.asserts {
                let place = format!("{}#{}", shared.file, shared.pointer);
                return Err(format!("in {schema}, {place} also describes {old} at another place"));
            }
        }
        match workspace.sharer_of_schema(self.collection).filter(|_| !mentions.is_empty()) {
            Some(other) => Err(format!("the collection {} uses {schema} too", quote(&other.name))),
            None => Ok(mentions),
        }
    }

    fn schema_edits(
        &self,
        mentions: BTreeSet<Mention>,
        new: &Spelling,
    ) -> Result<Vec<FileEdits>, String> {
        let Some(link) = &self.collection.schema else { return Ok(Vec::new()) };
        let in_file = |mentions: &[Mention]| {
            let path: FilePath = match mentions[0].file.as_str() {
                "" => link.file.clone().into(),
                other => normalize(&link.file.with_file_name(other)).into(),
            };
            let name = relative(self.workspace.root(), &path);
            let source = self.workspace.text(&path).ok_or(format!("{name} cannot be read"))?;
            let tree = Tree::of(&source, Form::Whole);
            let mut edits = Vec::new();
            for Mention { pointer, is_key, .. } in mentions {
                let Some(value) = tree.root().and_then(|root| root.at_pointer(pointer)) else {
                    continue;
                };
                let is_referred =
                    ['"', '/'].iter().any(|end| source.text.contains(&format!("#{pointer}{end}")));
                if is_referred && new != &self.name.spelling {
                    return Err(format!("a $ref in {name} leads through #{pointer}"));
                }
                let text = new.text().to_owned();
                edits.push(match new {
                    _ if *is_key => Spelling::Key(text).write(value),
                    Spelling::Key(_) => Edit::replace(value.span(), quote(&text)),
                    Spelling::Value(_) => new.write(value),
                });
            }
            edits.sort_by_key(|edit| edit.span.start);
            Ok(FileEdits { path, source: Arc::clone(&source), edits })
        };
        Vec::from_iter(mentions).chunk_by(|a, b| a.file == b.file).map(in_file).collect()
    }
}
