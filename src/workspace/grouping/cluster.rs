//! Clusters files by their names, folders and root structure: within each folder, then across them.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::signature::{Container, Signature};
use crate::discover::{Mergeable, gather};
use crate::files::{FilePath, is_manifest, lowercase_name, names_a_format};
use crate::relation::is_conventional_tag;

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub path: &'a FilePath,
    /// The path within the workspace.
    pub inner: &'a Path,
    pub signature: &'a Signature,
}

/// The clusters, largest first, each sorted by path.
pub fn clusters(members: Vec<Member>) -> Vec<Vec<Member>> {
    let mut folders: BTreeMap<&Path, Vec<Member>> = BTreeMap::new();
    let mut manifests: BTreeMap<String, Vec<Member>> = BTreeMap::new();
    for member in members {
        if is_manifest(member.inner) {
            manifests.entry(lowercase_name(member.inner)).or_default().push(member);
        } else {
            folders.entry(member.inner.parent().unwrap_or(member.inner)).or_default().push(member);
        }
    }
    let mut local: Vec<Cluster> =
        folders.into_iter().flat_map(|(folder, members)| within_folder(folder, members)).collect();
    local.sort_by_key(|cluster| std::cmp::Reverse(cluster.members.len()));
    let mut all: Vec<Vec<Member>> =
        gather_by(local, Cluster::is_kin).into_iter().map(|cluster| cluster.members).collect();
    all.extend(manifests.into_values());
    all.iter_mut().for_each(|members| members.sort_by_key(|member| member.path));
    all.sort_by_key(|members| std::cmp::Reverse(members.len()));
    all
}

fn within_folder<'a>(folder: &'a Path, members: Vec<Member<'a>>) -> Vec<Cluster<'a>> {
    let tags = recurring_keys(&members);
    let mut alike: BTreeMap<_, Cluster> = BTreeMap::new();
    for member in members {
        let single = Cluster::new(folder, member, &tags);
        let identity = (single.container, &member.signature.keys, single.extension.clone());
        match alike.get_mut(&identity) {
            Some(cluster) => cluster.absorb(single),
            None => drop(alike.insert(identity, single)),
        }
    }
    let (mut known, blank): (Vec<_>, Vec<_>) =
        alike.into_values().partition(|cluster| !cluster.keys.is_empty());
    known.sort_by_key(|cluster| std::cmp::Reverse(cluster.members.len()));
    let mut clusters = gather_by(known, Cluster::is_neighbour);
    // An empty or broken file shows no structure, and is most likely one of its folder's usual
    // kind.
    for cluster in blank {
        let fits = |home: &&mut Cluster| {
            home.extension == cluster.extension
                && (cluster.container == Container::Root || home.container == cluster.container)
        };
        match clusters.iter_mut().filter(fits).max_by_key(|home| home.members.len()) {
            Some(home) => home.members.extend(cluster.members),
            None => clusters.push(cluster),
        }
    }
    clusters
}

/// The keys that most files of a folder have, with words for values that come again: its tags.
fn recurring_keys<'a>(members: &[Member<'a>]) -> HashSet<&'a str> {
    let mut words: HashMap<&str, (usize, HashSet<&str>)> = HashMap::default();
    for (key, word) in members.iter().flat_map(|member| &member.signature.words) {
        let (files, distinct) = words.entry(key).or_default();
        *files += 1;
        distinct.insert(word);
    }
    let recurs = |files: usize, distinct: usize| {
        files * 4 >= members.len() * 3 && distinct > 1 && distinct * 2 <= files
    };
    words
        .into_iter()
        .filter(|(_, (files, distinct))| recurs(*files, distinct.len()))
        .map(|(key, _)| key)
        .collect()
}

/// Gathers the clusters of one format, and otherwise those that keep their records alike and that
/// `fit`.
fn gather_by<'a>(
    clusters: Vec<Cluster<'a>>,
    fit: fn(&Cluster<'a>, &Cluster<'a>) -> bool,
) -> Vec<Cluster<'a>> {
    gather(clusters, |home, other| match (&home.extension, &other.extension) {
        (Some(ours), Some(theirs)) => ours == theirs,
        _ => home.container == other.container && fit(home, other),
    })
}

struct Cluster<'a> {
    members: Vec<Member<'a>>,
    container: Container,
    /// An extension that names a format, with its dot.
    extension: Option<String>,
    /// How many members have each key.
    keys: HashMap<&'a str, usize>,
    /// The keys that most members have.
    core: Vec<&'a str>,
    tags: HashSet<&'a str>,
    tag_values: HashSet<(&'a str, &'a str)>,
    /// The file name, or the compound ending such as `.test.json`, that the members share.
    names: HashSet<String>,
    folders: HashSet<&'a Path>,
    folder_names: HashSet<&'a OsStr>,
    parents: HashSet<&'a Path>,
}

impl<'a> Cluster<'a> {
    fn new(folder: &'a Path, member: Member<'a>, recurring: &HashSet<&str>) -> Self {
        let name = lowercase_name(member.inner);
        let extension =
            name.rfind('.').map(|dot| name[dot..].to_owned()).filter(|end| names_a_format(end));
        let compound = name.rmatch_indices('.').nth(1).map(|(dot, _)| name[dot..].to_owned());
        let words = member.signature.words.iter().map(|(key, word)| (&**key, &**word));
        let tag_values: HashSet<_> =
            words.filter(|(key, _)| is_conventional_tag(key) || recurring.contains(key)).collect();
        let core: Vec<&str> = member.signature.keys.iter().map(|key| &**key).collect();
        Self {
            members: vec![member],
            container: member.signature.container,
            extension,
            keys: core.iter().map(|&key| (key, 1)).collect(),
            core,
            tags: tag_values.iter().map(|(key, _)| *key).collect(),
            tag_values,
            names: compound.into_iter().chain([name]).collect(),
            folders: HashSet::from_iter([folder]),
            folder_names: folder.file_name().into_iter().collect(),
            parents: folder.parent().into_iter().collect(),
        }
    }

    /// How many of `other`'s core keys occur here at all, and how many are core keys here too.
    fn overlap(&self, other: &Self) -> (usize, usize) {
        let known = other.core.iter().filter(|key| self.keys.contains_key(*key)).count();
        (known, other.core.iter().filter(|key| self.core.contains(key)).count())
    }

    /// Whether the smaller `other`, from the same folder, belongs here.
    fn is_neighbour(&self, other: &Self) -> bool {
        let (known, core) = self.overlap(other);
        let is_odd_one_out = self.members.len() >= 4 * other.members.len();
        let shares_tag =
            other.tags.iter().any(|tag| self.tags.contains(tag) && self.core.contains(tag));
        shares_tag
            || (known * 2 >= other.core.len()
                && (core * 2 >= self.core.len()
                    || (is_odd_one_out && known * 3 >= other.core.len() * 2)))
    }

    /// Whether the smaller `other`, from elsewhere, belongs here.
    fn is_kin(&self, other: &Self) -> bool {
        let (known, core) = self.overlap(other);
        let is_mostly_known = known * 5 >= other.core.len() * 3;
        let is_alike = is_mostly_known && core * 5 >= self.core.len() * 3 && core > 0;
        let is_below = other
            .parents
            .iter()
            .flat_map(|parent| parent.ancestors())
            .any(|above| self.folders.contains(above));
        let is_below_namesake = other
            .folders
            .iter()
            .flat_map(|folder| folder.iter())
            .any(|name| self.folder_names.contains(name));
        let is_beside =
            other.parents.iter().chain(&other.folders).any(|parent| self.parents.contains(parent));
        let shares_tag = other.tags.iter().any(|tag| self.tags.contains(tag));
        let shares_variant = other.tag_values.iter().any(|value| self.tag_values.contains(value));
        let shares_name = other.names.iter().any(|name| self.names.contains(name));
        (shares_name && core > 0 && (is_mostly_known || shares_tag || core * 2 >= self.core.len()))
            || (is_alike && (core >= 3 || is_below || is_beside))
            || (is_beside && core > 0 && known == other.core.len() && core * 3 >= self.core.len())
            || (shares_variant && is_mostly_known)
            || (shares_tag
                && (((is_below || is_below_namesake) && known >= 2) || (is_beside && core >= 2)))
    }
}

impl Mergeable for Cluster<'_> {
    type Trait = String;

    const MAX_NOMINEES: usize = 16;

    fn traits(&self) -> Vec<String> {
        self.keys.keys().map(|&key| key.to_owned()).chain(self.extension.clone()).collect()
    }

    fn absorb(&mut self, other: Self) {
        let other_size = other.members.len();
        self.members.extend(other.members);
        self.extension = self.extension.take().or(other.extension);
        for (key, count) in other.keys {
            *self.keys.entry(key).or_default() += count;
        }
        self.core.extend(other.core);
        self.core.sort_unstable();
        self.core.dedup();
        self.core.retain(|key| self.keys[key] * 2 > self.members.len());
        self.tags.extend(other.tags);
        self.tag_values.extend(other.tag_values);
        // A few odd ones out do not cost a cluster its name.
        if other_size * 3 >= self.members.len() {
            self.names.retain(|name| other.names.contains(name));
        }
        self.folders.extend(other.folders);
        self.folder_names.extend(other.folder_names);
        self.parents.extend(other.parents);
    }
}
