//! JSON Schemas: `generate` writes one from a model, `read` understands one by any author, and
//! `update` widens one for new data. None of them touches a file.

mod generate;
mod read;
mod update;

pub use generate::{Draft, Options, Style, compose, generate, render};
pub use read::{
    Compiled, Files, Guide, Misnesting, SchemaError, Violation, ViolationKind, demanding_key,
    fitting_tags, has_branch_for, misnesting, parse, property_names, property_type, selection,
    violations,
};
pub use read::{
    Hop, Mention, Property, description, listed_properties, listed_values, mentions_of_key,
    mentions_of_value,
};
pub use update::{Gain, Patch, Role, Sample, Update, gains, update};

#[cfg(test)]
mod tests;
