//! The way to a schema: a file, and perhaps a place in it.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use super::paths::normalize;

/// As a path, it stands for its file.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SchemaLink {
    pub file: PathBuf,
    /// A pointer or an anchor, as it follows the `#` of a URI. Empty for the whole file.
    pub fragment: String,
}

impl SchemaLink {
    /// Reads `s.json` or `s.json#/definitions/a`, as a person writes them, from `folder`.
    pub fn parse(written: &Path, folder: &Path) -> Self {
        let whole = folder.join(written);
        // A `#` may also be part of a name, as in `c#/s.json`.
        let split = (written.to_str().and_then(|text| text.rsplit_once('#')))
            .map(|(file, fragment)| (folder.join(file), fragment))
            .filter(|(file, _)| !whole.exists() && (file.is_file() || file.extension().is_some()));
        let (file, fragment) = split.unwrap_or((whole, ""));
        Self { file: normalize(&file), fragment: fragment.to_owned() }
    }

    /// What follows the file's name in a reference: the fragment with its `#`, or nothing.
    pub fn suffix(&self) -> String {
        if self.fragment.is_empty() { String::new() } else { format!("#{}", self.fragment) }
    }
}

impl Deref for SchemaLink {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.file
    }
}
