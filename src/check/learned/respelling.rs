//! The common names that a rare one may stand for, and the evidence for each.

use std::cell::LazyCell;
use std::cmp::Reverse;

use super::rules::Rules;
use crate::check::judge::{Cause, Evidence, Feature, is_candidate};
use crate::check::spelling::{
    Difference, Likeness, difference, is_id, is_transposed, likeness, words,
};
use crate::model::{Field, Letters, RecordId, Union, Vocabulary};
use crate::relation::TagValue;

/// A collection with more names in two styles than this has no one style.
const MAX_TWO_WAY: u64 = 4;
/// A value that a collection has this often belongs to its vocabulary.
const WELL_KNOWN: u64 = 200;

/// The common name that a rare one is one step from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Respelling<'a> {
    pub meant: &'a str,
    pub cause: Cause,
    pub evidence: Evidence,
    /// Whether another common name is as near.
    pub has_rival: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Key,
    Tag,
    Value,
}

/// A rare name, and the place that has it.
struct Written<'a> {
    text: &'a str,
    role: Role,
    alike: u64,
    /// How many names the place has seen once, and how many in all.
    singles: u64,
    total: u64,
}

/// The keys that a rare key of a record may stand for, the likeliest first.
pub fn keys_meant<'a>(rules: &'a Rules, id: RecordId, key: &str) -> Vec<Respelling<'a>> {
    let record = &rules.model[id];
    // A variant may be much more regular than its path.
    let singles = record.fields.iter().filter(|field| field.count == 1).count() as u64;
    among(rules, &record.keys_at_path, key, Role::Key, singles)
}

/// The common keys of a record that a rare one adds words to or drops words from, as `file_type` does
/// `type`, and that have its `value` too.
pub fn synonyms<'a>(rules: &'a Rules, id: RecordId, key: &str, value: &str) -> Vec<Respelling<'a>> {
    let (model, known) = (&rules.model, &rules.model[id].keys_at_path);
    let (alike, own) = (known.count(key), LazyCell::new(|| words(key)));
    let is_synonym = |field: &&Field| {
        let has_value =
            model[field.node].strings.as_ref().is_some_and(|all| all.count(value) > alike);
        has_value && is_candidate(alike, field.count) && {
            let theirs = words(&field.key);
            let [short, long] =
                if own.len() < theirs.len() { [&*own, &theirs] } else { [&theirs, &*own] };
            !short.is_empty() && short.len() < long.len() && long.ends_with(short)
        }
    };
    let respelling = |field: &'a Field| {
        let singles = known.singles.saturating_sub(u64::from(alike == 1));
        let evidence = Evidence::new(known.count(&field.key), alike)
            .with(Feature::Key, true)
            .with_count(Feature::RareNames, singles);
        Respelling { meant: &field.key, cause: Cause::Synonym, evidence, has_rival: false }
    };
    model[id].fields.iter().filter(is_synonym).map(respelling).collect()
}

pub fn value_meant<'a>(
    rules: &Rules,
    strings: &'a Vocabulary,
    text: &str,
) -> Option<Respelling<'a>> {
    among(rules, strings, text, Role::Value, strings.singles).into_iter().next()
}

/// The common value of a tag that a rare one may stand for.
pub fn tag_meant<'a>(rules: &Rules, union: &'a Union, value: &TagValue) -> Option<Respelling<'a>> {
    let alike = union.variant(value).map_or(0, |variant| variant.count);
    if !is_candidate(alike, union.count) || is_id(&value.text) {
        return None;
    }
    let letters = Letters::of(&value.text);
    let near = union.variants.iter().filter(|other| {
        is_candidate(alike, other.count) && letters.may_be_one_edit_from(other.letters)
    });
    let all = near.filter_map(|other| {
        let singles = union.variants.iter().filter(|variant| variant.count == 1).count() as u64;
        let written =
            Written { text: &value.text, role: Role::Tag, alike, singles, total: union.count };
        written.respelling(rules, &other.value.text, other.count)
    });
    likeliest_first(all.collect()).into_iter().next()
}

fn among<'a>(
    rules: &Rules,
    known: &'a Vocabulary,
    text: &str,
    role: Role,
    singles: u64,
) -> Vec<Respelling<'a>> {
    let alike = known.count(text);
    if !is_candidate(alike, known.total) || is_id(text) {
        return Vec::new();
    }
    let singles = singles.min(known.singles);
    let written = Written { text, role, alike, singles, total: known.total };
    let near =
        known.near(text).filter(|&(other, count)| other != text && is_candidate(alike, count));
    let all = near.filter_map(|(meant, count)| written.respelling(rules, meant, count));
    likeliest_first(all.collect())
}

fn likeliest_first(mut all: Vec<Respelling>) -> Vec<Respelling> {
    all.sort_by_key(|it| (it.cause, Reverse(it.evidence.following)));
    if let [best, next, ..] = &mut all[..] {
        best.has_rival = best.cause == next.cause;
    }
    all
}

impl Written<'_> {
    fn respelling<'a>(&self, rules: &Rules, meant: &'a str, count: u64) -> Option<Respelling<'a>> {
        // Only a tag can have the same text as another kind of value.
        let cause = if self.text == meant { Cause::Quotes } else { self.cause(rules, meant)? };
        let singles = self.singles.saturating_sub(u64::from(self.alike == 1));
        let is_typo = cause == Cause::Typo;
        let evidence = Evidence::new(count, self.alike)
            .with(Feature::Key, self.role == Role::Key)
            .with(Feature::TagValue, self.role == Role::Tag)
            .with(Feature::WellKnown, is_typo && rules.value_count(meant) >= WELL_KNOWN)
            .with(Feature::NoWord, likeness(self.text, meant) == Likeness::OtherCode)
            .with_count(Feature::RareNames, singles)
            .with_share(Feature::Turnover, singles as usize, self.total as usize);
        Some(Respelling { meant, cause, evidence, has_rival: false })
    }

    /// A word that English has, or that the collection uses elsewhere, was most likely chosen.
    fn cause(&self, rules: &Rules, meant: &str) -> Option<Cause> {
        Some(match (difference(self.text, meant)?, self.role) {
            (Difference::UnicodeForm, _) => Cause::Typo,
            (Difference::Swap, _) => Cause::Swap,
            (Difference::Letter { word, could_be_chosen: false }, _)
                if rules.word_count(&word) <= self.alike + 1 =>
            {
                Cause::Typo
            }
            (Difference::Letter { .. }, Role::Key) => Cause::Word,
            (Difference::Letter { .. }, Role::Tag) if is_transposed(self.text, meant) => {
                Cause::Swap
            }
            (Difference::Marks, Role::Value) => Cause::Marks,
            (Difference::Letter { could_be_chosen: true, .. }, Role::Value)
            | (Difference::Marks | Difference::Code, Role::Tag | Role::Value) => return None,
            // Where other names are written in two ways as well, their reader does not mind.
            (Difference::Style, _) if rules.two_way_spellings() <= MAX_TWO_WAY => Cause::Style,
            _ => Cause::Variation,
        })
    }
}
