//! The open documents at one moment, for an answer that is worked out off the event loop.

use std::collections::BTreeMap;
use std::path::Path;

use ropey::Rope;
use tower_lsp::lsp_types::{Location, Url};

use super::{Spellings, State};
use crate::files::FilePath;
use crate::server::capabilities::ClientSupport;
use crate::syntax::Span;

#[derive(Clone)]
pub struct Snapshot {
    pub client: ClientSupport,
    documents: BTreeMap<FilePath, OpenText>,
    spellings: Spellings,
}

#[derive(Clone)]
pub struct OpenText {
    pub uri: Url,
    pub version: i32,
    pub rope: Rope,
}

impl State {
    pub fn snapshot(&self) -> Snapshot {
        // In reverse, so that the first of several spellings of a file's URI stays.
        let documents = self.documents.iter().rev().map(|(uri, open)| {
            let text =
                OpenText { uri: uri.clone(), version: open.version, rope: open.rope.clone() };
            (open.path.clone(), text)
        });
        Snapshot {
            client: self.client,
            documents: documents.collect(),
            spellings: self.spellings.clone(),
        }
    }
}

impl Snapshot {
    pub fn document_at(&self, path: &Path) -> Option<&OpenText> {
        self.documents.get(path)
    }

    /// The URI of a file, in the client's own spelling if it has one.
    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        let open = self.document_at(path).map(|open| open.uri.clone());
        open.or_else(|| self.spellings.uri_of(path))
    }

    pub fn location(&self, path: &Path, rope: &Rope, span: &Span) -> Option<Location> {
        Some(Location::new(self.uri_of(path)?, self.client.encoding.range(rope, span)))
    }

    /// The files that were opened, edited or closed between this snapshot and a later one.
    pub fn changed_in<'a>(&'a self, later: &'a Self) -> impl Iterator<Item = &'a FilePath> {
        let is_same = |path: &FilePath| {
            let both = self.documents.get(path).zip(later.documents.get(path));
            both.is_some_and(|(old, new)| {
                old.version == new.version && old.rope.is_instance(&new.rope)
            })
        };
        self.documents.keys().chain(later.documents.keys()).filter(move |path| !is_same(path))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use tower_lsp::lsp_types::TextDocumentItem;

    use super::*;

    #[test]
    fn a_document_has_changed_even_if_its_version_is_the_same_again() {
        let folder = tempfile::TempDir::new().unwrap();
        let uri = |name: &str| Url::from_file_path(folder.path().join(name)).unwrap();
        let item =
            |name, text: &str| TextDocumentItem::new(uri(name), "json".into(), 1, text.into());
        let mut state = State::new(Arc::new(drop));
        ["kept", "closed", "reopened"].into_iter().for_each(|name| state.open(item(name, "1")));
        let before = state.snapshot();
        state.close(&uri("closed"));
        ["reopened", "opened"].into_iter().for_each(|name| state.open(item(name, "2")));
        let after = state.snapshot();
        let changed = Vec::from_iter(before.changed_in(&after));
        let has_changed = |name| changed.iter().any(|path| path.ends_with(name));
        assert_eq!(
            ["kept", "closed", "reopened", "opened"].map(has_changed),
            [false, true, true, true]
        );
    }
}
