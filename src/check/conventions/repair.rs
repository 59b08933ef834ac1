//! The small edits that make a string keep to a convention.

use super::look::Look;
use super::place::{Aspect, Convention};
use crate::relation::{View, views};

/// The most characters by which a mistyped prefix or suffix differs from the usual one.
const MAX_DISTANCE: usize = 2;

pub fn repaired(convention: &Convention, text: &str) -> Option<String> {
    let Aspect::View(view) = convention.aspect else { return None };
    let examples = || convention.usual().iter().map(|bar| &*bar.example);
    let attempts: Vec<String> = match view {
        View::OuterSpace => vec![text.trim().to_owned()],
        View::Case => vec![capitalized(text), text.to_lowercase(), text.to_uppercase()],
        View::Mask => examples().filter_map(|example| fitted(text, example)).collect(),
        View::Prefix => {
            let own = views::prefix(text);
            let near = nearest(own, examples().map(views::prefix));
            Vec::from_iter(near.map(|usual| format!("{usual}{}", &text[own.len()..])))
        }
        View::Suffix => {
            let own = views::suffix(text);
            let near = nearest(own, examples().map(views::suffix));
            Vec::from_iter(near.map(|usual| format!("{}{usual}", &text[..text.len() - own.len()])))
        }
        _ => return None,
    };
    attempts.into_iter().find(|attempt| {
        let result = Look::of_string(attempt).result(view);
        convention.usual().iter().any(|bar| bar.result == result)
    })
}

fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The usual affix that `own` may be a slip for. A short one is near anything.
fn nearest<'a>(own: &str, usual: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |usual: &&str| strsim::osa_distance(&own.to_lowercase(), &usual.to_lowercase());
    let is_near = |usual: &&str| distance(usual) <= MAX_DISTANCE.min(usual.len() / 4);
    usual.filter(|usual| !usual.is_empty()).filter(is_near).min_by_key(distance)
}

/// The words and numbers of `text` with the punctuation of `example`, and with zeros before a
/// number that is one digit short.
fn fitted(text: &str, example: &str) -> Option<String> {
    let (own, usual) = (runs(text), runs(example));
    (own.len() == usual.len() && own.len() > 2).then_some(())?;
    let fit = |(own, usual): (&str, &str)| match (class(own), class(usual)) {
        (Class::Digits, Class::Digits) if own.len() == 1 && usual.len() == 2 => {
            Some(format!("0{own}"))
        }
        (Class::Other, Class::Other) => Some(usual.to_owned()),
        (a, b) => (a == b).then(|| own.to_owned()),
    };
    own.into_iter().zip(usual).map(fit).collect()
}

#[derive(PartialEq)]
enum Class {
    Digits,
    Letters,
    Other,
}

fn class(run: &str) -> Class {
    match run.chars().next() {
        Some('0'..='9') => Class::Digits,
        Some(first) if first.is_alphanumeric() => Class::Letters,
        _ => Class::Other,
    }
}

fn runs(mut text: &str) -> Vec<&str> {
    let mut runs = Vec::new();
    while !text.is_empty() {
        let mut starts = text.char_indices().map(|(start, _)| start);
        let end = starts.find(|&start| class(&text[start..]) != class(text)).unwrap_or(text.len());
        runs.push(&text[..end]);
        text = &text[end..];
    }
    runs
}
