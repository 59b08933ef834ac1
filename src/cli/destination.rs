//! Keeps `--output` from overwriting what the command reads.

use std::path::Path;

use same_file::{Handle, is_same_file};

use super::Failure;
use super::project::Project;
use crate::files::{STDIN, is_schema_file, read_text};
use crate::relation::{SCHEMA_KEY, Summary};
use crate::schema;

/// What a command writes.
#[derive(Clone, Copy)]
pub enum Product {
    Schema,
    Summary,
}

impl Project {
    /// Takes an earlier `product` at `output` out of the inputs, and refuses any other input.
    pub fn spare(&mut self, output: &Path, product: Product) -> Result<(), Failure> {
        let Some(destination) = Destination::at(output) else { return Ok(()) };
        let (own, others): (Vec<_>, Vec<_>) = std::mem::take(&mut self.files)
            .into_iter()
            .partition(|found| destination.is(&found.path));
        self.files = others;
        let is_named = own.iter().any(|found| found.is_named);
        let is_earlier_output = || match product {
            Product::Schema if is_named => is_generated_schema(output),
            Product::Schema => is_schema(output),
            Product::Summary => {
                std::fs::read(output).is_ok_and(|bytes| Summary::from_bytes(&bytes).is_ok())
            }
        };
        if own.is_empty()
            || (!self.files.is_empty() && (destination.size == 0 || is_earlier_output()))
        {
            return Ok(());
        }
        Err(refusal(output))
    }
}

/// Refuses an output that is the file of some other flag.
pub fn keep_apart(output: &Path, input: &Path) -> Result<(), Failure> {
    match Destination::at(output) {
        Some(destination) if destination.is(input) => Err(refusal(output)),
        _ => Ok(()),
    }
}

fn refusal(output: &Path) -> Failure {
    format!("{} is an input, and is not overwritten", output.display())
}

/// A regular file that is about to be replaced.
struct Destination<'a> {
    path: &'a Path,
    size: u64,
}

impl<'a> Destination<'a> {
    fn at(path: &'a Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|_| path != Path::new(STDIN))?;
        metadata.is_file().then_some(Self { path, size: metadata.len() })
    }

    /// Whether `input` is this file, by any name.
    fn is(&self, input: &Path) -> bool {
        if input == Path::new(STDIN) {
            return Handle::stdin()
                .is_ok_and(|stdin| Handle::from_path(self.path).is_ok_and(|own| own == stdin));
        }
        // Comparing opens both files, which is slow for thousands and would wait for a pipe.
        input.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == self.size)
            && is_same_file(self.path, input).unwrap_or(false)
    }
}

/// Whether a scan would take the file for a schema, and so for no data.
fn is_schema(path: &Path) -> bool {
    let root = read_text(path).ok().and_then(|source| schema::parse(&source.text).ok());
    is_schema_file(path, root.as_ref().and_then(|root| root[SCHEMA_KEY].as_str()))
}

/// A schema that is named outright is data, unless it is laid out just as `infer` writes them.
fn is_generated_schema(path: &Path) -> bool {
    let is_ours = |text: &str| schema::parse(text).is_ok_and(|root| schema::render(&root) == text);
    is_schema(path) && read_text(path).is_ok_and(|source| is_ours(&source.text))
}
