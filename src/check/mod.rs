//! A document and what was learned, or its schema, to findings and fixes in byte offsets.

mod deviation;
mod enforce;
mod evidence;
mod finding;
mod fingerprint;
mod fit;
mod judge;
mod learned;
mod regularity;
mod sample;
mod spelling;
mod suspects;
mod syntax;
mod weigh;

mod codes {
    //! One module for each rule-based diagnostic: its message and its fixes.

    pub mod foreign_property;
    pub mod missing_property;
    pub mod missing_tag;
    pub mod unknown_tag;
    pub mod wrong_shape;
    pub mod wrong_tag;
}

pub use enforce::check_schema;
pub use finding::{Breach, Code, Finding, Fix, Severity};
pub use fingerprint::{Rules, VariantKey};
pub use learned::{Basis, check_rules};
pub use sample::{expected_fields, sample};
pub use suspects::count_suspects;
pub use syntax::check_syntax;

#[cfg(test)]
mod tests;
