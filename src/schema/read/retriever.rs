//! Resolves a schema's references, to local files only.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use jsonschema::{Draft, Retrieve, Uri, ValidationOptions};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use url::Url;

use super::dialect::{Dialect, standard};
use super::parse;

/// What the url crate leaves in a path, and a URI may not have there.
const NOT_IN_A_URI: &AsciiSet = &CONTROLS.add(b'[').add(b']').add(b'|').add(b'^').add(b'\\');

/// Gives the text of a referenced file, or says why it will not.
pub type Files = Arc<dyn Fn(&Path) -> Result<String, String> + Send + Sync>;

/// A file that a reference has led to.
#[derive(Clone)]
pub struct Retrieved {
    pub uri: String,
    /// The way to it from the schema's file; empty if it is that file.
    pub name: String,
    pub text: Arc<str>,
}

#[derive(Clone)]
pub struct Retriever {
    /// The URI of the schema's file.
    pub own_uri: String,
    id: Option<Url>,
    path: PathBuf,
    text: Arc<str>,
    pub files: Files,
    retrieved: Arc<Mutex<Vec<Retrieved>>>,
}

impl Retriever {
    /// For `schema`, which has this text and lies at the absolute `path`.
    pub fn new(schema: &Value, text: &str, path: &Path, files: Files) -> Self {
        let id = schema[Dialect::of(schema).id()].as_str();
        Self {
            own_uri: uri_of(path).unwrap_or_else(|| "file:///schema.json".to_owned()),
            id: id.and_then(|id| Url::parse(id).ok()),
            path: path.to_owned(),
            text: text.into(),
            files,
            retrieved: Arc::default(),
        }
    }

    pub fn options<'a>(&self, draft: Draft) -> ValidationOptions<'a> {
        let options = jsonschema::options().with_draft(draft).with_retriever(self.clone());
        // Drafts 6 and 7 allow these checks, but schemas are written for validators without them.
        ["base16", "base32", "base32hex", "base64", "base64url"].into_iter().fold(
            options.without_content_media_type_support("application/json"),
            ValidationOptions::without_content_encoding_support,
        )
    }

    pub fn retrieved(&self) -> Vec<Retrieved> {
        self.retrieved.lock().map(|retrieved| retrieved.clone()).unwrap_or_default()
    }

    /// Whether `uri` is what a reference means at the top of the schema.
    pub fn leads_to(&self, reference: &str, uri: &str) -> bool {
        let base = self.id.clone().or_else(|| Url::parse(&self.own_uri).ok());
        base.and_then(|base| base.join(reference).ok()).is_some_and(|it| Ok(it) == Url::parse(uri))
    }

    /// Under a web `$id`, a relative reference still means the file beside the schema.
    fn local_path(&self, uri: &str) -> Option<PathBuf> {
        let mut url = Url::parse(uri).ok()?;
        if url.scheme() != "file" {
            url = Url::parse(&self.own_uri)
                .ok()?
                .join(&self.id.as_ref()?.make_relative(&url)?)
                .ok()?;
        }
        url.to_file_path().ok().filter(|_| url.scheme() == "file")
    }

    fn name_of(&self, path: &Path) -> Option<String> {
        let [ours, theirs] = [&self.path, path].map(|path| Url::from_file_path(path).ok());
        Some(percent_decode_str(&ours?.make_relative(&theirs?)?).decode_utf8_lossy().into_owned())
    }

    /// The schema's own file has the text that we hold, which may not be saved yet.
    fn file_at(&self, path: &Path, uri: &str) -> Result<Retrieved, String> {
        let (name, text) = if path == self.path {
            (String::new(), Arc::clone(&self.text))
        } else {
            (self.name_of(path).unwrap_or_else(|| uri.to_owned()), (self.files)(path)?.into())
        };
        Ok(Retrieved { uri: uri.to_owned(), name, text })
    }

    /// Each file is read once, so that all the validators of a schema agree.
    fn read(&self, uri: &str) -> Result<Arc<str>, String> {
        let mut retrieved = self.retrieved.lock().map_err(|error| error.to_string())?;
        if let Some(known) = retrieved.iter().find(|known| known.uri == uri) {
            return Ok(Arc::clone(&known.text));
        }
        let path =
            self.local_path(uri).ok_or("tagwise never uses the network; refer to a local copy")?;
        // An `$id` often leaves out the extension that its file has.
        let extended = |extension| self.file_at(&path.with_extension(extension), uri).ok();
        let file = self.file_at(&path, uri).or_else(|cause| match path.extension() {
            None => ["json", "schema.json"].into_iter().find_map(extended).ok_or(cause),
            Some(_) => Err(cause),
        })?;
        let text = Arc::clone(&file.text);
        retrieved.push(file);
        Ok(text)
    }
}

fn uri_of(path: &Path) -> Option<String> {
    Some(utf8_percent_encode(Url::from_file_path(path).ok()?.as_str(), NOT_IN_A_URI).to_string())
}

impl Retrieve for Retriever {
    fn retrieve(
        &self,
        uri: &Uri<String>,
    ) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        Ok(standard(parse(&self.read(uri.as_str())?).map_err(|error| error.message)?))
    }
}
