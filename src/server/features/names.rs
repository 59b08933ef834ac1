//! References and rename, for a key, a tag value or a value of a small set.

use rayon::prelude::*;
use ropey::Rope;
use tower_lsp::lsp_types::*;

use super::actions::workspace_edit;
use super::position::{Spot, at};
use crate::assist::Name;
use crate::server::state::{Document, State};
use crate::syntax::Span;
use crate::workspace::authoring::{FileEdits, Renaming};

/// References are looked for until there are this many.
const MAX_REFERENCES: usize = 2000;
const NO_NAME: &str = "only a key, a tag value or a value that repeats can be renamed";

/// Answers for the name at a position, which has this span.
fn on_name<T>(
    state: &State,
    place: &TextDocumentPositionParams,
    answer: impl FnOnce(&Spot, Renaming, Span) -> T,
) -> Option<T> {
    at(state, place, |spot| {
        let Spot { workspace, collection, .. } = spot;
        let (name, span) = Name::at(&collection.rules.model, &spot.tree, spot.offset)?;
        Some(answer(&spot, Renaming { workspace, collection, name: &name }, span))
    })
}

/// Those of this document come first. The schema's count as declarations, as does the one asked about.
pub fn references(state: &State, params: &ReferenceParams) -> Option<Vec<Location>> {
    let wants_all = params.context.include_declaration;
    on_name(state, &params.text_document_position, |spot, renaming, own| {
        let locations = |FileEdits { path, source, edits }: FileEdits| {
            let rope = state.rope_with(&path, &source);
            let spans = edits.into_iter().map(|edit| edit.span);
            let wanted = spans.filter(|span| wants_all || path != spot.path || *span != own);
            Vec::from_iter(
                wanted.take(MAX_REFERENCES).filter_map(|it| state.location(&path, &rope, &it)),
            )
        };
        let [in_data, in_schema] = renaming.uses(&spot.path, MAX_REFERENCES);
        let in_schema = in_schema.into_iter().filter(|_| wants_all).flat_map(locations);
        in_data.into_iter().flat_map(locations).take(MAX_REFERENCES).chain(in_schema).collect()
    })
}

pub fn prepare(
    state: &State,
    place: &TextDocumentPositionParams,
) -> Result<PrepareRenameResponse, String> {
    let answer = on_name(state, place, |spot, renaming, span| {
        let quotes =
            usize::from(span.len() > 1 && spot.tree.text()[span.clone()].ends_with(['"', '\'']));
        PrepareRenameResponse::RangeWithPlaceholder {
            range: state
                .client
                .encoding
                .range(&spot.rope, &(span.start + quotes..span.end - quotes)),
            placeholder: renaming.name.spelling.text().to_owned(),
        }
    });
    answer.ok_or_else(|| NO_NAME.to_owned())
}

pub fn rename(state: &State, params: &RenameParams) -> Result<WorkspaceEdit, String> {
    let answer = on_name(state, &params.text_document_position, |_, renaming, _| {
        let old = &renaming.name.spelling;
        let new = old.respelt(&params.new_name)?;
        let files = if new == *old { Ok(Vec::new()) } else { renaming.edits(&new) };
        files.map_err(|cause| format!("cannot rename {old} to {new}: {cause}"))
    });
    let files = answer.ok_or(NO_NAME)??;
    let encoding = state.client.encoding;
    let open = Vec::from_iter(files.iter().map(|file| state.document_at(&file.path)));
    // A schema's file may be open outside its workspace. The first bytes may be a byte-order mark.
    let is_ahead = |(file, open): &(&FileEdits, &Option<(&Url, &Document)>)| {
        open.is_some_and(|(_, it)| !it.rope.bytes().skip(3).eq(file.source.text.bytes().skip(3)))
    };
    if let Some((file, _)) = files.iter().zip(&open).find(is_ahead) {
        return Err(format!("{} has unsaved edits; save it and try again", file.path.display()));
    }
    let in_clients_terms = |(file, open): (&FileEdits, Option<(&Url, &Document)>)| match open {
        Some((uri, document)) => Some((
            uri.clone(),
            Some(document.version),
            encoding.text_edits(&document.rope, &file.edits),
        )),
        None => {
            let edits = encoding.text_edits(&Rope::from_str(&file.source.text), &file.edits);
            Some((Url::from_file_path(&file.path).ok()?, None, edits))
        }
    };
    Ok(workspace_edit(state, files.par_iter().zip(open).filter_map(in_clients_terms).collect()))
}
