//! Names: a key, a tag value or a value of a small set, at one place of a collection.

use std::fmt;

use serde_json::Value as Json;

use super::union_tagged;
use crate::model::{Model, Object, UnionId, key_of};
use crate::relation::TagValue;
use crate::syntax::{Edit, Kind, Operation, Span, Tree, Value, excerpt};

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub spelling: Spelling,
    place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spelling {
    Key(String),
    Value(TagValue),
}

/// Places go by path, whatever the variant.
#[derive(Clone, Debug, PartialEq)]
enum Place {
    /// The keys of some objects.
    Keys(u32),
    /// The tag of some tuples, however deep they nest.
    Head(UnionId),
    /// What some objects hold, or the root does: the way from there, with `None` for any key of a
    /// map and for any element of a list.
    Values(Option<u32>, Vec<Option<String>>),
}

impl Name {
    /// The name that is written at `offset`, and its text there.
    pub fn at(model: &Model, tree: &Tree, offset: usize) -> Option<(Self, Span)> {
        let value = tree.value_at(offset)?;
        let spelling = match value.key_span() {
            Some(key) if offset <= key.end => Spelling::Key(value.key()?.into_owned()),
            _ if offset < value.span().start || value.is_copy() => return None,
            _ if union_tagged(model, value).is_some() => Spelling::Value(TagValue::of(value)?),
            _ => {
                model[model.node_of(value)?].strings.as_ref()?;
                Spelling::Value(TagValue { kind: Kind::String, text: value.as_str()?.into_owned() })
            }
        };
        let span = spelling.span(value);
        Some((Self { place: spelling.place_of(model, value)?, spelling }, span))
    }

    /// Whether a value, or its key, stands at this name's place.
    pub fn shares_place(&self, model: &Model, value: Value) -> bool {
        self.spelling.place_of(model, value).as_ref() == Some(&self.place)
    }
}

impl Spelling {
    pub fn text(&self) -> &str {
        match self {
            Self::Key(text) | Self::Value(TagValue { text, .. }) => text,
        }
    }

    pub fn to_json(&self) -> Json {
        match self {
            Self::Key(key) => key.as_str().into(),
            Self::Value(value) => value.to_json(),
        }
    }

    /// The same sort of name, as the user has typed it: with or without its quotes.
    pub fn respelt(&self, typed: &str) -> Result<Self, String> {
        let text: String = serde_json::from_str(typed).unwrap_or_else(|_| typed.to_owned());
        let is_fit = |kind| match kind {
            Kind::Number => text.parse::<i64>().is_ok_and(|number| number.to_string() == text),
            Kind::Boolean => text.parse::<bool>().is_ok(),
            _ => true,
        };
        match self {
            _ if text.is_empty() => Err("the new name is empty".to_owned()),
            Self::Key(_) => Ok(Self::Key(text)),
            Self::Value(old) if is_fit(old.kind) => {
                Ok(Self::Value(TagValue { kind: old.kind, text }))
            }
            Self::Value(old) => {
                Err(format!("{old} is a {}, and {} is not", old.kind.name(), excerpt(&text)))
            }
        }
    }

    /// Whether a text could have it. This spares parsing most files. Escapes, a folded line
    /// or a doubled quote may hide it.
    pub fn may_be_in(&self, text: &str) -> bool {
        text.contains(self.text()) || text.contains('\\') || self.text().contains([' ', '\''])
    }

    /// Whether a value, or its key, is spelt like this, at whatever place.
    pub fn is_on(&self, value: Value) -> bool {
        match self {
            Self::Key(key) => value.key().is_some_and(|own| own == *key),
            Self::Value(wanted) => TagValue::read(value)
                .is_some_and(|(kind, text)| kind == wanted.kind && text == wanted.text),
        }
    }

    pub fn span(&self, value: Value) -> Span {
        value.key_span().filter(|_| matches!(self, Self::Key(_))).unwrap_or(value.span())
    }

    /// Writes it in place of a value or its key, in the quotes that this has.
    pub fn write(&self, value: Value) -> Vec<Edit> {
        match self {
            Self::Key(key) => Operation::Rename { members: &[value], key }.edits(),
            Self::Value(new) => Operation::Replace(&[(value, new.to_string())]).edits(),
        }
    }

    fn place_of(&self, model: &Model, value: Value) -> Option<Place> {
        if let Self::Key(_) = self {
            return Some(Place::Keys(model[model.node_of(value.parent()?)?].place));
        }
        let (mut way, mut child) = (Vec::new(), value);
        while let Some(container) = child.parent() {
            let node = model.node_of(container)?;
            let is_named = match model.object_for(node, container) {
                Some(Object::Union(id, _))
                    if model[id].is_tuple && model[id].tag_in(container) == Some(value) =>
                {
                    return Some(Place::Head(id));
                }
                Some(Object::Record(id)) => {
                    model[id].others.is_none() || model[id].field(&key_of(child)?).is_some()
                }
                Some(Object::Union(..)) => true,
                Some(Object::Map(_)) | None => false,
            };
            way.push(is_named.then(|| key_of(child)).flatten().map(String::from));
            if container.kind() == Some(Kind::Object) {
                return Some(Place::Values(Some(model[node].place), way));
            }
            child = container;
        }
        Some(Place::Values(None, way))
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => write!(f, "{}", excerpt(key)),
            Self::Value(value) => write!(f, "{value}"),
        }
    }
}
