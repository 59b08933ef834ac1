//! Finds where ids are defined and used, in the files as they are now. It works from a snapshot,
//! which can leave the workspace's thread.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::assist::describe_thing;
use crate::check::{OtherEnd, Rules, index_of};
use crate::files::{FilePath, normalize, read_text};
use crate::ids::{Home, Id, Ids, Indexed, Mention, Way, likeness};
use crate::syntax::{Source, Span, Tree};

const MAX_SYMBOLS: usize = 100;
/// A larger file is not read for a hover or a note, which the user does not wait for.
const MAX_QUICK_BYTES: u64 = 8 << 20;

/// Files are named by their paths within the workspace.
pub struct Navigator {
    pub(super) root: PathBuf,
    pub(super) buffers: BTreeMap<FilePath, Arc<Source>>,
    pub(super) ids: Arc<Ids>,
    pub(super) rules: HashMap<Arc<str>, Arc<Rules>>,
}

/// Some places in one file. A file that is no data has no text, and one empty span.
pub struct Places {
    pub path: FilePath,
    pub source: Arc<Source>,
    pub spans: Vec<Span>,
}

pub struct Symbol {
    pub name: String,
    /// Its variant, or else its collection.
    pub kind: String,
    pub place: Places,
}

/// The definitions in the files that findings have pointed at so far.
#[derive(Default)]
pub struct OtherEnds(HashMap<Arc<str>, Option<(Arc<Source>, Spans)>>);

/// A name and its file, with its column and its mention unless it is the file's own.
type Named<'a> = (&'a str, &'a str, Option<(u64, Mention<'a>)>);

/// By column and hash.
type Spans = HashMap<(u64, u64), Span>;

impl Navigator {
    pub fn path(&self, file: &str) -> FilePath {
        normalize(&self.root.join(file)).into()
    }

    /// Calls `read` with the current text of a data file, its index and the rules that made that.
    fn read<T>(
        &self,
        file: &str,
        read: impl FnOnce(&Arc<Source>, &Indexed, &Rules) -> T,
    ) -> Option<T> {
        let (known, path) = (self.ids.index(file)?, self.path(file));
        let source =
            self.buffers.get(&path).cloned().or_else(|| read_text(&path).ok().map(Arc::new))?;
        let (tree, rules) = (Tree::of(&source), self.rules.get(&known.collection)?);
        Some(read(&source, &index_of(rules, &tree, (&known.file, &known.collection)), rules))
    }

    fn is_quick(&self, file: &str) -> bool {
        self.path(file).metadata().ok().is_none_or(|metadata| metadata.len() <= MAX_QUICK_BYTES)
    }

    fn whole(&self, file: &str) -> Places {
        Places {
            path: self.path(file),
            source: Arc::default(),
            spans: Vec::from([Span::default()]),
        }
    }

    fn places(&self, id: &Id, file: &str, wants_definitions: bool) -> Option<Places> {
        let places = self.read(file, |source, indexed, _| {
            let all = self.ids.mentions_of(id, &indexed.index).into_iter();
            let wanted = all.filter(|(run, _)| id.is_defined_in(run) == wants_definitions);
            let mut spans = Vec::from_iter(wanted.map(|(run, mention)| indexed.span(run, mention)));
            spans.sort_by_key(|span| span.start);
            Places { path: self.path(file), source: Arc::clone(source), spans }
        });
        places.filter(|it| !it.spans.is_empty())
    }

    /// `own` is the file that asks, which may have defined the id just now.
    pub fn definitions(&self, id: &Id, own: &str) -> Vec<Places> {
        if let Id::File(path) = id {
            return vec![self.whole(path)];
        }
        let files = first_of(own, self.ids.files_defining(id));
        files.into_iter().filter_map(|file| self.places(id, file, true)).collect()
    }

    /// Those in the file `own` come first.
    pub fn uses(
        &self,
        id: &Id,
        own: &str,
        is_cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Vec<Places> {
        let files = first_of(own, self.ids.files_with(id).into_iter().map(|it| &**it).collect());
        let wanted = files.into_par_iter().filter(|_| !is_cancelled());
        wanted.filter_map(|file| self.places(id, file, false)).collect()
    }

    /// What has an id, in Markdown.
    pub fn describe(&self, id: &Id, own: &str) -> Option<String> {
        let in_file = |file: &str| {
            if !self.is_quick(file) {
                return Some(describe_thing(id.text(), file, None));
            }
            let described = self.read(file, |_, indexed, rules| {
                let mut all = self.ids.mentions_of(id, &indexed.index).into_iter();
                let thing = match all.find(|(run, _)| id.is_defined_in(run)) {
                    Some((run, it)) if run.place.way == Way::MapKeys => indexed.value(it),
                    Some((_, it)) => indexed.value(it).parent()?,
                    None => indexed.tree.root().filter(|_| matches!(id, Id::File(_)))?,
                };
                Some(describe_thing(id.text(), file, Some((&rules.model, thing))))
            });
            described.flatten()
        };
        match id {
            Id::File(path) => in_file(path).or_else(|| Some(describe_thing(id.text(), path, None))),
            _ => self.ids.files_defining(id).into_iter().chain([own]).find_map(in_file),
        }
    }

    /// The ids that match a query best. The name of a data file is one if values name it.
    pub fn symbols(&self, query: &str) -> Vec<Symbol> {
        let mut found = Vec::new();
        for column in self.ids.columns().filter(|it| self.ids.defines(it) && !it.has_integers()) {
            let ids =
                column.mentions().map(|id| (id.text(), &*id.index.file, Some((column.key, id))));
            found.extend(ids.filter_map(|it| Some((likeness(it.0, query)?, it))));
        }
        let homes = self.ids.references().flat_map(|it| &it.targets).map(|target| &target.home);
        let folders =
            homes.filter_map(|home| if let Home::Files(it) = home { Some(it) } else { None });
        for folder in BTreeSet::from_iter(folders.filter(|it| !it.extension.is_empty())) {
            let files = folder
                .texts(&self.ids.sources().files, "")
                .filter(|it| self.ids.index(it.1).is_some());
            found.extend(
                files.filter_map(|(text, file)| Some((likeness(text, query)?, (text, file, None)))),
            );
        }
        found.par_sort_unstable_by_key(|&(likeness, (text, file, _))| {
            (likeness, text.len(), text, file)
        });
        found.dedup_by_key(|(_, (text, file, _))| (*text, *file));
        let mut known = OtherEnds::default();
        let symbol = |(_, (text, file, id)): (_, Named)| {
            let variant = id.map(|(_, it)| it.variant_text()).filter(|it| !it.is_empty());
            let kind = variant.unwrap_or(&self.ids.index(file)?.collection).to_owned();
            let place =
                self.locate(file, id.map(|(column, it)| (column, it.hash())), &mut known)?;
            Some(Symbol { name: text.to_owned(), kind, place })
        };
        found.into_iter().take(MAX_SYMBOLS).filter_map(symbol).collect()
    }

    /// `source` is the text of the file that has the finding.
    pub fn other_end(
        &self,
        end: &OtherEnd,
        source: &Arc<Source>,
        known: &mut OtherEnds,
    ) -> Option<Places> {
        let Some(span) = end.span.clone() else {
            return self.locate(&end.file, end.id.filter(|_| self.is_quick(&end.file)), known);
        };
        Some(Places {
            path: self.path(&end.file),
            source: Arc::clone(source),
            spans: Vec::from([span]),
        })
    }

    /// The first mention with a column and a hash in a file, or else the file as a whole.
    pub fn locate(
        &self,
        file: &str,
        id: Option<(u64, u64)>,
        known: &mut OtherEnds,
    ) -> Option<Places> {
        let Some(id) = id else { return Some(self.whole(file)) };
        let read = |source: &Arc<Source>, indexed: &Indexed, _: &Rules| {
            let mut spans = HashMap::default();
            for (run, mention) in indexed.index.all() {
                spans.entry((run.column, mention.hash())).or_insert(indexed.span(run, mention));
            }
            (Arc::clone(source), spans)
        };
        let (source, spans) =
            known.0.entry(file.into()).or_insert_with(|| self.read(file, read)).as_ref()?;
        let spans = Vec::from([spans.get(&id)?.clone()]);
        Some(Places { path: self.path(file), source: Arc::clone(source), spans })
    }
}

fn first_of<'a>(first: &'a str, others: Vec<&'a str>) -> Vec<&'a str> {
    [first].into_iter().chain(others.into_iter().filter(|other| *other != first)).collect()
}
