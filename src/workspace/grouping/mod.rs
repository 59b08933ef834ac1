//! Sorts files into collections: by the configuration, else by `$schema`, else by likeness.

mod cluster;
mod naming;
mod signature;

pub use signature::Signature;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::{CollectionEntry, Config, Overrides};
use crate::files::{FilePath, SchemaLink, is_untitled, normalize};

pub struct Group {
    pub name: String,
    /// Sorted.
    pub members: Vec<FilePath>,
    pub schema: Option<SchemaLink>,
}

pub fn group(
    root: &Path,
    config: &Config,
    overrides: &Overrides,
    files: &[(FilePath, Arc<Signature>)],
) -> Vec<Group> {
    let read_link = |entry: &CollectionEntry| {
        entry.schema.as_ref().map(|link| SchemaLink::parse(link.get_ref().as_ref(), root))
    };
    // In reverse, so that the first entry with each schema stays.
    let entries = config.collections.iter().rev();
    let of_entries: BTreeMap<SchemaLink, &CollectionEntry> =
        entries.filter_map(|entry| Some((read_link(entry)?, entry))).collect();
    let of_files =
        files.iter().filter_map(|(path, signature)| local_schema(path, signature.link.as_ref()?));
    let links = of_entries.keys().cloned().chain(of_files).chain(overrides.schema.clone());
    let schemas: BTreeSet<PathBuf> = links.map(|link| link.file).collect();
    let is_named = |path: &Path| {
        overrides.named.contains(path) && overrides.schema.as_deref().is_some_and(|it| it != path)
    };
    let data = files.iter().filter(|(path, signature)| {
        is_named(path) || !(signature.is_schema || schemas.contains(&**path))
    });
    if let Some(schema) = &overrides.schema {
        let members = data.map(|(path, _)| path.clone()).collect();
        return vec![Group {
            name: naming::of_schema(&(schema.to_string_lossy().into_owned() + &schema.suffix())),
            members,
            schema: Some(schema.clone()),
        }];
    }

    let mut configured: BTreeMap<&str, Group> = BTreeMap::new();
    let mut linked: BTreeMap<String, Group> = BTreeMap::new();
    let mut loose = Vec::new();
    for (path, signature) in data {
        let inner = path.strip_prefix(root).unwrap_or(path);
        let own_schema = signature.link.as_ref().and_then(|link| local_schema(path, link));
        let by_schema = || of_entries.get(own_schema.as_ref()?).copied();
        let group = match (config.collection_of(inner).or_else(by_schema), &signature.link) {
            (Some(entry), _) => {
                let name = entry.name.get_ref();
                configured.entry(name).or_insert_with(|| Group {
                    name: name.clone(),
                    members: Vec::new(),
                    schema: read_link(entry),
                })
            }
            (None, Some(link)) => {
                let identity = own_schema.as_ref().map_or_else(
                    || link.clone(),
                    |schema| schema.to_string_lossy().into_owned() + &schema.suffix(),
                );
                linked.entry(identity).or_insert_with(|| Group {
                    name: naming::of_schema(link),
                    members: Vec::new(),
                    schema: None,
                })
            }
            (None, None) => {
                loose.push(cluster::Member { path, rank: loose.len(), inner, signature });
                continue;
            }
        };
        group.schema = group.schema.take().or(own_schema);
        group.members.push(path.clone());
    }

    let alike = cluster::clusters(loose).into_iter().map(|members| {
        let name = naming::of_files(root, &telling(members.iter().map(|member| member.inner)));
        Group {
            name,
            members: members.into_iter().map(|member| member.path.clone()).collect(),
            schema: None,
        }
    });
    let mut unnamed: Vec<Group> = linked.into_values().chain(alike).collect();
    name_apart(root, &mut unnamed, config);
    configured.into_values().chain(unnamed).collect()
}

/// The paths that a name is made from. An untitled buffer must not change that of the files it joins.
fn telling<'a>(paths: impl Iterator<Item = &'a Path>) -> Vec<&'a Path> {
    let (untitled, saved): (Vec<_>, Vec<_>) = paths.partition(|path| is_untitled(path));
    if saved.is_empty() { untitled } else { saved }
}

/// Renames the groups whose names an earlier one has, or a configured one: by a folder of their
/// own, or else by a number.
fn name_apart(root: &Path, groups: &mut [Group], config: &Config) {
    let mut taken: BTreeSet<String> =
        config.collections.iter().map(|entry| entry.name.get_ref().clone()).collect();
    let mut repeats: BTreeMap<String, usize> = BTreeMap::new();
    for group in groups {
        let base = group.name.clone();
        if taken.contains(&base) {
            let paths = group.members.iter().map(|path| path.strip_prefix(root).unwrap_or(path));
            let mut choices = naming::qualified(&base, &telling(paths)).into_iter();
            group.name = choices.find(|name| !taken.contains(name)).unwrap_or_else(|| base.clone());
        }
        while !taken.insert(group.name.clone()) {
            let number = repeats.entry(base.clone()).and_modify(|number| *number += 1).or_insert(2);
            group.name = format!("{base}-{number}");
        }
    }
}

/// The schema that a document's `$schema` names, unless it names something on the web.
pub fn local_schema(document: &Path, link: &str) -> Option<SchemaLink> {
    let target = url::Url::from_file_path(document).ok()?.join(link).ok()?;
    (target.scheme() == "file" && !link.is_empty())
        .then(|| target.to_file_path().ok())
        .flatten()
        .map(|path| SchemaLink {
            file: normalize(&path),
            fragment: target.fragment().unwrap_or_default().to_owned(),
        })
}
