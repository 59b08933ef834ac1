//! Glob lists in the configuration, and the shortest list that covers a collection.

use std::collections::BTreeMap;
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

/// Patterns that take in `members`, and files yet to come beside them, and patterns that keep `others` out.
/// All paths are relative, with forward slashes.
pub fn covering(members: &[&str], others: &[&str]) -> (Vec<String>, Vec<String>) {
    let mut by_ending: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let compound = members
        .first()
        .map(|first| ending(first, str::find))
        .filter(|end| members.iter().all(|m| m.ends_with(end)));
    for member in members {
        by_ending
            .entry(compound.filter(|_| members.len() > 1).unwrap_or(ending(member, str::rfind)))
            .or_default()
            .push(member);
    }
    let (mut files, mut exclude) = (Vec::new(), Vec::new());
    for (ending, members) in by_ending {
        let others: Vec<&str> =
            others.iter().copied().filter(|other| other.ends_with(ending)).collect();
        cover("", ending, &members, &others, &mut files, &mut exclude);
    }
    (files, exclude)
}

/// A file's name from the dot that `find` finds.
fn ending<'a>(path: &'a str, find: fn(&'a str, char) -> Option<usize>) -> &'a str {
    let name = path.rsplit('/').next().unwrap_or(path);
    find(name, '.').map_or(name, |dot| &name[dot..])
}

fn cover(
    folder: &str,
    ending: &str,
    members: &[&str],
    others: &[&str],
    files: &mut Vec<String>,
    exclude: &mut Vec<String>,
) {
    let others: Vec<&str> =
        others.iter().copied().filter(|other| other.starts_with(folder)).collect();
    let mut below: BTreeMap<Option<&str>, Vec<&str>> = BTreeMap::new();
    for member in members {
        below
            .entry(member[folder.len()..].find('/').map(|slash| &member[..=folder.len() + slash]))
            .or_default()
            .push(member);
    }
    let pattern =
        |stars: &str| format!("{}{stars}{}", globset::escape(folder), globset::escape(ending));
    // At the root, a pattern for plain JSON would take in every unrelated file that is added later.
    let names_a_format = ![".json", ".jsonc", ".jsonl", ".ndjson"]
        .iter()
        .any(|plain| ending.eq_ignore_ascii_case(plain));
    let is_specific = !folder.is_empty() || names_a_format;
    let is_nearest = below.len() > 1 || below.contains_key(&None);
    if others.is_empty() && (names_a_format || (is_specific && is_nearest)) {
        return files.push(pattern("**/*"));
    }
    for (subfolder, members) in below {
        let beside: Vec<&str> =
            others.iter().copied().filter(|other| !other[folder.len()..].contains('/')).collect();
        match subfolder {
            Some(subfolder) => cover(subfolder, ending, &members, &others, files, exclude),
            None if beside.len() < members.len() && (members.len() > 1 || is_specific) => {
                files.push(pattern("*"));
                exclude.extend(beside.into_iter().map(globset::escape));
            }
            None => files.extend(members.into_iter().map(globset::escape)),
        }
    }
}
