//! What `rules --explain` adds to the text: the limits, and the verdict on each candidate.

use std::fmt::Write;

use crate::cli::output::{BOLD, DIM};
use crate::model::{Limit, Model};
use crate::syntax::{excerpt, printable};

pub fn write_explanation(model: &Model, text: &mut String) {
    write_limits(model, text);
    write_verdicts(model, text);
}

fn write_limits(model: &Model, text: &mut String) {
    for Limit { kind, path, count } in &model.limits {
        let _ = writeln!(text, "  limit at {}: {}\n", printable(path), kind.effect(*count));
    }
}

fn write_verdicts(model: &Model, text: &mut String) {
    for candidates in model.candidates.chunk_by(|a, b| a.path == b.path) {
        let _ = writeln!(text, "  candidates at {}", printable(&candidates[0].path));
        for candidate in candidates {
            let (style, outcome) =
                if candidate.verdict.is_taken() { (BOLD, "taken  ") } else { (DIM, "refused") };
            let _ = writeln!(
                text,
                "    {style}{outcome}{style:#}  {} {}",
                excerpt(&candidate.key),
                candidate.verdict
            );
        }
        text.push('\n');
    }
}
