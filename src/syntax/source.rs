//! A text, and the syntax that it is read in.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use super::parse::yaml::{self, Recovered};
use super::parse::{Sink, parse_json, scan};
use super::{Span, SyntaxError, is_lfs_pointer};

/// UTF-8 text without a byte-order mark. Bytes that did not decode stand as U+FFFD.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    pub text: String,
    /// The first undecodable byte of each line that has one.
    pub errors: Vec<SyntaxError>,
    /// The syntax that the file's name or the editor's language gives.
    pub declared: Syntax,
    pub parsed: Parsed,
}

/// YAML takes long to parse, so a source keeps the result. It has no part in comparisons.
#[derive(Clone, Default)]
pub struct Parsed(OnceLock<Box<Recovered>>);

impl PartialEq for Parsed {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Parsed {}

impl fmt::Debug for Parsed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("..")
    }
}

impl Source {
    pub fn new(text: String, declared: Syntax) -> Self {
        Self { text, declared, ..Self::default() }
    }

    /// The declared syntax, unless the text shows that it is another.
    pub fn syntax(&self) -> Syntax {
        self.declared.confirmed_by(&self.text)
    }

    pub(super) fn yaml(&self) -> &Recovered {
        self.parsed.0.get_or_init(|| Box::new(yaml::read(&self.text, &[])))
    }

    /// The memory that its parsed form takes, if it has kept one.
    pub fn parsed_bytes(&self) -> Option<usize> {
        self.parsed.0.get().map(|it| it.documents.bytes())
    }

    /// Parses the values in one of the [`Syntax::units`], and returns how many there are.
    pub fn parse(
        &self,
        syntax: Syntax,
        span: Span,
        sink: &mut impl Sink,
    ) -> Result<usize, SyntaxError> {
        match syntax {
            Syntax::Yaml => self.yaml().replay(sink),
            _ => syntax.parse_json(&self.text, span, sink),
        }
    }

    /// Another version of the same document.
    pub fn with_text(&self, text: String) -> Self {
        Self::new(text, self.declared)
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self::new(text, Syntax::Json)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    /// One value, or several in a row. An error costs the whole text.
    #[default]
    Json,
    /// An error costs only its line.
    JsonLines,
    /// As `Json`, with the additions of JSON5.
    Json5,
    /// Any number of documents. An error costs the whole text.
    Yaml,
}

impl Syntax {
    /// The syntax that a file name declares.
    pub fn named_by(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        if name.ends_with(".jsonl") || name.ends_with(".ndjson") {
            Self::JsonLines
        } else if name.ends_with(".json5") {
            Self::Json5
        } else if name.ends_with(".yaml") || name.ends_with(".yml") {
            Self::Yaml
        } else {
            Self::Json
        }
    }

    /// The syntax of a document that an editor has open in this language.
    pub fn of_document(path: &Path, language: &str) -> Self {
        match language.split('.').next() {
            Some("json5") => Self::Json5,
            Some("yaml") => Self::Yaml,
            _ => Self::named_by(path),
        }
    }

    /// Whether each line is a document, and an error leaves the other lines readable.
    pub fn has_line_records(self) -> bool {
        self == Self::JsonLines
    }

    /// Whether one piece of text can stand for several values.
    pub fn has_aliases(self) -> bool {
        self == Self::Yaml
    }

    /// Whether a text without any document is in order.
    pub fn may_be_empty(self) -> bool {
        matches!(self, Self::JsonLines | Self::Yaml)
    }

    /// Whether the common readers refuse a [`Laxity`](super::Laxity) in a file with this extension.
    pub fn is_strict_extension(extension: &str) -> bool {
        !["jsonc", "json5", "yaml", "yml"].contains(&extension)
    }

    /// The schema that a text links in a comment.
    pub fn link_in_comment(self, text: &str) -> Option<&str> {
        (self == Self::Yaml).then(|| yaml::schema_link(text))?
    }

    /// The syntax that `text` really has, when `self` is declared.
    pub(super) fn confirmed_by(self, text: &str) -> Self {
        if self == Self::Json5 {
            return self;
        } else if self == Self::Yaml {
            return Self::of_json_in_yaml(text).unwrap_or(self);
        }
        let lines: Vec<Span> = record_lines(text).take(3).collect();
        let is_container = |line: &Span| text[line.start..].starts_with(['{', '[']);
        // Unindented, an element or a member's value can stand on a line of its own too.
        let may_be_scalar = |line: &Span| {
            !text[line.start..].starts_with([' ', '\t'])
                && !text[..line.start].trim_end().ends_with(['[', ':', ','])
        };
        let is_record = |line: &&Span| {
            (is_container(line) || may_be_scalar(line))
                && self.parse_json(text, (*line).clone(), &mut ()).is_ok_and(|count| count > 0)
        };
        let is_lines = match (self, &lines[..]) {
            _ if is_lfs_pointer(text.as_bytes()) => false,
            (_, [] | [_]) => self == Self::JsonLines,
            (Self::Json, [first, second]) => {
                is_record(&first) && (is_container(first) || is_record(&second))
            }
            (Self::Json, _) => lines.iter().filter(is_record).count() >= 2,
            // Only a pretty-printed value has a first line that ends in an open bracket.
            (_, [first, second, ..]) => {
                !text[first.clone()].trim_end().ends_with(['{', '[']) || is_record(&second)
            }
        };
        if is_lines { Self::JsonLines } else { Self::Json }
    }

    /// A file may hold JSON, or a dialect that is no YAML, whatever its name says.
    fn of_json_in_yaml(text: &str) -> Option<Self> {
        let start = text.trim_start();
        let may_be_json = ["{", "[", "//", "/*"].iter().any(|it| start.starts_with(it));
        let syntax = may_be_json.then(|| Self::Json.confirmed_by(text))?;
        syntax.parse_json(text, syntax.units(text).next()?, &mut ()).ok().map(|_| syntax)
    }

    /// As [`Source::parse`], for the dialects of JSON.
    pub(super) fn parse_json(
        self,
        text: &str,
        span: Span,
        sink: &mut impl Sink,
    ) -> Result<usize, SyntaxError> {
        match self {
            Self::Json5 => parse_json::<_, true>(text, span, sink),
            _ => parse_json::<_, false>(text, span, sink),
        }
    }

    /// The parts of `text` that are parsed separately: each line of JSON Lines, or else all of it.
    pub fn units(self, text: &str) -> impl Iterator<Item = Span> {
        let whole = (self != Self::JsonLines).then_some(0..text.len());
        let lines = (self == Self::JsonLines).then(|| record_lines(text));
        whole.into_iter().chain(lines.into_iter().flatten())
    }
}

/// The lines that are not blank, without their line ends.
fn record_lines(text: &str) -> impl Iterator<Item = Span> {
    let bytes = text.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < bytes.len() {
            // Concatenating files leaves their byte-order marks at the starts of lines.
            let start = at + if bytes[at..].starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
            let end = scan::line_end(bytes, start);
            at = end + 1;
            if !bytes[start..end].trim_ascii_start().is_empty() {
                return Some(start..end);
            }
        }
        None
    })
}
