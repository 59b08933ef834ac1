//! Reads what it can of a broken text. The library stops at the first error, so we try small
//! repairs of the lines near it. One that works also tells the cause.

use std::sync::Arc;

use super::scalars::double_quoted;
use super::templates::is_template;
use super::{Documents, key_end, line_at, margin};
use crate::syntax::{Edit, Problem, Span, SyntaxError, is_lfs_pointer};

/// Each attempt parses the text again, so a longer one gets none.
const MAX_BYTES: usize = 1 << 20;
const MAX_BLANKED_LINES: usize = 4;
/// How many lines above an error are searched for the columns that it could line up with.
const REACH: usize = 200;

/// A template has neither documents nor an error.
#[derive(Clone, Default)]
pub struct Recovered {
    pub documents: Arc<Documents>,
    pub error: Option<SyntaxError>,
    /// The titles and edits of those that make the text parse.
    pub repairs: Vec<(&'static str, Edit)>,
    /// The lines that are not read as they are written.
    pub lines: Vec<Span>,
}

struct Attempt {
    cause: &'static str,
    /// `None` if it only serves to read on.
    title: Option<&'static str>,
    span: Span,
    edit: Edit,
}

/// Reads a text as if `patches` had been made.
pub fn read(text: &str, patches: &[Edit]) -> Recovered {
    match Documents::patched(text, patches) {
        Ok(documents) => Recovered { documents: documents.into(), ..Recovered::default() },
        Err(error) => recover(text, patches, error),
    }
}

fn recover(text: &str, patches: &[Edit], mut error: SyntaxError) -> Recovered {
    if is_lfs_pointer(text.as_bytes()) {
        error = SyntaxError { span: 0..7, problem: Problem::LfsPointer };
    } else if is_template(text, &error) {
        return Recovered::default();
    }
    if text.len() > MAX_BYTES || !matches!(error.problem, Problem::NotYaml(_)) {
        return Recovered { error: Some(error), ..Recovered::default() };
    }
    let mut mended =
        Vec::from_iter(attempts(text, error.span.start).into_iter().filter_map(|it| {
            Some((Documents::patched(text, &with(patches, &it.edit)?).ok()?, it))
        }));
    mended.dedup_by(|later, first| later.1.title.is_none() && first.1.title.is_some());
    let repairs = mended.iter().filter_map(|(_, it)| Some((it.title?, it.edit.clone()))).collect();
    match mended.into_iter().next() {
        Some((documents, Attempt { cause, span, .. })) => Recovered {
            documents: documents.into(),
            repairs,
            lines: vec![line_at(text, span.start)],
            error: Some(SyntaxError { span, problem: Problem::NotYaml(cause.to_owned()) }),
        },
        None => without_broken_lines(text, patches.to_vec(), error),
    }
}

/// `None` if the edit touches a patch.
fn with(patches: &[Edit], edit: &Edit) -> Option<Vec<Edit>> {
    let touches = |it: &Edit| it.span.start <= edit.span.end && edit.span.start <= it.span.end;
    (!patches.iter().any(touches)).then_some(())?;
    let mut all = patches.to_vec();
    all.insert(all.partition_point(|it| it.span.start < edit.span.start), edit.clone());
    Some(all)
}

fn without_broken_lines(text: &str, mut patches: Vec<Edit>, error: SyntaxError) -> Recovered {
    let (mut at, mut lines) = (error.span.start, Vec::new());
    while lines.len() < MAX_BLANKED_LINES {
        let outcomes = suspects(text, at).filter_map(|line| {
            let patches = with(&patches, &Edit::replace(line.clone(), ""))?;
            Some((Documents::patched(text, &patches), patches, line))
        });
        let reach = |it: &Result<_, SyntaxError>| {
            it.as_ref().map_or_else(|it| it.span.start, |_| usize::MAX)
        };
        let Some((outcome, more, line)) = outcomes.min_by_key(|it| usize::MAX - reach(&it.0))
        else {
            break;
        };
        lines.push(line);
        match outcome {
            Ok(documents) => {
                return Recovered {
                    documents: documents.into(),
                    error: Some(error),
                    lines,
                    repairs: Vec::new(),
                };
            }
            Err(next) => (at, patches) = (next.span.start, more),
        }
    }
    Recovered { error: Some(error), ..Recovered::default() }
}

/// The lines with content above the one at `offset`, the nearest first.
fn lines_above(text: &str, offset: usize) -> impl Iterator<Item = Span> {
    let above = |line: &Span| Some(line_at(text, line.start.checked_sub(1)?));
    let lines = std::iter::successors(above(&line_at(text, offset)), above);
    lines.filter(|line| {
        !text[line.clone()].trim_start().starts_with('#') && !text[line.clone()].trim().is_empty()
    })
}

/// An error often shows only on the next line.
fn suspects(text: &str, offset: usize) -> impl Iterator<Item = Span> {
    std::iter::once(line_at(text, offset)).chain(lines_above(text, offset).next())
}

/// The likeliest first.
fn attempts(text: &str, offset: usize) -> Vec<Attempt> {
    let own = line_at(text, offset);
    let mut all = Vec::from_iter(quoting(text, &own));
    all.extend(suspects(text, offset).filter_map(|line| spacing(text, &line)));
    all.extend(suspects(text, offset).filter_map(|line| bracket(text, &line)));
    if all.is_empty() {
        all.extend(dash(text, &own));
        all.extend(suspects(text, offset).filter_map(|line| colon(text, &line)));
        all.extend(indenting(text, &own));
    }
    all
}

/// The span of what a line has after its dashes, less any comment.
fn content(text: &str, line: &Span) -> Span {
    let start = line.start + margin(&text[line.clone()]);
    let rest = &text[start..line.end];
    start..start + rest.split(" #").next().unwrap_or(rest).trim_end().len()
}

fn quoting(text: &str, line: &Span) -> Option<Attempt> {
    let entry = content(text, line);
    let written = &text[entry.clone()];
    let value = key_end(written).map_or(written, |colon| written[colon + 1..].trim_start());
    let cause = match value.chars().next()? {
        '"' | '\'' | '[' | '{' | '|' | '>' | '!' | '&' => return None,
        '@' | '`' | '%' => "a value that starts with this character must be quoted",
        '*' if !value[1..].starts_with(char::is_alphanumeric) => {
            "a value that starts with '*' is an alias, unless it is quoted"
        }
        _ if value.contains(": ") || value.ends_with(':') => {
            "a value with a colon before a space or at its end must be quoted"
        }
        _ => return None,
    };
    let span = entry.end - value.len()..entry.end;
    let edit = Edit::replace(span.clone(), double_quoted(value));
    Some(Attempt { cause, title: Some("Quote the value"), span, edit })
}

fn spacing(text: &str, line: &Span) -> Option<Attempt> {
    let span = content(text, line);
    let written = &text[span.clone()];
    let (key, value) = written.split_once(':').filter(|_| key_end(written).is_none())?;
    (!key.contains([' ', '"', '\'', '[', '{']) && !value.starts_with("//")).then_some(())?;
    let edit = Edit::insert(span.start + key.len() + 1, ' ');
    let cause = "the colon after a key needs a space after it";
    Some(Attempt { cause, title: Some("Insert a space"), span, edit })
}

fn bracket(text: &str, line: &Span) -> Option<Attempt> {
    let span = content(text, line);
    let written = &text[span.clone()];
    let is_open = |&(open, close): &(char, char)| {
        written.matches(open).count() == written.matches(close).count() + 1
    };
    let (open, close) = [('[', ']'), ('{', '}')].into_iter().find(is_open)?;
    let (start, edit) = (span.start + written.find(open)?, Edit::insert(span.end, close));
    Some(Attempt {
        cause: "this bracket is not closed",
        title: Some("Close the bracket"),
        span: start..start + 1,
        edit,
    })
}

fn colon(text: &str, line: &Span) -> Option<Attempt> {
    let span = content(text, line);
    let written = &text[span.clone()];
    (key_end(written).is_none() && !text[line.start..span.start].contains('-') && !span.is_empty())
        .then_some(())?;
    let edit = Edit::insert(span.end, ':');
    Some(Attempt { cause: "expected ':' after the key", title: None, span, edit })
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// For a line that lines up with the dashes above it.
fn dash(text: &str, line: &Span) -> Option<Attempt> {
    let (span, column) = (content(text, line), indentation(&text[line.clone()]));
    let mut above = lines_above(text, line.start).take(REACH).map(|line| &text[line]);
    let sibling = above.find(|it| indentation(it) <= column)?;
    (indentation(sibling) == column
        && margin(sibling) > column
        && span.start == line.start + column)
        .then_some(())?;
    let cause = "this line lines up with the dashes of a list, but has none";
    Some(Attempt {
        cause,
        title: Some("Insert a dash"),
        edit: Edit::insert(span.start, "- "),
        span,
    })
}

/// Moves a line to the nearest column on each side at which a mapping or a list is open.
fn indenting(text: &str, line: &Span) -> Vec<Attempt> {
    let written = &text[line.clone()];
    let (own, has_dash) = (indentation(written), margin(written) > indentation(written));
    let (mut columns, mut bound) = (Vec::new(), usize::MAX);
    for above in lines_above(text, line.start).take(REACH).map(|line| &text[line]) {
        let (start, key) = (indentation(above), margin(above));
        let column = if has_dash {
            (key > start).then_some(start)
        } else {
            key_end(&above[key..]).map(|_| key)
        };
        columns.extend(column.filter(|&column| column < bound || (has_dash && column == bound)));
        bound = bound.min(start);
    }
    let has_tab = written[..own].contains('\t');
    let right = columns
        .iter()
        .filter(|&&it| it > own || has_tab)
        .max_by_key(|&&it| if has_tab { it } else { usize::MAX - it });
    let left = columns.iter().filter(|&&it| it < own && !has_tab).max();
    let attempt = |(&column, title): (&usize, _)| Attempt {
        cause: if has_tab {
            "YAML is indented with spaces, and not with tabs"
        } else {
            "the indentation of this line fits nothing above it"
        },
        title: Some(title),
        span: content(text, line),
        edit: Edit::replace(line.start..line.start + own, " ".repeat(column)),
    };
    let deeper = if has_tab { "Indent with spaces" } else { "Indent the line more" };
    right
        .zip(Some(deeper))
        .into_iter()
        .chain(left.zip(Some("Indent the line less")))
        .map(attempt)
        .collect()
}
