//! A document to findings and fixes in byte offsets: by its `syntax`, by the `learned` rules, the
//! `conventions` and the `ids`, whose candidates go before the `judge`, and by its linked `schema`.
//! It touches no file, and knows nothing of the configuration.

mod conventions;
mod finding;
mod fixes;
mod ids;
mod judge;
mod learned;
mod sample;
mod schema;
mod spelling;
mod syntax;
mod wording;

pub use conventions::{Conventions, Looks, Surroundings};
pub use finding::{
    AnomalyKey, BrokenRule, Code, Finding, Fix, OtherEnd, PlaceKey, Safety, Severity,
};
pub use fixes::{clear_fixes, drop_impossible_and_repeated};
pub use ids::{IdDependencies, suspect_files};
#[cfg(feature = "fit")]
pub use judge::replace_weights;
pub use judge::{Ceiling, Confidence, Feature, Judgement};
pub use learned::{
    Changes, Checked, Dependencies, Rules, blame_what_changed, check_rules, index_of,
};
pub use sample::{members_of_variant, sample, sample_of_type, sample_of_variant};
pub use schema::{check_schema, misspelt_objects};
pub use spelling::is_near_miss;
pub use syntax::{check_syntax, is_lost_value, settle_duplicates};

#[cfg(test)]
mod tests;
