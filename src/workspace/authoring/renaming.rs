//! The uses of a name in a collection and in its schema, and the edits that give it another.
//! They are found from a snapshot, which can leave the workspace's thread.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashSet;

use super::search::{FileEdits, Found, IsCancelled, Search};
use crate::assist::{Name, Spelling};
use crate::check::Rules;
use crate::files::{FilePath, SchemaLink, confine, identity, normalize, read_text, relative};
use crate::schema::{Guide, Hop, Mention, mentions_of_key, mentions_of_value};
use crate::syntax::{Edit, Source, Tree, quote};
use crate::workspace::schema_file::SchemaFile;
use crate::workspace::{Collection, Workspace};

/// How many files are searched at once, where the search may end early.
const BATCH: usize = 64;

pub struct Renaming {
    pub name: Name,
    root: PathBuf,
    buffers: BTreeMap<FilePath, Arc<Source>>,
    members: Vec<FilePath>,
    rules: Arc<Rules>,
    link: Option<SchemaLink>,
    schema: Option<Arc<SchemaFile>>,
    /// Another collection that uses the schema.
    sharer: Option<Arc<str>>,
}

impl Renaming {
    pub fn new(workspace: &Workspace, collection: &Collection, name: Name) -> Self {
        Self {
            name,
            root: workspace.root().to_owned(),
            buffers: workspace.sandbox().buffers,
            members: collection.members.clone(),
            rules: Arc::clone(&collection.rules),
            link: collection.schema.clone(),
            schema: collection.schema.as_ref().and_then(|link| workspace.schema(link)).cloned(),
            sharer: workspace.sharer_of_schema(collection).map(|other| Arc::clone(&other.name)),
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
        let (search, mut found) = (self.new_search(is_cancelled), Vec::new());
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
    pub fn edits(
        &self,
        new: &Spelling,
        is_cancelled: IsCancelled,
    ) -> Result<Vec<FileEdits>, String> {
        let search = self.new_search(is_cancelled);
        let mut found = search.in_files(&Vec::from_iter(&self.members), Some(new));
        if is_cancelled() {
            return Err("it was cancelled".to_owned());
        }
        if let Some(refusal) = found.iter_mut().find_map(|it| it.refusal.take()) {
            return Err(refusal);
        }
        let in_schema = self.schema_edits(self.renamed_mentions(&found, new)?, new)?;
        for FileEdits { path, source, .. } in &in_schema {
            confine(&self.root, path)?;
            search.obstacle(path, source).map_or(Ok(()), Err)?;
        }
        if let Some(stale) = found.iter().find(|it| it.is_stale()) {
            let name = relative(&self.root, &stale.file.path);
            return Err(format!("{name} was changed meanwhile; try again"));
        }
        let files = found.into_iter().map(|it| it.file).filter(|it| !it.edits.is_empty());
        Ok(self.without_aliases(files.chain(in_schema).collect()))
    }

    fn new_search<'a>(&'a self, is_cancelled: IsCancelled<'a>) -> Search<'a> {
        Search {
            root: &self.root,
            buffers: &self.buffers,
            model: &self.rules.model,
            name: &self.name,
            wants_ways: self.link.is_some(),
            is_cancelled,
        }
    }

    /// A file with several names is edited once, by the name that is open if any.
    fn without_aliases(&self, mut files: Vec<FileEdits>) -> Vec<FileEdits> {
        files.sort_by_cached_key(|it| (!self.buffers.contains_key(&it.path), it.path.is_symlink()));
        let mut seen = HashSet::default();
        files.retain(|it| identity(&it.path).is_none_or(|file| seen.insert(file)));
        files
    }

    fn mentions<'w>(
        &self,
        ways: impl Iterator<Item = &'w Vec<Hop>>,
        spelling: &Spelling,
    ) -> BTreeSet<Mention> {
        let Some(schema) = self.schema.as_ref().and_then(|schema| schema.compiled()) else {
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
        let Some(link) = &self.link else { return Ok(BTreeSet::new()) };
        let (schema, old) = (relative(&self.root, link), &self.name.spelling);
        let problem = self.schema.as_ref().and_then(|schema| schema.usable(link).err());
        if let Some(problem) = problem.filter(|_| link.exists()) {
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
        match self.sharer.as_ref().filter(|_| !mentions.is_empty()) {
            Some(other) => Err(format!("the collection {} uses {schema} too", quote(other))),
            None => Ok(mentions),
        }
    }

    fn schema_edits(
        &self,
        mentions: BTreeSet<Mention>,
        new: &Spelling,
    ) -> Result<Vec<FileEdits>, String> {
        let Some(link) = &self.link else { return Ok(Vec::new()) };
        let in_file = |mentions: &[Mention]| {
            let path: FilePath = match mentions[0].file.as_str() {
                "" => link.file.clone().into(),
                other => normalize(&link.file.with_file_name(other)).into(),
            };
            let name = relative(&self.root, &path);
            let open = self.buffers.get(&path).cloned();
            let source = open.or_else(|| read_text(&path).ok().map(Arc::new));
            let source = source.ok_or(format!("{name} cannot be read"))?;
            let tree = Tree::of(&source);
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
                edits.extend(match new {
                    _ if *is_key => Spelling::Key(text).write(value),
                    Spelling::Key(_) => vec![Edit::replace(value.span(), quote(&text))],
                    Spelling::Value(_) => new.write(value),
                });
            }
            edits.sort_by_key(|edit| edit.span.start);
            Ok(FileEdits { path, source: Arc::clone(&source), edits })
        };
        Vec::from_iter(mentions).chunk_by(|a, b| a.file == b.file).map(in_file).collect()
    }
}
