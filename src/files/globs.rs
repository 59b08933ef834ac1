//! Lists of globs, for the configuration and the command line.

use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::Deserialize;

/// Patterns relative to some folder, in which `*` stops at a slash. A backslash is
/// read as a slash on every system.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Globs {
    pub patterns: Vec<String>,
    set: GlobSet,
}

impl TryFrom<Vec<String>> for Globs {
    type Error = String;

    fn try_from(written: Vec<String>) -> Result<Self, String> {
        let mut set = GlobSetBuilder::new();
        let mut patterns = Vec::new();
        for pattern in written {
            // No folder's name starts with a closing bracket, so this was meant as an escape.
            if pattern.contains("\\]") || pattern.contains("\\}") {
                return Err(format!(
                    "in {pattern}, a backslash parts folders and escapes nothing; \
                     write [[] for a bracket"
                ));
            }
            let pattern = pattern.replace('\\', "/");
            let glob = GlobBuilder::new(pattern.trim_start_matches("./").trim_matches('/'))
                .literal_separator(true)
                .build();
            set.add(glob.map_err(|error| error.to_string())?);
            patterns.push(pattern);
        }
        Ok(Self { set: set.build().map_err(|error| error.to_string())?, patterns })
    }
}

impl Globs {
    /// The pattern that matches a path.
    pub fn escape(path: &str) -> String {
        globset::escape(path).replace('\\', "?")
    }

    /// Whether a pattern matches `path` or a folder that it lies in.
    pub fn matches(&self, path: &Path) -> bool {
        !self.patterns.is_empty()
            && path.ancestors().any(|step| step.file_name().is_some() && self.matches_itself(step))
    }

    pub fn matches_itself(&self, path: &Path) -> bool {
        self.set.is_match(path)
    }

    /// Whether a pattern that matches `path` asks for its extension, as `*.level` does and `*` does
    /// not.
    pub fn name_extension_of(&self, path: &Path) -> bool {
        let has_extension = |pattern: &str| {
            let name = pattern.rsplit('/').next().unwrap_or_default();
            name.rsplit_once('.')
                .is_some_and(|(_, extension)| extension.contains(char::is_alphanumeric))
        };
        !self.patterns.is_empty()
            && self.set.matches(path).iter().any(|&index| has_extension(&self.patterns[index]))
    }

    /// Whether a pattern spells out `path`, or begins with it.
    pub fn names(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        self.patterns.iter().any(|pattern| Path::new(pattern).iter().any(|part| part == name))
    }
}
