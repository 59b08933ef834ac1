//! From a model to a JSON Schema, and changes to a schema that exists.

mod base;
mod dispatch;
mod emit;
mod gains;
mod graft;
mod guide;
mod keyword;
mod link;
mod lookup;
mod need;
mod options;
mod patch;
mod prune;
mod render;
mod repair;
mod retriever;
mod survey;
mod unions;
mod update;
mod validator;
mod violation;

pub use base::compose;
pub use gains::{Gain, gains};
pub use guide::Guide;
pub use lookup::{branch_of, has_branch_for, property_names, property_type};
pub use options::{Draft, Options, Style};
pub use patch::Patch;
pub use retriever::Files;
pub use update::{Sample, Update, update};
pub use validator::{Compiled, SchemaError, parse};
pub use violation::{Fault, Violation, violations};

use serde_json::{Map, Value};

use crate::discover::Model;
use emit::{Emitter, Scope};

type Keywords = Map<String, Value>;

/// The schema of the data that `model` was learned from.
pub fn generate(model: &Model, options: Options) -> Value {
    whole(model, options, Scope::Everything)
}

fn whole(model: &Model, options: Options, scope: Scope) -> Value {
    let mut emitter = Emitter::new(model, options);
    let root = emitter.node(Model::ROOT, scope);
    let mut schema = Keywords::from_iter([("$schema".to_owned(), options.draft.uri().into())]);
    schema.extend(link::document(emitter.parts, root, options.draft));
    Value::Object(schema)
}

/// The text of a schema file.
pub fn render(schema: &Value) -> String {
    render::pretty(schema) + "\n"
}

#[cfg(test)]
mod tests;
