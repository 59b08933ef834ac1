//! The names of a workspace's files, data or not, as things that a value may name.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::hash_of_text;
use super::index::Mention;
use super::naming::split_namespace;

/// A name that more files have says nothing of which folder is meant.
const MAX_NAMESAKES: usize = 48;
const MAX_FOLDERS: usize = 4;

/// Paths within the workspace, with forward slashes.
#[derive(Debug, Default)]
pub struct FileNames(Vec<(u64, Box<str>)>);

/// How a value becomes the path of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Folder {
    pub base: Base,
    /// What the values leave out at the end, such as `.svg`.
    pub extension: String,
}

/// A folder ends in a slash, unless it is the root.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    /// Values are paths from this folder.
    At(String),
    /// They are paths from the file that has them.
    Beside,
    /// They are the names of files anywhere below this folder.
    Below(String),
}

impl FileNames {
    pub fn new(paths: impl Iterator<Item = String>) -> Self {
        let mut all = Vec::from_iter(paths.map(|path| (hash_of_stem(&path), path.into())));
        all.sort_unstable();
        Self(all)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, path)| &**path)
    }

    pub fn get(&self, path: &str) -> Option<&str> {
        let wanted = (hash_of_stem(path), path);
        let at = self.0.binary_search_by(|(stem, own)| (*stem, &**own).cmp(&wanted)).ok()?;
        Some(&self.0[at].1)
    }

    /// The files whose names are that of `path`, up to the first dot.
    fn namesakes(&self, path: &str) -> impl ExactSizeIterator<Item = &str> {
        let stem = hash_of_stem(path);
        let rest = &self.0[self.0.partition_point(|(own, _)| *own < stem)..];
        let count = match rest.first() {
            Some((own, _)) if *own == stem => rest.partition_point(|(own, _)| *own == stem),
            _ => 0,
        };
        rest[..count].iter().map(|(_, path)| &**path)
    }

    /// The folders in which most of a sample of values name a file, with how many do.
    pub fn folders_for<'a>(
        &self,
        sample: impl Iterator<Item = Mention<'a>>,
    ) -> Vec<(Folder, usize)> {
        let mut votes: BTreeMap<Folder, usize> = BTreeMap::new();
        let mut scattered: BTreeMap<&str, (usize, &str)> = BTreeMap::new();
        for mention in sample {
            let (text, own) = (mention.text(), &*mention.index.file);
            let text = without_fragment(split_namespace(text).map_or(text, |(_, rest)| rest));
            let (namesakes, name) = (self.namesakes(text), name_of(text));
            let is_telling = namesakes.len() <= MAX_NAMESAKES;
            let (mut found, mut extensions) = (BTreeSet::new(), BTreeSet::new());
            for path in namesakes.take(MAX_NAMESAKES).filter(|path| *path != own) {
                let rest = name_of(path).strip_prefix(name);
                let Some(extension) = rest.filter(|it| it.is_empty() || it.starts_with('.')) else {
                    continue;
                };
                let above = path[..path.len() - extension.len()].strip_suffix(from_base(text));
                let above = above.filter(|it| is_telling && (it.is_empty() || it.ends_with('/')));
                found.extend(above.map(|above| (Base::At(above.to_owned()), extension)));
                if !extensions.insert(extension) {
                    continue;
                }
                if self.get(&(joined(own, text) + extension)).is_some_and(|it| it != own) {
                    found.insert((Base::Beside, extension));
                }
                if let Some(above) = above.filter(|_| name == text) {
                    let (count, common) = scattered.entry(extension).or_insert((0, above));
                    (*count, *common) = (*count + 1, common_folder(common, above));
                }
            }
            for (base, extension) in found {
                *votes.entry(Folder { base, extension: extension.to_owned() }).or_default() += 1;
            }
        }
        for (extension, (count, common)) in scattered {
            let of_folders = votes.iter().filter(|(folder, _)| folder.extension == extension);
            if of_folders.map(|(_, count)| count).max().is_some_and(|most| 5 * most < 4 * count) {
                let base = Base::Below(common.to_owned());
                votes.insert(Folder { base, extension: extension.to_owned() }, count);
            }
        }
        let mut votes = Vec::from_iter(votes);
        votes.sort_by_key(|&(_, count)| Reverse(count));
        votes.truncate(MAX_FOLDERS);
        votes
    }
}

impl Folder {
    /// From a pattern such as `images/*.svg`, `images/**/*` or `./*`.
    pub fn parse(pattern: &str) -> Option<Self> {
        let (folder, extension) = pattern.rsplit_once('*')?;
        let base = match folder.strip_suffix("**/") {
            Some(above) => Base::Below(above.to_owned()),
            None if folder == "./" => Base::Beside,
            None => Base::At(folder.to_owned()),
        };
        let folder = folder.trim_end_matches("**/");
        (!folder.contains('*') && !extension.contains('/') && folder_of(folder) == folder)
            .then(|| Self { base, extension: extension.to_owned() })
    }

    pub fn pattern(&self) -> String {
        match &self.base {
            Base::At(folder) => format!("{folder}*{}", self.extension),
            Base::Beside => format!("./*{}", self.extension),
            Base::Below(folder) => format!("{folder}**/*{}", self.extension),
        }
    }

    /// The folder that holds all that a value in the file `own` may name.
    pub fn path<'a>(&'a self, own: &'a str) -> &'a str {
        match &self.base {
            Base::At(folder) | Base::Below(folder) => folder,
            Base::Beside => folder_of(own),
        }
    }

    /// The file that a text in the file `own` names.
    pub fn find<'f>(&self, files: &'f FileNames, text: &str, own: &'f str) -> Option<&'f str> {
        let (text, extension) = (without_fragment(text), self.extension.as_str());
        match &self.base {
            Base::At(folder) => files.get(&[folder, from_base(text), extension].concat()),
            Base::Beside if text.is_empty() => None,
            Base::Beside => files.get(&(joined(own, text) + extension)),
            Base::Below(folder) => files.namesakes(text).find(|path| {
                path.starts_with(folder) && name_of(path).strip_suffix(extension) == Some(text)
            }),
        }
    }

    /// Each text that would name a file, with that file.
    pub fn texts<'f>(
        &'f self,
        files: &'f FileNames,
        own: &'f str,
    ) -> impl Iterator<Item = (&'f str, &'f str)> {
        files.all().filter_map(move |path| {
            let text = path.strip_prefix(self.path(own))?.strip_suffix(&self.extension)?;
            Some((if matches!(self.base, Base::Below(_)) { name_of(text) } else { text }, path))
        })
    }
}

pub fn name_of(path: &str) -> &str {
    &path[folder_of(path).len()..]
}

/// With its final slash.
pub fn folder_of(path: &str) -> &str {
    &path[..path.bytes().rposition(|byte| byte == b'/').map_or(0, |slash| slash + 1)]
}

pub fn stem_of(path: &str) -> &str {
    let name = name_of(path);
    &name[..name.bytes().position(|byte| byte == b'.').unwrap_or(name.len())]
}

pub fn common_folder<'a>(a: &'a str, b: &str) -> &'a str {
    let shared = a.bytes().zip(b.bytes()).take_while(|(x, y)| x == y).count();
    folder_of(&a[..a.floor_char_boundary(shared)])
}

fn hash_of_stem(path: &str) -> u64 {
    hash_of_text(stem_of(path))
}

/// Without the `./` or `/` that a path from a folder may start with.
pub fn from_base(text: &str) -> &str {
    text.strip_prefix("./").or(text.strip_prefix('/')).unwrap_or(text)
}

fn without_fragment(text: &str) -> &str {
    text.split_once("#/").map_or(text, |(path, _)| path)
}

/// The path that a relative one in the file `own` leads to.
fn joined(own: &str, relative: &str) -> String {
    let (mut folder, mut rest) = (folder_of(own), relative.trim_start_matches("./"));
    while let Some((above, inner)) = folder.strip_suffix('/').zip(rest.strip_prefix("../")) {
        (folder, rest) = (folder_of(above), inner);
    }
    [folder, rest].concat()
}
