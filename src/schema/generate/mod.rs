//! A model to a new schema, or to parts for one that exists. It sees no document.

mod base;
mod caution;
mod constraints;
mod description;
mod emit;
mod link;
mod names;
mod options;
pub mod render;
mod tags;
mod tight;
mod unions;

pub use base::compose;
pub use description::Description;
pub use emit::{Emitter, Scope};
pub use link::Linker;
pub use names::name_under;
pub use options::{Draft, Options, Style};
pub use tags::fixed;

use serde_json::{Map, Value};

use crate::model::Model;

pub type Keywords = Map<String, Value>;

/// The schema of the data that `model` was learned from.
pub fn generate(model: &Model, options: Options) -> Value {
    whole(model, options, Scope::Everything)
}

fn whole(model: &Model, options: Options, scope: Scope) -> Value {
    let mut emitter = Emitter::new(model, options);
    let root = emitter.node(Model::ROOT, scope);
    let mut schema = Keywords::from_iter([("$schema".to_owned(), options.draft.uri().into())]);
    schema.extend(link::document(emitter.parts, root, options));
    Value::Object(schema)
}

/// The text of a schema file.
pub fn render(schema: &Value) -> String {
    render::pretty(schema) + "\n"
}

pub fn keywords(schema: Value) -> Keywords {
    if let Value::Object(keywords) = schema { keywords } else { Keywords::new() }
}
