//! Where a snippet may still have tab stops. The protocol does not tell, so the edits must.

use crate::syntax::Span;

/// The last text that came with several members at once, after an edit puts `text` over `replaced`.
pub fn snippet_after(snippet: Option<Span>, replaced: Span, text: &str) -> Option<Span> {
    let moved = |offset: usize| offset + text.len() - replaced.len();
    match snippet {
        Some(it) if it.start <= replaced.start && replaced.end <= it.end => {
            Some(it.start..moved(it.end))
        }
        _ if text.matches(':').nth(1).is_some() => {
            Some(replaced.start..replaced.start + text.len())
        }
        // The commas that a completion adds around itself.
        Some(it) if text == "," && replaced.end <= it.start => Some(moved(it.start)..moved(it.end)),
        Some(it) if text == "," && it.end <= replaced.start => Some(it),
        _ => None,
    }
}
