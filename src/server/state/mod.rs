//! All that the server knows: folders, open documents and settings. It sends no message and starts
//! no work; the event loop asks it what is to be done.

mod changes;
mod documents;
mod folders;
mod scans;
mod snapshot;
mod snippet;
mod spellings;
mod unfinished;

pub use changes::{Change, MAX_UNDO_BYTES};
pub use documents::Document;
pub use snapshot::Snapshot;
pub use unfinished::Unfinished;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{Duration, Instant};

use ropey::Rope;
use same_file::is_same_file;
use tower_lsp::lsp_types::{Location, Url};

use super::capabilities::ClientSupport;
use super::settings::{ClientSchemas, Settings};
use super::watcher::OnChange;
use crate::files::FilePath;
use crate::syntax::{Source, Span, Syntax, Tree};
use crate::workspace::Workspace;

use folders::Folder;
use spellings::Spellings;

/// The longest that a stream of changes may put off the next round.
const MAX_DELAY: Duration = Duration::from_millis(200);

pub struct State {
    on_disk_change: OnChange,
    pub client: ClientSupport,
    pub settings: Settings,
    pub client_schemas: ClientSchemas,
    folders: Vec<Folder>,
    /// The open documents, by the URI as the client spells it.
    pub documents: BTreeMap<Url, Document>,
    /// Those whose files an undo has deleted. They count for nothing until they are edited or saved.
    deleted: BTreeMap<Url, Document>,
    spellings: Spellings,
    /// The files whose diagnostics are to be sent.
    to_publish: BTreeSet<FilePath>,
    /// Whether rules or settings may have changed since the client was last told so.
    pub has_news: bool,
    /// The next round waits until then, so that a burst of changes is met once.
    pub quiet_until: Instant,
    /// When that burst began.
    burst_start: Option<Instant>,
    /// What can be undone, by number.
    pub changes: BTreeMap<usize, Change>,
    /// Numbers the folders, the changes and the documents that are no files.
    serial: usize,
}

impl State {
    pub fn new(on_disk_change: OnChange) -> Self {
        Self {
            on_disk_change,
            client: ClientSupport::default(),
            settings: Settings::default(),
            client_schemas: ClientSchemas::default(),
            folders: Vec::new(),
            documents: BTreeMap::new(),
            to_publish: BTreeSet::new(),
            has_news: false,
            quiet_until: Instant::now(),
            burst_start: None,
            changes: BTreeMap::new(),
            deleted: BTreeMap::new(),
            spellings: Spellings::default(),
            serial: 0,
        }
    }

    fn put_off_round(&mut self, delay: Duration) {
        let now = Instant::now();
        let latest = *self.burst_start.get_or_insert(now) + MAX_DELAY;
        self.quiet_until = self.quiet_until.max(latest.min(now + delay));
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if self.settings != settings {
            for folder in &mut self.folders {
                folder.workspace.set_overrides(settings.overrides.clone());
            }
            self.settings = settings;
            self.renew_teaching_folders();
            self.to_publish.extend(self.documents.values().map(|document| document.path.clone()));
            self.has_news = true;
        }
    }

    pub fn set_client_schemas(&mut self, schemas: ClientSchemas) {
        if self.client_schemas != schemas {
            self.client_schemas = schemas;
            self.to_publish.extend(self.documents.values().map(|document| document.path.clone()));
        }
    }

    /// The files whose diagnostics have changed since the last call, once they are checked.
    pub fn take_changed(&mut self) -> BTreeSet<FilePath> {
        for folder in &mut self.folders {
            self.to_publish.append(&mut folder.workspace.take_changed());
        }
        let (checked, waiting) =
            std::mem::take(&mut self.to_publish).into_iter().partition(|path| {
                self.workspace_of(path).is_none_or(|workspace| workspace.is_publishable(path))
            });
        self.to_publish = waiting;
        checked
    }

    pub fn workspaces(&self) -> impl Iterator<Item = &Workspace> {
        self.folders.iter().map(|folder| &folder.workspace)
    }

    pub fn workspaces_mut(&mut self) -> impl Iterator<Item = &mut Workspace> {
        self.folders.iter_mut().map(|folder| &mut folder.workspace)
    }

    /// Whether a deferred file that is not backing off is yet to be read or checked.
    pub fn awaits_files(&self) -> bool {
        self.workspaces().any(|workspace| workspace.awaited().next().is_some())
    }

    pub fn has_scanned_folder(&self) -> bool {
        self.folders.iter().any(|folder| folder.is_scanned)
    }

    pub fn document_at(&self, path: &Path) -> Option<(&Url, &Document)> {
        self.documents.iter().find(|(_, document)| *document.path == *path)
    }

    /// Whether the client's own JSON support, or another server for YAML, is at work on a file.
    pub fn client_reads(&self, path: &Path) -> bool {
        self.document_at(path).is_some_and(|(_, open)| match &*open.language {
            "json" | "jsonc" => self.client.checks_json,
            _ => open.is_yaml() && (self.client.checks_yaml || self.settings.client_checks_yaml),
        })
    }

    /// Whether that support also has the schema of the document at an offset.
    pub fn client_has_schema(
        &self,
        workspace: &Workspace,
        path: &Path,
        tree: &Tree,
        offset: usize,
    ) -> bool {
        let is_known = |link| {
            (workspace.links_to(path, link)
                && (tree.syntax != Syntax::Yaml || tree.has_link_comment_at(offset)))
                || self.client_schemas.has(workspace.root(), link)
        };
        let link = workspace.collection_of(path).and_then(|it| it.schema.as_ref());
        self.client_reads(path) && link.is_some_and(is_known)
    }

    /// As [`State::document_at`], also where the editor has opened the file by another name.
    pub fn document_of_file(&self, path: &Path) -> Option<(&Url, &Document)> {
        let is_same = |other: &Path| {
            path.is_file() && other.is_file() && is_same_file(path, other).unwrap_or(false)
        };
        self.document_at(path)
            .or_else(|| self.documents.iter().find(|(_, open)| is_same(&open.path)))
    }

    /// The path that stands for a URI, and the workspace that it belongs to.
    pub fn locate(&self, uri: &Url) -> Option<(FilePath, &Workspace)> {
        let path = match self.documents.get(uri) {
            Some(document) => document.path.clone(),
            None => self.spellings.path_of(uri)?.into(),
        };
        self.workspace_of(&path).map(|workspace| (path, workspace))
    }

    pub fn locate_mut(&mut self, uri: &Url) -> Option<(FilePath, &mut Workspace)> {
        let (path, _) = self.locate(uri)?;
        self.index_of(&path).map(|index| (path, &mut self.folders[index].workspace))
    }

    pub fn workspace_of(&self, path: &Path) -> Option<&Workspace> {
        Some(&self.folders[self.index_of(path)?].workspace)
    }

    fn index_of(&self, path: &Path) -> Option<usize> {
        match self.document_at(path).filter(|(_, open)| !open.is_configuration()) {
            Some((_, document)) => self.folder_index(document.folder?),
            None => self.owner(path).or_else(|| {
                self.folders
                    .iter()
                    .position(|folder| folder.workspace.reports(path).next().is_some())
            }),
        }
    }

    /// The URI of a file, in the client's own spelling if it has one.
    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        self.document_at(path).map(|(uri, _)| uri.clone()).or_else(|| self.spellings.uri_of(path))
    }

    pub fn location(&self, path: &Path, rope: &Rope, span: &Span) -> Option<Location> {
        Some(Location::new(self.uri_of(path)?, self.client.encoding.range(rope, span)))
    }

    /// As [`State::rope_of`], for a file whose text is at hand.
    pub fn rope_with(&self, path: &Path, source: &Source) -> Rope {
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
