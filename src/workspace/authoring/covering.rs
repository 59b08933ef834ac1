//! The patterns that link a collection to a schema. A file that they leave out is no longer judged
//! with the others, so they say what the members have in common, and exclude the few other files
//! (strays) by name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::config::Patterns;
use crate::files::{Globs, has_yaml_extension, is_manifest, names_a_format, relative};
use crate::workspace::{Collection, Workspace};

/// A pattern for all the JSON in a folder may catch one stray for this many members.
const MEMBERS_FOR_A_STRAY: usize = 4;
/// With this many folders laid out alike, the next one will be too.
const MIN_ALIKE_FOLDERS: usize = 3;

pub(super) fn patterns_for(workspace: &Workspace, collection: &Collection) -> Patterns {
    if let Some(entry) = workspace.config().collection_named(&collection.name) {
        let unnamed = unnamed_yaml(workspace, collection);
        let files = with_extensions(
            &entry.files.patterns,
            &Vec::from_iter(unnamed.iter().map(String::as_str)),
        );
        return Patterns { files, exclude: entry.exclude.patterns.clone() };
    }
    let (mut members, mut others) = (Vec::new(), Vec::new());
    for group in workspace.collections() {
        let saved = workspace
            .own_members(group)
            .filter(|path| workspace.buffer(path).is_none() || path.exists());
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

/// The members that a linked collection would lose, and that the command line would not read.
pub(super) fn unnamed_yaml(workspace: &Workspace, collection: &Collection) -> Vec<String> {
    let entry = workspace.config().collection_named(&collection.name);
    let is_named =
        |name: &String| entry.is_some_and(|it| it.files.name_extension_of(name.as_ref()));
    let members = workspace.own_members(collection).filter(|path| has_yaml_extension(path));
    members.map(|path| relative(workspace.root(), path)).filter(|name| !is_named(name)).collect()
}

/// Some patterns, and narrower ones that name the extensions of `members`.
fn with_extensions(patterns: &[String], members: &[&str]) -> Vec<String> {
    let mut all = patterns.to_vec();
    for (ending, mut members) in grouped(members, |member| extension(name_of(member))) {
        for stem in patterns.iter().map(|it| it.trim_end_matches("/**").trim_end_matches('/')) {
            take(format!("{stem}/**/*{ending}"), 1, &mut members, &[], &mut all);
            take(format!("{stem}{ending}"), 1, &mut members, &[], &mut all);
        }
        all.extend(members.into_iter().map(Globs::escape));
    }
    all
}

/// Patterns that take in `members`, and files yet to come beside them, and keep `others` out.
/// All paths are relative, with forward slashes.
pub fn covering(members: &[&str], others: &[&str]) -> Patterns {
    let mut files = Vec::new();
    let mut rest = members.to_vec();
    if let Some(ending) = shared_by_most(members, compound_ending) {
        let pattern = format!("**/*{}", Globs::escape(ending));
        take(pattern, 1, &mut rest, others, &mut files);
    }
    for (ending, members) in grouped(&rest, |member| extension(name_of(member))) {
        let others = Vec::from_iter(others.iter().copied().filter(|other| other.ends_with(ending)));
        cover("", ending, members, &others, &mut files);
    }
    Patterns { exclude: exclusions(&matching(&files, others), members), files }
}

/// Adds patterns for the members in `folder`, which all have this ending.
fn cover(
    folder: &str,
    ending: &str,
    mut members: Vec<&str>,
    others: &[&str],
    files: &mut Vec<String>,
) {
    let others = Vec::from_iter(others.iter().copied().filter(|other| other.starts_with(folder)));
    let pattern = |middle: &str, end: &str| {
        format!("{}{middle}{}", Globs::escape(folder), Globs::escape(end))
    };
    let subfolder_count = |members: &[&str]| {
        BTreeSet::from_iter(members.iter().filter_map(|member| subfolder(folder, member))).len()
    };
    let is_nearest = subfolder_count(&members) > 1
        || members.iter().any(|member| subfolder(folder, member).is_none());
    // At the root, a pattern for plain JSON would take in every unrelated file that is added later.
    let is_specific = !folder.is_empty() || names_a_format(ending);
    if names_a_format(ending) {
        take(pattern("**/*", ending), 1, &mut members, &others, files);
    } else if is_specific && is_nearest {
        take(pattern("**/*", ending), MEMBERS_FOR_A_STRAY, &mut members, &others, files);
    }
    if subfolder_count(&members) > 1
        && let Some(name) = shared_by_most(&members, |member| Some(name_of(member)))
    {
        take(pattern("**/", name), 1, &mut members, &others, files);
    }
    for (layout, alike) in grouped(&members, |member| layout(folder, member)) {
        if let Some(layout) = layout.filter(|_| subfolder_count(&alike) >= MIN_ALIKE_FOLDERS) {
            let middle = format!("*/{}*", Globs::escape(layout));
            take(pattern(&middle, ending), MEMBERS_FOR_A_STRAY, &mut members, &others, files);
        }
    }
    for (subfolder, mut members) in grouped(&members, |member| subfolder(folder, member)) {
        if let Some(subfolder) = subfolder {
            cover(subfolder, ending, members, &others, files);
            continue;
        }
        if members.len() > 1 || is_specific {
            take(pattern("*", ending), 1, &mut members, &others, files);
        }
        files.extend(members.into_iter().map(Globs::escape));
    }
}

/// Adds a pattern and drops the members that it matches, if they are more than `ratio` to a stray.
fn take(
    pattern: String,
    ratio: usize,
    members: &mut Vec<&str>,
    others: &[&str],
    files: &mut Vec<String>,
) {
    let patterns = [pattern];
    let taken = matching(&patterns, members);
    if taken.len() > ratio * matching(&patterns, others).len() {
        members.retain(|member| !taken.contains(member));
        files.extend(patterns);
    }
}

fn matching<'a>(patterns: &[String], paths: &[&'a str]) -> BTreeSet<&'a str> {
    let globs = Globs::try_from(patterns.to_vec()).unwrap_or_default();
    paths.iter().copied().filter(|path| globs.matches(Path::new(path))).collect()
}

/// Names each stray, or the folder that several have to themselves.
fn exclusions(strays: &BTreeSet<&str>, members: &[&str]) -> Vec<String> {
    let inhabited: BTreeSet<&str> = members.iter().flat_map(|member| folders(member)).collect();
    let strays = Vec::from_iter(strays.iter().copied());
    let by_folder =
        grouped(&strays, |stray| folders(stray).find(|above| !inhabited.contains(above)));
    let patterns = by_folder.into_iter().flat_map(|(folder, strays)| match folder {
        Some(folder) if strays.len() > 1 => vec![Globs::escape(folder) + "**"],
        _ => strays.into_iter().map(Globs::escape).collect(),
    });
    patterns.collect()
}

fn grouped<'a, K: Ord>(paths: &[&'a str], key: impl Fn(&'a str) -> K) -> BTreeMap<K, Vec<&'a str>> {
    let mut groups: BTreeMap<K, Vec<&str>> = BTreeMap::new();
    paths.iter().for_each(|path| groups.entry(key(path)).or_default().push(path));
    groups
}

/// The part that several paths, and over half of all, have in common.
fn shared_by_most<'a>(paths: &[&'a str], part: fn(&str) -> Option<&str>) -> Option<&'a str> {
    let mut groups = grouped(paths, part).into_iter();
    groups.find(|(_, sharers)| sharers.len() > (paths.len() / 2).max(1))?.0
}

fn name_of(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// With its dot; the whole name if it has none.
fn extension(name: &str) -> &str {
    &name[name.rfind('.').unwrap_or(0)..]
}

/// The last two extensions, as `.scene.json`, unless the first is a number.
fn compound_ending(path: &str) -> Option<&str> {
    let name = name_of(path);
    let ending = &name[name.rmatch_indices('.').nth(1)?.0..];
    ending[1..].starts_with(char::is_alphabetic).then_some(ending)
}

/// The folders that a path lies in, the outermost first, each with its last slash.
fn folders(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(slash, _)| &path[..=slash])
}

/// The next folder on the way from `folder` to `path`.
fn subfolder<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    folders(path).find(|above| above.len() > folder.len())
}

/// The folders between that subfolder and the file.
fn layout<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    Some(&path[subfolder(folder, path)?.len()..path.len() - name_of(path).len()])
}
