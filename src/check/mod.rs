//! A document to findings and fixes in byte offsets: by its `syntax`, by the `learned` rules, and
//! by its linked `schema`. It touches no file, and knows nothing of the configuration.

mod finding;
mod fixes;
mod learned;
mod sample;
mod schema;
mod spelling;
mod syntax;
mod wording;

pub use finding::{
    AnomalyKey, BrokenRule, Code, Confidence, Finding, Fix, PlaceKey, Safety, Severity,
};
pub use fixes::clear_fixes;
pub use learned::{Changes, Dependencies, Rules, check_rules, count_suspects};
pub use sample::{expected_fields, sample, sample_of_type, sample_of_variant};
pub use schema::{check_schema, misspelt_objects};
pub use spelling::is_near_miss;
pub use syntax::{check_syntax, is_lost_value, settle_duplicates};

#[cfg(test)]
mod tests;
