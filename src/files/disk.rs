//! Reading and writing files, within limits and without loss.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::confine;
use crate::syntax::{Decoded, decode, encode_like, placed};

/// The largest file that is checked or edited, which takes its whole text and tree in memory.
const MAX_TEXT_BYTES: u64 = 256 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub type Stream = Box<dyn Read + Send>;

/// Unpacks `stream` if it is gzipped, whatever its name.
pub fn unpacked(mut stream: impl Read + Send + 'static) -> io::Result<Stream> {
    let mut head = Vec::new();
    (&mut stream).take(2).read_to_end(&mut head)?;
    let is_packed = head == GZIP_MAGIC;
    let whole = io::Cursor::new(head).chain(stream);
    Ok(if is_packed { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) })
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
    if size.max(bytes.len() as u64) > limit {
        return Err(io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        )));
    }
    Ok(())
}

pub fn read_text(path: &Path) -> io::Result<Decoded> {
    let (file, size) = open_regular(path)?;
    let mut bytes = Vec::new();
    read_within(&mut unpacked(file)?, &mut bytes, size, MAX_TEXT_BYTES)?;
    Ok(decode(bytes))
}

/// The text of a file that is to be written again, which is empty if the file does not exist.
/// One with bytes that do not decode is refused, since they would be lost.
pub fn read_losslessly(path: &Path) -> Result<String, String> {
    let source = match read_text(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Decoded::default(),
        other => other.map_err(|error| format!("cannot read {}: {error}", path.display()))?,
    };
    let Some(error) = source.errors.first() else { return Ok(source.text) };
    Err(placed(path.display(), &source.text, error.span.start, error.problem))
}

/// Writes `after` to a file in that file's encoding, unless somebody has changed it from `before`.
pub fn rewrite(path: &Path, before: &str, after: &str) -> Result<(), String> {
    if read_losslessly(path)? != before {
        return Err(format!("{} was changed meanwhile; try again", path.display()));
    }
    let mut head = Vec::new();
    // A file that is yet to be made has no head, and gets UTF-8.
    let _ = File::open(path).and_then(|file| file.take(4).read_to_end(&mut head));
    write_atomically(path, &encode_like(&head, after))
        .map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// Replaces a file's contents in one step, so that no reader and no crash meets half of them.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(target, contents);
    }
    let draft = draft_for(&target, contents)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// As [`write_atomically`], but fails if the file exists.
pub fn write_new(path: &Path, contents: &[u8]) -> io::Result<()> {
    draft_for(path, contents)?.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
}

fn draft_for(path: &Path, contents: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // A temporary file would be private; this one is to have the usual permissions.
    let mut draft = tempfile::Builder::new()
        .prefix(".tagwise")
        .make_in(folder, |path| File::create_new(path))?;
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// As [`rewrite`], for a file that must lie in `root`.
pub fn replace_text(root: &Path, path: &Path, before: &str, after: &str) -> Result<(), String> {
    confine(root, path).and_then(|()| rewrite(path, before, after))
}
