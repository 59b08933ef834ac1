//! The text of a schema file, and what can be wrong with it.

use std::path::Path;

use serde_json::Value;

use crate::syntax::{Problem, Span, SyntaxError, Tree, with_position};

/// Why a schema cannot be used, and where in its text.
#[derive(Clone, Debug, PartialEq)]
pub struct SchemaError {
    pub span: Span,
    pub message: String,
}

impl SchemaError {
    /// The message after its file, line and column.
    pub fn located(&self, path: &Path, text: &str) -> String {
        with_position(path.display(), text, self.span.start, &self.message)
    }
}

/// A schema's JSON, which may have comments.
pub fn parse(text: &str) -> Result<Value, SchemaError> {
    let tree = Tree::of_json(text);
    let not_finite = tree.non_finite().next().map(|number| number.span());
    let non_finite = not_finite.map(|span| SyntaxError { span, problem: Problem::NotFinite });
    match (tree.errors.first().or(non_finite.as_ref()), tree.root()) {
        (None, Some(root)) => Ok(root.to_json()),
        (error, _) => Err(SchemaError {
            span: error.map_or(0..0, |error| error.span.clone()),
            message: format!(
                "the schema is not JSON: {}",
                error.map(|e| e.problem.to_string()).unwrap_or_default()
            ),
        }),
    }
}
