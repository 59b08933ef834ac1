//! The edits that give a name or an id another spelling: in the data, in its schemas and in the
//! exceptions of `tagwise.toml`. They are found from a snapshot, which can leave the workspace's
//! thread.

mod ids;
mod leftovers;
mod names;
mod schemas;
mod search;

pub use ids::IdRenaming;
pub use leftovers::{Renamed, Surroundings};
pub use names::Renaming;
pub use search::{FileEdits, IsCancelled};
