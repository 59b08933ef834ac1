//! An object that is being typed. It lacks what is not typed yet, which is no news to its author.

use std::time::{Duration, Instant};

use crate::check::{Code, Finding};
use crate::syntax::Span;

/// After a pause this long, the object is taken as it is.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Draft {
    /// All that was typed since the opening brace.
    span: Span,
    /// The end of the last edit.
    cursor: usize,
    pub ends_at: Instant,
}

impl Draft {
    /// The draft after `text` has replaced some bytes. An empty object starts one, and an edit
    /// elsewhere ends it.
    pub fn after(earlier: Option<Self>, replaced: Span, text: &str) -> Option<Self> {
        let (cursor, ends_at) = (replaced.start + text.len(), Instant::now() + PATIENCE);
        let is_inside = |span: &Span| span.start <= replaced.start && replaced.end <= span.end;
        let is_empty_object =
            text.contains('{') && text.chars().all(|c| c.is_whitespace() || "{}[],".contains(c));
        let span = match earlier.map(|draft| draft.span).filter(is_inside) {
            Some(span) => Some(span.start..span.end - replaced.len() + text.len()),
            None => is_empty_object.then_some(replaced.start..cursor),
        };
        span.map(|span| Self { span, cursor, ends_at })
    }

    /// Whether a finding in `text` may only say that the typing is not done.
    pub fn explains(&self, finding: &Finding, text: &str) -> bool {
        let Span { start, end } = finding.span;
        let typed = text.get(self.span.clone()).unwrap_or_default();
        // What is wrong with an object under a key is shown on that key.
        let is_on_key = text.get(end..self.span.start).is_some_and(|gap| gap.trim() == ":");
        let is_inside = is_on_key || (self.span.start..=self.span.end).contains(&start);
        let is_of_absence = matches!(
            finding.code,
            Code::MissingProperty | Code::MissingTag | Code::Schema | Code::Syntax
        );
        is_inside
            && (is_of_absence || (start..=end).contains(&self.cursor))
            && !is_left_behind(
                typed,
                start.saturating_sub(self.span.start),
                self.cursor - self.span.start,
            )
    }
}

/// Whether the object at `offset` is closed, and the cursor has gone on to another line.
fn is_left_behind(typed: &str, offset: usize, cursor: usize) -> bool {
    let mut depth = 0;
    let before_cursor = typed.get(..cursor).unwrap_or_default();
    before_cursor.bytes().enumerate().any(|(at, byte)| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        byte == b'\n' && depth <= 0 && at > offset
    })
}
