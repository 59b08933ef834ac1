//! Finds the branches that a union lacks: for a tag value, or for objects without the tag.

use serde_json::{Value as Json, json};

use super::{Survey, home, type_name};
use crate::model::{NodeId, UnionId, Variant};
use crate::relation::{SCHEMA_KEY, TagValue, is_wrapper_key, looks_like_data};
use crate::schema::read::{
    Applied, Dialect, Switch, Tag, contains, is_choice, list, listed, lists,
};
use crate::schema::update::need::Need;
use crate::syntax::{Kind, Value};

/// The variants that an object has in the model, outermost first.
type Learned<'a> = [(UnionId, &'a Variant)];

impl<'a, 's> Survey<'a, 's> {
    /// Asks for an alternative for an object that has no tag to choose one by, and says whether it
    /// did.
    pub(super) fn untagged(&mut self, applied: &Applied<'s>, object: Value) -> bool {
        let is_stuck = |switch: &&Switch| {
            let has_no_tag = switch.tag.of(object).and_then(TagValue::read).is_none();
            switch.is_choice()
                && switch.taken.is_none()
                && has_no_tag
                && !self.guide.accepts(switch.host.schema, object)
        };
        let Some(&Switch { host, keyword, tag, .. }) = applied.switches.iter().find(is_stuck)
        else {
            return false;
        };
        let dialect = self.guide.compiled().dialect;
        let branch = match (tag.of(object), tag) {
            (Some(odd), _) => tag.strict_test(json!({ "const": odd.to_json() }), dialect),
            (None, Tag::Key(key)) => {
                json!({ "type": "object", "properties": {}, "not": { "required": [key] } })
            }
            (None, Tag::InMember(..)) => {
                let tagged = tag.strict_test(json!({}), dialect);
                json!({ "type": "object", "properties": {}, "not": tagged })
            }
            (None, Tag::First) => json!({ "type": "array", "maxItems": 0 }),
        };
        self.ask(host.schema, Need::Untagged(keyword, tag.container(), branch.to_string()), None);
        true
    }

    /// Asks for a branch for the object's variant if it has none, and says whether it did.
    pub(super) fn variant(
        &mut self,
        applied: &Applied<'s>,
        node: Option<NodeId>,
        object: Value,
    ) -> bool {
        let node = node.filter(|_| object.kind() == Some(Kind::Object));
        let union = node.and_then(|node| self.model.union_at(node));
        if let Some(union) = union {
            self.note_definition(applied, union);
        }
        let learned = union.map(|union| self.model.resolve(union, object).0).unwrap_or_default();
        let switch = self
            .open_switch(applied, &learned, object)
            .or_else(|| self.new_switch(applied, &learned, union?));
        let Some((host, keyword, tag)) = switch else { return false };
        let Some(written) = tag.of(object) else { return false };
        let Some(value) = TagValue::of(written) else { return false };

        let is_listed =
            |schema: &Json| lists(schema, written) || contains(list(schema, "examples"), written);
        let is_described = |member: Value| {
            !self.guide.inner(applied, member, 0).is_empty()
                || member.key().is_none_or(|key| key == SCHEMA_KEY)
        };
        // A value with nothing of its own has no branch, and is only listed.
        if !is_choice(keyword)
            && (self.goes_unlisted(applied, tag, &value)
                || self.tag_schemas(applied, tag).any(is_listed))
            && object.children().all(is_described)
        {
            return false;
        }
        for schema in self.tag_schemas(applied, tag).collect::<Vec<_>>() {
            if schema["examples"].is_array() && !is_listed(schema) {
                self.ask(schema, Need::Example(value.clone()), None);
            }
        }
        let pointers =
            applied.subschemas.iter().map(|subschema| self.guide.pointer(subschema.schema));
        let shared = pointers.map(str::to_owned).collect();
        let union = self.union_tagged(&learned, tag);
        let cause = self.ask(host, Need::Variant { keyword, tag: tag.owned(), value }, node);
        (cause.union, cause.shared) = (union, shared);
        if tag == Tag::First {
            cause.elements = object.children().skip(1).map(type_name).collect();
        }
        true
    }

    /// Whether `infer` would not list a tag value either: an id or prose, which a summary does not
    /// record, or a tag in a member that lists no values. An `enum` needs the value all the same.
    fn goes_unlisted(&self, applied: &Applied<'s>, tag: Tag<&str>, value: &TagValue) -> bool {
        let schemas = || self.tag_schemas(applied, tag);
        let is_in_bare_member = matches!(tag, Tag::InMember(..))
            && !applied.switches.is_empty()
            && schemas().all(|schema| schema.get("examples").is_none());
        (looks_like_data(&value.text) || is_in_bare_member)
            && schemas().all(|schema| listed(schema).is_empty())
    }

    fn tag_schemas(&self, applied: &Applied<'s>, tag: Tag<&str>) -> impl Iterator<Item = &'s Json> {
        applied
            .subschemas
            .iter()
            .flat_map(move |subschema| self.guide.tag_schemas(subschema.schema, tag))
    }

    /// Notes where the schema defines a union, if that is a location that a `$ref` can name.
    fn note_definition(&mut self, applied: &Applied<'s>, union: UnionId) {
        if let Some(switch) =
            applied.switches.iter().find(|switch| switch.tag == self.tag_of(union))
            && (switch.host.via.is_some() || std::ptr::eq(switch.host.schema, self.guide.root()))
        {
            self.unions.entry(union).or_insert(switch.host.schema);
        }
    }

    /// The host, keyword and tag of a union in the schema that has no branch for the object.
    fn open_switch(
        &self,
        applied: &Applied<'s>,
        learned: &Learned,
        object: Value,
    ) -> Option<(&'s Json, &'static str, Tag<&'s str>)> {
        // A lone `if` is a special case, unless the data shows a union there or its values are
        // listed.
        let lists_values =
            |schema: &Json| schema["examples"].is_array() || schema["enum"].is_array();
        let is_union = |switch: &&Switch| {
            self.union_tagged(learned, switch.tag).is_some()
                || switch.is_choice()
                || self.tag_schemas(applied, switch.tag).any(lists_values)
        };
        let is_open = |switch: &&Switch| {
            !applied.has_branch_for(switch.tag) && switch.tag.of(object).is_some()
        };
        let switch = applied.switches.iter().filter(is_union).find(is_open)?;
        Some((switch.host.schema, switch.keyword, switch.tag))
    }

    /// As [`Survey::open_switch`], for a union that the model has and the schema lacks altogether.
    fn new_switch(
        &self,
        applied: &Applied<'s>,
        learned: &Learned,
        union: UnionId,
    ) -> Option<(&'s Json, &'static str, Tag<&'a str>)> {
        let tag = self.tag_of(union);
        let &(first, variant) = learned.first()?;
        // Earlier releases found no wrapped tags, and their schemas must stay up to date.
        let is_new = applied.switches.is_empty()
            && !matches!(tag, Tag::InMember(_, key) if is_wrapper_key(key))
            && variant.has_rule
            && self.tag_of(first) == tag
            && self.guide.compiled().dialect != Dialect::OpenApi30;
        Some((home(applied).filter(|_| is_new)?.schema, "allOf", tag))
    }

    fn union_tagged(&self, learned: &Learned, tag: Tag<&str>) -> Option<UnionId> {
        learned.iter().map(|&(id, _)| id).find(|&id| self.tag_of(id) == tag)
    }

    fn tag_of(&self, union: UnionId) -> Tag<&'a str> {
        let union = &self.model[union];
        match &union.holder {
            _ if union.is_tuple => Tag::First,
            Some(holder) => Tag::InMember(holder, &union.tag),
            None => Tag::Key(&union.tag),
        }
    }
}
