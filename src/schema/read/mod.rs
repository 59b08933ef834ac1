//! A schema by any author: compiled, asked what it says of a value, and held against a document.
//! It knows nothing of the model.

mod dispatch;
mod guide;
mod keyword;
mod lookup;
mod retriever;
mod source;
mod validator;
mod violation;

pub use guide::{Applied, Guide, Place, REACH, Switch};
pub use keyword::{contains, has_kind, is_choice, list, listed, lists, subschemas_mut, types};
pub use lookup::{branch_of, has_branch_for, property_names, property_type};
pub use retriever::Files;
pub use source::{SchemaError, parse};
pub use validator::Compiled;
pub use violation::{Fault, Violation, violations};
