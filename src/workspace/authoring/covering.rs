//! The shortest list of patterns that covers a collection, for linking it to a schema.

use std::collections::BTreeMap;

use crate::config::Patterns;
use crate::files::{is_manifest, names_a_format, relative};
use crate::workspace::{Collection, Workspace};

pub(super) fn patterns_for(workspace: &Workspace, collection: &Collection) -> Patterns {
    if let Some(entry) = workspace.config().collection_named(&collection.name) {
        return Patterns {
            files: entry.files.patterns.clone(),
            exclude: entry.exclude.patterns.clone(),
        };
    }
    let (mut members, mut others) = (Vec::new(), Vec::new());
    for group in workspace.collections() {
        let saved =
            group.members.iter().filter(|path| workspace.buffer(path).is_none() || path.exists());
        if group.name == collection.name {
            members.extend(saved.map(|path| relative(workspace.root(), path)));
        } else {
            others.extend(
                saved
                    .filter(|path| !is_manifest(path))
                    .map(|path| relative(workspace.root(), path)),
            );
        }
    }
    let [members, others] =
        [&members, &others].map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
    covering(&members, &others)
}

/// Patterns that take in `members`, and files yet to come beside them, and keep `others` out.
/// All paths are relative, with forward slashes.
pub fn covering(members: &[&str], others: &[&str]) -> Patterns {
    let mut by_ending: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let compound = members
        .first()
        .map(|first| ending(first, str::find))
        .filter(|end| members.iter().all(|m| m.ends_with(end)));
    let compound = compound.filter(|_| members.len() > 1);
    for member in members {
        by_ending.entry(compound.unwrap_or(ending(member, str::rfind))).or_default().push(member);
    }
    let mut patterns = Patterns::default();
    for (ending, members) in by_ending {
        let others: Vec<&str> =
            others.iter().copied().filter(|other| other.ends_with(ending)).collect();
        cover("", ending, &members, &others, &mut patterns);
    }
    patterns
}

/// A file's name from the dot that `find` finds.
fn ending<'a>(path: &'a str, find: fn(&'a str, char) -> Option<usize>) -> &'a str {
    let name = path.rsplit('/').next().unwrap_or(path);
    find(name, '.').map_or(name, |dot| &name[dot..])
}

fn cover(folder: &str, ending: &str, members: &[&str], others: &[&str], patterns: &mut Patterns) {
    let others: Vec<&str> =
        others.iter().copied().filter(|other| other.starts_with(folder)).collect();
    let mut below: BTreeMap<Option<&str>, Vec<&str>> = BTreeMap::new();
    for member in members {
        let slash = member[folder.len()..].find('/');
        below.entry(slash.map(|slash| &member[..=folder.len() + slash])).or_default().push(member);
    }
    let pattern =
        |stars: &str| format!("{}{stars}{}", globset::escape(folder), globset::escape(ending));
    // At the root, a pattern for plain JSON would take in every unrelated file that is added later.
    let names_a_format = names_a_format(ending);
    let is_specific = !folder.is_empty() || names_a_format;
    let is_nearest = below.len() > 1 || below.contains_key(&None);
    if others.is_empty() && (names_a_format || (is_specific && is_nearest)) {
        return patterns.files.push(pattern("**/*"));
    }
    for (subfolder, members) in below {
        let beside: Vec<&str> =
            others.iter().copied().filter(|other| !other[folder.len()..].contains('/')).collect();
        match subfolder {
            Some(subfolder) => cover(subfolder, ending, &members, &others, patterns),
            None if beside.len() < members.len() && (members.len() > 1 || is_specific) => {
                patterns.files.push(pattern("*"));
                patterns.exclude.extend(beside.into_iter().map(globset::escape));
            }
            None => patterns.files.extend(members.into_iter().map(globset::escape)),
        }
    }
}
