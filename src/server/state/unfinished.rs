//! An object that is being typed. Warnings about what it still lacks are held back.

use std::time::{Duration, Instant};

use crate::check::{Code, Finding};
use crate::syntax::{Source, Span, Syntax};

/// After a pause this long, the object counts as finished.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Unfinished {
    /// All that was typed since the opening brace.
    span: Span,
    /// The end of the last edit.
    cursor: usize,
    pub ends_at: Instant,
}

impl Unfinished {
    /// The unfinished object after `text` has replaced some bytes. An empty object starts one, and
    /// an edit elsewhere ends it.
    pub fn after(
        earlier: Option<Self>,
        replaced: Span,
        text: &str,
        syntax: Syntax,
    ) -> Option<Self> {
        let (cursor, ends_at) = (replaced.start + text.len(), Instant::now() + PATIENCE);
        let is_inside = |span: &Span| span.start <= replaced.start && replaced.end <= span.end;
        let span = match earlier.map(|unfinished| unfinished.span).filter(is_inside) {
            Some(span) => Some(span.start..span.end - replaced.len() + text.len()),
            None => syntax.starts_empty_object(text).then_some(replaced.start..cursor),
        };
        span.map(|span| Self { span, cursor, ends_at })
    }

    /// Whether a finding in `source` may only say that the typing is not done.
    pub fn explains(&self, finding: &Finding, source: &Source) -> bool {
        let (Span { start, end }, Source { text, declared: syntax, .. }) =
            (finding.span.clone(), source);
        let typed = text.get(self.span.start..self.cursor).unwrap_or_default();
        // What is wrong with an object under a key is shown on that key.
        let is_on_key =
            text.get(end..self.span.start).is_some_and(|gap| syntax.is_key_separator(gap));
        let is_inside = is_on_key || (self.span.start..=self.span.end).contains(&start);
        let is_of_absence = matches!(
            finding.code,
            Code::MissingProperty | Code::MissingTag | Code::Schema | Code::Syntax
        );
        is_inside
            && (is_of_absence || (start..=end).contains(&self.cursor))
            && !syntax.leaves_object(typed, start.saturating_sub(self.span.start))
    }
}
