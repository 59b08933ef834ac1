//! Bytes on disk to texts and summaries, and texts back to disk without loss. It knows of no
//! configuration and no workspace.

mod chunks;
mod containment;
mod disk;
mod history;
mod input;
mod names;
mod paths;

pub use containment::{INTERNAL_ERROR, contained, log};
pub use disk::{read_losslessly, read_text, replace_text, rewrite, write_atomically, write_new};
pub use history::History;
pub use input::{Input, ReadError, STDIN, Summarized};
pub use names::{is_fixture, is_manifest, is_schema_file, lowercase_name, names_a_format};
pub use paths::{FilePath, confine, is_inside, normalize, relative};
