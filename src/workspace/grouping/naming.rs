//! Names for the collections that the configuration does not name.

use std::collections::BTreeMap;
use std::path::Path;

/// The name of the documents that follow a schema at this path or address.
pub fn of_schema(link: &str) -> String {
    let name = link.trim_end_matches(['/', '#']).rsplit(['/', '\\']).next().unwrap_or(link);
    stem(name).to_owned()
}

/// The name that most of the files share, or that of the folder that most of them lie in.
pub fn of_files(paths: &[&Path]) -> String {
    let names: Vec<_> =
        paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
    let marks =
        names.iter().filter_map(|name| name.split('.').skip(1).find(|part| is_telling(part)));
    let (mut folders, mut folder) =
        (paths.iter().filter_map(|path| path.parent()).collect::<Vec<_>>(), None);
    for depth in 0.. {
        let parts = folders.iter().filter_map(|folder| folder.iter().nth(depth));
        let Some(part) = majority(parts, paths.len()) else { break };
        folders.retain(|folder| folder.iter().nth(depth) == Some(part));
        folder = part.to_str();
    }
    let name = majority(names.iter().map(|name| stem(name)), paths.len())
        .or(folder)
        .or(majority(marks, paths.len()));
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

/// The item that over two thirds of `total` are.
fn majority<T: Ord>(items: impl Iterator<Item = T>, total: usize) -> Option<T> {
    let mut counts: BTreeMap<T, usize> = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_iter().find(|(_, count)| count * 3 > total * 2).map(|(item, _)| item)
}
