//! The types of some values with their counts, and the notation for them: `(number | string)[]`.

use std::cmp::Reverse;

use super::names::Names;
use super::tree::TypeId;
use crate::model::{Basis, Field, KindCounts, Model, Node, NodeId, Object, Record};
use crate::relation::TagValue;
use crate::syntax::{Kind, printable};

/// Arrays and maps may contain themselves, so they are spelt out only this deep.
const MAX_DEPTH: usize = 6;

/// The values under one key, or in the arrays or maps there. A count is left out unless it is a
/// number of values that a user could find.
#[derive(Clone, Default)]
pub struct Values {
    pub nodes: Vec<NodeId>,
    /// The most frequent first, and null last.
    pub shapes: Vec<(Shape, Option<u64>)>,
    /// The values that come again, the most frequent first.
    pub common: Vec<(TagValue, u64)>,
}

#[derive(Clone)]
pub enum Shape {
    /// A scalar, or a container whose contents are not described.
    Plain(Kind),
    /// A value under a key that names its type.
    Wrapped(String),
    Array(Values),
    Tuple(Vec<Values>),
    Map(Values),
    Named(TypeId),
}

impl Values {
    pub fn of(model: &Model, id: NodeId) -> Self {
        Self::below(model, id, model[id].stated_counts(), MAX_DEPTH)
    }

    /// Those under one key of a record, whose node may describe the key in other objects too.
    pub fn of_field(model: &Model, record: &Record, field: &Field) -> Self {
        let values = Self::of(model, field.node);
        let is_wider =
            record.basis == Basis::Place && model[field.node].counts.total() != field.count;
        if is_wider { values.without_counts() } else { values }
    }

    /// Those of a key in several variants, of which `widest` has every type.
    pub fn of_variants(model: &Model, nodes: Vec<NodeId>, widest: NodeId) -> Self {
        let all: Option<Vec<_>> = nodes.iter().map(|&id| model[id].stated_counts()).collect();
        let counts = all.map(|all| all.into_iter().flat_map(KindCounts::iter).collect());
        Self { nodes, ..Self::below(model, widest, counts, MAX_DEPTH) }
    }

    fn below(model: &Model, id: NodeId, counts: Option<KindCounts>, depth: usize) -> Self {
        let node = &model[id];
        let mut values = Self { nodes: vec![id], shapes: Vec::new(), common: common(node, counts) };
        let inner = |id, counts| Self::below(model, id, counts, depth - 1);
        let stated = |id: NodeId| inner(id, model[id].stated_counts());
        for kind in node.kinds() {
            let count = counts.map(|counts| counts[kind]);
            let is_whole = count == Some(node.counts_at_path[kind]);
            let object =
                if kind == Kind::Array { node.tuple.map(|it| it.object) } else { node.object };
            let shape = match (kind, object) {
                (Kind::Array | Kind::Object, _) if depth == 0 => Shape::Plain(kind),
                (Kind::Array, Some(Object::Record(tuple))) => Shape::Tuple(
                    model[tuple].fields.iter().map(|field| stated(field.node)).collect(),
                ),
                (Kind::Array, None) => {
                    Shape::Array(node.items.map_or_else(Self::default, |items| {
                        // These arrays are all at their path, and so are their elements.
                        let all = Some(model[items].counts_at_path)
                            .filter(|_| is_whole && node.basis != Basis::Estimate);
                        inner(
                            items,
                            all.or(model[items]
                                .stated_counts()
                                .filter(|_| counts == node.stated_counts())),
                        )
                    }))
                }
                (Kind::Object, Some(Object::Map(entries))) => Shape::Map(stated(entries)),
                (Kind::Object, Some(Object::Record(record))) if model[record].is_wrapper() => {
                    values.unwrap(model, &model[record], count);
                    continue;
                }
                (Kind::Array | Kind::Object, Some(object)) => {
                    TypeId::of(object).map_or(Shape::Plain(kind), Shape::Named)
                }
                _ => Shape::Plain(kind),
            };
            values.shapes.push((shape, count));
        }
        values.shapes.sort_by_key(|(shape, count)| {
            (matches!(shape, Shape::Plain(Kind::Null)), Reverse(*count))
        });
        values
    }

    /// Adds the types that `wrapper` names, for `count` of its objects.
    fn unwrap(&mut self, model: &Model, wrapper: &Record, count: Option<u64>) {
        let is_whole = count.is_some() && count == wrapper.stated(wrapper.count);
        for field in &wrapper.fields {
            let own =
                if wrapper.fields.len() == 1 { count } else { is_whole.then_some(field.count) };
            self.shapes.push((Shape::Wrapped(field.key.clone()), own));
            let node = &model[field.node];
            self.common.extend(common(node, node.stated_counts()).into_iter().filter(|_| is_whole));
        }
    }

    fn without_counts(self) -> Self {
        let bare = |(shape, _)| match shape {
            Shape::Array(elements) => (Shape::Array(elements.without_counts()), None),
            other => (other, None),
        };
        Self { shapes: self.shapes.into_iter().map(bare).collect(), common: Vec::new(), ..self }
    }

    /// Without `names`, each record or union is just an `object`.
    pub fn notation(&self, names: Option<&Names>) -> String {
        Vec::from_iter(self.shapes.iter().map(|(shape, _)| shape.notation(names))).join(" | ")
    }

    /// These values, and then those in their arrays, tuples and maps.
    pub fn levels(&self) -> Vec<&Self> {
        let mut all = vec![self];
        for (shape, _) in &self.shapes {
            match shape {
                Shape::Array(inner) | Shape::Map(inner) => all.extend(inner.levels()),
                Shape::Tuple(positions) => all.extend(positions.iter().flat_map(Self::levels)),
                _ => {}
            }
        }
        all
    }

    /// The records and unions among them, at any level.
    pub fn types(&self) -> impl Iterator<Item = TypeId> {
        self.levels().into_iter().flat_map(|level| &level.shapes).filter_map(|(shape, _)| {
            match shape {
                Shape::Named(id) => Some(*id),
                _ => None,
            }
        })
    }

    /// The values that come again: these or, if most are arrays, their elements.
    pub fn usual(&self) -> &[(TagValue, u64)] {
        match &self.shapes[..] {
            [(Shape::Array(elements), _), ..] => elements.usual(),
            _ => &self.common,
        }
    }

    /// The outermost level that has several types, each with its count, if those are known.
    pub fn mixture(&self, names: Option<&Names>) -> Vec<(String, u64)> {
        let mixed = self.levels().into_iter().find(|level| level.shapes.len() > 1);
        let shapes = mixed.into_iter().flat_map(|level| &level.shapes);
        shapes.filter_map(|(shape, count)| Some((shape.notation(names), (*count)?))).collect()
    }
}

impl Shape {
    pub fn notation(&self, names: Option<&Names>) -> String {
        match self {
            Self::Plain(kind) => kind.name().to_owned(),
            Self::Wrapped(key) => printable(key).into_owned(),
            Self::Array(elements) if elements.shapes.len() > 1 => {
                format!("({})[]", elements.notation(names))
            }
            Self::Array(elements) => format!("{}[]", elements.notation(names)),
            Self::Tuple(positions) => {
                format!(
                    "[{}]",
                    Vec::from_iter(positions.iter().map(|it| it.notation(names))).join(", ")
                )
            }
            Self::Map(entries) => format!("{{ [key]: {} }}", entries.notation(names)),
            Self::Named(id) => names.map_or("object", |names| names.full(*id)).to_owned(),
        }
    }
}

/// The repeated values of a node that has `counts` of each kind, unless they cannot be told from
/// those of other variants.
fn common(node: &Node, counts: Option<KindCounts>) -> Vec<(TagValue, u64)> {
    let has_all = |kind| counts.is_some_and(|counts| counts[kind] == node.counts_at_path[kind]);
    let is_own = counts == node.stated_counts();
    let strings = if has_all(Kind::String) {
        node.strings.as_deref()
    } else {
        node.own_strings.as_deref().filter(|_| is_own)
    };
    let string =
        |(text, count): (&str, _)| (TagValue { kind: Kind::String, text: text.to_owned() }, count);
    let mut all =
        Vec::from_iter(strings.into_iter().flat_map(|strings| strings.iter().map(string)));
    let literals = node.literals.iter().flat_map(|literals| literals.iter());
    all.extend(
        literals.filter(|(value, _)| value.kind != Kind::String && has_all(value.kind)).cloned(),
    );
    all.sort_by_key(|&(_, count)| Reverse(count));
    all
}
