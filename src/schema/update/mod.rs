//! Brings a schema up to date with the data, and keeps all that its authors put in it.
//! A survey walks the documents and lists the mismatches, as `Need`s. Each gets a patch to the
//! schema's text, unless that could make the schema reject what it accepts. The validator has the
//! last word: no update leaves one of its documents invalid that was valid, suspect or not.

mod documents;
mod gains;
mod need;
mod new_parts;
mod older_drafts;
mod patch;
mod prune;
mod repair;
mod round;
mod safety;
mod survey;

pub use documents::{Role, Sample};
pub use gains::{Gain, gains};
pub use patch::Patch;

use std::collections::BTreeSet;
use std::path::Path;

use super::read::{Compiled, Guide, shown, violations};
use crate::model::Model;
use documents::{Document, documents};
use round::Round;
use survey::{Claim, Survey};

/// A round reaches one level further into what the last one added. Few schemas need more than four.
const MAX_ROUNDS: usize = 64;
/// More changes than this mean that the schema is not the one for this data.
const MAX_CHANGES: usize = 10_000;

pub struct Update {
    pub text: String,
    pub changes: Vec<String>,
    /// The changes that were not safe to make, and the constructs that still reject data.
    pub left: Vec<String>,
    /// Whether the schema still rejects data.
    pub rejects: bool,
}

/// The update of the schema at `path`, or why it is better left as it is.
pub fn update(
    text: &str,
    path: &Path,
    compiled: &Compiled,
    model: &Model,
    samples: &[Sample],
    prunes: bool,
) -> Result<Update, String> {
    let job = Job { text, path, original: compiled, model, documents: documents(samples), prunes };
    let mut outcome = job.run(Claim::Description)?;
    // Only new descriptions can narrow a schema, so try again without them.
    if let Some(harm) = job.harm(&outcome) {
        outcome = job.run(Claim::Validity)?;
        outcome.left.push(format!("cannot describe new properties and variants, as {harm}"));
        if let Some(harm) = job.harm(&outcome) {
            return Err(harm);
        }
    }
    let Outcome { text, updated, changes, mut left } = outcome;
    let guide = Guide::new(updated.as_ref().unwrap_or(compiled));
    let rejecting: BTreeSet<String> =
        job.documents.iter().flat_map(|document| document.rejecting_locations(&guide)).collect();
    let rejects = !rejecting.is_empty();
    left.extend(rejecting.into_iter().map(|location| format!("{location} still rejects data")));
    Ok(Update { text, changes, left, rejects })
}

struct Job<'a> {
    text: &'a str,
    path: &'a Path,
    original: &'a Compiled,
    model: &'a Model,
    documents: Vec<Document<'a>>,
    prunes: bool,
}

struct Outcome {
    text: String,
    /// `None` if nothing has changed.
    updated: Option<Compiled>,
    changes: Vec<String>,
    left: Vec<String>,
}

impl Job<'_> {
    /// Makes rounds until one changes nothing.
    fn run(&self, claim: Claim) -> Result<Outcome, String> {
        let Self { path, original, model, ref documents, .. } = *self;
        let (mut text, mut updated) = (self.text.to_owned(), None);
        let (mut changes, mut left) = (Vec::new(), Vec::new());
        for count in 1.. {
            let guide = Guide::new(updated.as_ref().unwrap_or(original));
            let survey = Survey::of(&guide, model, documents, original, claim);
            if changes.len() + survey.needs.len() > MAX_CHANGES {
                let excess = format!("more changes than the limit of {MAX_CHANGES}");
                return Err(format!("the data needs {excess}; infer a new schema"));
            }
            let round = Round { text: &text, path, original, guide: &guide, model, survey };
            let (mut revision, withheld) = round.widen()?;
            left = withheld;
            if revision.is_none() && self.prunes {
                revision = round.prune(documents);
            }
            drop(round);
            let Some(revision) = revision else { break };
            if count > MAX_ROUNDS {
                left.push(format!("stopped at the limit of {MAX_ROUNDS} rounds; update it again"));
                break;
            }
            changes.extend(revision.changes);
            (text, updated) = (revision.text, Some(revision.compiled));
        }
        Ok(Outcome { text, updated, changes, left })
    }

    /// Says where the outcome rejects a document that was valid, if it does.
    fn harm(&self, outcome: &Outcome) -> Option<String> {
        let updated = outcome.updated.as_ref()?;
        let broken = self.documents.iter().find(|it| it.is_broken_by(self.original, updated))?;
        let location = match broken.role {
            Role::Member { .. } => {
                violations(&Guide::new(updated), broken.root).pop()?.keyword_pointer
            }
            Role::Bystander { entry } => entry.to_owned(),
        };
        Some(format!("after the update {} would reject data that is valid now", shown(&location)))
    }
}
