//! Going from a use of an id to its definition and back, and finding an id by its name.

use ropey::Rope;
use tower_lsp::lsp_types::*;

use super::position::at;
use crate::ids::Id;
use crate::server::state::{Snapshot, State};
use crate::workspace::authoring::IsCancelled;
use crate::workspace::{Navigator, Places, Symbol};

/// The id at a position, and all that a search for it needs.
pub struct IdSearch {
    snapshot: Snapshot,
    navigator: Navigator,
    id: Id,
    /// The file that asks, within its workspace.
    file: String,
}

impl IdSearch {
    /// With `takes_file`, the first character of a file that values name stands for that file.
    pub fn at(
        state: &State,
        params: &TextDocumentPositionParams,
        takes_file: bool,
    ) -> Option<Self> {
        at(state, params, |spot| {
            let is_at_start =
                spot.tree.root().is_some_and(|root| spot.offset <= root.span().start + 1);
            let whole = (takes_file && is_at_start).then(|| Id::File(spot.file.to_string()));
            let id = spot.id().map(|found| found.id).or(whole)?;
            let (snapshot, navigator) = (state.snapshot(), spot.workspace.navigator());
            Some(Self { snapshot, navigator, id, file: spot.file.to_string() })
        })
    }

    pub fn definitions(&self) -> Vec<Location> {
        let all = self.navigator.definitions(&self.id, &self.file);
        all.iter().flat_map(|places| locations(&self.snapshot, places)).collect()
    }

    pub fn references(&self, wants_definitions: bool, is_cancelled: IsCancelled) -> Vec<Location> {
        let uses = self.navigator.uses(&self.id, &self.file, is_cancelled);
        let is_defined = wants_definitions && !matches!(self.id, Id::File(_));
        let definitions = if is_defined { self.definitions() } else { Vec::new() };
        definitions
            .into_iter()
            .chain(uses.iter().flat_map(|it| locations(&self.snapshot, it)))
            .collect()
    }
}

pub fn locations(snapshot: &Snapshot, Places { path, source, spans }: &Places) -> Vec<Location> {
    let open = snapshot.document_at(path).map(|open| open.rope.clone());
    let rope = open.unwrap_or_else(|| Rope::from_str(&source.text));
    spans.iter().filter_map(|span| snapshot.location(path, &rope, span)).collect()
}

pub struct SymbolSearch(Snapshot, Vec<Navigator>);

impl SymbolSearch {
    pub fn new(state: &State) -> Self {
        Self(state.snapshot(), state.workspaces().map(|workspace| workspace.navigator()).collect())
    }

    pub fn find(&self, query: &str) -> Vec<SymbolInformation> {
        let information = |Symbol { name, kind, place }| {
            #[expect(deprecated, reason = "the type has no other constructor")]
            Some(SymbolInformation {
                name,
                kind: SymbolKind::CONSTANT,
                tags: None,
                deprecated: None,
                location: locations(&self.0, &place).pop()?,
                container_name: Some(kind),
            })
        };
        self.1
            .iter()
            .flat_map(|navigator| navigator.symbols(query))
            .filter_map(information)
            .collect()
    }
}
