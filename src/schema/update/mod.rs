//! Brings a schema up to date with the data, and keeps all that its authors put in it.
//! A survey of the documents gives needs, and each is met by a patch to the schema's text.

mod gains;
mod graft;
mod need;
mod patch;
mod prune;
mod repair;
mod survey;

pub use gains::{Gain, gains};
pub use patch::Patch;

use std::collections::BTreeSet;
use std::path::Path;

use super::read::{Compiled, Guide, violations};
use crate::model::Model;
use crate::syntax::{Tree, Value};
use prune::prune;
use repair::repair;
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
    /// The constructs that still reject data, as no safe change to them is known.
    pub left: Vec<String>,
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
    let mut patch = Patch { text: text.to_owned() };
    let mut changes = Vec::new();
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
        let before = patch.text.clone();
        let mut made = repair(&mut patch, &guide, model, &survey);
        if patch.text == before && prunes {
            made = prune(&mut patch, &guide, &survey.used);
        }
        if patch.text == before {
            break;
        }
        changes.extend(made);
        let recompiled = Compiled::new(&patch.text, path, compiled.files());
        current = Some(recompiled.map_err(|error| format!("after the update {}", error.message))?);
    }
    let left = still_rejecting(current.as_ref().unwrap_or(compiled), samples);
    Ok(Update { text: patch.text, changes, left })
}

fn documents<'a>(samples: &'a [Sample]) -> impl Iterator<Item = (Value<'a>, &'a [usize])> {
    samples.iter().flat_map(|sample| sample.tree.sound_roots().map(|root| (root, sample.omitted)))
}

fn still_rejecting(compiled: &Compiled, samples: &[Sample]) -> Vec<String> {
    let mut left = BTreeSet::new();
    for (root, omitted) in documents(samples) {
        for violation in violations(compiled, root) {
            if !involves_suspect(violation.at, omitted) {
                // The branch of a tagged alternative stands elsewhere in the schema that explains
                // failures.
                let mut pointer = violation.keyword_pointer.as_str();
                while compiled.json.pointer(pointer).is_none() {
                    pointer = pointer.rsplit_once('/').map_or("", |(above, _)| above);
                }
                left.insert(format!("#{pointer} still rejects data"));
            }
        }
    }
    left.into_iter().collect()
}

/// Whether a value holds one of the omitted objects, or lies in one.
fn involves_suspect(value: Value, omitted: &[usize]) -> bool {
    let next = omitted.get(omitted.partition_point(|&start| start < value.span().start));
    next.is_some_and(|start| value.span().contains(start))
        || value.ancestors().any(|outer| omitted.binary_search(&outer.span().start).is_ok())
}
