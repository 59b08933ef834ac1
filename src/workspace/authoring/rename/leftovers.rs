//! What a rename means beyond its own uses: the equal strings that it leaves, and the exceptions
//! that must follow it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::search::{FileEdits, Files, IsCancelled};
use crate::assist::Spelling;
use crate::config::{CONFIG_FILE, ExceptedFiles, Renamed as Respelling, rename_in_exceptions};
use crate::files::{FilePath, relative};
use crate::syntax::{Kind, LineIndex, Source, Tree, Value, counted, listing};
use crate::workspace::Workspace;

pub struct Surroundings {
    files: Files,
    paths: Vec<FilePath>,
    /// The text of `tagwise.toml`, if it is sound.
    config: Option<String>,
}

pub struct Renamed {
    pub files: Vec<FileEdits>,
    /// Says which equal strings are left, if any are.
    pub remark: Option<String>,
}

impl Surroundings {
    pub fn of(workspace: &Workspace) -> Self {
        let members =
            workspace.collections().flat_map(|collection| workspace.own_members(collection));
        let config = workspace.config_error().is_none().then(|| workspace.config().text.clone());
        Self { files: Files::of(workspace), paths: members.cloned().collect(), config }
    }

    /// Completes the edits of a rename. `key` is that of the member whose value is renamed.
    pub fn complete(
        &self,
        mut files: Vec<FileEdits>,
        (old, new): (&Spelling, &Spelling),
        key: Option<&str>,
        is_cancelled: IsCancelled,
    ) -> Renamed {
        let edited: HashMap<&FilePath, &FileEdits> =
            files.iter().map(|it| (&it.path, it)).collect();
        let paths = self.paths.par_iter().filter(|_| !is_cancelled());
        let mut left: Vec<_> = paths
            .flat_map_iter(|path| self.left_in(path, edited.get(path).copied(), old))
            .collect();
        left.sort();
        let names: HashSet<String> =
            edited.keys().map(|path| relative(&self.files.root, path)).collect();
        let respelling = match old {
            Spelling::Key(key) => Respelling::Key(key, new.text()),
            Spelling::Value(_) => Respelling::Value { key, old: old.to_json(), new: new.to_json() },
        };
        // An exception for all files may be there for those that keep the old spelling.
        let applies = |file: Option<&str>| {
            file.map(|it| ExceptedFiles::from(it.to_owned())).map_or(left.is_empty(), |files| {
                let keeps_it = files.is_pattern() && left.iter().any(|it| files.matches(&it.0));
                !keeps_it && names.iter().any(|name| files.matches(name))
            })
        };
        if let Some(text) = &self.config {
            let edits = rename_in_exceptions(text, &respelling, applies);
            let (path, source) =
                (self.files.root.join(CONFIG_FILE).into(), Arc::new(Source::from(text.clone())));
            files.extend((!edits.is_empty()).then_some(FileEdits { path, source, edits }));
        }
        let remark = (!left.is_empty()).then(|| {
            let count = counted(left.len(), "equal string");
            let places = listing(left.iter().map(|(file, line)| format!("{file}:{line}")));
            format!("The rename of {old} left {count} at other places: {places}.")
        });
        Renamed { files, remark }
    }

    /// The lines of the strings and keys that are spelt as `old`, and that no edit touches.
    fn left_in(
        &self,
        path: &FilePath,
        edited: Option<&FileEdits>,
        old: &Spelling,
    ) -> Vec<(String, usize)> {
        let is_text = !matches!(old, Spelling::Value(value) if value.kind != Kind::String);
        let source = edited.map(|it| Arc::clone(&it.source)).or_else(|| self.files.read(path).ok());
        let Some(source) = source.filter(|it| is_text && old.may_be_in(&it.text)) else {
            return Vec::new();
        };
        let (tree, edits) = (Tree::of(&source), edited.map_or(&[][..], |it| &it.edits));
        let spans = |value: Value| {
            let key = value.key_span().filter(|_| value.key().is_some_and(|key| key == old.text()));
            key.into_iter()
                .chain(value.as_str().filter(|text| text == old.text()).map(|_| value.span()))
        };
        let is_left = |span: &std::ops::Range<usize>| {
            let next = edits.get(edits.partition_point(|edit| edit.span.end <= span.start));
            next.is_none_or(|edit| edit.span.start >= span.end)
        };
        let starts =
            Vec::from_iter(tree.values().flat_map(spans).filter(is_left).map(|span| span.start));
        let lines = std::cell::LazyCell::new(|| LineIndex::new(&source.text));
        starts
            .into_iter()
            .map(|start| (relative(&self.files.root, path), lines.line_and_column(start).0))
            .collect()
    }
}
