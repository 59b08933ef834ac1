//! JSONPath and JSON Pointer, as far as tagwise reads and writes them.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::parse::unescape;
use super::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<'a> {
    Key(&'a str),
    /// Every key of a map.
    AnyKey,
    /// Every element of an array.
    Items,
}

pub fn json_path(steps: &[Step]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-$@:#".contains(c);
    let mut path = String::from("$");
    for step in steps {
        let _ = match step {
            Step::Key(key) if !key.is_empty() && key.chars().all(is_plain) => {
                write!(path, ".{key}")
            }
            Step::Key(key) => write!(path, "[{}]", quote(key)),
            Step::AnyKey => write!(path, ".*"),
            Step::Items => write!(path, "[*]"),
        };
    }
    path
}

pub fn pointer_segment(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

/// A pointer or a file's path as it stands in a URI, with its slashes kept.
pub fn percent_encoded(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(path, ESCAPED).to_string()
}

/// The unescaped segments of an RFC 6901 pointer.
pub fn pointer_segments(pointer: &str) -> impl Iterator<Item = String> {
    pointer.split('/').skip(1).map(|segment| segment.replace("~1", "/").replace("~0", "~"))
}

/// A JSONPath made of `.key`, `["key"]`, `[0]`, `.*`, `[*]` and `..`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathPattern(Vec<Selector>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Selector {
    Key(String),
    AnyKey,
    Items,
    Descendants,
}

impl PathPattern {
    pub fn matches(&self, steps: &[Step]) -> bool {
        // `reached[n]`: the selectors so far can consume exactly the first n steps.
        let mut reached = vec![false; steps.len() + 1];
        reached[0] = true;
        for selector in &self.0 {
            if *selector == Selector::Descendants {
                let first = reached.iter().position(|&yes| yes).unwrap_or(reached.len());
                reached[first..].fill(true);
                continue;
            }
            for (index, step) in steps.iter().enumerate().rev() {
                reached[index + 1] = reached[index] && selector.takes(*step);
            }
            reached[0] = false;
        }
        reached[steps.len()]
    }

    /// If it ends in a key, the pattern of the objects that have that, and the key.
    pub fn split_key(&self) -> Option<(Self, String)> {
        let (Selector::Key(key), before) = self.0.split_last()? else { return None };
        Some((Self(before.to_vec()), key.clone()))
    }

    /// The places that the pattern reaches from `root`, in a graph that may have circles. A key
    /// that a place does not list is one of the names of its map.
    pub fn select<'a, T: Copy + Ord>(
        &self,
        root: T,
        below: impl Fn(T) -> Vec<(Step<'a>, T)>,
    ) -> BTreeSet<T> {
        let mut reached = BTreeSet::from([root]);
        for selector in &self.0 {
            let mut pending = Vec::from_iter(reached.iter().copied());
            if *selector != Selector::Descendants {
                reached.clear();
            }
            while let Some(place) = pending.pop() {
                let steps = below(place);
                let is_name = matches!(selector, Selector::Key(_))
                    && steps.iter().all(|&(step, _)| !selector.takes(step));
                for (step, inner) in steps {
                    if *selector == Selector::Descendants {
                        pending.extend(reached.insert(inner).then_some(inner));
                    } else if selector.takes(step) || (is_name && step == Step::AnyKey) {
                        reached.insert(inner);
                    }
                }
            }
        }
        reached
    }
}

impl Selector {
    fn takes(&self, step: Step) -> bool {
        match (self, step) {
            (Self::Key(wanted), Step::Key(key)) => wanted == key,
            (Self::AnyKey, Step::Key(_) | Step::AnyKey) | (Self::Items, Step::Items) => true,
            _ => false,
        }
    }

    /// The selector at the start of `text`, and the text after it.
    fn split_off(text: &str) -> Option<(Self, &str)> {
        if let Some(rest) = text.strip_prefix("[*]") {
            Some((Self::Items, rest))
        } else if let Some(rest) = text.strip_prefix("..[").map(|_| &text[2..]) {
            Some((Self::Descendants, rest))
        } else if text.starts_with("..") {
            Some((Self::Descendants, &text[1..]))
        } else if let Some(rest) = text.strip_prefix(".*") {
            Some((Self::AnyKey, rest))
        } else if let Some(rest) = text.strip_prefix('.') {
            let (key, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
            (!key.is_empty()).then(|| (Self::Key(key.to_owned()), rest))
        } else if let [b'[', b'0'..=b'9', b']', ..] = text.as_bytes() {
            Some((Self::Key(text[1..2].to_owned()), &text[3..]))
        } else if let Some(rest) = text.strip_prefix("['") {
            rest.split_once("']").map(|(key, rest)| (Self::Key(key.to_owned()), rest))
        } else {
            let rest = text.strip_prefix('[')?;
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            strings.next()?.ok()?;
            let (literal, rest) = rest.split_at(strings.byte_offset());
            Some((Self::Key(unescape(literal).into_owned()), rest.strip_prefix(']')?))
        }
    }
}

impl FromStr for PathPattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refuse = || format!("{} is not a path such as $.layers[*] or $..geometry", quote(text));
        let mut rest = text.strip_prefix('$').ok_or_else(refuse)?;
        let mut selectors = Vec::new();
        while !rest.is_empty() {
            let (selector, after) = Selector::split_off(rest).ok_or_else(refuse)?;
            selectors.push(selector);
            rest = after;
        }
        Ok(Self(selectors))
    }
}
