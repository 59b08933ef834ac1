//! Rows to the forms that have no tag: groups of keys, values that decide values, and tuples.
//!
//! Each form must save more bits than chance could among all that were tried.

mod groups;
mod pairings;
mod tuples;

pub use groups::key_groups;
pub use pairings::pairings;
pub use tuples::{has_fixed_positions, mixes_kinds};

/// The fewest objects that make a case of a form. Fewer could be copies of one mistake.
pub const MIN_SUPPORT: u64 = 5;
/// The bits that a form must save, beyond the logarithm of the number of rivals.
const NEEDED_BITS: f64 = 16.0;
