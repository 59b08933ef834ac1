//! What tagwise writes for its user: schemas, their links, and exceptions. It reads a workspace
//! through its queries alone, and never writes outside its root.

pub(super) mod covering;
mod schema_task;
mod writing;

pub use schema_task::{SchemaTask, Suspects};
pub use writing::{Link, add_exception, has_schema, link_in_editor_settings};
