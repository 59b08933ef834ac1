//! The binary, tested as its users meet it: by its command line, and over standard input and
//! output.

mod check;
mod config;
mod enforce;
mod files;
mod git;
mod infer;
mod layers;
mod limits;
mod manual;
#[cfg(debug_assertions)]
mod panics;
mod released;
mod server;
mod server_schemas;
mod storm;
mod summaries;
mod update;

mod support {
    pub mod client;
    pub mod project;
}
