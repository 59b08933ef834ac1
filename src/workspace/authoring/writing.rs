//! Entries in `tagwise.toml` and in the editor's settings, and new schema files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use url::Url;

use super::covering::{patterns_for, unnamed_yaml};
use super::rewrite::Rewrite;
use crate::config::{CONFIG_FILE, Patterns, record_exception, record_link};
use crate::files::{FilePath, SchemaLink, confine, is_inside, read_losslessly, relative};
use crate::relation::SCHEMA_KEY;
use crate::schema::Patch;
use crate::syntax::{Edit, Kind, Operation, Source, Syntax, Tree, edit, excerpt};
use crate::workspace::{Collection, Workspace};

const EDITOR_SETTINGS: &str = ".vscode/settings.json";
const BLANK_SETTINGS: &str = "{\n  \"json.schemas\": []\n}\n";

/// Gives the text of a file that is open in an editor.
pub type OpenText<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn change(
    workspace: &Workspace,
    name: &str,
    open: OpenText,
    change: impl FnOnce(&str) -> Result<String, String>,
) -> Result<Rewrite, String> {
    let (root, path) = (workspace.root().to_owned(), workspace.root().join(name));
    confine(&root, &path)?;
    let on_disk = || path.symlink_metadata().is_ok().then(|| read_losslessly(&path));
    let before = open(&path).map(Ok).or_else(on_disk).transpose()?;
    Ok(Rewrite { after: Some(change(before.as_deref().unwrap_or_default())?), root, path, before })
}

/// A collection's schema file to be, and its entry in the configuration.
pub struct Link {
    schema: PathBuf,
    /// It changes nothing where the schema is linked already.
    entry: Rewrite,
}

impl Link {
    pub fn new(
        workspace: &Workspace,
        collection: &Collection,
        open: OpenText,
    ) -> Result<Self, String> {
        let schema = schema_path(workspace, collection);
        let name = relative(workspace.root(), &schema);
        if let Some(link) = collection.schema.as_ref().filter(|link| !link.fragment.is_empty()) {
            return Err(format!(
                "{name} does not exist; to generate it, link it without {}",
                link.suffix()
            ));
        } else if open(&schema).is_some() {
            return Err(format!("{name} is open and not saved; close it and try again"));
        }
        let entry = change(workspace, CONFIG_FILE, open, |text| match collection.schema {
            Some(_) if unnamed_yaml(workspace, collection).is_empty() => Ok(text.to_owned()),
            _ => record_link(text, &collection.name, &patterns_for(workspace, collection), &name),
        })?;
        Ok(Self { schema, entry })
    }

    /// Makes the schema file with this text, and then its entry. No file is replaced by it.
    pub fn rewrites(self, text: String) -> [Rewrite; 2] {
        let root = self.entry.root.clone();
        [Rewrite { root, path: self.schema, before: None, after: Some(text) }, self.entry]
    }
}

/// The edits that name a schema in a file itself. None where other tools would not look there.
pub fn link_in_file(tree: &Tree, file: &Path, schema: &SchemaLink) -> Vec<Edit> {
    let url = |path| Url::from_file_path(path).ok();
    let relative = url(file).zip(url(&schema.file)).and_then(|(from, to)| from.make_relative(&to));
    let link = relative
        .map(|it| if it.starts_with("../") { it } else { format!("./{it}") } + &schema.suffix());
    link.map(|link| Operation::Link { tree, key: SCHEMA_KEY, link: &link }.edits())
        .unwrap_or_default()
}

/// The same for each member of a collection that has no link yet, and the schema that is to be.
pub fn link_in_files(
    workspace: &Workspace,
    collection: &Collection,
    open: OpenText,
) -> Result<Vec<Rewrite>, String> {
    let schema = SchemaLink { file: schema_path(workspace, collection), fragment: String::new() };
    let is_unlinked = |path: &&FilePath| {
        path.is_file()
            && !workspace.has_link(path)
            && workspace.summary(path).is_some_and(|it| it.documents() > 0)
    };
    let rewrite = |path: &FilePath| {
        change(workspace, &relative(workspace.root(), path), open, |text| {
            let source = Source::new(text.to_owned(), Syntax::named_by(path));
            Ok(edit::apply(text, &link_in_file(&Tree::of(&source), path, &schema)))
        })
    };
    let all = workspace.own_members(collection).filter(is_unlinked).map(rewrite);
    all.filter(|it| !it.as_ref().is_ok_and(|it| it.before == it.after)).collect()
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
    collection
        .schema
        .as_deref()
        .map(Path::to_owned)
        .or_else(|| choices.find(is_free))
        .unwrap_or_default()
}

/// Adds an `[[exceptions]]` entry for each file, with its keys.
pub fn add_exceptions(
    workspace: &Workspace,
    exceptions: &[(PathBuf, Value)],
    open: OpenText,
) -> Result<Rewrite, String> {
    change(workspace, CONFIG_FILE, open, |text| {
        exceptions.iter().try_fold(text.to_owned(), |text, (file, keys)| {
            record_exception(&text, &relative(workspace.root(), file), keys)
        })
    })
}

/// Such as `missing-property on "to" for "type": "door"`.
pub fn exception_in_words(keys: &Value) -> String {
    let code = keys["code"].as_str().unwrap_or_default();
    let property = keys["property"].as_str().map(|property| format!(" on {}", excerpt(property)));
    let tag = keys["tag"].as_str().filter(|_| !keys["value"].is_null());
    let variant = tag.map(|tag| format!(" for {}: {}", excerpt(tag), keys["value"]));
    format!("{code}{}{}", property.unwrap_or_default(), variant.unwrap_or_default())
}

/// Adds the collection's schema to VS Code's `json.schemas`.
pub fn link_in_editor_settings(
    workspace: &Workspace,
    collection: &Collection,
    open: OpenText,
) -> Result<Rewrite, String> {
    change(workspace, EDITOR_SETTINGS, open, |text| with_link(text, workspace, collection))
}

fn with_link(
    settings: &str,
    workspace: &Workspace,
    collection: &Collection,
) -> Result<String, String> {
    let schema =
        collection.schema.as_ref().ok_or("the collection has no schema yet; generate one first")?;
    let url = format!("./{}{}", relative(workspace.root(), schema), schema.suffix());
    let text = if settings.trim().is_empty() { BLANK_SETTINGS } else { settings };
    let mut patch = Patch::new(text);
    let tree = Tree::of_json(text);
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
    Ok(patch.text().to_owned())
}
