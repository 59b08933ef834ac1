//! What a schema has for someone who edits its data: keys and values to offer, and the places
//! where it names one.

mod mentions;
mod offers;

pub use mentions::{Mention, mentions_of_key, mentions_of_value};
pub use offers::{Property, description, listed_properties, listed_values};
