//! What a schema has for someone who edits its data: keys and values to offer, the places
//! where it names one, and the changes that would make a value fit.

mod mentions;
mod offers;
mod trials;

pub use mentions::{Mention, mentions_of_key, mentions_of_value};
pub use offers::{Property, description, listed_properties, listed_values};
pub use trials::{Misnesting, fitting_tags, misnesting};
