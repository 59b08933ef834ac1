//! Names for the collections that the configuration does not name.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::path::Path;

use foldhash::HashMap;

const NAMELESS: &str = "documents";

/// The name of the documents that follow a schema at this path or address. `schema.json` and
/// `v6.json` say nothing, and the folder before them does.
pub fn of_schema(link: &str) -> String {
    let mut stems = link.trim_end_matches(['/', '#']).rsplit(['/', '\\']).filter_map(stem);
    let is_telling = |stem: &&str| {
        !["schema", "schemas"].contains(stem)
            && stem.trim_start_matches('v').starts_with(char::is_alphabetic)
    };
    stems.clone().find(is_telling).or(stems.next()).unwrap_or(NAMELESS).to_owned()
}

/// The name or the extension that the files share, or else the name of the folder that holds them.
pub fn of_files(root: &Path, paths: &[&Path]) -> String {
    let names: Vec<&str> = paths.iter().filter_map(|path| path.file_name()?.to_str()).collect();
    let shared = |part: fn(&str) -> Option<&str>| {
        let parts = names.iter().filter_map(|name| part(name)).map(|part| (part, 0));
        held_by(parts, paths.len() * 2 / 3 + 1).into_iter().next()
    };
    let name = shared(|name| Some(name.rsplit_once('.')?.0).filter(|start| stem(start).is_some()))
        .or_else(|| shared(stem))
        .or_else(|| shared(|name| name.rsplit('.').next().filter(|part| is_telling(part))))
        .or_else(|| folders(paths).into_iter().next())
        .or_else(|| shared(|name| name.split('.').skip(1).find(|part| is_telling(part))))
        .or_else(|| root.file_name()?.to_str());
    name.unwrap_or(NAMELESS).trim_start_matches('.').to_owned()
}

/// Longer names for files that cannot have `name`, the best first.
pub fn qualified(name: &str, paths: &[&Path]) -> Vec<String> {
    let others = folders(paths).into_iter().filter(|folder| *folder != name);
    others.map(|folder| format!("{folder}-{name}")).collect()
}

/// The folders that nearly all the files lie in, the innermost first.
fn folders<'a>(paths: &[&'a Path]) -> Vec<&'a str> {
    let parents = paths.iter().filter_map(|path| path.parent());
    let names = parents.flat_map(|folder| folder.iter().filter_map(OsStr::to_str).zip(0..));
    held_by(
        names.filter(|(name, _)| name.contains(char::is_alphabetic)),
        (paths.len() * 9).div_ceil(10),
    )
}

fn stem(name: &str) -> Option<&str> {
    name.split('.').find(|part| !part.is_empty())
}

fn is_telling(part: &str) -> bool {
    part.starts_with(char::is_alphabetic)
        && !part.to_lowercase().starts_with("json")
        && !["ndjson", "yaml", "yml"].iter().any(|plain| part.eq_ignore_ascii_case(plain))
}

/// The names that come `least` times at one depth. The commonest come first, and of those the
/// deepest.
fn held_by<'a>(names: impl Iterator<Item = (&'a str, usize)>, least: usize) -> Vec<&'a str> {
    let mut counts: HashMap<(&str, usize), usize> = HashMap::default();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    let mut held: Vec<_> = counts.into_iter().filter(|&(_, count)| count >= least).collect();
    held.sort_unstable_by_key(|&((name, depth), count)| (Reverse((count, depth)), name));
    held.into_iter().map(|((name, _), _)| name).collect()
}
