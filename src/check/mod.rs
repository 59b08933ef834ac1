//! A document and what was learned, or its schema, to findings and fixes in byte offsets.

mod basis;
mod case;
mod deviation;
mod enforce;
mod evidence;
mod finding;
mod fingerprint;
mod fit;
mod fixes;
mod judge;
mod learned;
mod regularity;
mod sample;
mod spelling;
mod suspects;
mod weigh;

mod codes {
    //! One module for each diagnostic of a document: its message and its fixes.

    pub mod foreign_property;
    pub mod missing_property;
    pub mod missing_tag;
    pub mod schema;
    pub mod syntax;
    pub mod unknown_tag;
    pub mod wrong_shape;
    pub mod wrong_tag;
}

pub use basis::Basis;
pub use codes::syntax::check_syntax;
pub use enforce::check_schema;
pub use finding::{Breach, Code, Finding, Fix, Severity};
pub use fingerprint::{Rules, VariantKey};
pub use learned::check_rules;
pub use sample::{expected_fields, sample};
pub use suspects::count_suspects;

#[cfg(test)]
mod tests;
