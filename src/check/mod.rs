//! A document to findings and fixes in byte offsets: by its `syntax`, by the `learned` rules, and by
//! its linked `schema`. It touches no file, and knows nothing of the configuration.

mod finding;
mod fixes;
mod learned;
mod sample;
mod schema;
mod spelling;
mod syntax;

pub use finding::{Breach, Code, Finding, Fix, Severity, VariantKey};
pub use learned::{Basis, Rules, check_rules, count_suspects};
pub use sample::{expected_fields, sample};
pub use schema::check_schema;
pub use syntax::check_syntax;

#[cfg(test)]
mod tests;
