//! The little of a file that decides its collection. Most edits leave it equal.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::files::is_schema_file;
use crate::relation::{EdgeId, Link, Mark, Summary, Symbol, is_conventional_tag};
use crate::syntax::Kind;

/// The most keys that stand for a file.
const MAX_KEYS: usize = 64;

/// With this many records, the keys that a file's records do without are no accident.
const MIN_TABLE_RECORDS: u64 = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub records: Records,
    /// Where the root has just a key or two that may be names, the records under those.
    pub named: Option<Box<Records>>,
    /// The root `$schema`.
    pub link: Option<String>,
    pub is_schema: bool,
    /// Whether it has no document at all.
    pub is_blank: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Records {
    pub container: Container,
    pub is_table: bool,
    /// The usual keys, sorted.
    pub keys: Vec<Box<str>>,
    /// Those keys whose first value is a short word, with that word; a tag with each of its values.
    pub words: Vec<(Box<str>, Box<str>)>,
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
        let has_objects = |edge: EdgeId| summary.count(edge, Mark::Kind(Kind::Object)) > 0;
        let entries: Vec<EdgeId> = summary.children(Summary::ROOT).collect();
        let mut named = (entries.iter().all(|&edge| has_objects(edge)))
            .then(|| Records::at(summary, Container::Map, &entries))
            .filter(|named| !named.keys.is_empty());
        let records = match summary.child(Summary::ROOT, Link::Items) {
            Some(items) if !has_objects(Summary::ROOT) => {
                named = None;
                Records::at(summary, Container::Array, &[items])
            }
            _ => (named.take_if(|_| entries.len() > 2))
                .unwrap_or_else(|| Records::at(summary, Container::Root, &[Summary::ROOT])),
        };
        let is_schema = is_schema_file(path, link.as_deref());
        Self {
            records,
            named: named.map(Box::new),
            link,
            is_schema,
            is_blank: summary.documents() == 0,
        }
    }

    /// Whether both files have the same link, and records with the same keys in the same place.
    pub fn has_keys_of(&self, other: &Self) -> bool {
        (&self.link, self.is_schema) == (&other.link, other.is_schema)
            && self.records.container == other.records.container
            && self.records.keys == other.records.keys
    }
}

impl Records {
    fn at(summary: &Summary, container: Container, paths: &[EdgeId]) -> Self {
        let objects = paths.iter().map(|&path| summary.count(path, Mark::Kind(Kind::Object))).sum();
        let usual = usual_keys(summary, paths, objects);
        let mut words = BTreeSet::new();
        for (&key, edges) in usual.iter().take(MAX_KEYS) {
            let values = edges.iter().flat_map(|&edge| summary.cells(edge)).map(|cell| cell.value);
            let values = values.map(|value| (value.kind, summary.text(value.text)));
            if is_conventional_tag(key) {
                words.extend(values.map(|(_, text)| (key, text)));
            } else if let Some((Kind::String, text)) =
                first_value(summary, edges).filter(|(_, text)| !text.contains(' '))
            {
                words.insert((key, text));
            }
        }
        Self {
            container,
            is_table: objects >= MIN_TABLE_RECORDS,
            words: words
                .into_iter()
                .take(2 * MAX_KEYS)
                .map(|(key, word)| (key.into(), word.into()))
                .collect(),
            keys: usual.into_keys().take(MAX_KEYS).map(Into::into).collect(),
        }
    }
}

/// The value that comes first in the alphabet, under the name that does.
fn first_value<'a>(summary: &'a Summary, edges: &[EdgeId]) -> Option<(Kind, &'a str)> {
    let values = edges.iter().flat_map(|&edge| summary.cells(edge));
    let holder = |edge: EdgeId| match summary.edge(summary.edge(edge).parent).link {
        Link::Key(key) => summary.text(key),
        _ => "",
    };
    let least = values
        .map(|cell| (holder(cell.edge), cell.value.kind, summary.text(cell.value.text)))
        .min();
    least.map(|(_, kind, text)| (kind, text))
}

/// The keys that over half of the `objects` at `paths` have, with their edges.
fn usual_keys<'a>(
    summary: &'a Summary,
    paths: &[EdgeId],
    objects: u64,
) -> BTreeMap<&'a str, Vec<EdgeId>> {
    let mut keys: BTreeMap<Symbol, Vec<EdgeId>> = BTreeMap::new();
    for edge in paths.iter().flat_map(|&path| summary.children(path)) {
        if let Link::Key(key) = summary.edge(edge).link {
            keys.entry(key).or_default().push(edge);
        }
    }
    keys.retain(|_, edges| {
        edges.iter().map(|&edge| summary.values(edge)).sum::<u64>() * 2 > objects
    });
    keys.into_iter().map(|(key, edges)| (summary.text(key), edges)).collect()
}
