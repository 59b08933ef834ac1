//! Tags that turn out to be references. A few ids that recur can go with the shapes of their
//! siblings, and only the ids of the whole workspace show that they are no kinds.

use std::sync::Arc;

use super::{Collection, Workspace};
use crate::discover::{Declaration, Override, Settings};
use crate::ids::{Ids, Reference};
use crate::model::{Union, UnionId};
use crate::relation::is_conventional_tag;
use crate::syntax::PathPattern;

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
            if new.iter().any(|it| !collection.withdrawals.contains(it)) {
                // Another reference would often take its place, and cost another turn of learning.
                new.extend(all_that_refer(&self.ids, collection, &settings));
            }
            for withdrawal in new {
                if !collection.withdrawals.contains(&withdrawal) {
                    collection.withdrawals.push(withdrawal);
                }
            }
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
        let place = rules.places().tag(id).filter(|_| union.holder.is_none())?;
        let column = place.column_in(&collection.name);
        let paths = union.paths.iter().filter_map(|path| path.parse().ok());
        Some(withdrawals(ids, column, &union.tag, paths, settings))
    };
    rules.model.unions().into_iter().filter_map(of_union).flatten().collect()
}

fn all_that_refer(ids: &Ids, collection: &Collection, settings: &Settings) -> Vec<Withdrawal> {
    let own = ids.references().filter(|it| it.from.collection == collection.name);
    let of_reference = |reference: &Arc<Reference>| {
        let (path, key) = reference.from.place.path().parse::<PathPattern>().ok()?.split_key()?;
        Some(withdrawals(ids, reference.from.key, &key, [path].into_iter(), settings))
    };
    own.filter(|it| it.from.brackets.is_none()).filter_map(of_reference).flatten().collect()
}

/// One for each of the paths, unless the key is meant to be a tag.
fn withdrawals(
    ids: &Ids,
    column: u64,
    key: &str,
    paths: impl Iterator<Item = PathPattern>,
    settings: &Settings,
) -> Vec<Withdrawal> {
    let is_named_so = key.split(['_', '-']).chain([key]).any(is_conventional_tag);
    if settings.exact || settings.declares_tag(key) || is_named_so || !ids.picks_ids(column) {
        return Vec::new();
    }
    let declared = |path| Override { path, declaration: Declaration::Reference(key.to_owned()) };
    paths.map(|path| Withdrawal { column, declared: declared(path) }).collect()
}
