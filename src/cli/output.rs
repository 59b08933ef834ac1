//! Results go to standard output or a file, and everything else to standard error.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};
use similar::TextDiff;

use super::Failure;
use crate::files::{ReadError, write_atomically};
use crate::syntax::printable;

/// The path that stands for standard output.
const STDOUT: &str = "-";
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

#[derive(Clone, Copy)]
pub enum Tone {
    Error,
    Warning,
    Note,
    Fixed,
}

/// Writes a result as it is.
pub fn deliver(file: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    match file.filter(|file| *file != Path::new(STDOUT)) {
        Some(file) => write_atomically(file, bytes)
            .map_err(|error| format!("cannot write {}: {error}", file.display())),
        None => write_out(io::stdout().lock(), bytes),
    }
}

/// Prints text whose colours are dropped unless it goes to a terminal.
pub fn show(text: &str) -> Result<(), Failure> {
    write_out(anstream::stdout().lock(), text.as_bytes())
}

/// As [`show`], on standard error.
pub fn show_aside(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn show_json(value: &serde_json::Value) -> Result<(), Failure> {
    deliver(None, format!("{value:#}\n").as_bytes())
}

/// Prints a change to the file `name` as a unified diff.
pub fn show_diff(name: &str, before: &str, after: &str) -> Result<(), Failure> {
    let diff = TextDiff::from_lines(before, after);
    deliver(None, diff.unified_diff().header(name, name).to_string().as_bytes())
}

/// A reader that has seen enough, such as `head`, is no failure.
fn write_out(mut stdout: impl Write, bytes: &[u8]) -> Result<(), Failure> {
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

pub fn tell(tone: Tone, message: &str) {
    let (label, colour) = match tone {
        Tone::Error => ("error", AnsiColor::Red),
        Tone::Warning => ("warning", AnsiColor::Yellow),
        Tone::Note => ("note", AnsiColor::Cyan),
        Tone::Fixed => ("fixed", AnsiColor::Green),
    };
    let style = colour.on_default().bold();
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}: {}", printable(message));
}

pub fn tell_skipped(file: &str, error: &ReadError) {
    tell(Tone::Warning, &format!("skipped {}", located(file, error)));
}

pub fn located(file: &str, error: &ReadError) -> String {
    let position =
        error.position.map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
    format!("{file}{position}: {}", error.cause)
}
