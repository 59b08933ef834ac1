//! Where a collection's schema mentions a name, and the edits that give it another there.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::search::{FileEdits, Files};
use crate::assist::Spelling;
use crate::files::{FilePath, SchemaLink, normalize, relative};
use crate::schema::{Guide, Hop, Mention, mentions_of_key, mentions_of_value};
use crate::syntax::{Edit, Tree, quote};
use crate::workspace::schema_file::SchemaFile;
use crate::workspace::{Collection, Workspace};

pub struct LinkedSchema {
    link: Option<SchemaLink>,
    schema: Option<Arc<SchemaFile>>,
    /// Another collection that uses the schema.
    sharer: Option<Arc<str>>,
}

impl LinkedSchema {
    pub fn of(workspace: &Workspace, collection: &Collection) -> Self {
        Self {
            link: collection.schema.clone(),
            schema: collection.schema.as_ref().and_then(|link| workspace.schema(link)).cloned(),
            sharer: workspace.sharer_of_schema(collection).map(|other| Arc::clone(&other.name)),
        }
    }

    pub fn is_linked(&self) -> bool {
        self.link.is_some()
    }

    pub fn mentions<'w>(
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

    /// The edits for the uses at some `ways`, unless what is spelt alike at the `others` would then
    /// break the schema.
    pub fn rename<'w>(
        &self,
        files: &Files,
        (old, new): (&Spelling, &Spelling),
        ways: impl Iterator<Item = &'w Vec<Hop>> + Clone,
        others: impl Iterator<Item = &'w Vec<Hop>>,
    ) -> Result<Vec<FileEdits>, String> {
        let Some(link) = &self.link else { return Ok(Vec::new()) };
        let schema = relative(&files.root, link);
        let problem = self.schema.as_ref().and_then(|schema| schema.usable(link).err());
        if let Some(problem) = problem.filter(|_| link.exists()) {
            return Err(problem);
        }
        let mut mentions = self.mentions(ways.clone(), old);
        let taken = self.mentions(ways, new).into_iter().find(|it| it.asserts);
        if let Some(taken) = taken.filter(|_| !mentions.is_empty()) {
            return Err(format!("{schema} has {new} already, at {}#{}", taken.file, taken.pointer));
        }
        for shared in self.mentions(others, old) {
            if mentions.remove(&shared) && shared.asserts {
                let place = format!("{}#{}", shared.file, shared.pointer);
                return Err(format!("in {schema}, {place} also describes {old} at another place"));
            }
        }
        match self.sharer.as_ref().filter(|_| !mentions.is_empty()) {
            Some(other) => Err(format!("the collection {} uses {schema} too", quote(other))),
            None => self.edits(files, mentions, (old, new)),
        }
    }

    pub fn edits(
        &self,
        files: &Files,
        mentions: BTreeSet<Mention>,
        (old, new): (&Spelling, &Spelling),
    ) -> Result<Vec<FileEdits>, String> {
        let Some(link) = &self.link else { return Ok(Vec::new()) };
        let in_file = |mentions: &[Mention]| {
            let path: FilePath = match mentions[0].file.as_str() {
                "" => link.file.clone().into(),
                other => normalize(&link.file.with_file_name(other)).into(),
            };
            let name = relative(&files.root, &path);
            let source = files.read(&path).ok().ok_or(format!("{name} cannot be read"))?;
            let tree = Tree::of(&source);
            let mut edits = Vec::new();
            for Mention { pointer, is_key, .. } in mentions {
                let Some(value) = tree.root().and_then(|root| root.at_pointer(pointer)) else {
                    continue;
                };
                let is_referred =
                    ['"', '/'].iter().any(|end| source.text.contains(&format!("#{pointer}{end}")));
                if is_referred && new != old {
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
