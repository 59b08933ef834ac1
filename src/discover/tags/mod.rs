//! A set of objects to a verdict on each key that could be their tag. It changes no layout.

mod choose;
mod code_length;
pub mod exact;
mod features;
mod prior;

pub use choose::{Chooser, Subject};
pub use prior::is_datum;
