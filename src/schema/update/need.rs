//! The ways in which a schema can fail to match some data.

use crate::model::{NodeId, UnionId};
use crate::relation::TagValue;
use crate::schema::read::{Tag, shown};
use crate::syntax::{Kind, excerpt, listing, printable};

/// A longer array is a list, whose positions are not worth describing.
pub const MAX_POSITIONS: usize = 16;

/// What one subschema needs. They sort in the order in which they are best met.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Its `type` must allow this too.
    Type(&'static str),
    /// Its `$ref` must become one of several alternatives, with one for this type.
    BesideReference(&'static str),
    /// Its `anyOf` or `oneOf` needs a branch for this type.
    Alternative(&'static str, &'static str),
    /// Its `anyOf` or `oneOf` needs the branch with this text, for values that have no usable tag.
    Untagged(&'static str, Kind, String),
    /// Its `const` or `enum` must allow the value with this text.
    Value(Kind, String),
    Example(TagValue),
    /// A keyword such as `minimum` must be relaxed.
    Bound(&'static str),
    /// Its tuple needs a subschema for this index.
    Position(usize),
    NoFormat,
    Optional(String),
    /// Under this keyword, the first key must no longer require the second.
    Independent(&'static str, String, String),
    Items,
    Property(String),
    /// A closed schema must allow a property that another one describes.
    Permit(String),
    Variant {
        keyword: &'static str,
        tag: Tag<String>,
        value: TagValue,
    },
    /// Its choice between sets of keys needs another. The smaller sets go first, and may serve for
    /// the larger.
    KeySet {
        keyword: &'static str,
        count: usize,
        keys: Vec<String>,
        /// Whether the branch must rule out the other sets, as valid documents may have its keys.
        is_guarded: bool,
    },
    /// Its choice between sets of keys needs a branch for having none.
    NoKeySet(&'static str),
    /// The sets of keys in its `oneOf` must say that they are of objects.
    ObjectsOnly,
    /// Its `oneOf` must become an `anyOf`.
    AnyOf,
}

impl Need {
    /// The kinds of the values whose validity may change when it is met.
    pub fn kinds(&self) -> Vec<Kind> {
        vec![match self {
            Self::Type(name) | Self::BesideReference(name) | Self::Alternative(_, name) => {
                Kind::ALL.into_iter().find(|kind| kind.name() == *name).unwrap_or(Kind::Number)
            }
            Self::Untagged(_, kind, _) | Self::Value(kind, _) => *kind,
            Self::Variant { tag, .. } => tag.borrowed().container(),
            Self::Bound("minimum" | "maximum") => Kind::Number,
            Self::Bound("minLength" | "maxLength") | Self::NoFormat => Kind::String,
            Self::Bound("minItems" | "maxItems") | Self::Position(_) => Kind::Array,
            Self::Bound(_)
            | Self::Optional(_)
            | Self::Independent(..)
            | Self::Property(_)
            | Self::Permit(_)
            | Self::KeySet { .. }
            | Self::NoKeySet(_) => Kind::Object,
            Self::Items | Self::ObjectsOnly | Self::AnyOf => return Kind::ALL.into(),
            Self::Example(_) => return Vec::new(),
        }]
    }

    /// The keyword that gains a branch, if that may overlap with the others.
    pub fn extends(&self) -> Option<&'static str> {
        match self {
            Self::Alternative(keyword, _)
            | Self::Untagged(keyword, ..)
            | Self::Variant { keyword, .. }
            | Self::KeySet { keyword, is_guarded: true, .. }
            | Self::NoKeySet(keyword) => Some(keyword),
            _ => None,
        }
    }

    /// The change in words, unless it is too small to mention.
    fn describe(&self, cause: &Cause) -> Option<String> {
        Some(match self {
            Self::Type(name) | Self::BesideReference(name) | Self::Alternative(_, name) => {
                format!("allow the type {name}")
            }
            Self::Value(_, value) => format!("allow the value {}", printable(value)),
            Self::Bound(keyword) => format!("move {keyword} to {}", cause.bound.as_ref()?.digits),
            Self::Position(index) => format!("describe the element at index {index}"),
            Self::Untagged(_, kind, _) => format!("allow {}s without a usable tag", kind.name()),
            Self::Independent(_, key, other) => {
                format!("allow {} without {}", excerpt(key), excerpt(other))
            }
            Self::KeySet { keys, .. } => {
                format!("add the alternative {}", listing(keys.iter().map(|key| excerpt(key))))
            }
            Self::NoKeySet(_) => "allow objects with none of the alternative keys".to_owned(),
            Self::ObjectsOnly => "confine the alternative keys to objects".to_owned(),
            Self::AnyOf => "turn oneOf into anyOf".to_owned(),
            Self::NoFormat => "drop the format".to_owned(),
            Self::Optional(key) => format!("make {} optional", excerpt(key)),
            Self::Items => "describe the elements".to_owned(),
            Self::Property(key) | Self::Permit(key) => format!("add the property {}", excerpt(key)),
            Self::Variant { tag, value, .. } => {
                format!("add the variant {}", tag.borrowed().with_value(&value.to_string()))
            }
            Self::Example(_) => return None,
        })
    }
}

/// The furthest value past a bound. The digits are the data's own, which a float may not hold.
#[derive(Clone, Debug)]
pub struct Bound {
    pub size: f64,
    pub digits: String,
}

/// What is known of the first value that had a need.
#[derive(Clone, Debug, Default)]
pub struct Cause {
    pub node: Option<NodeId>,
    pub union: Option<UnionId>,
    pub type_name: &'static str,
    pub bound: Option<Bound>,
    /// For a new variant, the subschemas that apply to it already.
    pub shared: Vec<String>,
    /// For a new variant of a tuple, the types of the elements after its tag.
    pub elements: Vec<&'static str>,
}

/// A need, to be met at a location in the schema.
pub struct Step {
    pub location: String,
    pub need: Need,
    pub cause: Cause,
}

impl Step {
    pub fn new(location: &str, need: Need, cause: Cause) -> Self {
        Self { location: location.to_owned(), need, cause }
    }

    pub fn account(&self) -> Option<String> {
        Some(format!("{} at {}", self.need.describe(&self.cause)?, shown(&self.location)))
    }

    pub fn refusal(&self, obstacle: &str) -> Option<String> {
        Some(format!("cannot {}, as {obstacle}", self.account()?))
    }
}
