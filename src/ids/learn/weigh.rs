//! Decides which of a column's candidates it refers to, in which of its variants.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::candidates::Candidate;
use super::matches::{Matches, is_echo, is_peer};
use super::trial::{CODE_BITS, Hit, Trial, cases};
use crate::ids::column::{Column, Scope};
use crate::ids::files::{FileNames, Folder, stem_of};
use crate::ids::index::{Index, VariantKey};
use crate::ids::naming::{Naming, share_a_word};
use crate::ids::reference::{Case, Reason, Reference, Refusal, Verdicts};
use crate::ids::target::{Home, Target};

/// A candidate with a smaller share is not even refused.
const MIN_SHARE_TO_WEIGH: f64 = 0.1;
/// A variant with fewer cases goes with the others.
const MIN_CASES_OF_A_VARIANT: usize = 5;
/// How many uses a local target is tried on first.
const FIRST_USES: usize = 48;

/// The cases of some variants, and the trials that find them, the main one first.
struct Pool {
    cases: Vec<usize>,
    cover: Vec<usize>,
}

struct Scales<'a> {
    column: &'a Arc<Column>,
    files: &'a FileNames,
    cases: Vec<Case<'a>>,
    trials: Vec<Trial<'a>>,
}

/// Each candidate comes with how many of a sample of `sampled` values it has.
pub fn weigh(
    column: &Arc<Column>,
    definitions: &[Candidate],
    folders: &[(Folder, usize)],
    sampled: usize,
    files: &FileNames,
) -> Verdicts {
    let votes = definitions.iter().map(|it| it.1).chain(folders.iter().map(|it| it.1));
    if share(votes.sum(), sampled) < MIN_SHARE_TO_WEIGH {
        return Verdicts::default();
    }
    let is_integral = column.has_integers();
    let mut homes = Vec::new();
    for &(ref other, votes) in definitions {
        if !is_integral || (other.naming > Naming::Other && 4 * votes >= 3 * sampled) {
            let scopes = scopes(column, other, is_integral);
            homes.extend(scopes.map(|scope| Home::Column(Arc::clone(other), scope)));
        }
    }
    homes.extend(folders.iter().map(|(folder, _)| Home::Files(folder.clone())));
    let peers = Vec::from_iter(homes.extract_if(.., |home| is_peer(column, home)));
    let (mut local, wide): (Vec<_>, Vec<_>) =
        homes.into_iter().map(Target::new).partition(|it| it.home.is_local());
    let first = column.mentions().take(if local.is_empty() { 0 } else { FIRST_USES });
    let first = Vec::from_iter(first.map(|mention| Case { mention, uses: 1 }));
    local.retain(|target| {
        let hits = Trial::run(target, &first, files).hits;
        let found = share(hits.iter().filter(|&&hit| hit == Hit::Found).count(), hits.len());
        found >= if is_integral { 0.75 } else { 0.04 }
    });
    let resolved = |it: &Verdicts| {
        it.references.iter().map(|it| u64::from(it.share.resolved_uses)).sum::<u64>()
    };
    let local = Scales::new(column, &local, files).verdicts();
    let rivals = |uses: u64| !local.references.is_empty() && 10 * resolved(&local) >= 9 * uses;
    if rivals(column.uses.into()) {
        return local;
    }
    let wide = Scales::new(column, &wide, files).verdicts();
    let is_local =
        rivals(resolved(&wide)) || (wide.references.is_empty() && !local.refusals.is_empty());
    Verdicts { peers, ..if is_local { local } else { wide } }
}

/// Counts the matches of a column with its peers, which only an explanation needs.
pub fn refuse_peers(column: &Arc<Column>, peers: &[Home], files: &FileNames) -> Vec<Refusal> {
    let refusal = |home: &Home| {
        let targets = [Target::new(home.clone())];
        let scales = Scales::new(column, &targets, files);
        let reason = if is_echo(&scales.trials[0]) { Reason::Echo } else { Reason::Peer };
        scales.refusal(&scales.trials[0], &Vec::from_iter(0..scales.cases.len()), reason)
    };
    peers.iter().filter_map(refusal).collect()
}

/// The reference that the configuration declares.
pub fn force(column: &Arc<Column>, homes: Vec<Home>, files: &FileNames) -> Verdicts {
    let targets = Vec::from_iter(homes.into_iter().map(Target::new));
    let scales = Scales::new(column, &targets, files);
    let (cases, cover) = ((0..scales.cases.len()).collect(), (0..scales.trials.len()).collect());
    let mut reference = scales.reference(&Pool { cases, cover });
    (reference.is_declared, reference.is_strong) = (true, true);
    Verdicts { references: vec![Arc::new(reference)], ..Verdicts::default() }
}

/// The scopes in which the values of a column may look for the ids of a definition.
fn scopes(ours: &Column, theirs: &Column, is_integral: bool) -> impl Iterator<Item = Scope> {
    let is_named_so = theirs.naming >= Naming::Name;
    let is_near = theirs.collection == ours.collection && theirs.naming > Naming::Other;
    let local = theirs.scope.filter(|&scope| scope < Scope::Collection && is_near);
    // Ids that come again in each version or language are still ids for the files that have none.
    let is_shared = || {
        let has_own = |index: &&Arc<Index>| theirs.part(&index.file).is_some();
        let with_own = ours.files.iter().filter(has_own).count();
        theirs.scope == Some(Scope::File)
            && is_named_so
            && !is_integral
            && 2 * with_own <= ours.files.len()
    };
    let is_wide = theirs.scope == Some(Scope::Collection) || is_shared();
    local.into_iter().chain(is_wide.then_some(Scope::Collection))
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

impl<'a> Scales<'a> {
    fn new(column: &'a Arc<Column>, targets: &'a [Target], files: &'a FileNames) -> Self {
        let is_local = targets.iter().any(|target| target.home.is_local());
        let cases = if targets.is_empty() { Vec::new() } else { cases(column, is_local) };
        let trials = targets.iter().map(|target| Trial::run(target, &cases, files)).collect();
        Self { column, files, cases, trials }
    }

    fn verdicts(mut self) -> Verdicts {
        let all = Vec::from_iter(0..self.cases.len());
        let mut refusals = Vec::new();
        for trial in std::mem::take(&mut self.trials) {
            match is_echo(&trial) {
                true => refusals.extend(self.refusal(&trial, &all, Reason::Echo)),
                false => self.trials.push(trial),
            }
        }
        let (mut taken, mut undecided) = (Vec::new(), Vec::new());
        for pool in self.pools() {
            let doubt = pool.cover.first().map(|&main| (main, self.matches(&pool).doubt()));
            match doubt {
                Some((_, None)) => taken.push(pool),
                _ if pool.cases.len() < MIN_CASES_OF_A_VARIANT && !taken.is_empty() => {
                    undecided.extend(pool.cases)
                }
                Some((main, Some(reason))) => {
                    refusals.extend(self.refusal(&self.trials[main], &pool.cases, reason))
                }
                None => {}
            }
        }
        if let [only] = &mut taken[..] {
            only.cases.extend(undecided);
        }
        let references = taken.iter().map(|pool| Arc::new(self.reference(pool))).collect();
        Verdicts { references, refusals, peers: Vec::new() }
    }

    /// Sorts the variants by what they point at. The largest pool comes first.
    fn pools(&self) -> Vec<Pool> {
        let mut by_variant: BTreeMap<VariantKey, Vec<usize>> = BTreeMap::new();
        for (number, case) in self.cases.iter().enumerate() {
            by_variant.entry(case.mention.variant()).or_default().push(number);
        }
        let (mut by_target, mut pools): (BTreeMap<usize, Vec<usize>>, _) =
            (BTreeMap::new(), vec![]);
        for cases in by_variant.into_values() {
            match self.best(&cases, 0..self.trials.len()) {
                Some((main, found)) if share(found, cases.len()) >= MIN_SHARE_TO_WEIGH => {
                    by_target.entry(main).or_default().extend(cases)
                }
                _ => pools.push(Pool { cases, cover: Vec::new() }),
            }
        }
        let mut by_target = Vec::from_iter(by_target.into_values());
        by_target.sort_by_key(|cases| Reverse(cases.len()));
        let mut covered: Vec<Pool> = Vec::new();
        for cases in by_target {
            let cover = self.cover(&cases);
            let overlaps =
                |it: &&mut Pool| it.cover.contains(&cover[0]) || cover.contains(&it.cover[0]);
            match covered.iter_mut().find(overlaps) {
                Some(pool) => {
                    pool.cases.extend(cases);
                    pool.cover = self.cover(&pool.cases);
                }
                None => covered.push(Pool { cases, cover }),
            }
        }
        covered.extend(pools);
        covered
    }

    /// The trial that finds most of some cases, and how many.
    fn best(&self, cases: &[usize], among: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
        let found = |trial: usize| {
            let hits = &self.trials[trial].hits;
            (trial, cases.iter().filter(|&&case| hits[case] == Hit::Found).count())
        };
        let mut all = Vec::from_iter(among.map(found).filter(|&(_, count)| count > 0));
        let most = all.iter().map(|&(_, count)| count).max()?;
        // Copies of a definition, and other references to it, find about as many as it does.
        all.retain(|&(_, count)| 20 * count >= 19 * most);
        let rank = |&(trial, count): &(usize, usize)| {
            let trial = &self.trials[trial];
            let chance = if all.len() > 1 { trial.expected_misses(cases) } else { 0.0 };
            let (home, has_like_name) = (&trial.target.home, self.has_like_name(trial, cases));
            Reverse((
                home.naming(),
                has_like_name,
                matches!(home, Home::Column(column, scope) if column.scope == Some(*scope)),
                chance as u64,
                count,
            ))
        };
        all.iter().copied().min_by_key(rank)
    }

    /// The best target, and then those that find enough of what is left.
    fn cover(&self, cases: &[usize]) -> Vec<usize> {
        let (mut cover, mut left) = (Vec::new(), cases.to_vec());
        let mut unused = Vec::from_iter(0..self.trials.len());
        while let Some((best, _)) = self.best(&left, unused.iter().copied()) {
            let trial = &self.trials[best];
            unused.retain(|&other| other != best);
            let is_further = || {
                trial.target.home.naming() >= Naming::Name
                    && trial.surprise(&self.cases, &left, self.files).1 >= 1.5 * CODE_BITS
            };
            if cover.is_empty() || is_further() {
                cover.push(best);
                left.retain(|&case| trial.hits[case] == Hit::Miss);
            }
        }
        cover
    }

    fn matches(&self, pool: &Pool) -> Matches<'_> {
        let main = &self.trials[pool.cover[0]];
        let (distinct, bits) = main.surprise(&self.cases, &pool.cases, self.files);
        Matches {
            from: self.column,
            home: &main.target.home,
            has_namespace: !main.target.namespaces.is_empty(),
            cases: pool.cases.len(),
            resolved: pool.cases.iter().filter(|&&case| self.resolves(pool, case)).count(),
            distinct,
            bits,
            table: main.table(&self.cases, &pool.cases, self.files, distinct),
            expected_misses: main.expected_misses(&pool.cases),
            has_like_name: self.has_like_name(main, &pool.cases),
        }
    }

    fn resolves(&self, pool: &Pool, case: usize) -> bool {
        pool.cover.iter().any(|&trial| self.trials[trial].hits[case] != Hit::Miss)
    }

    /// Whether the column is named after what a target holds.
    fn has_like_name(&self, trial: &Trial, cases: &[usize]) -> bool {
        let reach = if self.column.naming >= Naming::Name { 2 } else { 1 };
        let ours = Vec::from_iter(self.column.place.properties().take(reach));
        match &trial.target.home {
            Home::Files(folder) => share_a_word(&ours, &[&folder.pattern()]),
            Home::Column(column, _) => {
                let mut theirs = Vec::from_iter(column.place.properties().take(2));
                theirs.extend(column.collection.rsplit('/').next());
                let ids = trial.first_found(&self.cases, cases);
                let ids = ids.iter().map(|id| column.first(id));
                theirs.extend(ids.flat_map(|id| [id.variant_text(), stem_of(&id.index.file)]));
                share_a_word(&ours, &theirs)
            }
        }
    }

    fn reference(&self, pool: &Pool) -> Reference {
        let cases = pool.cases.iter().map(|&case| (self.cases[case], self.resolves(pool, case)));
        let target = |&trial: &usize| {
            let trial = &self.trials[trial];
            Target {
                variants: trial.named_variants(&self.cases, &pool.cases),
                ..trial.target.clone()
            }
        };
        let is_whole = pool.cases.len() == self.cases.len();
        let targets = pool.cover.iter().map(target).collect();
        let mut reference = Reference::new(self.column, targets, cases, is_whole);
        reference.is_strong = self.matches(pool).are_strong();
        reference
    }

    fn refusal(&self, trial: &Trial, cases: &[usize], reason: Reason) -> Option<Refusal> {
        let found = cases.iter().filter(|&&case| trial.hits[case] != Hit::Miss);
        let uses = |&case: &usize| self.cases[case].uses;
        (share(found.clone().count(), cases.len()) >= MIN_SHARE_TO_WEIGH).then(|| Refusal {
            from: Arc::clone(self.column),
            target: trial.target.clone(),
            resolved: found.map(uses).sum(),
            uses: cases.iter().map(uses).sum(),
            reason,
        })
    }
}
