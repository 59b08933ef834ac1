//! The little of a file that decides its collection. Most edits leave it equal.

use std::collections::BTreeMap;
use std::path::Path;

use crate::files::is_schema_file;
use crate::relation::{EdgeId, Link, Mark, Summary, is_conventional_tag};
use crate::syntax::Kind;

/// The most keys that stand for a file.
const MAX_KEYS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub container: Container,
    /// The usual keys of the file's records, sorted.
    pub keys: Vec<Box<str>>,
    /// Those keys whose first value is a short word, with that word.
    pub words: Vec<(Box<str>, Box<str>)>,
    /// The root `$schema`.
    pub link: Option<String>,
    pub is_schema: bool,
}

/// Where a file keeps its records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Container {
    /// At the root, or on each line.
    #[default]
    Root,
    Array,
    /// Under names at the root.
    Map,
}

impl Signature {
    pub fn of(path: &Path, summary: &Summary, link: Option<String>) -> Self {
        let is_schema = is_schema_file(path, link.as_deref());
        let has_objects = |edge: EdgeId| summary.count(edge, Mark::Kind(Kind::Object)) > 0;
        let entries: Vec<EdgeId> = summary.children(Summary::ROOT).collect();
        let in_entries = usual_keys(summary, &entries);
        let (container, edges) = match summary.child(Summary::ROOT, Link::Items) {
            Some(items) if !has_objects(Summary::ROOT) => {
                (Container::Array, usual_keys(summary, &[items]))
            }
            _ if entries.len() > 2
                && entries.iter().all(|&edge| has_objects(edge))
                && !in_entries.is_empty() =>
            {
                (Container::Map, in_entries)
            }
            _ => (Container::Root, usual_keys(summary, &[Summary::ROOT])),
        };
        let word = |(key, edge): (&&str, &EdgeId)| {
            let value = summary.cells(*edge).first()?.value;
            let text = summary.text(value.text);
            (value.kind == Kind::String && !text.contains(' ') || is_conventional_tag(key))
                .then(|| ((*key).into(), text.into()))
        };
        let words = edges.iter().take(MAX_KEYS).filter_map(word).collect();
        Self {
            container,
            keys: edges.into_keys().take(MAX_KEYS).map(Into::into).collect(),
            words,
            link,
            is_schema,
        }
    }
}

/// The keys that over half of the objects at `paths` have, each with one of its edges.
fn usual_keys<'a>(summary: &'a Summary, paths: &[EdgeId]) -> BTreeMap<&'a str, EdgeId> {
    let objects: u64 =
        paths.iter().map(|&path| summary.count(path, Mark::Kind(Kind::Object))).sum();
    let mut counts: BTreeMap<&str, (u64, EdgeId)> = BTreeMap::new();
    for edge in paths.iter().flat_map(|&path| summary.children(path)) {
        if let Link::Key(key) = summary.edge(edge).link {
            counts.entry(summary.text(key)).or_insert((0, edge)).0 += summary.values(edge);
        }
    }
    counts
        .into_iter()
        .filter(|(_, (count, _))| count * 2 > objects)
        .map(|(key, (_, edge))| (key, edge))
        .collect()
}
