//! Gives the values and keys that the walk meets to the file's index of ids.

use super::{Walk, members};
use crate::ids::{Collector, Places};
use crate::model::{NodeId, RecordId, UnionId};
use crate::syntax::{Kind, Value};

pub struct Indexing<'a> {
    pub places: &'a Places,
    pub collector: Collector<'a>,
}

impl<'a> Walk<'a> {
    fn indexing(&mut self) -> Option<&mut Indexing<'a>> {
        self.indexing.as_mut().filter(|_| self.is_thorough)
    }

    /// Gives a number for the value's text, if it has taken that.
    #[inline]
    pub(super) fn index_value(&mut self, id: NodeId, value: Value<'a>, kind: Kind) -> Option<u32> {
        (kind == Kind::String || (kind == Kind::Number && self.model[id].only_integers))
            .then_some(())?;
        let Indexing { places, collector } = self.indexing()?;
        collector.value(places.values(id)?, value)
    }

    /// For a member of the map at a node.
    pub(super) fn index_key(&mut self, map: NodeId, key: &str, member: Value<'a>) {
        if let Some(Indexing { places, collector }) = self.indexing() {
            places.keys_of_map(map).inspect(|place| collector.key(place, key, member));
        }
    }

    /// For the members of a record whose keys may be names.
    #[inline]
    pub(super) fn index_names(&mut self, id: RecordId, object: Value<'a>) {
        let record = &self.model[id];
        if let Some(Indexing { places, collector }) = self.indexing()
            && let Some((place, has_fields)) = places.keys_of_record(id)
        {
            let outer = collector.enter_list(object);
            let names =
                members(object).filter(|(key, _)| has_fields || record.position(key).is_none());
            names.for_each(|(key, member)| collector.key(place, &key, member));
            collector.leave_list(outer);
        }
    }

    /// Walks the elements of an array, or the members of a map.
    #[inline]
    pub(super) fn in_list(&mut self, list: Value<'a>, walk: impl FnOnce(&mut Self)) {
        let outer = self.indexing.as_mut().map(|it| it.collector.enter_list(list));
        walk(self);
        if let Some((indexing, outer)) = self.indexing.as_mut().zip(outer) {
            indexing.collector.leave_list(outer);
        }
    }

    /// Walks a tagged object. Its tag may name an id too.
    pub(super) fn in_variant(
        &mut self,
        id: UnionId,
        object: Value<'a>,
        walk: impl FnOnce(&mut Self),
    ) {
        let union = &self.model[id];
        let tag = union.tag_in(object).filter(|tag| !tag.is_container());
        let outer = self.indexing().map(|Indexing { places, collector }| {
            let own = tag.filter(|_| union.holder.is_none() && !union.is_tuple);
            places.tag(id).zip(own).inspect(|(place, tag)| _ = collector.value(place, *tag));
            collector.enter_variant(object, tag)
        });
        walk(self);
        if let Some((indexing, outer)) = self.indexing.as_mut().zip(outer) {
            indexing.collector.leave_variant(outer);
        }
    }
}
