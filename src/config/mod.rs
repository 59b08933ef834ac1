//! `tagwise.toml`. Its keys are a promise to users: see `docs/configuration.md`.
//!
//! It gives the layers below their settings and grades their findings, and knows of no workspace.

mod collections;
mod declared_tags;
mod edit;
mod exceptions;
mod glob_index;
mod grading;
mod references;
mod renaming;

pub use collections::CollectionEntry;
pub use declared_tags::TagOutcome;
pub use edit::{Patterns, record_exception, record_link};
pub use exceptions::{ExceptedFiles, exception_keys};
pub use renaming::{Renamed, rename_in_exceptions};

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Deserializer};
use serde_spanned::Spanned;

use crate::check::Code;
use crate::discover::{Declaration, MinSupport, Override, Settings};
use crate::files::{Globs, SchemaLink, has_yaml_extension, is_inside, read_text};
use crate::schema::{Draft, Options, Style};
use crate::syntax::{PathPattern, Span, printable, quote};
use exceptions::Exception;
use glob_index::GlobIndex;
use references::ReferenceEntry;

pub const CONFIG_FILE: &str = "tagwise.toml";

/// What flags or an editor's settings say. They outrank the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    pub min_support: Option<MinSupport>,
    pub exact: bool,
    /// Makes everything new, whatever is committed.
    pub strict: bool,
    /// Makes all files one collection with this schema.
    pub schema: Option<SchemaLink>,
    /// The files that are to be held against that schema even if they look like schemas.
    pub named: BTreeSet<PathBuf>,
    /// Makes scans read YAML.
    pub yaml: bool,
    /// The same, unless the file says otherwise.
    pub yaml_by_default: bool,
    /// Makes the command line's scans pass over the files that git does not know.
    pub tracked: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ConfigError {
    pub text: String,
    pub span: Span,
    pub message: String,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    #[serde(skip)]
    pub text: String,
    pub strict: bool,
    yaml: Option<bool>,
    include: Globs,
    exclude: Globs,
    discovery: Discovery,
    severity: HashMap<Parsed<Code>, Level>,
    schema: SchemaSettings,
    pub collections: Vec<CollectionEntry>,
    /// These find entries of `collections` without going through them all.
    #[serde(skip)]
    by_files: GlobIndex,
    #[serde(skip)]
    by_name: HashMap<String, usize>,
    paths: Vec<PathEntry>,
    references: Vec<Spanned<ReferenceEntry>>,
    exceptions: Vec<Spanned<Exception>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Discovery {
    min_support: Option<Parsed<MinSupport>>,
    exact: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct SchemaSettings {
    draft: Option<Parsed<Draft>>,
    style: Style,
    closed: bool,
    tight: bool,
    enums: bool,
    no_required: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Error,
    Warning,
    Information,
    Hint,
    Off,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct PathEntry {
    path: Parsed<PathPattern>,
    collection: Option<String>,
    tag: Option<Spanned<String>>,
    #[serde(default)]
    not_tags: Vec<String>,
    map: Option<bool>,
}

impl PathEntry {
    fn applies_to(&self, collection: Option<&str>) -> bool {
        self.collection.is_none() || self.collection.as_deref() == collection
    }

    fn overrides(&self) -> impl Iterator<Item = Override> {
        let tag = self.tag.clone().map(|tag| Declaration::Tag(tag.into_inner()));
        let not_tags = self.not_tags.iter().cloned().map(Declaration::NotTag);
        let shape =
            self.map.map(|is_map| if is_map { Declaration::Map } else { Declaration::Record });
        let declarations = tag.into_iter().chain(not_tags).chain(shape);
        declarations.map(|declaration| Override { path: self.path.0.clone(), declaration })
    }
}

/// A value that is written as a string or a whole number, and read by its `FromStr`.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Parsed<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        text.parse().map(Self).map_err(serde::de::Error::custom)
    }
}

impl Config {
    /// The configuration in `root`, or the default if it has none.
    pub fn load(root: &Path) -> Result<Self, ConfigError> {
        let path = root.join(CONFIG_FILE);
        if path.symlink_metadata().is_err() {
            return Ok(Self::default());
        }
        let read = if is_inside(root, &path) {
            read_text(&path)
        } else {
            Err(std::io::Error::other("it is a link out of the workspace"))
        };
        let unreadable = |error| ConfigError {
            text: String::new(),
            span: 0..0,
            message: format!("cannot be read: {error}"),
        };
        Self::parse(read.map_err(unreadable)?.text)
    }

    pub fn parse(text: String) -> Result<Self, ConfigError> {
        let mistake = match toml_edit::de::from_str::<Self>(&text) {
            Ok(config) => match config.repeated_name() {
                None => return Ok(Self { text, ..config }.indexed()),
                Some(name) => (
                    name.span(),
                    format!("there are two collections called {}", quote(name.get_ref())),
                ),
            },
            Err(error) => {
                (error.span().unwrap_or_default(), printable(error.message().trim()).into_owned())
            }
        };
        Err(ConfigError { text, span: mistake.0, message: mistake.1 })
    }

    pub fn reads_yaml(&self, overrides: &Overrides) -> bool {
        overrides.yaml || self.yaml.unwrap_or(overrides.yaml_by_default)
    }

    /// Whether the configuration adds a file that its extension would not. Paths are relative.
    pub fn includes(&self, path: &Path) -> bool {
        if has_yaml_extension(path) {
            let collections = self.matching(path).filter(|entry| !entry.exclude.matches(path));
            let mut all = collections.map(|entry| &entry.files).chain([&self.include]);
            return all.any(|globs| globs.name_extension_of(path));
        }
        let extension =
            path.extension().map(|extension| format!(".{}", extension.to_string_lossy()));
        let asks_for_it = |globs: &Globs| {
            globs.names(path)
                || extension.as_ref().is_some_and(|e| globs.patterns.iter().any(|p| p.ends_with(e)))
        };
        self.include.matches(path) || self.matching(path).any(|entry| asks_for_it(&entry.files))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.matches(path)
    }

    /// Whether a pattern names a hidden or generated file or folder outright.
    pub fn names(&self, path: &Path) -> bool {
        self.include.names(path) || self.collections.iter().any(|entry| entry.files.names(path))
    }

    pub fn settings(&self, collection: Option<&str>, overrides: &Overrides) -> Settings {
        let entries = self.paths.iter().filter(|entry| entry.applies_to(collection));
        let min_support = self.discovery.min_support.as_ref().map(|parsed| parsed.0);
        Settings {
            min_support: overrides.min_support.or(min_support),
            exact: overrides.exact || self.discovery.exact,
            overrides: entries
                .flat_map(PathEntry::overrides)
                .chain(self.not_tags(collection))
                .collect(),
            ..Settings::default()
        }
    }

    pub fn schema_options(&self) -> Options {
        let SchemaSettings { draft, style, closed, tight, enums, no_required } = &self.schema;
        Options {
            draft: draft.as_ref().map(|parsed| parsed.0).unwrap_or_default(),
            style: *style,
            closed: *closed,
            tight: *tight,
            enums: *enums,
            no_required: *no_required,
        }
    }
}
