//! Names for the collections that the configuration does not name.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

/// The name of the documents that follow a schema at this path or address.
pub fn of_schema(link: &str) -> String {
    let name = link.trim_end_matches(['/', '#']).rsplit(['/', '\\']).next().unwrap_or(link);
    stem(name).to_owned()
}

/// The name or the extension that the files share, or else the name of their folder.
pub fn of_files(paths: &[&Path]) -> String {
    let names: Vec<_> =
        paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
    let shared = |part: fn(&str) -> Option<&str>| {
        let (name, count) =
            commonest(names.iter().filter_map(|name| part(name)).map(|name| (name, 0)))?;
        (count * 3 > paths.len() * 2).then_some(name)
    };
    let folders = || {
        paths
            .iter()
            .filter_map(|path| path.parent())
            .flat_map(|folder| folder.iter().filter_map(OsStr::to_str).zip(0..))
    };
    let folder = commonest(folders().filter(|(name, _)| name.contains(char::is_alphabetic)));
    let name = shared(|name| Some(stem(name)))
        .or_else(|| shared(|name| name.rsplit('.').next().filter(|part| is_telling(part))))
        .or(folder.filter(|(_, count)| count * 10 >= paths.len() * 9).map(|(name, _)| name))
        .or_else(|| shared(|name| name.split('.').skip(1).find(|part| is_telling(part))))
        .or(folder.map(|(name, _)| name));
    name.unwrap_or("documents").to_owned()
}

fn stem(name: &str) -> &str {
    name.split('.').find(|part| !part.is_empty()).unwrap_or("documents")
}

fn is_telling(part: &str) -> bool {
    part.starts_with(char::is_alphabetic)
        && !part.to_lowercase().starts_with("json")
        && !part.eq_ignore_ascii_case("ndjson")
}

/// The name that comes most often, and how often. Of equals, the one at the greatest depth.
fn commonest<'a>(names: impl Iterator<Item = (&'a str, usize)>) -> Option<(&'a str, usize)> {
    let mut counts: BTreeMap<(usize, &str), usize> = BTreeMap::new();
    names.for_each(|(name, depth)| *counts.entry((depth, name)).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|((_, name), count)| (name, count))
}
