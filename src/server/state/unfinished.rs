//! An object or a value that is being typed. Warnings about what it still lacks are held back.

use std::time::{Duration, Instant};

use crate::check::{Code, Finding};
use crate::syntax::{Source, Span, Syntax};

/// After a pause this long, the object counts as finished.
const PATIENCE: Duration = Duration::from_secs(5);
/// The same for a value in an object that was there before.
const VALUE_PATIENCE: Duration = Duration::from_millis(1500);

pub struct Unfinished {
    /// All that was typed since the opening brace; `None` if no object is new.
    object: Option<Span>,
    /// The end of the last edit.
    cursor: usize,
    pub ends_at: Instant,
}

impl Unfinished {
    /// What is unfinished after `text` has replaced some bytes. An empty object starts an object,
    /// and an edit elsewhere ends it. A single key leaves a value unfinished.
    pub fn after(
        earlier: Option<Self>,
        replaced: Span,
        text: &str,
        syntax: Syntax,
    ) -> Option<Self> {
        let is_inside = |span: &Span| span.start <= replaced.start && replaced.end <= span.end;
        let cursor = replaced.start + text.len();
        let object = match earlier.and_then(|unfinished| unfinished.object).filter(is_inside) {
            Some(span) => Some(span.start..span.end - replaced.len() + text.len()),
            None => syntax.starts_empty_object(text).then_some(replaced.start..cursor),
        };
        let is_one_key = text.chars().count() <= 2 && replaced.len() <= char::MAX_LEN_UTF8;
        let ends_at = Instant::now() + if object.is_some() { PATIENCE } else { VALUE_PATIENCE };
        (object.is_some() || is_one_key).then_some(Self { object, cursor, ends_at })
    }

    pub fn is_object(&self) -> bool {
        self.object.is_some()
    }

    /// Whether a finding in `source` may only say that the typing is not done.
    pub fn explains(&self, finding: &Finding, source: &Source) -> bool {
        let (Span { start, end }, Source { text, declared: syntax, .. }) =
            (finding.span.clone(), source);
        let is_at_cursor = (start..=end).contains(&self.cursor);
        let Some(object) = &self.object else {
            return is_at_cursor && finding.code.is_of_convention();
        };
        let typed = text.get(object.start..self.cursor).unwrap_or_default();
        // What is wrong with an object under a key is shown on that key.
        let is_on_key = text.get(end..object.start).is_some_and(|gap| syntax.is_key_separator(gap));
        let is_inside = is_on_key || (object.start..=object.end).contains(&start);
        let is_of_absence = matches!(
            finding.code,
            Code::MissingProperty | Code::MissingTag | Code::Schema | Code::Syntax
        );
        is_inside
            && (is_of_absence || finding.code.is_of_convention() || is_at_cursor)
            && !syntax.leaves_object(typed, start.saturating_sub(object.start))
    }
}
