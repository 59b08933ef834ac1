//! What values look like, and how files are written.
//!
//! A check counts the [`Looks`] of a file's values at the places of the model. Added up over all
//! files, they give the [`Conventions`]: the views whose results have stopped growing. The files
//! that break one are then checked again. So the counts are exact for each variant, and learning a
//! model or a schema does not pay for them.

mod look;
mod looks;
mod parallel;
mod place;
mod placeholders;
mod repair;
mod strictness;
mod texts;
mod word;

pub use look::Look;
pub use looks::{Counter, Looks};
pub use place::{MIN_VALUES, OddLook, Place};
pub use texts::is_text;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::finding::hash;
use super::{AnomalyKey, Code, Finding};
use crate::ids::Ids;
use crate::syntax::Tree;
use looks::Entry;
use parallel::{Outline, Series};
use place::Tally;
use strictness::{Manner, Strictness};

#[derive(Debug, Default)]
pub struct Conventions {
    /// What they were learned from.
    sources: Vec<Arc<Looks>>,
    places: HashMap<u64, Arc<Place>>,
    series: HashMap<u64, Arc<Series>>,
    strictness: Strictness,
}

/// What a file is held to, beyond the rules of its collection.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub conventions: &'a Conventions,
    pub ids: &'a Ids,
    /// The path within the workspace.
    pub file: &'a Arc<str>,
    pub collection: &'a Arc<str>,
    /// The file's extension, if that does not allow comments.
    pub strict_extension: Option<&'a str>,
    /// If its path names a language, the rest of the path and that language.
    pub series: Option<(&'a str, &'a str)>,
}

impl<'a> Surroundings<'a> {
    /// Sets the places of the collection apart from those of the others, by exclusive or.
    pub(super) fn scope(&self) -> u64 {
        hash(self.collection)
    }

    /// How a text differs from the file's parallels, in ways that are findings or not. That depends
    /// on how much else does, so mending some must not make the others new.
    pub fn parallel_anomalies(&self, tree: &Tree) -> Vec<AnomalyKey> {
        let outline = self.series.and_then(|(name, language)| Outline::of(tree, name, language));
        let series = outline.as_ref().and_then(|it| self.conventions.series.get(&it.series));
        series.zip(outline).map(|(series, outline)| series.anomalies(&outline)).unwrap_or_default()
    }

    /// Judges the file as a whole, and gives all that it teaches, with what `counter` has so far.
    pub(super) fn check_file(
        &self,
        tree: &Tree,
        mut counter: Counter<'a>,
    ) -> (Vec<Finding>, Looks) {
        let Conventions { series, strictness, .. } = self.conventions;
        let of_texts = |file| texts::check_texts(self.conventions, hash(file), tree, &mut counter);
        let mut findings = self.series.map(of_texts).unwrap_or_default();
        let mut looks = counter.finish();
        looks.manner = self.strict_extension.map(|it| Manner::of(tree, self.collection, it));
        looks.outline = self.series.and_then(|(name, language)| Outline::of(tree, name, language));
        let parallel = looks.outline.iter().filter_map(|it| Some((series.get(&it.series)?, it)));
        let lax = looks.manner.iter().filter(|manner| manner.is_lax() && tree.errors.is_empty());
        let differences = parallel.flat_map(|(series, outline)| series.findings(outline, tree));
        findings.splice(..0, differences);
        // A text with other placeholders may look odd for that.
        let mut seen = HashSet::default();
        findings.retain(|it| it.code == Code::MissingCommonProperty || seen.insert(it.span.start));
        findings.extend(lax.flat_map(|manner| strictness.findings(manner, tree)));
        (findings, looks)
    }
}

impl Conventions {
    pub(super) fn place(&self, place: u64) -> Option<&Place> {
        self.places.get(&place).map(|place| &**place)
    }

    /// The convention that a look breaks at a place, if that may be a finding.
    pub(super) fn odd_look(&self, place: u64, look: Look, example: &str) -> Option<OddLook<'_>> {
        let odd = self.place(place)?.oddity(look, example);
        odd.filter(|odd| odd.evidence.may_suffice(odd.aspect.cause()))
    }

    /// The conventions of some files, and the indexes of those whose findings may change with them.
    /// Only what has changed since `self` is counted again.
    pub fn updated(&self, sources: Vec<Arc<Looks>>) -> (Self, Vec<usize>) {
        let (gone, added) = (missing(&self.sources, &sources), missing(&sources, &self.sources));
        let changed_places = changed_places(&gone, &added, self.places.is_empty());
        let is_changed = |place| changed_places.as_ref().is_none_or(|all| all.contains(&place));
        let mut tallies: HashMap<u64, Tally> = HashMap::default();
        for looks in &sources {
            for (place, entries) in looks.places().filter(|&(place, _)| is_changed(place)) {
                tallies.entry(place).or_default().add(looks, entries);
            }
        }
        let mut places = self.places.clone();
        places.retain(|&place, _| !is_changed(place));
        places.extend(tallies.into_iter().map(|(place, tally)| (place, Arc::new(tally.finish()))));

        let outlines = gone.iter().chain(&added).flat_map(|looks| &looks.outline);
        let mut changed_series: HashMap<u64, Vec<&Outline>> =
            outlines.map(|outline| (outline.series, Vec::new())).collect();
        for outline in sources.iter().flat_map(|looks| &looks.outline) {
            changed_series.entry(outline.series).and_modify(|all| all.push(outline));
        }
        let mut series = self.series.clone();
        for (&name, all) in &changed_series {
            match all.len() {
                0 => series.remove(&name),
                _ => series.insert(name, Arc::new(Series::of(all.iter().copied()))),
            };
        }

        let strictness = Strictness::of(sources.iter().flat_map(|looks| &looks.manner));
        let new = Self { sources: sources.clone(), places, series, strictness };
        let is_added: HashSet<_> = added.iter().map(|&looks| std::ptr::from_ref(looks)).collect();
        let is_affected = |looks: &Looks| {
            // A file that they do not count yet may break a convention that has no exception.
            let is_added = is_added.contains(&std::ptr::from_ref(looks));
            let mut places = looks.places().filter(|&(place, _)| is_changed(place));
            let mut outlines =
                looks.outline.iter().filter(|it| changed_series.contains_key(&it.series));
            let mut manners = looks.manner.iter().filter(|manner| manner.is_lax());
            places.any(|(_, all)| {
                new.has_odd(looks, all, false) || self.has_odd(looks, all, is_added)
            }) || outlines.any(|outline| new.differs(outline) || self.differs(outline))
                || manners.any(|it| self.strictness.evidence(it) != new.strictness.evidence(it))
        };
        let affected = (0..sources.len()).filter(|&index| is_affected(&sources[index])).collect();
        (new, affected)
    }

    /// Whether some `entries` of one place may give a finding.
    fn has_odd(&self, looks: &Looks, entries: &[Entry], is_uncounted: bool) -> bool {
        let is_odd = |it: &Entry| self.odd_look(it.place, it.look, looks.example(it)).is_some();
        self.place(entries[0].place).is_some_and(|place| is_uncounted || place.has_exceptions)
            && entries.iter().any(is_odd)
    }

    fn differs(&self, outline: &Outline) -> bool {
        self.series.get(&outline.series).is_some_and(|series| series.has_findings(outline))
    }
}

/// Those of `all` that are not among the `others`.
fn missing<'a>(all: &'a [Arc<Looks>], others: &[Arc<Looks>]) -> Vec<&'a Looks> {
    let others: HashSet<_> = others.iter().map(Arc::as_ptr).collect();
    all.iter().filter(|it| !others.contains(&Arc::as_ptr(it))).map(|it| &**it).collect()
}

/// The places at which some files differ from those that they replace; `None` for all.
fn changed_places(gone: &[&Looks], added: &[&Looks], is_first: bool) -> Option<HashSet<u64>> {
    (!is_first).then_some(())?;
    let mut balances: HashMap<u64, u64> = HashMap::default();
    for (files, sign) in [(gone, u64::MAX), (added, 1)] {
        for (looks, (place, entries)) in
            files.iter().flat_map(|it| it.places().map(move |p| (it, p)))
        {
            let content = entries.iter().map(|it| hash((it.look, it.count, looks.example(it))));
            let balance = balances.entry(place).or_default();
            *balance =
                balance.wrapping_add(hash(content.fold(0, u64::wrapping_add)).wrapping_mul(sign));
        }
    }
    Some(
        balances.into_iter().filter(|&(_, balance)| balance != 0).map(|(place, _)| place).collect(),
    )
}
