//! Entries in `tagwise.toml` and in the editor's settings, and new schema files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::covering::patterns_for;
use crate::config::{CONFIG_FILE, Patterns, record_exception, record_link};
use crate::files::{confine, is_inside, read_losslessly, relative, replace_text, write_new};
use crate::schema::Patch;
use crate::syntax::{Form, Kind, Tree};
use crate::workspace::{Collection, Workspace};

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
    pub fn new(workspace: &Workspace, collection: &Collection) -> Self {
        let patterns = collection.schema.is_none().then(|| patterns_for(workspace, collection));
        Self {
            root: workspace.root().to_owned(),
            schema: schema_path(workspace, collection),
            name: collection.name.to_string(),
            patterns,
        }
    }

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

/// Whether a collection is linked to a schema that exists.
pub fn has_schema(workspace: &Workspace, collection: &Collection) -> bool {
    let exists = |path: &Path| {
        workspace.buffer(path).is_some() || (is_inside(workspace.root(), path) && path.exists())
    };
    collection.schema.as_deref().is_some_and(exists)
}

/// Where a collection's schema is, or would be written: a path that no other file has.
pub(super) fn schema_path(workspace: &Workspace, collection: &Collection) -> PathBuf {
    let is_safe = |c: char| c.is_alphanumeric() || "-_".contains(c);
    let stem: String =
        collection.name.chars().take(80).map(|c| if is_safe(c) { c } else { '-' }).collect();
    let path = |suffix: String| {
        workspace.root().join("schemas").join(format!("{stem}{suffix}.schema.json"))
    };
    let is_free = |path: &PathBuf| {
        path.symlink_metadata().is_err()
            && workspace.buffer(path.as_path()).is_none()
            && workspace.collection_for(path).is_none()
    };
    let mut choices =
        std::iter::once(String::new()).chain((2..).map(|number| format!("-{number}"))).map(path);
    collection.schema.clone().or_else(|| choices.find(is_free)).unwrap_or_default()
}

/// Adds an `[[exceptions]]` entry with these keys for a file, and returns the file written.
pub fn add_exception(workspace: &Workspace, file: &Path, keys: &Value) -> Result<PathBuf, String> {
    let config = workspace.root().join(CONFIG_FILE);
    let before = current_text(workspace.root(), &config)?;
    let after = record_exception(&before, &relative(workspace.root(), file), keys)?;
    replace_text(workspace.root(), &config, &before, &after).map(|()| config)
}

/// Adds the collection's schema to VS Code's `json.schemas`, and returns the file written.
pub fn link_in_editor_settings(
    workspace: &Workspace,
    collection: &Collection,
) -> Result<PathBuf, String> {
    let schema =
        collection.schema.as_ref().ok_or("the collection has no schema yet; generate one first")?;
    let url = format!("./{}", relative(workspace.root(), schema));
    let path = workspace.root().join(EDITOR_SETTINGS);
    let before = current_text(workspace.root(), &path)?;
    let text = if before.trim().is_empty() { BLANK_SETTINGS } else { &before };
    let mut patch = Patch { text: text.to_owned() };
    let tree = Tree::parse(&patch.text, Form::Whole);
    if !tree.errors.is_empty() || tree.root().and_then(|root| root.kind()) != Some(Kind::Object) {
        return Err(format!("{EDITOR_SETTINGS} must be mended first: it is not a JSON object"));
    }
    let known = patch.get("/json.schemas").unwrap_or_default();
    if known.as_array().into_iter().flatten().all(|entry| entry["url"] != url) {
        let Patterns { files, exclude } = patterns_for(workspace, collection);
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
    replace_text(workspace.root(), &path, &before, &patch.text).map(|()| path)
}

fn current_text(root: &Path, path: &Path) -> Result<String, String> {
    confine(root, path).and_then(|()| read_losslessly(path))
}
