//! The relational encoding: for each path, its objects as counted rows.
//!
//! A [`Tally`] takes documents and summaries, and gives them back out again. A [`Summary`] is its
//! bounded form. It is canonical unless it is only a term of a sum: equal data then gives an equal
//! summary, whatever the order it came in.

mod absorb;
mod bounds;
mod edges;
mod file;
mod format;
mod freeze;
mod reader;
mod shapes;
mod strings;
mod summary;
mod tally;
mod tie_limits;
mod ties;
mod values;
pub mod views;

pub use absorb::Route;
pub use bounds::{MAX_KEYS, MAX_OBJECT_KEYS, MAX_ROWS, is_wide};
pub use edges::{Link, Mark};
pub use format::Format;
pub use reader::{Aliases, MAX_CANDIDATES, Reading, Remarks};
pub use shapes::{OPAQUE, Shape, ShapeId, Shapes};
pub use strings::{SortPrefix, Symbol};
pub use summary::{Row, Summary};
pub use tally::{Detail, MAX_CONVENTIONAL, MAX_INTEGERS, MAX_STRINGS, Tally};
pub use ties::{Context, MAX_POSITIONS, Tie};
pub use values::{
    Literal, TagValue, is_conventional_tag, is_wrapper_key, last_word, looks_like_data,
};
pub use views::View;

/// An edge's index in its table. A path is named by the edge that first reaches it.
pub type EdgeId = u32;

/// The root key that links a document to its schema. It is never part of the data.
pub const SCHEMA_KEY: &str = "$schema";

#[cfg(test)]
mod tests;
