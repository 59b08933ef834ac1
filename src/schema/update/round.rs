//! One round of an update: makes those changes that a survey asks for and that are safe.
//!
//! Whether the branches of a `oneOf` stay apart shows only once they are changed. So the changes
//! are tried, and tried again without those that bring two branches together.

use std::path::Path;

use foldhash::HashSet;
use serde_json::Value as Json;

use super::documents::Document;
use super::need::{Cause, Need, Step};
use super::patch::Patch;
use super::prune::{prune, unused};
use super::repair::repair;
use super::safety::{Branch, Overlaps, Safety};
use super::survey::Survey;
use crate::model::Model;
use crate::schema::read::{Compiled, Guide, list, shown};

pub struct Round<'a, 's> {
    pub text: &'a str,
    pub path: &'a Path,
    /// The schema as it was before the first round.
    pub original: &'a Compiled,
    pub guide: &'a Guide<'s>,
    pub model: &'a Model,
    pub survey: Survey<'a, 's>,
}

/// The schema after a round that changed it.
pub struct Revision {
    pub text: String,
    pub compiled: Compiled,
    pub changes: Vec<String>,
}

/// A step, and the branches of `oneOf`s that it widens.
type Planned<'s> = (Step, Vec<Branch<'s>>);

impl<'s> Round<'_, 's> {
    /// The widened schema, and a line for each need that is left.
    pub fn widen(&self) -> Result<(Option<Revision>, Vec<String>), String> {
        if self.survey.needs.is_empty() {
            return Ok((None, Vec::new()));
        }
        let safety = Safety::new(self.guide, self.original);
        let (mut plan, mut withheld) = (Vec::new(), Vec::new());
        for ((location, need), cause) in &self.survey.needs {
            let step = safety.tempered(Step::new(location, need.clone(), cause.clone()));
            match safety.widened_branches(&step) {
                Ok(branches) => plan.push((step, branches)),
                Err(obstacle) => withheld.extend(step.refusal(&obstacle)),
            }
        }
        let mut loosened: HashSet<*const Json> = HashSet::default();
        loop {
            // These changes move subschemas, so they get a round to themselves, the innermost
            // first.
            let renames = plan.iter().rev().filter(|(step, _)| step.need == Need::AnyOf);
            let mut chosen: Vec<&Planned> = renames.collect();
            if chosen.is_empty() {
                chosen.extend(&plan);
            }
            let Some(revision) = self.attempt(&chosen)? else {
                return Ok((None, withheld));
            };
            let overlapping = self.overlapping(&chosen, &revision.compiled);
            if overlapping.is_empty() {
                return Ok((Some(revision), withheld));
            }
            // Branches that a tag tells apart need no `oneOf` to exclude one another.
            let hosts = overlapping.iter().map(|branch| branch.host);
            let tagged = hosts.filter(|&host| self.is_tagged(host) && loosened.insert(host));
            let rename = |host| Step::new(self.guide.pointer(host), Need::AnyOf, Cause::default());
            let renames: Vec<Planned> = tagged
                .map(rename)
                .filter_map(|step| safety.widened_branches(&step).ok().map(|all| (step, all)))
                .collect();
            if renames.is_empty() {
                withheld.extend(self.withdraw(&mut plan, &overlapping));
            }
            plan.extend(renames);
            plan.sort_by(|(a, _), (b, _)| a.location.cmp(&b.location));
        }
    }

    /// Removes what no document uses. A part can matter unused, as when it keeps a value out of a
    /// second branch of a `oneOf`. So each harmful removal is found by bisection, and spared.
    pub fn prune(&self, documents: &[Document]) -> Option<Revision> {
        let used = &self.survey.used;
        let (mut pending, mut spared) = (unused(self.guide, used), Vec::new());
        let rejected: Vec<_> = documents.iter().map(|it| it.rejected_values(self.guide)).collect();
        // It rejects no further value, and has no further need that would undo it.
        let is_harmless = |revision: &Revision| {
            let guide = Guide::new(&revision.compiled);
            let mut all = documents.iter().zip(&rejected);
            all.all(|(document, before)| document.rejected_values(&guide).is_subset(before))
                && Survey::of(&guide, self.model, documents, self.original, self.survey.claim)
                    .needs
                    .len()
                    <= self.survey.needs.len()
        };
        // `None` if pruning all but these parts does harm.
        let sparing = |spared: &[*const Json], more: &[*const Json]| {
            let spared = spared.iter().chain(more).copied().collect();
            let revision = self.revised(|patch| prune(patch, self.guide, used, &spared));
            revision.ok().filter(|revision| revision.as_ref().is_none_or(is_harmless))
        };
        while !pending.is_empty() {
            if let Some(revision) = sparing(&spared, &[]) {
                return revision;
            }
            let last_removed = Vec::from_iter(0..pending.len() - 1);
            let culprit = last_removed
                .partition_point(|&last| sparing(&spared, &pending[last + 1..]).is_some());
            spared.push(pending.remove(culprit));
        }
        None
    }

    fn attempt(&self, chosen: &[&Planned]) -> Result<Option<Revision>, String> {
        let steps: Vec<&Step> = chosen.iter().map(|(step, _)| step).collect();
        self.revised(|patch| repair(patch, self.guide, self.model, &self.survey.unions, &steps))
    }

    fn revised(
        &self,
        change: impl FnOnce(&mut Patch) -> Vec<String>,
    ) -> Result<Option<Revision>, String> {
        let mut patch = Patch::new(self.text);
        let changes = change(&mut patch);
        let text = patch.text().to_owned();
        if text == self.text {
            return Ok(None);
        }
        let compiled = self.guide.compiled().with_text(&text, self.path);
        let compiled = compiled.map_err(|error| format!("after the update {}", error.message))?;
        Ok(Some(Revision { text, compiled, changes }))
    }

    /// The widened branches that a value may now match along with another.
    fn overlapping(&self, chosen: &[&Planned<'s>], revised: &Compiled) -> Vec<Branch<'s>> {
        let renamed = chosen.iter().map(|(step, _)| step).filter(|step| step.need == Need::AnyOf);
        let renamed: Vec<&str> = renamed.map(|step| step.location.as_str()).collect();
        let moved = |location: String, host: &&str| match location
            .strip_prefix(&format!("{host}/oneOf/"))
        {
            Some(inner) => format!("{host}/anyOf/{inner}"),
            None => location,
        };
        let guide = Guide::new(revised);
        let mut overlaps = Overlaps::new(&guide);
        let mut seen = HashSet::default();
        let widened = chosen.iter().flat_map(|(_, branches)| branches);
        let overlap = |branch: &&Branch| {
            let location = self.guide.pointer(branch.host);
            let host = revised.subschema(&renamed.iter().fold(location.to_owned(), moved));
            let Some(host) = host.filter(|host| host["oneOf"].is_array()) else {
                return !renamed.contains(&location);
            };
            let added = list(branch.host, "oneOf").len()..list(host, "oneOf").len();
            let mut indices = branch.index.map_or(added, |index| index..index + 1);
            indices.any(|index| overlaps.may_overlap(host, index, branch.kind))
        };
        widened.filter(|branch| seen.insert(branch.identity())).filter(overlap).copied().collect()
    }

    fn is_tagged(&self, host: &'s Json) -> bool {
        self.guide.tag_of(&Vec::from_iter(list(host, "oneOf"))).is_some()
    }

    /// Takes out the steps that widen one of these branches, and returns a line for each.
    fn withdraw(&self, plan: &mut Vec<Planned>, overlapping: &[Branch]) -> Vec<String> {
        let overlapping: HashSet<_> = overlapping.iter().map(Branch::identity).collect();
        let mut lines = Vec::new();
        plan.retain(|(step, branches)| {
            let culprit = branches.iter().find(|branch| overlapping.contains(&branch.identity()));
            lines.extend(culprit.and_then(|branch| {
                let host = shown(self.guide.pointer(branch.host));
                step.refusal(&format!(
                    "a valid document could then fit two branches of {host}/oneOf"
                ))
            }));
            culprit.is_none()
        });
        lines
    }
}
