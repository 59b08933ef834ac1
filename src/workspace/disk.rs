//! Reading and writing files, within limits and without loss.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::syntax::{Decoded, decode};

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

/// `path` without `.` and `..`, and with a drive letter in one case. Links are not followed.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            Component::Prefix(prefix) if matches!(prefix.kind(), std::path::Prefix::Disk(_)) => {
                normal.push(prefix.as_os_str().to_ascii_uppercase());
            }
            other => normal.push(other),
        }
    }
    normal
}

/// Whether `path`, which need not exist, lies in `root` once links are followed.
pub fn is_inside(root: &Path, path: &Path) -> bool {
    let path = normalize(path);
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok());
    let real = existing.and_then(|existing| existing.canonicalize().ok());
    real.zip(root.canonicalize().ok()).is_some_and(|(real, root)| real.starts_with(root))
}

/// The way from the folder `base` to `path`, with forward slashes.
pub fn relative(base: &Path, path: &Path) -> String {
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.display().to_string();
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down =
        path.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
