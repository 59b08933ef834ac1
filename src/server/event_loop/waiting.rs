//! Requests that wait for the analysis. Each waits for the changes that came before it, and never
//! for later ones, so that a stream of changes cannot keep it waiting.

use std::path::Path;
use std::time::Instant;

use tower_lsp::lsp_types::Url;

use super::Step;
use crate::server::state::State;
use crate::workspace::Workspace;

/// What a request would like to wait for. At its deadline it is answered from what there is.
pub enum Until {
    /// It only reads the open documents.
    Now,
    /// The document is open, and has been checked by learned rules.
    Known(Url),
    /// The document has been checked, and so have all files that are not deferred.
    Checked(Url),
    /// The document's collection has taken in every change, even of files that are backing off.
    Complete(Url),
    /// No work is left, but for closed files that are backing off.
    Idle,
}

/// How far the rounds have got. Changes are numbered as they come.
#[derive(Default)]
pub struct Marks {
    pub latest: u64,
    /// The last change that has been checked, and the last that has also been learned from.
    pub checked: u64,
    pub learned: u64,
}

pub struct Waiting {
    pub until: Until,
    pub deadline: Instant,
    pub answer: Step,
    /// The last change that it waits for.
    pub change: u64,
    pub has_hurried_files: bool,
}

impl Waiting {
    /// Ends the back-off of the work that it waits for.
    pub fn hurry(&mut self, state: &mut State, marks: &Marks) {
        // Only now are all the files that it waits for known to be deferred.
        let hurries_files = marks.learned >= self.change && !self.has_hurried_files;
        self.has_hurried_files |= hurries_files;
        match &self.until {
            Until::Complete(_) if marks.learned < self.change => {
                state.workspaces_mut().for_each(Workspace::hurry_learning);
            }
            Until::Complete(uri) if hurries_files => {
                let Some((path, workspace)) = state.locate_mut(uri) else { return };
                workspace.hurry_files(|workspace, other| is_beside(workspace, &path, other));
            }
            Until::Idle if hurries_files => state.workspaces_mut().for_each(|workspace| {
                workspace.hurry_files(|workspace, path| workspace.buffer(path).is_some());
            }),
            _ => {}
        }
    }

    pub fn is_met(&self, state: &State, marks: &Marks) -> bool {
        let is_learned = marks.learned >= self.change;
        let (Until::Known(uri) | Until::Checked(uri) | Until::Complete(uri)) = &self.until else {
            return matches!(self.until, Until::Now) || (is_learned && !state.awaits_files());
        };
        let Some((path, workspace)) = state.locate(uri) else { return is_learned };
        let is_awaited = || workspace.awaited().any(|other| *other == path);
        let has_rules = workspace.collection_of(&path).is_some();
        match self.until {
            Until::Known(_) if state.documents.contains_key(uri) => {
                workspace.is_checked(&path) && (has_rules || is_learned)
            }
            Until::Complete(_) => {
                let mut awaited = workspace.awaited();
                is_learned && !awaited.any(|other| is_beside(workspace, &path, other))
            }
            _ => marks.checked >= self.change && (has_rules || is_learned) && !is_awaited(),
        }
    }
}

/// Whether `other` is in the collection of `path`, or may turn out to be.
fn is_beside(workspace: &Workspace, path: &Path, other: &Path) -> bool {
    let name = |path| workspace.collection_for(path).map(|collection| &collection.name);
    name(other).is_none() || name(other) == name(path)
}
