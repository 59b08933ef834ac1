//! The changes that a `oneOf` of required keys needs to accept a value.

use serde_json::Value as Json;

use super::{Survey, home};
use crate::relation::SCHEMA_KEY;
use crate::schema::read::{Applied, KeySets, list};
use crate::schema::update::need::Need;
use crate::syntax::{Kind, Value};

impl<'s> Survey<'_, 's> {
    pub(super) fn key_sets(&mut self, applied: &Applied<'s>, value: Value) {
        if value.kind() != Some(Kind::Object) {
            return self.spare_other_kinds(applied);
        }
        for (host, sets) in applied.key_sets.iter().filter(|(_, sets)| !sets.accepts(value)) {
            let need = match sets.matching(value).next() {
                Some(_) => Need::AnyOf,
                None => self.new_key_set(applied, host, sets, value),
            };
            self.ask(host, need, None);
        }
    }

    /// The object's set is the part of a known one that it has, or else its new keys.
    fn new_key_set(
        &self,
        applied: &Applied<'s>,
        host: &Json,
        sets: &KeySets,
        object: Value,
    ) -> Need {
        let keyword = sets.keyword;
        let keys = || object.children().filter_map(Value::key).filter(|key| key != SCHEMA_KEY);
        let is_named = |key: &str| sets.named().any(|set| set.keys.contains(&key));
        let is_new = |key: &str| {
            applied
                .subschemas
                .iter()
                .all(|subschema| self.guide.members(subschema.schema, key).is_empty())
        };
        let mut own: Vec<String> = keys().filter(|key| is_named(key)).map(Into::into).collect();
        if own.is_empty() && home(applied).is_some() {
            own.extend(keys().filter(|key| is_new(key)).map(Into::into));
        }
        own.sort();
        own.dedup();
        if own.is_empty() {
            return Need::NoKeySet(keyword);
        }
        // Under a closed schema no valid document has the new key, so none can match two sets.
        let encloses = |outer: &Json| {
            std::iter::once(outer).chain(list(outer, "allOf")).any(|part| std::ptr::eq(part, host))
        };
        let mut schemas = applied.subschemas.iter().map(|subschema| subschema.schema);
        let is_closed = schemas.any(|it| it["additionalProperties"] == false && encloses(it));
        let is_guarded = keyword == "oneOf" && !(is_closed && own.iter().any(|key| is_new(key)));
        Need::KeySet { keyword, count: own.len(), keys: own, is_guarded }
    }

    /// `required` passes on non-objects, which therefore match too many branches.
    fn spare_other_kinds(&mut self, applied: &Applied<'s>) {
        for subschema in &applied.subschemas {
            let Some(sets) = KeySets::of(subschema.schema, "oneOf") else { continue };
            if sets.branches.iter().all(|set| set.schema.get("type").is_none())
                && sets.branches.iter().filter(|set| set.unless.is_empty()).count() > 1
            {
                self.ask(subschema.schema, Need::ObjectsOnly, None);
            }
        }
    }
}
