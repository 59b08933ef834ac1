//! What can be wrong with a value, and the validator's errors in those terms.

use jsonschema::ValidationError;
use jsonschema::error::{TypeKind, ValidationErrorKind as Error};
use serde_json::Value as Json;

use super::key_sets::KeySets;
use crate::syntax::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum ViolationKind {
    /// The object lacks this key.
    Missing(String),
    /// The member is not allowed.
    Forbidden,
    /// The value must have one of these types.
    Type(Vec<String>),
    /// The value must be one of these.
    NotListed(Vec<Json>),
    /// The object must have one of these sets of keys, and has none.
    NoKeySet(Vec<Vec<String>>),
    /// The object may have only one of these sets of keys, and has them all.
    SeveralKeySets(Vec<Vec<String>>),
    /// The array must have at least this many elements.
    TooShort(u64),
    /// The array may have at most this many.
    TooLong(u64),
    Other(String),
}

impl ViolationKind {
    pub(super) fn of_error(error: &ValidationError) -> Self {
        match error.kind() {
            Error::Required { property } => {
                Self::Missing(property.as_str().unwrap_or_default().to_owned())
            }
            Error::Type { kind: TypeKind::Single(only) } => Self::Type(vec![only.to_string()]),
            Error::Type { kind: TypeKind::Multiple(all) } => {
                Self::Type(all.iter().map(|each| each.to_string()).collect())
            }
            Error::Constant { expected_value } => Self::NotListed(vec![(**expected_value).clone()]),
            Error::Enum { options } => match options.as_array() {
                Some(values) if !values.is_empty() => Self::NotListed(values.clone()),
                _ => Self::Other("its enum is empty".to_owned()),
            },
            Error::MinItems { limit } => Self::TooShort(*limit),
            Error::MaxItems { limit } => Self::TooLong(*limit),
            _ => Self::Other(error.masked_with("this value").to_string()),
        }
    }

    /// For an `object` that `sets` does not accept.
    pub(super) fn of_key_sets(sets: &KeySets, object: Value) -> Self {
        let all = sets.named().map(|set| set.keys.iter().map(|&key| key.to_owned()).collect());
        let (present, absent): (Vec<Vec<String>>, _) =
            all.partition(|keys: &Vec<String>| keys.iter().all(|key| object.get(key).is_some()));
        match present.len() {
            0 => Self::NoKeySet(absent),
            1 => Self::Other("these keys may not come together".to_owned()),
            _ => Self::SeveralKeySets(present),
        }
    }
}
