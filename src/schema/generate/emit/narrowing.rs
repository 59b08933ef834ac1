//! A union at a place that has less than all of it: only some variants, or only the keys that an
//! outer tag leaves them.

use serde_json::{Value, json};

use super::{Emitter, Scope};
use crate::model::catalog::TypeId;
use crate::model::catalog::words::singular;
use crate::model::{Basis, Field, Model, Narrowing, Node, NodeId, Object, Record, UnionId};
use crate::schema::generate::description::Description;
use crate::schema::generate::link::placeholder;
use crate::schema::generate::names::{name_as_given, name_under};
use crate::schema::generate::tags::{condition, has_odd_tags};
use crate::schema::generate::tight::has_stopped_growing;
use crate::schema::generate::unions::{Branches, choice};
use crate::syntax::Kind;

/// A place with more of a union's variants than this is likely to take any of them.
const MAX_VARIANTS: usize = 8;
/// A choice between so few reads better spelt out than named.
const MAX_UNNAMED: usize = 3;

impl Emitter<'_> {
    /// The schema of the objects at a node.
    pub(super) fn objects_of(&mut self, id: NodeId, object: Object, scope: Scope) -> Value {
        let node = &self.model[id];
        let Object::Union(union, untagged) = object else { return self.object(object, scope) };
        let whole = self.object(object, scope);
        if self.known.contains_key(&union) || self.model[union].also.is_some() || id == Model::ROOT
        {
            return whole;
        }
        match node.narrowing.as_deref() {
            Some(narrowing) if self.is_for_code() => self.narrowed(union, narrowing, untagged > 0),
            Some(narrowing) => self.beside(whole, narrowing),
            None if untagged == 0 => self.some_variants(union, node, &whole).unwrap_or(whole),
            None => whole,
        }
    }

    /// Where no more of a union's variants are to be expected at a node, those that occur there.
    fn some_variants(&mut self, id: UnionId, node: &Node, whole: &Value) -> Option<Value> {
        let (model, union) = (self.model, &self.model[id]);
        let counts = || node.tag_counts.iter().map(|(_, count)| *count);
        let is_settled = (self.is_for_code() || self.options.tight)
            && node.tag_counts.len() < union.variants.len()
            && union.holder.is_none()
            && !has_odd_tags(model, union)
            && counts().sum::<u64>() >= node.counts_at_path[Kind::Object]
            && node.tag_counts.len() <= MAX_VARIANTS
            && counts().all(|count| count > 1)
            && has_stopped_growing(counts(), counts().sum());
        let variants = node
            .tag_counts
            .iter()
            .filter(|_| is_settled)
            .map(|(value, _)| union.variant(value).filter(|it| it.has_rule));
        let variants = variants.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?;
        if !self.is_for_code() {
            let values = Vec::from_iter(variants.iter().map(|variant| &variant.value));
            return Some(json!({ "allOf": [whole, condition(&union.tag, &values)] }));
        }
        let parts = Vec::from_iter(
            variants.iter().map(|it| (Some(&it.value), self.part_of_variant(it.body.record))),
        );
        if let [(_, only)] = parts[..] {
            return Some(self.parts.refer(only));
        }
        let is_plain = variants.iter().all(|variant| variant.body.inner.is_none());
        let schema = choice(union, &parts, is_plain);
        if parts.len() <= MAX_UNNAMED {
            return Some(schema.into());
        }
        let part = self.parts.reserve(name_under(&self.holder, &singular(&self.key)));
        let part = self.parts.define(part, schema);
        self.parts.keep_name(part);
        Some(placeholder(part))
    }

    /// The union, and what the outer variant asks besides.
    fn beside(&mut self, whole: Value, narrowing: &Narrowing) -> Value {
        let model = self.model;
        let is_narrower = |field: &Field| {
            let node = &model[field.node];
            let has_own_keys = model
                .record_under(field.node)
                .is_some_and(|inner| model[inner].basis != Basis::Place);
            has_own_keys
                || node
                    .counts_at_path
                    .iter()
                    .any(|(kind, count)| count > 0 && node.count(kind) == 0)
        };
        let mut own = self.describe_fields(narrowing.record, is_narrower);
        let record = &model[narrowing.record];
        own.required.retain(|key| record.keys_at_path.count(key) < record.count_at_path);
        let own = own.keywords();
        if own.is_empty() { whole } else { json!({ "allOf": [whole, own] }) }
    }

    /// A union of its own for the outer variant, since generators cannot intersect types.
    fn narrowed(&mut self, id: UnionId, narrowing: &Narrowing, has_untagged: bool) -> Value {
        let union = &self.model[id];
        let name = self.name_of(TypeId::Record(narrowing.record));
        let mut all = self.branches(id, false);
        let has_others = has_untagged || has_odd_tags(self.model, union);
        all.branches
            .retain(|it| it.value.map_or(has_others, |value| narrowing.values.contains(value)));
        let has_ruleless =
            narrowing.values.len() > all.branches.iter().flat_map(|it| it.value).count();
        all.uncovered.take_if(|_| !has_others && !has_ruleless);
        let outer = self.inside(&name, |emitter| emitter.describe(narrowing.record));
        self.restrict(&mut all, &name.full, (&self.model[narrowing.record], &outer));
        let mut schema = self.write(all, false);
        if let Some([only]) = schema["oneOf"].as_array_mut().map(Vec::as_mut_slice) {
            return only.take();
        }
        let part = self.parts.reserve(name);
        self.parts.keep_name(part);
        placeholder(self.parts.define(part, schema))
    }

    /// Leaves each branch the keys of the `outer` record, and gives it a name of its own.
    fn restrict(&mut self, all: &mut Branches, noun: &str, outer: (&Record, &Description)) {
        let (model, union) = (self.model, all.union);
        let restrict = |record: &Record, own: &mut Description| {
            own.properties.retain(|key, _| outer.0.field(key).is_some() || *key == union.tag);
            for (key, schema) in &mut own.properties {
                let breadth = |record: &Record| {
                    record.field(key).map(|it| (model[it.node].kinds().len(), it.count))
                };
                if let Some(theirs) =
                    outer.1.properties.get(key).filter(|_| breadth(outer.0) < breadth(record))
                {
                    *schema = theirs.clone();
                }
            }
            let required = outer.1.required.iter().filter(|key| own.properties.contains_key(*key));
            own.require(Vec::from_iter(required.cloned()));
            own.constraints.clear();
        };
        for branch in &mut all.branches {
            let body = branch
                .value
                .and_then(|value| union.variant(value))
                .map(|it| it.body)
                .or(union.rest);
            let Some(record) = body.map(|body| body.record) else { continue };
            restrict(&model[record], &mut branch.description);
            let full = self.name_of(TypeId::Record(record)).stem + noun;
            if let Some(inner) = &mut branch.inner {
                self.restrict(inner, &full, outer);
            }
            branch.part = self.parts.reserve(name_as_given(full));
        }
        if let Some(((others, part), record)) = all.uncovered.as_mut().zip(union.uncovered) {
            restrict(&model[record], others);
            *part = self.parts.reserve(name_under("Other", noun));
        }
    }
}
