//! Glob lists in the configuration.

use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::Deserialize;

/// Patterns relative to the workspace root, in which `*` stops at a slash.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Globs {
    pub patterns: Vec<String>,
    set: GlobSet,
}

impl TryFrom<Vec<String>> for Globs {
    type Error = globset::Error;

    fn try_from(patterns: Vec<String>) -> Result<Self, globset::Error> {
        let mut set = GlobSetBuilder::new();
        for pattern in &patterns {
            let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
            set.add(
                GlobBuilder::new(pattern)
                    .literal_separator(true)
                    .backslash_escape(false)
                    .build()?,
            );
        }
        Ok(Self { set: set.build()?, patterns })
    }
}

impl Globs {
    /// Whether a pattern matches `path` or a folder that it lies in.
    pub fn matches(&self, path: &Path) -> bool {
        !self.patterns.is_empty()
            && path.ancestors().any(|step| step.file_name().is_some() && self.set.is_match(step))
    }

    /// Whether a pattern spells out `path`, or begins with it.
    pub fn names(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        self.patterns.iter().any(|pattern| Path::new(pattern).iter().any(|part| part == name))
    }
}
