//! A stream of JSON Lines, cut after line ends.

use std::io::{self, Read};

use super::disk::Stream;

pub const CHUNK_BYTES: usize = 1 << 20;
/// The largest document, or line of JSON Lines, that is summarized.
pub const MAX_DOCUMENT_BYTES: u64 = 1 << 30;

pub struct Chunks {
    stream: Stream,
    /// What was read past the last cut.
    rest: Vec<u8>,
    lines: usize,
}

impl Chunks {
    /// `head` has been read from `stream` already.
    pub fn new(head: Vec<u8>, stream: Stream) -> Self {
        Self { stream, rest: head, lines: 0 }
    }

    /// Fills `buffer` with whole lines, and returns how many lines came before them.
    pub fn next(&mut self, buffer: &mut Vec<u8>) -> io::Result<Option<usize>> {
        buffer.clear();
        buffer.append(&mut self.rest);
        let cut = loop {
            let start = buffer.len();
            buffer.try_reserve(CHUNK_BYTES)?;
            if (&mut self.stream).take(CHUNK_BYTES as u64).read_to_end(buffer)? == 0 {
                break start;
            }
            // A CR at the very end may be half of a CRLF.
            let fresh = &buffer[start..];
            let line_end = memchr::memrchr(b'\n', fresh)
                .or_else(|| memchr::memrchr(b'\r', &fresh[..fresh.len() - 1]));
            match line_end {
                Some(at) => break start + at + 1,
                None if buffer.len() as u64 > MAX_DOCUMENT_BYTES => {
                    return Err(io::Error::other(format!(
                        "a line is longer than the limit of {} MiB",
                        MAX_DOCUMENT_BYTES >> 20
                    )));
                }
                None => {}
            }
        };
        self.rest.extend(buffer.drain(cut..));
        let before = self.lines;
        self.lines += match memchr::memchr_iter(b'\n', buffer).count() {
            0 => memchr::memchr_iter(b'\r', buffer).count(),
            count => count,
        };
        Ok((!buffer.is_empty()).then_some(before))
    }
}
