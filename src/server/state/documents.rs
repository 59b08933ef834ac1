//! The open documents, and which workspace each belongs to.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ropey::Rope;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::State;
use crate::files::{FilePath, log};
use crate::server::convert::path_of;

/// An edit is checked at once by the current rules; learning from it waits for a pause this long.
const TYPING_DELAY: Duration = Duration::from_millis(30);

pub struct Document {
    /// Its file, or a made-up path for a document that is none.
    pub path: FilePath,
    pub rope: Rope,
    pub version: i32,
    pub language: String,
    /// The id of its folder; `None` if the configuration excludes it.
    pub folder: Option<usize>,
    /// Whether the workspace is yet to get the latest text.
    is_dirty: bool,
}

impl State {
    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let path: FilePath = path_of(&item.uri).unwrap_or_else(|| self.made_up_path(&item)).into();
        if path.extension().is_some_and(|extension| extension == "toml") {
            return;
        }
        let rope = Rope::from_str(&item.text);
        let version = item.version;
        let language = item.language_id;
        self.documents.insert(
            item.uri.clone(),
            Document { path, rope, version, language, folder: None, is_dirty: false },
        );
        self.rehome(&item.uri);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(document) = self.documents.get_mut(&params.text_document.uri) else {
            return log(&format!(
                "ignored a change to {}, which is not open",
                params.text_document.uri
            ));
        };
        for change in params.content_changes {
            let character = |position| self.client.encoding.character(&document.rope, position);
            match change.range.map(|range| (character(range.start), character(range.end))) {
                Some((start, end)) => {
                    document.rope.remove(start.min(end)..start.max(end));
                    document.rope.insert(start.min(end), &change.text);
                }
                None => document.rope = Rope::from_str(&change.text),
            }
        }
        document.version = params.text_document.version;
        document.is_dirty = true;
        self.quiet_until = Instant::now() + TYPING_DELAY;
    }

    pub fn close(&mut self, uri: &Url) {
        if let Some(document) = self.documents.remove(uri) {
            self.leave(document.folder, &document.path);
        }
    }

    /// Hands the edited texts to their workspaces, each once however many edits it has had.
    pub fn flush_documents(&mut self) {
        for document in self.documents.values_mut().filter(|document| document.is_dirty) {
            document.is_dirty = false;
            if let Some(folder) =
                self.folders.iter_mut().find(|folder| Some(folder.id) == document.folder)
            {
                let mut text = String::from(&document.rope);
                // Blanks in place of a byte-order mark keep the offsets true.
                if text.starts_with('\u{feff}') {
                    text.replace_range(..3, "   ");
                }
                folder.workspace.set_buffer(document.path.clone(), text.into());
            }
        }
    }

    pub fn rehome_documents(&mut self) {
        for uri in Vec::from_iter(self.documents.keys().cloned()) {
            self.rehome(&uri);
        }
    }

    /// Puts a document in the folder whose scan would find it, or else in a workspace of its own,
    /// where it teaches nothing to others.
    fn rehome(&mut self, uri: &Url) {
        let Some(Document { path, folder: before, .. }) = self.documents.get(uri) else { return };
        let (path, before) = (path.clone(), *before);
        let owner = self.owner(&path).map(|index| &self.folders[index]);
        let is_alone =
            |id| self.folder_index(id).is_some_and(|index| !self.folders[index].is_scanned);
        let after = match owner {
            Some(owner) if owner.workspace.excludes(&path) => None,
            Some(owner)
                if uri.scheme() == "untitled"
                    || (uri.scheme() == "file" && owner.workspace.would_read(&path)) =>
            {
                Some(owner.id)
            }
            _ if before.is_some_and(is_alone) => before,
            _ => {
                let root = owner
                    .map(|owner| owner.workspace.root())
                    .or(path.parent())
                    .unwrap_or(&path)
                    .to_owned();
                let index = self.add_workspace(root, false);
                Some(self.folders[index].id)
            }
        };
        if let Some(document) = self.documents.get_mut(uri).filter(|_| after != before) {
            (document.folder, document.is_dirty) = (after, true);
            self.leave(before, &path);
        }
    }

    fn leave(&mut self, folder: Option<usize>, path: &FilePath) {
        let Some(index) = folder.and_then(|id| self.folder_index(id)) else {
            return;
        };
        self.to_publish.insert(path.clone());
        if self.folders[index].is_scanned {
            self.folders[index].workspace.close_buffer(path);
            self.disk_changed(path);
        } else {
            let folder = self.folders.remove(index);
            self.to_publish.extend(folder.workspace.flagged().into_iter().cloned());
        }
    }

    /// A path in the first folder, so that an untitled buffer can join a collection there.
    fn made_up_path(&mut self, item: &TextDocumentItem) -> PathBuf {
        self.serial += 1;
        let named = Path::new(item.uri.path())
            .extension()
            .and_then(|extension| extension.to_str())
            .filter(|e| e.chars().all(char::is_alphanumeric));
        let extension = named.unwrap_or(if item.language_id == "jsonl" { "jsonl" } else { "json" });
        let first = self
            .folders
            .iter()
            .find(|folder| folder.is_scanned)
            .map(|folder| folder.workspace.root().to_owned());
        let root = first.unwrap_or_else(|| {
            std::env::temp_dir().join(format!("tagwise-{}", std::process::id()))
        });
        root.join(format!("untitled ({}).{extension}", self.serial))
    }
}
