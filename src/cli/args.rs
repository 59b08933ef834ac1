//! The commands and their flags. They are a promise to users: see `docs/command-line.md`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::examples;
use crate::config::Overrides;
use crate::discover::MinSupport;
use crate::schema::{Draft, Style};
use crate::syntax::PathPattern;

/// Learns tagged unions from JSON and YAML files that have no schema, finds the objects that break them,
/// and writes the JSON Schema.
#[derive(Parser)]
#[command(name = "tagwise", version, after_help = examples::ALL)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    pub threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report the objects that break a learned rule or their schema
    #[command(after_help = examples::CHECK)]
    Check(CheckArgs),
    /// Record in tagwise.toml that the findings on these lines are intended
    #[command(after_help = examples::ACCEPT)]
    Accept(AcceptArgs),
    /// Show the types and the tagged unions that the files follow
    #[command(after_help = examples::RULES)]
    Rules(RulesArgs),
    /// Write a JSON Schema for the input, taken as one collection
    #[command(after_help = examples::INFER)]
    Infer(InferArgs),
    /// Add to a schema what the data has gained, keeping hand edits
    #[command(after_help = examples::UPDATE)]
    Update(UpdateArgs),
    /// Write a summary of the input, to merge with others
    #[command(after_help = examples::SUMMARIZE)]
    Summarize(SummarizeArgs),
    /// Merge summaries into one
    #[command(after_help = examples::MERGE)]
    Merge(MergeArgs),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Discovery")]
pub struct Discovery {
    /// The objects that a tag value needs for a rule: a number, or a share of its path [default: automatic]
    #[arg(long, value_name = "N|P%")]
    pub min_support: Option<MinSupport>,
    /// Use the paper's algorithm: literal paths and dependencies without exceptions
    #[arg(long)]
    pub exact: bool,
}

impl Discovery {
    pub fn overrides(&self, reading: &Reading) -> Overrides {
        Overrides { min_support: self.min_support, exact: self.exact, ..reading.overrides() }
    }
}

#[derive(Args)]
pub struct Reading {
    /// Read the YAML in folders too, and on standard input
    #[arg(long)]
    pub yaml: bool,
    /// In folders, read only the files that git tracks or has staged
    #[arg(long)]
    pub tracked: bool,
}

impl Reading {
    pub fn overrides(&self) -> Overrides {
        Overrides { yaml: self.yaml, tracked: self.tracked, ..Overrides::default() }
    }
}

#[derive(Args)]
pub struct AcceptArgs {
    /// Places as `check` prints them; a column after the line is ignored
    #[arg(value_name = "FILE:LINE", required = true)]
    pub places: Vec<String>,
    /// As for `check`, if that is what showed the findings
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub discovery: Discovery,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Files and folders, or - for standard input [default: this folder]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    pub format: CheckFormat,
    /// Check all the files against this schema, or against a part of it: FILE#/definitions/a
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Learn from this path too, and report nothing in it; may be repeated
    #[arg(long, value_name = "PATH")]
    pub learn_from: Vec<PathBuf>,
    /// Check standard input as this file, by the other files of its workspace; with --fix, print it mended
    #[arg(long, value_name = "PATH")]
    pub stdin_filename: Option<PathBuf>,
    /// Make the safe fixes, and report what is left
    #[arg(long)]
    pub fix: bool,
    /// With --fix, also make the fixes that may change what the data means
    #[arg(long, requires = "fix")]
    pub unsafe_fixes: bool,
    /// With --fix, print the changes as a unified diff, and write nothing
    #[arg(long, requires = "fix", conflicts_with = "format")]
    pub diff: bool,
    /// Take everything as new, and so warn about what is unusual in committed files too
    #[arg(long, conflicts_with = "since")]
    pub strict: bool,
    /// Take as new all that has changed since the merge base of this git revision and HEAD
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    /// Give each learned finding's probability, and what weighed most (text and json)
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub discovery: Discovery,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum CheckFormat {
    #[default]
    Text,
    Json,
    Github,
    Sarif,
}

#[derive(Args)]
pub struct RulesArgs {
    /// Files and folders, or - for standard input [default: this folder]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Read a summary in place of paths
    #[arg(long, value_name = "FILE", conflicts_with = "paths")]
    pub summary: Option<PathBuf>,
    /// How to print the rules
    #[arg(long, value_enum, default_value_t)]
    pub format: RulesFormat,
    /// Show only what goes at this path, such as '$.entities[*].loot'
    #[arg(long, value_name = "JSONPATH", conflicts_with = "explain")]
    pub at: Option<PathPattern>,
    /// Say why each candidate for a tag was taken or refused
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub discovery: Discovery,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum RulesFormat {
    #[default]
    Text,
    Json,
    Markdown,
}

#[derive(Args)]
pub struct InferArgs {
    /// Files and folders, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "summary")]
    pub paths: Vec<PathBuf>,
    /// Read a summary in place of paths
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "drop_outliers"])]
    pub summary: Option<PathBuf>,
    /// Write the schema to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The JSON Schema draft [default: 7]
    #[arg(long, value_enum)]
    pub draft: Option<Draft>,
    /// How unions are written [default: if-then]
    #[arg(long, value_enum)]
    pub style: Option<Style>,
    /// Make enums of tags and of small sets of strings, and forbid unknown properties
    #[arg(long)]
    pub closed: bool,
    /// Close only what has stopped growing, and add the constants, lengths and patterns that hold
    #[arg(long, conflicts_with = "closed")]
    pub tight: bool,
    /// Make enums of tags and of small sets of strings, and still allow unknown properties
    #[arg(long)]
    pub enums: bool,
    /// Require no property; tags still select their branches
    #[arg(long)]
    pub no_required: bool,
    /// Write the schema of the values at this path, such as '$[*]' for an array of records
    #[arg(long, value_name = "JSONPATH")]
    pub at: Option<PathPattern>,
    /// Leave out the objects that `check` would warn about
    #[arg(long)]
    pub drop_outliers: bool,
    /// Put the unions on top of this schema, as allOf: [base, unions]
    #[arg(long, value_name = "FILE")]
    pub base: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub discovery: Discovery,
}

#[derive(Args)]
pub struct UpdateArgs {
    /// The schema [default: every linked one]
    pub schema: Option<PathBuf>,
    /// Its data [default: the files linked to it]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write nothing, and exit with 1 if a schema is out of date
    #[arg(long)]
    pub check: bool,
    /// Write nothing, and print the changes as a unified diff
    #[arg(long)]
    pub diff: bool,
    /// Also remove the properties and variants that no document has
    #[arg(long)]
    pub prune: bool,
    /// Also widen for the objects that the learned rules warn about
    #[arg(long)]
    pub admit_outliers: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub discovery: Discovery,
}

#[derive(Args)]
pub struct SummarizeArgs {
    /// Files and folders, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Write the summary to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct MergeArgs {
    /// Summary files, or - for standard input
    #[arg(value_name = "SUMMARY", required = true)]
    pub summaries: Vec<PathBuf>,
    /// Write the merged summary to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}
