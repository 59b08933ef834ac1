//! A set of objects to a verdict on each key that could be their tag. It changes no layout.
//!
//! `prior` judges a key by its name and values. `facts` lists what is true of each object, and
//! `contrast` measures how well a key's values tell those facts apart. `candidate` weighs
//! one key, `decide` picks among them, and `choose` asks it and remembers.

mod candidate;
mod choose;
mod code_length;
mod contrast;
mod decide;
pub mod exact;
mod facts;
mod prior;

pub use choose::{Chooser, Verdicts};
pub use code_length::bits;
pub use decide::{Choice, Tag};
