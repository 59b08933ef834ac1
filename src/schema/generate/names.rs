//! Names for definitions. A type has the one that the catalog gives it. A definition that stands
//! for several equal types is named after none of them in particular.

use std::collections::BTreeSet;

use crate::model::catalog::Name;
use crate::model::catalog::words::{is_telling, joined, last_resorts, type_case, words};

/// An object with more keys is no coincidence, and too long to be named after them.
pub const MAX_NAMING_KEYS: usize = 3;

/// The name of something that is no type of the catalog, such as a set of values under `key`.
pub fn name_under(holder: &str, key: &str) -> Name {
    let plain = type_case(key);
    Name { full: joined(holder, &plain), stem: plain.clone(), plain }
}

/// A name with no shorter form, which lends nothing to the types inside.
pub fn name_as_given(full: String) -> Name {
    Name { plain: full.clone(), full, stem: String::new() }
}

/// The name that a few keys give their object, if they tell anything.
pub fn name_by_keys(keys: &[&str]) -> Option<String> {
    let name: String = keys.iter().map(|key| type_case(key)).collect();
    (keys.len() <= MAX_NAMING_KEYS && name.len() <= 32 && is_telling(&name)).then_some(name)
}

/// The names to try, the best first, for a definition with these keys that stands for the types
/// in `names`. They never run out.
pub fn choices(names: &[Name], keys: &[&str]) -> impl Iterator<Item = String> + use<> {
    let plain = BTreeSet::from_iter(names.iter().map(|name| name.plain.as_str()));
    let mut choices = Vec::new();
    if let [first, second, more @ ..] = names {
        // `billingAddress` and `shippingAddress` are addresses.
        let ending = Some(common_ending(plain.iter().copied())).filter(|it| is_telling(it));
        choices.extend(ending.clone());
        choices.push(common_ending(names.iter().map(|name| name.full.as_str())));
        choices.extend(name_by_keys(keys).filter(|_| ending.is_none()));
        if more.is_empty() || plain.len() == 2 {
            let other = names.iter().find(|name| name.plain != first.plain).unwrap_or(second);
            let [a, b] =
                [first, other].map(|name| if plain.len() == 2 { &name.plain } else { &name.full });
            let start = a.strip_suffix(&common_ending([a.as_str(), b])).unwrap_or(a);
            choices.extend(
                (!start.is_empty() && is_telling(b))
                    .then(|| format!("{start}Or{b}"))
                    .filter(|it| it.len() <= 40),
            );
        }
        let uses = |plain: &&str| names.iter().filter(|name| name.plain == *plain).count();
        let base =
            ending.or_else(|| Some(plain.iter().copied().rev().max_by_key(uses)?.to_owned()));
        let base = base.unwrap_or_default();
        choices.push(base.clone());
        choices.extend(
            keys.iter()
                .map(|key| format!("{base}With{}", type_case(key)))
                .filter(|_| is_telling(&base)),
        );
    }
    choices.extend(names.iter().map(|name| name.full.clone()));
    let resorts = last_resorts(&choices[choices.len() - 1]);
    choices.into_iter().filter(|name| is_telling(name)).chain(resorts)
}

fn common_ending<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let common = names.into_iter().map(words).reduce(|mut ours, theirs| {
        let length = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count();
        ours.split_off(ours.len() - length)
    });
    common.unwrap_or_default().concat()
}
