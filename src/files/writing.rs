//! Writes files whole or not at all, and keeps their other names, owner and permissions.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::disk::{GZIP_MAGIC, read_losslessly};
use super::signals::uninterrupted;
use crate::syntax::encode_like;

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;
/// The modes of a new file, before the umask.
const USUAL: u32 = 0o666;
const PRIVATE: u32 = 0o600;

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
/// Where a new file could not take over all that the old one has, it is written in place.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = end_of_links(path)?;
    match fs::metadata(&target) {
        Err(_) => uninterrupted(|| persist(draft_for(&target, contents, USUAL)?, &target)),
        Ok(metadata) if !metadata.is_file() => fs::write(target, contents),
        Ok(metadata) if metadata.permissions().readonly() => {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"))
        }
        Ok(_) => uninterrupted(|| replace(&target, contents)),
    }
}

/// As [`write_atomically`], but fails if the file exists.
pub fn write_new(path: &Path, contents: &[u8]) -> io::Result<()> {
    uninterrupted(|| {
        let draft = draft_for(path, contents, USUAL)?;
        draft.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
    })
}

fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    // Renaming over a file asks only for the folder's permission, so the file's is asked for here.
    let mut file = File::options().write(true).open(target)?;
    let draft = draft_for(target, contents, PRIVATE)?;
    if take_over_attributes(draft.as_file(), &file).is_ok() {
        return persist(draft, target);
    }
    let written = file.write_all(contents).and_then(|()| file.set_len(contents.len() as u64));
    written.and_then(|()| file.sync_all()).map_err(|error| match draft.keep() {
        Ok((_, copy)) => io::Error::other(format!("{error}; its text is in {}", copy.display())),
        Err(_) => error,
    })
}

fn persist(draft: NamedTempFile, target: &Path) -> io::Result<()> {
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// A temporary file beside `path` that holds `contents`.
fn draft_for(path: &Path, contents: &[u8], mode: u32) -> io::Result<NamedTempFile> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    #[cfg(not(unix))]
    let _ = mode;
    let mut draft =
        tempfile::Builder::new().prefix(".tagwise").make_in(folder, |path| options.open(path))?;
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    Ok(draft)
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

/// Gives a temporary file the owner, extended attributes and mode of the original. Access control
/// lists are among those attributes. It fails for a file that has other names, as they would keep
/// the old text.
#[cfg(target_os = "linux")]
fn take_over_attributes(draft: &File, original: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;

    let (own, wanted) = (draft.metadata()?, original.metadata()?);
    if wanted.nlink() > 1 {
        return Err(io::ErrorKind::Unsupported.into());
    }
    if (own.uid(), own.gid()) != (wanted.uid(), wanted.gid()) {
        fchown(draft, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    let names = |file: &File| match file.list_xattr() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        listed => listed.map(Vec::from_iter),
    };
    // The temporary file may have inherited an access control list from its folder.
    for name in [names(draft)?, names(original)?].concat() {
        match original.get_xattr(&name)? {
            value if value == draft.get_xattr(&name)? => {}
            Some(value) => draft.set_xattr(&name, &value)?,
            None => draft.remove_xattr(&name)?,
        }
    }
    draft.set_permissions(wanted.permissions())
}

/// Other systems keep access control lists apart from the attributes that can be copied.
#[cfg(not(target_os = "linux"))]
fn take_over_attributes(_: &File, _: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn the_draft_of_an_existing_file_is_private_from_the_start() {
        let folder = tempfile::tempdir().unwrap();
        let draft = draft_for(&folder.path().join("a.json"), b"{}", PRIVATE).unwrap();
        assert_eq!(draft.as_file().metadata().unwrap().permissions().mode() & 0o077, 0);
    }
}
