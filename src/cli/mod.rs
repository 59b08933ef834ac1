//! The command line.

mod accept;
mod args;
mod blend;
mod check;
mod destination;
mod examples;
mod infer;
mod inputs;
mod output;
mod progress;
mod project;
mod report;
mod rules;
mod summaries;
mod targets;
mod update;

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::STACK_BYTES;
use crate::files::contained;
use crate::server::serve;
use args::{Cli, Command};

/// How a command that could run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean,
    Findings,
}

impl Status {
    fn of(has_findings: bool) -> Self {
        if has_findings { Self::Findings } else { Self::Clean }
    }
}

/// Why a command could not run, in words for the user.
type Failure = String;

fn cannot_read(name: impl Display, error: &io::Error) -> Failure {
    format!("cannot read {name}: {error}")
}

/// Runs the `tagwise` command with this process's arguments, and returns its exit status.
pub fn run() -> ExitCode {
    let Cli { command, threads } = Cli::parse();
    #[cfg(feature = "fit")]
    if let Some(Ok(weights)) = std::env::var_os("TAGWISE_WEIGHTS").map(std::fs::read_to_string) {
        crate::check::replace_weights(&weights);
    }
    // Fails only if the host program has set the pool up itself.
    let _ = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(STACK_BYTES)
        .build_global();
    if let Command::Lsp { .. } = command {
        return serve();
    }
    // Run on the pool, for its large stacks.
    let outcome = contained("running the command", || rayon::scope(|_| dispatch(command)));
    match outcome
        .unwrap_or_else(|| Err("internal error; please report it with the lines above".to_owned()))
    {
        Ok(Status::Clean) => ExitCode::SUCCESS,
        Ok(Status::Findings) => ExitCode::from(1),
        Err(failure) => {
            output::tell(output::Tone::Error, &failure);
            ExitCode::from(2)
        }
    }
}

fn dispatch(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check(args) => check::run(&args),
        Command::Accept(args) => accept::run(&args),
        Command::Rules(args) => rules::run(&args),
        Command::Infer(args) => infer::run(&args),
        Command::Update(args) => update::run(&args),
        Command::Summarize(args) => summaries::summarize(&args),
        Command::Merge(args) => summaries::merge(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tagwise", &mut script);
            output::deliver(None, &script).map(|()| Status::Clean)
        }
        Command::Lsp { .. } => unreachable!("the server has an exit status of its own"),
    }
}
