//! The binary, tested as its users meet it: by its command line, and over standard input and
//! output.

mod accepting;
mod assistance;
mod causes;
mod check;
mod ci;
mod config;
mod conventions;
mod drafts;
mod enforce;
mod files;
mod fixing;
mod git;
mod identity;
mod ids;
mod infer;
mod inputs;
mod layers;
mod limits;
mod manual;
mod navigation;
#[cfg(debug_assertions)]
mod panics;
mod precedents;
mod preservation;
mod protocol;
mod reading;
mod recursion;
mod released;
mod rename;
mod rules;
mod schema_parts;
mod scripting;
mod server;
mod server_schemas;
mod spelling;
mod storm;
mod summaries;
mod undo;
mod update;
#[cfg(unix)]
mod watching;
#[cfg(target_os = "linux")]
mod writing;
mod yaml;
mod yaml_server;

mod support {
    pub mod client;
    pub mod game;
    pub mod project;
}
