//! The texts of a file that has a language. Each has a key of its own, and its translations look
//! different on purpose, so it is compared with the other texts of its file.

use foldhash::{HashMap, HashSet};

use super::looks::Counter;
use super::parallel::objects;
use super::place::{MIN_VALUES, OddLook};
use super::{Conventions, Look};
use crate::check::finding::hash;
use crate::check::judge::Judgement;
use crate::check::{AnomalyKey, Finding};
use crate::syntax::{Kind, Tree, Value, excerpt};

/// Whether a value is one of those that [`check_texts`] looks at, if its file has a language.
pub fn is_text(value: Value) -> bool {
    value.kind() == Some(Kind::String) && value.ancestors().all(|it| it.kind() != Some(Kind::Array))
}

/// Counts the looks of the texts at places that are named after `file`, and judges them.
pub fn check_texts<'a>(
    conventions: &'a Conventions,
    file: u64,
    tree: &Tree,
    counter: &mut Counter<'a>,
) -> Vec<Finding> {
    let members = objects(tree, None).into_iter().flat_map(|(_, object)| object.children());
    let texts =
        Vec::from_iter(members.filter(|it| it.kind() == Some(Kind::String) && !it.is_repeat()));
    let mut keys: HashMap<_, u64> = HashMap::default();
    texts.iter().for_each(|text| *keys.entry(text.key()).or_default() += 1);
    let mut odd: Vec<(Value, _, OddLook, u64)> = Vec::new();
    for &text in texts.iter().filter(|_| texts.len() as u64 >= MIN_VALUES) {
        // A key that recurs, such as that of names, is a place of its own.
        let key = text.key().filter(|_| keys[&text.key()] >= MIN_VALUES);
        let place = hash((file, &key));
        if let Some(look) = counter.count(conventions, place, text, Look::of(text, Kind::String)) {
            odd.push((text, key, look, hash((place, look.aspect, look.result))));
        }
    }
    let mut copies: HashMap<u64, u64> = HashMap::default();
    odd.iter().for_each(|&(.., anomaly)| *copies.entry(anomaly).or_default() += 1);
    let mut decisions = HashSet::default();
    let finding =
        |(text, key, look, anomaly): (Value, Option<std::borrow::Cow<str>>, OddLook, u64)| {
            let judgement =
                Judgement::while_new(look.aspect.cause(), look.evidence, copies[&anomaly]);
            (!judgement.is_decision() || decisions.insert(anomaly)).then_some(())?;
            let subject = key.as_deref().map_or("each text in this file".to_owned(), |key| {
                format!("in this file, {}", excerpt(key))
            });
            let message = format!("{subject} {}", look.in_words(text));
            let mut finding =
                Finding::judged(look.code(), text.span(), message, AnomalyKey(anomaly), judgement)?;
            finding.broken_rule.as_mut()?.property = text.key().map(String::from);
            let fixes = Vec::from_iter(look.fix(text));
            Some(Finding {
                pointer: text.pointer(),
                has_clear_fix: !fixes.is_empty(),
                fixes,
                ..finding
            })
        };
    odd.into_iter()
        .filter(|it| it.0.parent().is_some_and(|it| !it.is_broken()))
        .filter_map(finding)
        .collect()
}
