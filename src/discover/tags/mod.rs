//! A set of objects to a verdict on each key that could be their tag. It changes no layout.
//!
//! `prior` judges a key by its name and values. `facts` lists what is true of each object, and
//! `contrast` measures how well a key's values tell those facts apart. `candidate` weighs
//! one key, and `choose` picks among them.

mod candidate;
mod choose;
mod code_length;
mod contrast;
pub mod exact;
mod facts;
mod prior;

pub use choose::{Choice, Chooser, Tag, Verdicts};
