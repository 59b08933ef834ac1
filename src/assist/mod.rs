//! Help with editing, in byte offsets: completion, hovers, and the uses of a name. It draws on the
//! learned rules, and on the linked schema if there is one.

mod complete;
mod hover;
mod name;

pub use complete::{Completion, CompletionKind, complete};
pub use hover::{describe_thing, hover};
pub use name::{Name, Spelling};

use std::cmp::Reverse;
use std::sync::Arc;

use crate::check::{Rules, index_of};
use crate::ids::{Id, Ids};
use crate::model::{Model, NodeId, Object, UnionId, Vocabulary};
use crate::schema::Guide;
use crate::syntax::{Kind, Source, Span, Tree, Value};

/// What is known of a document's collection.
pub struct Knowledge<'a> {
    pub model: &'a Model,
    /// The conventions of a node's values, in words.
    pub conventions: Box<dyn Fn(NodeId) -> Vec<String> + 'a>,
    pub schema: Option<Guide<'a>>,
    /// Whether the editor offers what the schema lists by itself, so that we leave that out.
    pub is_schema_offered: bool,
    /// Whether the cursor may be at a tab stop.
    pub is_in_snippet: bool,
    pub ids: Option<IdKnowledge<'a>>,
    /// Reads a few other files of the collection, the nearest first.
    pub peers: Box<dyn Fn() -> Vec<Arc<Source>> + 'a>,
}

/// The ids of the workspace, and what it takes to index one of its documents.
pub struct IdKnowledge<'a> {
    pub ids: &'a Ids,
    pub rules: &'a Rules,
    pub source: &'a Source,
    pub file: &'a Arc<str>,
    pub collection: &'a Arc<str>,
}

/// An id as it is written at some offset.
pub struct IdAt {
    pub id: Id,
    pub span: Span,
    pub is_definition: bool,
}

impl IdKnowledge<'_> {
    pub fn id_at(&self, tree: &Tree, offset: usize) -> Option<IdAt> {
        let indexed = index_of(self.rules, tree, (self.file, self.collection));
        let mut resolver = self.ids.resolver(&indexed.index);
        indexed.at(offset).into_iter().find_map(|(run, mention)| {
            let id = self.ids.identify(&mut resolver, run, mention)?;
            Some(IdAt {
                span: indexed.span(run, mention),
                is_definition: id.is_defined_in(run),
                id,
            })
        })
    }
}

impl<'a> Knowledge<'a> {
    /// What a model alone knows.
    pub fn of(model: &'a Model) -> Self {
        Self {
            model,
            conventions: Box::new(|_| Vec::new()),
            schema: None,
            is_schema_offered: false,
            is_in_snippet: false,
            ids: None,
            peers: Box::new(Vec::new),
        }
    }
}

/// The union whose tag `value` is: as a member, as one of a member, or as a first element.
fn union_tagged(model: &Model, value: Value) -> Option<UnionId> {
    let of = |object: Value| {
        let Object::Union(first, _) = model.object_for(model.node_of(object)?, object)? else {
            return None;
        };
        let inner =
            model.resolve(first, object).0.into_iter().map(|(_, variant)| variant.body.inner);
        let untagged = model[first].rest.and_then(|rest| rest.inner);
        let beside = std::iter::successors(Some(first), |&union| model[union].also);
        beside
            .chain(untagged)
            .chain(inner.flatten())
            .find(|&union| model[union].tag_in(object) == Some(value))
    };
    value.ancestors().skip(1).take(2).find_map(of)
}

/// The strings at a node, the most frequent first.
struct Strings<'m> {
    /// Those that only other variants have count 0.
    counts: Vec<(&'m str, u64)>,
    scope: Scope<'m>,
}

/// Which objects some strings were counted in.
enum Scope<'m> {
    /// Those that the node describes.
    Own,
    /// All at its path, since the variant's cannot be told from the others.
    AllVariants,
    /// Those in which this key has this string.
    Beside(&'m str, String),
}

/// A sibling of `value` may leave it fewer strings than the node has.
fn strings_at<'m>(model: &'m Model, id: NodeId, value: Option<Value>) -> Strings<'m> {
    let node = &model[id];
    let decided = value.and_then(|value| {
        let (object, key) = (value.parent()?, value.key()?);
        let pairings = model[model.record_of(model.node_of(object)?, object)?].pairings.iter();
        pairings.filter(|pairing| pairing.decides == key).find_map(|pairing| {
            let text = object.get(&pairing.key)?.as_str()?.into_owned();
            Some((pairing.case(&text)?, Scope::Beside(&pairing.key, text)))
        })
    });
    let (all, own, scope) = match (decided, node.stated_strings()) {
        (Some((strings, scope)), _) => (Some(strings), None, scope),
        (None, Some(own)) => (node.strings.as_deref(), Some(own), Scope::Own),
        (None, None) => (node.strings.as_deref(), None, Scope::AllVariants),
    };
    let all = all.filter(|_| node.count(Kind::String) > 0);
    let mut counts = Vec::from_iter(all.into_iter().flat_map(Vocabulary::iter));
    counts.sort_by_key(|&(_, count)| Reverse(count));
    if let Some(own) = own {
        counts.iter_mut().for_each(|(text, count)| *count = own.count(text));
        counts.sort_by_key(|&(_, count)| Reverse(count));
    }
    Strings { counts, scope }
}

#[cfg(test)]
mod tests;
