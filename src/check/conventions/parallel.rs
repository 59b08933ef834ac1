//! Files that say the same in different words, as locales do. Their keys and placeholders agree.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::placeholders::{placeholders, respelt};
use crate::check::finding::hash;
use crate::check::fixes::{insert, rename, replace};
use crate::check::judge::{Cause, Evidence, Feature, Judgement, MAX_COPIES, is_candidate};
use crate::check::spelling::{Difference as Spelling, difference};
use crate::check::{AnomalyKey, Code, Finding, Fix, sample_of_type};
use crate::syntax::{Kind, Tree, Value, excerpt, listing, quote};

/// A placeholder that stands under more keys than this is meant.
const MAX_MISSPELT_KEYS: u64 = 2;

/// The keys of one file's objects, as far as no array lies around them.
#[derive(Debug, PartialEq)]
pub struct Outline {
    /// The same for all files that are parallel.
    pub series: u64,
    /// The same for all series of one language.
    language: u64,
    /// The language, and the one key that everything stands under, if there is such a key.
    wrapper: Option<(Box<str>, Box<str>)>,
    /// Each object by the hash of its path.
    objects: Vec<(u64, Vec<Member>)>,
}

#[derive(Debug, PartialEq)]
struct Member {
    key: Box<str>,
    kind: Kind,
    /// For a text, its distinct placeholders in order.
    placeholders: Option<Box<[Box<str>]>>,
}

/// The objects of a document that have the same path in its parallels, with that path's hash.
/// Paths start below a root key that is the document's `language`.
pub fn objects<'a>(tree: &'a Tree, language: Option<&str>) -> Vec<(u64, Value<'a>)> {
    let is_object = |value: &Value| value.kind() == Some(Kind::Object);
    let is_own = |it: &Value| it.key().zip(language).is_some_and(|(a, b)| is_same_language(&a, b));
    let root = wrapper(tree).filter(is_own).or(tree.root());
    let mut all = Vec::from_iter(root.filter(is_object).map(|root| (0, root)));
    let mut next = 0;
    while let Some(&(path, object)) = all.get(next) {
        all.extend(object.children().filter(is_object).map(|it| (hash((path, it.key())), it)));
        next += 1;
    }
    all
}

/// The root's only member, if that is an object.
fn wrapper<'a>(tree: &'a Tree) -> Option<Value<'a>> {
    let mut members = tree.root()?.children();
    members.next().filter(|it| it.kind() == Some(Kind::Object) && members.next().is_none())
}

fn is_same_language(a: &str, b: &str) -> bool {
    a.replace('_', "-").eq_ignore_ascii_case(&b.replace('_', "-"))
}

impl Outline {
    fn is_under_its_language(&self) -> bool {
        self.wrapper.as_ref().is_some_and(|(language, key)| is_same_language(language, key))
    }

    pub fn of(tree: &Tree, series: &str, language: &str) -> Option<Self> {
        let member = |value: Value| {
            let text = value.as_str().filter(|text| !text.is_empty());
            let placeholders =
                text.map(|it| placeholders(&it).into_iter().map(Box::from).collect());
            Some(Member { key: value.key()?.into(), kind: value.kind()?, placeholders })
        };
        let members = |object: Value| {
            let mut all = Vec::from_iter(object.children().filter_map(member));
            all.sort_by(|a, b| a.key.cmp(&b.key));
            all.dedup_by(|a, b| a.key == b.key);
            all
        };
        let objects = Vec::from_iter(
            objects(tree, Some(language)).into_iter().map(|(at, it)| (at, members(it))),
        );
        (!objects.is_empty() && tree.roots().nth(1).is_none()).then(|| Self {
            series: hash(series),
            language: hash(language),
            wrapper: wrapper(tree).and_then(|it| Some((language.into(), it.key()?.into()))),
            objects,
        })
    }
}

/// What some parallel files have at each path.
#[derive(Debug, Default, PartialEq)]
pub struct Series {
    files: u64,
    /// How many have everything under a key that is their language.
    wrapped: u64,
    objects: HashMap<u64, Objects>,
    /// For each placeholder, under how many keys it stands, and in how many texts.
    placeholders: BTreeMap<Box<str>, (u64, u64)>,
}

#[derive(Debug, Default, PartialEq)]
struct Objects {
    files: u64,
    keys: BTreeMap<Box<str>, Key>,
}

#[derive(Debug, PartialEq)]
struct Key {
    files: u64,
    kind: Kind,
    /// Each set of placeholders, and how many texts have it.
    placeholders: Vec<(Box<[Box<str>]>, u64)>,
}

/// How a file differs from its parallels in one object.
enum Difference<'a> {
    Lacks(&'a str, Kind),
    /// Everything stands under another key than this language.
    Language(&'a str),
    /// A text has other placeholders than these, which so many texts of so many have.
    Placeholders {
        member: &'a Member,
        usual: &'a [Box<str>],
        total: u64,
    },
    /// A text has a near miss of a placeholder that so many texts have.
    Misspelt {
        member: &'a Member,
        written: &'a str,
        meant: &'a str,
        texts: u64,
    },
}

impl Series {
    pub fn of<'a>(files: impl Iterator<Item = &'a Outline>) -> Self {
        let mut series = Self::default();
        let files = Vec::from_iter(files);
        series.files = files.len() as u64;
        series.wrapped = files.iter().filter(|it| it.is_under_its_language()).count() as u64;
        for (path, members) in files.iter().flat_map(|outline| &outline.objects) {
            let objects = series.objects.entry(*path).or_default();
            objects.files += 1;
            for Member { key, kind, placeholders } in members {
                let new = || Key { files: 0, kind: *kind, placeholders: Vec::new() };
                let known = match objects.keys.get_mut(key) {
                    Some(known) => known,
                    None => objects.keys.entry(key.clone()).or_insert_with(new),
                };
                known.files += 1;
                let Some(own) = placeholders else { continue };
                match known.placeholders.iter_mut().find(|(other, _)| other == own) {
                    Some((_, count)) => *count += 1,
                    None => known.placeholders.push((own.clone(), 1)),
                }
            }
        }
        for key in series.objects.values().flat_map(|objects| objects.keys.values()) {
            let mut texts: BTreeMap<&Box<str>, u64> = BTreeMap::new();
            for (all, count) in &key.placeholders {
                all.iter().for_each(|one| *texts.entry(one).or_default() += count);
            }
            for (placeholder, count) in texts {
                let known = series.placeholders.entry(placeholder.clone()).or_default();
                *known = (known.0 + 1, known.1 + count);
            }
        }
        series
    }

    /// A mistake in the original is copied to its translations, so keys are counted and not texts.
    fn misspelt_placeholder<'a>(
        &'a self,
        member: &'a Member,
    ) -> Option<(Difference<'a>, Evidence)> {
        member.placeholders.iter().flatten().find_map(|written| {
            let alike = self.placeholders.get(written).map_or(0, |(keys, _)| *keys);
            (alike <= MAX_MISSPELT_KEYS).then_some(())?;
            let common =
                self.placeholders.iter().filter(|(_, (keys, _))| is_candidate(alike, *keys));
            let is_slip = |other: &str| {
                matches!(
                    difference(written, other),
                    Some(
                        Spelling::Style
                            | Spelling::Swap
                            | Spelling::Letter { could_be_chosen: false, .. }
                    )
                )
            };
            let (meant, &(keys, texts)) =
                common.filter(|it| is_slip(it.0)).max_by_key(|it| it.1)?;
            Some((
                Difference::Misspelt { member, written, meant, texts },
                Evidence::new(keys, alike),
            ))
        })
    }

    /// All that a file does otherwise than most, each with the path of its object.
    fn differences<'a>(&'a self, outline: &'a Outline) -> Vec<(u64, Difference<'a>, Evidence)> {
        if 2 * self.wrapped > self.files && !outline.is_under_its_language() {
            // Its paths are not those of the others, so nothing else can be compared.
            let alike = self.files - self.wrapped;
            let language = outline.wrapper.as_ref().filter(|_| is_candidate(alike, self.files));
            let difference = language.map(|(language, _)| Difference::Language(language));
            return Vec::from_iter(
                difference.map(|it| (0, it, Evidence::new(self.wrapped, alike))),
            );
        }
        let mut all = Vec::new();
        for (path, members) in &outline.objects {
            let Some(objects) = self.objects.get(path) else { continue };
            for (key, known) in &objects.keys {
                let alike = objects.files - known.files;
                if is_candidate(alike, objects.files)
                    && members.binary_search_by(|member| member.key.cmp(key)).is_err()
                {
                    let evidence = Evidence::new(known.files, alike)
                        .with(Feature::Inflection, has_kin(key, members));
                    all.push((*path, Difference::Lacks(key, known.kind), evidence));
                }
            }
            let odd = members.iter().filter_map(|it| {
                odd_placeholders(objects, it).or_else(|| self.misspelt_placeholder(it))
            });
            all.extend(odd.map(|(difference, evidence)| (*path, difference, evidence)));
        }
        all
    }

    /// The differences that the judge takes for mistakes. Many keys that are lacking are one.
    fn mistakes<'a>(&'a self, outline: &'a Outline) -> Vec<(u64, Difference<'a>, Judgement)> {
        let all = self.differences(outline);
        let lacked = all.iter().filter(|it| matches!(it.1, Difference::Lacks(..))).count();
        let (texts, mut has_lack) = (all.len() - lacked, false);
        let judged = all.into_iter().filter_map(|(path, difference, evidence)| {
            let (cause, count) = match difference {
                Difference::Lacks(..) => (Cause::ParallelKey, lacked),
                Difference::Placeholders { .. } => (Cause::Placeholder, texts),
                Difference::Language(_) => (Cause::ParallelKey, 1),
                Difference::Misspelt { .. } => (Cause::MisspeltPlaceholder, 1),
            };
            let evidence = evidence.with_count(Feature::Incomplete, count - 1);
            let judgement = Judgement::while_new(cause, evidence, evidence.alike.min(1));
            judgement.confidence()?;
            let is_decision = cause == Cause::ParallelKey && count as u64 > MAX_COPIES;
            (!is_decision || !std::mem::replace(&mut has_lack, true))
                .then_some((path, difference, judgement))
        });
        judged.collect()
    }

    pub fn has_findings(&self, outline: &Outline) -> bool {
        !self.mistakes(outline).is_empty()
    }

    pub fn anomalies(&self, outline: &Outline) -> Vec<AnomalyKey> {
        self.differences(outline).iter().map(|(path, it, _)| it.anomaly(outline, *path)).collect()
    }

    pub fn findings(&self, outline: &Outline, tree: &Tree) -> Vec<Finding> {
        let mistakes = self.mistakes(outline);
        let language = outline.wrapper.as_ref().map(|(language, _)| &**language);
        let objects = (!mistakes.is_empty()).then(|| objects(tree, language)).into_iter().flatten();
        let objects: HashMap<u64, Value> = objects.collect();
        let finding = |(path, difference, judgement): (u64, Difference, Judgement)| {
            let object = objects.get(&path).copied().filter(|object| !object.is_broken())?;
            difference.finding(object, difference.anomaly(outline, path), judgement)
        };
        mistakes.into_iter().filter_map(finding).collect()
    }
}

/// Whether `key` is one of several endings of a stem, as plural forms are, and the object has
/// another or the stem itself.
fn has_kin(key: &str, members: &[Member]) -> bool {
    let Some((stem, _)) = key.rsplit_once('_') else { return false };
    let first = members.partition_point(|member| *member.key < *stem);
    members.get(first).is_some_and(|member| member.key.starts_with(stem))
}

fn odd_placeholders<'a>(
    objects: &'a Objects,
    member: &'a Member,
) -> Option<(Difference<'a>, Evidence)> {
    let (own, known) =
        (member.placeholders.as_ref()?, &objects.keys.get(&member.key)?.placeholders);
    let (usual, following) = known.iter().min_by_key(|(all, count)| (Reverse(*count), all))?;
    let total: u64 = known.iter().map(|(_, count)| count).sum();
    let alike = known.iter().find(|(other, _)| other == own).map_or(0, |(_, count)| *count);
    (own != usual && is_candidate(total - following, total)).then(|| {
        let evidence = Evidence::new(*following, alike)
            .with_count(Feature::Exceptions, total - following - alike)
            .with(Feature::Repairable, respelt(own, usual).is_some());
        (Difference::Placeholders { member, usual, total }, evidence)
    })
}

impl Difference<'_> {
    fn key(&self) -> &str {
        match self {
            Self::Lacks(key, _) | Self::Language(key) => key,
            Self::Placeholders { member, .. } | Self::Misspelt { member, .. } => &member.key,
        }
    }

    /// What one language has committed excuses no other.
    fn anomaly(&self, outline: &Outline, path: u64) -> AnomalyKey {
        let is_lack = matches!(self, Self::Lacks(..));
        AnomalyKey(hash((outline.series, outline.language, path, self.key(), is_lack)))
    }

    fn finding(&self, object: Value, anomaly: AnomalyKey, judgement: Judgement) -> Option<Finding> {
        let Evidence { following, alike, .. } = judgement.evidence;
        let (code, at, span, message, fix) = match *self {
            Self::Lacks(key, kind) => {
                let (name, total) = (excerpt(key), following + alike);
                let message = format!(
                    "the parallel files have {name} here ({following} of {total} files), but it \
                     is missing"
                );
                let fix = insert(object, &[(key, sample_of_type(kind.name()))]);
                (Code::MissingCommonProperty, object, object.head_span(), message, Some(fix))
            }
            Self::Language(language) => {
                let member = object.children().next()?;
                let message = format!(
                    "the parallel files have their language as their root key ({following} of {} \
                     files), but this one has {} and not {}",
                    following + alike,
                    excerpt(&member.key()?),
                    excerpt(language)
                );
                let fix = rename(member, language);
                (Code::MissingCommonProperty, member, member.head_span(), message, Some(fix))
            }
            Self::Placeholders { member, usual, total } => {
                let (value, own) = (object.get(&member.key)?, member.placeholders.as_deref()?);
                let list = |all: &[Box<str>], none: &str| match all {
                    [] => none.to_owned(),
                    _ => listing(all.iter().map(|it| excerpt(it))),
                };
                let message = format!(
                    "{} has {} in the parallel files ({following} of {total} texts), but this has {}",
                    excerpt(&member.key),
                    list(usual, "no placeholder"),
                    list(own, "none"),
                );
                let fix = respelt(own, usual).and_then(|(from, to)| respell(value, from, to));
                (Code::PlaceholderMismatch, value, value.span(), message, fix)
            }
            Self::Misspelt { member, written, meant, texts } => {
                let value = object.get(&member.key)?;
                let message = format!(
                    "{} looks like a misspelling of {}, which {texts} texts of the parallel files have",
                    excerpt(written),
                    excerpt(meant)
                );
                (
                    Code::PlaceholderMismatch,
                    value,
                    value.span(),
                    message,
                    respell(value, written, meant),
                )
            }
        };
        let mut finding = Finding::judged(code, span, message, anomaly, judgement)?;
        let broken_rule = finding.broken_rule.as_mut()?;
        (broken_rule.property, broken_rule.object) = (Some(self.key().to_owned()), object.span());
        Some(Finding { pointer: at.pointer(), fixes: Vec::from_iter(fix), ..finding })
    }
}

/// `None` where the text writes the placeholder with spaces or a format.
fn respell(value: Value, from: &str, to: &str) -> Option<Fix> {
    let text = value.as_str().filter(|text| text.contains(from))?;
    let title = format!("Change {} to {}", excerpt(from), excerpt(to));
    Some(Fix { title, ..replace(value, quote(&text.replace(from, to))) })
}
