//! Comments and trailing commas, where the other files are strict and their reader may be too.

use foldhash::HashMap;

use crate::check::finding::hash;
use crate::check::judge::{Cause, Evidence, Feature, Judgement, MAX_COPIES, is_candidate};
use crate::check::{AnomalyKey, Code, Finding, Fix};
use crate::syntax::{Laxity, Operation, Tree};

/// A collection with fewer files than this is compared with the whole workspace.
const MIN_FILES: u64 = 6;

/// How one file is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Manner {
    /// The files that it is compared with: those of its collection, and those of the workspace.
    groups: [u64; 2],
    has: [bool; Laxity::ALL.len()],
}

impl Manner {
    pub fn of(tree: &Tree, collection: &str, extension: &str) -> Self {
        Self {
            groups: [hash((collection, extension)), hash(extension)],
            has: Laxity::ALL.map(|laxity| tree.laxities.iter().any(|(own, _)| *own == laxity)),
        }
    }

    pub fn is_lax(&self) -> bool {
        self.has.contains(&true)
    }
}

/// For each group, how many files it has, and how many of them have each laxity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strictness(HashMap<u64, (u64, [u64; Laxity::ALL.len()])>);

impl Strictness {
    pub fn of<'a>(files: impl Iterator<Item = &'a Manner>) -> Self {
        let mut all = Self::default();
        for manner in files {
            for group in manner.groups {
                let (total, lax) = all.0.entry(group).or_default();
                *total += 1;
                lax.iter_mut().zip(manner.has).for_each(|(count, has)| *count += u64::from(has));
            }
        }
        all
    }

    /// What speaks against each laxity of a file.
    pub fn evidence(&self, manner: &Manner) -> [Option<Evidence>; Laxity::ALL.len()] {
        let counts = manner.groups.map(|group| self.0.get(&group).copied().unwrap_or_default());
        let is_small = counts[0].0 < MIN_FILES;
        let (total, lax) = counts[usize::from(is_small)];
        Laxity::ALL.map(|laxity| {
            let alike = lax[laxity as usize];
            let evidence = Evidence::new(total - alike, alike)
                .with_count(Feature::Exceptions, lax.iter().sum::<u64>() - alike)
                .with(Feature::OtherCollections, is_small);
            (manner.has[laxity as usize] && is_candidate(alike, total)).then_some(evidence)
        })
    }

    pub fn findings(&self, manner: &Manner, tree: &Tree) -> Vec<Finding> {
        let evidence = self.evidence(manner);
        let copies = Laxity::ALL.map(|it| tree.laxities.iter().filter(|own| own.0 == it).count());
        let mut seen = [0; Laxity::ALL.len()];
        let finding = |(laxity, span): &(Laxity, _)| {
            let (index, span) = (*laxity as usize, Clone::clone(span));
            let evidence = evidence[index]?;
            let (cause, noun) = match laxity {
                Laxity::TrailingComma => (Cause::TrailingComma, "trailing comma"),
                Laxity::Comment => (Cause::Comment, "comment"),
            };
            seen[index] += 1;
            let judgement = Judgement::while_new(cause, evidence, 1);
            (seen[index] == 1 || copies[index] as u64 <= MAX_COPIES).then_some(())?;
            let Evidence { following, alike, .. } = evidence;
            let message = format!(
                "the files here have no {noun} ({following} of {} files), and a strict reader \
                 refuses one",
                following + alike
            );
            let fix = Fix::new(format!("Remove the {noun}"), Operation::Erase(tree, &span));
            let anomaly = AnomalyKey(hash(cause));
            let finding = Finding::judged(Code::UnusualSyntax, span, message, anomaly, judgement)?;
            let pointer = tree.container_at(finding.span.start).map(|it| it.pointer());
            let has_clear_fix = cause == Cause::TrailingComma;
            let pointer = pointer.unwrap_or_default();
            Some(Finding { fixes: vec![fix], has_clear_fix, pointer, ..finding })
        };
        tree.laxities.iter().filter_map(finding).collect()
    }
}
