//! References for a key, a tag value or a value of a small set, and rename for those and for ids.
//! The search runs off the event loop.

use std::path::PathBuf;

use rayon::prelude::*;
use ropey::Rope;
use tower_lsp::lsp_types::*;

use super::actions::workspace_edit;
use super::position::{DocumentPosition, at};
use crate::assist::{IdAt, Name, Spelling};
use crate::files::FilePath;
use crate::server::state::{Change, MAX_UNDO_BYTES, Snapshot, State};
use crate::syntax::{Span, Value, edit};
use crate::workspace::authoring::{
    FileEdits, IdRenaming, IsCancelled, Renamed, Renaming, Rewrite, Surroundings,
};

/// References are looked for until there are this many.
const MAX_REFERENCES: usize = 2000;
const NO_NAME: &str = "only a key, an id, a tag value or a value that repeats can be renamed";

/// The name at a position, and all that a search for it needs.
pub struct NameSearch {
    snapshot: Snapshot,
    renaming: Renaming,
    path: FilePath,
    span: Span,
}

/// What is to be renamed at a position, and all that this needs.
pub struct Rename {
    snapshot: Snapshot,
    subject: Subject,
    /// The key of the member at the position.
    key: Option<String>,
    surroundings: Surroundings,
    root: PathBuf,
}

enum Subject {
    Id(IdRenaming),
    Name(Renaming),
}

/// The files that a rename edits, and the open documents as it saw them.
pub struct RenameScope {
    snapshot: Snapshot,
    paths: Vec<FilePath>,
    /// What the user is to be told once it is made.
    pub remark: Option<String>,
    /// What an undo would take back.
    pub change: Option<Change>,
}

impl Subject {
    /// With where it is written.
    fn at(spot: &DocumentPosition) -> Result<(Self, Span), String> {
        if spot.workspace.only_teaches(&spot.path) {
            return Err("this file is only learned from".to_owned());
        }
        if let Some(IdAt { id, span, .. }) = spot.id() {
            let is_number = |value: Value| value.span() == span && value.as_integer().is_some();
            let is_number = spot.tree.value_at(spot.offset).is_some_and(is_number);
            return Ok((Self::Id(IdRenaming::new(spot.workspace, id, is_number)?), span));
        }
        let (name, span) =
            Name::at(&spot.collection.rules.model, &spot.tree, spot.offset).ok_or(NO_NAME)?;
        Ok((Self::Name(Renaming::new(spot.workspace, spot.collection, name)), span))
    }

    fn spelling(&self) -> &Spelling {
        match self {
            Self::Id(renaming) => &renaming.spelling,
            Self::Name(renaming) => &renaming.name.spelling,
        }
    }
}

pub fn prepare(
    state: &State,
    params: &TextDocumentPositionParams,
) -> Result<PrepareRenameResponse, String> {
    let answer = |spot: DocumentPosition| {
        let (subject, span) = Subject::at(&spot)?;
        let quotes =
            usize::from(span.len() > 1 && spot.tree.text()[span.clone()].ends_with(['"', '\'']));
        let inner = span.start + quotes..span.end - quotes;
        Ok(PrepareRenameResponse::RangeWithPlaceholder {
            range: state.client.encoding.range(&spot.rope, &inner),
            placeholder: subject.spelling().text().to_owned(),
        })
    };
    at(state, params, |spot| Some(answer(spot))).unwrap_or(Err(NO_NAME.to_owned()))
}

impl NameSearch {
    pub fn at(state: &State, params: &TextDocumentPositionParams) -> Option<Self> {
        at(state, params, |spot| {
            let (name, span) = Name::at(&spot.collection.rules.model, &spot.tree, spot.offset)?;
            let renaming = Renaming::new(spot.workspace, spot.collection, name);
            Some(Self { snapshot: state.snapshot(), renaming, path: spot.path, span })
        })
    }

    /// Those of this document come first. The schema's count as declarations, as does the one asked
    /// about.
    pub fn references(&self, wants_all: bool, is_cancelled: IsCancelled) -> Vec<Location> {
        let locations = |FileEdits { path, source, edits }: FileEdits| {
            let open = self.snapshot.document_at(&path).map(|open| open.rope.clone());
            let rope = open.unwrap_or_else(|| Rope::from_str(&source.text));
            let spans = edits.into_iter().map(|edit| edit.span);
            let wanted = spans.filter(|span| wants_all || path != self.path || *span != self.span);
            let locate = |span| self.snapshot.location(&path, &rope, &span);
            Vec::from_iter(wanted.take(MAX_REFERENCES).filter_map(locate))
        };
        let [in_data, in_schema] = self.renaming.uses(&self.path, MAX_REFERENCES, is_cancelled);
        let in_schema = in_schema.into_iter().filter(|_| wants_all).flat_map(locations);
        in_data.into_iter().flat_map(locations).take(MAX_REFERENCES).chain(in_schema).collect()
    }
}

impl Rename {
    pub fn at(state: &State, params: &TextDocumentPositionParams) -> Result<Self, String> {
        let rename = |spot: DocumentPosition| {
            let key = spot.tree.value_at(spot.offset).and_then(Value::key).map(String::from);
            let (snapshot, surroundings) = (state.snapshot(), Surroundings::of(spot.workspace));
            Ok(Self {
                subject: Subject::at(&spot)?.0,
                snapshot,
                key,
                surroundings,
                root: spot.workspace.root().to_owned(),
            })
        };
        at(state, params, |spot| Some(rename(spot))).unwrap_or(Err(NO_NAME.to_owned()))
    }

    pub fn edit(
        self,
        new_name: &str,
        is_cancelled: IsCancelled,
    ) -> Result<(WorkspaceEdit, RenameScope), String> {
        let Self { snapshot, subject, key, surroundings, root } = self;
        let old = subject.spelling();
        let new = old.respelt(new_name)?;
        let files = match &subject {
            _ if new == *old => Ok(Vec::new()),
            Subject::Id(renaming) => renaming.edits(&new, is_cancelled),
            Subject::Name(renaming) => renaming.edits(&new, is_cancelled),
        };
        let files = files.map_err(|cause| format!("cannot rename {old} to {new}: {cause}"))?;
        let Renamed { files, remark } = match files.is_empty() {
            true => Renamed { files, remark: None },
            false => surroundings.complete(files, (old, &new), key.as_deref(), is_cancelled),
        };
        // A schema's file may be open outside its workspace. The first bytes may be a byte-order
        // mark.
        let is_ahead = |file: &&FileEdits| {
            let open = snapshot.document_at(&file.path);
            open.is_some_and(|it| !it.rope.bytes().skip(3).eq(file.source.text.bytes().skip(3)))
        };
        if let Some(FileEdits { path, .. }) = files.iter().find(is_ahead) {
            return Err(format!("{} has unsaved edits; save it and try again", path.display()));
        }
        let in_clients_terms = |FileEdits { path, source, edits }: &FileEdits| {
            let open = snapshot.document_at(path);
            let rope = open.map_or_else(|| Rope::from_str(&source.text), |it| it.rope.clone());
            let edits = snapshot.client.encoding.text_edits(&rope, edits);
            Some((snapshot.uri_of(path)?, open.map(|it| it.version), edits))
        };
        let edits = files.par_iter().filter(|_| !is_cancelled()).filter_map(in_clients_terms);
        let edit = workspace_edit(&snapshot.client, edits.collect());
        let rewrite = |FileEdits { path, source, edits }: &FileEdits| {
            let before = snapshot
                .document_at(path)
                .map_or_else(|| source.text.clone(), |it| it.rope.to_string());
            let after = Some(edit::apply(&before, edits));
            Rewrite { root: root.clone(), path: path.to_path_buf(), before: Some(before), after }
        };
        let is_small =
            2 * files.iter().map(|it| it.source.text.len()).sum::<usize>() <= MAX_UNDO_BYTES;
        let rewrites = files.iter().filter(|_| is_small).map(rewrite).collect();
        let change = (!files.is_empty())
            .then(|| Change { title: format!("the rename of {old} to {new}"), rewrites });
        let paths = files.into_iter().map(|file| file.path).collect();
        Ok((edit, RenameScope { snapshot, paths, remark, change }))
    }
}

impl RenameScope {
    /// Refuses a rename that an edit has overtaken. Not every client can tell by the versions.
    pub fn confirm(&self, now: &Snapshot) -> Result<(), String> {
        match self.snapshot.changed_in(now).find(|path| self.paths.contains(path)) {
            Some(path) => Err(format!("{} was edited meanwhile; try again", path.display())),
            None => Ok(()),
        }
    }
}
