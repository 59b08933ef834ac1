//! A summary to a model, in three steps: `fold` decides which paths are one, `tags` chooses the tag
//! of each set of objects, and `build` writes the model. All three read the summary through
//! `layout`, and none sees a document's text. `docs/discovery.md` has the method.

mod build;
mod fold;
mod gather;
mod layout;
mod settings;
mod tags;

pub use gather::{Mergeable, gather};
pub use settings::{Declaration, MinSupport, Override, Settings};

use crate::model::Model;
use crate::relation::Summary;
use layout::Layout;
use tags::Chooser;

pub fn learn(summary: &Summary, settings: &Settings) -> Model {
    if summary.documents() == 0 {
        return Model::default();
    }
    let mut layout = Layout::new(summary);
    let chooser = Chooser::new(summary, settings);
    if !settings.exact {
        fold::fold(&mut layout, &chooser);
    }
    build::build(&layout, &chooser)
}

#[cfg(test)]
mod tests;
