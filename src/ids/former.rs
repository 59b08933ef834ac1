//! The ids and files that the baseline had. One that is gone leaves its users behind.

use std::sync::Arc;

use foldhash::HashSet;

use super::column::Scope;
use super::files::FileNames;
use super::index::Index;
use super::reference::Reference;
use super::target::{Home, Target};
use super::{hash, hash_of_text};

#[derive(Debug, Default)]
pub struct Former {
    ids: HashSet<u64>,
    deleted: FileNames,
}

impl Former {
    /// From the committed versions of the files that have changed, and the paths that are gone.
    pub fn new(
        versions: &[Arc<Index>],
        is_target: impl Fn(u64) -> bool,
        deleted: FileNames,
    ) -> Self {
        let mut ids = HashSet::default();
        for index in versions {
            for run in index.runs().iter().filter(|run| is_target(run.column)) {
                for id in index.mentions(run) {
                    let files = [None, Some(&*index.file)];
                    ids.extend(files.map(|file| hash((run.column, id.hash(), file))));
                }
            }
        }
        Self { ids, deleted }
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty() && self.deleted.all().next().is_none()
    }

    /// Whether a text in `file` named something at the baseline, as far as that has changed since.
    pub fn had(&self, reference: &Reference, text: &str, file: &str) -> bool {
        let had = |target: &Target, text: &str| match &target.home {
            Home::Files(folder) => folder.find(&self.deleted, text, file).is_some(),
            // The file's committed text tells whether such a value is new.
            Home::Column(_, Scope::List) => false,
            Home::Column(column, scope) => {
                let file = (*scope == Scope::File).then_some(file);
                self.ids.contains(&hash((column.key, hash_of_text(text), file)))
            }
        };
        !self.is_empty()
            && reference.targets.iter().any(|target| {
                had(target, text)
                    || target.without_namespace(text).is_some_and(|it| had(target, it))
            })
    }
}
