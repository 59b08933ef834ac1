//! Finds the ids and files that the baseline had, and that are gone. Git is asked only about the
//! folders in which some value finds nothing, and about each version of a file once.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;

use crate::check::{Rules, index_of};
use crate::files::{Committed, History, has_json_extension, has_yaml_extension, normalize};
use crate::ids::{FileNames, Former, Home, Ids, Index, common_folder, folder_of};
use crate::syntax::Tree;

use super::tally::Counted;

#[derive(Default)]
pub struct Past {
    pub root: PathBuf,
    /// `None` where everything is new.
    history: Option<Arc<History>>,
    /// By folder.
    listings: HashMap<String, Option<Committed>>,
    /// By file and collection.
    versions: HashMap<(String, Arc<str>), Version>,
}

struct Version {
    /// What it was worked out for: a file's index, or the rules if the file is gone.
    grounds: Result<Arc<Index>, Arc<Rules>>,
    /// `None` if the file is as it was committed.
    committed: Option<Arc<Index>>,
}

impl Past {
    /// What is known stays, if it is of the same commits.
    pub fn of(self, root: PathBuf, history: Option<Arc<History>>) -> Self {
        let is_same = self.history.as_ref().map(Arc::as_ptr) == history.as_ref().map(Arc::as_ptr);
        Self { root, history, ..if is_same { self } else { Self::default() } }
    }

    pub(super) fn former(
        &mut self,
        ids: &Ids,
        files: &[Counted],
        rules: &HashMap<Arc<str>, Arc<Rules>>,
    ) -> Former {
        let Some(history) = self.history.clone() else { return Former::default() };
        let (collections, folders) = wanted(ids);
        let current: HashMap<&str, &Counted> =
            files.iter().map(|it| (&*it.index.file, it)).collect();
        let has_yaml = current.keys().any(|name| has_yaml_extension(name.as_ref()));
        let was_data =
            |path: &Path| has_json_extension(path) || (has_yaml && has_yaml_extension(path));
        let (mut known, mut deleted) = (std::mem::take(&mut self.versions), Vec::new());
        for folder in outermost(folders.iter().chain(collections.values()).copied()) {
            let path = normalize(&self.root.join(folder));
            let listing =
                self.listings.entry(folder.to_owned()).or_insert_with(|| history.below(&path));
            let Some(listing) = listing.as_ref().map(Committed::reader) else { continue };
            for (inner, blob) in listing.files() {
                let name = [folder, inner].concat();
                let now = current.get(name.as_str());
                let is_gone = now.is_none()
                    && ids.sources().files.get(&name).is_none()
                    && !inner.split('/').any(|part| part.starts_with('.'))
                    && path.join(inner).symlink_metadata().is_err()
                    && !listing.is_left_out(inner);
                let homes = match now {
                    Some(now) => {
                        collections.get_key_value(&now.index.collection).into_iter().collect()
                    }
                    None if is_gone && was_data(inner.as_ref()) => collections
                        .iter()
                        .filter(|(_, folder)| name.starts_with(**folder))
                        .collect(),
                    None => Vec::new(),
                };
                for (collection, rules) in
                    homes.iter().filter_map(|(it, _)| rules.get_key_value(**it))
                {
                    let grounds =
                        now.map(|it| Arc::clone(&it.index)).ok_or_else(|| Arc::clone(rules));
                    let key = (name.clone(), Arc::clone(collection));
                    let kept =
                        known.remove(&key).filter(|it| address(&it.grounds) == address(&grounds));
                    let version = kept.unwrap_or_else(|| {
                        let is_changed =
                            now.is_none_or(|it| it.is_open) || !listing.is_on_disk(inner, blob);
                        let text = is_changed.then(|| listing.text(inner, blob)).flatten();
                        let index = |text| {
                            index_of(rules, &Tree::of(text), (&name.as_str().into(), collection))
                                .index
                        };
                        Version { grounds, committed: text.as_ref().map(index).map(Arc::new) }
                    });
                    self.versions.insert(key, version);
                }
                deleted.extend(is_gone.then_some(name));
            }
        }
        let versions = Vec::from_iter(self.versions.values().filter_map(|it| it.committed.clone()));
        Former::new(&versions, |column| ids.is_target(column), FileNames::new(deleted.into_iter()))
    }
}

fn address(grounds: &Result<Arc<Index>, Arc<Rules>>) -> usize {
    grounds.as_ref().map_or_else(|it| Arc::as_ptr(it).addr(), |it| Arc::as_ptr(it).addr())
}

/// Where values find nothing: the collections, each with its folder, and the folders of files.
fn wanted(ids: &Ids) -> (BTreeMap<&Arc<str>, &str>, BTreeSet<&str>) {
    let (mut collections, mut folders) = (BTreeMap::new(), BTreeSet::new());
    let above = |files: &'_ [Arc<Index>]| {
        let (first, last) = (&files[0].file, &files[files.len() - 1].file);
        common_folder(folder_of(first), last).len()
    };
    for reference in ids.references().filter(|it| it.has_dangling()) {
        for target in &reference.targets {
            match &target.home {
                Home::Column(column, _) => _ = collections.insert(&column.collection, None),
                Home::Files(folder) => {
                    let files = &reference.from.files;
                    folders.insert(folder.path(&files[0].file[..above(files)]));
                }
            }
        }
    }
    for index in &ids.sources().indexes {
        if let Some(folder) = collections.get_mut(&index.collection) {
            *folder = Some(common_folder(folder.unwrap_or(folder_of(&index.file)), &index.file));
        }
    }
    (collections.into_iter().filter_map(|(name, folder)| Some((name, folder?))).collect(), folders)
}

/// The folders that lie in none of the others.
fn outermost<'a>(folders: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut all = Vec::from_iter(BTreeSet::from_iter(folders));
    all.dedup_by(|inner, outer| {
        inner.starts_with(*outer) && !inner[outer.len()..].starts_with("../")
    });
    all
}
