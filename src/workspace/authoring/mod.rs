//! What tagwise writes for its user: schemas, their links, exceptions and new names. It reads a
//! workspace through its queries alone, and never writes outside its root.

pub(super) mod covering;
mod rename;
mod rewrite;
mod schema_task;
mod writing;

pub use rename::{FileEdits, IdRenaming, IsCancelled, Renamed, Renaming, Surroundings};
pub use rewrite::Rewrite;
pub use schema_task::{SchemaTask, Suspects};
pub use writing::{
    Link, add_exceptions, exception_in_words, has_schema, link_in_editor_settings, link_in_file,
    link_in_files,
};
