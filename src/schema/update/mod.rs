//! Brings a schema up to date with the data, and keeps all that its authors put in it.
//! A survey of the documents gives needs. Each is met by a patch to the schema's text, unless that
//! could make the schema reject what it accepts.

mod gains;
mod graft;
mod need;
mod patch;
mod prune;
mod repair;
mod respell;
mod round;
mod safety;
mod survey;

pub use gains::{Gain, gains};
pub use patch::Patch;

use std::collections::BTreeSet;
use std::path::Path;

use super::read::{Compiled, Guide, shown, violations};
use crate::model::Model;
use crate::syntax::{Tree, Value};
use round::Round;
use survey::Survey;

/// A round reaches one level further into what the last one added. Few schemas need more than four.
const MAX_ROUNDS: usize = 64;
/// Each change parses the schema again, so their cost grows with the square of their number.
const MAX_CHANGES: usize = 10_000;

/// A file of the collection.
pub struct Sample<'a> {
    pub tree: Tree<'a>,
    /// The offsets, ascending, of suspect objects that the schema is not to be widened for.
    pub omitted: &'a [usize],
}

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
    let mut text = text.to_owned();
    let (mut changes, mut left) = (Vec::new(), Vec::new());
    let mut current: Option<Compiled> = None;
    for _ in 0..MAX_ROUNDS {
        let guide = Guide::new(current.as_ref().unwrap_or(compiled));
        let mut survey = Survey::new(&guide, model);
        documents(samples).for_each(|(root, omitted)| survey.document(root, omitted));
        if changes.len() + survey.needs.len() > MAX_CHANGES {
            return Err(format!(
                "the data needs more changes than the limit of {MAX_CHANGES}; infer a new schema"
            ));
        }
        let round = Round { text: &text, path, original: compiled, guide: &guide, model, survey };
        let (mut revision, withheld) = round.widen()?;
        left = withheld;
        if revision.is_none() && prunes {
            revision = round.prune()?;
        }
        drop(round);
        let Some(revision) = revision else { break };
        changes.extend(revision.changes);
        (text, current) = (revision.text, Some(revision.compiled));
    }
    let rejecting = still_rejecting(compiled, current.as_ref().unwrap_or(compiled), samples)?;
    let rejects = !rejecting.is_empty();
    left.extend(rejecting.into_iter().map(|place| format!("{place} still rejects data")));
    Ok(Update { text, changes, left, rejects })
}

fn documents<'a>(samples: &'a [Sample]) -> impl Iterator<Item = (Value<'a>, &'a [usize])> {
    samples.iter().flat_map(|sample| sample.tree.sound_roots().map(|root| (root, sample.omitted)))
}

/// The places that reject data `after` the update. It is an error if that data was valid `before`.
fn still_rejecting(
    before: &Compiled,
    after: &Compiled,
    samples: &[Sample],
) -> Result<BTreeSet<String>, String> {
    let guide = Guide::new(after);
    let mut places = BTreeSet::new();
    for (root, omitted) in documents(samples) {
        let mut all = violations(&guide, root);
        all.retain(|violation| !involves_suspect(violation.at, omitted));
        let rejecting = all.iter().map(|violation| shown(&violation.keyword_pointer));
        let rejecting: Vec<String> = rejecting.collect();
        if let Some(place) = rejecting.first()
            && before.validator.is_valid(&before.json_of(root))
        {
            return Err(format!("after the update {place} would reject data that is valid now"));
        }
        places.extend(rejecting);
    }
    Ok(places)
}

/// Whether a value holds one of the omitted objects, or lies in one.
fn involves_suspect(value: Value, omitted: &[usize]) -> bool {
    let next = omitted.get(omitted.partition_point(|&start| start < value.span().start));
    next.is_some_and(|start| value.span().contains(start))
        || value.ancestors().any(|outer| omitted.binary_search(&outer.span().start).is_ok())
}
