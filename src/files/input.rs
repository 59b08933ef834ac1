//! One input to its summary. JSON Lines is streamed, a chunk to each thread.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Mutex;

use rayon::prelude::*;

use super::chunks::{CHUNK_BYTES, Chunks, MAX_DOCUMENT_BYTES};
use super::disk::{MAX_TEXT_BYTES, Stream, open_regular, read_within, unpacked, within};
use crate::relation::{Aliases, Detail, Reading, Remarks, Summary, Tally};
use crate::syntax::{LineIndex, Problem, Source, Syntax, decode, decode_utf8, is_utf8};

/// The path that stands for standard input.
pub const STDIN: &str = "-";
/// A tally with more entries than this is replaced by its summary, which is bounded.
const MAX_TALLY_SIZE: usize = 400_000;
const SMALL_BYTES: usize = 8 << 10;
const MAX_PARSED_BYTES: usize = 1 << 20;
const MAX_READ_ERRORS: usize = 20;

/// Something that could not be read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReadError {
    /// The line and the column; `None` where the whole input is at fault.
    pub position: Option<(usize, usize)>,
    pub cause: String,
}

impl ReadError {
    pub fn whole(error: &io::Error) -> Self {
        Self { position: None, cause: error.to_string() }
    }
}

#[derive(Debug, Default)]
pub struct Summarized {
    pub summary: Summary,
    /// The first few, in order.
    pub read_errors: Vec<ReadError>,
    /// How many lines or documents were skipped.
    pub skipped: usize,
    /// The first `NaN` or `Infinity`, which was read as a number.
    pub non_finite: Option<ReadError>,
    /// The root `$schema`.
    pub schema: Option<String>,
    /// The text, if it is so small that opening the file is most of the cost of reading it, or if
    /// it is small and has been slow to parse.
    pub small_text: Option<Source>,
}

pub struct Input {
    stream: Stream,
    /// The syntax that the name declares. Standard input has no name.
    declared: Option<Syntax>,
    size: u64,
    aliases: Aliases,
}

impl Input {
    /// Opens whatever the user named, a pipe included. `watch` may wrap the raw bytes.
    pub fn named(path: &Path, watch: impl FnOnce(Stream) -> Stream) -> io::Result<Self> {
        if path == Path::new(STDIN) {
            return Ok(Self {
                stream: unpacked(watch(Box::new(io::stdin())))?,
                declared: None,
                size: 0,
                aliases: Aliases::Expanded,
            });
        }
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        Ok(Self {
            stream: unpacked(watch(Box::new(file)))?,
            declared: Some(Syntax::named_by(path)),
            size,
            aliases: Aliases::Expanded,
        })
    }

    /// Opens a file of a workspace, to learn its rules.
    pub fn regular(path: &Path) -> io::Result<Self> {
        let (file, size) = open_regular(path)?;
        let stream = if size <= SMALL_BYTES as u64 {
            unpacked(BufReader::with_capacity(size as usize + 1, file))
        } else {
            unpacked(file)
        };
        Ok(Self {
            stream: stream?,
            declared: Some(Syntax::named_by(path)),
            size,
            aliases: Aliases::CountedOnce,
        })
    }

    /// Takes an input whose name says nothing, as that of a pipe does, for YAML.
    pub fn or_yaml(self, is_wanted: bool) -> Self {
        Self { declared: self.declared.or(is_wanted.then_some(Syntax::Yaml)), ..self }
    }

    /// Refuses an input that is too large to be checked, before any more of it is read.
    pub fn small_enough_to_check(self) -> io::Result<Self> {
        within(self.size, MAX_TEXT_BYTES).map(|()| self)
    }

    pub fn into_text(mut self) -> io::Result<Source> {
        let mut bytes = Vec::new();
        read_within(&mut self.stream, &mut bytes, self.size, MAX_DOCUMENT_BYTES)?;
        Ok(decode(bytes, self.declared.unwrap_or_default()))
    }

    pub fn summarize(self, detail: Detail) -> io::Result<Summarized> {
        self.summarize_keeping(detail, SMALL_BYTES)
    }

    /// Takes a text of up to `most` bytes for a small one, unless it is streamed.
    pub fn summarize_keeping(mut self, detail: Detail, most: usize) -> io::Result<Summarized> {
        let mut head = Vec::with_capacity(CHUNK_BYTES.min(self.size as usize + 1));
        (&mut self.stream).take(CHUNK_BYTES as u64).read_to_end(&mut head)?;
        // An empty stream is a log with no records, as an empty partition of one is.
        let unnamed = if head.len() < CHUNK_BYTES && head.trim_ascii().is_empty() {
            Syntax::JsonLines
        } else {
            Syntax::Json
        };
        let declared = self.declared.unwrap_or(unnamed);
        if head.len() == CHUNK_BYTES {
            if is_utf8(&head) && decode(head.clone(), declared).syntax().has_line_records() {
                return summarize_lines(Chunks::new(head, self.stream), detail);
            }
            read_within(&mut self.stream, &mut head, self.size, MAX_DOCUMENT_BYTES)?;
        }
        let source = decode(head, declared);
        let summarized = Summarized::of(&source, &[], detail, self.aliases)?;
        let is_slow_to_parse = self.aliases == Aliases::CountedOnce
            && source.parsed_bytes().is_some_and(|it| it <= MAX_PARSED_BYTES);
        let is_kept = source.text.len() <= most || is_slow_to_parse;
        Ok(Summarized { small_text: is_kept.then_some(source), ..summarized })
    }
}

impl Summarized {
    /// Summarizes a text, less the contents of the objects at the offsets in `omitted`.
    pub fn of(
        source: &Source,
        omitted: &[usize],
        detail: Detail,
        aliases: Aliases,
    ) -> io::Result<Self> {
        let mut tally = Tally::for_text(detail, source.text.len());
        let mut summarized = Self::default();
        let reading = Reading { source, syntax: source.syntax(), omitted, aliases };
        summarized.note(tally.read(reading).map_err(io::Error::other)?, &source.text, 0);
        Ok(Self { summary: tally.term(), ..summarized })
    }

    fn note(&mut self, remarks: Remarks, text: &str, lines_before: usize) {
        self.schema = self.schema.take().or(remarks.schema.filter(|_| lines_before == 0));
        self.skipped += remarks.errors.len();
        if let Some(at) = remarks.non_finite.filter(|_| self.non_finite.is_none()) {
            let (line, column) = LineIndex::new(text).line_and_column(at);
            let position = Some((lines_before + line, column));
            self.non_finite = Some(ReadError { position, cause: Problem::NotFinite.to_string() });
        }
        if remarks.errors.is_empty() || self.read_errors.len() >= MAX_READ_ERRORS {
            return;
        }
        let index = LineIndex::new(text);
        self.read_errors.extend(remarks.errors.iter().take(MAX_READ_ERRORS).map(|error| {
            let (line, column) = index.line_and_column(error.span.start);
            ReadError {
                position: Some((lines_before + line, column)),
                cause: error.problem.to_string(),
            }
        }));
    }
}

fn summarize_lines(chunks: Chunks, detail: Detail) -> io::Result<Summarized> {
    let chunks = Mutex::new(chunks);
    let workers = (0..rayon::current_num_threads())
        .into_par_iter()
        .map(|_| summarize_chunks(&chunks, detail));
    let mut tally = Tally::new(detail);
    let mut whole = Summarized::default();
    for part in workers.collect::<io::Result<Vec<Summarized>>>()? {
        tally.add(&part.summary);
        whole.read_errors.extend(part.read_errors);
        whole.skipped += part.skipped;
        whole.non_finite = whole.non_finite.into_iter().chain(part.non_finite).min();
        whole.schema = whole.schema.or(part.schema);
    }
    whole.read_errors.sort();
    whole.read_errors.truncate(MAX_READ_ERRORS);
    Ok(Summarized { summary: tally.summary(), ..whole })
}

fn summarize_chunks(chunks: &Mutex<Chunks>, detail: Detail) -> io::Result<Summarized> {
    let mut tally = Tally::new(detail);
    let mut summarized = Summarized::default();
    let mut buffer = Vec::new();
    let mut allowed_size = MAX_TALLY_SIZE;
    loop {
        let next =
            chunks.lock().map_err(|_| io::Error::other("a reader failed"))?.next(&mut buffer)?;
        let Some(lines_before) = next else {
            return Ok(Summarized { summary: tally.summary(), ..summarized });
        };
        let source = decode_utf8(buffer, Syntax::JsonLines);
        let remarks = tally.read(Reading::of_lines(&source));
        summarized.note(remarks.map_err(io::Error::other)?, &source.text, lines_before);
        buffer = source.text.into_bytes();
        if tally.size() > allowed_size {
            let summary = tally.summary();
            tally = Tally::new(detail);
            tally.add(&summary);
            allowed_size = MAX_TALLY_SIZE.max(2 * tally.size());
        }
    }
}
