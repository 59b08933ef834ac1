//! All that the server knows. One thread owns it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Instant;

use ropey::Rope;
use tower_lsp::lsp_types::{Location, Url};

use super::capabilities::Abilities;
use super::convert::path_of;
use super::documents::Document;
use super::event_loop::Inbox;
use super::folders::Folder;
use super::outbox::Outbox;
use super::settings::Settings;
use crate::syntax::{Decoded, Span};
use crate::workspace::{FilePath, Workspace};

pub struct State {
    pub inbox: Inbox,
    pub outbox: Outbox,
    pub abilities: Abilities,
    pub settings: Settings,
    pub folders: Vec<Folder>,
    /// The open documents, by the URI as the client spells it.
    pub documents: BTreeMap<Url, Document>,
    /// The files whose diagnostics are to be sent.
    pub to_publish: BTreeSet<FilePath>,
    /// The files for which the client holds diagnostics, and under which URI.
    pub published: BTreeMap<FilePath, Url>,
    /// Whether rules or settings may have changed since the client was last told so.
    pub has_news: bool,
    /// Slow work waits until then, so that a burst of changes is met once.
    pub quiet_until: Instant,
    /// Numbers the folders and the documents that are no files.
    pub serial: usize,
}

impl State {
    pub fn new(inbox: Inbox, outbox: Outbox) -> Self {
        Self {
            inbox,
            outbox,
            abilities: Abilities::default(),
            settings: Settings::default(),
            folders: Vec::new(),
            documents: BTreeMap::new(),
            to_publish: BTreeSet::new(),
            published: BTreeMap::new(),
            has_news: false,
            quiet_until: Instant::now(),
            serial: 0,
        }
    }

    pub fn document_at(&self, path: &Path) -> Option<(&Url, &Document)> {
        self.documents.iter().find(|(_, document)| *document.path == *path)
    }

    /// The path that stands for a URI, and the workspace that it belongs to.
    pub fn locate(&self, uri: &Url) -> Option<(FilePath, &Workspace)> {
        let path = match self.documents.get(uri) {
            Some(document) => document.path.clone(),
            None => path_of(uri)?.into(),
        };
        self.workspace_of(&path).map(|workspace| (path, workspace))
    }

    pub fn workspace_of(&self, path: &Path) -> Option<&Workspace> {
        let index = match self.document_at(path) {
            Some((_, document)) => self.folder_index(document.folder?),
            None => self.owner(path).or_else(|| {
                self.folders
                    .iter()
                    .position(|folder| folder.workspace.reports(path).next().is_some())
            }),
        };
        Some(&self.folders[index?].workspace)
    }

    /// The URI of a file, in the client's own spelling if it has one.
    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        self.document_at(path)
            .map(|(uri, _)| uri.clone())
            .or_else(|| Url::from_file_path(path).ok())
    }

    pub fn location(&self, path: &Path, rope: &Rope, span: &Span) -> Option<Location> {
        Some(Location::new(self.uri_of(path)?, self.abilities.encoding.range(rope, span)))
    }

    /// As [`State::rope_of`], for a file whose text is at hand.
    pub fn rope_with(&self, path: &Path, source: &Decoded) -> Rope {
        let open = self.document_at(path).map(|(_, document)| document.rope.clone());
        open.unwrap_or_else(|| Rope::from_str(&source.text))
    }

    /// A file's current text, for working out positions in it.
    pub fn rope_of(&self, workspace: &Workspace, path: &Path) -> Option<Rope> {
        match self.document_at(path) {
            Some((_, document)) => Some(document.rope.clone()),
            None => workspace.text(path).map(|source| Rope::from_str(&source.text)),
        }
    }
}
