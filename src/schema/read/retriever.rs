//! Resolves a schema's references, to local files only.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jsonschema::{Draft, Retrieve, Uri, ValidationOptions};
use serde_json::Value;
use url::Url;

use super::parse;

/// Gives the text of a referenced file, or says why it will not.
pub type Files = Arc<dyn Fn(&Path) -> Result<String, String> + Send + Sync>;

#[derive(Clone)]
pub struct Retriever {
    /// The URI of the schema's file.
    pub location: String,
    id: Option<Url>,
    pub files: Files,
}

impl Retriever {
    /// For `schema`, which lies at the absolute `path`.
    pub fn new(schema: &Value, path: &Path, files: Files) -> Self {
        let location = Url::from_file_path(path)
            .map_or_else(|()| "file:///schema.json".to_owned(), String::from);
        Self { location, id: schema["$id"].as_str().and_then(|id| Url::parse(id).ok()), files }
    }

    pub fn options<'a>(&self, draft: Draft) -> ValidationOptions<'a> {
        jsonschema::options().with_draft(draft).with_retriever(self.clone())
    }

    /// Under a web `$id`, a relative reference still means the file beside the schema.
    fn local_path(&self, uri: &str) -> Option<PathBuf> {
        let mut url = Url::parse(uri).ok()?;
        if url.scheme() != "file" {
            url = Url::parse(&self.location)
                .ok()?
                .join(&self.id.as_ref()?.make_relative(&url)?)
                .ok()?;
        }
        url.to_file_path().ok().filter(|_| url.scheme() == "file")
    }
}

impl Retrieve for Retriever {
    fn retrieve(
        &self,
        uri: &Uri<String>,
    ) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        let path = self
            .local_path(uri.as_str())
            .ok_or("tagwise never uses the network; refer to a local copy")?;
        Ok(parse(&(self.files)(&path)?).map_err(|error| error.message)?)
    }
}
