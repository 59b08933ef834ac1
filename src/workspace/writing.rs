//! What a workspace writes for its user: schemas, their links, and exceptions. Never outside its
//! root.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::config::edit::{record_exception, record_link};
use super::covering::Patterns;
use super::disk::write_new;
use super::{CONFIG_FILE, Collection, Workspace, is_inside, read_losslessly, relative, rewrite};
use crate::schema::Patch;
use crate::syntax::{Form, Kind, Tree};

const EDITOR_SETTINGS: &str = ".vscode/settings.json";
const BLANK_SETTINGS: &str = "{\n  \"json.schemas\": []\n}\n";

/// A collection's schema file to be, and its entry in the configuration.
pub struct Link {
    root: PathBuf,
    schema: PathBuf,
    name: String,
    /// `None` where the files' own `$schema` is the link.
    patterns: Option<Patterns>,
}

impl Link {
    /// Writes a new schema, and records it. A file that is there already is never replaced.
    pub fn establish(&self, text: &str) -> Result<(), String> {
        let config = self.root.join(CONFIG_FILE);
        let schema = relative(&self.root, &self.schema);
        let before = current_text(&self.root, &config)?;
        let after = self
            .patterns
            .as_ref()
            .map(|patterns| record_link(&before, &self.name, patterns, &schema))
            .transpose()?;
        confine(&self.root, &self.schema)?;
        write_new(&self.schema, text.as_bytes())
            .map_err(|error| format!("cannot write {schema}: {error}"))?;
        after.map_or(Ok(()), |after| replace_text(&self.root, &config, &before, &after))
    }
}

impl Workspace {
    /// Whether a collection is linked to a schema that exists.
    pub fn has_schema(&self, collection: &Collection) -> bool {
        let exists = |path: &Path| {
            self.buffers.contains_key(path) || (is_inside(&self.root, path) && path.exists())
        };
        collection.schema.as_deref().is_some_and(exists)
    }

    /// Where a collection's schema is, or would be written: a path that no other file has.
    pub(super) fn schema_path(&self, collection: &Collection) -> PathBuf {
        let is_safe = |c: char| c.is_alphanumeric() || "-_".contains(c);
        let stem: String =
            collection.name.chars().take(80).map(|c| if is_safe(c) { c } else { '-' }).collect();
        let path =
            |suffix: String| self.root.join("schemas").join(format!("{stem}{suffix}.schema.json"));
        let is_free = |path: &PathBuf| {
            path.symlink_metadata().is_err()
                && !self.buffers.contains_key(path.as_path())
                && self.collection_for(path).is_none()
        };
        let mut choices = std::iter::once(String::new())
            .chain((2..).map(|number| format!("-{number}")))
            .map(path);
        collection.schema.clone().or_else(|| choices.find(is_free)).unwrap_or_default()
    }

    pub fn link(&self, collection: &Collection) -> Link {
        let patterns = collection.schema.is_none().then(|| self.patterns_for(collection));
        Link {
            root: self.root.clone(),
            schema: self.schema_path(collection),
            name: collection.name.to_string(),
            patterns,
        }
    }

    /// Adds an `[[exceptions]]` entry with these keys for a file, and returns the file written.
    pub fn record_exception(&self, file: &Path, keys: &Value) -> Result<PathBuf, String> {
        let config = self.root.join(CONFIG_FILE);
        let before = current_text(&self.root, &config)?;
        let after = record_exception(&before, &relative(&self.root, file), keys)?;
        replace_text(&self.root, &config, &before, &after).map(|()| config)
    }

    /// Adds the collection's schema to VS Code's `json.schemas`, and returns the file written.
    pub fn link_in_editor_settings(&self, collection: &Collection) -> Result<PathBuf, String> {
        let schema = collection
            .schema
            .as_ref()
            .ok_or("the collection has no schema yet; generate one first")?;
        let url = format!("./{}", relative(&self.root, schema));
        let path = self.root.join(EDITOR_SETTINGS);
        let before = current_text(&self.root, &path)?;
        let text = if before.trim().is_empty() { BLANK_SETTINGS } else { &before };
        let mut patch = Patch { text: text.to_owned() };
        let tree = Tree::parse(&patch.text, Form::Whole);
        if !tree.errors.is_empty() || tree.root().and_then(|root| root.kind()) != Some(Kind::Object)
        {
            return Err(format!("{EDITOR_SETTINGS} must be mended first: it is not a JSON object"));
        }
        let known = patch.get("/json.schemas").unwrap_or_default();
        if known.as_array().into_iter().flatten().all(|entry| entry["url"] != url) {
            let Patterns { files, exclude } = self.patterns_for(collection);
            let patterns = files
                .iter()
                .map(|file| format!("/{file}"))
                .chain(exclude.iter().map(|file| format!("!/{file}")));
            patch.push(
                "",
                "json.schemas",
                json!({ "fileMatch": patterns.collect::<Value>(), "url": url }),
            );
        }
        replace_text(&self.root, &path, &before, &patch.text).map(|()| path)
    }
}

fn confine(root: &Path, path: &Path) -> Result<(), String> {
    is_inside(root, path)
        .then_some(())
        .ok_or_else(|| format!("{} lies outside the workspace", path.display()))
}

fn current_text(root: &Path, path: &Path) -> Result<String, String> {
    confine(root, path).and_then(|()| read_losslessly(path))
}

/// As [`rewrite`], for a file that must lie in `root`.
pub fn replace_text(root: &Path, path: &Path, before: &str, after: &str) -> Result<(), String> {
    confine(root, path).and_then(|()| rewrite(path, before, after))
}
