//! A schema by any author: compiled, asked what it says of a value, and held against a document.
//! It knows nothing of the model.

mod dialect;
mod evaluation;
mod guide;
mod help;
mod index;
mod key_sets;
mod keyword;
mod lookup;
mod numbers;
mod retriever;
mod source;
mod tag;
mod validator;
mod violation;
mod violation_kind;

pub use dialect::Dialect;
pub use guide::{Applied, Guide, Hop, Subschema, Switch};
pub use help::{Mention, mentions_of_key, mentions_of_value};
pub use help::{Misnesting, fitting_tags, misnesting};
pub use help::{Property, description, listed_properties, listed_values};
pub use index::{is_own, shown};
pub use key_sets::KeySets;
pub use keyword::{
    CHOICES, DEPENDENCIES, REFERENCES, allows, assertions, asserts_only, broken_dependencies,
    contains, has_kind, is_assertion, is_choice, kind_of, list, listed, lists, positions, required,
    subschemas, subschemas_mut, types,
};
pub use lookup::{demanding_key, has_branch_for, property_names, property_type, selection};
pub use numbers::{compare_digits, is_large};
pub use retriever::Files;
pub use source::{SchemaError, parse};
pub use tag::Tag;
pub use validator::Compiled;
pub use violation::{Violation, violations};
pub use violation_kind::ViolationKind;
