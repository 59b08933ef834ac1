//! The open documents, and which workspace each belongs to.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ropey::Rope;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::snippet::snippet_after;
use super::{State, Unfinished};
use crate::config::CONFIG_FILE;
use crate::files::{FilePath, log, untitled_name};
use crate::server::convert::{is_untitled, names_a_file};
use crate::syntax::{Source, Span, Syntax};

/// An edit is checked at once by the current rules; learning from it waits for a pause this long.
const TYPING_DELAY: Duration = Duration::from_millis(30);

pub struct Document {
    /// Its file, or a made-up path for a document that is none.
    pub path: FilePath,
    pub rope: Rope,
    pub version: i32,
    pub language: String,
    syntax: Syntax,
    /// The id of its folder; `None` if the configuration excludes it, or it is the configuration.
    pub folder: Option<usize>,
    pub unfinished: Option<Unfinished>,
    /// What was unfinished before a pause, and is again if the next edit is in it.
    paused: Option<Unfinished>,
    pub snippet: Option<Span>,
    /// Whether the workspace is yet to get the latest text.
    is_dirty: bool,
}

impl Document {
    pub fn is_yaml(&self) -> bool {
        self.syntax == Syntax::Yaml
    }

    pub fn is_configuration(&self) -> bool {
        self.path.ends_with(CONFIG_FILE)
    }
}

impl State {
    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let file = self.spellings.path_of(&item.uri).filter(|_| names_a_file(&item.uri));
        let path: FilePath = file.unwrap_or_else(|| self.made_up_path(&item)).into();
        if path.extension().is_some_and(|extension| extension == "toml")
            && !path.ends_with(CONFIG_FILE)
        {
            return;
        }
        let rope = Rope::from_str(&item.text);
        let version = item.version;
        let (syntax, language) = (Syntax::of_document(&path, &item.language_id), item.language_id);
        let document = Document {
            path,
            rope,
            version,
            language,
            syntax,
            folder: None,
            unfinished: None,
            paused: None,
            snippet: None,
            is_dirty: false,
        };
        self.put_in(&item.uri, document);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        self.revive(&params.text_document.uri);
        let Some(document) = self.documents.get_mut(&params.text_document.uri) else {
            return log(&format!(
                "ignored a change to {}, which is not open",
                params.text_document.uri
            ));
        };
        for change in params.content_changes {
            let character = |position| self.client.encoding.character(&document.rope, position);
            let (replaced, text) =
                match change.range.map(|it| (character(it.start), character(it.end))) {
                    Some((start, end)) => (start.min(end)..start.max(end), change.text.as_str()),
                    None => difference(&document.rope, &change.text),
                };
            let bytes = document.rope.char_to_byte(replaced.start)
                ..document.rope.char_to_byte(replaced.end);
            document.snippet = snippet_after(document.snippet.take(), bytes.clone(), text);
            document.unfinished = Unfinished::after(
                document.unfinished.take().or(document.paused.take()),
                bytes,
                text,
                document.syntax,
            );
            document.rope.remove(replaced.clone());
            document.rope.insert(replaced.start, text);
        }
        document.version = params.text_document.version;
        document.is_dirty = true;
        self.put_off_round(TYPING_DELAY);
        self.note_configuration(&params.text_document.uri);
    }

    /// Takes what was being typed as done, in the documents that pass a test. Says whether there is
    /// something to learn from that.
    pub fn finish_objects(&mut self, is_done: impl Fn(&Url, &Unfinished) -> bool) -> bool {
        let mut has_news = false;
        for (uri, document) in &mut self.documents {
            if let Some(done) = document.unfinished.take_if(|unfinished| is_done(uri, unfinished)) {
                document.is_dirty |= done.is_object();
                has_news |= done.is_object();
                self.to_publish.insert(document.path.clone());
                document.paused = (done.ends_at <= Instant::now()).then_some(done);
            }
        }
        has_news
    }

    pub fn unfinished_objects(&self) -> impl Iterator<Item = &Unfinished> {
        self.documents.values().filter_map(|document| document.unfinished.as_ref())
    }

    /// An open `tagwise.toml` stands in for the one on disk, and is taken in as a change there is.
    fn note_configuration(&mut self, uri: &Url) {
        if let Some(document) = self.documents.get(uri).filter(|open| open.is_configuration()) {
            self.disk_changed(&document.path.clone());
        }
    }

    pub fn close(&mut self, uri: &Url) {
        self.deleted.remove(uri);
        self.take_out(uri);
    }

    fn take_out(&mut self, uri: &Url) -> Option<Document> {
        self.note_configuration(uri);
        let document = self.documents.remove(uri)?;
        self.leave(document.folder, &document.path);
        Some(Document { folder: None, ..document })
    }

    fn put_in(&mut self, uri: &Url, document: Document) {
        self.documents.insert(uri.clone(), document);
        self.rehome(uri);
        self.note_configuration(uri);
    }

    /// Notes that the server has written a file, or deleted it. An editor keeps the buffer of a deleted
    /// file, whose text must not stay in force.
    pub fn note_written(&mut self, path: &Path, text: Option<&str>) {
        self.disk_changed(path);
        let is_restored =
            |it: &&Document| *it.path == *path && text.is_some_and(|text| it.rope == text);
        let restored =
            self.deleted.iter().find(|(_, it)| is_restored(it)).map(|(uri, _)| uri.clone());
        restored.inspect(|uri| self.revive(uri));
        let open = self.document_at(path).filter(|_| text.is_none()).map(|(uri, _)| uri.clone());
        if let Some(uri) = open
            && let Some(document) = self.take_out(&uri)
        {
            self.deleted.insert(uri, document);
        }
    }

    pub fn revive(&mut self, uri: &Url) {
        if let Some(document) = self.deleted.remove(uri) {
            self.put_in(uri, document);
        }
    }

    /// Moves the documents at or below a changed path, if only the letter case of their names has changed.
    pub(super) fn follow_respelt_documents(&mut self, changed: &Path) {
        let below = self.documents.iter().filter(|(_, it)| it.path.starts_with(changed));
        let respelt = below.map(|(uri, it)| (uri.clone(), self.spellings.on_disk(&it.path)));
        let moved =
            Vec::from_iter(respelt.filter(|(uri, path)| **path != *self.documents[uri].path));
        for (uri, path) in moved {
            if let Some(document) = self.documents.remove(&uri) {
                self.leave(document.folder, &document.path);
                self.put_in(&uri, Document { path: path.into(), folder: None, ..document });
            }
        }
    }

    /// Hands the edited texts to their workspaces, each once however many edits it has had.
    pub fn flush_documents(&mut self) {
        self.tell_time();
        for document in self.documents.values_mut().filter(|document| document.is_dirty) {
            document.is_dirty = false;
            if let Some(folder) =
                self.folders.iter_mut().find(|folder| Some(folder.id) == document.folder)
            {
                let mut text = String::from(&document.rope);
                // Blanks in place of a byte-order mark keep the offsets true. YAML allows the mark,
                // and would take the blanks for indentation.
                if text.starts_with('\u{feff}') && !document.is_yaml() {
                    text.replace_range(..3, "   ");
                }
                let source = Source::new(text, document.syntax);
                let is_unfinished = document.unfinished.as_ref().is_some_and(Unfinished::is_object);
                folder.workspace.set_draft(document.path.clone(), source, is_unfinished);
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
        let data = self.documents.get(uri).filter(|document| !document.is_configuration());
        let Some(Document { path, folder: before, .. }) = data else { return };
        let (path, before) = (path.clone(), *before);
        let owner = self.owner(&path).map(|index| &self.folders[index]);
        let pupil = self.folders.iter().find(|it| it.workspace.teaching_folder(&path).is_some());
        let is_alone =
            |id| self.folder_index(id).is_some_and(|index| !self.folders[index].is_scanned);
        let after = match owner {
            Some(owner) if owner.workspace.excludes(&path) => None,
            Some(owner)
                if is_untitled(uri)
                    || (uri.scheme() == "file" && owner.workspace.would_read(&path)) =>
            {
                Some(owner.id)
            }
            _ if let Some(pupil) = pupil => Some(pupil.id),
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
        let extension = named.unwrap_or(match &*item.language_id {
            language @ ("jsonl" | "yaml") => language,
            _ => "json",
        });
        let first = self
            .folders
            .iter()
            .find(|folder| folder.is_scanned)
            .map(|folder| folder.workspace.root().to_owned());
        let root = first.unwrap_or_else(|| {
            std::env::temp_dir().join(format!("tagwise-{}", std::process::id()))
        });
        root.join(untitled_name(self.serial, extension))
    }
}

/// The characters of `old` that a whole new text replaces, and by what.
fn difference<'t>(old: &Rope, new: &'t str) -> (Span, &'t str) {
    let same = |pair: &(u8, u8)| pair.0 == pair.1;
    let start = new.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(same).count());
    let ends = old.bytes_at(old.len_bytes()).reversed().zip(new[start..].bytes().rev());
    let kept = ends.take(old.len_bytes() - start).take_while(same).count();
    let end = new.ceil_char_boundary(new.len() - kept);
    (
        old.byte_to_char(start)..old.byte_to_char(old.len_bytes() - (new.len() - end)),
        &new[start..end],
    )
}
