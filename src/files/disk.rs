//! Reads files, within limits.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::gzip::Gzip;
use crate::syntax::{Source, Syntax, decode, with_position};

/// The largest file that is checked or edited, which takes its whole text and tree in memory.
pub const MAX_TEXT_BYTES: u64 = 256 << 20;
pub const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub type Stream = Box<dyn Read + Send>;

/// Unpacks `stream` if it is gzipped, whatever its name.
pub fn unpacked(mut stream: impl Read + Send + 'static) -> io::Result<Stream> {
    let mut head = Vec::new();
    (&mut stream).take(2).read_to_end(&mut head)?;
    let is_packed = head == GZIP_MAGIC;
    let whole = io::Cursor::new(head).chain(stream);
    Ok(if is_packed { Box::new(Gzip::new(whole)) } else { Box::new(whole) })
}

/// As [`unpacked`], for bytes at hand, and within the limit for a text.
pub fn unpacked_bytes(bytes: Vec<u8>) -> Option<Vec<u8>> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return (bytes.len() as u64 <= MAX_TEXT_BYTES).then_some(bytes);
    }
    let mut text = Vec::new();
    read_within(&mut unpacked(io::Cursor::new(bytes)).ok()?, &mut text, 0, MAX_TEXT_BYTES).ok()?;
    Some(text)
}

/// Opens a regular file, and gives its size. Opening a pipe could wait for ever.
pub fn open_regular(path: &Path) -> io::Result<(File, u64)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok((File::open(path)?, metadata.len()))
}

/// Reads the rest of `stream` into `bytes`, unless that passes `limit`. `size` is a forecast.
pub fn read_within(
    stream: &mut Stream,
    bytes: &mut Vec<u8>,
    size: u64,
    limit: u64,
) -> io::Result<()> {
    if size <= limit {
        bytes.try_reserve_exact((size as usize + 1).saturating_sub(bytes.len()))?;
        stream.take(limit + 1 - bytes.len() as u64).read_to_end(bytes)?;
    }
    within(size.max(bytes.len() as u64), limit)
}

pub fn within(size: u64, limit: u64) -> io::Result<()> {
    let refusal =
        || io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20));
    if size > limit { Err(refusal()) } else { Ok(()) }
}

pub fn read_text(path: &Path) -> io::Result<Source> {
    let (file, size) = open_regular(path)?;
    let mut bytes = Vec::new();
    read_within(&mut unpacked(file)?, &mut bytes, size, MAX_TEXT_BYTES)?;
    Ok(decode(bytes, Syntax::named_by(path)))
}

/// The text of a file that is to be written again, which is empty if the file does not exist.
/// One with bytes that do not decode is refused, since they would be lost.
pub fn read_losslessly(path: &Path) -> Result<String, String> {
    let source = match read_text(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Source::default(),
        other => other.map_err(|error| format!("cannot read {}: {error}", path.display()))?,
    };
    let Some(error) = source.errors.first() else { return Ok(source.text) };
    Err(with_position(path.display(), &source.text, error.span.start, &error.problem))
}

/// Why an editor could not make edits to a file with this text and save it as it was, if it could
/// not.
pub fn obstacle_to_editing(path: &Path, source: &Source) -> Option<&'static str> {
    let mut head = Vec::new();
    let file = File::open(path)
        .and_then(|file| (&file).take(4).read_to_end(&mut head).and(file.metadata()));
    let bytes = source.text.as_bytes();
    let obstacles = [
        (file.is_ok_and(|metadata| metadata.permissions().readonly()), "it is read-only"),
        (head.starts_with(&GZIP_MAGIC), "it is gzipped"),
        (!source.errors.is_empty(), "it has bytes that do not decode"),
        (head.iter().take(2).any(|&byte| byte == 0), "it is UTF-16 without a byte-order mark"),
        (
            memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n')),
            "its lines end in CR alone",
        ),
    ];
    obstacles.into_iter().find_map(|(holds, obstacle)| holds.then_some(obstacle))
}
