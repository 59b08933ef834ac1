//! Bytes on disk to texts and summaries, and texts back to disk without loss. It knows of no
//! configuration and no workspace.

mod chunks;
mod containment;
mod disk;
mod globs;
mod gzip;
mod history;
mod input;
mod names;
mod paths;
mod purpose;
mod schema_link;
mod signals;
mod writing;

pub use containment::{INTERNAL_ERROR, contained, log};
pub use disk::{obstacle_to_editing, read_losslessly, read_text};
pub use globs::Globs;
pub use history::{Committed, History, Tracked, is_repository_root, repository_root};
pub use input::{Input, ReadError, STDIN, Summarized};
pub use names::{
    foreign_format, has_json_extension, has_yaml_extension, is_manifest, is_schema_file,
    is_untitled, lowercase_name, names_a_format, uncompressed_name, untitled_name,
};
pub use paths::{FilePath, confine, identity, is_inside, normalize, relative, spelt_as_on_disk};
pub use purpose::{Purpose, is_fixture, series_of};
pub use schema_link::SchemaLink;
pub use writing::{rewrite, write_atomically, write_new};
