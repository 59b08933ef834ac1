//! tagwise learns tagged unions from JSON files that have no schema, warns where a document breaks
//! one, and writes them down as a JSON Schema.
//!
//! Its interfaces are the command line and the language server; [`run`] is the whole Rust API.

mod assist;
mod check;
mod cli;
mod config;
mod discover;
mod files;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod ids;
mod model;
mod relation;
mod schema;
mod server;
mod syntax;
#[cfg(test)]
mod testing;
mod workspace;

pub use cli::run;

/// The stack of each thread that walks documents: room for the deepest one that the parser takes.
const STACK_BYTES: usize = 64 << 20;
