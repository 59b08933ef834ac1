//! Siblings whose value may decide what other strings look like, as a country does for an address.

use std::cmp::Reverse;

use crate::model::{Field, Model, Record};
use crate::syntax::Kind;

/// The fewest objects with one value that can show a convention of their own.
const MIN_OBJECTS: u64 = 100;
/// Each key that decides has the strings beside it counted once more.
pub const MAX_DECIDERS: usize = 2;
/// A place with no more strings than this has them paired with their siblings' one by one.
const MAX_PAIRED: usize = 16;

#[derive(Debug, Default, Hash)]
pub struct Contexts {
    /// Each key with its common values.
    pub deciders: Vec<(String, Vec<String>)>,
    /// The keys whose strings they may decide, sorted.
    pub decided: Vec<String>,
}

impl Contexts {
    pub fn of(model: &Model, record: &Record) -> Self {
        let fields =
            record.fields.iter().filter(|it| model[it.node].count(Kind::String) >= MIN_OBJECTS);
        let is_open =
            |it: &&Field| model[it.node].strings.as_ref().is_none_or(|it| it.len() > MAX_PAIRED);
        let decided = Vec::from_iter(fields.clone().filter(is_open).map(|it| it.key.clone()));
        let decider = |field: &Field| {
            let strings = model[field.node].stated_strings()?.iter();
            // A value that most objects have shows little that their place does not.
            let common =
                strings.filter(|&(_, count)| count >= MIN_OBJECTS && 3 * count <= 2 * record.count);
            let covered: u64 = common.clone().map(|(_, count)| count).sum();
            let values = common.map(|(text, _)| text.to_owned()).collect();
            (4 * covered >= record.count).then(|| (covered, field.key.clone(), values))
        };
        let mut all = Vec::from_iter(fields.filter(|_| !decided.is_empty()).filter_map(decider));
        all.sort_by_key(|(covered, ..)| Reverse(*covered));
        let best = all.into_iter().take(MAX_DECIDERS).map(|(_, key, values)| (key, values));
        let mut deciders = Vec::from_iter(best);
        deciders.sort();
        if deciders.is_empty() { Self::default() } else { Self { deciders, decided } }
    }
}
