//! What a schema can lack for some data.

use crate::model::{NodeId, UnionId};
use crate::relation::TagValue;
use crate::syntax::{excerpt, printable};

/// What one subschema needs. They sort in the order in which they are best met.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Its `type` must allow this too.
    Type(&'static str),
    /// Its `$ref` must become one of several alternatives, with one for this type.
    BesideReference(&'static str),
    /// Its `anyOf` or `oneOf` needs a branch for this type.
    Alternative(&'static str, &'static str),
    /// Its `anyOf` or `oneOf` needs the branch with this text, for objects that have no usable tag.
    Untagged(&'static str, String),
    /// Its `const` or `enum` must allow the value with this text.
    Value(String),
    Example(TagValue),
    /// A keyword such as `minimum` must give way.
    Bound(&'static str),
    NoFormat,
    Optional(String),
    Items,
    Property(String),
    /// A closed schema must allow a property that another one describes.
    Permit(String),
    Variant {
        keyword: &'static str,
        tag: String,
        value: TagValue,
    },
}

impl Need {
    /// The change in words, unless it is too small to mention.
    pub fn describe(&self, cause: &Cause) -> Option<String> {
        Some(match self {
            Self::Type(name) | Self::BesideReference(name) | Self::Alternative(_, name) => {
                format!("allow the type {name}")
            }
            Self::Value(value) => format!("allow the value {}", printable(value)),
            Self::Bound(keyword) => format!("move {keyword} to {}", cause.bound.as_ref()?.digits),
            Self::Untagged(..) => "allow objects without a usable tag".to_owned(),
            Self::NoFormat => "drop the format".to_owned(),
            Self::Optional(key) => format!("make {} optional", excerpt(key)),
            Self::Items => "describe the elements".to_owned(),
            Self::Property(key) | Self::Permit(key) => format!("add the property {}", excerpt(key)),
            Self::Variant { tag, value, .. } => {
                format!("add the variant {}: {value}", excerpt(tag))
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
}
