//! Completion of values: those of a tag or of a small set, and whole variants.

use std::cmp::Reverse;

use serde_json::{Value as Json, json};

use super::neighbours::Neighbours;
use super::{Completion, CompletionKind, with_listed};
use crate::assist::{Knowledge, Scope, Strings, strings_at, union_tagged};
use crate::check::{is_near_miss, sample, sample_of_variant};
use crate::model::{Model, NodeId, Object, Union, UnionId, Variant, Vocabulary, catalog};
use crate::schema::{Hop, listed_values};
use crate::syntax::{
    Cursor, Insertion, Kind, Snippet, Target, Value, counted, excerpt, printable, quote,
};

/// The most strings that are offered at one place.
const MAX_STRINGS: usize = 200;

pub struct Values<'a, 's, 'n> {
    pub known: &'a Knowledge<'s>,
    pub cursor: &'a Cursor<'a>,
    pub neighbours: &'a Neighbours<'n>,
}

impl Values<'_, '_, '_> {
    /// For a member's value, or a string in an array.
    pub fn of(&self, value: Value) -> Vec<Completion> {
        let model = self.known.model;
        let Some(container) = value.parent() else { return self.of_root() };
        let learned = model.node_of(container).and_then(|outer| match union_tagged(model, value) {
            Some(union) => Some(self.tags(outer, union)),
            None => Some(self.at(model.child(outer, value)?, Some(value))),
        });
        self.with_schema(learned.unwrap_or_default(), container, &Hop::to(value))
    }

    /// For a new element of an array, at `offset`.
    pub fn after(&self, array: Value, offset: usize) -> Vec<Completion> {
        let model = self.known.model;
        let position =
            array.children().filter(|it| it.span().end <= offset && it.kind().is_some()).count();
        let learned = model.node_of(array).and_then(|node| {
            if let (Some(Object::Union(union, _)), 0) = (model.object_for(node, array), position) {
                return Some(self.tags(node, union));
            }
            let element = match model.record_of(node, array) {
                Some(record) => model[record].node_of(&position.to_string())?,
                None => model[node].items?,
            };
            Some(self.at(element, None))
        });
        self.with_schema(learned.unwrap_or_default(), array, &Hop::Index(position))
    }

    pub fn of_root(&self) -> Vec<Completion> {
        if self.known.model.is_empty() { Vec::new() } else { self.at(Model::ROOT, None) }
    }

    fn with_schema(
        &self,
        learned: Vec<Completion>,
        container: Value,
        hop: &Hop,
    ) -> Vec<Completion> {
        let listed =
            self.known.schema.iter().flat_map(|guide| listed_values(guide, container, hop));
        let entries = listed.map(|it| Completion {
            description: it.description.map(str::to_owned),
            ..self.literal(it.value, "in the schema".to_owned())
        });
        with_listed(self.known, learned, entries)
    }

    /// What may stand at a node, in place of `typing`.
    fn at(&self, id: NodeId, typing: Option<Value>) -> Vec<Completion> {
        let (model, node) = (self.known.model, &self.known.model[id]);
        let mut all = Vec::new();
        let objects = node.object.into_iter().chain(node.tuple.map(|tuple| tuple.object));
        let is_record = matches!(self.cursor.target, Target::Element(None));
        for object in objects.filter(|_| is_record || self.cursor.span.is_empty()) {
            match object {
                Object::Union(union, _) => all.extend(
                    ranked(model, self.neighbours, id, union)
                        .into_iter()
                        .map(|it| self.whole(&model[union], it)),
                ),
                Object::Record(record) => all.extend(self.skeleton(id, model[record].is_tuple)),
                Object::Map(_) => {}
            }
        }
        // What was seen once may be a misspelling, or the very text that is being typed.
        let typed = typing.and_then(Value::as_str).unwrap_or_default();
        let is_meant = |all: &Vocabulary, text: &str| {
            let is_misspelt =
                || all.near(text).any(|(other, count)| count > 1 && is_near_miss(text, other));
            all.count(text) > 1 || !(text == typed || is_misspelt())
        };
        let is_known = |text: &str| node.strings.as_ref().is_some_and(|all| is_meant(all, text));
        let Strings { counts, scope } = strings_at(model, id, typing);
        let strings = counts.into_iter().filter(|(text, _)| !text.is_empty() && is_known(text));
        let detail = |count| match scope {
            _ if count == 0 => "in other variants".to_owned(),
            Scope::Own => counted(count, "time"),
            Scope::AllVariants => format!("{} in all variants", counted(count, "time")),
            Scope::Beside(key, _) => {
                format!("{} with this {}", counted(count, "time"), excerpt(key))
            }
        };
        all.extend(
            strings
                .take(MAX_STRINGS)
                .map(|(text, count)| self.literal(&json!(text), detail(count))),
        );
        if node.count(Kind::Boolean) > 0 && !self.known.is_schema_offered {
            all.extend(
                [true, false].map(|flag| self.literal(&json!(flag), "a boolean".to_owned())),
            );
        }
        all
    }

    fn tags(&self, node: NodeId, union: UnionId) -> Vec<Completion> {
        let model = self.known.model;
        let completion =
            |it: &Variant| self.literal(&it.value.to_json(), size(model, &model[union], it));
        ranked(model, self.neighbours, node, union).into_iter().map(completion).collect()
    }

    fn literal(&self, value: &Json, detail: String) -> Completion {
        let insert = self.cursor.render(Insertion::Literal(value));
        let label = printable(&value.to_string()).into_owned();
        let kind = CompletionKind::Value;
        Completion { kind, detail, description: None, filter: label.clone(), label, insert }
    }

    /// A tuple, or an object with all the keys that the others have.
    fn skeleton(&self, id: NodeId, is_tuple: bool) -> Option<Completion> {
        let mut value = sample(self.known.model, id);
        self.neighbours.arrange(&mut value);
        let label = match &value {
            Json::Object(members) if !is_tuple => {
                format!("{{ {}, … }}", quote(members.keys().next()?))
            }
            Json::Array(_) if is_tuple => printable(&value.to_string()).into_owned(),
            _ => return None,
        };
        let insert = self.cursor.render(Insertion::Value { value: &value, tag: None });
        let (kind, detail) =
            (CompletionKind::Variant, catalog::Values::of(self.known.model, id).notation(None));
        Some(Completion { kind, detail, description: None, filter: label.clone(), label, insert })
    }

    /// A variant's tag with all that it requires.
    fn whole(&self, union: &Union, variant: &Variant) -> Completion {
        let tag = Vec::from_iter(union.holder.as_deref().into_iter().chain([union.tag.as_str()]));
        let value = &mut sample_of_variant(self.known.model, union, variant);
        self.neighbours.arrange(value);
        offer(
            self.known.model,
            union,
            variant,
            self.cursor.render(Insertion::Value { value, tag: Some(&tag) }),
        )
    }
}

/// The variants by how often they occur at this place, first of all in the open document.
pub fn ranked<'m>(
    model: &'m Model,
    neighbours: &Neighbours,
    node: NodeId,
    union: UnionId,
) -> Vec<&'m Variant> {
    let mut variants = model.variants_at(node, union);
    let own = neighbours.tag_counts(&model[union], |object| model.node_of(object) == Some(node));
    variants.sort_by_key(|it| Reverse(own.get(&it.value)));
    variants
}

/// How many objects a variant has, if that is known.
fn size(model: &Model, union: &Union, variant: &Variant) -> String {
    let noun = if union.is_tuple { "array" } else { "object" };
    let count = model[variant.body.record].stated(variant.count);
    count.map_or_else(|| format!("some {noun}s"), |count| counted(count, noun))
}

pub fn offer(model: &Model, union: &Union, variant: &Variant, insert: Snippet) -> Completion {
    let head = match union.is_tuple {
        true => variant.value.to_string(),
        false => format!("{}: {}", quote(&union.tag_path()), variant.value),
    };
    Completion {
        kind: CompletionKind::Variant,
        label: format!("{head}, …"),
        detail: format!("the whole variant, {}", size(model, union, variant)),
        description: None,
        filter: head,
        insert,
    }
}
