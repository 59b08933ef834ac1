//! From a position in the protocol's terms to all that is known there.

use std::sync::Arc;

use ropey::Rope;
use tower_lsp::lsp_types::TextDocumentPositionParams;

use crate::assist::{IdAt, IdKnowledge, Knowledge};
use crate::files::{FilePath, relative};
use crate::schema::Guide;
use crate::server::state::State;
use crate::syntax::{Source, Tree};
use crate::workspace::{Collection, Workspace};

/// A position in a document that belongs to a collection.
pub struct DocumentPosition<'a> {
    pub workspace: &'a Workspace,
    pub collection: &'a Collection,
    pub path: FilePath,
    /// The path within the workspace.
    pub file: Arc<str>,
    pub source: &'a Source,
    pub rope: Rope,
    pub tree: Tree<'a>,
    pub offset: usize,
}

pub fn at<T>(
    state: &State,
    params: &TextDocumentPositionParams,
    answer: impl FnOnce(DocumentPosition) -> Option<T>,
) -> Option<T> {
    let (path, workspace) = state.locate(&params.text_document.uri)?;
    let collection = workspace.collection_of(&path)?;
    let source = workspace.text(&path)?;
    let rope = state.rope_of(workspace, &path)?;
    let offset =
        source.text.floor_char_boundary(state.client.encoding.offset(&rope, params.position));
    let tree = Tree::of(&source);
    let file = relative(workspace.root(), &path).into();
    answer(DocumentPosition {
        workspace,
        collection,
        path,
        file,
        source: &source,
        rope,
        tree,
        offset,
    })
}

impl DocumentPosition<'_> {
    pub fn id(&self) -> Option<IdAt> {
        self.ids().id_at(&self.tree, self.offset)
    }

    fn ids(&self) -> IdKnowledge<'_> {
        let Collection { name: collection, rules, .. } = self.collection;
        IdKnowledge {
            ids: self.workspace.ids(),
            rules,
            source: self.source,
            file: &self.file,
            collection,
        }
    }

    pub fn knowledge(&self, state: &State) -> Knowledge<'_> {
        let (Collection { name, rules, .. }, workspace) = (self.collection, self.workspace);
        Knowledge {
            conventions: Box::new(|node| rules.conventions_at(workspace.conventions(), name, node)),
            schema: self.workspace.compiled_schema(self.collection).map(Guide::new),
            is_schema_offered: state.client_has_schema(
                workspace,
                &self.path,
                &self.tree,
                self.offset,
            ),
            is_in_snippet: (state.document_at(&self.path)).is_some_and(|(_, it)| {
                it.snippet.as_ref().is_some_and(|it| it.contains(&self.offset))
            }),
            ids: Some(self.ids()),
            peers: Box::new(|| workspace.peers(self.collection, &self.path)),
            ..Knowledge::of(&rules.model)
        }
    }
}
