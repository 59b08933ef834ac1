//! What the name of a place says of its values.

use super::place::{Place, Way};
use crate::model::catalog::words::{capitalized, words};

const ID_WORDS: [&str; 9] =
    ["id", "key", "code", "slug", "uuid", "guid", "uid", "identifier", "index"];
/// Words that say that something is named, and not what.
const EMPTY_WORDS: [&str; 6] = ["ids", "name", "names", "ref", "json", "data"];

/// How much a place is named as ids are, the least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Other,
    /// Such as `item_id`, which may be an object's own id or that of another.
    Qualified,
    /// `name`, the keys of a map, and the names of files.
    Name,
    Id,
}

impl Naming {
    pub fn of(place: &Place) -> Self {
        let key = match &place.way {
            Way::Property(key) => key.trim_start_matches(['_', '$', '@']),
            Way::MapKeys => return Self::Name,
            _ => return Self::Other,
        };
        let ends_in = |word: &&str| {
            let (head, tail) = key.as_bytes().split_at(key.len().saturating_sub(word.len()));
            let starts_word = head.last().is_none_or(|last| {
                !last.is_ascii_alphabetic() || (last.is_ascii_lowercase() && tail[0] < b'a')
            });
            tail.eq_ignore_ascii_case(word.as_bytes()) && starts_word
        };
        match ID_WORDS.into_iter().chain(["name"]).find(ends_in) {
            Some(word) if word.len() < key.len() => Self::Qualified,
            Some("name") => Self::Name,
            Some(_) => Self::Id,
            None => Self::Other,
        }
    }
}

/// Whether two lists of names have a word in common, as `spell_id` and `spells` do.
pub fn share_a_word(ours: &[&str], theirs: &[&str]) -> bool {
    let (ours, theirs) = (stems(ours), stems(theirs));
    let is_alike = |a: &str, b: &str| a.starts_with(b) || b.starts_with(a);
    ours.iter().any(|a| theirs.iter().any(|b| is_alike(a, b)))
}

fn stems(names: &[&str]) -> Vec<String> {
    let names = Vec::from_iter(names.iter().map(|name| capitalized(name)));
    let all = names.iter().flat_map(|name| words(name)).map(str::to_lowercase);
    let telling = all.filter(|word| !ID_WORDS.iter().chain(&EMPTY_WORDS).any(|it| it == word));
    let stems = telling.map(|word| word.trim_end_matches(['s', 'y']).to_owned());
    stems.filter(|stem| stem.len() >= 3).collect()
}

/// The namespace of a text with its mark, and the rest: `core:stone`, or `#/parts/stone`.
pub fn split_namespace(text: &str) -> Option<(&str, &str)> {
    let mark = if text.starts_with('#') { text.rfind('/').or(Some(0)) } else { text.find(':') };
    let (namespace, rest) = text.split_at(mark? + 1);
    (!rest.is_empty() && !rest.starts_with(['/', ' ']) && !namespace.contains(' '))
        .then_some((namespace, rest))
}

/// The start that a text shares with names of its kind: its namespace, or its first word and mark.
pub fn prefix(text: &str) -> Option<&str> {
    let first_word = || Some(&text[..=text.find(['_', '.', '/', '-'])?]);
    split_namespace(text).map(|(namespace, _)| namespace).or_else(first_word)
}

/// Whether a text is written for people to read, and not for a program to look up.
pub fn is_phrase(text: &str) -> bool {
    text.contains(' ') || !text.is_ascii()
}

/// How well a name matches what was typed, whatever the case: 0 if it starts with that, 1 if it has
/// it, and 2 if it has its letters in order.
pub fn likeness(name: &str, typed: &str) -> Option<u8> {
    let (name, typed) = (name.as_bytes(), typed.as_bytes());
    let mut rest = name.iter();
    typed.iter().all(|wanted| rest.any(|byte| byte.eq_ignore_ascii_case(wanted))).then_some(())?;
    let mut parts = name.windows(typed.len().max(1));
    Some(match parts.position(|part| typed.is_empty() || part.eq_ignore_ascii_case(typed)) {
        Some(0) => 0,
        Some(_) => 1,
        None => 2,
    })
}

#[test]
fn names_are_alike_by_their_stems() {
    assert!(share_a_word(&["spell_id"], &["SPELL"]));
    assert!(share_a_word(&["homeNodes"], &["rooms", "nodes"]));
    assert!(share_a_word(&["categoryId"], &["categories"]));
    assert!(!share_a_word(&["item_id"], &["spell_id"]));
}
