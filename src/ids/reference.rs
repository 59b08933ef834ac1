//! A column whose values name ids, and a candidate that was refused.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use super::column::Column;
use super::index::{Index, Mention, VariantKey};
use super::naming::{prefix, split_namespace};
use super::target::{Home, Target};

/// The names with one prefix are a kind of their own if there are this many.
const MIN_WITH_PREFIX: u32 = 10;

#[derive(Debug, Default)]
pub struct Verdicts {
    pub references: Vec<Arc<Reference>>,
    pub refusals: Vec<Refusal>,
    /// The candidates that were refused without a trial.
    pub peers: Vec<Home>,
}

#[derive(Debug)]
pub struct Reference {
    pub from: Arc<Column>,
    /// The variants in which the column is this reference, where that is not all of them.
    pub variants: BTreeMap<VariantKey, Box<str>>,
    /// The main one first.
    pub targets: Vec<Target>,
    pub share: Share,
    by_prefix: HashMap<Box<str>, Share>,
    /// Without the prefixes whose ids mostly lie elsewhere.
    at_home: Share,
    /// Each value that names nothing, as the hash of its text. A local one comes with its file.
    dangling: Vec<(u64, Option<Arc<str>>)>,
    pub is_declared: bool,
    /// Whether it shows by itself that its targets hold ids.
    pub(super) is_strong: bool,
}

/// What is looked up: a distinct value, or one use of it if the ids are local.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub mention: Mention<'a>,
    pub uses: u32,
}

/// How much of a reference resolves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Share {
    pub cases: u32,
    pub resolved: u32,
    pub uses: u32,
    pub resolved_uses: u32,
    /// How many of the cases that do not resolve are used just once or twice.
    pub rare_misses: u32,
}

#[derive(Clone, Debug)]
pub struct Refusal {
    pub from: Arc<Column>,
    pub target: Target,
    pub resolved: u32,
    pub uses: u32,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Echo,
    Peer,
    TooFew,
    Chance,
    Unfounded,
}

impl Share {
    fn add(&mut self, uses: u32, resolves: bool) {
        self.cases += 1;
        self.uses += uses;
        self.resolved += u32::from(resolves);
        self.resolved_uses += if resolves { uses } else { 0 };
        self.rare_misses += u32::from(!resolves && uses <= 2);
    }
}

impl Reference {
    /// Each case comes with whether it resolves.
    pub(super) fn new<'a>(
        from: &Arc<Column>,
        targets: Vec<Target>,
        cases: impl Iterator<Item = (Case<'a>, bool)> + Clone,
        is_whole: bool,
    ) -> Self {
        let is_local = targets.iter().any(|target| target.home.is_local());
        let (mut share, mut dangling, mut variants) = (Share::default(), vec![], BTreeMap::new());
        let mut has_prefixes = false;
        for (Case { mention, uses }, resolves) in cases.clone() {
            share.add(uses, resolves);
            if !resolves {
                has_prefixes |= !is_local || split_namespace(mention.text()).is_some();
                dangling.push((mention.hash(), is_local.then(|| Arc::clone(&mention.index.file))));
            }
            if !is_whole {
                variants.entry(mention.variant()).or_insert_with(|| mention.variant_text().into());
            }
        }
        dangling.sort_unstable();
        dangling.dedup();
        let mut by_prefix: HashMap<&str, Share> = HashMap::default();
        let prefixed = cases.take_while(|_| has_prefixes);
        for (Case { mention, uses }, resolves) in prefixed.clone() {
            prefix(mention.text())
                .inspect(|it| by_prefix.entry(it).or_default().add(uses, resolves));
        }
        by_prefix.retain(|prefix, own| {
            let is_namespace = split_namespace(&format!("{prefix}x")).is_some();
            let is_kind = if is_namespace {
                own.cases > 1
            } else {
                own.cases >= MIN_WITH_PREFIX && !is_local
            };
            is_kind && own.cases < share.cases
        });
        let mut at_home = if has_prefixes { Share::default() } else { share };
        for (Case { mention, uses }, resolves) in prefixed {
            let own = prefix(mention.text()).and_then(|prefix| by_prefix.get(prefix));
            if own.is_none_or(|own| 2 * own.resolved > own.cases) {
                at_home.add(uses, resolves);
            }
        }
        let by_prefix = by_prefix.into_iter().map(|(prefix, own)| (prefix.into(), own)).collect();
        let from = Arc::clone(from);
        Self {
            from,
            variants,
            targets,
            share,
            by_prefix,
            at_home,
            dangling,
            is_declared: false,
            is_strong: false,
        }
    }

    pub(super) fn refused(&self, reason: Reason) -> Refusal {
        let (from, target) = (Arc::clone(&self.from), self.targets[0].clone());
        Refusal { from, target, resolved: self.share.resolved_uses, uses: self.share.uses, reason }
    }

    pub fn is_local(&self) -> bool {
        self.targets.iter().any(|target| target.home.is_local())
    }

    pub fn holds_in(&self, variant: VariantKey) -> bool {
        self.variants.is_empty() || self.variants.contains_key(&variant)
    }

    /// How many of the values like `text` resolve, and their prefix if that is what makes them so.
    pub fn share_among<'t>(&self, text: &'t str) -> (Share, Option<&'t str>) {
        let own =
            prefix(text).and_then(|prefix| Some((*self.by_prefix.get(prefix)?, Some(prefix))));
        own.unwrap_or((self.at_home, None))
    }

    pub fn has_dangling(&self) -> bool {
        !self.dangling.is_empty()
    }

    /// The files with a value that names nothing and passes a test, which is given its text, its
    /// uses in the whole column, and a file that has it.
    pub fn files_with_dangling(
        &self,
        is_wanted: impl Fn(&str, u32, &str) -> bool,
    ) -> Vec<&Arc<str>> {
        let (column, mut files, mut hashes) = (&self.from, Vec::new(), Vec::new());
        for (hash, file) in &self.dangling {
            let Some(first) = column.find(*hash).first().map(|name| column.first(name)) else {
                continue;
            };
            match file {
                Some(file) => files.extend(is_wanted(first.text(), 1, file).then_some(file)),
                None if is_wanted(first.text(), column.uses_of(*hash), &first.index.file) => {
                    hashes.push(*hash)
                }
                None => {}
            }
        }
        let has_any = |index: &&Arc<Index>| {
            index.mentions_in(column.key).any(|it| hashes.binary_search(&it.hash()).is_ok())
        };
        let all = column.files.iter().take_while(|_| !hashes.is_empty());
        files.extend(all.filter(has_any).map(|index| &index.file));
        files
    }
}
