//! Tells a reference from values that two places merely have in common.

use super::trial::{CODE_BITS, Hit, Trial};
use crate::ids::column::{Column, Scope};
use crate::ids::naming::Naming;
use crate::ids::place::Way;
use crate::ids::reference::Reason;
use crate::ids::target::Home;

/// How unlikely the matches must be by chance, in bits, and what like names add to that.
const MIN_BITS: f64 = 16.0;
const LIKE_NAMES_BITS: f64 = 8.0;
/// Fewer values may be distinct by chance, under a key that is not named as ids are.
const MIN_UNNAMED: usize = 12;
/// Ids that hold throughout a workspace lie under no more properties than this, their own included.
const MAX_DEPTH: usize = 3;

/// Whether the values mostly find their own objects. An object may well name its own id now and
/// then, to say which one it overrides.
pub fn is_echo(trial: &Trial) -> bool {
    let count = |wanted| trial.hits.iter().filter(|&&hit| hit == wanted).count();
    let allowance = if trial.target.home.naming() == Naming::Id { 4 } else { 1 };
    count(Hit::Echo) > allowance * count(Hit::Found)
}

/// Whether a column could define the ids as well as a target does.
pub fn is_peer(ours: &Column, home: &Home) -> bool {
    let is_as_distinct = match home {
        Home::Column(theirs, scope) => {
            ours.scope >= theirs.scope.min(Some(*scope)) || are_counterparts(ours, theirs)
        }
        Home::Files(_) => ours.scope == Some(Scope::Collection),
    };
    let seldom_repeats = 4 * ours.uses < 5 * ours.names().len() as u32;
    (is_as_distinct || seldom_repeats) && home.naming() <= ours.naming
}

/// Whether two places are the same thing in two collections, translations or parts of a document.
fn are_counterparts(ours: &Column, theirs: &Column) -> bool {
    let compared = if ours.place.way == Way::MapKeys { 1 } else { 2 };
    ours.place.way == theirs.place.way
        && ours.place.properties().take(compared).eq(theirs.place.properties().take(compared))
}

/// What some values of a column have in common with their main target.
pub struct Matches<'a> {
    pub from: &'a Column,
    pub home: &'a Home,
    pub has_namespace: bool,
    pub cases: usize,
    /// In any of their targets.
    pub resolved: usize,
    /// How many distinct values are found, and how unlikely that is by chance.
    pub distinct: usize,
    pub bits: f64,
    /// How many ids stand together with the first that is found.
    pub table: Option<usize>,
    /// For local ids, how many would be missing from a scope that was picked at random.
    pub expected_misses: f64,
    /// Whether the column is named after what the target holds.
    pub has_like_name: bool,
}

impl Matches<'_> {
    /// Why they may be chance, if they may.
    pub fn doubt(&self) -> Option<Reason> {
        if self.share() < self.least_share() {
            return Some(Reason::TooFew);
        }
        let misses = (self.cases - self.resolved) as f64;
        let beats_other_scopes = self.expected_misses >= 5.0 + 10.0 * misses && self.distinct >= 3;
        let is_surprising =
            self.bits + if self.has_like_name { LIKE_NAMES_BITS } else { 0.0 } >= MIN_BITS;
        let is_explained = match self.from.has_integers() {
            true => self.has_like_name && self.distinct >= 4,
            false if self.uses_whole_table() => true,
            false => {
                misses == 0.0
                    && self.from.uses > 2
                    && self.are_codes()
                    && self.home.naming() == Naming::Id
            }
        };
        let looks_like_ids = match self.home {
            Home::Column(theirs, _) if theirs.naming < Naming::Name => {
                theirs.names().len() >= MIN_UNNAMED
                    && (self.are_codes() || (self.has_like_name && !self.from.has_phrases()))
            }
            Home::Column(theirs, Scope::Collection)
                if theirs.place.properties().count() > MAX_DEPTH =>
            {
                theirs.naming == Naming::Id || self.has_like_name
            }
            _ => true,
        };
        (!(looks_like_ids && (is_surprising || is_explained || beats_other_scopes)))
            .then_some(Reason::Chance)
    }

    /// Whether they show by themselves that the target holds ids. Others need such a reference.
    pub fn are_strong(&self) -> bool {
        let needed = match self.share() >= 0.75 {
            true if self.are_paths() => 2,
            true if self.has_like_name => 3,
            true => 5,
            false => 12,
        };
        self.distinct >= needed || self.uses_whole_table() || self.expected_misses >= 10.0
    }

    /// Whether the values are most of a small table of ids, again and again, and little else.
    fn uses_whole_table(&self) -> bool {
        self.table.is_some_and(|ids| 5 * self.distinct >= 3 * ids)
            && self.from.uses as usize >= 2 * self.cases
            && 4 * self.resolved >= 3 * self.cases
            && self.home.naming() >= Naming::Name
            && !self.from.has_integers()
    }

    /// One more miss is assumed of strings, so that a few words must all resolve.
    fn share(&self) -> f64 {
        self.resolved as f64 / (self.cases + usize::from(!self.from.has_integers())) as f64
    }

    /// It is low for names that can hardly match by chance, since the other ids may be defined
    /// outside the workspace. Words recur for their meaning, and small numbers for no reason.
    fn least_share(&self) -> f64 {
        let is_telling = self.are_codes() || self.has_like_name;
        match (self.home, self.home.naming()) {
            _ if self.from.has_integers() => 0.9,
            (_, Naming::Other | Naming::Qualified) => 0.8,
            (Home::Files(_), _) if self.are_paths() => 0.2,
            (Home::Column(_, Scope::Collection), Naming::Id) if self.are_codes() => 0.2,
            (Home::Column(_, Scope::Collection), _) if self.are_codes() && self.has_like_name => {
                0.2
            }
            (_, Naming::Id) => 0.5,
            (Home::Files(_), _) if !self.has_like_name => 0.75,
            _ if is_telling => 0.6,
            _ => 0.75,
        }
    }

    fn are_codes(&self) -> bool {
        self.bits > 0.6 * CODE_BITS * self.distinct as f64
    }

    /// Whether the values are written as the names of files are, and not as bare words.
    fn are_paths(&self) -> bool {
        let Home::Files(folder) = self.home else { return false };
        let with_slash = self.from.some_texts().filter(|text| text.contains('/')).count();
        folder.extension.is_empty()
            || 2 * with_slash > self.from.some_texts().count()
            || (self.has_namespace && self.are_codes())
    }
}
