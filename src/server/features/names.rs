//! References and rename, for a key, a tag value or a value of a small set. The search runs off the
//! event loop.

use rayon::prelude::*;
use ropey::Rope;
use tower_lsp::lsp_types::*;

use super::actions::workspace_edit;
use super::position::at;
use crate::assist::Name;
use crate::files::FilePath;
use crate::server::state::{Snapshot, State};
use crate::syntax::Span;
use crate::workspace::authoring::{FileEdits, IsCancelled, Renaming};

/// References are looked for until there are this many.
const MAX_REFERENCES: usize = 2000;
pub const NO_NAME: &str = "only a key, a tag value or a value that repeats can be renamed";

/// The name at a position, and all that a search for it needs.
pub struct NameSearch {
    snapshot: Snapshot,
    renaming: Renaming,
    path: FilePath,
    span: Span,
}

/// The files that a rename edits, and the open documents as it saw them.
pub struct RenameScope {
    snapshot: Snapshot,
    paths: Vec<FilePath>,
}

pub fn prepare(
    state: &State,
    params: &TextDocumentPositionParams,
) -> Result<PrepareRenameResponse, String> {
    let answer = at(state, params, |spot| {
        let (name, span) = Name::at(&spot.collection.rules.model, &spot.tree, spot.offset)?;
        let quotes =
            usize::from(span.len() > 1 && spot.tree.text()[span.clone()].ends_with(['"', '\'']));
        let inner = span.start + quotes..span.end - quotes;
        Some(PrepareRenameResponse::RangeWithPlaceholder {
            range: state.client.encoding.range(&spot.rope, &inner),
            placeholder: name.spelling.text().to_owned(),
        })
    });
    answer.ok_or_else(|| NO_NAME.to_owned())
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

    pub fn rename(
        self,
        new_name: &str,
        is_cancelled: IsCancelled,
    ) -> Result<(WorkspaceEdit, RenameScope), String> {
        let Self { snapshot, renaming, .. } = self;
        let old = &renaming.name.spelling;
        let new = old.respelt(new_name)?;
        let files = if new == *old { Ok(Vec::new()) } else { renaming.edits(&new, is_cancelled) };
        let files = files.map_err(|cause| format!("cannot rename {old} to {new}: {cause}"))?;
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
        let paths = files.into_iter().map(|file| file.path).collect();
        Ok((edit, RenameScope { snapshot, paths }))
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
