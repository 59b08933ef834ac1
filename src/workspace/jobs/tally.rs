//! Adds up what the checks have counted: looks to conventions, and indexes to ids.

use std::sync::Arc;

use foldhash::HashMap;

use super::past::Past;
use crate::check::{Conventions, Looks, Rules, suspect_files};
use crate::files::{FilePath, relative};
use crate::ids::{Declaration, FileNames, Ids, Index, Sources};

pub struct Tally {
    pub conventions: Arc<Conventions>,
    pub ids: Arc<Ids>,
    pub files: Vec<Counted>,
    /// All files, data or not, if they are others than `ids` knows.
    pub names: Option<Vec<FilePath>>,
    pub declarations: Arc<[Declaration]>,
    pub rules: HashMap<Arc<str>, Arc<Rules>>,
    pub past: Past,
}

/// What the check of one file has counted.
pub struct Counted {
    pub path: FilePath,
    pub looks: Arc<Looks>,
    pub index: Arc<Index>,
    pub is_open: bool,
}

#[derive(Default)]
pub struct Tallied {
    pub conventions: Conventions,
    pub ids: Ids,
    pub past: Past,
    /// The files whose findings may change with them.
    pub affected: Vec<FilePath>,
}

impl Tally {
    pub(super) fn run(self) -> Tallied {
        let Self { conventions, ids: before, files, names, declarations, rules, mut past } = self;
        let of_looks =
            || conventions.updated(files.iter().map(|it| Arc::clone(&it.looks)).collect());
        let of_indexes = || {
            let named =
                |all: Vec<FilePath>| FileNames::new(all.iter().map(|it| relative(&past.root, it)));
            let names =
                names.map_or_else(|| Arc::clone(&before.sources().files), |all| named(all).into());
            let indexes = files.iter().map(|it| Arc::clone(&it.index)).collect();
            let mut ids = before.updated(Sources { indexes, files: names, declarations });
            ids.former = past.former(&ids, &files, &rules);
            ids
        };
        let ((conventions, mut affected), ids) = rayon::join(of_looks, of_indexes);
        let suspects = suspect_files(&before, &ids);
        affected.extend((0..files.len()).filter(|&at| suspects.contains(&files[at].index.file)));
        let affected = affected.into_iter().map(|at| files[at].path.clone()).collect();
        Tallied { conventions, ids, past, affected }
    }
}
