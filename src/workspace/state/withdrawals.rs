//! Tags that turn out to be references. A few ids that recur can go with the shapes of their
//! siblings, and only the ids of the whole workspace show that they are no kinds.

use std::sync::Arc;

use super::{Collection, Workspace};
use crate::discover::{Declaration, Override, Settings};
use crate::ids::Ids;
use crate::model::{Union, UnionId};
use crate::relation::is_conventional_tag;

/// A property that its collection is learned without taking for a tag.
#[derive(Clone, PartialEq)]
pub struct Withdrawal {
    column: u64,
    pub declared: Override,
}

impl Workspace {
    /// Has the collections learned again whose withdrawn tags should be others. One is given back
    /// only after a change to the files, or withdrawing and giving back could take turns for ever.
    pub(super) fn withdraw_tags(&mut self) {
        let may_give_back =
            std::mem::replace(&mut self.withdrawn_at, self.revision) != self.revision;
        let mut changed = Vec::new();
        for collection in self.collections.values_mut() {
            let before = collection.withdrawals.clone();
            collection.withdrawals.retain(|it| !may_give_back || self.ids.picks_ids(it.column));
            let settings = self.config.settings(Some(&collection.name), &self.overrides);
            let mut new = tags_that_refer(&self.ids, collection, &settings);
            new.retain(|it| !collection.withdrawals.contains(it));
            collection.withdrawals.extend(new);
            if collection.withdrawals != before {
                collection.is_stale = true;
                changed.push(Arc::clone(&collection.name));
            }
        }
        if !changed.is_empty() {
            self.learn_again();
        }
        // Learning has used up the summaries.
        for name in changed.iter().filter(|_| self.learns_once) {
            self.backlog.to_load.extend(self.collections[name].members.iter().cloned());
        }
    }
}

fn tags_that_refer(ids: &Ids, collection: &Collection, settings: &Settings) -> Vec<Withdrawal> {
    let rules = &collection.rules;
    let of_union = |(id, union): (UnionId, &Union)| {
        let mut words = union.tag.split(['_', '-']).chain([union.tag.as_str()]);
        let is_meant =
            settings.exact || settings.declares_tag(&union.tag) || words.any(is_conventional_tag);
        let place = rules.places().tag(id).filter(|_| !is_meant && union.holder.is_none())?;
        let column =
            Some(place.column_in(&collection.name)).filter(|&column| ids.picks_ids(column))?;
        let declared =
            |path| Override { path, declaration: Declaration::Reference(union.tag.clone()) };
        let paths = union.paths.iter().filter_map(|path| path.parse().ok());
        Some(Vec::from_iter(paths.map(|path| Withdrawal { column, declared: declared(path) })))
    };
    rules.model.unions().into_iter().filter_map(of_union).flatten().collect()
}
