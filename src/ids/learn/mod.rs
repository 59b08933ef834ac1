//! From the indexes of all files to their columns and references. Only what a change has touched is
//! worked out again.

mod candidates;
mod matches;
mod trial;
mod weigh;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::column::Column;
use super::declared::Declaration;
use super::files::{FileNames, Folder};
use super::hash;
use super::index::{Index, Run};
use super::reference::{Reason, Reference, Refusal, Verdicts};
use candidates::{Candidate, Holders, Shifts, probes, sample};
use weigh::{force, refuse_peers, weigh};

/// All that ids are learned from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub indexes: Vec<Arc<Index>>,
    pub files: Arc<FileNames>,
    pub declarations: Arc<[Declaration]>,
}

/// A column, and what was worked out for it.
#[derive(Clone, Debug)]
pub struct Learned {
    pub column: Arc<Column>,
    probes: Arc<[u64]>,
    folders: Arc<[(Folder, usize)]>,
    /// The likeliest among all definitions, once they are known.
    candidates: Option<Arc<[Candidate]>>,
    pub verdicts: Arc<Verdicts>,
    /// Earlier verdicts, each with its candidates. Holding those keeps their addresses distinct.
    memory: Vec<(u64, Vec<Arc<Column>>, Arc<Verdicts>)>,
}

pub type Columns = BTreeMap<u64, Learned>;

/// The columns of `now`, given those of the sources `before`.
pub fn learn(known: &Columns, before: &Sources, now: &Sources) -> Columns {
    let changed = changed_columns(&before.indexes, &now.indexes);
    let mut parts: HashMap<u64, Vec<(&Arc<Index>, &Run)>> = HashMap::default();
    for index in &now.indexes {
        let is_changed = |run: &&Run| changed.as_ref().is_none_or(|all| all.contains(&run.column));
        for run in index.runs().iter().filter(is_changed) {
            parts.entry(run.column).or_default().push((index, run));
        }
    }
    let folders = |column: &Column| {
        now.files.folders_for(sample(column).iter().map(|name| column.first(name))).into()
    };
    let fresh = |parts: Vec<_>| {
        let column = Column::of(&parts);
        let (probes, folders) = (probes(&column).into(), folders(&column));
        let (column, verdicts) = (column.into(), Arc::default());
        Learned { column, probes, folders, candidates: None, verdicts, memory: vec![] }
    };
    let mut all: Vec<Learned> =
        Vec::from_iter(parts.into_values()).into_par_iter().map(fresh).collect();
    let is_kept = |it: &&Learned| changed.as_ref().is_some_and(|all| !all.contains(&it.column.key));
    let replaced = changed.iter().flatten().filter_map(|key| known.get(key));
    let added = all.iter().filter(|_| changed.is_some());
    let shifts = Shifts::between(replaced.map(|it| &*it.column), added.map(|it| &*it.column));
    all.extend(known.values().filter(is_kept).cloned().map(|mut kept| {
        kept.candidates.take_if(|candidates| shifts.affect(&kept.probes, candidates));
        if !Arc::ptr_eq(&before.files, &now.files) {
            let had_folders =
                !std::mem::replace(&mut kept.folders, folders(&kept.column)).is_empty();
            kept.memory.retain(|_| !had_folders && kept.folders.is_empty());
        }
        kept
    }));
    all.sort_unstable_by_key(|it| it.column.key);
    relate(&mut all, now);
    all.into_iter().map(|it| (it.column.key, it)).collect()
}

/// The columns in which some file differs from what it was; `None` for all.
fn changed_columns(before: &[Arc<Index>], now: &[Arc<Index>]) -> Option<HashSet<u64>> {
    before.first()?;
    let mut gone: HashMap<&str, &Arc<Index>> = before.iter().map(|it| (&*it.file, it)).collect();
    let mut changed = HashSet::default();
    for index in now {
        match gone.remove(&*index.file) {
            Some(old) if Arc::ptr_eq(old, index) => {}
            old => {
                let runs = index.runs().iter().chain(old.into_iter().flat_map(|old| old.runs()));
                let columns = runs.map(|run| run.column);
                changed.extend(columns.filter(|&it| old.is_none_or(|old| !old.agrees(index, it))));
            }
        }
    }
    changed.extend(gone.values().flat_map(|old| old.runs()).map(|run| run.column));
    Some(changed)
}

/// Gives each column its verdicts. Definitions go first: one that is itself a reference defines
/// nothing.
fn relate(all: &mut [Learned], sources: &Sources) {
    let columns = Vec::from_iter(all.iter().map(|it| Arc::clone(&it.column)));
    let holders = Holders::new(columns.iter(), all.iter().flat_map(|it| it.probes.iter().copied()));
    all.par_iter_mut().for_each(|it| {
        it.candidates.get_or_insert_with(|| holders.candidates(&it.column, &it.probes, |_| true));
    });
    let mut borrowed = HashSet::default();
    for is_first in [true, false] {
        let turn = all.par_iter_mut().filter(|it| !is_first || it.column.scope.is_some());
        turn.for_each(|it| {
            let declared = sources.declarations.iter().find(|own| own.applies_to(&it.column));
            it.verdicts = match declared.map(|own| own.homes(&it.column, columns.iter())) {
                Some(homes) if homes.is_empty() => Arc::default(),
                Some(homes) => Arc::new(force(&it.column, homes, &sources.files)),
                None => {
                    let mut candidates = it.candidates.clone().unwrap_or_default();
                    if candidates.iter().any(|(other, _)| borrowed.contains(&other.key)) {
                        let is_allowed = |other: &Column| !borrowed.contains(&other.key);
                        candidates = holders.candidates(&it.column, &it.probes, is_allowed);
                    }
                    it.weigh(&candidates, &sources.files)
                }
            };
        });
        let is_borrowed = |it: &&Learned| {
            let resolved = it.verdicts.references.iter().map(|own| own.share.resolved_uses);
            2 * resolved.sum::<u32>() > it.column.uses
        };
        borrowed.extend(all.iter().filter(is_borrowed).map(|it| it.column.key));
    }
    drop_unfounded(all);
}

/// A few matches count only if a strong reference shows that their target holds ids.
fn drop_unfounded(all: &mut [Learned]) {
    let strong = all.iter().flat_map(|it| &it.verdicts.references).filter(|it| it.is_strong);
    let founded: HashSet<u64> = strong.flat_map(|it| &it.targets).map(|it| it.home.key()).collect();
    let is_founded = |it: &Arc<Reference>| founded.contains(&it.targets[0].home.key());
    for it in all.iter_mut().filter(|it| !it.verdicts.references.iter().all(is_founded)) {
        let (references, weak): (_, Vec<_>) =
            it.verdicts.references.iter().cloned().partition(is_founded);
        let refusals = weak.iter().map(|reference| reference.refused(Reason::Unfounded)).collect();
        it.verdicts = Arc::new(Verdicts { references, refusals, peers: Vec::new() });
    }
}

impl Learned {
    /// None if it is a reference.
    pub fn refusals(&self, files: &FileNames) -> Vec<Refusal> {
        let Verdicts { references, refusals, peers } = &*self.verdicts;
        match references.is_empty() {
            true => [refusals.clone(), refuse_peers(&self.column, peers, files)].concat(),
            false => Vec::new(),
        }
    }

    fn weigh(&mut self, candidates: &[Candidate], files: &FileNames) -> Arc<Verdicts> {
        if candidates.is_empty() && self.folders.is_empty() {
            return Arc::default();
        }
        let key =
            hash(Vec::from_iter(candidates.iter().map(|(it, votes)| (Arc::as_ptr(it), votes))));
        let known = self.memory.iter().position(|(own, ..)| *own == key);
        let entry = known.map(|at| self.memory.remove(at)).unwrap_or_else(|| {
            let sampled = sample(&self.column).len();
            let verdicts = weigh(&self.column, candidates, &self.folders, sampled, files);
            (key, candidates.iter().map(|(it, _)| Arc::clone(it)).collect(), Arc::new(verdicts))
        });
        self.memory.insert(0, entry);
        // One for each of the two turns.
        self.memory.truncate(2);
        Arc::clone(&self.memory[0].2)
    }
}
