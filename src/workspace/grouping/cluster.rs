//! Clusters files by their names, folders and root structure: within each folder, then across them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::signature::{Container, Records, Signature};
use crate::discover::{Mergeable, gather};
use crate::files::{FilePath, is_manifest, lowercase_name, names_a_format};
use crate::relation::is_conventional_tag;

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub path: &'a FilePath,
    /// Its place in the order of paths.
    pub rank: usize,
    /// The path within the workspace.
    pub inner: &'a Path,
    pub signature: &'a Signature,
}

/// The clusters, largest first, each sorted by path.
pub fn clusters(members: Vec<Member>) -> Vec<Vec<Member>> {
    let mut folders: BTreeMap<&OsStr, Vec<Member>> = BTreeMap::new();
    let mut manifests: BTreeMap<String, Vec<Member>> = BTreeMap::new();
    for member in members {
        if is_manifest(member.inner) {
            manifests.entry(lowercase_name(member.inner)).or_default().push(member);
        } else {
            folders
                .entry(member.inner.parent().unwrap_or(member.inner).as_os_str())
                .or_default()
                .push(member);
        }
    }
    let local =
        folders.into_iter().flat_map(|(folder, members)| within_folder(Path::new(folder), members));
    // Two clusters may turn out to be kin only when each is whole.
    let whole = gather_by(gather_by(local.collect(), Cluster::is_kin), Cluster::is_kin);
    let mut all: Vec<Vec<Member>> = whole.into_iter().map(|cluster| cluster.members).collect();
    all.extend(manifests.into_values());
    all.iter_mut().for_each(|members| members.sort_unstable_by_key(|member| member.rank));
    all.sort_by_key(|members| std::cmp::Reverse(members.len()));
    all
}

fn within_folder<'a>(folder: &'a Path, members: Vec<Member<'a>>) -> Vec<Cluster<'a>> {
    let tags = recurring_keys(&members);
    let mut root_keys: HashMap<&str, usize> = HashMap::default();
    for key in members.iter().flat_map(|member| &member.signature.records.keys) {
        *root_keys.entry(key).or_default() += 1;
    }
    let has_others = members.iter().filter(|member| member.signature.named.is_some()).count() > 1;
    let mut alike: BTreeMap<_, Cluster> = BTreeMap::new();
    for member in members {
        // Root keys are names if no file beside has them, or if the file's own name does.
        let Signature { records, named, .. } = member.signature;
        let is_name =
            |key: &str| (has_others && root_keys[key] == 1) || is_named_after(member.inner, key);
        let records = named
            .as_deref()
            .filter(|_| records.keys.iter().all(|key| is_name(key)))
            .unwrap_or(records);
        let single = Cluster::new(folder, member, records, &tags);
        let identity = (single.container, &records.keys, single.extension.clone());
        match alike.get_mut(&identity) {
            Some(cluster) => cluster.absorb(single),
            None => drop(alike.insert(identity, single)),
        }
    }
    let (known, blank): (Vec<_>, Vec<_>) =
        alike.into_values().partition(|cluster| !cluster.keys.is_empty());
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
    // Nothing within one folder asks for these, so only whole clusters get them.
    for cluster in &mut clusters {
        cluster.folders.insert(folder);
        cluster.folder_names.extend(folder.file_name());
        cluster.parents.extend(folder.parent());
    }
    clusters
}

/// Whether a file is called as `key` is, case and punctuation aside.
fn is_named_after(path: &Path, key: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    path.file_stem().is_some_and(|stem| letters(&stem.to_string_lossy()) == letters(key))
}

/// The keys that most files of a folder have, with words for values that come again: its tags.
fn recurring_keys<'a>(members: &[Member<'a>]) -> HashSet<&'a str> {
    let mut words: HashMap<&str, (usize, HashSet<&str>)> = HashMap::default();
    for (key, word) in members.iter().flat_map(|member| &member.signature.records.words) {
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
    mut clusters: Vec<Cluster<'a>>,
    fit: fn(&Cluster<'a>, &Cluster<'a>) -> bool,
) -> Vec<Cluster<'a>> {
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.members.len()));
    gather(clusters, |home, other| match (&home.extension, &other.extension) {
        (Some(ours), Some(theirs)) => ours == theirs,
        _ => home.container == other.container && !home.is_another_kind(other) && fit(home, other),
    })
}

struct Cluster<'a> {
    members: Vec<Member<'a>>,
    container: Container,
    /// Whether some of its files hold many records.
    is_table: bool,
    /// Whether some file holds one variant alone, so that other files may hold the others.
    is_sorted_by_tag: bool,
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
    /// The innermost folder that holds them all.
    base: &'a Path,
}

impl<'a> Cluster<'a> {
    fn new(
        folder: &'a Path,
        member: Member<'a>,
        records: &'a Records,
        recurring: &HashSet<&str>,
    ) -> Self {
        let name = lowercase_name(member.inner);
        let extension =
            name.rfind('.').map(|dot| name[dot..].to_owned()).filter(|end| names_a_format(end));
        let compound = name.rmatch_indices('.').nth(1).map(|(dot, _)| name[dot..].to_owned());
        let words = records.words.iter().map(|(key, word)| (&**key, &**word));
        let tag_values: HashSet<_> =
            words.filter(|(key, _)| is_conventional_tag(key) || recurring.contains(key)).collect();
        let core: Vec<&str> = records.keys.iter().map(|key| &**key).collect();
        let tags: HashSet<&str> = tag_values.iter().map(|(key, _)| *key).collect();
        let has_one_value =
            |tag: &&str| tag_values.iter().filter(|(key, _)| key == tag).count() == 1;
        Self {
            members: vec![member],
            container: records.container,
            is_table: records.is_table,
            is_sorted_by_tag: tags.iter().any(has_one_value),
            base: folder,
            extension,
            keys: core.iter().map(|&key| (key, 1)).collect(),
            core,
            tags,
            tag_values,
            names: compound.into_iter().chain([name]).collect(),
            folders: HashSet::default(),
            folder_names: HashSet::default(),
            parents: HashSet::default(),
        }
    }

    /// How many of `other`'s core keys are no rarity here, and how many are core keys here too.
    fn overlap(&self, other: &Self) -> (usize, usize) {
        let is_known =
            |key: &&&str| self.keys.get(*key).is_some_and(|count| count * 50 >= self.members.len());
        let known = other.core.iter().filter(is_known).count();
        (known, other.core.iter().filter(|key| self.core.contains(key)).count())
    }

    fn shares_variant(&self, other: &Self) -> bool {
        other.tag_values.iter().any(|value| self.tag_values.contains(value))
    }

    /// Whether both are well established, as tables or under a file name, and each has keys of its
    /// own that no tag accounts for. Many tables have an `id`, a `name` and a `type`.
    fn is_another_kind(&self, other: &Self) -> bool {
        let is_named = |cluster: &Self| cluster.members.len() >= 5 && !cluster.names.is_empty();
        let (known, core) = self.overlap(other);
        let is_alike = known * 4 >= other.core.len() * 3 && core * 4 >= self.core.len() * 3;
        let is_sorted = !self.tags.is_disjoint(&other.tags)
            && (self.is_sorted_by_tag || other.is_sorted_by_tag);
        ((self.is_table && other.is_table) || (is_named(self) && is_named(other)))
            && self.names.is_disjoint(&other.names)
            && !(is_alike || is_sorted || self.shares_variant(other))
    }

    /// Whether the smaller `other`, from the same folder, belongs here.
    fn is_neighbour(&self, other: &Self) -> bool {
        let (known, core) = self.overlap(other);
        let is_odd_one_out = self.members.len() >= 4 * other.members.len();
        let shares_tag =
            other.tags.iter().any(|tag| self.tags.contains(tag) && self.core.contains(tag));
        shares_tag
            || (known == other.core.len() && core > 0)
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
            other.parents.iter().chain(&other.folders).any(|parent| self.parents.contains(parent))
                || other.base.parent().is_some_and(|parent| {
                    parent == self.base || Some(parent) == self.base.parent()
                });
        let shares_tag = other.tags.iter().any(|tag| self.tags.contains(tag));
        let shares_name = other.names.iter().any(|name| self.names.contains(name));
        // Where it merely omits optional keys.
        let is_near =
            core >= 2 || ((is_beside || is_below) && (known >= 2 || core * 3 >= self.core.len()));
        (shares_name && core > 0 && (is_mostly_known || shares_tag || core * 2 >= self.core.len()))
            || (is_alike && (core >= 3 || is_below || is_beside))
            || (known == other.core.len() && known > 0 && (shares_name || (core > 0 && is_near)))
            || (self.shares_variant(other) && is_mostly_known)
            || (shares_tag
                && (((is_below || is_below_namesake) && known >= 2)
                    || (is_beside && core >= 2)
                    || core >= 3))
    }
}

impl<'a> Mergeable for Cluster<'a> {
    type Trait = Cow<'a, str>;

    const MAX_NOMINEES: usize = 16;

    fn traits(&self) -> Vec<Self::Trait> {
        let names = self.names.iter().chain(&self.extension).cloned().map(Cow::Owned);
        self.keys.keys().copied().map(Cow::Borrowed).chain(names).collect()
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
        self.is_table |= other.is_table;
        self.is_sorted_by_tag |= other.is_sorted_by_tag;
        self.base =
            self.base.ancestors().find(|base| other.base.starts_with(base)).unwrap_or(self.base);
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
