//! Reading and writing files, within limits and without loss.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::syntax::{Decoded, decode, encode_like, placed};

/// The largest file that is checked or edited, which takes its whole text and tree in memory.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;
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

/// Why an editor could not make edits to a file with this text and save it as it was, if it could not.
pub fn obstacle_to_editing(path: &Path, source: &Decoded) -> Option<&'static str> {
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

/// Writes `after` to a file in that file's encoding, unless somebody has changed it from `before`.
pub fn rewrite(path: &Path, before: &str, after: &str) -> Result<(), String> {
    if read_losslessly(path)? != before {
        return Err(format!("{} was changed meanwhile; try again", path.display()));
    }
    let mut head = Vec::new();
    // A file that is yet to be made has no head, and gets UTF-8.
    let _ = File::open(path).and_then(|file| file.take(4).read_to_end(&mut head));
    if head.starts_with(&GZIP_MAGIC) {
        return Err(format!("cannot write {}: it is gzipped", path.display()));
    }
    write_atomically(path, &encode_like(&head, after))
        .map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// Replaces a file's contents in one step, so that no reader and no crash meets half of them.
/// Where that would cost the file its other names or its owner, it is written in place.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = end_of_links(path)?;
    let Ok(metadata) = fs::metadata(&target) else {
        return draft_for(&target, contents)?
            .persist(target)
            .map(drop)
            .map_err(|failure| failure.error);
    };
    if !metadata.is_file() {
        return fs::write(target, contents);
    } else if metadata.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    // Renaming over a file asks only for the folder's permission, so the file's is asked for here.
    let mut file = File::options().write(true).open(&target)?;
    let draft = draft_for(&target, contents)?;
    let can_stand_in = can_stand_in(draft.as_file(), &metadata);
    draft.as_file().set_permissions(metadata.permissions())?;
    if can_stand_in {
        return draft.persist(target).map(drop).map_err(|failure| failure.error);
    }
    let written = file.write_all(contents).and_then(|()| file.set_len(contents.len() as u64));
    written.and_then(|()| file.sync_all()).map_err(|error| match draft.keep() {
        Ok((_, copy)) => io::Error::other(format!("{error}; its text is in {}", copy.display())),
        Err(_) => error,
    })
}

/// The file that `path` leads to, which need not exist yet.
fn end_of_links(path: &Path) -> io::Result<PathBuf> {
    if path.exists() {
        // A pipe behind `/dev/stdout` has no path of its own.
        return Ok(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()));
    }
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let mut chain = std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS);
    chain.find(|step| !step.is_symlink()).ok_or_else(|| io::Error::other("its links form a circle"))
}

/// Whether a file has one name only, and its draft could be given the same owner.
#[cfg(unix)]
fn can_stand_in(draft: &File, original: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let owner = |metadata: &fs::Metadata| (metadata.uid(), metadata.gid());
    original.nlink() == 1
        && (draft.metadata().is_ok_and(|own| owner(&own) == owner(original))
            || fchown(draft, Some(original.uid()), Some(original.gid())).is_ok())
}

/// Here the standard library cannot count a file's names.
#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &fs::Metadata) -> bool {
    false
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
