//! Gives records their groups of keys and their pairings, and lists those for `rules`.

use std::sync::Arc;

use super::Builder;
use crate::discover::forms::{key_groups, pairings};
use crate::discover::layout::{Bag, Layout, Relation, naming};
use crate::model::{Form, FoundForm, RecordId};
use crate::relation::Link;
use crate::syntax::Kind;

/// Fewer paths than this may all hold strings by chance.
const MIN_TEXTS: usize = 32;

/// Whether the documents are tables of texts, as locales are. Their keys come together because
/// they were written at one time, and not because one needs another.
pub fn is_of_texts(layout: &Layout) -> bool {
    let summary = layout.summary;
    let is_text = |(kind, _)| matches!(kind, Kind::String | Kind::Object);
    let others = summary.edge_ids().filter(|&edge| !summary.kinds(edge).all(is_text)).count();
    summary.edge_ids().len() >= MIN_TEXTS.max(20 * others)
        && summary.objects_by_path().all(|(path, objects)| {
            objects <= summary.documents() || layout.link(path) == Link::AnyKey
        })
}

impl Builder<'_> {
    /// `bag` has the record's rows. The keys in `decided` are a tag's to explain.
    pub(super) fn add_forms(
        &mut self,
        id: RecordId,
        relation: Relation,
        bag: &Bag,
        decided: &[String],
    ) {
        if self.chooser.settings.exact {
            return;
        }
        let (layout, record) = (self.layout, &self.model[id]);
        let (groups, waiver) = key_groups(layout.summary, bag, |key| {
            let key = layout.summary.text(key);
            !self.is_of_texts
                && record.field(key).is_some()
                && decided.iter().all(|other| other != key)
        });
        for index in 0..groups.len() {
            self.note_form(naming::paths(layout, relation), id, Form::Keys(index));
        }
        self.model.records[id.0].groups = groups;
        self.model.records[id.0].waiver = waiver.map(Box::new);
        if !self.pairings.contains_key(&relation) {
            let found: Arc<[_]> = pairings(layout, relation).into();
            // They hold in all variants, and are listed once.
            self.outside_variant(|builder| {
                for index in 0..found.len() {
                    builder.note_form(naming::paths(layout, relation), id, Form::Values(index));
                }
            });
            self.pairings.insert(relation, found);
        }
        self.model.records[id.0].pairings = Arc::clone(&self.pairings[&relation]);
    }

    /// Builds what all variants share, so that its forms are listed under none of them.
    pub(super) fn outside_variant<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let within = self.within.take();
        let built = build(self);
        self.within = within;
        built
    }

    pub(super) fn note_form(&mut self, paths: Vec<String>, record: RecordId, form: Form) {
        self.model.found_forms.push(FoundForm { paths, within: self.within.clone(), record, form });
    }
}
