//! What a document has that its schema does not know.

use std::fmt;

use super::documents::{Document, Role};
use super::need::Need;
use super::survey::Survey;
use crate::model::Model;
use crate::schema::read::Guide;
use crate::syntax::{Tree, excerpt};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gain {
    /// A tag with its value, in words.
    Variant(String),
    Property(String),
}

impl fmt::Display for Gain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variant(variant) => write!(f, "the variant {variant}"),
            Self::Property(key) => write!(f, "the property {}", excerpt(key)),
        }
    }
}

/// The objects at the offsets in `omitted` are suspect, and are left out.
pub fn gains(guide: &Guide, model: &Model, tree: &Tree, omitted: &[usize]) -> Vec<Gain> {
    let mut survey = Survey::new(guide, model);
    let role = Role::Member { suspects: omitted };
    tree.sound_roots().for_each(|root| survey.document(&Document { root, role }, false));
    let gain = |(_, need)| match need {
        Need::Variant { tag, value, .. } => {
            Some(Gain::Variant(tag.borrowed().with_value(&value.to_string())))
        }
        Need::Property(key) => Some(Gain::Property(key)),
        _ => None,
    };
    survey.needs.into_keys().filter_map(gain).collect()
}
